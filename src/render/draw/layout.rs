//! Where each node of a tree goes: daughters side by side, and their mother centred over the first
//! and the last.

use super::Picture;

/// Positions are in whatever unit the labels were measured in.
pub(super) struct Layout {
    /// By node. A label of width `w` begins `w / 2` to the left.
    pub centres: Vec<usize>,
    pub rows: Vec<usize>,
    pub width: usize,
    pub height: usize,
}

impl Layout {
    /// Words that stand level go down to row `floor` at least, so that they line up across
    /// pictures.
    pub fn new(picture: &Picture<'_>, widths: &[usize], gap: usize, floor: usize) -> Self {
        let tree = picture.tree;
        // How far each subtree reaches to the left and the right of its root's centre.
        let mut reach = vec![(0, 0); widths.len()];
        let mut from_mother = vec![0isize; widths.len()];
        for node in tree.nodes().rev() {
            let (mut edge, mut first, mut last) = (0, None, 0);
            for child in node.children() {
                let (left, right) = reach[child.index()];
                last = edge + left;
                first.get_or_insert(last);
                from_mother[child.index()] = last as isize;
                edge = last + right + gap;
            }
            let centre = first.map_or(0, |first| first.midpoint(last));
            node.children()
                .for_each(|child| from_mother[child.index()] -= centre as isize);
            let own = widths[node.index()].max(1);
            reach[node.index()] = (
                centre.max(own / 2),
                edge.saturating_sub(gap + centre).max(own - own / 2),
            );
        }
        let mut centres = vec![reach[0].0; widths.len()];
        for node in tree.nodes() {
            node.children().for_each(|child| {
                centres[child.index()] =
                    centres[node.index()].saturating_add_signed(from_mother[child.index()])
            });
        }
        let mut rows = tree.depths();
        let bottom = rows
            .iter()
            .copied()
            .fold(if picture.words_level { floor } else { 0 }, usize::max);
        for node in tree.nodes().filter(|_| picture.words_level) {
            if node.is_word() {
                rows[node.index()] = bottom;
            } else if node.is_preterminal() {
                rows[node.index()] = bottom - 1;
            }
        }
        Self {
            centres,
            rows,
            width: reach[0].0 + reach[0].1,
            height: bottom + 1,
        }
    }
}
