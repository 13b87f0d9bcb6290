//! The rule weights for each quantity that the dense kernel computes: best scores, inside
//! probabilities, tree counts and the presence of cycles.
//!
//! The transitive closure of the unary rules is precomputed here, so the kernel never encounters a
//! cycle. The weight of a cycle depends on the quantity. It is the best chain for scores, the sum
//! of a geometric series for probabilities, and the number of chains that repeat no category for
//! counts. A cycle is *countable* if it is small enough to enumerate those chains.
//!
//! A *long rule* has two or more daughters, and its *tail* is every daughter but the first. A rule
//! is identified by its final state in the grammar's automaton.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::cycle_contexts::CycleContexts;
use super::semirings::{FloatSemiring, MaxPlus, Modulo, SumProduct};
use super::tables::KernelTables;
use crate::grammar::{CatId, Cycle, Grammar, Groups};

/// The score of an uncountable cycle. It exceeds the summed scores of all the countable cycles in
/// any tree.
pub(super) const UNCOUNTABLE: f64 = 1e12;

/// Returns the amount that a constituent in this cycle adds to a tree's cycle score.
pub(super) fn cycle_score(cycle: &Cycle) -> f64 {
    if cycle.is_countable { 1.0 } else { UNCOUNTABLE }
}

/// The data of a long rule that the kernel needs when it reaches the end of the rule's tail.
#[derive(Clone, Copy)]
pub(super) struct LongRuleWeight {
    /// The index in the tables' `pairs` of the rule's first daughter and mother.
    pub pair: u32,
    pub weight: f64,
}

/// The combined weight of all the chains of unary rules from `top` down to some category.
#[derive(Clone, Copy)]
pub(super) struct UnaryChains {
    /// The category at the top of the chains, as its symbol number.
    pub top: u32,
    pub weight: f64,
}

/// For the members of a cycle, entry `[i][j]` is the combined weight of the chains from member `i`
/// down to member `j`.
type Matrix = Vec<Vec<f64>>;

/// The number of chains that repeat no category, keyed by the top and bottom categories.
type ChainCounts = FxHashMap<(CatId, CatId), u128>;

/// The weights of a grammar's rules in one semiring.
pub(in crate::parse) struct KernelWeights {
    /// The weight of each rule, indexed by its final state.
    pub(super) by_final_state: Vec<f64>,
    /// The weight of each long rule, in the order of the tables' `rules`.
    pub(super) long_rules: Vec<LongRuleWeight>,
    /// For each category, every category that derives it by unary rules, including the category
    /// itself.
    pub(super) closure: Groups<UnaryChains>,
}

/// A grammar's tables, with its weights for each quantity. Each set of weights is built on first
/// use.
pub(in crate::parse) struct WeightedTables {
    pub(super) tables: KernelTables,
    best_scores: OnceLock<KernelWeights>,
    counts: OnceLock<KernelWeights>,
    cycle_scores: OnceLock<KernelWeights>,
    inside: OnceLock<Option<KernelWeights>>,
    simple_chains: OnceLock<ChainCounts>,
    contexts: OnceLock<CycleContexts>,
}

impl WeightedTables {
    /// Returns `None` if the kernel does not support the grammar.
    pub(super) fn new(grammar: &Grammar) -> Option<Self> {
        Some(Self {
            tables: KernelTables::new(grammar)?,
            best_scores: OnceLock::new(),
            counts: OnceLock::new(),
            cycle_scores: OnceLock::new(),
            inside: OnceLock::new(),
            simple_chains: OnceLock::new(),
            contexts: OnceLock::new(),
        })
    }

    /// Returns the weights for the score of the best tree, in the max-plus semiring.
    pub(super) fn best_scores(&self, grammar: &Grammar) -> &KernelWeights {
        self.best_scores.get_or_init(|| {
            let scores = &grammar.automaton.scores;
            // Going round a loop never improves a score.
            let cycle_closure = |cycle: &Cycle| {
                kleene_closure(&self.tables, cycle, scores, MaxPlus, |_| MaxPlus::ONE)
            };
            KernelWeights::new(
                grammar,
                &self.tables,
                MaxPlus,
                scores.clone(),
                cycle_closure,
            )
        })
    }

