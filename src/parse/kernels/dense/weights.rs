//! The grammar's weights for each question that the kernel answers.
//!
//! The unary rules are closed once, here, so the kernel never meets a cycle. What a cycle means
//! depends on the question: its best chain, the sum of a series, or the chains that repeat nothing.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::cycle_contexts::Contexts;
use super::semirings::{Max, Modulo, Ring, Sum};
use super::tables::Tables;
use crate::grammar::{CatId, Cycle, Grammar, Groups};

/// More than the marks of all the countable cycles in one tree.
pub(super) const UNCOUNTABLE: f64 = 1e12;

/// What a constituent in this cycle adds to a tree's marks.
pub(super) fn cycle_mark(cycle: &Cycle) -> f64 {
    if cycle.countable { 1.0 } else { UNCOUNTABLE }
}

/// A long rule, as the kernel meets it at the end of its tail.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    /// An index into `Tables::pairs`.
    pub pair: u32,
    pub weight: f64,
}

/// All the chains of unary rules from some category up to `top`.
#[derive(Clone, Copy)]
pub(super) struct Chains {
    pub top: u32,
    pub weight: f64,
}

/// For the members of a cycle, the weight of all chains from each (the row) down to each.
type Matrix = Vec<Vec<f64>>;

/// By a chain's top and bottom.
type ChainCounts = FxHashMap<(CatId, CatId), u128>;

pub(in crate::parse) struct Weights {
    /// For each final state.
    pub(super) states: Vec<f64>,
    /// For each long rule.
    pub(super) endings: Vec<Ending>,
    /// For each category, all that it can become by unary rules, itself included.
    pub(super) closure: Groups<Chains>,
}

/// A grammar's tables, and its weights for each question, made when that is first asked.
pub(in crate::parse) struct WeightedTables {
    pub(super) tables: Tables,
    best: OnceLock<Weights>,
    counts: OnceLock<Weights>,
    marks: OnceLock<Weights>,
    inside: OnceLock<Option<Weights>>,
    simple_chains: OnceLock<ChainCounts>,
    contexts: OnceLock<Contexts>,
}

impl WeightedTables {
    /// `None` for a grammar that the kernel does not take.
    pub(super) fn new(grammar: &Grammar) -> Option<Self> {
        Some(Self {
            tables: Tables::new(grammar)?,
            best: OnceLock::new(),
            counts: OnceLock::new(),
            marks: OnceLock::new(),
            inside: OnceLock::new(),
            simple_chains: OnceLock::new(),
            contexts: OnceLock::new(),
        })
    }

    /// For the score of the best tree, in [`Max`].
    pub(super) fn best(&self, grammar: &Grammar) -> &Weights {
        self.best.get_or_init(|| {
            let scores = &grammar.automaton.scores;
            // No loop improves a score.
            let within = |cycle: &Cycle| kleene(&self.tables, cycle, scores, Max, |_| Max::ONE);
            Weights::new(grammar, &self.tables, Max, scores.clone(), within)
        })
    }

    /// For the inside probability, in [`Sum`]. `None` if a cycle makes some sum diverge.
    pub(super) fn inside(&self, grammar: &Grammar) -> Option<&Weights> {
        let weights = self
            .inside
            .get_or_init(|| self.with(grammar, &grammar.automaton.weights));
        weights.as_ref()
    }

    /// The same, with other weights for the final states than the grammar's.
    pub fn with(&self, grammar: &Grammar, states: &[f64]) -> Option<Weights> {
        let within = |cycle: &Cycle| kleene(&self.tables, cycle, states, Sum, geometric_series);
        let weights = Weights::new(grammar, &self.tables, Sum, states.to_vec(), within);
        for cat in grammar.cat_ids() {
            let above = weights.closure.get(cat.index());
            if above.iter().any(|chains| !chains.weight.is_finite()) {
                return None;
            }
        }
        Some(weights)
    }

    pub(super) fn contexts(&self, grammar: &Grammar) -> &Contexts {
        self.contexts
            .get_or_init(|| Contexts::new(grammar, &self.tables))
    }

    /// For finding the worst cycle in any tree, in [`Max`]: a tree scores its [`cycle_mark`]s.
    pub(super) fn marks(&self, grammar: &Grammar) -> &Weights {
        self.marks.get_or_init(|| {
            let states = vec![Max::ONE; grammar.automaton.states.len()];
            Weights::new(grammar, &self.tables, Max, states, |cycle| {
                let size = cycle.members.len();
                vec![vec![cycle_mark(cycle); size]; size]
            })
        })
    }

    /// For the number of trees, in [`Sum`].
    pub(super) fn counts(&self, grammar: &Grammar) -> &Weights {
        self.counts
            .get_or_init(|| self.counts_in(grammar, Sum, |chains| chains as f64))
    }

    /// For the number of trees, in the [`Modulo`] of this prime.
    pub(super) fn counts_modulo(&self, grammar: &Grammar, prime: u64) -> Weights {
        let reduce = |chains| (chains % u128::from(prime)) as f64;
        self.counts_in(grammar, Modulo::new(prime), reduce)
    }

