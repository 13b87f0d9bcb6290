//! Counting the trees of a forest: first roughly and then, if asked, to the last digit.
//!
//! It is a fold in which every rule weighs 1. The rough count is in floats, which are exact below
//! 2^53, so big integers are only used when their digits are wanted.

use std::cell::Cell;
use std::marker::PhantomData;

use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashSet;

use super::fold::{Best, Component, Semiring, fold};
use crate::forest::{Constraints, Count, Forest, Meter, NodeId, Stop, View, Way, Wide};
use crate::grammar::{Grammar, StateId};
use crate::source::some_of;

/// A count with what it says about cycles.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub count: Count,
    pub cyclic: bool,
}

/// What trees can be counted in.
pub(crate) trait Number: Clone {
    fn from_bit(one: bool) -> Self;
    fn is_nothing(&self) -> bool;
    fn add_product(&mut self, a: &Self, b: &Self);

    #[inline]
    fn heap_bytes(&self) -> usize {
        0
    }
}

impl Number for Wide {
    fn from_bit(one: bool) -> Self {
        if one { Self::ONE } else { Self::ZERO }
    }

    #[inline]
    fn is_nothing(&self) -> bool {
        self.is_zero()
    }

    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += *a * *b;
    }
}

impl Number for BigUint {
    fn from_bit(one: bool) -> Self {
        u8::from(one).into()
    }

    fn is_nothing(&self) -> bool {
        self.is_zero()
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        // A count within the limit has no part this large, so the part is in no tree, and only
        // needs to stay above 0.
        if a.bits() + b.bits() > 4 * Count::MOST_EXACT_DIGITS as u64 {
            *self += 1u8;
        } else {
            *self += a * b;
        }
    }

    fn heap_bytes(&self) -> usize {
        self.bits() as usize / 8
    }
}

/// The trees of one node.
#[derive(Clone)]
pub(crate) struct Trees<N> {
    pub number: N,
    /// Whether one of them has a category that is in a cycle.
    cyclic: bool,
    pub infinite: bool,
}

pub(crate) struct Counting<'a, N> {
    grammar: &'a Grammar,
    /// What the numbers found so far take up.
    heap_bytes: Cell<usize>,
    number: PhantomData<N>,
}

impl<'a, N> Counting<'a, N> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self {
            grammar,
            heap_bytes: Cell::new(0),
            number: PhantomData,
        }
    }
}

impl<N: Number> Semiring for Counting<'_, N> {
    type Value = Trees<N>;

    fn zero(&self) -> Trees<N> {
        Trees {
            number: N::from_bit(false),
            cyclic: false,
            infinite: false,
        }
    }

    fn one(&self) -> Trees<N> {
        Trees {
            number: N::from_bit(true),
            ..self.zero()
        }
    }

    #[inline(always)]
    fn add_way(
        &self,
        sum: &mut Trees<N>,
        rule: Option<StateId>,
        left: &Trees<N>,
        right: &Trees<N>,
    ) {
        if !left.number.is_nothing() && !right.number.is_nothing() {
            sum.number.add_product(&left.number, &right.number);
            sum.infinite |= left.infinite || right.infinite;
            sum.cyclic |= left.cyclic || right.cyclic;
            if let Some(state) = rule {
                let cat = self.grammar.automaton.states[state].lhs;
                sum.cyclic |= self.grammar.cycles.is_cyclic(cat);
            }
        }
    }

    /// Long numbers cost time and memory by their length.
    #[inline]
    fn sum_within(
        &self,
        ways: &[Way],
        values: &[Trees<N>],
        meter: &mut Meter,
    ) -> Result<Trees<N>, Stop> {
        let mut sum = self.zero();
        for way in ways {
            self.add_way(&mut sum, way.rule, &values[way.left], &values[way.right]);
            if sum.number.heap_bytes() > 0 {
                meter.work(sum.number.heap_bytes() / 8)?;
            }
        }
        if sum.number.heap_bytes() > 0 {
            self.heap_bytes
                .set(self.heap_bytes.get() + sum.number.heap_bytes());
            meter.memory(self.heap_bytes.get())?;
        }
        Ok(sum)
    }

    /// The view has unrolled the cycles that can be counted through, so a node on a loop that is
    /// still live has endlessly many trees.
    fn solve(
        &self,
        cycle: &Component<'_>,
        values: &mut [Trees<N>],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.mark_live_nodes(cycle, values, meter)?;
        self.count_nodes_off_loops(cycle, values, meter)
    }
}

