//! Finds unary and empty cycles, in which a category can dominate itself over the same words.
//!
//! `B` is a *unary daughter* of `A` if some rule for `A` consists of `B` and otherwise only of
//! nullable categories. The cycles are the strongly connected components of that relation. Parse
//! counts exclude trees that go round a cycle. To exclude them, the counter tracks a node's
//! ancestors within the component as a bit set.
//!
//! The *automaton* is the finite automaton over the rules' right-hand sides, whose states act as
//! dotted rules. A *score* is a log weight.

use rustc_hash::FxHashSet;

use crate::grammar::{Automaton, CatGraph, CatId, EmptyScores, Groups, Nullability, StateId};

/// Counting visits each member of a component once for each set of ancestors that the member can
/// have. If a component has more such pairs than this, the count is reported as infinite. The limit
/// is slightly more than is needed for 13 categories that all rewrite to each other.
const MAX_ANCESTOR_SETS: usize = 60_000;

/// Categories that can all dominate each other over the same words.
pub(crate) struct Cycle {
    /// The categories, sorted by id.
    pub members: Vec<CatId>,
    /// Whether the component is small enough to count the trees that do not go round a cycle.
    pub is_countable: bool,
}

/// The position of a category in [`Cycles::components`].
#[derive(Clone, Copy)]
struct Membership {
    component: u32,
    /// The category's index among the component's members.
    member: u32,
}

pub(crate) struct Cycles {
    /// By category: its unary daughters.
    pub unary: CatGraph,
    pub components: Vec<Cycle>,
    /// By category: the cycle that contains it, if there is one.
    memberships: Vec<Option<Membership>>,
    /// By automaton state: whether a single daughter can cover all the words before the dot, with
    /// the other daughters empty.
    pub single_daughter_can_span: Vec<bool>,
    /// By category: its rank in a topological order of `unary`. A unary daughter has a greater
    /// depth than its mother, unless both are in the same cycle.
    pub depth: Vec<u32>,
}

