//! The fewest flags that would mend a sentence that failed. A flag is only named once the sentence has parsed with it.

use std::fmt;

use crate::corpus::{Tokens, split_tagged, split_words};
use crate::forest::{Budget, Meter, Stop};
use crate::grammar::{Grammar, Input, Punctuation};
use crate::parse::{Engine, Request};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) enum Flag {
    #[serde(rename = "--ignore-case")]
    IgnoreCase,
    #[serde(rename = "--tokenize")]
    Tokenize,
    #[serde(rename = "--ignore-punctuation")]
    IgnorePunctuation,
    #[serde(rename = "--input tags")]
    InputTags,
    #[serde(rename = "--unknown simple")]
    UnknownSimple,
}

impl Flag {
    pub fn list(flags: &[Self]) -> String {
        flags.iter().map(Self::to_string).collect::<Vec<_>>().join(" and ")
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        serde::Serialize::serialize(self, f)
    }
}

/// The smallest first and, among those, the ones that change the sentence least.
const TRIALS: [&[Flag]; 8] = [
    &[Flag::IgnoreCase],
    &[Flag::Tokenize],
    &[Flag::IgnorePunctuation],
    &[Flag::InputTags],
    &[Flag::Tokenize, Flag::IgnoreCase],
    &[Flag::IgnorePunctuation, Flag::IgnoreCase],
    &[Flag::InputTags, Flag::IgnorePunctuation],
    // Last, because it guesses at words, where the others only read them differently.
    &[Flag::UnknownSimple],
];

/// What `parse`, `eval` and `why` all say.
pub(crate) fn hint(grammar: &Grammar, input: &Input, engine: &mut dyn Engine, budget: &Budget) -> Option<String> {
    let meter = &mut Meter::new(budget);
    let parses = |changed: &Input| Ok(engine.answer(changed, &Request::default(), meter, None)?.parsed);
    describe(mending_flags(grammar, input, parses).ok()?)
}

pub(super) fn describe(flags: &[Flag]) -> Option<String> {
    match flags {
        [] => None,
        [Flag::UnknownSimple] => Some("it parses with --unknown simple, which reads unknown words as <unk>".to_owned()),
        _ => Some(format!("it parses with {}", Flag::list(flags))),
    }
}

/// The fewest flags with which the grammar has every word, whether or not the sentence then parses.
pub(super) fn flags_for_words(grammar: &Grammar, input: &Input) -> &'static [Flag] {
    if input.is_known() {
        return &[];
    }
    let is_enough = |flags: &&[Flag]| {
        *flags != [Flag::UnknownSimple] && read_with(grammar, input, flags).is_some_and(|changed| changed.is_known())
    };
    TRIALS.into_iter().find(is_enough).unwrap_or_default()
}

/// Empty if no flags mend it.
pub(super) fn mending_flags(
    grammar: &Grammar,
    input: &Input,
    mut parses: impl FnMut(&Input) -> Result<bool, Stop>,
) -> Result<&'static [Flag], Stop> {
    let mut failed: Vec<Input> = Vec::new();
    for flags in TRIALS {
        let Some(changed) = read_with(grammar, input, flags) else { continue };
        let is_same = |other: &Input| {
            other.tokens.iter().map(|token| &token.syms).eq(changed.tokens.iter().map(|token| &token.syms))
        };
        if !changed.is_known() || is_same(input) || failed.iter().any(is_same) {
            continue;
        }
        if parses(&changed)? {
            return Ok(flags);
        }
        failed.push(changed);
    }
    Ok(&[])
}

/// The sentence as it would be read with these flags added. `None` if one is on already, or cannot apply.
fn read_with(grammar: &Grammar, input: &Input, flags: &[Flag]) -> Option<Input> {
    let (mut options, typed) = (input.options.clone(), input.typed.as_deref());
    for flag in flags {
        let applies = match flag {
            Flag::IgnoreCase => !grammar.ignores_case(),
            Flag::Tokenize => typed.is_some() && options.punctuation == Punctuation::Attached,
            Flag::IgnorePunctuation => typed.is_some() && options.punctuation != Punctuation::Ignored,
            Flag::InputTags => !grammar.conventions.tags && typed.is_some_and(|text| text.contains('/')),
            Flag::UnknownSimple => return with_stand_ins(grammar, input),
        };
        if !applies {
            return None;
        }
    }
    if flags.contains(&Flag::Tokenize) {
        options.punctuation = Punctuation::Split;
    } else if flags.contains(&Flag::IgnorePunctuation) {
        options.punctuation = Punctuation::Ignored;
    }
    let (any_case, punctuation) = (flags.contains(&Flag::IgnoreCase), options.punctuation);
    let (words, tags) = match typed {
        None => (input.words(), input.tags()),
        Some(text) if grammar.conventions.tags || flags.contains(&Flag::InputTags) => {
            split_tagged(text, grammar, punctuation)
        }
        Some(text) if any_case => {
            (split_words(text, punctuation, |part| !grammar.find_in_any_case(part).is_empty()), None)
        }
        Some(text) => Tokens { grammar: Some(grammar), punctuation }.split(text),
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
    for token in changed.tokens.iter_mut().filter(|token| token.syms.is_empty()) {
        token.syms.push(stand_in.into());
    }
    Some(changed)
}
