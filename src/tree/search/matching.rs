//! Matches a Tregex pattern against all nodes of a tree at once.
//!
//! Each subpattern is evaluated bottom-up to a set of nodes. A relation maps the node set of its
//! right operand to the node set of its left operand in linear time. There is no backtracking, so
//! the total time is the size of the pattern times the size of the tree.

use super::subpattern::{NodeTest, Subpattern};
use super::tree_index::{NodeSet, TreeIndex, intersection, union};

/// Returns the nodes that match a subpattern. If the subpattern reads a name, the result is a
/// superset of the matches, because this pass does not bind names. `observe` is called with each
/// evaluated subpattern and its node set.
pub(super) fn matching_nodes(
    subpattern: &Subpattern,
    tree_index: &TreeIndex<'_>,
    observe: &mut impl FnMut(&Subpattern, &NodeSet),
) -> NodeSet {
    let all_nodes = || vec![true; tree_index.node_count()];
    let nodes = tree_index.tree.nodes();
    let found = match &subpattern.test {
        NodeTest::Any | NodeTest::BindName(_) | NodeTest::SameNode(_) | NodeTest::SameLabel(..) => {
            all_nodes()
        }
        NodeTest::Root => tree_index.singleton_set(0),
        NodeTest::Label(form, label) => nodes
            .map(|node| label.matches(form.extract(node.label())))
            .collect(),
        NodeTest::Captures(form, regex, _) => nodes
            .map(|node| regex.is_match(form.extract(node.label())))
            .collect(),
        NodeTest::Related {
            relation,
            path,
            other,
        } => {
            let targets = matching_nodes(other, tree_index, observe);
            let path = match path {
                Some(path) => matching_nodes(path, tree_index, observe),
                None => NodeSet::new(),
            };
            tree_index.related(*relation, &path, &targets)
        }
        NodeTest::Not(inner) => {
            let excluded = matching_nodes(inner, tree_index, observe);
            // If `inner` reads a name, its node set is only a superset, so the complement could
            // miss a match.
            if inner.reads == 0 {
                excluded.into_iter().map(|is_member| !is_member).collect()
            } else {
                all_nodes()
            }
        }
        NodeTest::Optional(inner) => {
            if inner.has_names() {
                matching_nodes(inner, tree_index, observe);
            }
            all_nodes()
        }
        NodeTest::And(subpatterns) => {
            combine_matches(subpatterns, intersection, tree_index, observe)
        }
        NodeTest::Or(subpatterns) => combine_matches(subpatterns, union, tree_index, observe),
    };
    observe(subpattern, &found);
    found
}

/// Evaluates `subpatterns`, which must not be empty, and merges their node sets with `combine`.
fn combine_matches(
    subpatterns: &[Subpattern],
    combine: fn(NodeSet, NodeSet) -> NodeSet,
    tree_index: &TreeIndex<'_>,
    observe: &mut impl FnMut(&Subpattern, &NodeSet),
) -> NodeSet {
    let mut found = matching_nodes(&subpatterns[0], tree_index, observe);
    for subpattern in &subpatterns[1..] {
        found = combine(found, matching_nodes(subpattern, tree_index, observe));
    }
    found
}
