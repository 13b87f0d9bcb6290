//! Evaluates a parse forest from the bottom up in a semiring (Goodman, 1999). Tree counts, Viterbi
//! scores and inside probabilities all use this fold.
//!
//! ```text
//! value(node)  =  Σ over its hyperedges of  weight(rule) × value(left) × value(right)
//! ```
//!
//! Where nodes form a cycle, this is a system of equations, which the semiring solves.
//!
//! The traversal is Tarjan's (1972) algorithm for strongly connected components. A node is
//! evaluated as soon as all its descendants have values, and only the nodes of complete parses are
//! visited.

use std::ops::Range;

use crate::forest::{BudgetTracker, ForestView, Hyperedge, NodeId, Stop};
use crate::grammar::{Automaton, StateId, clamp_score};

/// A strongly connected component of the forest: each node with its hyperedges.
pub(crate) type Component<'a> = [(NodeId, &'a [Hyperedge])];

pub(crate) trait Semiring {
    type Value: Clone;

    fn zero(&self) -> Self::Value;
    fn one(&self) -> Self::Value;
    /// Computes `sum += weight(rule) × left × right`. `rule` is the final automaton state of a
    /// rule, and `None` has the weight one.
    fn add_hyperedge(
        &self,
        sum: &mut Self::Value,
        rule: Option<StateId>,
        left: &Self::Value,
        right: &Self::Value,
    );
    /// Computes the values of the nodes of a cyclic component. These values are zero on entry.
    fn solve_cycle(
        &self,
        cycle: &Component<'_>,
        values: &mut [Self::Value],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop>;

    /// Returns the value of a node that has these hyperedges.
    #[inline]
    fn sum(&self, hyperedges: &[Hyperedge], values: &[Self::Value]) -> Self::Value {
        let mut sum = self.zero();
        for hyperedge in hyperedges {
            self.add_hyperedge(
                &mut sum,
                hyperedge.rule,
                &values[hyperedge.left],
                &values[hyperedge.right],
            );
        }
        sum
    }

    /// Computes `sum`. A semiring with slow arithmetic overrides this method to report its work to
    /// the budget.
    #[inline]
    fn sum_with_budget(
        &self,
        hyperedges: &[Hyperedge],
        values: &[Self::Value],
        _budget: &mut BudgetTracker,
    ) -> Result<Self::Value, Stop> {
        Ok(self.sum(hyperedges, values))
    }
}

pub(crate) struct FoldResult<V> {
    /// The value of each node. It is zero for a node that is in no complete parse.
    pub values: Vec<V>,
    /// The visited nodes in bottom-up order. The root is last.
    pub order: Vec<NodeId>,
    /// The ranges of `order` that are cyclic components.
    pub cycles: Vec<Range<usize>>,
}

impl<V> FoldResult<V> {
    pub fn root(&self) -> &V {
        &self.values[self.order[self.order.len() - 1]]
    }
}

/// Computes the value of every node that can be reached from the root of `view`.
pub(crate) fn fold<S: Semiring>(
    view: &mut ForestView<'_>,
    semiring: &S,
    budget: &mut BudgetTracker,
) -> Result<FoldResult<S::Value>, Stop> {
    // `NodeId::NOTHING` has index 0. It starts as finished, and its value is one.
    let mut search = TarjanSearch {
        semiring,
        values: vec![semiring.one()],
        stack_indices: vec![DONE],
        order: Vec::new(),
        cycles: Vec::new(),
        hyperedges: Vec::new(),
        stack: Vec::new(),
        path: Vec::new(),
    };
    let mut unseen = Some(view.forest.root());
    loop {
        match unseen {
            Some(node) => search.enter(node, view, budget)?,
            None => search.leave(budget)?,
        }
        if search.path.is_empty() {
            return Ok(FoldResult {
                values: search.values,
                order: search.order,
                cycles: search.cycles,
            });
        }
        unseen = search.next_unseen();
    }
}

/// The markers that replace a node's stack index before the node is pushed and after it is popped.
/// Both markers are greater than any real index.
const UNSEEN: u32 = u32::MAX - 1;
const DONE: u32 = u32::MAX;

/// An entry of Tarjan's stack: a node whose component is not yet complete.
#[derive(Clone, Copy)]
struct TarjanStackEntry {
    node: NodeId,
    /// The range of the node's hyperedges in `TarjanSearch::hyperedges`.
    first_hyperedge: usize,
    hyperedges_end: usize,
}

/// A node on the depth-first path from the root. These frames replace recursion.
#[derive(Clone, Copy)]
struct SearchFrame {
    stack_index: u32,
    next_hyperedge: usize,
    /// The lowest stack index that can be reached from this node, or `DONE` if no node on the stack
    /// can be reached.
    low_link: u32,
}

struct TarjanSearch<'a, S: Semiring> {
    semiring: &'a S,
    values: Vec<S::Value>,
    /// For each node, its index in `stack`, or `UNSEEN` or `DONE`.
    stack_indices: Vec<u32>,
    order: Vec<NodeId>,
    cycles: Vec<Range<usize>>,
    /// The concatenated hyperedges of the nodes on the stack.
    hyperedges: Vec<Hyperedge>,
    stack: Vec<TarjanStackEntry>,
    path: Vec<SearchFrame>,
}

