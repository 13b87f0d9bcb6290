//! The arithmetics that the kernel runs in, and the grammar's weights in each, with the unary rules
//! closed once.

use rustc_hash::FxHashMap;

use super::Tables;
use crate::grammar::{CatId, Cycle, Grammar, Groups, StateId};

/// No operation is fused or reordered, so every processor computes the same bits.
pub(super) trait Ring: Copy {
    const ZERO: f64;
    const ONE: f64;
    /// Whether values grow or shrink with the sentence, and must be rescaled.
    const SCALED: bool = false;

    fn add(self, a: f64, b: f64) -> f64;
    fn mul(self, a: f64, b: f64) -> f64;
}

#[derive(Clone, Copy)]
pub(super) struct Max;

impl Ring for Max {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        if a > b { a } else { b }
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        a + b
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sum;

impl Ring for Sum {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const SCALED: bool = true;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        a * b
    }
}

/// Whole numbers modulo a prime below 2^26, so that a product is exact in a float.
#[derive(Clone, Copy)]
pub(super) struct Modulo {
    prime: f64,
    inverse: f64,
}

impl Modulo {
    pub fn new(prime: u64) -> Self {
        Self {
            prime: prime as f64,
            inverse: 1.0 / prime as f64,
        }
    }
}

impl Ring for Modulo {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        let sum = a + b;
        sum - if sum >= self.prime { self.prime } else { 0.0 }
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        // Adding 2^52 and taking it away rounds to a whole number.
        const ROUND: f64 = (1u64 << 52) as f64;
        let product = a * b;
        let rest = product - (product * self.inverse + ROUND - ROUND) * self.prime;
        rest + if rest < 0.0 { self.prime } else { 0.0 }
    }
}

pub(super) fn primes() -> impl Iterator<Item = u64> {
    (3..1u64 << 26)
        .rev()
        .filter(|number| (2..=number.isqrt()).all(|divisor| number % divisor != 0))
}

/// More than the marks of all the countable cycles in one tree.
pub(super) const UNCOUNTABLE: f64 = 1e12;

/// What a constituent in this cycle adds to a tree's marks.
pub(super) fn cycle_mark(cycle: &Cycle) -> f64 {
    if cycle.countable { 1.0 } else { UNCOUNTABLE }
}

pub(super) struct Weights {
    /// For each final state.
    pub states: Vec<f64>,
    /// For each long rule, its pair and its weight.
    pub endings: Vec<(u32, f64)>,
    /// For each category, all that it can become by unary rules, itself included.
    pub closure: Groups<(u32, f64)>,
}

impl Weights {
    /// `within` gives, for a cycle, the weight of all chains from each member (the row) down to
    /// each.
    fn new<R: Ring>(
        grammar: &Grammar,
        tables: &Tables,
        ring: R,
        states: Vec<f64>,
        within: impl Fn(&Cycle, &[f64]) -> Vec<Vec<f64>>,
    ) -> Self {
        let mut rows: Vec<Vec<(u32, f64)>> = vec![Vec::new(); grammar.cat_count()];
        for members in &tables.unary_order {
            let chains = grammar
                .cycles
                .component(members[0])
                .map_or(vec![vec![R::ONE]], |cycle| within(cycle, &states));
            for (low, &cat) in members.iter().enumerate() {
                let mut row = std::collections::BTreeMap::new();
                let mut add = |cat: u32, weight: f64| {
                    _ = row
                        .entry(cat)
                        .and_modify(|sum| *sum = ring.add(*sum, weight))
                        .or_insert(weight)
                };
                for (&member, chain) in members.iter().zip(&chains) {
                    add(member.0, chain[low]);
                    for &(mother, state) in tables
                        .unary_over
                        .get(member.index())
                        .iter()
                        .filter(|rule| members.binary_search(&rule.0).is_err())
                    {
                        rows[mother].iter().for_each(|&(top, weight)| {
                            add(top, ring.mul(ring.mul(chain[low], states[state]), weight))
                        });
                    }
                }
                rows[cat] = row.into_iter().collect();
            }
        }
        let closure = Groups::new(
            rows.len(),
            rows.iter()
                .enumerate()
                .flat_map(|(cat, row)| row.iter().map(move |&entry| (cat, entry))),
        );
        let endings = tables
            .rules
            .iter()
            .zip(&tables.rule_pairs)
            .map(|(rule, &pair)| (pair, states[rule.state]))
            .collect();
        Self {
            states,
            endings,
            closure,
        }
    }

