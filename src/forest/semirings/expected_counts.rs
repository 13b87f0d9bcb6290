//! How often a sentence's trees take each way, on average, when each tree counts by its probability.
//!
//! This is inside-outside. The root is visited once; a node's visits are shared among its ways by
//! their inside values, and a way's visits are visits to both its parts.

use rustc_hash::FxHashMap;

use super::fold::fold;
use super::inside::Inside;
use crate::forest::{Meter, NodeId, Stop, View, Way, Wide};

/// The visits round a cycle are followed until so small a share is left, or so many times.
const NEGLIGIBLE: f64 = 1e-16;
const MOST_TRIPS: usize = 100_000;

/// Gives each way of each node of a complete parse, from the top down, with its visits. `weights`
/// are by final state. Returns the sentence's inside value, and gives no ways if that is zero or
/// infinite.
pub(crate) fn expected_ways(
    view: &mut View<'_>,
    weights: &[f64],
    meter: &mut Meter,
    mut visit: impl FnMut(NodeId, Way, f64),
) -> Result<Wide, Stop> {
    let semiring = Inside(weights);
    let folded = fold(view, &semiring, meter)?;
    let (inside, total) = (&folded.values, *folded.root());
    if total.is_zero() || !total.is_finite() {
        return Ok(total);
    }
    let mut visits = vec![0.0; inside.len()];
    visits[view.forest.root()] = 1.0;
    let mut cycles = folded.cycles.iter().rev().peekable();
    let mut ways = Vec::new();
    let mut chances: Vec<(NodeId, Way, f64)> = Vec::new();
    let mut end = folded.order.len();
    while end > 0 {
        let cycle = cycles.next_if(|cycle| cycle.end == end);
        let nodes = &folded.order[cycle.map_or(end - 1, |cycle| cycle.start)..end];
        end -= nodes.len();
        chances.clear();
        for &node in nodes {
            ways.clear();
            view.ways(node, &mut ways);
            meter.work(ways.len() + 1)?;
            for &way in &ways {
                let own = semiring.weight(way.rule) * inside[way.left] * inside[way.right];
                let chance = if own.is_zero() {
                    0.0
                } else {
                    own.ratio(inside[node])
                };
                chances.push((node, way, chance));
            }
        }
        if cycle.is_some() {
            go_round(nodes, &chances, &mut visits, meter)?;
        }
        // Taken first, since the parts of a cycle's ways have had their visits already.
        for (node, _, chance) in &mut chances {
            *chance *= visits[*node];
        }
        for &(node, way, amount) in &chances {
            visits[way.left] += amount;
            visits[way.right] += amount;
            visit(node, way, amount);
        }
    }
    Ok(total)
}

/// Adds to the visits that enter a cycle those that go round it.
fn go_round(
    nodes: &[NodeId],
    chances: &[(NodeId, Way, f64)],
    visits: &mut [f64],
    meter: &mut Meter,
) -> Result<(), Stop> {
    let places: FxHashMap<NodeId, usize> = nodes.iter().copied().zip(0..).collect();
    let mut arcs = vec![Vec::new(); nodes.len()];
    for (node, way, chance) in chances {
        let within = way.parts().into_iter().filter_map(|part| places.get(&part));
        arcs[places[node]].extend(within.map(|&part| (part, *chance)));
    }
    let mut waiting: Vec<f64> = nodes
        .iter()
        .map(|&node| std::mem::take(&mut visits[node]))
        .collect();
    let entering: f64 = waiting.iter().sum();
    for _ in 0..MOST_TRIPS {
        if waiting.iter().sum::<f64>() <= entering * NEGLIGIBLE {
            break;
        }
        meter.work(nodes.len())?;
        for at in (0..nodes.len()).rev() {
            let amount = std::mem::take(&mut waiting[at]);
            visits[nodes[at]] += amount;
            for &(part, chance) in &arcs[at] {
                waiting[part] += amount * chance;
            }
        }
    }
    Ok(())
}