    /// Every rule weighs 1, and a chain inside a cycle repeats no category.
    fn counts_in<R: Ring>(
        &self,
        grammar: &Grammar,
        ring: R,
        to_ring: impl Fn(u128) -> f64,
    ) -> Weights {
        let counts = self
            .simple_chains
            .get_or_init(|| count_simple_chains(grammar));
        let states = vec![R::ONE; grammar.automaton.states.len()];
        Weights::new(grammar, &self.tables, ring, states, |cycle| {
            let mut matrix = Matrix::new();
            for &top in &cycle.members {
                // An uncountable cycle has no counts, and is in no tree that is counted.
                let count = |&low| counts.get(&(top, low)).copied().unwrap_or(1);
                matrix.push(cycle.members.iter().map(count).map(&to_ring).collect());
            }
            matrix
        })
    }
}

impl Weights {
    fn new<R: Ring>(
        grammar: &Grammar,
        tables: &Tables,
        ring: R,
        states: Vec<f64>,
        within: impl Fn(&Cycle) -> Matrix,
    ) -> Self {
        let mut endings = Vec::with_capacity(tables.rules.len());
        for (rule, &pair) in tables.rules.iter().zip(&tables.rule_pairs) {
            let weight = states[rule.state];
            endings.push(Ending { pair, weight });
        }
        Self {
            closure: unary_closure(grammar, tables, ring, &states, within),
            states,
            endings,
        }
    }
}

/// A chain from a category goes up to a member of its own component, and may leave from there by a
/// rule. Mothers come first, so the rest of the way is known by then.
fn unary_closure<R: Ring>(
    grammar: &Grammar,
    tables: &Tables,
    ring: R,
    weights: &[f64],
    within: impl Fn(&Cycle) -> Matrix,
) -> Groups<Chains> {
    let mut above: Vec<Vec<Chains>> = vec![Vec::new(); grammar.cat_count()];
    for members in &tables.unary_order {
        let inner = match grammar.cycles.component(members[0]) {
            Some(cycle) => within(cycle),
            None => vec![vec![R::ONE]],
        };
        for (low, &cat) in members.iter().enumerate() {
            let mut sums = BTreeMap::new();
            for (&member, down_from_member) in members.iter().zip(&inner) {
                let to_member = down_from_member[low];
                add_to(ring, &mut sums, member.0, to_member);
                for &(mother, state) in tables.unary_over.get(member.index()) {
                    if members.binary_search(&mother).is_ok() {
                        continue;
                    }
                    let to_mother = ring.mul(to_member, weights[state]);
                    for rest in &above[mother] {
                        add_to(ring, &mut sums, rest.top, ring.mul(to_mother, rest.weight));
                    }
                }
            }
            above[cat] = sums
                .into_iter()
                .map(|(top, weight)| Chains { top, weight })
                .collect();
        }
    }
    let by_cat = above.iter().enumerate();
    let entries = by_cat.flat_map(|(cat, row)| row.iter().map(move |&chains| (cat, chains)));
    Groups::new(above.len(), entries)
}

fn add_to<R: Ring>(ring: R, sums: &mut BTreeMap<u32, f64>, top: u32, weight: f64) {
    sums.entry(top)
        .and_modify(|sum| *sum = ring.add(*sum, weight))
        .or_insert(weight);
}

/// `1 + ratio + ratio² + …`, or NaN if that diverges.
fn geometric_series(ratio: f64) -> f64 {
    if ratio < 1.0 - 1e-13 {
        1.0 / (1.0 - ratio)
    } else {
        f64::NAN
    }
}

/// The Floyd-Warshall-Kleene closure of a cycle's unary rules. `star` sums any number of trips
/// round a loop.
fn kleene<R: Ring>(
    tables: &Tables,
    cycle: &Cycle,
    weights: &[f64],
    ring: R,
    star: impl Fn(f64) -> f64,
) -> Matrix {
    let size = cycle.members.len();
    let mut chains = vec![vec![R::ZERO; size]; size];
    for (low, cat) in cycle.members.iter().enumerate() {
        for &(mother, state) in tables.unary_over.get(cat.index()) {
            if let Ok(top) = cycle.members.binary_search(&mother) {
                chains[top][low] = weights[state];
            }
        }
    }
    for via in 0..size {
        let loops = star(chains[via][via]);
        let onward = chains[via].clone();
        for row in &mut chains {
            let reach = ring.mul(row[via], loops);
            for (sum, &rest) in row.iter_mut().zip(&onward) {
                *sum = ring.add(*sum, ring.mul(reach, rest));
            }
        }
    }
    // The empty chain.
    for (at, row) in chains.iter_mut().enumerate() {
        row[at] = ring.add(row[at], R::ONE);
    }
    chains
}

/// For each two members of a countable cycle, the number of chains from one down to the other that
/// repeat nothing.
fn count_simple_chains(grammar: &Grammar) -> ChainCounts {
    let cycles = &grammar.cycles;
    let mut counts = ChainCounts::default();
    for top in grammar.cat_ids() {
        let Some((cycle, bit)) = cycles.member_bit(top) else {
            continue;
        };
        // The chains of one length, by their lowest category and the set of those that they pass.
        let mut chains = FxHashMap::from_iter([((top, bit), 1u128)]);
        while !chains.is_empty() {
            let mut longer = FxHashMap::default();
            for ((low, seen), number) in chains {
                *counts.entry((top, low)).or_default() += number;
                for &next in cycles.unary.get(low.index()) {
                    if let Some((next_cycle, bit)) = cycles.member_bit(next)
                        && next_cycle == cycle
                        && seen & bit == 0
                    {
                        *longer.entry((next, seen | bit)).or_default() += number;
                    }
                }
            }
            chains = longer;
        }
    }
    counts
}
