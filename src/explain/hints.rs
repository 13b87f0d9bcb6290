//! The fewest options that would mend a sentence that failed. An option is only named once the
//! sentence has parsed with it.

use crate::corpus::{Tokens, split_tagged, split_words};
use crate::forest::{Budget, Meter, Stop};
use crate::grammar::{Grammar, Input, Punctuation};
use crate::parse::{Engine, Request};
use crate::source::{Host, Naming, Setting, Term};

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
const TRIALS: [&[Remedy]; 8] = [
    &[Remedy::IgnoreCase],
    &[Remedy::Tokenize],
    &[Remedy::IgnorePunctuation],
    &[Remedy::InputTags],
    &[Remedy::Tokenize, Remedy::IgnoreCase],
    &[Remedy::IgnorePunctuation, Remedy::IgnoreCase],
    &[Remedy::InputTags, Remedy::IgnorePunctuation],
    // Last, because it guesses at words, where the others only read them differently.
    &[Remedy::UnknownSimple],
];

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
        Ok(engine
            .answer(changed, &Request::default(), meter, None)?
            .parsed)
    };
    describe(mending_remedies(grammar, input, parses).ok()?, host.naming)
}

pub(super) fn describe(remedies: &[Remedy], naming: Naming) -> Option<String> {
    let listed = names(remedies, naming).join(" and ");
    match remedies {
        [] => None,
        [Remedy::UnknownSimple] => Some(format!(
            "it parses with {listed}, which reads unknown words as <unk>"
        )),
        _ => Some(format!("it parses with {listed}")),
    }
}

/// The fewest remedies with which the grammar has every word, whether or not the sentence then
/// parses.
pub(super) fn remedies_for_words(grammar: &Grammar, input: &Input) -> &'static [Remedy] {
    if input.is_known() {
        return &[];
    }
    let is_enough = |remedies: &&[Remedy]| {
        *remedies != [Remedy::UnknownSimple]
            && read_with(grammar, input, remedies).is_some_and(|changed| changed.is_known())
    };
    TRIALS.into_iter().find(is_enough).unwrap_or_default()
}

/// Empty if no remedies mend it.
pub(super) fn mending_remedies(
    grammar: &Grammar,
    input: &Input,
    mut parses: impl FnMut(&Input) -> Result<bool, Stop>,
) -> Result<&'static [Remedy], Stop> {
    let mut failed: Vec<Input> = Vec::new();
    for remedies in TRIALS {
        let Some(changed) = read_with(grammar, input, remedies) else {
            continue;
        };
        let is_same = |other: &Input| {
            other
                .tokens
                .iter()
                .map(|token| &token.syms)
                .eq(changed.tokens.iter().map(|token| &token.syms))
        };
        if !changed.is_known() || is_same(input) || failed.iter().any(is_same) {
            continue;
        }
        if parses(&changed)? {
            return Ok(remedies);
        }
        failed.push(changed);
    }
    Ok(&[])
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
            Remedy::UnknownSimple => return with_stand_ins(grammar, input),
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