impl Cycles {
    pub(in crate::grammar) fn new(automaton: &Automaton, nullability: &Nullability) -> Self {
        let first_arcs: Vec<(CatId, StateId)> = nullability
            .zero_width_states(automaton)
            .flat_map(|state| automaton.cat_arcs(state))
            .collect();
        let mut edges: Vec<(usize, CatId)> = Vec::new();
        for &(cat, to) in &first_arcs {
            if nullability.has_nullable_suffix[to] {
                edges.push((automaton.states[to].lhs.index(), cat));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let unary = Groups::new(automaton.cat_count, edges);

        let mut single_daughter_can_span = vec![false; automaton.states.len()];
        let mut pending: Vec<StateId> = first_arcs.iter().map(|&(_, to)| to).collect();
        while let Some(state) = pending.pop() {
            if single_daughter_can_span[state] {
                continue;
            }
            single_daughter_can_span[state] = true;
            if nullability.has_nullable_cats() {
                for (cat, to) in automaton.cat_arcs(state) {
                    if nullability.nullable[cat] {
                        pending.push(to);
                    }
                }
            }
        }

        let strong_components = unary.components();
        let mut depth = vec![0; automaton.cat_count];
        for (rank, members) in strong_components.iter().rev().enumerate() {
            for &cat in members {
                depth[cat] = rank as u32;
            }
        }

        let mut memberships = vec![None; automaton.cat_count];
        let mut components = Vec::new();
        for members in unary.retain_cyclic(strong_components) {
            for (member, &cat) in members.iter().enumerate() {
                memberships[cat] = Some(Membership {
                    component: components.len() as u32,
                    member: member as u32,
                });
            }
            components.push(Cycle {
                is_countable: is_countable(&unary, &members),
                members,
            });
        }
        Self {
            unary,
            components,
            memberships,
            single_daughter_can_span,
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

    /// For a category in a countable cycle, returns the index of its component and its bit in a set
    /// of that component's members.
    #[inline]
    pub fn member_bit(&self, cat: CatId) -> Option<(u32, u64)> {
        let Membership { component, member } = self.memberships[cat]?;
        if self.components[component as usize].is_countable {
            Some((component, 1 << member))
        } else {
            None
        }
    }

    /// Returns a category on a cycle whose weights multiply to more than 1, if there is one. Such a
    /// cycle has a positive score (log weight), which the Bellman–Ford algorithm detects.
    pub(in crate::grammar) fn find_divergent_cycle(
        &self,
        automaton: &Automaton,
        nullability: &Nullability,
    ) -> Option<CatId> {
        if automaton.scores.iter().all(|&score| score <= 0.0) {
            return None;
        }
        let empty_scores = EmptyScores::new(automaton, nullability);
        if empty_scores.divergent_cat.is_some() {
            return empty_scores.divergent_cat;
        }
        let edges = self.zero_width_edges(automaton, &empty_scores);
        let mut best_scores = vec![0.0; automaton.states.len()];
        let mut came_from: Vec<StateId> = automaton.state_ids().collect();
        let mut improved_state = None;
        for _ in 0..=edges.len() {
            improved_state = None;
            for &ScoredEdge { from, to, score } in &edges {
                if best_scores[from] + score > best_scores[to] {
                    best_scores[to] = best_scores[from] + score;
                    came_from[to] = from;
                    improved_state = Some(to);
                }
            }
            if improved_state.is_none() {
                break;
            }
        }
        // A score that is still rising is fed by a positive cycle. Following enough back pointers
        // must end on that cycle.
        let mut state = improved_state?;
        for _ in 0..edges.len() {
            state = came_from[state];
        }
        Some(automaton.states[state].lhs)
    }

    /// Returns the parsing steps that consume no word, as a graph over automaton states. In this
    /// graph a start state represents the completed category.
    fn zero_width_edges(
        &self,
        automaton: &Automaton,
        empty_scores: &EmptyScores,
    ) -> Vec<ScoredEdge> {
        let mut edges = Vec::new();
        let mut add = |from: StateId, to: StateId, score: f64| {
            if score.is_finite() {
                edges.push(ScoredEdge { from, to, score });
            }
        };
        for from in automaton.state_ids() {
            let state = &automaton.states[from];
            let is_in_cycle = self.is_cyclic(state.lhs);
            if is_in_cycle && state.is_final && self.single_daughter_can_span[from] {
                add(from, Automaton::start(state.lhs), automaton.scores[from]);
            }
            for (cat, to) in automaton.cat_arcs(from) {
                if is_in_cycle {
                    add(Automaton::start(cat), to, empty_scores.states[from]);
                }
                // A * over a nullable category is a cycle too.
                if !automaton.is_start(from) {
                    add(from, to, empty_scores.cats[cat]);
                }
            }
        }
        edges
    }
}

struct ScoredEdge {
    from: StateId,
    to: StateId,
    score: f64,
}

/// Returns whether a component has at most 64 members and at most `MAX_ANCESTOR_SETS` pairs of a
/// member and a set of ancestors.
fn is_countable(unary: &CatGraph, members: &[CatId]) -> bool {
    // A set of ancestors is stored as the bits of a `u64`.
    if members.len() > 64 {
        return false;
    }
    let mut seen = FxHashSet::default();
    // Each entry is a member and the set of members on the path down to it, itself included.
    let mut pending: Vec<(usize, u64)> = (0..members.len()).map(|at| (at, 1 << at)).collect();
    while let Some((member, ancestors)) = pending.pop() {
        for daughter in unary.get(members[member].index()) {
            if let Ok(next) = members.binary_search(daughter)
                && ancestors & (1 << next) == 0
                && seen.insert((next, ancestors))
            {
                pending.push((next, ancestors | (1 << next)));
            }
        }
        if seen.len() > MAX_ANCESTOR_SETS {
            return false;
        }
    }
    true
}
