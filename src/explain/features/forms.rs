//! Other forms of a word. A grammar does not say which words belong together, so a form is an entry
//! of the same category that is spelled much like the word, and differs from it in few features.

use rustc_hash::FxHashMap;

use super::suspects::{Suspect, entry_of};
use crate::features::{Feature, Term};
use crate::grammar::{CatId, FeatureRule, Grammar, Replay, RuleId, WordId, is_token};

/// Spellings this alike, from 0 to 1, are taken for one word's.
const ALIKE: f64 = 0.5;
/// How much each feature that differs counts against a form, on that scale.
const PER_FEATURE: f64 = 0.1;
/// How many forms are tried for one word.
const MOST_FORMS: usize = 4;

pub(in crate::explain) struct Form {
    /// The clash that it is for, and the word that it replaces.
    pub clash: usize,
    pub position: usize,
    pub word: WordId,
    /// Whether it is spelled like the word.
    pub is_related: bool,
}

fn likeness(a: &str, b: &str) -> f64 {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    let stem = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let longest = a.chars().count().max(b.chars().count());
    // Endings differ more often than beginnings, so a shared stem counts twice.
    let by_stem = (stem + 1) as f64 / (longest + 1) as f64;
    by_stem.midpoint(strsim::normalized_levenshtein(&a, &b)) + 0.1 * f64::from(stem > 1)
}

/// The value in an entry of the last feature of a path. A rule may have moved it to another path.
fn value_in<'t>(entry: &'t Term, path: &[Feature]) -> Option<(Vec<Feature>, &'t Term)> {
    if let Some(value) = entry.at(path) {
        return Some((path.to_vec(), value));
    }
    let mut leaves = entry.leaves().into_iter();
    leaves.find(|(own, _)| own.last() == path.last())
}

fn can_be(entry: &Term, path: &[Feature], wanted: &Term) -> bool {
    let own = value_in(entry, path).map_or(&[][..], |(_, value)| value.atoms());
    let mut pairs = own
        .iter()
        .flat_map(|own| wanted.atoms().iter().map(move |other| (own, other)));
    own.is_empty() || pairs.any(|(own, other)| own.matches(*other))
}

/// The entries of the same category for other words: each word, with its features.
fn siblings(grammar: &Grammar, entry: RuleId) -> impl Iterator<Item = (WordId, &Term)> {
    let own = grammar.symbols(entry);
    grammar
        .rules_of(grammar.rules[entry].lhs)
        .iter()
        .filter_map(move |&other| {
            let &[only] = grammar.symbols(other) else {
                return None;
            };
            let word = only
                .word()
                .filter(|&word| !own.contains(&only) && is_token(grammar.word(word)))?;
            Some((word, &grammar.rules[other].features.as_ref()?.mother))
        })
}

fn spelling(grammar: &Grammar, entry: RuleId) -> &str {
    grammar.text(grammar.symbols(entry)[0])
}

/// How similar in spelling a word is to its nearest form that can have a value, or `None` if it has
/// no such form. A form is a word that fits all the word's other features, as an irregular form does,
/// or that has a similar spelling and fits all but one.
pub(super) fn nearest_form_likeness(
    grammar: &Grammar,
    entry: RuleId,
    mother: &Term,
    path: &[Feature],
    wanted: &Term,
) -> Option<f64> {
    let own = spelling(grammar, entry);
    let mut others = mother.leaves();
    others.retain(|(other, value)| other.last() != path.last() && !value.atoms().is_empty());
    let forms = siblings(grammar, entry).filter(|&(word, features)| {
        // Most words begin otherwise, which is quick to see.
        let is_alike = grammar.word(word).chars().next() == own.chars().next()
            && likeness(own, grammar.word(word)) >= ALIKE;
        let mut conflicts = (others.iter()).filter(|(path, value)| !can_be(features, path, value));
        conflicts.nth(usize::from(is_alike)).is_none() && can_be(features, path, wanted)
    });
    let likenesses = forms.map(|(word, _)| likeness(own, grammar.word(word)));
    likenesses.max_by(f64::total_cmp)
}

