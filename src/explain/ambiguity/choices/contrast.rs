//! Describing each reading of a choice so that a user can tell it from the others and choose it.

use crate::explain::ambiguity::readings::Reading;
use crate::features::Dialect;
use crate::forest::{ChosenReading, NodeId, View};
use crate::grammar::{CatId, Grammar, StateId};

/// The constraint that keeps `reading` of the constituent `mother` and drops all of `rivals`, apart
/// from `reading` itself.
pub(super) fn chosen_reading(
    view: &View<'_>,
    mother: NodeId,
    reading: &Reading,
    rivals: &[&Reading],
) -> ChosenReading {
    let grammar = view.forest.grammar;
    let name = |node: NodeId| view.cat(node).map(|cat| grammar.full_name(cat));
    let rule_of = |reading: &Reading| {
        let state = reading.rule.filter(|_| grammar.grounding.is_some())?;
        Some(grammar.whole_rule_text(grammar.automaton.states[state].rule))
    };
    let rule = rule_of(reading);
    let has_twin = rivals.iter().any(|rival| {
        *rival != reading && rival.daughters == reading.daughters && rule_of(rival) == rule
    });
    let nth_state = match (view.cat(mother), &rule) {
        (Some(cat), Some(rule)) if has_twin => {
            let states = grammar.final_states_of(cat, rule);
            states.iter().position(|&state| Some(state) == reading.rule)
        }
        _ => None,
    };
    let daughters = reading.daughters.iter();
    ChosenReading {
        mother: name(mother),
        start: view.node(mother).start,
        end: view.node(mother).end,
        daughters: daughters.map(|&(node, end)| (name(node), end)).collect(),
        rule,
        nth_state,
    }
}

/// What sets a reading apart from the rivals that have the same categories over the same words:
/// feature values of its daughters, or else its rule. Returns `None` if there is no such rival.
pub(super) fn difference(
    view: &View<'_>,
    reading: &Reading,
    rivals: &[&Reading],
) -> Option<String> {
    let grammar = view.forest.grammar;
    let shape = |reading: &Reading| -> Vec<(Option<&str>, u32)> {
        let name = |node: NodeId| view.cat(node).map(|cat| grammar.bare_name(cat));
        let daughters = reading.daughters.iter();
        daughters.map(|&(node, end)| (name(node), end)).collect()
    };
    let alike: Vec<&Reading> = (rivals.iter().copied())
        .filter(|rival| *rival != reading && shape(rival) == shape(reading))
        .collect();
    if alike.is_empty() {
        return None;
    }
    let mut parts = Vec::new();
    for (nth, &(daughter, _)) in reading.daughters.iter().enumerate() {
        let others = alike.iter().filter_map(|it| view.cat(it.daughters[nth].0));
        let cat = view.cat(daughter);
        parts.extend(cat.and_then(|cat| feature_difference(grammar, cat, others)));
    }
    let with_same_daughters = || alike.iter().filter(|it| it.daughters == reading.daughters);
    if let Some(state) = reading.rule
        && with_same_daughters().next().is_some()
    {
        let rule_at = |state: StateId| grammar.automaton.states[state].rule;
        let mut part = format!("by `{}`", grammar.whole_rule_text(rule_at(state)));
        let same_rule: Vec<_> = with_same_daughters()
            .filter_map(|rival| rival.rule)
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

/// The values of `cat` that some of the other categories lack.
fn feature_difference(
    grammar: &Grammar,
    cat: CatId,
    others: impl Iterator<Item = CatId>,
) -> Option<String> {
    let grounding = grammar.grounding.as_deref()?;
    let vocabulary = &grounding.features.vocabulary;
    let writer = vocabulary.writer(Dialect::Native);
    let equations = |cat: CatId| -> Vec<String> {
        let leaves = grounding.categories[cat].1.leaves().into_iter();
        leaves
            .map(|(path, value)| writer.equation(&vocabulary.path(&path), value))
            .collect()
    };
    let others: Vec<Vec<String>> = others.filter(|&it| it != cat).map(equations).collect();
    if others.is_empty() {
        return None;
    }
    let mut own = equations(cat);
    own.retain(|equation| others.iter().any(|other| !other.contains(equation)));
    let name = grammar.bare_name(cat);
    Some(if own.is_empty() {
        format!("{name} with fewer feature values")
    } else {
        format!("{name} with `{}`", own.join(", "))
    })
}
