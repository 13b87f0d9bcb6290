//! Inside and outside counts over a parse forest, with every rule weighted 1.
//!
//! A node's inside count is the number of trees under it, and its outside count is the number of
//! contexts above it. Their product is the number of times that the node occurs in all parses. A
//! hyperedge builds a node from at most two other nodes, its tails.

use crate::forest::{
    BudgetTracker, Constraints, CountingSemiring, Forest, ForestView, Hyperedge, NodeId, Stop,
    WideFloat, fold,
};

pub(in crate::explain) struct InsideOutsideCounts<'a> {
    pub view: ForestView<'a>,
    /// The nodes that are in some parse, in bottom-up order. The root is last.
    pub order: Vec<NodeId>,
    pub inside: Vec<WideFloat>,
    pub outside: Vec<WideFloat>,
    /// Whether there are infinitely many parses. If so, `inside` and `outside` hold finite
    /// placeholders for the nodes that the next two fields mark.
    pub infinite: bool,
    is_inside_infinite: Vec<bool>,
    is_outside_infinite: Vec<bool>,
}

impl<'a> InsideOutsideCounts<'a> {
    pub fn new(
        forest: Forest<'a>,
        constraints: &'a Constraints,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut view = ForestView::restricted(forest, constraints);
        let counted = fold(
            &mut view,
            &CountingSemiring::<WideFloat>::new(forest.grammar),
            budget,
        )?;
        let inside: Vec<WideFloat> = counted.values.iter().map(|trees| trees.number).collect();
        let mut counts = Self {
            infinite: counted.root().infinite,
            outside: vec![WideFloat::ZERO; inside.len()],
            is_inside_infinite: counted.values.iter().map(|trees| trees.infinite).collect(),
            is_outside_infinite: vec![false; inside.len()],
            order: counted.order,
            view,
            inside,
        };
        counts.outside[forest.root()] = WideFloat::ONE;
        let mut hyperedges = Vec::new();
        for at in (0..counts.order.len()).rev() {
            let node = counts.order[at];
            counts.live_hyperedges(node, &mut hyperedges, budget)?;
            let head_outside = counts.outside[node];
            for hyperedge in &hyperedges {
                counts.outside[hyperedge.left] += head_outside * counts.inside[hyperedge.right];
                counts.outside[hyperedge.right] += head_outside * counts.inside[hyperedge.left];
            }
        }
        counts
            .order
            .retain(|&node| !(counts.inside[node] * counts.outside[node]).is_zero());
        if counts.infinite {
            counts.mark_infinite_outside_counts(budget)?;
        }
        Ok(counts)
    }

    /// Returns a table with no counts, which the caller fills. The forest must have finitely many
    /// trees.
    pub fn uncounted(forest: Forest<'a>, constraints: &'a Constraints) -> Self {
        let mut counts = Self {
            view: ForestView::restricted(forest, constraints),
            order: Vec::new(),
            // Node 0 is `NodeId::NOTHING`, the placeholder for a word or a missing tail, which has
            // one tree.
            inside: vec![WideFloat::ONE],
            outside: Vec::new(),
            infinite: false,
            is_inside_infinite: Vec::new(),
            is_outside_infinite: Vec::new(),
        };
        counts.resize_to_view();
        counts
    }

    /// Extends the tables to cover the nodes that the view has copied since the last call.
    pub fn resize_to_view(&mut self) {
        let nodes = self.view.len();
        self.inside.resize(nodes, WideFloat::ZERO);
        self.outside.resize(nodes, WideFloat::ZERO);
        self.is_inside_infinite.resize(nodes, false);
        self.is_outside_infinite.resize(nodes, false);
    }

