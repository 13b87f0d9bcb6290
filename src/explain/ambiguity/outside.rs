//! For each node, the trees under it and the contexts above it. Their product is the parses that
//! pass through it.

use crate::forest::{Constraints, Counting, Forest, Meter, NodeId, Stop, View, Way, Wide, fold};

pub(in crate::explain) struct Flow<'a> {
    pub view: View<'a>,
    /// The live nodes, each after those under it. The root is last.
    pub order: Vec<NodeId>,
    pub inside: Vec<Wide>,
    pub outside: Vec<Wide>,
    /// If so, a number stands in for infinity wherever it is marked as endless.
    pub infinite: bool,
    endless_inside: Vec<bool>,
    endless_outside: Vec<bool>,
}

impl<'a> Flow<'a> {
    pub fn new(
        forest: Forest<'a>,
        constraints: &'a Constraints,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut view = View::restricted(forest, constraints);
        let counted = fold(&mut view, &Counting::<Wide>::new(forest.grammar), meter)?;
        let inside: Vec<Wide> = counted.values.iter().map(|trees| trees.number).collect();
        let mut flow = Self {
            infinite: counted.root().infinite,
            outside: vec![Wide::ZERO; inside.len()],
            endless_inside: counted.values.iter().map(|trees| trees.infinite).collect(),
            endless_outside: vec![false; inside.len()],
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
        flow.order
            .retain(|&node| !(flow.inside[node] * flow.outside[node]).is_zero());
        if flow.infinite {
            flow.mark_endless_contexts(meter)?;
        }
        Ok(flow)
    }

    /// With nothing counted yet, for a forest that has finitely many trees.
    pub fn blank(forest: Forest<'a>, constraints: &'a Constraints) -> Self {
        let mut flow = Self {
            view: View::restricted(forest, constraints),
            order: Vec::new(),
            inside: vec![Wide::ONE],
            outside: Vec::new(),
            infinite: false,
            endless_inside: Vec::new(),
            endless_outside: Vec::new(),
        };
        flow.make_room();
        flow
    }

    /// For the nodes that the view has copied since.
    pub fn make_room(&mut self) {
        let nodes = self.view.len();
        self.inside.resize(nodes, Wide::ZERO);
        self.outside.resize(nodes, Wide::ZERO);
        self.endless_inside.resize(nodes, false);
        self.endless_outside.resize(nodes, false);
    }

    /// A node has endlessly many contexts under a loop, and beside a node with endlessly many
    /// trees.
    fn mark_endless_contexts(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let mut ways = Vec::new();
        let mut pending = Vec::new();
        let mut is_earlier = vec![false; self.inside.len()];
        for at in 0..self.order.len() {
            let node = self.order[at];
            self.live_ways(node, &mut ways, meter)?;
            for way in &ways {
                for (tail, sister) in [(way.left, way.right), (way.right, way.left)] {
                    // Only a loop puts a node before one that is under it.
                    if !is_earlier[tail] || self.endless_inside[sister] {
                        pending.push(tail);
                    }
                }
            }
            is_earlier[node] = true;
        }
        while let Some(node) = pending.pop() {
            if node != NodeId::NOTHING && !self.endless_outside[node] {
                self.endless_outside[node] = true;
                self.live_ways(node, &mut ways, meter)?;
                pending.extend(ways.iter().flat_map(|way| [way.left, way.right]));
            }
        }
        Ok(())
    }

    /// `inside`, but infinite where it is endless.
    pub fn trees_under(&self, node: NodeId) -> Wide {
        if self.endless_inside[node] {
            Wide::INFINITY
        } else {
            self.inside[node]
        }
    }

    /// `outside`, but infinite where it is endless.
    pub fn contexts_of(&self, node: NodeId) -> Wide {
        if self.endless_outside[node] {
            Wide::INFINITY
        } else {
            self.outside[node]
        }
    }

    /// The parses that have at least one marked subtree, given how many trees of some nodes are
    /// marked. None of those nodes is under another or has endlessly many contexts.
    ///
    /// Multiplying by the contexts would count a parse once for each such subtree, and it can have
    /// several empty ones.
    pub fn parses_with_any(
        &mut self,
        marked: &[(NodeId, Wide)],
        meter: &mut Meter,
    ) -> Result<Wide, Stop> {
        let mut with = vec![Wide::ZERO; self.inside.len()];
        for &(node, trees) in marked {
            with[node] = trees;
        }
        let mut ways = Vec::new();
        for at in 0..self.order.len() {
            let node = self.order[at];
            self.live_ways(node, &mut ways, meter)?;
            for &Way { left, right, .. } in &ways {
                let on_the_left = with[left] * self.trees_under(right);
                let only_on_the_right = self.trees_under(left).minus(with[left]) * with[right];
                with[node] += on_the_left + only_on_the_right;
            }
        }
        Ok(with[self.view.forest.root()])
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
    pub fn live_ways(
        &mut self,
        node: NodeId,
        out: &mut Vec<Way>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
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
