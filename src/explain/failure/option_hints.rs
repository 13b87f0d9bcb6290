//! Suggests input options, such as ignoring case, for a sentence that failed to parse.
//!
//! The suggestion is the smallest set of options that makes the sentence parse. If there is no such
//! set, it is the set that leaves the least unknown text. An option is suggested only after it has
//! been tried on the sentence.

use crate::forest::{Budget, BudgetTracker, Stop};
use crate::grammar::{Grammar, Input, Punctuation, Token, Tokenizer, split_tagged, split_words};
use crate::option_names::OptionId;
use crate::parse::{Engine, Request};
use crate::source::{Host, InterfaceTerm, OptionNames, abbreviated_list};

/// An option that changes how a sentence is tokenised or matched to the lexicon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SuggestedOption {
    IgnoreCase,
    Tokenize,
    IgnorePunctuation,
    /// Read each token as `word/TAG`, and parse the part-of-speech tags.
    InputTags,
    /// Read each unknown word as the grammar's word `<unk>`.
    UnknownSimple,
}

impl From<SuggestedOption> for InterfaceTerm {
    fn from(suggestion: SuggestedOption) -> Self {
        match suggestion {
            SuggestedOption::IgnoreCase => OptionId::IgnoreCase.into(),
            SuggestedOption::Tokenize => OptionId::Tokenize.into(),
            SuggestedOption::IgnorePunctuation => OptionId::IgnorePunctuation.into(),
            SuggestedOption::InputTags => OptionId::Input.with_value("tags"),
            SuggestedOption::UnknownSimple => OptionId::Unknown.with_value("simple"),
        }
    }
}

pub(super) fn suggested_option_names(
    suggestions: &[SuggestedOption],
    option_names: OptionNames,
) -> Vec<String> {
    suggestions
        .iter()
        .map(|&suggestion| option_names.name_of(suggestion))
        .collect()
}

/// The sets of options to try. Smaller sets come first, and then the sets that change the sentence
/// least.
const OPTION_SETS_TO_TRY: [&[SuggestedOption]; 7] = [
    &[SuggestedOption::IgnoreCase],
    &[SuggestedOption::Tokenize],
    &[SuggestedOption::IgnorePunctuation],
    &[SuggestedOption::InputTags],
    &[SuggestedOption::Tokenize, SuggestedOption::IgnoreCase],
    &[
        SuggestedOption::IgnorePunctuation,
        SuggestedOption::IgnoreCase,
    ],
    &[
        SuggestedOption::InputTags,
        SuggestedOption::IgnorePunctuation,
    ],
];

