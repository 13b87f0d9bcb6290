//! The one recursion over a forest. Counts, best scores and inside probabilities are its semirings.
//!
//! ```text
//! value(node)  =  Σ over its ways of  weight(rule) × value(left) × value(right)
//! ```
//!
//! Where nodes depend on each other this is a system of equations, which the semiring solves.
//!
//! The walk is Tarjan's search for strongly connected components, so a node is summed as soon as
//! all under it are, and only the nodes of complete parses are visited.

use std::ops::Range;

use crate::forest::{Meter, NodeId, Stop, View, Way};
use crate::grammar::{Automaton, StateId, bounded_score};

/// Nodes that depend on each other, each with its ways.
pub(crate) type Component<'a> = [(NodeId, &'a [Way])];

pub(crate) trait Semiring {
    type Value: Clone;

    fn zero(&self) -> Self::Value;
    fn one(&self) -> Self::Value;
    /// `sum += rule × left × right`
    fn add_way(
        &self,
        sum: &mut Self::Value,
        rule: Option<StateId>,
        left: &Self::Value,
        right: &Self::Value,
    );
    /// Finds the values of nodes that depend on each other. They are zero on entry.
    fn solve(
        &self,
        cycle: &Component<'_>,
        values: &mut [Self::Value],
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    #[inline]
    fn sum(&self, ways: &[Way], values: &[Self::Value]) -> Self::Value {
        let mut sum = self.zero();
        for way in ways {
            self.add_way(&mut sum, way.rule, &values[way.left], &values[way.right]);
        }
        sum
    }

    /// The same, for a semiring whose arithmetic can be slow enough to need the meter.
    #[inline]
    fn sum_within(
        &self,
        ways: &[Way],
        values: &[Self::Value],
        _meter: &mut Meter,
    ) -> Result<Self::Value, Stop> {
        Ok(self.sum(ways, values))
    }
}

pub(crate) struct Folded<V> {
    /// By node. Zero for the nodes that no complete parse has.
    pub values: Vec<V>,
    /// The nodes visited, each after those under it. The root is last.
    pub order: Vec<NodeId>,
    /// The stretches of `order` whose nodes depend on each other.
    pub cycles: Vec<Range<usize>>,
}

impl<V> Folded<V> {
    pub fn root(&self) -> &V {
        &self.values[self.order[self.order.len() - 1]]
    }
}

pub(crate) fn fold<S: Semiring>(
    view: &mut View<'_>,
    semiring: &S,
    meter: &mut Meter,
) -> Result<Folded<S::Value>, Stop> {
    // `NodeId::NOTHING` is done from the first, and its value is one.
    let mut search = Search {
        semiring,
        values: vec![semiring.one()],
        numbers: vec![DONE],
        order: Vec::new(),
        cycles: Vec::new(),
        ways: Vec::new(),
        stack: Vec::new(),
        path: Vec::new(),
    };
    let mut unseen = Some(view.forest.root());
    loop {
        match unseen {
            Some(node) => search.enter(node, view, meter)?,
            None => search.leave(meter)?,
        }
        if search.path.is_empty() {
            return Ok(Folded {
                values: search.values,
                order: search.order,
                cycles: search.cycles,
            });
        }
        unseen = search.next_unseen();
    }
}

/// In place of a node's number, before and after its time on the stack. Both are above any number.
const UNSEEN: u32 = u32::MAX - 1;
const DONE: u32 = u32::MAX;

/// A node whose component is not complete.
#[derive(Clone, Copy)]
struct Stacked {
    node: NodeId,
    /// The range of its ways in `Search::ways`.
    first_way: usize,
    end_of_ways: usize,
}

/// A node on the path from the root.
#[derive(Clone, Copy)]
struct Visit {
    number: u32,
    next_way: usize,
    /// The lowest number of a node on the stack that it leads to, or `DONE` if there is none.
    low_link: u32,
}

struct Search<'a, S: Semiring> {
    semiring: &'a S,
    values: Vec<S::Value>,
    /// For each node, its index in `stack`.
    numbers: Vec<u32>,
    order: Vec<NodeId>,
    cycles: Vec<Range<usize>>,
    /// The ways of the nodes on the stack, end to end.
    ways: Vec<Way>,
    stack: Vec<Stacked>,
    path: Vec<Visit>,
}

