//! What the relations mean. Each turns the set of its second nodes into the set of its first, in
//! one pass over the tree.

use std::cell::OnceCell;

use super::heads::head_position;
use super::relation::{Child, Distance, Leaf, Relation, Step};
use crate::tree::{Node, Tree};

/// For each node in preorder, whether it is in the set.
pub(super) type NodeSet = Vec<bool>;

/// A tree, with what the relations need to know of it.
pub(super) struct Layout<'t> {
    pub tree: &'t Tree,
    /// The branch above each node. The root has none.
    branches: Vec<Option<Branch>>,
    leaves: OnceCell<Leaves>,
    /// For each node, the position of its head among its children.
    heads: OnceCell<Vec<usize>>,
}

/// The nodes with no children. As in Tregex, an empty phrase is one, like a word.
struct Leaves {
    nodes: Vec<usize>,
    /// What each node of the tree covers, as positions between leaves.
    spans: Vec<(usize, usize)>,
}

impl Leaves {
    fn new(tree: &Tree) -> Self {
        let mut nodes = Vec::new();
        let mut before = Vec::with_capacity(tree.nodes().len() + 1);
        for node in tree.nodes() {
            before.push(nodes.len());
            if is_leaf(node) {
                nodes.push(node.index());
            }
        }
        before.push(nodes.len());
        let spans = tree
            .nodes()
            .map(|node| (before[node.index()], before[node.end()]))
            .collect();
        Self { nodes, spans }
    }

