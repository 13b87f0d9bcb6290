//! How many trees a forest holds.

use std::cmp::Ordering;
use std::f64::consts::LN_10;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fold::{Semiring, fold};
use super::{Constraints, Forest, Meter, NodeId, Stop, View, Way, Wide};
use crate::grammar::{Grammar, StateId};
use crate::source::some_of;

/// A number of parses. It displays as `2085`, `1.23456789e57` or `infinite`.
#[derive(Clone, Debug)]
pub struct Count(Amount);

#[derive(Clone, Debug)]
enum Amount {
    Small(u64),
    Large(BigUint),
    /// The base-10 logarithm of a count of 2^53 or more.
    About(f64),
    Infinite,
}

impl Count {
    pub(crate) const INFINITE: Self = Self(Amount::Infinite);

    /// The count, if it is known exactly and fits.
    pub fn to_u64(&self) -> Option<u64> {
        if let Amount::Small(count) = self.0 { Some(count) } else { None }
    }

    /// Its base-10 logarithm, which exists at any size.
    pub fn log10(&self) -> f64 {
        match &self.0 {
            Amount::Small(count) => (*count as f64).log10(),
            Amount::Large(count) => {
                let dropped = count.bits() - 64;
                Wide::scaled((count >> dropped).to_f64().unwrap_or(0.0), dropped as i64).ln() / LN_10
            }
            Amount::About(log) => *log,
            Amount::Infinite => f64::INFINITY,
        }
    }

    /// Whether every digit is known.
    pub fn is_exact(&self) -> bool {
        matches!(self.0, Amount::Small(_) | Amount::Large(_))
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.to_u64() == Some(0)
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self.0, Amount::Infinite)
    }

    /// Compares two counts, taking approximate ones to be equal when their digits allow it.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let close = !(self.is_exact() && other.is_exact()) && (self.log10() - other.log10()).abs() < 1e-8;
        if close { Ordering::Equal } else { self.cmp(other) }
    }
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Amount::Small(a), Amount::Small(b)) => a.cmp(b),
            (Amount::Large(a), Amount::Large(b)) => a.cmp(b),
            _ => {
                let rank = |count: &Self| (count.is_exact(), count.to_u64().is_none());
                self.log10().total_cmp(&other.log10()).then(rank(self).cmp(&rank(other)))
            }
        }
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Count {}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(Amount::Small(count))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Amount::Small(count) => count.fmt(f),
            Amount::Large(count) => count.fmt(f),
            Amount::About(log) => {
                let exponent = (log + 2e-11).floor();
                write!(f, "{:.9}e{exponent}", 10f64.powf(log - exponent))
            }
            Amount::Infinite => f.write_str("infinite"),
        }
    }
}

impl FromStr for Count {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        let about = || {
            let (mantissa, exponent) = text.split_once('e')?;
            Some(mantissa.parse::<f64>().ok()?.log10() + f64::from(exponent.parse::<u32>().ok()?))
                .filter(|log| *log > 15.9 && log.is_finite())
        };
        let count = match text {
            "infinite" => Some(Self::INFINITE),
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => text.parse().ok().map(Self::from_big),
            _ => about().map(|log| Self(Amount::About(log))),
        };
        count.ok_or_else(|| crate::source::Diagnostic::usage(format!("`{text}` is not a number of parses")).into())
    }
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(|_| serde::de::Error::custom(format!("`{text}` is not a number of parses")))
    }
}

impl Count {
    pub(crate) fn from_big(count: BigUint) -> Self {
        Self(count.to_u64().map_or(Amount::Large(count), Amount::Small))
    }

    pub(crate) fn from_wide(count: Wide) -> Self {
        match count.to_f64() {
            _ if !count.is_finite() => Self::INFINITE,
            small if small < (1u64 << 53) as f64 => Self(Amount::Small(small as u64)),
            _ => Self(Amount::About(count.ln() / LN_10)),
        }
    }
}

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
        *self += a * b;
    }
}

#[derive(Clone)]
pub(crate) struct Trees<N> {
    pub number: N,
    cyclic: bool,
    pub infinite: bool,
}

pub(crate) struct Counting<'a, N>(&'a Grammar, PhantomData<N>);

impl<'a, N> Counting<'a, N> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self(grammar, PhantomData)
    }
}

impl<N: Number> Semiring for Counting<'_, N> {
    type Value = Trees<N>;

    fn zero(&self) -> Trees<N> {
        Trees { number: N::from_bit(false), cyclic: false, infinite: false }
    }

    fn one(&self) -> Trees<N> {
        Trees { number: N::from_bit(true), ..self.zero() }
    }

    #[inline]
    fn add_way(&self, sum: &mut Trees<N>, rule: Option<StateId>, left: &Trees<N>, right: &Trees<N>) {
        if !left.number.is_nothing() && !right.number.is_nothing() {
            sum.number.add_product(&left.number, &right.number);
            sum.infinite |= left.infinite || right.infinite;
            sum.cyclic |= left.cyclic || right.cyclic;
            sum.cyclic |= rule.is_some_and(|state| self.0.cycles.is_cyclic(self.0.automaton.states[state].lhs));
        }
    }

    /// The view has unrolled the cycles that can be counted through, so a node on a loop that is still live has
    /// endlessly many trees.
    fn solve(&self, cycle: &[(NodeId, &[Way])], values: &mut [Trees<N>], meter: &mut Meter) -> Result<(), Stop> {
        let live = |way: &&Way, values: &[Trees<N>]| {
            [way.left, way.right].iter().all(|tail| !values[tail.index()].number.is_nothing())
        };
        let mut open: Vec<_> = cycle.to_vec();
        let mut before = 0;
        while std::mem::replace(&mut before, open.len()) != open.len() {
            meter.work(open.len())?;
            open.retain(|&(node, ways)| {
                let found = ways.iter().any(|way| live(&way, values));
                if found {
                    values[node] = Trees { cyclic: true, infinite: true, ..self.one() };
                }
                !found
            });
        }
        // Dead ways may have broken the loop for some nodes: those settle from the bottom up.
        let mut open: Vec<_> = cycle.to_vec();
        let mut is_open: rustc_hash::FxHashSet<NodeId> = cycle.iter().map(|&(node, _)| node).collect();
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
    /// Counts the trees in which no node dominates another of the same category and span.
    pub fn count(&self, constraints: &Constraints, exact: bool, meter: &mut Meter) -> Result<Tally, Stop> {
        let mut view = View::restricted(*self, constraints);
        let about = fold(&mut view, &Counting::<Wide>::new(self.grammar), meter)?.root().clone();
        let mut count = if about.infinite { Count::INFINITE } else { Count::from_wide(about.number) };
        if exact && !count.is_exact() && !about.infinite {
            count =
                Count::from_big(fold(&mut view, &Counting::<BigUint>::new(self.grammar), meter)?.root().number.clone());
        }
        // A tag is built by no rule, so the semiring does not see its category.
        let cyclic_tag = || -> Result<bool, Stop> {
            let is_cyclic = |cat| self.grammar.cycles.is_cyclic(cat);
            if !self.input.tokens.iter().any(|token| token.cats().any(is_cyclic)) {
                return Ok(false);
            }
            let mut whole = View::whole(*self);
            let used = fold(&mut whole, &super::Best(&self.grammar.automaton), meter)?.order;
            Ok(used.iter().any(|&node| whole.cat(node).is_some_and(is_cyclic)))
        };
        Ok(Tally { cyclic: about.cyclic || (!count.is_zero() && { cyclic_tag }()?), count })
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