impl<S: Semiring> TarjanSearch<'_, S> {
    #[inline]
    fn enter(
        &mut self,
        node: NodeId,
        view: &mut ForestView<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let first_hyperedge = self.hyperedges.len();
        view.hyperedges(node, &mut self.hyperedges);
        let hyperedges_end = self.hyperedges.len();
        budget.record_work(hyperedges_end - first_hyperedge + 1)?;
        // The view may have created copies of nodes for these hyperedges.
        if self.stack_indices.len() < view.len() {
            budget.check_memory(view.bytes())?;
            self.stack_indices.resize(view.len(), UNSEEN);
            self.values.resize(view.len(), self.semiring.zero());
        }
        let stack_index = self.stack.len() as u32;
        self.stack_indices[node] = stack_index;
        self.stack.push(TarjanStackEntry {
            node,
            first_hyperedge,
            hyperedges_end,
        });
        self.path.push(SearchFrame {
            stack_index,
            next_hyperedge: first_hyperedge,
            low_link: DONE,
        });
        Ok(())
    }

    /// Advances through the hyperedges of the last node on the path, and returns the first tail
    /// that has not been visited.
    #[inline]
    fn next_unseen(&mut self) -> Option<NodeId> {
        let frame = self.path.last_mut()?;
        let hyperedges_end = self.stack[frame.stack_index as usize].hyperedges_end;
        let stack_indices = &self.stack_indices[..];
        for hyperedge in &self.hyperedges[frame.next_hyperedge..hyperedges_end] {
            let left = stack_indices[hyperedge.left];
            if left == UNSEEN {
                return Some(hyperedge.left);
            }
            let right = stack_indices[hyperedge.right];
            if right == UNSEEN {
                return Some(hyperedge.right);
            }
            frame.low_link = frame.low_link.min(left).min(right);
            frame.next_hyperedge += 1;
        }
        None
    }

    /// Pops the last node from the path. If that completes a component, computes the component's
    /// values.
    #[inline]
    fn leave(&mut self, budget: &mut BudgetTracker) -> Result<(), Stop> {
        let Some(SearchFrame {
            stack_index,
            low_link,
            ..
        }) = self.path.pop()
        else {
            return Ok(());
        };
        if low_link < stack_index {
            if let Some(parent) = self.path.last_mut() {
                parent.low_link = parent.low_link.min(low_link);
            }
            return Ok(());
        }
        let component = &self.stack[stack_index as usize..];
        let first = component[0];
        let hyperedges_of = |member: &TarjanStackEntry| {
            &self.hyperedges[member.first_hyperedge..member.hyperedges_end]
        };
        // The node reaches no node on the stack, not even itself, so it is not on a cycle.
        if low_link == DONE {
            debug_assert_eq!(component.len(), 1);
            let sum = self
                .semiring
                .sum_with_budget(hyperedges_of(&first), &self.values, budget)?;
            self.values[first.node] = sum;
        } else {
            let members = component.iter().rev();
            let cycle: Vec<_> = members
                .map(|member| (member.node, hyperedges_of(member)))
                .collect();
            self.semiring
                .solve_cycle(&cycle, &mut self.values, budget)?;
            self.cycles
                .push(self.order.len()..self.order.len() + cycle.len());
        }
        for member in component.iter().rev() {
            self.stack_indices[member.node] = DONE;
            self.order.push(member.node);
        }
        self.stack.truncate(stack_index as usize);
        self.hyperedges.truncate(first.first_hyperedge);
        Ok(())
    }
}

/// Solves a cycle by fixed-point iteration, for at most `max_rounds` rounds. Returns whether the
/// values converged.
pub(super) fn iterate_to_fixed_point<S: Semiring>(
    semiring: &S,
    cycle: &Component<'_>,
    values: &mut [S::Value],
    budget: &mut BudgetTracker,
    max_rounds: usize,
    is_close: impl Fn(&S::Value, &S::Value) -> bool,
) -> Result<bool, Stop> {
    for _ in 0..max_rounds {
        let mut has_converged = true;
        for &(node, hyperedges) in cycle {
            budget.record_work(hyperedges.len())?;
            let sum = semiring.sum(hyperedges, values);
            has_converged &= is_close(&sum, &values[node]);
            values[node] = sum;
        }
        if has_converged {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The Viterbi semiring over log weights. A node's value is the score of its best tree, or negative
/// infinity if the node has no tree.
pub(crate) struct ViterbiSemiring<'a>(pub &'a Automaton);

impl ViterbiSemiring<'_> {
    #[inline]
    pub fn score(&self, rule: Option<StateId>, left: f64, right: f64) -> f64 {
        clamp_score(rule.map_or(0.0, |state| self.0.scores[state]) + left + right)
    }
}

impl Semiring for ViterbiSemiring<'_> {
    type Value = f64;

    fn zero(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn one(&self) -> f64 {
        0.0
    }

    #[inline]
    fn add_hyperedge(&self, sum: &mut f64, rule: Option<StateId>, left: &f64, right: &f64) {
        *sum = sum.max(self.score(rule, *left, *right));
    }

    /// No cycle has a weight above 1, so a best tree passes through each node at most once.
    fn solve_cycle(
        &self,
        cycle: &Component<'_>,
        values: &mut [f64],
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        iterate_to_fixed_point(self, cycle, values, budget, cycle.len() + 1, |a, b| a == b)?;
        Ok(())
    }
}