/// The effect that other options would have on a sentence that failed.
pub(super) enum OptionAdvice {
    /// The sentence parses with these options.
    Parses(&'static [SuggestedOption]),
    /// These options give this input, which has less unknown text but still fails.
    ReducesUnknownText(&'static [SuggestedOption], Input),
    NoEffect,
}

impl OptionAdvice {
    /// Tries each set of options. `parses` returns whether the changed input has a parse.
    pub fn find(
        grammar: &Grammar,
        input: &Input,
        mut parses: impl FnMut(&Input) -> Result<bool, Stop>,
    ) -> Result<Self, Stop> {
        let mut best = Self::NoEffect;
        let mut min_unknown = unknown_characters(input);
        let mut failed_inputs: Vec<Input> = Vec::new();
        for suggestions in OPTION_SETS_TO_TRY {
            let Some(changed) = input_with_options(grammar, input, suggestions) else {
                continue;
            };
            let is_same = |other: &Input| have_same_symbols(other, &changed);
            if changed.are_all_tokens_matched()
                && !is_same(input)
                && !failed_inputs.iter().any(is_same)
            {
                if parses(&changed)? {
                    return Ok(Self::Parses(suggestions));
                }
                failed_inputs.push(changed.clone());
            }
            let unknown = unknown_characters(&changed);
            if unknown < min_unknown {
                min_unknown = unknown;
                best = Self::ReducesUnknownText(suggestions, changed);
            }
        }
        // This option is tried last because it guesses at unknown words, whereas the other options
        // only read the words differently.
        if matches!(best, Self::NoEffect)
            && !input.are_all_tokens_matched()
            && let Some(changed) = with_unk_tokens(grammar, input)
            && parses(&changed)?
        {
            return Ok(Self::Parses(&[SuggestedOption::UnknownSimple]));
        }
        Ok(best)
    }

    pub fn describe(&self, option_names: OptionNames) -> Option<String> {
        let listed = |suggestions| suggested_option_names(suggestions, option_names).join(" and ");
        match self {
            Self::NoEffect => None,
            Self::Parses(suggestions @ [SuggestedOption::UnknownSimple]) => Some(format!(
                "it parses with {}, which reads unknown words as <unk>",
                listed(suggestions)
            )),
            Self::Parses(suggestions) => Some(format!("it parses with {}", listed(suggestions))),
            Self::ReducesUnknownText(suggestions, changed) => {
                let words = changed.unknown_words();
                let quoted = abbreviated_list(words.iter().map(|word| format!("`{word}`")), 4);
                let result = match words.len() {
                    0 => "no word is unknown, though it still fails".to_owned(),
                    1 => format!("only {quoted} is unknown"),
                    _ => format!("only {quoted} are unknown"),
                };
                Some(format!("first add {}; then {result}", listed(suggestions)))
            }
        }
    }
}

/// Returns the message about helpful options that the `parse`, `eval` and `why` commands all show.
pub(crate) fn hint(
    grammar: &Grammar,
    input: &Input,
    engine: &mut dyn Engine,
    budget: &Budget,
    host: &Host,
) -> Option<String> {
    let budget = &mut BudgetTracker::new(budget, &host.cancellation);
    let parses = |changed: &Input| {
        let answer = engine.answer(changed, &Request::default(), budget, None)?;
        Ok(answer.parsed)
    };
    OptionAdvice::find(grammar, input, parses)
        .ok()?
        .describe(host.option_names)
}

/// Returns whether two inputs match the same grammar symbols, so that a parser cannot distinguish
/// them.
fn have_same_symbols(a: &Input, b: &Input) -> bool {
    a.len() == b.len()
        && a.tokens
            .iter()
            .zip(&b.tokens)
            .all(|(a, b)| a.syms == b.syms)
}

/// Returns the number of characters in unknown tokens. Characters are counted so that `barkz` is an
/// improvement on `barkz.`. Apostrophes and hyphens are not counted, so `s` is no improvement on
/// `'s`.
fn unknown_characters(input: &Input) -> usize {
    let length = |text: &str| text.chars().filter(|&c| !"'’-".contains(c)).count().max(1);
    let typed_length = |token: &Token| match &token.tag {
        Some(tag) if *tag != token.text => length(&token.text) + 1 + length(tag),
        _ => length(&token.text),
    };
    let unknown = input.tokens.iter().filter(|token| token.syms.is_empty());
    unknown.map(typed_length).sum()
}

/// Returns the sentence as it would be read with these options added. Returns `None` if an option
/// is already set or does not apply.
fn input_with_options(
    grammar: &Grammar,
    input: &Input,
    suggestions: &[SuggestedOption],
) -> Option<Input> {
    let mut options = input.options.clone();
    let typed = input.raw_text.as_deref();
    for suggestion in suggestions {
        let applies = match suggestion {
            SuggestedOption::IgnoreCase => !grammar.ignores_case(),
            SuggestedOption::Tokenize => {
                typed.is_some() && options.punctuation == Punctuation::Attached
            }
            SuggestedOption::IgnorePunctuation => {
                typed.is_some() && options.punctuation != Punctuation::Ignored
            }
            SuggestedOption::InputTags => {
                !grammar.conventions.tags && typed.is_some_and(|text| text.contains('/'))
            }
            SuggestedOption::UnknownSimple => false,
        };
        if !applies {
            return None;
        }
    }
    if suggestions.contains(&SuggestedOption::Tokenize) {
        options.punctuation = Punctuation::Split;
    } else if suggestions.contains(&SuggestedOption::IgnorePunctuation) {
        options.punctuation = Punctuation::Ignored;
    }
    let any_case = suggestions.contains(&SuggestedOption::IgnoreCase);
    let punctuation = options.punctuation;
    let (words, tags) = match typed {
        None => (input.words(), input.tags()),
        Some(text)
            if grammar.conventions.tags || suggestions.contains(&SuggestedOption::InputTags) =>
        {
            split_tagged(text, grammar, punctuation)
        }
        Some(text) if any_case => (
            split_words(text, punctuation, |part| {
                !grammar.find_in_any_case(part).is_empty()
            }),
            None,
        ),
        Some(text) => Tokenizer {
            grammar: Some(grammar),
            punctuation,
        }
        .split(text),
    };
    if any_case {
        Some(grammar.input_in_any_case(&words, tags.as_deref(), &options))
    } else {
        Some(grammar.input(&words, tags.as_deref(), &options))
    }
}

/// Returns the input with each unknown word read as `<unk>`, or `None` if the grammar lacks that
/// word.
fn with_unk_tokens(grammar: &Grammar, input: &Input) -> Option<Input> {
    let unk_word = grammar.word_with_spelling("<unk>")?;
    let mut changed = input.clone();
    for token in &mut changed.tokens {
        if token.syms.is_empty() {
            token.syms.push(unk_word.into());
        }
    }
    Some(changed)
}