impl<S: Semiring> Search<'_, S> {
    #[inline]
    fn enter(&mut self, node: NodeId, view: &mut View<'_>, meter: &mut Meter) -> Result<(), Stop> {
        let first_way = self.ways.len();
        view.ways(node, &mut self.ways);
        let end_of_ways = self.ways.len();
        meter.work(end_of_ways - first_way + 1)?;
        // The view may have copied nodes for these ways.
        if self.numbers.len() < view.len() {
            meter.memory(view.bytes())?;
            self.numbers.resize(view.len(), UNSEEN);
            self.values.resize(view.len(), self.semiring.zero());
        }
        let number = self.stack.len() as u32;
        self.numbers[node] = number;
        self.stack.push(Stacked {
            node,
            first_way,
            end_of_ways,
        });
        self.path.push(Visit {
            number,
            next_way: first_way,
            low_link: DONE,
        });
        Ok(())
    }

    /// Goes on through the ways of the last node on the path, as far as a part not yet seen.
    #[inline]
    fn next_unseen(&mut self) -> Option<NodeId> {
        let visit = self.path.last_mut()?;
        let end_of_ways = self.stack[visit.number as usize].end_of_ways;
        let numbers = &self.numbers[..];
        for way in &self.ways[visit.next_way..end_of_ways] {
            let left = numbers[way.left];
            if left == UNSEEN {
                return Some(way.left);
            }
            let right = numbers[way.right];
            if right == UNSEEN {
                return Some(way.right);
            }
            visit.low_link = visit.low_link.min(left).min(right);
            visit.next_way += 1;
        }
        None
    }

    /// Takes the last node off the path. If that completes a component, finds its values.
    #[inline]
    fn leave(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let Some(Visit {
            number, low_link, ..
        }) = self.path.pop()
        else {
            return Ok(());
        };
        if low_link < number {
            if let Some(above) = self.path.last_mut() {
                above.low_link = above.low_link.min(low_link);
            }
            return Ok(());
        }
        let component = &self.stack[number as usize..];
        let first = component[0];
        let ways_of = |member: &Stacked| &self.ways[member.first_way..member.end_of_ways];
        if low_link == DONE {
            debug_assert_eq!(component.len(), 1);
            let sum = self
                .semiring
                .sum_within(ways_of(&first), &self.values, meter)?;
            self.values[first.node] = sum;
        } else {
            let members = component.iter().rev();
            let cycle: Vec<_> = members
                .map(|member| (member.node, ways_of(member)))
                .collect();
            self.semiring.solve(&cycle, &mut self.values, meter)?;
            self.cycles
                .push(self.order.len()..self.order.len() + cycle.len());
        }
        for member in component.iter().rev() {
            self.numbers[member.node] = DONE;
            self.order.push(member.node);
        }
        self.stack.truncate(number as usize);
        self.ways.truncate(first.first_way);
        Ok(())
    }
}

/// Solves a cycle by summing again until nothing changes, or `rounds` times. Says whether it
/// settled.
pub(super) fn iterate<S: Semiring>(
    semiring: &S,
    cycle: &Component<'_>,
    values: &mut [S::Value],
    meter: &mut Meter,
    rounds: usize,
    same: impl Fn(&S::Value, &S::Value) -> bool,
) -> Result<bool, Stop> {
    for _ in 0..rounds {
        let mut settled = true;
        for &(node, ways) in cycle {
            meter.work(ways.len())?;
            let sum = semiring.sum(ways, values);
            settled &= same(&sum, &values[node]);
            values[node] = sum;
        }
        if settled {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The score of a node's best tree; minus infinity if it has none.
pub(crate) struct Best<'a>(pub &'a Automaton);

impl Best<'_> {
    #[inline]
    pub fn score(&self, rule: Option<StateId>, left: f64, right: f64) -> f64 {
        bounded_score(rule.map_or(0.0, |state| self.0.scores[state]) + left + right)
    }
}

impl Semiring for Best<'_> {
    type Value = f64;

    fn zero(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn one(&self) -> f64 {
        0.0
    }

    #[inline]
    fn add_way(&self, sum: &mut f64, rule: Option<StateId>, left: &f64, right: &f64) {
        *sum = sum.max(self.score(rule, *left, *right));
    }

    /// No cycle weighs more than 1, so a best tree passes each node at most once.
    fn solve(
        &self,
        cycle: &Component<'_>,
        values: &mut [f64],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        iterate(self, cycle, values, meter, cycle.len() + 1, |a, b| a == b)?;
        Ok(())
    }
}
