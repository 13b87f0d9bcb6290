//! Trees as SVG that needs no style sheet or font of its own.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use super::Picture;
use super::layout::Layout;
use crate::render::bidi;
use crate::render::escape::xml;

const ROW: usize = 38;
const MARGIN: usize = 12;
const BETWEEN: usize = 36;
const TEXT_STYLE: &str = concat!(
    r#"font-family="Helvetica, Arial, sans-serif" font-size="14" "#,
    r#"text-anchor="middle" fill="currentColor""#
);

/// A generous width in pixels for 14-pixel sans-serif text; the viewer's font is not known.
fn measure(text: &str) -> usize {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | '\'' | ' ' | 'I' | '-' => 6,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '&' => 14,
        _ if c.is_uppercase() => 11,
        _ => [0, 9, 15][c.width().unwrap_or(1).min(2)],
    };
    text.chars().map(width).sum()
}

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
        let mut markup = String::new();
        let mut left = MARGIN;
        for picture in pictures {
            if self.title.is_none() {
                self.title = Some(picture.tree.leaves().join(" "));
            }
            let (width, height) = draw(
                picture,
                (left, self.top),
                floor,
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

/// Adds a picture with its top left corner at a point, and gives its width and height.
fn draw(
    picture: &Picture<'_>,
    (left, mut top): (usize, usize),
    floor: usize,
    standalone: bool,
    out: &mut String,
) -> (usize, usize) {
    let tree = picture.tree;
    let widths: Vec<usize> = tree
        .nodes()
        .map(|node| measure(&Picture::label(node)))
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
    let at = |index: usize| {
        (
            left + layout.centres[index],
            top + 13 + ROW * layout.rows[index],
        )
    };
    out.push_str(r#"<path fill="none" stroke="currentColor" opacity=".6" d=""#);
    for node in tree.nodes() {
        let (x, y) = at(node.index());
        for (child_x, child_y) in node.children().map(|child| at(child.index())) {
            _ = write!(
                out,
                "M{x} {}L{child_x} {}V{}",
                y + 5,
                y + ROW - 14,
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
    }
    (
        layout.width.max(measure(&picture.caption)),
        caption_height + ROW * (layout.height - 1) + 18,
    )
}
