//! Computes inside probabilities: the total weight of all trees under a node, including the trees
//! that go around cycles.
//!
//! This is a fold over the forest with the rules' weights. The values of a cycle are the least
//! solution of `x = f(x)`, where f sums each node's hyperedges. Newton's method (Etessami and
//! Yannakakis, 2009) finds that solution by repeatedly solving `(I − J) step = f(x) − x`, where J
//! is the Jacobian of f.

use rustc_hash::FxHashMap;

use super::fold::{Component, Semiring, fold, iterate_to_fixed_point};
use crate::forest::{BudgetTracker, Chart, Forest, ForestView, Hyperedge, NodeId, Stop, WideFloat};
use crate::grammar::{Grammar, Input, StateId};

/// For a cycle with more nodes than this, fixed-point iteration is cheaper than Newton's method.
const MAX_NEWTON_CYCLE_SIZE: usize = 250;
const MAX_NEWTON_STEPS: usize = 200;
const MAX_ITERATIONS: usize = 20_000;

/// The inside semiring. The slice holds the rule weight for each final state.
pub(super) struct InsideSemiring<'a>(pub &'a [f64]);

impl InsideSemiring<'_> {
    pub fn weight(&self, rule: Option<StateId>) -> WideFloat {
        rule.map_or(WideFloat::ONE, |state| self.0[state].into())
    }

    /// Runs Newton's method from zero, which converges upward to the least solution. A unary cycle
    /// is linear and takes one step. Only cycles of empty constituents take more steps. Returns
    /// `false` if the sum diverges.
    fn solve_by_newton(
        &self,
        cycle: &Component<'_>,
        values: &mut [WideFloat],
        budget: &mut BudgetTracker,
    ) -> Result<bool, Stop> {
        let size = cycle.len();
        let unknown_indices: FxHashMap<NodeId, usize> =
            cycle.iter().map(|&(node, _)| node).zip(0..).collect();
        let is_quadratic = |hyperedge: &Hyperedge| {
            hyperedge
                .tails()
                .iter()
                .all(|tail| unknown_indices.contains_key(tail))
        };
        let is_linear = !cycle
            .iter()
            .any(|(_, hyperedges)| hyperedges.iter().any(is_quadratic));
        for _ in 0..MAX_NEWTON_STEPS {
            // Solving the linear system takes time that is cubic in the size of the cycle.
            budget.record_work(size * size * size / 8)?;
            let sums: Vec<WideFloat> = cycle
                .iter()
                .map(|(_, hyperedges)| self.sum(hyperedges, values))
                .collect();
            let unit = sums.iter().fold(WideFloat::ZERO, |total, &sum| total + sum);
            if unit.is_zero() || !unit.is_finite() {
                return Ok(unit.is_zero());
            }
            // Each row is (I − J | f(x) − x). Values are divided by `unit` so that they fit in an
            // `f64`.
            let mut rows = vec![vec![0.0; size + 1]; size];
            let mut is_solved = true;
            for (row_index, &(node, hyperedges)) in cycle.iter().enumerate() {
                let sum = sums[row_index].ratio(unit);
                let residual = sum - values[node].ratio(unit);
                is_solved &= residual <= 1e-15 * sum;
                let row = &mut rows[row_index];
                row[row_index] = 1.0;
                row[size] = residual;
                self.subtract_derivatives(hyperedges, &unknown_indices, values, row);
            }
            if is_solved {
                return Ok(true);
            }
            let Some(steps) = solve_linear_system(rows) else {
                return Ok(false);
            };
            for (&(node, _), step) in cycle.iter().zip(steps) {
                values[node] += WideFloat::from(step.max(0.0)) * unit;
            }
            if is_linear {
                break;
            }
        }
        Ok(true)
    }

    /// Subtracts from `row` the partial derivative of the sum of these hyperedges with respect to
    /// each unknown.
    fn subtract_derivatives(
        &self,
        hyperedges: &[Hyperedge],
        unknown_indices: &FxHashMap<NodeId, usize>,
        values: &[WideFloat],
        row: &mut [f64],
    ) {
        for hyperedge in hyperedges {
            for (tail, other) in [
                (hyperedge.left, hyperedge.right),
                (hyperedge.right, hyperedge.left),
            ] {
                if let Some(&column) = unknown_indices.get(&tail) {
                    row[column] -= (self.weight(hyperedge.rule) * values[other]).to_f64();
                }
            }
        }
    }
}

