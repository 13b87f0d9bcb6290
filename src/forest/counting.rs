//! Counting the trees of a forest: first roughly and then, if asked, to the last digit.

use std::cell::Cell;
use std::marker::PhantomData;

use num_bigint::BigUint;
use num_traits::Zero;

use super::fold::{Semiring, fold};
use super::{Constraints, Count, Forest, Meter, NodeId, Stop, View, Way, Wide};
use crate::grammar::{Grammar, StateId};
use crate::source::some_of;

/// A count with what it says about cycles.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    pub count: Count,
    pub cyclic: bool,
}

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

#[derive(Clone)]
pub(crate) struct Trees<N> {
    pub number: N,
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

    #[inline]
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
            let grammar = self.grammar;
            sum.cyclic |= rule.is_some_and(|state| {
                grammar
                    .cycles
                    .is_cyclic(grammar.automaton.states[state].lhs)
            });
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
            self.add_way(
                &mut sum,
                way.rule,
                &values[way.left.index()],
                &values[way.right.index()],
            );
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
        cycle: &[(NodeId, &[Way])],
        values: &mut [Trees<N>],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let live = |way: &&Way, values: &[Trees<N>]| {
            [way.left, way.right]
                .iter()
                .all(|tail| !values[tail.index()].number.is_nothing())
        };
        let mut open: Vec<_> = cycle.to_vec();
        let mut before = 0;
        while std::mem::replace(&mut before, open.len()) != open.len() {
            meter.work(open.len())?;
            open.retain(|&(node, ways)| {
                let found = ways.iter().any(|way| live(&way, values));
                if found {
                    values[node] = Trees {
                        cyclic: true,
                        infinite: true,
                        ..self.one()
                    };
                }
                !found
            });
        }
        // Dead ways may have broken the loop for some nodes: those settle from the bottom up.
        let mut open: Vec<_> = cycle.to_vec();
        let mut is_open: rustc_hash::FxHashSet<NodeId> =
            cycle.iter().map(|&(node, _)| node).collect();
        before = 0;
        while std::mem::replace(&mut before, open.len()) != open.len() {
            meter.work(open.len())?;
            open.retain(|&(node, ways)| {
                let waits = |way: &Way| is_open.contains(&way.left) || is_open.contains(&way.right);
                if ways.iter().filter(|way| live(way, values)).any(waits) {
                    return true;
                }
                values[node] = self.sum(ways, values);
                !is_open.remove(&node)
            });
        }
        Ok(())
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
            count = Count::from_big(
                fold(&mut view, &Counting::<BigUint>::new(self.grammar), meter)?
                    .root()
                    .number
                    .clone(),
            );
        }
        // A tag is built by no rule, so the semiring does not see its category.
        let cyclic_tag = || -> Result<bool, Stop> {
            let is_cyclic = |cat| self.grammar.cycles.is_cyclic(cat);
            if !self
                .input
                .tokens
                .iter()
                .any(|token| token.cats().any(is_cyclic))
            {
                return Ok(false);
            }
            let mut whole = View::whole(*self);
            let used = fold(&mut whole, &super::Best(&self.grammar.automaton), meter)?.order;
            Ok(used
                .iter()
                .any(|&node| whole.cat(node).is_some_and(is_cyclic)))
        };
        Ok(Tally {
            cyclic: about.cyclic || (!count.is_zero() && { cyclic_tag }()?),
            count,
        })
    }
}

impl Grammar {
    /// Why a count under this grammar can be infinite.
    pub(crate) fn why_infinite(&self) -> String {
        match self.cycles.components.iter().find(|cycle| !cycle.countable) {
            Some(cycle) => format!(
                "{} categories ({}) can all contain each other over the same words, too many to count through",
                cycle.members.len(),
                some_of(cycle.members.iter().map(|&cat| self.name(cat)), 3)
            ),
            None => "a * or + repeats a category that can be empty".to_owned(),
        }
    }
}