    /// Marks the nodes that have infinitely many contexts. A node has infinitely many contexts if
    /// it is under a cycle, or if it or an ancestor has a sister with infinitely many trees.
    fn mark_infinite_outside_counts(&mut self, budget: &mut BudgetTracker) -> Result<(), Stop> {
        let mut hyperedges = Vec::new();
        let mut pending = Vec::new();
        let mut is_visited = vec![false; self.inside.len()];
        for at in 0..self.order.len() {
            let node = self.order[at];
            self.live_hyperedges(node, &mut hyperedges, budget)?;
            for hyperedge in &hyperedges {
                for (tail, sister) in [
                    (hyperedge.left, hyperedge.right),
                    (hyperedge.right, hyperedge.left),
                ] {
                    // A tail can be unvisited in bottom-up order only if it is in a cycle.
                    if !is_visited[tail] || self.is_inside_infinite[sister] {
                        pending.push(tail);
                    }
                }
            }
            is_visited[node] = true;
        }
        while let Some(node) = pending.pop() {
            if node != NodeId::NOTHING && !self.is_outside_infinite[node] {
                self.is_outside_infinite[node] = true;
                self.live_hyperedges(node, &mut hyperedges, budget)?;
                pending.extend(
                    hyperedges
                        .iter()
                        .flat_map(|hyperedge| [hyperedge.left, hyperedge.right]),
                );
            }
        }
        Ok(())
    }

    /// Returns the node's inside count, which may be infinite.
    pub fn inside_count(&self, node: NodeId) -> WideFloat {
        if self.is_inside_infinite[node] {
            WideFloat::INFINITY
        } else {
            self.inside[node]
        }
    }

    /// Returns the node's outside count, which may be infinite.
    pub fn outside_count(&self, node: NodeId) -> WideFloat {
        if self.is_outside_infinite[node] {
            WideFloat::INFINITY
        } else {
            self.outside[node]
        }
    }

    /// Returns the number of parses that contain at least one marked subtree. `marked` gives the
    /// number of marked trees of some nodes. None of those nodes may be under another or have
    /// infinitely many contexts.
    ///
    /// Multiplying by the outside counts would count a parse once for each marked subtree, and a
    /// parse can contain the same empty constituent several times.
    pub fn parses_with_any(
        &mut self,
        marked: &[(NodeId, WideFloat)],
        budget: &mut BudgetTracker,
    ) -> Result<WideFloat, Stop> {
        let mut marked_counts = vec![WideFloat::ZERO; self.inside.len()];
        for &(node, trees) in marked {
            marked_counts[node] = trees;
        }
        let mut hyperedges = Vec::new();
        for at in 0..self.order.len() {
            let node = self.order[at];
            self.live_hyperedges(node, &mut hyperedges, budget)?;
            for &Hyperedge { left, right, .. } in &hyperedges {
                let on_the_left = marked_counts[left] * self.inside_count(right);
                let only_on_the_right = self.inside_count(left).saturating_sub(marked_counts[left])
                    * marked_counts[right];
                marked_counts[node] += on_the_left + only_on_the_right;
            }
        }
        Ok(marked_counts[self.view.forest.root()])
    }

    pub fn total_parses(&self) -> WideFloat {
        self.inside[self.view.forest.root()]
    }

    /// Returns the number of times that the node occurs in all parses.
    pub fn occurrences(&self, node: NodeId) -> WideFloat {
        self.inside[node] * self.outside[node]
    }

    /// Returns the number of trees that a hyperedge builds.
    pub fn hyperedge_trees(&self, hyperedge: &Hyperedge) -> WideFloat {
        self.inside[hyperedge.left] * self.inside[hyperedge.right]
    }

    /// Replaces the contents of `out` with the node's hyperedges that have at least one tree.
    pub fn live_hyperedges(
        &mut self,
        node: NodeId,
        out: &mut Vec<Hyperedge>,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        out.clear();
        self.view.hyperedges(node, out);
        budget.record_work(out.len() + 1)?;
        out.retain(|hyperedge| !self.hyperedge_trees(hyperedge).is_zero());
        Ok(())
    }

    /// Returns whether the node is a partly matched rule, as opposed to a constituent or the root.
    pub fn is_item(&self, node: NodeId) -> bool {
        node != self.view.forest.root() && self.view.cat(node).is_none()
    }
}
