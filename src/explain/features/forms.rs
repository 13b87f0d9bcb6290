//! Finds other inflected forms of a word that could remove a feature clash (a unification failure).
//!
//! A grammar does not say which words share a lemma. A form is therefore guessed: it is a lexical
//! entry of the same category that has a similar spelling and differs in few features. A clash has
//! two sides: side 0 is the required value, and side 1 is the daughter's value.
//!
//! A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in order to
//! record its clashes. A suspect is a word that may be responsible for a clash.

use rustc_hash::FxHashMap;

use super::suspects::{ClashSuspect, lexical_entry_of};
use crate::algorithms::IndirectSort;
use crate::features::{Feature, Term};
use crate::grammar::{CatId, DerivationReplay, FeatureRule, Grammar, RuleId, WordId, is_token};

/// Two words with at least this spelling similarity are assumed to be forms of one lemma.
const MIN_RELATED_SIMILARITY: f64 = 0.5;
/// The amount that each differing feature subtracts from a form's similarity.
const PENALTY_PER_FEATURE: f64 = 0.1;
/// The maximum number of forms that are tried for one word.
const MAX_FORMS: usize = 4;

/// A word that may replace a word of the sentence.
pub(in crate::explain) struct ReplacementForm {
    /// The index of the clash that the form should remove. `position` is the token index of the
    /// replaced word.
    pub clash: usize,
    pub position: usize,
    pub word: WordId,
    /// Whether the form has a spelling similar to the replaced word.
    pub is_related: bool,
}

/// Returns the similarity of two spellings, from 0 to about 1.
fn spelling_similarity(a: &str, b: &str) -> f64 {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    let prefix_length = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let max_length = a.chars().count().max(b.chars().count());
    // Endings vary more than beginnings, so a common prefix counts twice: here and in the edit
    // distance.
    let prefix_similarity = (prefix_length + 1) as f64 / (max_length + 1) as f64;
    prefix_similarity.midpoint(strsim::normalized_levenshtein(&a, &b))
        + 0.1 * f64::from(prefix_length > 1)
}

/// Returns the path and value in `entry` that correspond to `path`. A rule may have moved the
/// value, so any path with the same last feature is accepted as a fallback.
fn value_in<'t>(entry: &'t Term, path: &[Feature]) -> Option<(Vec<Feature>, &'t Term)> {
    if let Some(value) = entry.at(path) {
        return Some((path.to_vec(), value));
    }
    let mut leaves = entry.leaves().into_iter();
    leaves.find(|(leaf_path, _)| leaf_path.last() == path.last())
}

/// Returns whether the entry's value at `path` is unspecified or shares an atom with `required`.
fn allows_value(entry: &Term, path: &[Feature], required: &Term) -> bool {
    let entry_atoms = value_in(entry, path).map_or(&[][..], |(_, value)| value.atoms());
    let mut pairs = entry_atoms
        .iter()
        .flat_map(|atom| required.atoms().iter().map(move |other| (atom, other)));
    entry_atoms.is_empty() || pairs.any(|(atom, other)| atom.matches(*other))
}

/// Returns the word and features of each entry that has the same category as `entry` and a
/// different word.
fn entries_of_same_category(
    grammar: &Grammar,
    entry: RuleId,
) -> impl Iterator<Item = (WordId, &Term)> {
    let entry_symbols = grammar.symbols(entry);
    grammar
        .rules_of(grammar.rules[entry].lhs)
        .iter()
        .filter_map(move |&other| {
            let &[only] = grammar.symbols(other) else {
                return None;
            };
            let word = only
                .word()
                .filter(|&word| !entry_symbols.contains(&only) && is_token(grammar.word(word)))?;
            Some((word, &grammar.rules[other].features.as_ref()?.mother))
        })
}

fn spelling(grammar: &Grammar, entry: RuleId) -> &str {
    grammar.text(grammar.symbols(entry)[0])
}

/// Returns the spelling similarity between a word and its closest form that allows the value
/// `required`, or `None` if there is no such form. A form must be compatible with all the word's
/// other features, as an irregular form is, or have a similar spelling and conflict in at most one
/// other feature.
pub(super) fn nearest_form_similarity(
    grammar: &Grammar,
    entry: RuleId,
    mother: &Term,
    path: &[Feature],
    required: &Term,
) -> Option<f64> {
    let entry_spelling = spelling(grammar, entry);
    let mut other_values = mother.leaves();
    other_values.retain(|(other, value)| other.last() != path.last() && !value.atoms().is_empty());
    let forms = entries_of_same_category(grammar, entry).filter(|&(word, features)| {
        // Most words have a different first letter, which is cheap to check.
        let is_similar = grammar.word(word).chars().next() == entry_spelling.chars().next()
            && spelling_similarity(entry_spelling, grammar.word(word)) >= MIN_RELATED_SIMILARITY;
        let mut conflicts =
            (other_values.iter()).filter(|(path, value)| !allows_value(features, path, value));
        conflicts.nth(usize::from(is_similar)).is_none() && allows_value(features, path, required)
    });
    let similarities =
        forms.map(|(word, _)| spelling_similarity(entry_spelling, grammar.word(word)));
    similarities.max_by(f64::total_cmp)
}

