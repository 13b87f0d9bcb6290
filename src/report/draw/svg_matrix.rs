//! Draws a feature structure in SVG as an attribute-value matrix: one row for each feature, between
//! tall square brackets. A value may be a nested matrix. All lengths are in pixels.

use std::fmt::Write;

use super::svg_text::estimate_text_width;
use crate::features::AttributeValueMatrix;
use crate::report::formatting::escape::xml;

/// The height of one line of 11-pixel text.
const LINE_HEIGHT: usize = 14;
const PADDING: usize = 4;
const COLUMN_GAP: usize = 5;
/// The length of the horizontal strokes at the ends of a bracket.
const SERIF: usize = 3;

/// Estimates the width of 11-pixel text, as three quarters of the estimate for 14-pixel text.
fn text_width(text: &str) -> usize {
    estimate_text_width(text) * 3 / 4
}

fn name_column_width(rows: &[(String, AttributeValueMatrix)]) -> usize {
    let widest = rows.iter().map(|(name, _)| text_width(name)).max();
    widest.unwrap_or(0) + COLUMN_GAP
}

/// Returns the width and height of a matrix.
pub(super) fn size(matrix: &AttributeValueMatrix) -> (usize, usize) {
    match matrix {
        AttributeValueMatrix::Text(text) => (text_width(text), LINE_HEIGHT),
        AttributeValueMatrix::Rows(name, rows) => {
            let (mut width, mut height) = (0, PADDING);
            for (value_width, value_height) in rows.iter().map(|(_, value)| size(value)) {
                width = width.max(value_width);
                height += value_height;
            }
            let matrix_width = name_column_width(rows) + width + 2 * PADDING;
            (text_width(name) + matrix_width, height)
        }
    }
}

/// Appends a matrix whose top left corner is at `corner`.
pub(super) fn draw(matrix: &AttributeValueMatrix, corner: (usize, usize), out: &mut String) {
    out.push_str(r#"<g font-size="11" text-anchor="start">"#);
    draw_matrix(matrix, corner, out);
    out.push_str("</g>");
}

/// Appends a line of text, centred vertically within `height`.
fn write_text(text: &str, (left, top): (usize, usize), height: usize, out: &mut String) {
    if !text.is_empty() {
        // The baseline is 4 pixels below the centre of the text.
        let y = top + height / 2 + 4;
        _ = write!(out, r#"<text x="{left}" y="{y}">{}</text>"#, xml(text));
    }
}

fn draw_matrix(matrix: &AttributeValueMatrix, (left, top): (usize, usize), out: &mut String) {
    let (width, height) = size(matrix);
    let (name, rows) = match matrix {
        AttributeValueMatrix::Text(text) => return write_text(text, (left, top), height, out),
        AttributeValueMatrix::Rows(name, rows) => (name, rows),
    };
    write_text(name, (left, top), height, out);
    let (left_bracket_x, right_bracket_x) = (left + text_width(name), left + width);
    let (bracket_top, bracket_height) = (top + 1, height - 2);
    _ = write!(
        out,
        r#"<path fill="none" stroke="currentColor" stroke-width=".8" d="M{} {bracket_top}h-{SERIF}v{bracket_height}h{SERIF}M{} {bracket_top}h{SERIF}v{bracket_height}h-{SERIF}"/>"#,
        left_bracket_x + SERIF,
        right_bracket_x - SERIF
    );
    let (names_x, mut y) = (left_bracket_x + PADDING, top + PADDING / 2);
    let values_x = names_x + name_column_width(rows);
    for (feature, value) in rows {
        let (_, value_height) = size(value);
        write_text(feature, (names_x, y), value_height, out);
        draw_matrix(value, (values_x, y), out);
        y += value_height;
    }
}
