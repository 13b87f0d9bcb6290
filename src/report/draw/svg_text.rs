//! How much room text takes in SVG.

use unicode_width::UnicodeWidthChar;

/// A generous width in pixels for 14-pixel sans-serif text; the viewer's font is not known.
pub(super) fn measure(text: &str) -> usize {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | '\'' | ' ' | 'I' | '-' => 6,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '&' => 14,
        _ if c.is_uppercase() => 11,
        _ => [0, 9, 15][c.width().unwrap_or(1).min(2)],
    };
    text.chars().map(width).sum()
}
