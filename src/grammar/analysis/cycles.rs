//! Unary and empty cycles: the categories that can dominate themselves over the same words.
//!
//! `A` has `B` as a unary daughter if some rule for `A` is `B` with only nullable categories around
//! it. The cycles are the strongly connected components of that relation. Counts leave out trees
//! that go round one, for which a set of ancestors is kept as a bit for each member.

use rustc_hash::FxHashSet;

use crate::grammar::{Automaton, CatGraph, CatId, Empties, EmptyScores, Groups, StateId};

/// Counting through a component visits each category with each set of ancestors that it can have.
/// Past this many pairs (a little over 13 categories that all rewrite to each other) the count is
/// given as infinite.
const MOST_PAIRS: usize = 60_000;

/// Categories that can all dominate each other over the same words.
pub(crate) struct Cycle {
    pub members: Vec<CatId>,
    pub countable: bool,
}

/// Where a category is in [`Cycles::components`].
#[derive(Clone, Copy)]
struct Membership {
    component: u32,
    /// Its index among the component's members.
    member: u32,
}

pub(crate) struct Cycles {
    /// For each category, those that can be a daughter over all its words.
    pub unary: CatGraph,
    pub components: Vec<Cycle>,
    /// For each category, if it is in a cycle.
    memberships: Vec<Option<Membership>>,
    /// Whether one daughter can cover all the words that a state has covered.
    pub one_daughter: Vec<bool>,
    /// Greater for a category than for any that can be its unary mother, cycles aside.
    pub depth: Vec<u32>,
}

impl Cycles {
    pub(in crate::grammar) fn new(automaton: &Automaton, empties: &Empties) -> Self {
        let firsts: Vec<(CatId, StateId)> = empties
            .entries(automaton)
            .flat_map(|state| automaton.cat_arcs(state))
            .collect();
        let mut edges: Vec<(usize, CatId)> = Vec::new();
        for &(cat, to) in &firsts {
            if empties.can_finish[to] {
                edges.push((automaton.states[to].lhs.index(), cat));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let unary = Groups::new(automaton.cats, edges);

        let mut one_daughter = vec![false; automaton.states.len()];
        let mut pending: Vec<StateId> = firsts.iter().map(|&(_, to)| to).collect();
        while let Some(state) = pending.pop() {
            if one_daughter[state] {
                continue;
            }
            one_daughter[state] = true;
            if empties.any() {
                for (cat, to) in automaton.cat_arcs(state) {
                    if empties.nullable[cat] {
                        pending.push(to);
                    }
                }
            }
        }

        let all_components = unary.components();
        let mut depth = vec![0; automaton.cats];
        for (rank, members) in all_components.iter().rev().enumerate() {
            for &cat in members {
                depth[cat] = rank as u32;
            }
        }

        let mut memberships = vec![None; automaton.cats];
        let mut components = Vec::new();
        for members in unary.only_cyclic(all_components) {
            for (member, &cat) in members.iter().enumerate() {
                memberships[cat] = Some(Membership {
                    component: components.len() as u32,
                    member: member as u32,
                });
            }
            components.push(Cycle {
                countable: is_countable(&unary, &members),
                members,
            });
        }
        Self {
            unary,
            components,
            memberships,
            one_daughter,
            depth,
        }
    }

    #[inline]
    pub fn is_cyclic(&self, cat: CatId) -> bool {
        self.memberships[cat].is_some()
    }

    pub fn component(&self, cat: CatId) -> Option<&Cycle> {
        Some(&self.components[self.memberships[cat]?.component as usize])
    }

    /// For a category in a countable cycle, its component and its bit in a set of that component's
    /// members.
    #[inline]
    pub fn member_bit(&self, cat: CatId) -> Option<(u32, u64)> {
        let Membership { component, member } = self.memberships[cat]?;
        if self.components[component as usize].countable {
            Some((component, 1 << member))
        } else {
            None
        }
    }

    /// A category on a cycle whose weights multiply to more than 1, by Bellman and Ford's
    /// relaxation.
    pub(in crate::grammar) fn heavy(
        &self,
        automaton: &Automaton,
        empties: &Empties,
    ) -> Option<CatId> {
        if automaton.scores.iter().all(|&score| score <= 0.0) {
            return None;
        }
        let empty = EmptyScores::new(automaton, empties);
        if empty.diverges.is_some() {
            return empty.diverges;
        }
        let edges = self.wordless_edges(automaton, &empty);
        let mut best = vec![0.0; automaton.states.len()];
        let mut came_from: Vec<StateId> = automaton.state_ids().collect();
        let mut raised = None;
        for _ in 0..=edges.len() {
            raised = None;
            for &Edge { from, to, score } in &edges {
                if best[from] + score > best[to] {
                    best[to] = best[from] + score;
                    came_from[to] = from;
                    raised = Some(to);
                }
            }
            if raised.is_none() {
                break;
            }
        }
        // A score that still rises is fed by a cycle, and going back far enough ends on that cycle.
        let mut state = raised?;
        for _ in 0..edges.len() {
            state = came_from[state];
        }
        Some(automaton.states[state].lhs)
    }

    /// The steps that add no word. A start state stands for its finished category.
    fn wordless_edges(&self, automaton: &Automaton, empty: &EmptyScores) -> Vec<Edge> {
        let mut edges = Vec::new();
        let mut add = |from: StateId, to: StateId, score: f64| {
            if score.is_finite() {
                edges.push(Edge { from, to, score });
            }
        };
        for from in automaton.state_ids() {
            let state = &automaton.states[from];
            let cyclic = self.is_cyclic(state.lhs);
            if cyclic && state.is_final && self.one_daughter[from] {
                add(from, Automaton::start(state.lhs), automaton.scores[from]);
            }
            for (cat, to) in automaton.cat_arcs(from) {
                if cyclic {
                    add(Automaton::start(cat), to, empty.states[from]);
                }
                // A * over a nullable category is a cycle too.
                if !automaton.is_start(from) {
                    add(from, to, empty.cats[cat]);
                }
            }
        }
        edges
    }
}

struct Edge {
    from: StateId,
    to: StateId,
    score: f64,
}

fn is_countable(unary: &CatGraph, members: &[CatId]) -> bool {
    if members.len() > 64 {
        return false;
    }
    let mut seen = FxHashSet::default();
    // A member, and the set of those on the path down to it.
    let mut pending: Vec<(usize, u64)> = (0..members.len()).map(|at| (at, 1 << at)).collect();
    while let Some((member, path)) = pending.pop() {
        for daughter in unary.get(members[member].index()) {
            if let Ok(next) = members.binary_search(daughter)
                && path & (1 << next) == 0
                && seen.insert((next, path))
            {
                pending.push((next, path | (1 << next)));
            }
        }
        if seen.len() > MOST_PAIRS {
            return false;
        }
    }
    true
}