/// Whether both parts of a way have a tree.
fn is_live<N: Number>(way: &Way, values: &[Trees<N>]) -> bool {
    !values[way.left].number.is_nothing() && !values[way.right].number.is_nothing()
}

impl<N: Number> Counting<'_, N> {
    /// Gives endlessly many trees to each node of a cycle that has any.
    fn mark_live_nodes(
        &self,
        cycle: &Component<'_>,
        values: &mut [Trees<N>],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut dead = cycle.to_vec();
        loop {
            meter.work(dead.len())?;
            let mut still_dead = Vec::new();
            for &(node, ways) in &dead {
                if ways.iter().any(|way| is_live(way, values)) {
                    values[node] = Trees {
                        cyclic: true,
                        infinite: true,
                        ..self.one()
                    };
                } else {
                    still_dead.push((node, ways));
                }
            }
            if still_dead.len() == dead.len() {
                return Ok(());
            }
            dead = still_dead;
        }
    }

    /// Dead ways may have broken the loop for some nodes. Those are counted from the bottom up.
    fn count_nodes_off_loops(
        &self,
        cycle: &Component<'_>,
        values: &mut [Trees<N>],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut open = cycle.to_vec();
        let mut is_open: FxHashSet<NodeId> = cycle.iter().map(|&(node, _)| node).collect();
        loop {
            meter.work(open.len())?;
            let mut still_open = Vec::new();
            for &(node, ways) in &open {
                let must_wait = ways.iter().any(|way| {
                    is_live(way, values) && way.parts().iter().any(|part| is_open.contains(part))
                });
                if must_wait {
                    still_open.push((node, ways));
                } else {
                    values[node] = self.sum(ways, values);
                    is_open.remove(&node);
                }
            }
            if still_open.len() == open.len() {
                return Ok(());
            }
            open = still_open;
        }
    }
}

impl Forest<'_> {
    /// Counts the trees in which no node dominates another of the same category and span. A count
    /// with too many digits stays approximate, even if it is to be `exact`.
    pub fn count(
        &self,
        constraints: &Constraints,
        exact: bool,
        meter: &mut Meter,
    ) -> Result<Tally, Stop> {
        let mut view = View::restricted(*self, constraints);
        let about = fold(&mut view, &Counting::<Wide>::new(self.grammar), meter)?
            .root()
            .clone();
        let mut count = if about.infinite {
            Count::INFINITE
        } else {
            Count::from_wide(about.number)
        };
        if exact && !count.is_exact() && !about.infinite && !count.has_too_many_digits() {
            let counted = fold(&mut view, &Counting::<BigUint>::new(self.grammar), meter)?;
            count = Count::from_big(counted.root().number.clone());
        }
        let cyclic = about.cyclic || (!count.is_zero() && self.has_cyclic_tag(meter)?);
        Ok(Tally { count, cyclic })
    }

    /// A tag is built by no rule, so the semiring does not see whether its category is in a cycle.
    fn has_cyclic_tag(&self, meter: &mut Meter) -> Result<bool, Stop> {
        let is_cyclic = |cat| self.grammar.cycles.is_cyclic(cat);
        let tokens = &self.input.tokens;
        if !tokens.iter().any(|token| token.cats().any(is_cyclic)) {
            return Ok(false);
        }
        let mut whole = View::whole(*self);
        let used = fold(&mut whole, &Best(&self.grammar.automaton), meter)?.order;
        Ok(used
            .iter()
            .any(|&node| whole.cat(node).is_some_and(is_cyclic)))
    }
}

impl Grammar {
    /// Why a count under this grammar can be infinite.
    pub(crate) fn why_infinite(&self) -> String {
        match self.cycles.components.iter().find(|cycle| !cycle.countable) {
            Some(cycle) => format!(
                "{} categories ({}) can all contain each other over the same words, \
                 too many to count through",
                cycle.members.len(),
                some_of(cycle.members.iter().map(|&cat| self.name(cat)), 3)
            ),
            None => "a * or + repeats a category that can be empty".to_owned(),
        }
    }
}
