//! Searches through all short sentences. Neither question can be decided in general, so each says how far it looked.
//!
//! Words that have the same categories behave alike, so one of each kind stands for the rest.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Language, Words};
use crate::forest::{Budget, Count, Meter};
use crate::grammar::{Grammar, InputOptions, is_token};
use crate::parse::{Answer, Engine, Prepared, Request};
use crate::source::{Limits, Result};
use crate::tree::Tree;

/// The most sentences of one length that a search tries.
const MOST_SENTENCES: usize = 50_000;

/// One word for each way that words are used in the grammars.
fn representatives<'g>(grammars: &[&'g Grammar]) -> FxHashSet<&'g str> {
    // For each word: its categories in each grammar, and whether a rule has it beside other symbols.
    let mut uses: IndexMap<&str, (Vec<_>, bool)> = IndexMap::new();
    for (nth, grammar) in grammars.iter().enumerate() {
        for rule in grammar.rule_ids() {
            let alone = grammar.symbols(rule).len() == 1 && grammar.rules[rule].pattern.is_none();
            for word in grammar.symbols(rule).iter().filter_map(|sym| sym.word()) {
                let (cats, in_a_phrase) = uses.entry(grammar.word(word)).or_default();
                cats.push((nth, grammar.rules[rule].lhs.0));
                *in_a_phrase |= !alone;
            }
        }
    }
    let mut kinds = FxHashSet::default();
    let is_first = |(word, (mut cats, in_a_phrase)): (&'g str, (Vec<_>, bool))| {
        cats.sort_unstable();
        (in_a_phrase || (is_token(word) && kinds.insert(cats))).then_some(word)
    };
    uses.into_iter().filter_map(is_first).collect()
}

/// How far a search went.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Reach {
    /// Every sentence of up to this many words was tried.
    pub searched_up_to: usize,
    /// Whether that is every sentence there is.
    pub exhaustive: bool,
}

/// Hands `visit` each sentence from the shortest up, until it says that there are enough. It answers `None` if it
/// could not tell.
fn search(
    grammar: &Grammar,
    words: &FxHashSet<&str>,
    longest: usize,
    limits: &Limits,
    mut visit: impl FnMut(Words) -> Option<bool>,
) -> Result<Reach> {
    let mut language = match Language::new(grammar, false, limits, &|word| words.contains(word)) {
        Err(error) if error.diagnostics()[0].code() == "empty-language" => {
            return Ok(Reach { searched_up_to: longest, exhaustive: true });
        }
        other => other?,
    };
    for length in 0..=longest {
        if language.ends_before(length) {
            return Ok(Reach { searched_up_to: longest, exhaustive: true });
        }
        let stopped = Reach { searched_up_to: length.saturating_sub(1), exhaustive: false };
        let Some(mut sentences) = language.sentences(length, MOST_SENTENCES) else { return Ok(stopped) };
        let is_all = sentences.len() < MOST_SENTENCES;
        if sentences.any(|words| visit(words) != Some(false)) || !is_all {
            return Ok(stopped);
        }
    }
    Ok(Reach { searched_up_to: longest, exhaustive: false })
}

fn ask(grammar: &Grammar, engine: &mut dyn Engine, words: &Words, request: &Request) -> Option<Answer> {
    let input = grammar.input(words, Some(&words[..]).filter(|_| grammar.conventions.tags), &InputOptions::default());
    if input.is_known() {
        engine.answer(&input, request, &mut Meter::new(&Budget::default()), None).ok()
    } else {
        Some(Answer::none())
    }
}

#[derive(Default, Serialize)]
pub(crate) struct Ambiguous {
    pub sentence: Option<Words>,
    pub parses: Option<Count>,
    pub trees: Vec<Tree>,
    #[serde(flatten)]
    pub reach: Reach,
}

pub(crate) fn shortest_ambiguous(grammar: &Grammar, longest: usize, limits: &Limits) -> Result<Ambiguous> {
    let (mut engine, mut found) = (Prepared::new(grammar).auto(), Ambiguous::default());
    let reach = search(grammar, &representatives(&[grammar]), longest, limits, |words| {
        let count = ask(grammar, &mut *engine, &words, &Request { count: true, ..Request::default() })?.tally?.count;
        if count > 1.into() {
            let trees = ask(grammar, &mut *engine, &words, &Request { trees: 2, ..Request::default() })?.trees;
            found.trees = trees.into_iter().map(|found| found.tree).collect();
            (found.sentence, found.parses) = (Some(words), Some(count));
        }
        Some(found.sentence.is_some())
    })?;
    Ok(Ambiguous { reach, ..found })
}

/// The shortest sentences that one grammar accepts and another does not.
#[derive(Serialize)]
pub(crate) struct Difference {
    pub sentences: Vec<Words>,
    #[serde(flatten)]
    pub reach: Reach,
}

pub(crate) fn shortest_differences(
    accepts: &Grammar,
    rejects: &Grammar,
    longest: usize,
    most: usize,
    limits: &Limits,
) -> Result<Difference> {
    let (mut engine, mut sentences) = (Prepared::new(rejects).auto(), Vec::new());
    let reach = search(accepts, &representatives(&[accepts, rejects]), longest, limits, |words| {
        if !ask(rejects, &mut *engine, &words, &Request::default())?.parsed {
            sentences.push(words);
        }
        Some(sentences.len() >= most)
    })?;
    Ok(Difference { sentences, reach })
}
