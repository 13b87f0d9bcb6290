//! Converts between the protocol's positions and the engine's offsets.
//!
//! A position is a line and a column in the raw text. The column counts the code units of the
//! encoding that the client and the server agreed on. This file converts code units to bytes, and
//! `Text` accounts for the normalization of line endings, accents and byte order marks.

use std::ops::Range;

use lsp_types as lsp;
use parsewright_engine::editor::{LineColumn, Text};

/// The encoding whose code units the columns count.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum PositionEncoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl PositionEncoding {
    fn code_units(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }

    /// A position inside a character moves back to the start of that character.
    fn line_column(self, text: &Text, position: lsp::Position) -> LineColumn {
        let line = position.line as usize;
        let raw = text.raw_line(line).unwrap_or_default();
        let mut units = 0;
        let first_after = raw.char_indices().find(|&(_, c)| {
            units += self.code_units(c);
            units > position.character as usize
        });
        let column = first_after.map_or(raw.len(), |(column, _)| column);
        LineColumn { line, column }
    }

    /// Returns a position's offset in the normalized text. A position beyond the end of its line,
    /// or of the text, stands for that end.
    pub fn offset(self, text: &Text, position: lsp::Position) -> usize {
        text.offset(self.line_column(text, position))
    }

    pub fn offsets(self, text: &Text, range: lsp::Range) -> Range<usize> {
        self.offset(text, range.start)..self.offset(text, range.end)
    }

    /// Returns the position of an offset in the normalized text.
    pub fn position(self, text: &Text, offset: usize) -> lsp::Position {
        let LineColumn { line, column } = text.line_column(offset);
        let before = &text.raw_line(line).unwrap_or_default()[..column];
        let units: usize = if before.is_ascii() {
            before.len()
        } else {
            before.chars().map(|c| self.code_units(c)).sum()
        };
        lsp::Position::new(line as u32, units as u32)
    }

    pub fn range(self, text: &Text, offsets: Range<usize>) -> lsp::Range {
        lsp::Range::new(
            self.position(text, offsets.start),
            self.position(text, offsets.end),
        )
    }

    /// Applies the client's changes in order. The range of each change refers to the result of the
    /// previous change, and a change without a range replaces the whole text.
    pub fn apply_changes(
        self,
        text: &Text,
        changes: &[lsp::TextDocumentContentChangeEvent],
    ) -> Text {
        let mut changed: Option<Text> = None;
        for change in changes {
            let text = changed.as_ref().unwrap_or(text);
            let raw_offset = |position| text.raw_offset(self.line_column(text, position));
            let (start, end) = change.range.map_or((0, text.raw().len()), |range| {
                (raw_offset(range.start), raw_offset(range.end))
            });
            let (before, after) = (&text.raw()[..start.min(end)], &text.raw()[start.max(end)..]);
            changed = Some(Text::new([before, &change.text, after].concat()));
        }
        changed.unwrap_or_else(|| Text::new(text.raw().to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::PositionEncoding::{Utf8, Utf16, Utf32};
    use super::*;

    /// Checks that each line and column converts to its offset, and that the offset converts back.
    #[track_caller]
    fn assert_both_directions(encoding: PositionEncoding, raw: &str, cases: &[(u32, u32, usize)]) {
        let text = Text::new(raw.to_owned());
        for &(line, column, offset) in cases {
            let position = lsp::Position::new(line, column);
            assert_eq!(encoding.offset(&text, position), offset, "{position:?}");
            assert_eq!(
                encoding.position(&text, offset),
                position,
                "offset {offset}"
            );
        }
    }

    fn utf16_offset(raw: &str, line: u32, column: u32) -> usize {
        Utf16.offset(&Text::new(raw.to_owned()), lsp::Position::new(line, column))
    }

    #[test]
    fn columns_count_the_code_units_of_the_encoding() {
        // In UTF-8, these characters take 1, 2, 3, 4 and 1 bytes. In UTF-16, only U+1D11E takes two
        // units.
        let raw = "a\u{E9}\u{20AC}\u{1D11E}b";
        assert_both_directions(
            Utf8,
            raw,
            &[(0, 1, 1), (0, 3, 3), (0, 6, 6), (0, 10, 10), (0, 11, 11)],
        );
        assert_both_directions(
            Utf16,
            raw,
            &[(0, 1, 1), (0, 2, 3), (0, 3, 6), (0, 5, 10), (0, 6, 11)],
        );
        assert_both_directions(
            Utf32,
            raw,
            &[(0, 1, 1), (0, 2, 3), (0, 3, 6), (0, 4, 10), (0, 5, 11)],
        );
    }

    #[test]
    fn every_line_ending_takes_one_byte_in_the_normalized_text() {
        // The normalized text is "ab\ncd\nef\ng".
        let cases = [
            (0, 2, 2),
            (1, 0, 3),
            (1, 2, 5),
            (2, 0, 6),
            (3, 0, 9),
            (3, 1, 10),
        ];
        assert_both_directions(Utf16, "ab\r\ncd\ref\ng", &cases);
    }

    #[test]
    fn a_doubled_carriage_return_adds_a_line_only_in_the_editor() {
        // The normalized text is "ab\ncd". The editor shows an empty line between the two lines.
        let raw = "ab\r\r\ncd";
        assert_both_directions(Utf16, raw, &[(0, 2, 2), (2, 0, 3), (2, 2, 5)]);
        assert_eq!(utf16_offset(raw, 1, 0), 2);
    }

    #[test]
    fn decomposed_accents_are_composed_in_the_normalized_text() {
        // `e` with U+0301 takes 3 bytes and 2 UTF-16 units. It is composed into U+00E9, which takes
        // 2 bytes.
        let raw = "e\u{301}te\u{301} x\ny";
        assert_both_directions(
            Utf16,
            raw,
            &[(0, 2, 2), (0, 3, 3), (0, 5, 5), (0, 7, 7), (1, 0, 8)],
        );
        assert_both_directions(
            Utf8,
            raw,
            &[(0, 3, 2), (0, 4, 3), (0, 7, 5), (0, 9, 7), (1, 0, 8)],
        );
        // Three Hangul jamo are composed into the syllable U+D55C, which takes 3 bytes.
        assert_both_directions(Utf16, "\u{1112}\u{1161}\u{11AB}x", &[(0, 3, 3), (0, 4, 4)]);
    }

    #[test]
    fn a_byte_order_mark_takes_a_column_but_no_offset() {
        let raw = "\u{FEFF}ab\ncd";
        assert_both_directions(Utf16, raw, &[(0, 1, 0), (0, 3, 2), (1, 0, 3)]);
        assert_both_directions(Utf8, raw, &[(0, 3, 0), (0, 5, 2), (1, 0, 3)]);
        assert_eq!(utf16_offset(raw, 0, 0), 0);
    }

    #[test]
    fn a_position_inside_a_character_moves_back_to_its_start() {
        assert_eq!(utf16_offset("a\u{1D11E}b", 0, 2), 1);
        assert_eq!(utf16_offset("ae\u{301}b", 0, 2), 1);
    }

    #[test]
    fn a_position_beyond_an_end_stands_for_that_end() {
        assert_eq!(utf16_offset("ab\r\ncd", 0, 99), 2);
        assert_eq!(utf16_offset("ab\r\ncd", 99, 0), 5);
    }

    #[test]
    fn changes_apply_in_order_to_the_raw_text() {
        let change = |range: Option<[u32; 4]>, text: &str| lsp::TextDocumentContentChangeEvent {
            range: range.map(|[a, b, c, d]| {
                lsp::Range::new(lsp::Position::new(a, b), lsp::Position::new(c, d))
            }),
            range_length: None,
            text: text.to_owned(),
        };
        let text = Text::new("\u{1D11E}e\u{301}\r\nab".to_owned());
        // The first change removes the accent and the line ending. The second refers to the joined
        // line.
        let changes = [
            change(Some([0, 3, 1, 0]), "-"),
            change(Some([0, 4, 0, 5]), "A"),
        ];
        assert_eq!(Utf16.apply_changes(&text, &changes).raw(), "\u{1D11E}e-Ab");
        assert_eq!(
            Utf16.apply_changes(&text, &[change(None, "new")]).raw(),
            "new"
        );
    }
}