    pub fn best(grammar: &Grammar, tables: &Tables) -> Self {
        Self::new(
            grammar,
            tables,
            Max,
            grammar.automaton.scores.clone(),
            |cycle, weights| kleene(tables, cycle, weights, Max, |_| 0.0),
        )
    }

    pub fn inside(grammar: &Grammar, tables: &Tables) -> Option<Self> {
        let series = |loop_weight: f64| {
            if loop_weight < 1.0 - 1e-13 {
                1.0 / (1.0 - loop_weight)
            } else {
                f64::NAN
            }
        };
        let weights = Self::new(
            grammar,
            tables,
            Sum,
            grammar.automaton.weights.clone(),
            |cycle, weights| kleene(tables, cycle, weights, Sum, series),
        );
        grammar
            .cat_ids()
            .all(|cat| {
                weights
                    .closure
                    .get(cat.index())
                    .iter()
                    .all(|entry| entry.1.is_finite())
            })
            .then_some(weights)
    }

    /// Scores a tree by the cycles that its categories are in.
    pub fn marks(grammar: &Grammar, tables: &Tables) -> Self {
        let size = |cycle: &Cycle| cycle.members.len();
        Self::new(
            grammar,
            tables,
            Max,
            vec![0.0; grammar.automaton.states.len()],
            |cycle, _| vec![vec![cycle_mark(cycle); size(cycle)]; size(cycle)],
        )
    }

    /// Every rule weighs 1, and a chain inside a cycle repeats no category.
    pub fn counts<R: Ring>(
        grammar: &Grammar,
        tables: &Tables,
        ring: R,
        convert: impl Fn(u128) -> f64,
    ) -> Self {
        let paths = tables.simple_paths.get_or_init(|| simple_paths(grammar));
        Self::new(
            grammar,
            tables,
            ring,
            vec![1.0; grammar.automaton.states.len()],
            |cycle, _| {
                let row = |&top: &CatId| {
                    cycle
                        .members
                        .iter()
                        .map(|&low| convert(paths.get(&(top, low)).copied().unwrap_or(1)))
                        .collect()
                };
                cycle.members.iter().map(row).collect()
            },
        )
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
) -> Vec<Vec<f64>> {
    let size = cycle.members.len();
    let mut chains = vec![vec![R::ZERO; size]; size];
    for (low, cat) in cycle.members.iter().enumerate() {
        let inside = |&(mother, state): &(CatId, StateId)| {
            Some((cycle.members.binary_search(&mother).ok()?, state))
        };
        tables
            .unary_over
            .get(cat.index())
            .iter()
            .filter_map(inside)
            .for_each(|(top, state)| chains[top][low] = weights[state.index()]);
    }
    for via in 0..size {
        let (loops, onward) = (star(chains[via][via]), chains[via].clone());
        for row in &mut chains {
            let reach = ring.mul(row[via], loops);
            row.iter_mut()
                .zip(&onward)
                .for_each(|(sum, &rest)| *sum = ring.add(*sum, ring.mul(reach, rest)));
        }
    }
    chains
        .iter_mut()
        .enumerate()
        .for_each(|(at, row)| row[at] = ring.add(row[at], R::ONE));
    chains
}

/// For each two members of a countable cycle, the number of chains from one down to the other that
/// repeat nothing.
fn simple_paths(grammar: &Grammar) -> FxHashMap<(CatId, CatId), u128> {
    let cycles = &grammar.cycles;
    let mut paths = FxHashMap::default();
    for top in grammar.cat_ids() {
        let Some((cycle, bit)) = cycles.member_bit(top) else {
            continue;
        };
        let mut chains = FxHashMap::from_iter([((top, bit), 1u128)]);
        while !chains.is_empty() {
            for ((low, seen), number) in std::mem::take(&mut chains) {
                *paths.entry((top, low)).or_default() += number;
                for &next in cycles.unary.get(low.index()) {
                    if let Some((_, bit)) = cycles
                        .member_bit(next)
                        .filter(|&(same, bit)| same == cycle && seen & bit == 0)
                    {
                        *chains.entry((next, seen | bit)).or_default() += number;
                    }
                }
            }
        }
    }
    paths
}
