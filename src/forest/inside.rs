//! The inside probability: the sum over every tree, those that go round cycles included.

use rustc_hash::FxHashMap;

use super::fold::{Semiring, fold, iterate};
use super::{Chart, Forest, Meter, NodeId, Stop, View, Way, Wide};
use crate::grammar::{Automaton, Grammar, Input, StateId};

/// Above this many nodes in one cycle, plain iteration is cheaper than elimination.
const LARGEST_SOLVED: usize = 250;

struct Inside<'a>(&'a Automaton);

impl Inside<'_> {
    fn weight(&self, rule: Option<StateId>) -> Wide {
        rule.map_or(Wide::ONE, |state| self.0.weights[state].into())
    }

    /// Newton's method from zero, which rises to the least solution. A unary cycle is linear and
    /// takes one step; only cycles of empty constituents take more. False if the sum diverges.
    fn newton(
        &self,
        cycle: &[(NodeId, &[Way])],
        values: &mut [Wide],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let size = cycle.len();
        let places: FxHashMap<NodeId, usize> =
            cycle.iter().map(|&(node, _)| node).zip(0..).collect();
        for _ in 0..200 {
            meter.work(size * size * size / 8)?;
            let sums: Vec<Wide> = cycle
                .iter()
                .map(|(_, ways)| self.sum(ways, values))
                .collect();
            let unit = sums.iter().fold(Wide::ZERO, |total, &sum| total + sum);
            if unit.is_zero() || !unit.is_finite() {
                return Ok(unit.is_zero());
            }
            // Each row is (I - Jacobian | residual), with values measured in `unit`.
            let mut rows = vec![vec![0.0; size + 1]; size];
            let mut linear = true;
            for (at, (&(node, ways), row)) in cycle.iter().zip(&mut rows).enumerate() {
                (row[at], row[size]) = (1.0, sums[at].ratio(unit) - values[node].ratio(unit));
                for way in ways {
                    linear &= !(places.contains_key(&way.left) && places.contains_key(&way.right));
                    for (tail, other) in [(way.left, way.right), (way.right, way.left)] {
                        places.get(&tail).into_iter().for_each(|&tail| {
                            row[tail] -= (self.weight(way.rule) * values[other]).to_f64()
                        });
                    }
                }
            }
            if rows
                .iter()
                .zip(&sums)
                .all(|(row, sum)| row[size] <= 1e-15 * sum.ratio(unit))
            {
                return Ok(true);
            }
            let Some(steps) = eliminate(rows) else {
                return Ok(false);
            };
            cycle
                .iter()
                .zip(steps)
                .for_each(|(&(node, _), step)| values[node] += Wide::from(step.max(0.0)) * unit);
            if linear {
                break;
            }
        }
        Ok(true)
    }
}

/// Gaussian elimination. The pivots of `I - J` are all positive exactly when the series converges.
fn eliminate(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for at in 0..size {
        let pivot = std::mem::take(&mut rows[at]);
        if pivot[at] < 1e-13 {
            return None;
        }
        for row in rows
            .iter_mut()
            .filter(|row| row.get(at).is_some_and(|&entry| entry != 0.0))
        {
            let factor = row[at] / pivot[at];
            row.iter_mut()
                .zip(&pivot)
                .skip(at)
                .for_each(|(entry, above)| *entry -= factor * above);
        }
        rows[at] = pivot;
    }
    Some(
        rows.iter()
            .enumerate()
            .map(|(at, row)| row[size] / row[at])
            .collect(),
    )
}

impl Semiring for Inside<'_> {
    type Value = Wide;

    fn zero(&self) -> Wide {
        Wide::ZERO
    }

    fn one(&self) -> Wide {
        Wide::ONE
    }

    #[inline]
    fn add_way(&self, sum: &mut Wide, rule: Option<StateId>, left: &Wide, right: &Wide) {
        *sum += self.weight(rule) * *left * *right;
    }

    fn solve(
        &self,
        cycle: &[(NodeId, &[Way])],
        values: &mut [Wide],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let converges = if cycle.len() <= LARGEST_SOLVED {
            self.newton(cycle, values, meter)?
        } else {
            iterate(self, cycle, values, meter, 20_000, |new, old| {
                new.is_zero() || new.ratio(*old) < 1.0 + 1e-14
            })?
        };
        if !converges {
            cycle
                .iter()
                .for_each(|&(node, _)| values[node] = Wide::INFINITY);
        }
        Ok(())
    }
}

impl Forest<'_> {
    /// The natural log of the sentence's inside probability. Infinite where cycles make the sum
    /// diverge.
    pub fn inside(&self, meter: &mut Meter) -> Result<f64, Stop> {
        Ok(fold(
            &mut View::whole(*self),
            &Inside(&self.grammar.automaton),
            meter,
        )?
        .root()
        .ln())
    }
}

/// For each nullable category that the starts lead to, the summed weight of its empty trees.
pub(crate) fn empty_weights(
    grammar: &Grammar,
    meter: &mut Meter,
) -> Result<Vec<Option<f64>>, Stop> {
    let mut chart = Chart::default();
    chart.begin(grammar);
    let forest = Forest {
        grammar,
        input: &Input::default(),
        chart: &chart,
    };
    let inside = fold(&mut View::whole(forest), &Inside(&grammar.automaton), meter)?.values;
    Ok(grammar
        .cat_ids()
        .map(|cat| {
            forest
                .constituent(cat, 0, 0)
                .map(|node| inside[node].to_f64())
        })
        .collect())
}
