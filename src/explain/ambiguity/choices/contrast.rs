//! Describes each reading of an ambiguous constituent so that a user can distinguish it from the
//! other readings and choose it. A reading is a rule with a sequence of daughters.

use crate::explain::ambiguity::readings::Reading;
use crate::features::TermNotation;
use crate::forest::{ChosenReading, ForestView, NodeId};
use crate::grammar::{CatId, Grammar, StateId};

/// Returns the constraint that keeps `reading` of the constituent `mother` and excludes every other
/// reading in `all_readings`.
pub(super) fn chosen_reading(
    view: &ForestView<'_>,
    mother: NodeId,
    reading: &Reading,
    all_readings: &[&Reading],
) -> ChosenReading {
    let grammar = view.forest.grammar;
    let full_name_of = |node: NodeId| view.cat(node).map(|cat| grammar.full_name(cat));
    // In a ground grammar (a feature grammar expanded into plain categories), different rules can
    // have the same daughters, so the constraint also names the rule.
    let rule_of = |reading: &Reading| {
        let state = reading.rule.filter(|_| grammar.grounding.is_some())?;
        Some(grammar.full_rule_text(grammar.automaton.states[state].rule))
    };
    let rule = rule_of(reading);
    let has_identical_reading = all_readings.iter().any(|other_reading| {
        *other_reading != reading
            && other_reading.daughters == reading.daughters
            && rule_of(other_reading) == rule
    });
    // One rule can match the same daughters in several ways, each with a different final state.
    let nth_state = match (view.cat(mother), &rule) {
        (Some(cat), Some(rule)) if has_identical_reading => {
            let states = grammar.final_states_of(cat, rule);
            states.iter().position(|&state| Some(state) == reading.rule)
        }
        _ => None,
    };
    let daughters = reading.daughters.iter();
    ChosenReading {
        mother: full_name_of(mother),
        start: view.node(mother).start,
        end: view.node(mother).end,
        daughters: daughters
            .map(|&(node, end)| (full_name_of(node), end))
            .collect(),
        rule,
        nth_state,
    }
}

/// Describes how a reading differs from the other readings that have the same categories over the
/// same words: by the feature values of its daughters, or by its rule. Returns `None` if there is
/// no such other reading.
pub(super) fn describe_difference(
    view: &ForestView<'_>,
    reading: &Reading,
    all_readings: &[&Reading],
) -> Option<String> {
    let grammar = view.forest.grammar;
    let shape = |reading: &Reading| -> Vec<(Option<&str>, u32)> {
        let bare_name_of = |node: NodeId| view.cat(node).map(|cat| grammar.bare_name(cat));
        let daughters = reading.daughters.iter();
        daughters
            .map(|&(node, end)| (bare_name_of(node), end))
            .collect()
    };
    let same_shape: Vec<&Reading> = (all_readings.iter().copied())
        .filter(|other_reading| *other_reading != reading && shape(other_reading) == shape(reading))
        .collect();
    if same_shape.is_empty() {
        return None;
    }
    let mut parts = Vec::new();
    for (nth, &(daughter, _)) in reading.daughters.iter().enumerate() {
        let others = same_shape
            .iter()
            .filter_map(|other| view.cat(other.daughters[nth].0));
        let cat = view.cat(daughter);
        parts.extend(cat.and_then(|cat| feature_difference(grammar, cat, others)));
    }
    let with_same_daughters = || {
        same_shape
            .iter()
            .filter(|other| other.daughters == reading.daughters)
    };
    if let Some(state) = reading.rule
        && with_same_daughters().next().is_some()
    {
        let rule_at = |state: StateId| grammar.automaton.states[state].rule;
        let mut part = format!("by `{}`", grammar.full_rule_text(rule_at(state)));
        let same_rule: Vec<_> = with_same_daughters()
            .filter_map(|other_reading| other_reading.rule)
            .filter(|&other| rule_at(other) == rule_at(state))
            .collect();
        if !same_rule.is_empty() {
            let nth = 1 + same_rule.iter().filter(|&&other| other < state).count();
            part += &format!(", match {nth} of {}", same_rule.len() + 1);
        }
        parts.push(part);
    }
    (!parts.is_empty()).then(|| parts.join("; "))
}

/// Describes the feature values of `cat` that at least one of the other categories lacks.
fn feature_difference(
    grammar: &Grammar,
    cat: CatId,
    others: impl Iterator<Item = CatId>,
) -> Option<String> {
    let grounding = grammar.grounding.as_deref()?;
    let vocabulary = &grounding.features.vocabulary;
    let writer = vocabulary.writer(TermNotation::Native);
    let equations = |cat: CatId| -> Vec<String> {
        let leaves = grounding.categories[cat].1.leaves().into_iter();
        leaves
            .map(|(path, value)| writer.equation(&vocabulary.path(&path), value))
            .collect()
    };
    let others: Vec<Vec<String>> = others
        .filter(|&other| other != cat)
        .map(equations)
        .collect();
    if others.is_empty() {
        return None;
    }
    let mut distinctive = equations(cat);
    distinctive.retain(|equation| others.iter().any(|other| !other.contains(equation)));
    let name = grammar.bare_name(cat);
    Some(if distinctive.is_empty() {
        format!("{name} with fewer feature values")
    } else {
        format!("{name} with `{}`", distinctive.join(", "))
    })
}
