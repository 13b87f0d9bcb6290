//! Builds the rule automaton of a *ground grammar*: a context-free grammar with one category for
//! each feature structure that was derived. Each parse has exactly one path in this automaton.
//!
//! The items that lead to a mother category already form an automaton over its daughters. However,
//! two paths are the same parse if their rules are identical once their variables are bound. Rules
//! for which this can happen are said to *overlap*. Each arc is therefore labelled with a
//! `BoundDaughter`: the daughter as the rule specifies it, under the final bindings of the path,
//! with each disjunction narrowed by the actual daughter. The subset construction over pairs of a
//! symbol and a `BoundDaughter` then merges exactly the paths that are the same parse.
//!
//! Arcs with the same symbol and different `BoundDaughter`s stay separate. Unlike the automaton of
//! any other grammar, this automaton can therefore have several arcs from one state on one symbol.
//!
//! An *item* is a dotted rule with variable bindings, and is identified by its number in
//! `GroundNumbering`.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::numbering::{GroundNumbering, INITIAL_ITEM};
use crate::features::Term;
use crate::grammar::features::UnificationStore;
use crate::grammar::model::StateSpec;
use crate::grammar::{Automaton, CatId, RuleId, StateId, Sym};

/// A completed item, with all the transitions on the paths that lead to it.
struct CompletedItem {
    rule: RuleId,
    last_item: usize,
    /// The transitions, sorted, each as (previous item, daughter, next item).
    transitions: Vec<(usize, Sym, usize)>,
    /// For an overlapping rule, its daughters with the bindings applied, and the number of
    /// variables in its mother.
    bound_daughters: Option<(Vec<Option<Term>>, u32)>,
}

/// A state of the nondeterministic automaton: an item on a path to one `CompletedItem`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct NfaState {
    /// The index of the `CompletedItem` among the completed items of the current category.
    completion_index: usize,
    item: usize,
    /// The variables seen on the path so far, in order. The variables of a `BoundDaughter` are
    /// renumbered by this order.
    variables: Vec<u32>,
}

/// The part of an arc's label that decides whether two paths are the same parse.
#[derive(PartialEq, Eq, Hash)]
enum BoundDaughter {
    /// A rule that overlaps no rule is identified by its id alone.
    Rule(RuleId),
    /// The id of a class of overlapping rules, and the bound daughter, which is `None` for a word.
    Overlapping(usize, Option<Term>),
}

pub(super) struct Determiniser<'a, 'f> {
    store: &'a mut UnificationStore<'f>,
    numbering: &'a GroundNumbering,
    states: Vec<StateSpec>,
    /// For each final state, the number of one completed item that the state represents.
    last_items: FxHashMap<StateId, usize>,
    /// The remaining allowance of transitions and subset members.
    remaining_size: usize,
}

impl<'a, 'f> Determiniser<'a, 'f> {
    /// Returns the automaton, and a completed item for each final state. The states refer to the
    /// rules of the feature grammar. Fails with the current rule if the size limit is exceeded or
    /// the work is cancelled.
    pub fn run(
        store: &'a mut UnificationStore<'f>,
        numbering: &'a GroundNumbering,
    ) -> Result<(Automaton, FxHashMap<StateId, usize>), RuleId> {
        let cat_count = numbering.categories.len();
        let mut determiniser = Self {
            // The limit grows with the number of items, so that a chart that fitted in memory can
            // also be grounded.
            remaining_size: store.features.max_expansion + 8 * numbering.items.len(),
            states: (0..cat_count)
                .map(|cat| StateSpec::new(CatId::new(cat), Sym::default()))
                .collect(),
            last_items: FxHashMap::default(),
            store,
            numbering,
        };
        for cat in (0..cat_count).map(CatId::new) {
            determiniser.add_category(cat)?;
        }
        let automaton = Automaton::from_states(cat_count, determiniser.states);
        Ok((automaton, determiniser.last_items))
    }

    /// Subtracts `amount` from the size allowance. Fails with `rule` if the allowance is exceeded
    /// or the work is cancelled.
    fn charge(&mut self, amount: usize, rule: RuleId) -> Result<(), RuleId> {
        if self.store.cancellation.is_cancelled() {
            return Err(rule);
        }
        self.remaining_size = self.remaining_size.checked_sub(amount).ok_or(rule)?;
        Ok(())
    }

