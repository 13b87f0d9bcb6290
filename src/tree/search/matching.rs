//! Matching a pattern against every node of a tree at once.
//!
//! Each part of the pattern gives a set of nodes, from the inside out. A relation turns the set of
//! its second nodes into the set of its first in one pass, so nothing backtracks, and the time is
//! the size of the pattern times the size of the tree.

use super::layout::{Layout, NodeSet, intersection, union};
use super::part::{Part, Test};

/// The nodes of which a part is true. If it reads a name, they are those of which it may be.
/// `observe` is shown the set of every part on the way.
pub(super) fn nodes_of(
    part: &Part,
    layout: &Layout<'_>,
    observe: &mut impl FnMut(&Part, &NodeSet),
) -> NodeSet {
    let every = || vec![true; layout.size()];
    let nodes = layout.tree.nodes();
    let found = match &part.test {
        Test::Any | Test::Name(_) | Test::SameNode(_) | Test::SameLabel(..) => every(),
        Test::Root => layout.only(0),
        Test::Label(form, label) => nodes
            .map(|node| label.fits(form.of(node.label())))
            .collect(),
        Test::Groups(form, regex, _) => nodes
            .map(|node| regex.is_match(form.of(node.label())))
            .collect(),
        Test::Related {
            relation,
            path,
            other,
        } => {
            let others = nodes_of(other, layout, observe);
            let path = match path {
                Some(path) => nodes_of(path, layout, observe),
                None => NodeSet::new(),
            };
            layout.related(*relation, &path, &others)
        }
        Test::Not(inner) => {
            let excluded = nodes_of(inner, layout, observe);
            if inner.reads == 0 {
                excluded.into_iter().map(|is_in| !is_in).collect()
            } else {
                every()
            }
        }
        Test::Optional(inner) => {
            if inner.has_names() {
                nodes_of(inner, layout, observe);
            }
            every()
        }
        Test::All(parts) => combined(parts, intersection, layout, observe),
        Test::Either(parts) => combined(parts, union, layout, observe),
    };
    observe(part, &found);
    found
}

fn combined(
    parts: &[Part],
    combine: fn(NodeSet, NodeSet) -> NodeSet,
    layout: &Layout<'_>,
    observe: &mut impl FnMut(&Part, &NodeSet),
) -> NodeSet {
    let mut found = nodes_of(&parts[0], layout, observe);
    for part in &parts[1..] {
        found = combine(found, nodes_of(part, layout, observe));
    }
    found
}
