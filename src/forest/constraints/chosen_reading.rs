//! A reading that a user has chosen in order to disambiguate a sentence. A reading is one local
//! tree: a constituent with its rule and its daughters.
//!
//! A required span can only name a category. Two readings may instead differ in a rule, in a
//! semantic formula or in an empty daughter, so a choice fixes the whole local tree. The choice is
//! stored as text, and therefore keeps its meaning when the grammar is edited.

use serde::{Deserialize, Serialize};

use crate::features::TermNotation;
use crate::grammar::{CatId, Grammar, StateId};

/// A chosen local tree, described by names instead of ids.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ChosenReading {
    /// The category with all its features. `None` for a choice between start categories.
    pub mother: Option<String>,
    /// The constituent's span. A choice between start categories has the span 0 to 0.
    pub start: u32,
    pub end: u32,
    /// Each daughter's category, or `None` for a word, and the position where the daughter ends.
    pub daughters: Vec<(Option<String>, u32)>,
    /// The rule as written. Only under a feature grammar can two rules match the same daughters.
    pub rule: Option<String>,
    /// The index among the rule's final states in the grammar's automaton, if the rule's regular
    /// expression matches the same daughters along several paths.
    pub nth_state: Option<usize>,
}

/// A `ChosenReading` whose names have been resolved to the ids of one grammar.
#[derive(Clone, Debug)]
pub(crate) struct LocalTreeConstraint {
    pub mother: Option<CatId>,
    pub start: u32,
    pub end: u32,
    pub daughters: Vec<(Option<CatId>, u32)>,
    /// The final states that are allowed. `None` allows every final state.
    pub final_states: Option<Vec<StateId>>,
}

impl Grammar {
    /// Returns a name for a category that does not depend on how categories are numbered or
    /// abbreviated. The name includes all the category's features.
    pub(crate) fn full_name(&self, cat: CatId) -> String {
        match &self.grounding {
            Some(grounding) => {
                let writer = grounding.features.vocabulary.writer(TermNotation::Compact);
                writer.category(&grounding.categories[cat].1)
            }
            None => self.name(cat).to_owned(),
        }
    }

    fn cat_with_full_name(&self, name: &str) -> Option<CatId> {
        let Some(grounding) = &self.grounding else {
            return self.cat_named(name);
        };
        (0..grounding.categories.len())
            .map(CatId::new)
            .filter(|&cat| name.starts_with(self.bare_name(cat)))
            .find(|&cat| self.full_name(cat) == name)
    }

    /// Returns the final states in which the rule with the text `rule` completes `mother`.
    pub(crate) fn final_states_of(&self, mother: CatId, rule: &str) -> Vec<StateId> {
        let is_final_state_of_rule = |&id: &StateId| {
            let state = &self.automaton.states[id];
            state.is_final && state.lhs == mother && self.full_rule_text(state.rule) == rule
        };
        self.automaton
            .state_ids()
            .filter(is_final_state_of_rule)
            .collect()
    }
}

impl ChosenReading {
    /// Looks up the names in `grammar`. Returns `None` if the grammar no longer has one of the
    /// categories.
    pub(super) fn resolve(&self, grammar: &Grammar) -> Option<LocalTreeConstraint> {
        // The outer `None` means that the name is unknown. `Some(None)` means that there is no
        // name, as for a word or for a choice between start categories.
        let resolve_name = |name: &Option<String>| match name {
            Some(name) => grammar.cat_with_full_name(name).map(Some),
            None => Some(None),
        };
        let mother = resolve_name(&self.mother)?;
        let daughters = self.daughters.iter();
        let daughters = daughters.map(|(name, end)| Some((resolve_name(name)?, *end)));
        let final_states = mother.zip(self.rule.as_deref()).map(|(mother, rule)| {
            let states = grammar.final_states_of(mother, rule);
            match self.nth_state {
                Some(nth) => Vec::from_iter(states.get(nth).copied()),
                None => states,
            }
        });
        Some(LocalTreeConstraint {
            mother,
            start: self.start,
            end: self.end,
            daughters: daughters.collect::<Option<_>>()?,
            final_states,
        })
    }
}