/// Returns the words on one side of the first clash that cannot have the other side's value. For an
/// object in the wrong case, these words may be both its determiner and its noun.
pub(super) fn words_that_share_a_clash(
    replay: &DerivationReplay<'_>,
    side: usize,
) -> Vec<ClashSuspect> {
    let (tree_clash, nodes) = (&replay.clashes[0], &replay.applications);
    let sisters = tree_clash
        .mother
        .iter()
        .flat_map(|&mother| &nodes[mother].daughters);
    // The nodes are in preorder, so a source lies under the last daughter whose index is not
    // greater than the source's index.
    let source = tree_clash.clash.sources[side] as usize;
    let above_source = sisters.map(|&(_, at)| at).filter(|&at| at <= source).max();
    let daughter = match (side, above_source) {
        (1, _) => &nodes[tree_clash.daughter],
        (_, Some(sister)) => &nodes[sister],
        (_, None) => return Vec::new(),
    };
    let words = (0..replay.applications.len() as u32).filter_map(|at| lexical_entry_of(replay, at));
    let conflicting_words = words.filter(|&(position, entry)| {
        let category = &replay.features.rules[entry].written.mother;
        (daughter.start..daughter.end).contains(&position)
            && !allows_value(
                category,
                &tree_clash.clash.path,
                &tree_clash.clash.values[1 - side],
            )
    });
    let suspects = conflicting_words.map(|(position, entry)| ClashSuspect {
        position,
        entry,
        clash: 0,
        side: Some(side),
    });
    suspects.collect()
}

/// Returns the words that could replace each suspect, with the most likely word first for each
/// suspect.
pub(in crate::explain) fn other_forms(
    grammar: &Grammar,
    replay: &DerivationReplay<'_>,
    suspects: &[ClashSuspect],
) -> Vec<ReplacementForm> {
    let mut forms = Vec::new();
    for suspect in suspects {
        let clash = &replay.clashes[suspect.clash].clash;
        let entry_values = replay.features.rules[suspect.entry].written.mother.leaves();
        // For each word, its score after the penalties, and its spelling similarity.
        let mut scores: FxHashMap<WordId, (f64, f64)> = FxHashMap::default();
        for (word, features) in entries_of_same_category(grammar, suspect.entry) {
            if suspect
                .side
                .is_some_and(|side| !allows_value(features, &clash.path, &clash.values[1 - side]))
            {
                continue;
            }
            let differences = entry_values
                .iter()
                .filter(|(path, value)| features.at(path) != Some(value));
            let similarity =
                spelling_similarity(spelling(grammar, suspect.entry), grammar.word(word));
            let score = similarity - PENALTY_PER_FEATURE * differences.count() as f64;
            let best = scores.entry(word).or_insert((score, similarity));
            best.0 = best.0.max(score);
        }
        let mut ranked: Vec<_> = scores.into_iter().collect();
        ranked.indirect_sort_by(|a, b| b.1.0.total_cmp(&a.1.0).then(a.0.cmp(&b.0)));
        for &(word, (_, similarity)) in ranked.iter().take(MAX_FORMS) {
            forms.push(ReplacementForm {
                clash: suspect.clash,
                position: suspect.position,
                word,
                is_related: similarity >= MIN_RELATED_SIMILARITY,
            });
        }
    }
    forms
}

/// For each suspect that supplies a value of a clash, returns a copy of its lexical entry with the
/// other value. Each result also has the word's position, category and id.
pub(in crate::explain) fn new_entries(
    grammar: &Grammar,
    replay: &DerivationReplay<'_>,
    suspects: &[ClashSuspect],
) -> Vec<(usize, CatId, WordId, FeatureRule)> {
    let mut entries = Vec::new();
    for suspect in suspects {
        let (clash, rule) = (
            &replay.clashes[suspect.clash].clash,
            &replay.features.rules[suspect.entry],
        );
        let mut entry = FeatureRule::clone(&rule.written);
        if let Some(required) = suspect.side.map(|side| &clash.values[1 - side])
            && !required.atoms().is_empty()
            && let Some(word) = grammar.symbols(suspect.entry)[0].word()
            && entry.pattern.is_none()
            && let Some((path, _)) = value_in(&entry.mother, &clash.path)
            && let Some(value) = entry.mother.at_mut(&path)
        {
            value.clone_from(required);
            entries.push((suspect.position, rule.lhs, word, entry));
        }
    }
    entries
}
