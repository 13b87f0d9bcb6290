//! Estimates the width of text in an SVG drawing. The viewer's font is unknown, so the estimate
//! uses a few classes of character width.

use unicode_width::UnicodeWidthChar;

/// Returns a generous estimate of the width in pixels of `text` in a 14-pixel sans-serif font.
pub(super) fn estimate_text_width(text: &str) -> usize {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | '\'' | ' ' | 'I' | '-' => 6,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '&' => 14,
        _ if c.is_uppercase() => 11,
        // The index is the character's width in terminal columns: 0 for a combining mark, 1 for an
        // ordinary character and 2 for a wide character.
        _ => [0, 9, 15][c.width().unwrap_or(1).min(2)],
    };
    text.chars().map(width).sum()
}
