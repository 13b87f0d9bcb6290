//! Attributes a clash to the argument that has the wrong value, wherever unification noticed it.
//!
//! Unification goes from left to right, so it notices a clash at the later of two sisters. With
//! `S -> NP[CASE=?c] Clause[GAP=?c]`, a noun phrase in the wrong case shows up as a clash of `GAP`
//! in the clause. Such a clash is turned round, and becomes a clash of `CASE` in the noun phrase.

use super::suspects::entry_of;
use crate::features::{Feature, Term};
use crate::grammar::{Replay, TreeClash};

pub(super) fn attribute_to_arguments(replay: &mut Replay<'_>) {
    for index in 0..replay.clashes.len() {
        if let Some((sister, path)) = earlier_argument(replay, &replay.clashes[index]) {
            let found = &mut replay.clashes[index];
            found.daughter = sister;
            found.clash.path = path;
            found.clash.values.reverse();
            found.clash.sources.reverse();
        }
    }
}

/// The earlier sister that should be blamed for a clash, and the path of the value in that sister.
fn earlier_argument(replay: &Replay<'_>, found: &TreeClash) -> Option<(usize, Vec<Feature>)> {
    let mother = &replay.applications[found.mother?];
    let rule = &replay.features.rules[mother.rule?].written;
    let (position, _) = entry_of(replay, found.clash.sources[0])?;
    let &(sister_dot, sister) = mother.daughters.iter().find(|&&(_, index)| {
        let node = &replay.applications[index];
        index != found.daughter && (node.start..node.end).contains(&position)
    })?;
    let &(dot, _) = (mother.daughters.iter()).find(|&&(_, index)| index == found.daughter)?;
    let (daughter_term, sister_term) = (rule.at(dot)?, rule.at(sister_dot)?);

    let path = &found.clash.path;
    let sister_variables = variables(sister_term);
    let sister_path = (1..=path.len()).find_map(|length| {
        let variable = daughter_term.at(&path[..length])?.named_variable()?;
        let (prefix, _) = sister_variables.iter().find(|(_, own)| *own == variable)?;
        Some([&prefix[..], &path[length..]].concat())
    })?;

    let is_argument = if entry_of(replay, found.clash.sources[1]).is_none() {
        // Only the sister's value comes from a word.
        sister_path != *path
    } else {
        // Both values come from words. Features with one name agree, and neither word is the
        // argument. Otherwise the head selects its sister, as a verb selects the case of its object.
        let mother_variables = variables(&rule.mother);
        let shared_with_mother = |term: &Term| {
            let is_shared = |variable| mother_variables.iter().any(|(_, own)| *own == variable);
            let own = variables(term).into_iter();
            own.filter(|&(_, variable)| is_shared(variable)).count()
        };
        let is_word = |index: usize| entry_of(replay, index as u32).is_some();
        let daughter_is_head = is_word(found.daughter)
            || shared_with_mother(daughter_term) > shared_with_mother(sister_term);
        sister_path.last() != path.last() && !is_word(sister) && daughter_is_head
    };
    is_argument.then_some((sister, sister_path))
}

/// Each path at which a term has a variable, with the number of the variable.
pub(super) fn variables(term: &Term) -> Vec<(Vec<Feature>, usize)> {
    let mut found = Vec::new();
    term.walk(&mut |path, part| {
        found.extend(part.named_variable().map(|number| (path.to_vec(), number)))
    });
    found
}
