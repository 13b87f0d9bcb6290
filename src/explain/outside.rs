//! For each node, the trees under it and the contexts above it. Their product is the parses that pass through it.

use crate::forest::{Constraints, Counting, Forest, Meter, NodeId, Stop, View, Way, Wide, fold};

pub(super) struct Flow<'a> {
    pub view: View<'a>,
    /// The live nodes, each after those under it. The root is last.
    pub order: Vec<NodeId>,
    pub inside: Vec<Wide>,
    pub outside: Vec<Wide>,
    /// If so, the numbers only tell which nodes are live.
    pub infinite: bool,
}

impl<'a> Flow<'a> {
    pub fn new(forest: Forest<'a>, constraints: &'a Constraints, meter: &mut Meter) -> Result<Self, Stop> {
        let mut view = View::restricted(forest, constraints);
        let counted = fold(&mut view, &Counting::<Wide>::new(forest.grammar), meter)?;
        let inside: Vec<Wide> = counted.values.iter().map(|trees| trees.number).collect();
        let mut flow = Self {
            infinite: counted.root().infinite,
            outside: vec![Wide::ZERO; inside.len()],
            order: counted.order,
            view,
            inside,
        };
        flow.outside[forest.root()] = Wide::ONE;
        let mut ways = Vec::new();
        for at in (0..flow.order.len()).rev() {
            let node = flow.order[at];
            flow.live_ways(node, &mut ways, meter)?;
            let above = flow.outside[node];
            for way in &ways {
                flow.outside[way.left] += above * flow.inside[way.right];
                flow.outside[way.right] += above * flow.inside[way.left];
            }
        }
        flow.order.retain(|&node| !(flow.inside[node] * flow.outside[node]).is_zero());
        Ok(flow)
    }

    pub fn total(&self) -> Wide {
        self.inside[self.view.forest.root()]
    }

    pub fn through(&self, node: NodeId) -> Wide {
        self.inside[node] * self.outside[node]
    }

    pub fn trees(&self, way: &Way) -> Wide {
        self.inside[way.left] * self.inside[way.right]
    }

    /// Replaces the contents of `out` with the ways that have a tree.
    pub fn live_ways(&mut self, node: NodeId, out: &mut Vec<Way>, meter: &mut Meter) -> Result<(), Stop> {
        out.clear();
        self.view.ways(node, out);
        meter.work(out.len() + 1)?;
        out.retain(|way| !self.trees(way).is_zero());
        Ok(())
    }

    pub fn is_item(&self, node: NodeId) -> bool {
        node != self.view.forest.root() && self.view.cat(node).is_none()
    }
}