    /// Collects the transitions that lead to a completed item.
    fn collect_completed_item(&mut self, last_item: usize) -> Result<CompletedItem, RuleId> {
        let (dotted, dot) = self.numbering.items[last_item];
        let rule = self.store.dotted(dotted).rule;
        let mut transitions = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![last_item];
        while let Some(item) = pending.pop() {
            for &(before, daughter) in self.numbering.predecessors.get(item) {
                transitions.push((before, daughter, item));
                if before != INITIAL_ITEM && before != last_item && seen.insert(before) {
                    pending.push(before);
                }
            }
        }
        self.charge(transitions.len(), rule)?;
        transitions.sort_unstable();
        let is_overlapping = self.store.features.rules[rule].overlap_class.is_some();
        Ok(CompletedItem {
            rule,
            // An empty rule is already complete at its initial item.
            last_item: if dot == 0 { INITIAL_ITEM } else { last_item },
            transitions,
            bound_daughters: is_overlapping.then(|| self.store.bound_daughters(dotted)),
        })
    }

    /// Runs the subset construction for one ground category.
    fn add_category(&mut self, cat: CatId) -> Result<(), RuleId> {
        let mut completions = Vec::new();
        for &item in self.numbering.completed_items.get(cat.index()) {
            completions.push(self.collect_completed_item(item)?);
        }
        completions.sort_by_key(|completion| completion.rule);
        let initial_states = completions
            .iter()
            .enumerate()
            .map(|(completion, completed)| NfaState {
                completion_index: completion,
                item: INITIAL_ITEM,
                // The mother's variables are numbered first, so every path begins with them.
                variables: (0..completed
                    .bound_daughters
                    .as_ref()
                    .map_or(0, |bound| bound.1))
                    .collect(),
            });
        let mut state_ids: FxHashMap<(Sym, Vec<NfaState>), StateId> = FxHashMap::default();
        let mut pending =
            VecDeque::from([(Automaton::start(cat), initial_states.collect::<Vec<_>>())]);
        while let Some((state, subset)) = pending.pop_front() {
            let Some(first) = subset.first() else {
                continue;
            };
            let first_rule = completions[first.completion_index].rule;
            self.assign_rules(state, &subset, &completions);
            for ((daughter, _), mut next) in self.successors(&subset, &completions) {
                self.charge(next.len(), first_rule)?;
                next.sort_unstable();
                next.dedup();
                let to = *state_ids
                    .entry((daughter, next))
                    .or_insert_with_key(|(_, next)| {
                        let new_state = StateId::new(self.states.len());
                        self.states.push(StateSpec::new(cat, daughter));
                        pending.push_back((new_state, next.clone()));
                        new_state
                    });
                self.states[state].arcs.push((daughter, to));
            }
        }
        Ok(())
    }

    /// Assigns a state its rules: the rules that end in the state or, if no rule ends there, the
    /// first rule that passes through it.
    fn assign_rules(&mut self, id: StateId, subset: &[NfaState], completions: &[CompletedItem]) {
        let state = &mut self.states[id];
        for member in subset {
            let completion = &completions[member.completion_index];
            if member.item == completion.last_item && !state.rules.contains(&completion.rule) {
                state.is_final = true;
                state.rules.push(completion.rule);
                state.weight += self.store.features.rules[completion.rule].weight;
                self.last_items.entry(id).or_insert(completion.last_item);
            }
        }
        if !state.is_final {
            state
                .rules
                .push(completions[subset[0].completion_index].rule);
        }
    }

    /// Groups the successors of a subset by the label of the arc that leads to them.
    fn successors(
        &mut self,
        subset: &[NfaState],
        completions: &[CompletedItem],
    ) -> IndexMap<(Sym, BoundDaughter), Vec<NfaState>, FxBuildHasher> {
        let mut successors: IndexMap<_, Vec<NfaState>, FxBuildHasher> = IndexMap::default();
        for member in subset {
            let completion = &completions[member.completion_index];
            let first = completion
                .transitions
                .partition_point(|step| step.0 < member.item);
            let later_transitions = completion.transitions[first..].iter();
            for &(_, daughter, item) in later_transitions.take_while(|step| step.0 == member.item) {
                let mut next = NfaState {
                    item,
                    ..member.clone()
                };
                let rule = &self.store.features.rules[completion.rule];
                let bound_daughter = match (rule.overlap_class, &completion.bound_daughters) {
                    (Some(class), Some((daughters, _))) => {
                        let (_, dot) = self.numbering.items[item];
                        let mut term = daughters[dot as usize - 1].clone();
                        if let Some(term) = &mut term {
                            if let Some(cat) = daughter.cat().filter(|_| rule.compares_choices) {
                                let found = self.numbering.categories[cat];
                                *term = self.store.with_choices_narrowed(term, found);
                            }
                            term.renumber(&mut next.variables);
                        }
                        BoundDaughter::Overlapping(class, term)
                    }
                    _ => BoundDaughter::Rule(completion.rule),
                };
                successors
                    .entry((daughter, bound_daughter))
                    .or_default()
                    .push(next);
            }
        }
        successors
    }
}
