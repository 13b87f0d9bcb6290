//! Trees as SVG that needs no style sheet or font of its own.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use super::Picture;
use super::layout::Layout;
use crate::render::escape::xml;

const ROW: usize = 38;
const MARGIN: usize = 12;
const BETWEEN: usize = 36;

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

/// Each group's pictures abreast, and the groups one under another. Inside a page (not `standalone`) they take its
/// colours.
pub(crate) fn svg(groups: &[Vec<Picture<'_>>], standalone: bool) -> String {
    let (mut body, mut y, mut width, mut height) = (String::new(), MARGIN, 2 * MARGIN, 2 * MARGIN);
    for group in groups {
        let (mut x, floor) = (MARGIN, Picture::floor(group));
        for picture in group {
            let (own_width, own_height) = draw(picture, (x, y), floor, standalone, &mut body);
            (width, height) = (width.max(x + own_width + MARGIN), height.max(y + own_height + MARGIN));
            x += own_width + BETWEEN;
        }
        y = height + BETWEEN;
    }
    let (namespace, paper) = if standalone {
        (
            r##" xmlns="http://www.w3.org/2000/svg" color="#1c2128""##.to_owned(),
            r##"<rect width="100%" height="100%" fill="#fff"/>"##,
        )
    } else {
        // A page may shrink a wide tree to fit, but only while it stays legible.
        (format!(r#" style="min-width:{}px""#, width * 2 / 3), "")
    };
    let title = groups.iter().flatten().next().map_or(String::new(), |picture| picture.tree.leaves().join(" "));
    format!(
        r#"<svg{namespace} role="img" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="14" text-anchor="middle" fill="currentColor"><title>{}</title>{paper}{body}</svg>"#,
        xml(&title)
    ) + "\n"
}

fn draw(
    picture: &Picture<'_>,
    (left, mut top): (usize, usize),
    floor: usize,
    standalone: bool,
    out: &mut String,
) -> (usize, usize) {
    let tree = picture.tree;
    let widths: Vec<usize> = tree.nodes().map(|node| measure(&Picture::label(node))).collect();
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
    let at = |index: usize| (left + layout.centres[index], top + 13 + ROW * layout.rows[index]);
    out.push_str(r#"<path fill="none" stroke="currentColor" opacity=".6" d=""#);
    for node in tree.nodes() {
        let (x, y) = at(node.index());
        for (child_x, child_y) in node.children().map(|child| at(child.index())) {
            _ = write!(out, "M{x} {}L{child_x} {}V{}", y + 5, y + ROW - 14, child_y - 14);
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
        let slant = if node.is_word() { r#" font-style="italic""# } else { "" };
        _ = write!(out, r#"<text x="{x}" y="{y}"{slant}{mark}>{}</text>"#, xml(&Picture::label(node)));
    }
    (layout.width.max(measure(&picture.caption)), caption_height + ROW * (layout.height - 1) + 18)
}