    /// Returns the weights for the inside probability, in the sum semiring. Returns `None` if a
    /// cycle makes a sum diverge.
    pub(super) fn inside(&self, grammar: &Grammar) -> Option<&KernelWeights> {
        let weights = self
            .inside
            .get_or_init(|| self.inside_weights_from(grammar, &grammar.automaton.weights));
        weights.as_ref()
    }

    /// Builds inside weights from the given weight of each final state. Returns `None` if a cycle
    /// makes a sum diverge.
    pub fn inside_weights_from(&self, grammar: &Grammar, states: &[f64]) -> Option<KernelWeights> {
        let cycle_closure = |cycle: &Cycle| {
            kleene_closure(&self.tables, cycle, states, SumProduct, geometric_series)
        };
        let weights = KernelWeights::new(
            grammar,
            &self.tables,
            SumProduct,
            states.to_vec(),
            cycle_closure,
        );
        for cat in grammar.cat_ids() {
            let above = weights.closure.get(cat.index());
            if above.iter().any(|chains| !chains.weight.is_finite()) {
                return None;
            }
        }
        Some(weights)
    }

    pub(super) fn contexts(&self, grammar: &Grammar) -> &CycleContexts {
        self.contexts
            .get_or_init(|| CycleContexts::new(grammar, &self.tables))
    }

    /// Returns the weights for finding the worst kind of cycle in any tree, in the max-plus
    /// semiring. A tree's score is the sum of `cycle_score` over its uses of cycles.
    pub(super) fn cycle_scores(&self, grammar: &Grammar) -> &KernelWeights {
        self.cycle_scores.get_or_init(|| {
            let states = vec![MaxPlus::ONE; grammar.automaton.states.len()];
            KernelWeights::new(grammar, &self.tables, MaxPlus, states, |cycle| {
                let size = cycle.members.len();
                vec![vec![cycle_score(cycle); size]; size]
            })
        })
    }

    /// Returns the weights for the number of trees, in the sum semiring.
    pub(super) fn counts(&self, grammar: &Grammar) -> &KernelWeights {
        self.counts
            .get_or_init(|| self.counts_in(grammar, SumProduct, |chains| chains as f64))
    }

    /// Builds the weights for the number of trees modulo `prime`.
    pub(super) fn counts_modulo(&self, grammar: &Grammar, prime: u64) -> KernelWeights {
        let reduce = |chains| (chains % u128::from(prime)) as f64;
        self.counts_in(grammar, Modulo::new(prime), reduce)
    }

    /// Builds weights for counting. Every rule has the weight 1, and a chain within a cycle may not
    /// repeat a category.
    fn counts_in<R: FloatSemiring>(
        &self,
        grammar: &Grammar,
        semiring: R,
        to_semiring: impl Fn(u128) -> f64,
    ) -> KernelWeights {
        let counts = self
            .simple_chains
            .get_or_init(|| count_simple_chains(grammar));
        let states = vec![R::ONE; grammar.automaton.states.len()];
        KernelWeights::new(grammar, &self.tables, semiring, states, |cycle| {
            let mut matrix = Matrix::new();
            for &top in &cycle.members {
                // An uncountable cycle has no chain counts. Any value works, because the kernel
                // does not report counts for trees that use such a cycle.
                let count = |&bottom| counts.get(&(top, bottom)).copied().unwrap_or(1);
                matrix.push(cycle.members.iter().map(count).map(&to_semiring).collect());
            }
            matrix
        })
    }
}

impl KernelWeights {
    /// `cycle_closure` returns the weights of the chains between the members of one cycle.
    fn new<R: FloatSemiring>(
        grammar: &Grammar,
        tables: &KernelTables,
        semiring: R,
        states: Vec<f64>,
        cycle_closure: impl Fn(&Cycle) -> Matrix,
    ) -> Self {
        let mut long_rules = Vec::with_capacity(tables.rules.len());
        for (rule, &pair) in tables.rules.iter().zip(&tables.rule_pairs) {
            let weight = states[rule.state];
            long_rules.push(LongRuleWeight { pair, weight });
        }
        Self {
            closure: unary_closure(grammar, tables, semiring, &states, cycle_closure),
            by_final_state: states,
            long_rules,
        }
    }
}

