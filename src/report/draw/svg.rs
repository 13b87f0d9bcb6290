//! Draws trees as SVG, either as a standalone file or for embedding in an HTML page.
//!
//! A `Picture` is a tree with its caption and highlighted nodes. A *group* is a list of pictures
//! that are drawn side by side, and groups are stacked vertically. All lengths are in pixels. A
//! standalone file needs no style sheet or embedded font.

use std::fmt::Write;

use super::layout::{TreeLayout, feature_heights_by_row};
use super::svg_text::estimate_text_width;
use super::{Picture, svg_matrix};
use crate::report::formatting::bidi;
use crate::report::formatting::escape::xml;
use crate::tree::Node;

const ROW_HEIGHT: usize = 38;
/// The height of one line of a semantic formula below a tree.
const FORMULA_LINE_HEIGHT: usize = 22;
const MARGIN: usize = 12;
const PICTURE_GAP: usize = 36;
const TEXT_STYLE: &str = concat!(
    r#"font-family="Helvetica, Arial, sans-serif" font-size="14" "#,
    r#"text-anchor="middle" fill="currentColor""#
);

/// Returns a complete SVG document. Each group's pictures are side by side, and the groups are
/// stacked vertically.
pub(crate) fn svg(groups: &[Vec<Picture<'_>>], standalone: bool) -> String {
    let mut document = SvgDocument::new(standalone);
    let body: String = groups.iter().map(|group| document.group(group)).collect();
    document.header() + &body + SvgDocument::FOOTER
}

/// An SVG document that is generated one group of pictures at a time. The header contains the total
/// size, so the caller requests the header last but writes it first. The caller can keep the
/// groups' markup in a temporary file, or draw the groups twice.
pub(crate) struct SvgDocument {
    /// Whether the SVG is a file of its own. Otherwise the SVG is embedded in a page, and inherits
    /// the page's colours.
    standalone: bool,
    /// The words of the first tree, which are used as the document's title.
    title: Option<String>,
    /// The y coordinate at which the next group begins.
    top: usize,
    width: usize,
    height: usize,
}

impl SvgDocument {
    pub const FOOTER: &str = "</svg>\n";

    pub fn new(standalone: bool) -> Self {
        Self {
            standalone,
            title: None,
            top: MARGIN,
            width: 2 * MARGIN,
            height: 2 * MARGIN,
        }
    }

    /// Returns the markup of pictures side by side, below the previous groups, and enlarges the
    /// document to contain them.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let word_row = Picture::shared_word_row(pictures);
        let feature_heights =
            feature_heights_by_row(pictures, word_row, |node| matrix_size(node).1);
        let mut markup = String::new();
        let mut left = MARGIN;
        for picture in pictures {
            if self.title.is_none() {
                self.title = Some(picture.tree.leaves().join(" "));
            }
            let (width, height) = draw(
                picture,
                (left, self.top),
                (word_row, &feature_heights),
                self.standalone,
                &mut markup,
            );
            self.width = self.width.max(left + width + MARGIN);
            self.height = self.height.max(self.top + height + MARGIN);
            left += width + PICTURE_GAP;
        }
        self.top = self.height + PICTURE_GAP;
        markup
    }

    /// Returns the opening tag, title and background for the groups that have been drawn so far.
    pub fn header(&self) -> String {
        let Self { width, height, .. } = self;
        let (attributes, background) = if self.standalone {
            (
                r##" xmlns="http://www.w3.org/2000/svg" color="#1c2128""##.to_owned(),
                r##"<rect width="100%" height="100%" fill="#fff"/>"##,
            )
        } else {
            // A page may shrink a wide tree to two thirds of its size, which is still legible.
            (format!(r#" style="min-width:{}px""#, width * 2 / 3), "")
        };
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let title = xml(self.title.as_deref().unwrap_or_default());
        format!(
            r#"<svg{attributes} role="img" {size} {TEXT_STYLE}><title>{title}</title>{background}"#
        )
    }
}

/// Returns the width and height of a node's attribute-value matrix, or zeros if the node shows no
/// features.
fn matrix_size(node: Node<'_>) -> (usize, usize) {
    Picture::matrix(node).map_or((0, 0), |matrix| svg_matrix::size(&matrix))
}

/// Appends a picture whose top left corner is at `(left, top)`, and returns its width and height.
/// `feature_heights` is the height that is reserved for features in each row of the tree.
fn draw(
    picture: &Picture<'_>,
    (left, mut top): (usize, usize),
    (word_row, feature_heights): (usize, &[usize]),
    standalone: bool,
    out: &mut String,
) -> (usize, usize) {
    let tree = picture.tree;
    let matrix_sizes: Vec<(usize, usize)> = tree.nodes().map(matrix_size).collect();
    let widths: Vec<usize> = tree
        .nodes()
        .map(|node| estimate_text_width(&Picture::label(node)).max(matrix_sizes[node.index()].0))
        .collect();
    let layout = TreeLayout::new(picture, &widths, 10, word_row);
    let caption_height = if picture.caption.is_empty() { 0 } else { 28 };
    if caption_height > 0 {
        _ = write!(
            out,
            r#"<text x="{left}" y="{}" text-anchor="start" opacity=".75">{}</text>"#,
            top + 12,
            xml(&picture.caption)
        );
        top += caption_height;
    }
    let mut baselines = vec![top + 13];
    for (row, feature_height) in feature_heights[..layout.height].iter().enumerate() {
        baselines.push(baselines[row] + feature_height + ROW_HEIGHT);
    }
    let position_of = |index: usize| (left + layout.centres[index], baselines[layout.rows[index]]);
    // One path holds all the branches. A branch starts 5 pixels below the mother's baseline and
    // features, and ends 14 pixels (the font size) above the daughter's baseline.
    out.push_str(r#"<path fill="none" stroke="currentColor" opacity=".6" d=""#);
    for node in tree.nodes() {
        let (x, y) = position_of(node.index());
        let (matrix_height, row_feature_height) = (
            matrix_sizes[node.index()].1,
            feature_heights[layout.rows[node.index()]],
        );
        // If the node's matrix is shorter than the tallest matrix in the row, a vertical line fills
        // the difference.
        if matrix_height < row_feature_height && node.children().next().is_some() {
            _ = write!(
                out,
                "M{x} {}V{}",
                y + matrix_height + 5,
                y + row_feature_height + 5
            );
        }
        for (child_x, child_y) in node.children().map(|child| position_of(child.index())) {
            _ = write!(
                out,
                "M{x} {}L{child_x} {}V{}",
                y + row_feature_height + 5,
                y + row_feature_height + ROW_HEIGHT - 14,
                child_y - 14
            );
        }
    }
    out.push_str(r#""/>"#);
    for node in tree.nodes() {
        let (x, y) = position_of(node.index());
        let highlight = match (picture.highlighted[node.index()], standalone) {
            (false, _) => "",
            (true, true) => r##" fill="#b3400b" font-weight="bold" text-decoration="underline""##,
            (true, false) => r#" class="mark""#,
        };
        let slant = if node.is_word() {
            r#" font-style="italic""#
        } else {
            ""
        };
        let label = Picture::label(node);
        let direction = if bidi::is_right_to_left(&label) {
            r#" direction="rtl""#
        } else {
            ""
        };
        _ = write!(
            out,
            r#"<text x="{x}" y="{y}"{slant}{highlight}{direction}>{}</text>"#,
            xml(&label)
        );
        if let Some(matrix) = Picture::matrix(node) {
            svg_matrix::draw(&matrix, (x - matrix_sizes[node.index()].0 / 2, y + 4), out);
        }
    }
    let mut width = layout.width.max(estimate_text_width(&picture.caption));
    let mut bottom = baselines[layout.height] - ROW_HEIGHT;
    for formula in tree.semantics_lines() {
        bottom += FORMULA_LINE_HEIGHT;
        width = width.max(estimate_text_width(&formula));
        let text = xml(&formula);
        _ = write!(
            out,
            r#"<text x="{left}" y="{bottom}" text-anchor="start">{text}</text>"#
        );
    }
    (width, caption_height + bottom + 5 - top)
}