    /// A leaf is not under itself.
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

#[derive(Clone, Copy)]
struct Branch {
    parent: usize,
    child: usize,
    /// The child's place among its sisters, from 0.
    position: usize,
    /// How many children the parent has.
    arity: usize,
}

impl Branch {
    fn leads_to(&self, child: Child, heads: &[usize]) -> bool {
        match child {
            Child::Any => true,
            Child::Only => self.arity == 1,
            Child::Head => self.position == heads[self.parent],
            Child::Nth(nth) => {
                let position = self.position as isize;
                nth == position + 1 || nth == position - self.arity as isize
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
}

impl<'t> Layout<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        let mut branches = vec![None; tree.nodes().len()];
        for parent in tree.nodes() {
            let arity = parent.children().count();
            for (position, child) in parent.children().enumerate() {
                branches[child.index()] = Some(Branch {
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

    pub fn size(&self) -> usize {
        self.branches.len()
    }

    pub fn only(&self, node: usize) -> NodeSet {
        let mut set = vec![false; self.size()];
        set[node] = true;
        set
    }

    fn leaves(&self) -> &Leaves {
        self.leaves.get_or_init(|| Leaves::new(self.tree))
    }

    fn spans(&self) -> &[(usize, usize)] {
        &self.leaves().spans
    }

    fn heads(&self) -> &[usize] {
        self.heads
            .get_or_init(|| self.tree.nodes().map(head_position).collect())
    }

    /// The nodes that stand in the relation to one of `others`. Only a chain looks at `path`.
    pub fn related(&self, relation: Relation, path: &[bool], others: &[bool]) -> NodeSet {
        match relation {
            Relation::ParentOf(child) => self.parents(child, others),
            Relation::ChildOf(child) => self.children(child, others),
            Relation::AncestorOf(child) => self.ancestors(child, others),
            Relation::DescendantOf(child) => self.descendants(child, others),
            Relation::SisterOf => union(
                self.sisters(Side::Left, Distance::Any, others),
                self.sisters(Side::Right, Distance::Any, others),
            ),
            Relation::LeftSisterOf(distance) => self.sisters(Side::Left, distance, others),
            Relation::RightSisterOf(distance) => self.sisters(Side::Right, distance, others),
            Relation::Precedes(distance) => self.preceding(distance, others),
            Relation::Follows(distance) => self.following(distance, others),
            Relation::AboveLeaf(leaf) => self.above_leaves(leaf, others),
            Relation::LeafOf(leaf) => self.leaves_of(leaf, others),
            Relation::Same => others.to_vec(),
            Relation::SameOrParentOf => union(others.to_vec(), self.parents(Child::Any, others)),
            Relation::SameOrChildOf => union(others.to_vec(), self.children(Child::Any, others)),
            Relation::InSameTree => vec![others.contains(&true); others.len()],
            Relation::Chain(step) => self.chained(step, path, others),
        }
    }

    /// The branches that lead to such a child, in preorder.
    fn branches_to(&self, child: Child) -> impl DoubleEndedIterator<Item = &Branch> {
        let heads = match child {
            Child::Head => self.heads(),
            _ => &[],
        };
        let branches = self.branches.iter().flatten();
        branches.filter(move |branch| branch.leads_to(child, heads))
    }

    fn parents(&self, child: Child, others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        for branch in self.branches_to(child) {
            found[branch.parent] |= others[branch.child];
        }
        found
    }

    fn children(&self, child: Child, others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        for branch in self.branches_to(child) {
            found[branch.child] = others[branch.parent];
        }
        found
    }

    fn ancestors(&self, child: Child, others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        // Backwards, so that a child is settled before its parent.
        for branch in self.branches_to(child).rev() {
            found[branch.parent] |= others[branch.child] || found[branch.child];
        }
        found
    }

    fn descendants(&self, child: Child, others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        for branch in self.branches_to(child) {
            found[branch.child] = others[branch.parent] || found[branch.parent];
        }
        found
    }

    /// The sisters on one side of `others`.
    fn sisters(&self, side: Side, distance: Distance, others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        for parent in self.tree.subtrees() {
            let mut sisters: Vec<usize> = parent.children().map(Node::index).collect();
            if side == Side::Left {
                sisters.reverse();
            }
            for &[nearer, further] in sisters.array_windows() {
                found[further] = others[nearer] || (distance == Distance::Any && found[nearer]);
            }
        }
        found
    }

    fn preceding(&self, distance: Distance, others: &[bool]) -> NodeSet {
        let is_start = self.edges(Side::Left, others);
        let last_start = is_start.iter().rposition(|&is_start| is_start);
        let ends = self.spans().iter().map(|&(_, end)| end);
        match distance {
            Distance::Adjacent => ends.map(|end| is_start[end]).collect(),
            Distance::Any => ends
                .map(|end| last_start.is_some_and(|last| end <= last))
                .collect(),
        }
    }

    fn following(&self, distance: Distance, others: &[bool]) -> NodeSet {
        let is_end = self.edges(Side::Right, others);
        let first_end = is_end.iter().position(|&is_end| is_end);
        let starts = self.spans().iter().map(|&(start, _)| start);
        match distance {
            Distance::Adjacent => starts.map(|start| is_end[start]).collect(),
            Distance::Any => starts
                .map(|start| first_end.is_some_and(|first| first <= start))
                .collect(),
        }
    }

    fn above_leaves(&self, leaf: Leaf, others: &[bool]) -> NodeSet {
        let Leaf::Nth(nth) = leaf else {
            return self.ancestors(Child::Any, &self.leaves_among(others.to_vec()));
        };
        (0..others.len())
            .map(|node| self.leaves().nth_under(node, nth))
            .map(|leaf| leaf.is_some_and(|leaf| others[leaf]))
            .collect()
    }

    fn leaves_of(&self, leaf: Leaf, others: &[bool]) -> NodeSet {
        let Leaf::Nth(nth) = leaf else {
            return self.leaves_among(self.descendants(Child::Any, others));
        };
        let mut found = vec![false; others.len()];
        for (node, &is_in) in others.iter().enumerate() {
            if is_in && let Some(leaf) = self.leaves().nth_under(node, nth) {
                found[leaf] = true;
            }
        }
        found
    }

    fn leaves_among(&self, nodes: NodeSet) -> NodeSet {
        intersection(nodes, self.tree.nodes().map(is_leaf).collect())
    }

    /// Each loop settles a node before those whose chains go through it.
    fn chained(&self, step: Step, path: &[bool], others: &[bool]) -> NodeSet {
        let mut found = vec![false; others.len()];
        let leads_on = |node: usize, found: &[bool]| others[node] || (path[node] && found[node]);
        match step {
            Step::Down => {
                for branch in self.branches_to(Child::Any).rev() {
                    found[branch.parent] |= leads_on(branch.child, &found);
                }
            }
            Step::Up => {
                for branch in self.branches_to(Child::Any) {
                    found[branch.child] = leads_on(branch.parent, &found);
                }
            }
            Step::Forward => {
                let mut goes_on_at = vec![false; self.leaves().nodes.len() + 1];
                for (node, &(start, end)) in self.spans().iter().enumerate().rev() {
                    found[node] = goes_on_at[end];
                    goes_on_at[start] |= leads_on(node, &found);
                }
            }
            Step::Back => {
                let mut goes_on_at = vec![false; self.leaves().nodes.len() + 1];
                for (node, &(start, end)) in self.spans().iter().enumerate() {
                    found[node] = goes_on_at[start];
                    goes_on_at[end] |= leads_on(node, &found);
                }
            }
        }
        found
    }

    /// For each position between leaves, whether one of `nodes` has that side there.
    fn edges(&self, side: Side, nodes: &[bool]) -> Vec<bool> {
        let mut is_edge = vec![false; self.leaves().nodes.len() + 1];
        for (&(start, end), &is_in) in self.spans().iter().zip(nodes) {
            if is_in {
                match side {
                    Side::Left => is_edge[start] = true,
                    Side::Right => is_edge[end] = true,
                }
            }
        }
        is_edge
    }
}

pub(super) fn intersection(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a && b).collect()
}

pub(super) fn union(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a || b).collect()
}
