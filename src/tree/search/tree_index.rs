//! Evaluates the Tregex relations on sets of nodes.
//!
//! Given a relation R and a set of nodes B, `TreeIndex::related` computes the set of nodes A such
//! that `A R b` holds for some b in B. Each relation takes time linear in the size of the tree.
//! Throughout this file, the parameter `targets` is the set B.

use std::cell::OnceCell;

use super::heads::head_position;
use super::relation::{ChainStep, ChildSelector, Distance, LeafSelector, Relation};
use crate::tree::{Node, Tree};

/// A set of nodes, as one flag for each node in preorder.
pub(super) type NodeSet = Vec<bool>;

/// A tree, with the parent, leaf and head tables that the relations need.
pub(super) struct TreeIndex<'t> {
    pub tree: &'t Tree,
    /// The branch from each node's parent to the node. The root has `None`.
    branches: Vec<Option<TreeBranch>>,
    leaves: OnceCell<LeafIndex>,
    /// For each node, the index of its head among its children.
    heads: OnceCell<Vec<usize>>,
}

/// The nodes that have no children. As in Tregex, these include empty phrases as well as words.
struct LeafIndex {
    nodes: Vec<usize>,
    /// For each node of the tree, the start and end positions of the leaves that the node covers.
    spans: Vec<(usize, usize)>,
}

impl LeafIndex {
    fn new(tree: &Tree) -> Self {
        let mut nodes = Vec::new();
        let mut leaves_before = Vec::with_capacity(tree.nodes().len() + 1);
        for node in tree.nodes() {
            leaves_before.push(nodes.len());
            if is_leaf(node) {
                nodes.push(node.index());
            }
        }
        leaves_before.push(nodes.len());
        let spans = tree
            .nodes()
            .map(|node| (leaves_before[node.index()], leaves_before[node.end()]))
            .collect();
        Self { nodes, spans }
    }

    /// Returns the `nth` leaf under `node`, counted from 1 at the left or from -1 at the right. A
    /// leaf is not under itself.
    fn nth_under(&self, node: usize, nth: isize) -> Option<usize> {
        let (start, end) = self.spans[node];
        let position = if nth > 0 {
            start.checked_add_signed(nth - 1)?
        } else {
            end.checked_add_signed(nth)?
        };
        let is_under = (start..end).contains(&position) && self.nodes[position] != node;
        is_under.then(|| self.nodes[position])
    }
}

fn is_leaf(node: Node<'_>) -> bool {
    node.end() == node.index() + 1
}

/// An edge of the tree, from a parent to one child.
#[derive(Clone, Copy)]
struct TreeBranch {
    parent: usize,
    child: usize,
    /// The child's index among its sisters, counted from 0.
    position: usize,
    /// The number of children that the parent has.
    arity: usize,
}

