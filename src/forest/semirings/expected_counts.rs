//! Computes the expected count of each hyperedge of a parse forest, with each tree weighted by its
//! probability. A hyperedge builds a node from at most two other nodes, its tails.
//!
//! This is the inside-outside algorithm (Baker, 1979), with the outside pass in normalised form.
//! The root has an expected count of 1. A node's count is divided among its hyperedges in
//! proportion to their inside values, and each hyperedge passes its count on to both tails.

use rustc_hash::FxHashMap;

use super::fold::fold;
use super::inside::InsideSemiring;
use crate::forest::{BudgetTracker, ForestView, Hyperedge, NodeId, Stop, WideFloat};

/// Propagation around a cycle stops when this fraction of the entering count remains, or after
/// `MAX_CYCLE_ITERATIONS` iterations.
const CONVERGENCE_THRESHOLD: f64 = 1e-16;
const MAX_CYCLE_ITERATIONS: usize = 100_000;

/// Calls `visit` with each node of a complete parse, each hyperedge of that node, and the
/// hyperedge's expected count, from the top down. `weights` is indexed by final state.
///
/// Returns the sentence's inside value. If that value is zero or infinite, `visit` is never called.
pub(crate) fn visit_expected_counts(
    view: &mut ForestView<'_>,
    weights: &[f64],
    budget: &mut BudgetTracker,
    mut visit: impl FnMut(NodeId, Hyperedge, f64),
) -> Result<WideFloat, Stop> {
    let semiring = InsideSemiring(weights);
    let folded = fold(view, &semiring, budget)?;
    let (inside, total) = (&folded.values, *folded.root());
    if total.is_zero() || !total.is_finite() {
        return Ok(total);
    }
    let mut expected_counts = vec![0.0; inside.len()];
    expected_counts[view.forest.root()] = 1.0;
    let mut cycles = folded.cycles.iter().rev().peekable();
    let mut hyperedges = Vec::new();
    // The third field is first the probability of the hyperedge given its node, and is later
    // replaced by the hyperedge's expected count.
    let mut probabilities: Vec<(NodeId, Hyperedge, f64)> = Vec::new();
    let mut end = folded.order.len();
    while end > 0 {
        // Each iteration takes one node, or one whole cycle, from the end of the bottom-up order.
        let cycle = cycles.next_if(|cycle| cycle.end == end);
        let nodes = &folded.order[cycle.map_or(end - 1, |cycle| cycle.start)..end];
        end -= nodes.len();
        probabilities.clear();
        for &node in nodes {
            hyperedges.clear();
            view.hyperedges(node, &mut hyperedges);
            budget.record_work(hyperedges.len() + 1)?;
            for &hyperedge in &hyperedges {
                let hyperedge_inside = semiring.weight(hyperedge.rule)
                    * inside[hyperedge.left]
                    * inside[hyperedge.right];
                let probability = if hyperedge_inside.is_zero() {
                    0.0
                } else {
                    hyperedge_inside.ratio(inside[node])
                };
                probabilities.push((node, hyperedge, probability));
            }
        }
        if cycle.is_some() {
            propagate_around_cycle(nodes, &probabilities, &mut expected_counts, budget)?;
        }
        // Read all the counts before any count is updated, because the tails that are inside a
        // cycle have already received their share.
        for (node, _, probability) in &mut probabilities {
            *probability *= expected_counts[*node];
        }
        for &(node, hyperedge, amount) in &probabilities {
            expected_counts[hyperedge.left] += amount;
            expected_counts[hyperedge.right] += amount;
            visit(node, hyperedge, amount);
        }
    }
    Ok(total)
}

/// Propagates the expected counts that enter a cycle around that cycle until they converge.
fn propagate_around_cycle(
    nodes: &[NodeId],
    probabilities: &[(NodeId, Hyperedge, f64)],
    expected_counts: &mut [f64],
    budget: &mut BudgetTracker,
) -> Result<(), Stop> {
    let node_indices: FxHashMap<NodeId, usize> = nodes.iter().copied().zip(0..).collect();
    let mut arcs = vec![Vec::new(); nodes.len()];
    for (node, hyperedge, probability) in probabilities {
        let tails_in_cycle = hyperedge
            .tails()
            .into_iter()
            .filter_map(|tail| node_indices.get(&tail));
        arcs[node_indices[node]].extend(tails_in_cycle.map(|&tail| (tail, *probability)));
    }
    let mut pending_counts: Vec<f64> = nodes
        .iter()
        .map(|&node| std::mem::take(&mut expected_counts[node]))
        .collect();
    let entering: f64 = pending_counts.iter().sum();
    for _ in 0..MAX_CYCLE_ITERATIONS {
        if pending_counts.iter().sum::<f64>() <= entering * CONVERGENCE_THRESHOLD {
            break;
        }
        budget.record_work(nodes.len())?;
        for node_index in (0..nodes.len()).rev() {
            let amount = std::mem::take(&mut pending_counts[node_index]);
            expected_counts[nodes[node_index]] += amount;
            for &(tail, probability) in &arcs[node_index] {
                pending_counts[tail] += amount * probability;
            }
        }
    }
    Ok(())
}
