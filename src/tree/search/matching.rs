//! Matching a pattern against every node of a tree at once.
//!
//! Each part of the pattern gives a set of nodes, from the inside out. A relation turns the set of
//! its second nodes into the set of its first in one pass, so nothing backtracks, and the time is
//! the size of the pattern times the size of the tree.

use super::Pattern;
use super::relation::{Child, Distance, Relation};
use crate::tree::{Node, Tree, cut_label, same_word};

/// For each node in preorder, whether it is in the set.
type NodeSet = Vec<bool>;

/// A tree, with what the relations need to know of it.
pub(super) struct Matcher<'t> {
    tree: &'t Tree,
    /// The branch above each node. The root has none.
    branches: Vec<Option<Branch>>,
    spans: Vec<(usize, usize)>,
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
    fn leads_to(&self, child: Child) -> bool {
        match child {
            Child::Any => true,
            Child::Only => self.arity == 1,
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

impl<'t> Matcher<'t> {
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
            spans: tree.spans(),
        }
    }

    pub fn matches(&self, pattern: &Pattern) -> NodeSet {
        match pattern {
            Pattern::Any => self.labelled(|_| true),
            Pattern::Label(wanted) => self.labelled(|label| same_word(label, wanted)),
            Pattern::Basic(wanted) => self.labelled(|label| cut_label(label, &|_| false) == wanted),
            Pattern::Regex(regex) => self.labelled(|label| regex.is_match(label)),
            Pattern::Related(relation, other) => self.related(*relation, &self.matches(other)),
            Pattern::Not(inner) => self
                .matches(inner)
                .into_iter()
                .map(|is_in| !is_in)
                .collect(),
            Pattern::All(parts) => self.combined(parts, intersection),
            Pattern::Either(parts) => self.combined(parts, union),
        }
    }

    fn labelled(&self, fits: impl Fn(&str) -> bool) -> NodeSet {
        self.tree.nodes().map(|node| fits(node.label())).collect()
    }

    fn combined(&self, parts: &[Pattern], combine: fn(NodeSet, NodeSet) -> NodeSet) -> NodeSet {
        debug_assert!(!parts.is_empty());
        let sets = parts.iter().map(|part| self.matches(part));
        sets.reduce(combine).unwrap_or_default()
    }

    /// The nodes that stand in the relation to one of `others`.
    fn related(&self, relation: Relation, others: &[bool]) -> NodeSet {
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
        }
    }

    /// The branches that lead to such a child, in preorder.
    fn branches_to(&self, child: Child) -> impl DoubleEndedIterator<Item = &Branch> {
        let branches = self.branches.iter().flatten();
        branches.filter(move |branch| branch.leads_to(child))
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
        let ends = self.spans.iter().map(|&(_, end)| end);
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
        let starts = self.spans.iter().map(|&(start, _)| start);
        match distance {
            Distance::Adjacent => starts.map(|start| is_end[start]).collect(),
            Distance::Any => starts
                .map(|start| first_end.is_some_and(|first| first <= start))
                .collect(),
        }
    }

    /// For each position between words, whether one of `nodes` has that side there. A node over no
    /// words has no sides.
    fn edges(&self, side: Side, nodes: &[bool]) -> Vec<bool> {
        let (_, words) = self.spans[0];
        let mut is_edge = vec![false; words + 1];
        for (&(start, end), &is_in) in self.spans.iter().zip(nodes) {
            if is_in && start < end {
                match side {
                    Side::Left => is_edge[start] = true,
                    Side::Right => is_edge[end] = true,
                }
            }
        }
        is_edge
    }
}

fn intersection(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a && b).collect()
}

fn union(a: NodeSet, b: NodeSet) -> NodeSet {
    a.into_iter().zip(b).map(|(a, b)| a || b).collect()
}
