//! Trees as SVG that needs no style sheet or font of its own.

use std::fmt::Write;

use super::layout::{Layout, room_for_features};
use super::svg_text::measure;
use super::{Picture, svg_matrix};
use crate::report::formatting::bidi;
use crate::report::formatting::escape::xml;
use crate::tree::Node;

const ROW: usize = 38;
/// A line of a formula under a tree.
const MEANING: usize = 22;
const MARGIN: usize = 12;
const BETWEEN: usize = 36;
const TEXT_STYLE: &str = concat!(
    r#"font-family="Helvetica, Arial, sans-serif" font-size="14" "#,
    r#"text-anchor="middle" fill="currentColor""#
);

/// Each group's pictures abreast, and the groups one under another.
pub(crate) fn svg(groups: &[Vec<Picture<'_>>], standalone: bool) -> String {
    let mut document = SvgDocument::new(standalone);
    let body: String = groups.iter().map(|group| document.group(group)).collect();
    document.header() + &body + SvgDocument::FOOTER
}

/// An SVG document, made a group of pictures at a time. The header holds the total size, so it is
/// asked for last and written first: keep the groups' markup in a temporary file meanwhile, or draw
/// them twice.
pub(crate) struct SvgDocument {
    /// Inside a page, pictures take its colours.
    standalone: bool,
    /// The words of the first tree.
    title: Option<String>,
    /// Where the next group begins.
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

    /// The markup of pictures abreast, under the groups before them. The document grows by their
    /// size.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let floor = Picture::floor(pictures);
        let room = room_for_features(pictures, floor, |node| matrix_size(node).1);
        let mut markup = String::new();
        let mut left = MARGIN;
        for picture in pictures {
            if self.title.is_none() {
                self.title = Some(picture.tree.leaves().join(" "));
            }
            let (width, height) = draw(
                picture,
                (left, self.top),
                (floor, &room),
                self.standalone,
                &mut markup,
            );
            self.width = self.width.max(left + width + MARGIN);
            self.height = self.height.max(self.top + height + MARGIN);
            left += width + BETWEEN;
        }
        self.top = self.height + BETWEEN;
        markup
    }

    /// What goes before the groups drawn so far.
    pub fn header(&self) -> String {
        let Self { width, height, .. } = self;
        let (attributes, paper) = if self.standalone {
            (
                r##" xmlns="http://www.w3.org/2000/svg" color="#1c2128""##.to_owned(),
                r##"<rect width="100%" height="100%" fill="#fff"/>"##,
            )
        } else {
            // A page may shrink a wide tree to fit, but only while it stays legible.
            (format!(r#" style="min-width:{}px""#, width * 2 / 3), "")
        };
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let title = xml(self.title.as_deref().unwrap_or_default());
        format!(r#"<svg{attributes} role="img" {size} {TEXT_STYLE}><title>{title}</title>{paper}"#)
    }
}

fn matrix_size(node: Node<'_>) -> (usize, usize) {
    Picture::matrix(node).map_or((0, 0), |matrix| svg_matrix::size(&matrix))
}

/// Adds a picture with its top left corner at a point, and gives its width and height. `room` is the
/// height under each row's labels.
fn draw(
    picture: &Picture<'_>,
    (left, mut top): (usize, usize),
    (floor, room): (usize, &[usize]),
    standalone: bool,
    out: &mut String,
) -> (usize, usize) {
    let tree = picture.tree;
    let matrices: Vec<(usize, usize)> = tree.nodes().map(matrix_size).collect();
    let widths: Vec<usize> = tree
        .nodes()
        .map(|node| measure(&Picture::label(node)).max(matrices[node.index()].0))
        .collect();
    let layout = Layout::new(picture, &widths, 10, floor);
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
    for (row, features) in room[..layout.height].iter().enumerate() {
        baselines.push(baselines[row] + features + ROW);
    }
    let at = |index: usize| (left + layout.centres[index], baselines[layout.rows[index]]);
    out.push_str(r#"<path fill="none" stroke="currentColor" opacity=".6" d=""#);
    for node in tree.nodes() {
        let (x, y) = at(node.index());
        let (own, row) = (matrices[node.index()].1, room[layout.rows[node.index()]]);
        if own < row && node.children().next().is_some() {
            _ = write!(out, "M{x} {}V{}", y + own + 5, y + row + 5);
        }
        for (child_x, child_y) in node.children().map(|child| at(child.index())) {
            _ = write!(
                out,
                "M{x} {}L{child_x} {}V{}",
                y + row + 5,
                y + row + ROW - 14,
                child_y - 14
            );
        }
    }
    out.push_str(r#""/>"#);
    for node in tree.nodes() {
        let (x, y) = at(node.index());
        let mark = match (picture.marked[node.index()], standalone) {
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
            r#"<text x="{x}" y="{y}"{slant}{mark}{direction}>{}</text>"#,
            xml(&label)
        );
        if let Some(matrix) = Picture::matrix(node) {
            svg_matrix::draw(&matrix, (x - matrices[node.index()].0 / 2, y + 4), out);
        }
    }
    let mut width = layout.width.max(measure(&picture.caption));
    let mut bottom = baselines[layout.height] - ROW;
    for meaning in tree.meanings() {
        bottom += MEANING;
        width = width.max(measure(&meaning));
        let text = xml(&meaning);
        _ = write!(
            out,
            r#"<text x="{left}" y="{bottom}" text-anchor="start">{text}</text>"#
        );
    }
    (width, caption_height + bottom + 5 - top)
}