impl TreeBranch {
    fn matches_child(&self, selector: ChildSelector, heads: &[usize]) -> bool {
        match selector {
            ChildSelector::Any => true,
            ChildSelector::Only => self.arity == 1,
            ChildSelector::Head => self.position == heads[self.parent],
            ChildSelector::Nth(nth) => {
                let position = self.position as isize;
                nth == position + 1 || nth == position - self.arity as isize
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum HorizontalSide {
    Left,
    Right,
}

impl<'t> TreeIndex<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        let mut branches = vec![None; tree.nodes().len()];
        for parent in tree.nodes() {
            let arity = parent.children().count();
            for (position, child) in parent.children().enumerate() {
                branches[child.index()] = Some(TreeBranch {
                    parent: parent.index(),
                    child: child.index(),
                    position,
                    arity,
                });
            }
        }
        Self {
            tree,
            branches,
            leaves: OnceCell::new(),
            heads: OnceCell::new(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.branches.len()
    }

    pub fn singleton_set(&self, node: usize) -> NodeSet {
        let mut set = vec![false; self.node_count()];
        set[node] = true;
        set
    }

    fn leaves(&self) -> &LeafIndex {
        self.leaves.get_or_init(|| LeafIndex::new(self.tree))
    }

    fn spans(&self) -> &[(usize, usize)] {
        &self.leaves().spans
    }

    fn heads(&self) -> &[usize] {
        self.heads
            .get_or_init(|| self.tree.nodes().map(head_position).collect())
    }

    /// Returns the nodes that have `relation` to some node in `targets`. `path` is the set of
    /// allowed intermediate nodes, and only `Relation::Chain` uses it.
    pub fn related(&self, relation: Relation, path: &[bool], targets: &[bool]) -> NodeSet {
        match relation {
            Relation::ParentOf(child) => self.parents(child, targets),
            Relation::ChildOf(child) => self.children(child, targets),
            Relation::AncestorOf(child) => self.ancestors(child, targets),
            Relation::DescendantOf(child) => self.descendants(child, targets),
            Relation::SisterOf => union(
                self.sisters(HorizontalSide::Left, Distance::Any, targets),
                self.sisters(HorizontalSide::Right, Distance::Any, targets),
            ),
            Relation::LeftSisterOf(distance) => {
                self.sisters(HorizontalSide::Left, distance, targets)
            }
            Relation::RightSisterOf(distance) => {
                self.sisters(HorizontalSide::Right, distance, targets)
            }
            Relation::Precedes(distance) => self.preceding(distance, targets),
            Relation::Follows(distance) => self.following(distance, targets),
            Relation::AboveLeaf(leaf) => self.above_leaves(leaf, targets),
            Relation::LeafOf(leaf) => self.leaves_of(leaf, targets),
            Relation::Same => targets.to_vec(),
            Relation::SameOrParentOf => {
                union(targets.to_vec(), self.parents(ChildSelector::Any, targets))
            }
            Relation::SameOrChildOf => {
                union(targets.to_vec(), self.children(ChildSelector::Any, targets))
            }
            Relation::InSameTree => vec![targets.contains(&true); targets.len()],
            Relation::Chain(step) => self.chained(step, path, targets),
        }
    }

    /// Returns, in preorder, the branches whose child satisfies `selector`.
    fn branches_to(&self, selector: ChildSelector) -> impl DoubleEndedIterator<Item = &TreeBranch> {
        let heads = match selector {
            ChildSelector::Head => self.heads(),
            _ => &[],
        };
        let branches = self.branches.iter().flatten();
        branches.filter(move |branch| branch.matches_child(selector, heads))
    }

    fn parents(&self, selector: ChildSelector, targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        for branch in self.branches_to(selector) {
            found[branch.parent] |= targets[branch.child];
        }
        found
    }

    fn children(&self, selector: ChildSelector, targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        for branch in self.branches_to(selector) {
            found[branch.child] = targets[branch.parent];
        }
        found
    }

    fn ancestors(&self, selector: ChildSelector, targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        // Reverse preorder computes the result for a child before the result for its parent.
        for branch in self.branches_to(selector).rev() {
            found[branch.parent] |= targets[branch.child] || found[branch.child];
        }
        found
    }

    fn descendants(&self, selector: ChildSelector, targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        for branch in self.branches_to(selector) {
            found[branch.child] = targets[branch.parent] || found[branch.parent];
        }
        found
    }

    /// Returns the nodes that are sisters of a node in `targets`, on the given side of that node.
    fn sisters(&self, side: HorizontalSide, distance: Distance, targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        for parent in self.tree.subtrees() {
            let mut sisters: Vec<usize> = parent.children().map(Node::index).collect();
            if side == HorizontalSide::Left {
                sisters.reverse();
            }
            for &[nearer, further] in sisters.array_windows() {
                found[further] = targets[nearer] || (distance == Distance::Any && found[nearer]);
            }
        }
        found
    }

    fn preceding(&self, distance: Distance, targets: &[bool]) -> NodeSet {
        let is_start = self.span_boundaries(HorizontalSide::Left, targets);
        let last_start = is_start.iter().rposition(|&is_start| is_start);
        let ends = self.spans().iter().map(|&(_, end)| end);
        match distance {
            Distance::Adjacent => ends.map(|end| is_start[end]).collect(),
            Distance::Any => ends
                .map(|end| last_start.is_some_and(|last| end <= last))
                .collect(),
        }
    }

    fn following(&self, distance: Distance, targets: &[bool]) -> NodeSet {
        let is_end = self.span_boundaries(HorizontalSide::Right, targets);
        let first_end = is_end.iter().position(|&is_end| is_end);
        let starts = self.spans().iter().map(|&(start, _)| start);
        match distance {
            Distance::Adjacent => starts.map(|start| is_end[start]).collect(),
            Distance::Any => starts
                .map(|start| first_end.is_some_and(|first| first <= start))
                .collect(),
        }
    }

    fn above_leaves(&self, leaf: LeafSelector, targets: &[bool]) -> NodeSet {
        let LeafSelector::Nth(nth) = leaf else {
            return self.ancestors(ChildSelector::Any, &self.leaves_among(targets.to_vec()));
        };
        (0..targets.len())
            .map(|node| self.leaves().nth_under(node, nth))
            .map(|leaf| leaf.is_some_and(|leaf| targets[leaf]))
            .collect()
    }

    fn leaves_of(&self, leaf: LeafSelector, targets: &[bool]) -> NodeSet {
        let LeafSelector::Nth(nth) = leaf else {
            return self.leaves_among(self.descendants(ChildSelector::Any, targets));
        };
        let mut found = vec![false; targets.len()];
        for (node, &is_member) in targets.iter().enumerate() {
            if is_member && let Some(leaf) = self.leaves().nth_under(node, nth) {
                found[leaf] = true;
            }
        }
        found
    }

    fn leaves_among(&self, nodes: NodeSet) -> NodeSet {
        intersection(nodes, self.tree.nodes().map(is_leaf).collect())
    }

    /// Returns the nodes that reach `targets` in one or more steps, where every intermediate node
    /// is in `path`. Each loop visits a node before the nodes whose chains pass through that node.
    fn chained(&self, step: ChainStep, path: &[bool], targets: &[bool]) -> NodeSet {
        let mut found = vec![false; targets.len()];
        let continues_chain =
            |node: usize, found: &[bool]| targets[node] || (path[node] && found[node]);
        match step {
            ChainStep::Down => {
                for branch in self.branches_to(ChildSelector::Any).rev() {
                    found[branch.parent] |= continues_chain(branch.child, &found);
                }
            }
            ChainStep::Up => {
                for branch in self.branches_to(ChildSelector::Any) {
                    found[branch.child] = continues_chain(branch.parent, &found);
                }
            }
            ChainStep::Forward => {
                let mut chain_continues_at = vec![false; self.leaves().nodes.len() + 1];
                for (node, &(start, end)) in self.spans().iter().enumerate().rev() {
                    found[node] = chain_continues_at[end];
                    chain_continues_at[start] |= continues_chain(node, &found);
                }
            }
            ChainStep::Back => {
                let mut chain_continues_at = vec![false; self.leaves().nodes.len() + 1];
                for (node, &(start, end)) in self.spans().iter().enumerate() {
                    found[node] = chain_continues_at[start];
                    chain_continues_at[end] |= continues_chain(node, &found);
                }
            }
        }
        found
    }

    /// Returns, for each position between leaves, whether a node in `nodes` starts
    /// (`HorizontalSide::Left`) or ends (`HorizontalSide::Right`) at that position.
    fn span_boundaries(&self, side: HorizontalSide, nodes: &[bool]) -> Vec<bool> {
        let mut is_boundary = vec![false; self.leaves().nodes.len() + 1];
        for (&(start, end), &is_member) in self.spans().iter().zip(nodes) {
            if is_member {
                match side {
                    HorizontalSide::Left => is_boundary[start] = true,
                    HorizontalSide::Right => is_boundary[end] = true,
                }
            }
        }
        is_boundary
    }
}

pub(super) fn intersection(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a && b).collect()
}

pub(super) fn union(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a || b).collect()
}
