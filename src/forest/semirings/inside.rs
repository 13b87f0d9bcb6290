//! The inside probability: the sum over every tree, those that go round cycles included.
//!
//! It is a fold with the rules' weights. The values of a cycle are the least solution of `x =
//! f(x)`, where f sums each node's ways. Newton's method finds it by solving `(I − J) step = f(x) −
//! x`, where J is the Jacobian of f.

use rustc_hash::FxHashMap;

use super::fold::{Component, Semiring, fold, iterate};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop, View, Way, Wide};
use crate::grammar::{Grammar, Input, StateId};

/// Above this many nodes in one cycle, plain iteration is cheaper than elimination.
const LARGEST_SOLVED: usize = 250;
const MOST_NEWTON_STEPS: usize = 200;
const MOST_ITERATIONS: usize = 20_000;

/// With a weight for each final state.
pub(super) struct Inside<'a>(pub &'a [f64]);

impl Inside<'_> {
    pub fn weight(&self, rule: Option<StateId>) -> Wide {
        rule.map_or(Wide::ONE, |state| self.0[state].into())
    }

    /// Newton's method from zero, which rises to the least solution. A unary cycle is linear and
    /// takes one step; only cycles of empty constituents take more. False if the sum diverges.
    fn newton(
        &self,
        cycle: &Component<'_>,
        values: &mut [Wide],
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let size = cycle.len();
        let unknowns: FxHashMap<NodeId, usize> =
            cycle.iter().map(|&(node, _)| node).zip(0..).collect();
        let is_quadratic = |way: &Way| way.parts().iter().all(|part| unknowns.contains_key(part));
        let is_linear = !cycle.iter().any(|(_, ways)| ways.iter().any(is_quadratic));
        for _ in 0..MOST_NEWTON_STEPS {
            meter.work(size * size * size / 8)?;
            let sums: Vec<Wide> = cycle
                .iter()
                .map(|(_, ways)| self.sum(ways, values))
                .collect();
            let unit = sums.iter().fold(Wide::ZERO, |total, &sum| total + sum);
            if unit.is_zero() || !unit.is_finite() {
                return Ok(unit.is_zero());
            }
            // Each row is (I − J | f(x) − x), with values measured in `unit`.
            let mut rows = vec![vec![0.0; size + 1]; size];
            let mut is_solved = true;
            for (at, &(node, ways)) in cycle.iter().enumerate() {
                let sum = sums[at].ratio(unit);
                let residual = sum - values[node].ratio(unit);
                is_solved &= residual <= 1e-15 * sum;
                let row = &mut rows[at];
                row[at] = 1.0;
                row[size] = residual;
                self.subtract_derivatives(ways, &unknowns, values, row);
            }
            if is_solved {
                return Ok(true);
            }
            let Some(steps) = eliminate(rows) else {
                return Ok(false);
            };
            for (&(node, _), step) in cycle.iter().zip(steps) {
                values[node] += Wide::from(step.max(0.0)) * unit;
            }
            if is_linear {
                break;
            }
        }
        Ok(true)
    }

    /// Takes from a row the derivative of the sum of these ways by each unknown.
    fn subtract_derivatives(
        &self,
        ways: &[Way],
        unknowns: &FxHashMap<NodeId, usize>,
        values: &[Wide],
        row: &mut [f64],
    ) {
        for way in ways {
            for (part, other) in [(way.left, way.right), (way.right, way.left)] {
                if let Some(&column) = unknowns.get(&part) {
                    row[column] -= (self.weight(way.rule) * values[other]).to_f64();
                }
            }
        }
    }
}

/// Gauss-Jordan elimination. The pivots of `I − J` are all positive exactly when the series
/// converges.
fn eliminate(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for at in 0..size {
        let pivot = std::mem::take(&mut rows[at]);
        if pivot[at] < 1e-13 {
            return None;
        }
        for (other, row) in rows.iter_mut().enumerate() {
            if other == at || row[at] == 0.0 {
                continue;
            }
            let factor = row[at] / pivot[at];
            for (entry, above) in row[at..].iter_mut().zip(&pivot[at..]) {
                *entry -= factor * above;
            }
        }
        rows[at] = pivot;
    }
    Some((0..size).map(|at| rows[at][size] / rows[at][at]).collect())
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
        cycle: &Component<'_>,
        values: &mut [Wide],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let converges = if cycle.len() <= LARGEST_SOLVED {
            self.newton(cycle, values, meter)?
        } else {
            iterate(self, cycle, values, meter, MOST_ITERATIONS, |new, old| {
                new.is_zero() || new.ratio(*old) < 1.0 + 1e-14
            })?
        };
        if !converges {
            for &(node, _) in cycle {
                values[node] = Wide::INFINITY;
            }
        }
        Ok(())
    }
}

impl Forest<'_> {
    /// The natural log of the sentence's inside probability. Infinite where cycles make the sum
    /// diverge.
    pub fn inside(&self, meter: &mut Meter) -> Result<f64, Stop> {
        let inside = Inside(&self.grammar.automaton.weights);
        let folded = fold(&mut View::whole(*self), &inside, meter)?;
        Ok(folded.root().ln())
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
    let inside = fold(
        &mut View::whole(forest),
        &Inside(&grammar.automaton.weights),
        meter,
    )?
    .values;
    let weight = |cat| Some(inside[forest.constituent(cat, 0, 0)?].to_f64());
    Ok(grammar.cat_ids().map(weight).collect())
}
