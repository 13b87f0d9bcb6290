//! Counts the trees of a parse forest, approximately at first and then exactly if the caller asks.
//!
//! Counting is a fold in the counting semiring (Goodman, 1999), in which every rule has weight 1.
//! The first pass uses floats, which are exact below 2^53, so big integers are used only when a
//! larger count is needed in full. A node or a hyperedge is called live if it has at least one
//! tree.

use std::cell::Cell;
use std::marker::PhantomData;

use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashSet;

use super::fold::{Component, Semiring, ViterbiSemiring, fold};
use crate::forest::{
    BudgetTracker, Constraints, Count, Forest, ForestView, Hyperedge, NodeId, Stop, WideFloat,
};
use crate::grammar::{Grammar, StateId};
use crate::source::abbreviated_list;

/// The number of parses of a sentence, and whether any parse contains a category that is in a
/// cycle.
#[derive(Clone, Debug)]
pub(crate) struct ParseCount {
    pub count: Count,
    pub cyclic: bool,
}

/// A numeric type in which trees can be counted.
pub(crate) trait CountNumber: Clone {
    /// Returns 1 for `true` and 0 for `false`.
    fn from_bool(is_one: bool) -> Self;
    fn is_zero_count(&self) -> bool;
    fn add_product(&mut self, a: &Self, b: &Self);

    #[inline]
    fn heap_bytes(&self) -> usize {
        0
    }
}

impl CountNumber for WideFloat {
    fn from_bool(is_one: bool) -> Self {
        if is_one { Self::ONE } else { Self::ZERO }
    }

    #[inline]
    fn is_zero_count(&self) -> bool {
        self.is_zero()
    }

    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += *a * *b;
    }
}

impl CountNumber for BigUint {
    fn from_bool(is_one: bool) -> Self {
        u8::from(is_one).into()
    }

    fn is_zero_count(&self) -> bool {
        self.is_zero()
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        // A decimal digit needs fewer than 4 bits, so no count within the digit limit has a factor
        // this large. This product therefore belongs to no complete tree, and only needs to stay
        // above 0.
        if a.bits() + b.bits() > 4 * Count::MAX_EXACT_DIGITS as u64 {
            *self += 1u8;
        } else {
            *self += a * b;
        }
    }

    fn heap_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

/// The value of one node in the counting semiring.
#[derive(Clone)]
pub(crate) struct TreeCount<N> {
    pub number: N,
    /// Whether any of the node's trees contains a category that is in a cycle.
    cyclic: bool,
    /// Whether the node has infinitely many trees. If so, `number` is only a nonzero placeholder.
    pub infinite: bool,
}

pub(crate) struct CountingSemiring<'a, N> {
    grammar: &'a Grammar,
    /// The total heap memory of the numbers that have been computed so far.
    heap_bytes: Cell<usize>,
    number: PhantomData<N>,
}

impl<'a, N> CountingSemiring<'a, N> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            heap_bytes: Cell::new(0),
            number: PhantomData,
        }
    }
}

impl<N: CountNumber> Semiring for CountingSemiring<'_, N> {
    type Value = TreeCount<N>;

    fn zero(&self) -> TreeCount<N> {
        TreeCount {
            number: N::from_bool(false),
            cyclic: false,
            infinite: false,
        }
    }

    fn one(&self) -> TreeCount<N> {
        TreeCount {
            number: N::from_bool(true),
            ..self.zero()
        }
    }

    #[inline(always)]
    fn add_hyperedge(
        &self,
        sum: &mut TreeCount<N>,
        rule: Option<StateId>,
        left: &TreeCount<N>,
        right: &TreeCount<N>,
    ) {
        if !left.number.is_zero_count() && !right.number.is_zero_count() {
            sum.number.add_product(&left.number, &right.number);
            sum.infinite |= left.infinite || right.infinite;
            sum.cyclic |= left.cyclic || right.cyclic;
            if let Some(state) = rule {
                let cat = self.grammar.automaton.states[state].lhs;
                sum.cyclic |= self.grammar.cycles.is_cyclic(cat);
            }
        }
    }

    /// Big integers use time and memory in proportion to their length, so both are reported to the
    /// budget.
    #[inline]
    fn sum_with_budget(
        &self,
        hyperedges: &[Hyperedge],
        values: &[TreeCount<N>],
        budget: &mut BudgetTracker,
    ) -> Result<TreeCount<N>, Stop> {
        let mut sum = self.zero();
        for hyperedge in hyperedges {
            self.add_hyperedge(
                &mut sum,
                hyperedge.rule,
                &values[hyperedge.left],
                &values[hyperedge.right],
            );
            if sum.number.heap_bytes() > 0 {
                budget.record_work(sum.number.heap_bytes() / 8)?;
            }
        }
        if sum.number.heap_bytes() > 0 {
            self.heap_bytes
                .set(self.heap_bytes.get() + sum.number.heap_bytes());
            budget.check_memory(self.heap_bytes.get())?;
        }
        Ok(sum)
    }

    /// The view has already unrolled every cycle that is small enough to count through. A node that
    /// is still on a cycle of live hyperedges therefore has infinitely many trees.
    fn solve_cycle(
        &self,
        cycle: &Component<'_>,
        values: &mut [TreeCount<N>],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        self.mark_live_nodes(cycle, values, budget)?;
        self.count_acyclic_nodes(cycle, values, budget)
    }
}