/// The words on one side of the first clash that cannot have the other side's value. For an object
/// in the wrong case, those may be both its determiner and its noun.
pub(super) fn words_that_share_a_clash(replay: &Replay<'_>, side: usize) -> Vec<Suspect> {
    let (found, nodes) = (&replay.clashes[0], &replay.applications);
    let sisters = found
        .mother
        .iter()
        .flat_map(|&mother| &nodes[mother].daughters);
    // The nodes are in preorder, so a source is under the last daughter that does not follow it.
    let source = found.clash.sources[side] as usize;
    let above_source = sisters.map(|&(_, at)| at).filter(|&at| at <= source).max();
    let daughter = match (side, above_source) {
        (1, _) => &nodes[found.daughter],
        (_, Some(sister)) => &nodes[sister],
        (_, None) => return Vec::new(),
    };
    let words = (0..replay.applications.len() as u32).filter_map(|at| entry_of(replay, at));
    let wrong = words.filter(|&(position, entry)| {
        let category = &replay.features.rules[entry].written.mother;
        (daughter.start..daughter.end).contains(&position)
            && !can_be(category, &found.clash.path, &found.clash.values[1 - side])
    });
    let suspects = wrong.map(|(position, entry)| Suspect {
        position,
        entry,
        clash: 0,
        side: Some(side),
    });
    suspects.collect()
}

/// The words that might take the place of each suspect, the likeliest first.
pub(in crate::explain) fn other_forms(
    grammar: &Grammar,
    replay: &Replay<'_>,
    suspects: &[Suspect],
) -> Vec<Form> {
    let mut forms = Vec::new();
    for suspect in suspects {
        let clash = &replay.clashes[suspect.clash].clash;
        let own = replay.features.rules[suspect.entry].written.mother.leaves();
        let mut scores: FxHashMap<WordId, (f64, f64)> = FxHashMap::default();
        for (word, features) in siblings(grammar, suspect.entry) {
            if suspect
                .side
                .is_some_and(|side| !can_be(features, &clash.path, &clash.values[1 - side]))
            {
                continue;
            }
            let differences = own
                .iter()
                .filter(|(path, value)| features.at(path) != Some(value));
            let likeness = likeness(spelling(grammar, suspect.entry), grammar.word(word));
            let score = likeness - PER_FEATURE * differences.count() as f64;
            let best = scores.entry(word).or_insert((score, likeness));
            best.0 = best.0.max(score);
        }
        let mut ranked: Vec<_> = scores.into_iter().collect();
        ranked.sort_by(|a, b| b.1.0.total_cmp(&a.1.0).then(a.0.cmp(&b.0)));
        for &(word, (_, likeness)) in ranked.iter().take(MOST_FORMS) {
            forms.push(Form {
                clash: suspect.clash,
                position: suspect.position,
                word,
                is_related: likeness >= ALIKE,
            });
        }
    }
    forms
}

/// For each suspect that has a value in a clash, its entry again with the other value.
pub(in crate::explain) fn new_entries(
    grammar: &Grammar,
    replay: &Replay<'_>,
    suspects: &[Suspect],
) -> Vec<(usize, CatId, WordId, FeatureRule)> {
    let mut entries = Vec::new();
    for suspect in suspects {
        let (clash, rule) = (
            &replay.clashes[suspect.clash].clash,
            &replay.features.rules[suspect.entry],
        );
        let mut entry = FeatureRule::clone(&rule.written);
        if let Some(wanted) = suspect.side.map(|side| &clash.values[1 - side])
            && !wanted.atoms().is_empty()
            && let Some(word) = grammar.symbols(suspect.entry)[0].word()
            && entry.pattern.is_none()
            && let Some((path, _)) = value_in(&entry.mother, &clash.path)
            && let Some(value) = entry.mother.at_mut(&path)
        {
            value.clone_from(wanted);
            entries.push((suspect.position, rule.lhs, word, entry));
        }
    }
    entries
}