/// Solves an augmented matrix by Gauss-Jordan elimination. Returns `None` if a pivot is not
/// positive, because the pivots of `I − J` are all positive exactly when the series converges.
fn solve_linear_system(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for pivot_index in 0..size {
        let pivot = std::mem::take(&mut rows[pivot_index]);
        // A pivot within rounding error of zero counts as zero.
        if pivot[pivot_index] < 1e-13 {
            return None;
        }
        for (other, row) in rows.iter_mut().enumerate() {
            if other == pivot_index || row[pivot_index] == 0.0 {
                continue;
            }
            let factor = row[pivot_index] / pivot[pivot_index];
            for (entry, pivot_entry) in row[pivot_index..].iter_mut().zip(&pivot[pivot_index..]) {
                *entry -= factor * pivot_entry;
            }
        }
        rows[pivot_index] = pivot;
    }
    Some(
        (0..size)
            .map(|row_index| rows[row_index][size] / rows[row_index][row_index])
            .collect(),
    )
}

impl Semiring for InsideSemiring<'_> {
    type Value = WideFloat;

    fn zero(&self) -> WideFloat {
        WideFloat::ZERO
    }

    fn one(&self) -> WideFloat {
        WideFloat::ONE
    }

    #[inline]
    fn add_hyperedge(
        &self,
        sum: &mut WideFloat,
        rule: Option<StateId>,
        left: &WideFloat,
        right: &WideFloat,
    ) {
        *sum += self.weight(rule) * *left * *right;
    }

    fn solve_cycle(
        &self,
        cycle: &Component<'_>,
        values: &mut [WideFloat],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let converges = if cycle.len() <= MAX_NEWTON_CYCLE_SIZE {
            self.solve_by_newton(cycle, values, budget)?
        } else {
            iterate_to_fixed_point(self, cycle, values, budget, MAX_ITERATIONS, |new, old| {
                // The values only grow, so they have converged once their relative growth is within
                // rounding error.
                new.is_zero() || new.ratio(*old) < 1.0 + 1e-14
            })?
        };
        if !converges {
            for &(node, _) in cycle {
                values[node] = WideFloat::INFINITY;
            }
        }
        Ok(())
    }
}

impl Forest<'_> {
    /// Returns the natural log of the sentence's inside probability. The result is infinite if
    /// cycles make the sum diverge.
    pub fn inside(&self, budget: &mut BudgetTracker) -> Result<f64, Stop> {
        let inside = InsideSemiring(&self.grammar.automaton.weights);
        let folded = fold(&mut ForestView::unrestricted(*self), &inside, budget)?;
        Ok(folded.root().ln())
    }
}

/// Returns, for each nullable category that is reachable from a start category, the total weight of
/// its trees that cover no words. The vector is indexed by category, and holds `None` for a
/// category that is not nullable.
pub(crate) fn empty_weights(
    grammar: &Grammar,
    budget: &mut BudgetTracker,
) -> Result<Vec<Option<f64>>, Stop> {
    let mut chart = Chart::default();
    chart.begin(grammar);
    let forest = Forest {
        grammar,
        input: &Input::default(),
        chart: &chart,
    };
    let inside = fold(
        &mut ForestView::unrestricted(forest),
        &InsideSemiring(&grammar.automaton.weights),
        budget,
    )?
    .values;
    let weight = |cat| Some(inside[forest.constituent(cat, 0, 0)?].to_f64());
    Ok(grammar.cat_ids().map(weight).collect())
}
