//! Unary and empty cycles: the categories that can dominate themselves over the same words.

use rustc_hash::FxHashSet;

use super::{Automaton, CatGraph, CatId, Empties, EmptyScores, Groups, StateId};

/// Counting through a component visits each category with each set of ancestors that it can have.
/// Past this many pairs (a little over 13 categories that all rewrite to each other) the count is
/// given as infinite.
const MOST_PAIRS: usize = 60_000;

/// Categories that can all dominate each other over the same words.
pub(crate) struct Cycle {
    pub members: Vec<CatId>,
    pub countable: bool,
}

pub(crate) struct Cycles {
    /// For each category, those that can be a daughter over all its words.
    pub unary: CatGraph,
    pub components: Vec<Cycle>,
    /// For each category in a cycle, its component and its place in it.
    seats: Vec<Option<(u32, u32)>>,
    /// Whether one daughter can cover all the words that a state has covered.
    pub one_daughter: Vec<bool>,
    /// Greater for a category than for any that can be its unary mother, cycles aside.
    pub depth: Vec<u32>,
}

impl Cycles {
    pub(super) fn new(automaton: &Automaton, empties: &Empties) -> Self {
        let firsts: Vec<(CatId, StateId)> = empties
            .entries(automaton)
            .flat_map(|state| automaton.cat_arcs(state))
            .collect();
        let edges = firsts.iter().filter(|&&(_, to)| empties.can_finish[to]);
        let mut edges: Vec<(usize, CatId)> = edges
            .map(|&(cat, to)| (automaton.states[to].lhs.index(), cat))
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let unary = Groups::new(automaton.cats, edges);

        let mut one_daughter = vec![false; automaton.states.len()];
        let mut pending: Vec<StateId> = firsts.iter().map(|&(_, to)| to).collect();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut one_daughter[state], true) && empties.any() {
                pending.extend(
                    automaton
                        .cat_arcs(state)
                        .filter(|&(cat, _)| empties.nullable[cat])
                        .map(|(_, to)| to),
                );
            }
        }

        let mut seats = vec![None; automaton.cats];
        let mut components = Vec::new();
        let (all, mut depth) = (unary.components(), vec![0; automaton.cats]);
        (0..)
            .zip(all.iter().rev())
            .for_each(|(own, members)| members.iter().for_each(|&cat| depth[cat] = own));
        for members in unary.only_cyclic(all) {
            (0..)
                .zip(&members)
                .for_each(|(seat, &cat)| seats[cat] = Some((components.len() as u32, seat)));
            components.push(Cycle {
                countable: is_countable(&unary, &members),
                members,
            });
        }
        Self {
            unary,
            components,
            seats,
            one_daughter,
            depth,
        }
    }

    #[inline]
    pub fn is_cyclic(&self, cat: CatId) -> bool {
        self.seats[cat].is_some()
    }

    pub fn component(&self, cat: CatId) -> Option<&Cycle> {
        self.seats[cat].map(|(component, _)| &self.components[component as usize])
    }

    /// For a category in a countable cycle, its component and its bit in a set of that component's
    /// members.
    #[inline]
    pub fn seat(&self, cat: CatId) -> Option<(u32, u64)> {
        let seat =
            self.seats[cat].filter(|&(component, _)| self.components[component as usize].countable);
        seat.map(|(component, seat)| (component, 1 << seat))
    }

    /// A category on a cycle whose weights multiply to more than 1, by Bellman and Ford's
    /// relaxation.
    pub(super) fn heavy(&self, automaton: &Automaton, empties: &Empties) -> Option<CatId> {
        if automaton.scores.iter().all(|&score| score <= 0.0) {
            return None;
        }
        let empty = EmptyScores::new(automaton, empties);
        if empty.diverges.is_some() {
            return empty.diverges;
        }
        // Nodes are states, and a start state stands for its finished category.
        let mut edges: Vec<(StateId, StateId, f64)> = Vec::new();
        for from in automaton.state_ids() {
            let state = &automaton.states[from];
            let cyclic = self.is_cyclic(state.lhs);
            if cyclic && state.is_final && self.one_daughter[from] {
                edges.push((from, Automaton::start(state.lhs), automaton.scores[from]));
            }
            for (cat, to) in automaton.cat_arcs(from) {
                edges.extend(cyclic.then_some((Automaton::start(cat), to, empty.states[from])));
                // A * over a nullable category is a cycle too.
                edges.extend((!automaton.is_start(from)).then_some((from, to, empty.cats[cat])));
            }
        }
        edges.retain(|edge| edge.2.is_finite());
        let mut best = vec![0.0; automaton.states.len()];
        let mut came_from: Vec<StateId> = automaton.state_ids().collect();
        let mut changed = None;
        for _ in 0..=edges.len() {
            changed = None;
            for &(from, to, score) in &edges {
                if best[from] + score > best[to] {
                    (best[to], came_from[to], changed) = (best[from] + score, from, Some(to));
                }
            }
            changed?;
        }
        let on_cycle = (0..edges.len()).fold(changed?, |state, _| came_from[state]);
        Some(automaton.states[on_cycle].lhs)
    }
}

fn is_countable(unary: &CatGraph, members: &[CatId]) -> bool {
    if members.len() > 64 {
        return false;
    }
    let mut seen = FxHashSet::default();
    let mut pending: Vec<(usize, u64)> = (0..members.len()).map(|seat| (seat, 1 << seat)).collect();
    while let Some((seat, path)) = pending.pop() {
        for next in unary
            .get(members[seat].index())
            .iter()
            .filter_map(|cat| members.binary_search(cat).ok())
        {
            if path & 1 << next == 0 && seen.insert((next, path)) {
                pending.push((next, path | 1 << next));
            }
        }
        if seen.len() > MOST_PAIRS {
            return false;
        }
    }
    true
}