/// Computes, for each category, the weight of the unary chains from each of its ancestors. Going
/// upwards, a chain first reaches a member of the category's own strongly connected component, and
/// may then leave the component by a rule. The components are processed with mothers first, so the
/// rest of the chain is already known.
fn unary_closure<R: FloatSemiring>(
    grammar: &Grammar,
    tables: &KernelTables,
    semiring: R,
    weights: &[f64],
    cycle_closure: impl Fn(&Cycle) -> Matrix,
) -> Groups<UnaryChains> {
    let mut above: Vec<Vec<UnaryChains>> = vec![Vec::new(); grammar.cat_count()];
    for members in &tables.unary_components {
        let within_component = match grammar.cycles.component(members[0]) {
            Some(cycle) => cycle_closure(cycle),
            None => vec![vec![R::ONE]],
        };
        for (bottom, &cat) in members.iter().enumerate() {
            let mut sums = BTreeMap::new();
            for (&member, down_from_member) in members.iter().zip(&within_component) {
                let to_member = down_from_member[bottom];
                add_to(semiring, &mut sums, member.0, to_member);
                for &(mother, state) in tables.unary_rules_by_daughter.get(member.index()) {
                    if members.binary_search(&mother).is_ok() {
                        continue;
                    }
                    let to_mother = semiring.mul(to_member, weights[state]);
                    for rest in &above[mother] {
                        add_to(
                            semiring,
                            &mut sums,
                            rest.top,
                            semiring.mul(to_mother, rest.weight),
                        );
                    }
                }
            }
            above[cat] = sums
                .into_iter()
                .map(|(top, weight)| UnaryChains { top, weight })
                .collect();
        }
    }
    let by_cat = above.iter().enumerate();
    let entries = by_cat.flat_map(|(cat, row)| row.iter().map(move |&chains| (cat, chains)));
    Groups::new(above.len(), entries)
}

fn add_to<R: FloatSemiring>(semiring: R, sums: &mut BTreeMap<u32, f64>, top: u32, weight: f64) {
    sums.entry(top)
        .and_modify(|sum| *sum = semiring.add(*sum, weight))
        .or_insert(weight);
}

/// Returns `1 + ratio + ratio² + …`, or NaN if the series diverges.
fn geometric_series(ratio: f64) -> f64 {
    // A ratio within rounding error of 1 is treated as 1.
    if ratio < 1.0 - 1e-13 {
        1.0 / (1.0 - ratio)
    } else {
        f64::NAN
    }
}

/// Computes the reflexive transitive closure of a cycle's unary rules by the Floyd-Warshall-Kleene
/// algorithm. `star` returns the combined weight of any number of repetitions of a loop.
fn kleene_closure<R: FloatSemiring>(
    tables: &KernelTables,
    cycle: &Cycle,
    weights: &[f64],
    semiring: R,
    star: impl Fn(f64) -> f64,
) -> Matrix {
    let size = cycle.members.len();
    let mut chains = vec![vec![R::ZERO; size]; size];
    for (bottom, cat) in cycle.members.iter().enumerate() {
        for &(mother, state) in tables.unary_rules_by_daughter.get(cat.index()) {
            if let Ok(top) = cycle.members.binary_search(&mother) {
                chains[top][bottom] = weights[state];
            }
        }
    }
    for via in 0..size {
        let loops = star(chains[via][via]);
        let onward = chains[via].clone();
        for row in &mut chains {
            let reach = semiring.mul(row[via], loops);
            for (sum, &rest) in row.iter_mut().zip(&onward) {
                *sum = semiring.add(*sum, semiring.mul(reach, rest));
            }
        }
    }
    // Add the empty chain from each member to itself.
    for (at, row) in chains.iter_mut().enumerate() {
        row[at] = semiring.add(row[at], R::ONE);
    }
    chains
}

/// For each pair of members of a countable cycle, counts the unary chains from the first down to
/// the second that repeat no category.
fn count_simple_chains(grammar: &Grammar) -> ChainCounts {
    let cycles = &grammar.cycles;
    let mut counts = ChainCounts::default();
    for top in grammar.cat_ids() {
        let Some((cycle, bit)) = cycles.member_bit(top) else {
            continue;
        };
        // The number of chains of the current length, keyed by their lowest category and the bit
        // set of the categories that they visit.
        let mut chains = FxHashMap::from_iter([((top, bit), 1u128)]);
        while !chains.is_empty() {
            let mut longer = FxHashMap::default();
            for ((bottom, seen), number) in chains {
                *counts.entry((top, bottom)).or_default() += number;
                for &next in cycles.unary.get(bottom.index()) {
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
