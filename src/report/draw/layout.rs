//! Computes the position of each node of a tree, for terminal and SVG drawings. The subtrees of the
//! daughters are placed side by side without overlap, and the mother is centred between the first
//! and the last daughter.
//!
//! A bottom-up pass finds the horizontal extent of each subtree, and each daughter's offset from
//! its mother. A top-down pass converts the offsets to absolute positions.
//!
//! A `Picture` is a tree with its display options. A row is one level of the drawing.

use super::Picture;
use crate::tree::Node;

/// The positions of the nodes of one tree. Horizontal values have the same unit as the label
/// widths: terminal columns or pixels.
pub(super) struct TreeLayout {
    /// The horizontal centre of each node, indexed by node. A label of width `w` begins `w / 2` to
    /// the left of its centre.
    pub centres: Vec<usize>,
    /// The row of each node, where the root is in row 0.
    pub rows: Vec<usize>,
    pub width: usize,
    /// The number of rows.
    pub height: usize,
}

/// The distances from the centre of a subtree's root to the left and right edges of the subtree.
#[derive(Clone, Copy, Default)]
struct SubtreeExtent {
    left: usize,
    right: usize,
}

impl TreeLayout {
    /// Lays out a picture. `widths` holds the width of each node's label, and `gap` is the space
    /// between sibling subtrees. If the picture aligns its words, they are placed in row
    /// `min_word_row` or lower, so that they line up with the words of other pictures.
    pub fn new(picture: &Picture<'_>, widths: &[usize], gap: usize, min_word_row: usize) -> Self {
        let tree = picture.tree;
        let mut extents = vec![SubtreeExtent::default(); widths.len()];
        let mut offsets_from_mother = vec![0isize; widths.len()];
        for node in tree.nodes().rev() {
            // These positions are measured from the left edge of the first daughter's subtree.
            let mut next_left_edge = 0;
            let mut first_centre = None;
            let mut last_centre = 0;
            for child in node.children() {
                let SubtreeExtent { left, right } = extents[child.index()];
                last_centre = next_left_edge + left;
                first_centre.get_or_insert(last_centre);
                offsets_from_mother[child.index()] = last_centre as isize;
                next_left_edge = last_centre + right + gap;
            }
            let centre = first_centre.map_or(0, |first_centre| first_centre.midpoint(last_centre));
            for child in node.children() {
                offsets_from_mother[child.index()] -= centre as isize;
            }
            let label_width = widths[node.index()].max(1);
            extents[node.index()] = SubtreeExtent {
                left: centre.max(label_width / 2),
                right: next_left_edge
                    .saturating_sub(gap + centre)
                    .max(label_width - label_width / 2),
            };
        }
        let root_extent = extents[0];
        let mut centres = vec![root_extent.left; widths.len()];
        for node in tree.nodes() {
            for child in node.children() {
                centres[child.index()] =
                    centres[node.index()].saturating_add_signed(offsets_from_mother[child.index()]);
            }
        }
        let rows = rows(picture, min_word_row);
        Self {
            centres,
            width: root_extent.left + root_extent.right,
            height: rows.iter().max().map_or(1, |bottom| bottom + 1),
            rows,
        }
    }
}

/// Returns the row of each node, which is normally its depth. If the picture aligns its words, they
/// move to the bottom row and their preterminals move to the row above.
fn rows(picture: &Picture<'_>, min_word_row: usize) -> Vec<usize> {
    let tree = picture.tree;
    let mut rows = tree.depths();
    let mut bottom = rows.iter().copied().max().unwrap_or(0);
    if picture.aligns_words {
        bottom = bottom.max(min_word_row);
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

/// Returns, for each row, the greatest height of the features below any label in that row. Pictures
/// that are side by side share these heights, so that their rows line up.
pub(super) fn feature_heights_by_row(
    pictures: &[Picture<'_>],
    min_word_row: usize,
    feature_height: impl Fn(Node<'_>) -> usize,
) -> Vec<usize> {
    let mut heights = Vec::new();
    for picture in pictures {
        for (node, row) in picture.tree.nodes().zip(rows(picture, min_word_row)) {
            heights.resize(heights.len().max(row + 1), 0);
            heights[row] = heights[row].max(feature_height(node));
        }
    }
    heights
}
