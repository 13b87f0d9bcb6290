//! The fewest options that would mend a sentence that failed or, if none would, that leave the
//! least of it unknown. An option is only named once the sentence has been read with it.

use crate::forest::{Budget, Meter, Stop};
use crate::grammar::{Grammar, Input, Punctuation, Token, Tokens, split_tagged, split_words};
use crate::option_names::Setting;
use crate::parse::{Engine, Request};
use crate::source::{Host, Naming, Term, some_of};

/// Another way of reading a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    IgnoreCase,
    Tokenize,
    IgnorePunctuation,
    InputTags,
    UnknownSimple,
}

impl From<Remedy> for Term {
    fn from(remedy: Remedy) -> Self {
        match remedy {
            Remedy::IgnoreCase => Setting::IgnoreCase.into(),
            Remedy::Tokenize => Setting::Tokenize.into(),
            Remedy::IgnorePunctuation => Setting::IgnorePunctuation.into(),
            Remedy::InputTags => Setting::Input.given("tags"),
            Remedy::UnknownSimple => Setting::Unknown.given("simple"),
        }
    }
}

pub(super) fn names(remedies: &[Remedy], naming: Naming) -> Vec<String> {
    remedies.iter().map(|&remedy| naming.of(remedy)).collect()
}

/// The smallest first and, among those, the ones that change the sentence least.
const TRIALS: [&[Remedy]; 7] = [
    &[Remedy::IgnoreCase],
    &[Remedy::Tokenize],
    &[Remedy::IgnorePunctuation],
    &[Remedy::InputTags],
    &[Remedy::Tokenize, Remedy::IgnoreCase],
    &[Remedy::IgnorePunctuation, Remedy::IgnoreCase],
    &[Remedy::InputTags, Remedy::IgnorePunctuation],
];

/// What other options would do for a sentence that failed.
pub(super) enum Help {
    /// It parses with these.
    Mends(&'static [Remedy]),
    /// With these it reads as this, in which less is unknown, but it still fails.
    Reduces(&'static [Remedy], Input),
    Nothing,
}

impl Help {
    pub fn find(
        grammar: &Grammar,
        input: &Input,
        mut parses: impl FnMut(&Input) -> Result<bool, Stop>,
    ) -> Result<Self, Stop> {
        let mut best = Self::Nothing;
        let mut least_unknown = unknown_characters(input);
        let mut failed: Vec<Input> = Vec::new();
        for remedies in TRIALS {
            let Some(changed) = read_with(grammar, input, remedies) else {
                continue;
            };
            let is_same = |other: &Input| matches_alike(other, &changed);
            if changed.is_known() && !is_same(input) && !failed.iter().any(is_same) {
                if parses(&changed)? {
                    return Ok(Self::Mends(remedies));
                }
                failed.push(changed.clone());
            }
            let unknown = unknown_characters(&changed);
            if unknown < least_unknown {
                least_unknown = unknown;
                best = Self::Reduces(remedies, changed);
            }
        }
        // Last, because it guesses at words, where the others only read them differently.
        if matches!(best, Self::Nothing)
            && !input.is_known()
            && let Some(changed) = with_stand_ins(grammar, input)
            && parses(&changed)?
        {
            return Ok(Self::Mends(&[Remedy::UnknownSimple]));
        }
        Ok(best)
    }

    pub fn describe(&self, naming: Naming) -> Option<String> {
        let listed = |remedies| names(remedies, naming).join(" and ");
        match self {
            Self::Nothing => None,
            Self::Mends(remedies @ [Remedy::UnknownSimple]) => Some(format!(
                "it parses with {}, which reads unknown words as <unk>",
                listed(remedies)
            )),
            Self::Mends(remedies) => Some(format!("it parses with {}", listed(remedies))),
            Self::Reduces(remedies, changed) => {
                let words = changed.unknown_words();
                let quoted = some_of(words.iter().map(|word| format!("`{word}`")), 4);
                let result = match words.len() {
                    0 => "no word is unknown, though it still fails".to_owned(),
                    1 => format!("only {quoted} is unknown"),
                    _ => format!("only {quoted} are unknown"),
                };
                Some(format!("first add {}; then {result}", listed(remedies)))
            }
        }
    }
}

/// What `parse`, `eval` and `why` all say.
pub(crate) fn hint(
    grammar: &Grammar,
    input: &Input,
    engine: &mut dyn Engine,
    budget: &Budget,
    host: &Host,
) -> Option<String> {
    let meter = &mut Meter::new(budget, &host.cancellation);
    let parses = |changed: &Input| {
        let answer = engine.answer(changed, &Request::default(), meter, None)?;
        Ok(answer.parsed)
    };
    Help::find(grammar, input, parses)
        .ok()?
        .describe(host.naming)
}

/// Whether a parser could not tell two sentences apart.
fn matches_alike(a: &Input, b: &Input) -> bool {
    a.len() == b.len()
        && a.tokens
            .iter()
            .zip(&b.tokens)
            .all(|(a, b)| a.syms == b.syms)
}

/// How much of a sentence is unknown. It counts characters so that `barkz` is less than `barkz.`.
/// Apostrophes and hyphens are part of words, so `s` is no less than `'s`.
fn unknown_characters(input: &Input) -> usize {
    let length = |text: &str| text.chars().filter(|&c| !"'’-".contains(c)).count().max(1);
    let typed_length = |token: &Token| match &token.tag {
        Some(tag) if *tag != token.text => length(&token.text) + 1 + length(tag),
        _ => length(&token.text),
    };
    let unknown = input.tokens.iter().filter(|token| token.syms.is_empty());
    unknown.map(typed_length).sum()
}

/// The sentence as it would be read with these remedies added. `None` if one is on already, or
/// cannot apply.
fn read_with(grammar: &Grammar, input: &Input, remedies: &[Remedy]) -> Option<Input> {
    let mut options = input.options.clone();
    let typed = input.typed.as_deref();
    for remedy in remedies {
        let applies = match remedy {
            Remedy::IgnoreCase => !grammar.ignores_case(),
            Remedy::Tokenize => typed.is_some() && options.punctuation == Punctuation::Attached,
            Remedy::IgnorePunctuation => {
                typed.is_some() && options.punctuation != Punctuation::Ignored
            }
            Remedy::InputTags => {
                !grammar.conventions.tags && typed.is_some_and(|text| text.contains('/'))
            }
            Remedy::UnknownSimple => false,
        };
        if !applies {
            return None;
        }
    }
    if remedies.contains(&Remedy::Tokenize) {
        options.punctuation = Punctuation::Split;
    } else if remedies.contains(&Remedy::IgnorePunctuation) {
        options.punctuation = Punctuation::Ignored;
    }
    let any_case = remedies.contains(&Remedy::IgnoreCase);
    let punctuation = options.punctuation;
    let (words, tags) = match typed {
        None => (input.words(), input.tags()),
        Some(text) if grammar.conventions.tags || remedies.contains(&Remedy::InputTags) => {
            split_tagged(text, grammar, punctuation)
        }
        Some(text) if any_case => (
            split_words(text, punctuation, |part| {
                !grammar.find_in_any_case(part).is_empty()
            }),
            None,
        ),
        Some(text) => Tokens {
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

fn with_stand_ins(grammar: &Grammar, input: &Input) -> Option<Input> {
    let stand_in = grammar.word_spelled("<unk>")?;
    let mut changed = input.clone();
    for token in &mut changed.tokens {
        if token.syms.is_empty() {
            token.syms.push(stand_in.into());
        }
    }
    Some(changed)
}
