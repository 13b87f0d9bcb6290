//! The one recursion over a forest. Counts, best scores and inside probabilities are its semirings.
//!
//! It is Tarjan's search for strongly connected components, so a node is summed as soon as all
//! under it are, and only the nodes of complete parses are visited.

use super::{Meter, NodeId, Stop, View, Way};
use crate::grammar::{Automaton, StateId, bounded_score};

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
        cycle: &[(NodeId, &[Way])],
        values: &mut [Self::Value],
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    #[inline]
    fn sum(&self, ways: &[Way], values: &[Self::Value]) -> Self::Value {
        let mut sum = self.zero();
        for way in ways {
            self.add_way(
                &mut sum,
                way.rule,
                &values[way.left.index()],
                &values[way.right.index()],
            );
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
}

impl<V> Folded<V> {
    pub fn root(&self) -> &V {
        &self.values[self.order[self.order.len() - 1]]
    }
}

const UNSEEN: u32 = u32::MAX - 1;
const DONE: u32 = u32::MAX;

pub(crate) fn fold<S: Semiring>(
    view: &mut View<'_>,
    semiring: &S,
    meter: &mut Meter,
) -> Result<Folded<S::Value>, Stop> {
    let mut values = vec![semiring.one()];
    // A node's place in `unfinished`, while it is there.
    let mut places = vec![DONE];
    let mut order = Vec::new();
    let mut ways: Vec<Way> = Vec::new();
    // Nodes whose component is not complete, with the range of their ways.
    let mut unfinished: Vec<(NodeId, usize, usize)> = Vec::new();
    // The path from the root: a place in `unfinished`, the next way to look at, and the lowest
    // place reached.
    let mut path: Vec<(u32, usize, u32)> = Vec::new();
    let mut entering = Some(view.forest.root());
    loop {
        if let Some(node) = entering.take() {
            let (from, place) = (ways.len(), unfinished.len() as u32);
            view.ways(node, &mut ways);
            meter.work(ways.len() - from + 1)?;
            if places.len() < view.len() {
                meter.memory(view.bytes())?;
                places.resize(view.len(), UNSEEN);
                values.resize(view.len(), semiring.zero());
            }
            places[node] = place;
            unfinished.push((node, from, ways.len()));
            path.push((place, from, DONE));
        }
        let Some((place, next, lowest)) = path.last_mut() else {
            return Ok(Folded { values, order });
        };
        let (node, from, to) = unfinished[*place as usize];
        while *next < to && entering.is_none() {
            let Way { left, right, .. } = ways[*next];
            entering = [left, right]
                .into_iter()
                .find(|&tail| places[tail] == UNSEEN);
            if entering.is_none() {
                *lowest = places[left].min(places[right]).min(*lowest);
                *next += 1;
            }
        }
        if entering.is_some() {
            continue;
        }
        let (place, lowest) = (*place, *lowest);
        path.pop();
        if lowest < place {
            path.last_mut()
                .into_iter()
                .for_each(|(_, _, above)| *above = lowest.min(*above));
            continue;
        }
        let component = &unfinished[place as usize..];
        if lowest == DONE {
            values[node] = semiring.sum_within(&ways[from..to], &values, meter)?;
        } else {
            let cycle: Vec<_> = component
                .iter()
                .rev()
                .map(|&(node, from, to)| (node, &ways[from..to]))
                .collect();
            semiring.solve(&cycle, &mut values, meter)?;
        }
        for &(node, ..) in component.iter().rev() {
            places[node] = DONE;
            order.push(node);
        }
        unfinished.truncate(place as usize);
        ways.truncate(from);
    }
}

/// Solves a cycle by summing again until nothing changes, or `rounds` times. Says whether it
/// settled.
pub(super) fn iterate<S: Semiring>(
    semiring: &S,
    cycle: &[(NodeId, &[Way])],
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
        cycle: &[(NodeId, &[Way])],
        values: &mut [f64],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        iterate(self, cycle, values, meter, cycle.len() + 1, |a, b| a == b).map(drop)
    }
}
