//! A feature structure in SVG: a row for each feature, between tall brackets.

use std::fmt::Write;

use super::svg_text::measure;
use crate::features::Matrix;
use crate::report::formatting::escape::xml;

/// In pixels, for text of 11.
const LINE: usize = 14;
const PADDING: usize = 4;
const BETWEEN_COLUMNS: usize = 5;
const SERIF: usize = 3;

fn text_width(text: &str) -> usize {
    measure(text) * 3 / 4
}

fn name_column(rows: &[(String, Matrix)]) -> usize {
    let widest = rows.iter().map(|(name, _)| text_width(name)).max();
    widest.unwrap_or(0) + BETWEEN_COLUMNS
}

/// Its width and height.
pub(super) fn size(matrix: &Matrix) -> (usize, usize) {
    match matrix {
        Matrix::Text(text) => (text_width(text), LINE),
        Matrix::Rows(name, rows) => {
            let (mut width, mut height) = (0, PADDING);
            for (own_width, own_height) in rows.iter().map(|(_, value)| size(value)) {
                width = width.max(own_width);
                height += own_height;
            }
            let columns = name_column(rows) + width + 2 * PADDING;
            (text_width(name) + columns, height)
        }
    }
}

/// Adds it with its top left corner at a point.
pub(super) fn draw(matrix: &Matrix, corner: (usize, usize), out: &mut String) {
    out.push_str(r#"<g font-size="11" text-anchor="start">"#);
    draw_part(matrix, corner, out);
    out.push_str("</g>");
}

/// Adds a line of text, halfway down a height.
fn write(text: &str, (left, top): (usize, usize), height: usize, out: &mut String) {
    if !text.is_empty() {
        let y = top + height / 2 + 4;
        _ = write!(out, r#"<text x="{left}" y="{y}">{}</text>"#, xml(text));
    }
}

fn draw_part(matrix: &Matrix, (left, top): (usize, usize), out: &mut String) {
    let (width, height) = size(matrix);
    let (name, rows) = match matrix {
        Matrix::Text(text) => return write(text, (left, top), height, out),
        Matrix::Rows(name, rows) => (name, rows),
    };
    write(name, (left, top), height, out);
    let (opening, closing) = (left + text_width(name), left + width);
    let (upper, side) = (top + 1, height - 2);
    _ = write!(
        out,
        r#"<path fill="none" stroke="currentColor" stroke-width=".8" d="M{} {upper}h-{SERIF}v{side}h{SERIF}M{} {upper}h{SERIF}v{side}h-{SERIF}"/>"#,
        opening + SERIF,
        closing - SERIF
    );
    let (names, mut y) = (opening + PADDING, top + PADDING / 2);
    let values = names + name_column(rows);
    for (feature, value) in rows {
        let (_, own_height) = size(value);
        write(feature, (names, y), own_height, out);
        draw_part(value, (values, y), out);
        y += own_height;
    }
}