/// Returns whether both tails of a hyperedge have at least one tree.
fn is_live<N: CountNumber>(hyperedge: &Hyperedge, values: &[TreeCount<N>]) -> bool {
    !values[hyperedge.left].number.is_zero_count()
        && !values[hyperedge.right].number.is_zero_count()
}

impl<N: CountNumber> CountingSemiring<'_, N> {
    /// Finds the nodes of a cycle that have at least one tree, and provisionally marks their counts
    /// as infinite.
    fn mark_live_nodes(
        &self,
        cycle: &Component<'_>,
        values: &mut [TreeCount<N>],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let mut dead = cycle.to_vec();
        loop {
            budget.record_work(dead.len())?;
            let mut still_dead = Vec::new();
            for &(node, hyperedges) in &dead {
                if hyperedges
                    .iter()
                    .any(|hyperedge| is_live(hyperedge, values))
                {
                    values[node] = TreeCount {
                        cyclic: true,
                        infinite: true,
                        ..self.one()
                    };
                } else {
                    still_dead.push((node, hyperedges));
                }
            }
            if still_dead.len() == dead.len() {
                return Ok(());
            }
            dead = still_dead;
        }
    }

    /// Computes finite counts, from the bottom up, for the nodes that depend on no cycle of live
    /// hyperedges. Such nodes exist when hyperedges without trees have broken the cycle.
    fn count_acyclic_nodes(
        &self,
        cycle: &Component<'_>,
        values: &mut [TreeCount<N>],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let mut uncounted = cycle.to_vec();
        let mut uncounted_ids: FxHashSet<NodeId> = cycle.iter().map(|&(node, _)| node).collect();
        loop {
            budget.record_work(uncounted.len())?;
            let mut still_uncounted = Vec::new();
            for &(node, hyperedges) in &uncounted {
                let must_wait = hyperedges.iter().any(|hyperedge| {
                    is_live(hyperedge, values)
                        && hyperedge
                            .tails()
                            .iter()
                            .any(|tail| uncounted_ids.contains(tail))
                });
                if must_wait {
                    still_uncounted.push((node, hyperedges));
                } else {
                    values[node] = self.sum(hyperedges, values);
                    uncounted_ids.remove(&node);
                }
            }
            if still_uncounted.len() == uncounted.len() {
                return Ok(());
            }
            uncounted = still_uncounted;
        }
    }
}

impl Forest<'_> {
    /// Counts the trees in which no node dominates another node of the same category and span. A
    /// count with too many digits stays approximate even if `needs_exact_count` is set.
    pub fn count(
        &self,
        constraints: &Constraints,
        needs_exact_count: bool,
        budget: &mut BudgetTracker,
    ) -> Result<ParseCount, Stop> {
        let mut view = ForestView::restricted(*self, constraints);
        let approximate = fold(
            &mut view,
            &CountingSemiring::<WideFloat>::new(self.grammar),
            budget,
        )?
        .root()
        .clone();
        let mut count = if approximate.infinite {
            Count::INFINITE
        } else {
            Count::from_wide(approximate.number)
        };
        if needs_exact_count
            && !count.is_exact()
            && !approximate.infinite
            && !count.has_too_many_digits()
        {
            let counted = fold(
                &mut view,
                &CountingSemiring::<BigUint>::new(self.grammar),
                budget,
            )?;
            count = Count::from_big(counted.root().number.clone());
        }
        let cyclic = approximate.cyclic || (!count.is_zero() && self.has_cyclic_tag(budget)?);
        Ok(ParseCount { count, cyclic })
    }

    /// Returns whether some parse uses a category that is in a cycle, provided that a token matches
    /// such a category directly, as its part-of-speech tag. No rule builds the constituent of a
    /// tag, so the semiring cannot detect this case.
    fn has_cyclic_tag(&self, budget: &mut BudgetTracker) -> Result<bool, Stop> {
        let is_cyclic = |cat| self.grammar.cycles.is_cyclic(cat);
        let tokens = &self.input.tokens;
        if !tokens.iter().any(|token| token.cats().any(is_cyclic)) {
            return Ok(false);
        }
        let mut unrestricted = ForestView::unrestricted(*self);
        let used_nodes = fold(
            &mut unrestricted,
            &ViterbiSemiring(&self.grammar.automaton),
            budget,
        )?
        .order;
        Ok(used_nodes
            .iter()
            .any(|&node| unrestricted.cat(node).is_some_and(is_cyclic)))
    }
}

impl Grammar {
    /// Returns a message that explains why a count under this grammar can be infinite.
    pub(crate) fn infinite_count_reason(&self) -> String {
        match self
            .cycles
            .components
            .iter()
            .find(|cycle| !cycle.is_countable)
        {
            Some(cycle) => format!(
                "{} categories ({}) can all contain each other over the same words, \
                 too many to count through",
                cycle.members.len(),
                abbreviated_list(cycle.members.iter().map(|&cat| self.name(cat)), 3)
            ),
            None => "a * or + repeats a category that can be empty".to_owned(),
        }
    }
}
