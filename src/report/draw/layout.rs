//! Where each node of a tree goes: daughters side by side, and their mother centred over the first
//! and the last.
//!
//! A pass up the tree finds the room that each subtree takes, and each daughter's offset from her
//! mother. A pass down turns the offsets into positions.

use super::Picture;
use crate::tree::Node;

/// Positions are in whatever unit the labels were measured in.
pub(super) struct Layout {
    /// By node. A label of width `w` begins `w / 2` to the left.
    pub centres: Vec<usize>,
    pub rows: Vec<usize>,
    pub width: usize,
    pub height: usize,
}

/// How far a subtree reaches on either side of its root's centre.
#[derive(Clone, Copy, Default)]
struct Reach {
    left: usize,
    right: usize,
}

impl Layout {
    /// Words that stand level go down to row `floor` at least, so that they line up across
    /// pictures.
    pub fn new(picture: &Picture<'_>, widths: &[usize], gap: usize, floor: usize) -> Self {
        let tree = picture.tree;
        let mut reach = vec![Reach::default(); widths.len()];
        let mut from_mother = vec![0isize; widths.len()];
        for node in tree.nodes().rev() {
            // These are measured from the left edge of the first daughter's subtree.
            let mut edge = 0;
            let mut first = None;
            let mut last = 0;
            for child in node.children() {
                let Reach { left, right } = reach[child.index()];
                last = edge + left;
                first.get_or_insert(last);
                from_mother[child.index()] = last as isize;
                edge = last + right + gap;
            }
            let centre = first.map_or(0, |first| first.midpoint(last));
            for child in node.children() {
                from_mother[child.index()] -= centre as isize;
            }
            let own = widths[node.index()].max(1);
            reach[node.index()] = Reach {
                left: centre.max(own / 2),
                right: edge.saturating_sub(gap + centre).max(own - own / 2),
            };
        }
        let whole = reach[0];
        let mut centres = vec![whole.left; widths.len()];
        for node in tree.nodes() {
            for child in node.children() {
                centres[child.index()] =
                    centres[node.index()].saturating_add_signed(from_mother[child.index()]);
            }
        }
        let rows = rows(picture, floor);
        Self {
            centres,
            width: whole.left + whole.right,
            height: rows.iter().max().map_or(1, |bottom| bottom + 1),
            rows,
        }
    }
}

/// The row of each node.
fn rows(picture: &Picture<'_>, floor: usize) -> Vec<usize> {
    let tree = picture.tree;
    let mut rows = tree.depths();
    let mut bottom = rows.iter().copied().max().unwrap_or(0);
    if picture.words_level {
        bottom = bottom.max(floor);
        for node in tree.nodes() {
            if node.is_word() {
                rows[node.index()] = bottom;
            } else if node.is_preterminal() {
                rows[node.index()] = bottom - 1;
            }
        }
    }
    rows
}

/// For each row, the most room that features take under any of its labels. Pictures abreast share
/// this, so that their rows line up.
pub(super) fn room_for_features(
    pictures: &[Picture<'_>],
    floor: usize,
    height: impl Fn(Node<'_>) -> usize,
) -> Vec<usize> {
    let mut room = Vec::new();
    for picture in pictures {
        for (node, row) in picture.tree.nodes().zip(rows(picture, floor)) {
            room.resize(room.len().max(row + 1), 0);
            room[row] = room[row].max(height(node));
        }
    }
    room
}
