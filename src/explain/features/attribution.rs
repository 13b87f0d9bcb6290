//! Attributes a feature clash (a unification failure) to the argument that has the wrong value,
//! regardless of where unification detected the clash.
//!
//! Unification proceeds from left to right, so it detects a clash at the later of two sisters. With
//! `S -> NP[CASE=?c] Clause[GAP=?c]`, a noun phrase in the wrong case appears as a clash of `GAP`
//! in the clause. Such a clash is reversed, and becomes a clash of `CASE` in the noun phrase.
//!
//! A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in order to
//! record its clashes. A clash's `values` and `sources` hold the required side at index 0 and the
//! daughter's side at index 1. A source is the tree node that supplies a value.

use super::suspects::lexical_entry_of;
use crate::features::{Feature, Term};
use crate::grammar::{DerivationReplay, TreeClash};

pub(super) fn attribute_to_arguments(replay: &mut DerivationReplay<'_>) {
    for index in 0..replay.clashes.len() {
        if let Some((sister, path)) = earlier_argument(replay, &replay.clashes[index]) {
            let tree_clash = &mut replay.clashes[index];
            tree_clash.daughter = sister;
            tree_clash.clash.path = path;
            tree_clash.clash.values.reverse();
            tree_clash.clash.sources.reverse();
        }
    }
}

/// Returns the earlier sister that should be blamed for a clash, and the path of the value in that
/// sister.
fn earlier_argument(
    replay: &DerivationReplay<'_>,
    tree_clash: &TreeClash,
) -> Option<(usize, Vec<Feature>)> {
    let mother = &replay.applications[tree_clash.mother?];
    let rule = &replay.features.rules[mother.rule?].written;
    let (position, _) = lexical_entry_of(replay, tree_clash.clash.sources[0])?;
    let &(sister_dot, sister) = mother.daughters.iter().find(|&&(_, index)| {
        let node = &replay.applications[index];
        index != tree_clash.daughter && (node.start..node.end).contains(&position)
    })?;
    let &(dot, _) = (mother.daughters.iter()).find(|&&(_, index)| index == tree_clash.daughter)?;
    let (daughter_term, sister_term) = (
        rule.category_before(dot)?,
        rule.category_before(sister_dot)?,
    );

    let path = &tree_clash.clash.path;
    let sister_variables = variable_paths(sister_term);
    // Find a variable that the two sisters share on the clash's path, and translate the path
    // through it.
    let sister_path = (1..=path.len()).find_map(|length| {
        let variable = daughter_term.at(&path[..length])?.named_variable()?;
        let (prefix, _) = sister_variables
            .iter()
            .find(|(_, other)| *other == variable)?;
        Some([&prefix[..], &path[length..]].concat())
    })?;

    let is_argument = if lexical_entry_of(replay, tree_clash.clash.sources[1]).is_none() {
        // Only the sister's value comes from a word.
        sister_path != *path
    } else {
        // Both values come from words. If the features have the same name, this is agreement, and
        // neither word is an argument. Otherwise the head selects its sister, as a verb selects the
        // case of its object.
        let mother_variables = variable_paths(&rule.mother);
        let count_shared_with_mother = |term: &Term| {
            let is_shared = |variable| mother_variables.iter().any(|(_, other)| *other == variable);
            let term_variables = variable_paths(term).into_iter();
            term_variables
                .filter(|&(_, variable)| is_shared(variable))
                .count()
        };
        let is_word = |index: usize| lexical_entry_of(replay, index as u32).is_some();
        let daughter_is_head = is_word(tree_clash.daughter)
            || count_shared_with_mother(daughter_term) > count_shared_with_mother(sister_term);
        sister_path.last() != path.last() && !is_word(sister) && daughter_is_head
    };
    is_argument.then_some((sister, sister_path))
}

/// Returns each path at which a term has a variable, with the number of the variable.
pub(super) fn variable_paths(term: &Term) -> Vec<(Vec<Feature>, usize)> {
    let mut found = Vec::new();
    term.walk(&mut |path, part| {
        found.extend(part.named_variable().map(|number| (path.to_vec(), number)))
    });
    found
}
