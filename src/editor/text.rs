//! The text of a file as an editor has it, with an index of its lines.
//!
//! The engine reads normalized text, which has `\n` line endings, composed accents and no byte order
//! mark. An editor counts lines and columns in the raw text. [`Text`] converts between the two.

use std::ops::Range;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, is_nfc_quick};

use crate::source::normalize_text;

/// A position in the raw text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    /// The index of the line, counted from 0.
    pub line: usize,
    /// The number of bytes between the start of the line and the position.
    pub column: usize,
}

struct Line {
    /// The line's bytes in the raw text, without the line ending.
    raw_range: Range<usize>,
    /// The offset of the line's start in the normalized text.
    offset: usize,
    /// The line's number in the normalized text, counted from 1.
    number: usize,
    /// Whether normalization leaves the line unchanged.
    is_normalized: bool,
}

/// The raw text of a file, with the mapping to offsets in its normalized text.
pub struct Text {
    raw: String,
    /// There is always at least one line.
    lines: Vec<Line>,
}

/// Splits a line into segments that normalize independently, such as a letter with its combining
/// accents. Yields the length of each segment before and after normalization.
fn segment_lengths(line: &str) -> impl Iterator<Item = (usize, usize)> {
    let starts_segment = |c: char| {
        canonical_combining_class(c) == 0 && is_nfc_quick([c].into_iter()) != IsNormalized::Maybe
    };
    let mut rest = line;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?.len_utf8();
        let end = rest[first..]
            .find(starts_segment)
            .map_or(rest.len(), |at| first + at);
        let segment = &rest[..end];
        rest = &rest[end..];
        let normalized_length = if segment.is_ascii() {
            end
        } else {
            normalize_text(segment.to_owned()).len()
        };
        Some((end, normalized_length))
    })
}

impl Text {
    /// Indexes the lines of a raw text.
    pub fn new(raw: String) -> Self {
        let mut lines = Vec::new();
        let (mut start, mut offset, mut number) = (0, 0, 1);
        loop {
            let rest = &raw[start..];
            let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
            let (line, after) = rest.split_at(length);
            let normalized = (!line.is_ascii())
                .then(|| normalize_text(line.to_owned()))
                .filter(|normalized| normalized != line);
            lines.push(Line {
                raw_range: start..start + length,
                offset,
                number,
                is_normalized: normalized.is_none(),
            });
            if after.is_empty() {
                break;
            }
            // An editor reads `\r\r\n` as two line endings, and the engine reads it as one.
            let normalized_line_endings = usize::from(!after.starts_with("\r\r\n"));
            offset +=
                normalized.map_or(length, |normalized| normalized.len()) + normalized_line_endings;
            number += normalized_line_endings;
            start += length + if after.starts_with("\r\n") { 2 } else { 1 };
        }
        Self { raw, lines }
    }

    /// Returns the raw text.
    pub fn raw(&self) -> &str {
        &self.raw
    }

    /// Returns the raw text of the line with this index, without the line ending.
    pub fn raw_line(&self, index: usize) -> Option<&str> {
        Some(&self.raw[self.lines.get(index)?.raw_range.clone()])
    }

    /// Returns the ending of the first line, or `\n` if the text has only one line.
    pub fn line_ending(&self) -> &str {
        match &self.lines[..] {
            [first, second, ..] => &self.raw[first.raw_range.end..second.raw_range.start],
            _ => "\n",
        }
    }

    /// Returns a position's offset in the raw text. A position beyond the end of its line, or of the
    /// text, stands for that end.
    pub fn raw_offset(&self, position: LineColumn) -> usize {
        self.lines
            .get(position.line)
            .map_or(self.raw.len(), |line| {
                line.raw_range.start + position.column.min(line.raw_range.len())
            })
    }

    /// Returns a position's offset in the normalized text. A position between a letter and its
    /// combining accent moves back to the letter's start.
    pub fn offset(&self, position: LineColumn) -> usize {
        let line = &self.lines[position.line.min(self.lines.len() - 1)];
        let column = self.raw_offset(position) - line.raw_range.start;
        if line.is_normalized {
            return line.offset + column;
        }
        let (mut raw_end, mut offset) = (0, line.offset);
        for (raw_length, normalized_length) in segment_lengths(&self.raw[line.raw_range.clone()]) {
            raw_end += raw_length;
            if raw_end > column {
                break;
            }
            offset += normalized_length;
        }
        offset
    }

    /// Returns the position of an offset in the normalized text.
    pub fn line_column(&self, offset: usize) -> LineColumn {
        let index = self.line_index(offset);
        let line = &self.lines[index];
        let text = &self.raw[line.raw_range.clone()];
        let mut column = offset - line.offset;
        if !line.is_normalized {
            let mut remaining = std::mem::take(&mut column);
            for (raw_length, normalized_length) in segment_lengths(text) {
                if normalized_length > remaining {
                    break;
                }
                remaining -= normalized_length;
                column += raw_length;
            }
        }
        LineColumn {
            line: index,
            column: text.floor_char_boundary(column),
        }
    }

    /// Returns the index in `lines` of the line that contains an offset of the normalized text.
    fn line_index(&self, offset: usize) -> usize {
        let index = self.lines.partition_point(|line| line.offset <= offset) - 1;
        // The empty line inside `\r\r\n` does not exist in the normalized text.
        index - usize::from(index > 0 && self.lines[index - 1].number == self.lines[index].number)
    }

    /// Returns the number, counted from 1, of the line of the normalized text that contains an
    /// offset.
    pub(super) fn line_number(&self, offset: usize) -> usize {
        self.lines[self.line_index(offset)].number
    }

    /// Returns the normalized text of the line with this number, and the offset of the line's start.
    pub(super) fn line(&self, number: usize) -> (String, usize) {
        let index = self.lines.partition_point(|line| line.number < number);
        let line = &self.lines[index.min(self.lines.len() - 1)];
        let raw = self.raw[line.raw_range.clone()].to_owned();
        (normalize_text(raw), line.offset)
    }

    /// Returns the part of a line that precedes an offset, and the offset of the line's start.
    pub(super) fn line_before(&self, offset: usize) -> (String, usize) {
        let (mut line, start) = self.line(self.line_number(offset));
        line.truncate(line.floor_char_boundary(offset.saturating_sub(start)));
        (line, start)
    }

    /// Returns the range of the line with this number, without leading and trailing white space.
    pub(super) fn trimmed_line_range(&self, number: usize) -> Range<usize> {
        let (text, offset) = self.line(number);
        let end = offset + text.trim_end().len();
        end - text.trim().len()..end
    }

    /// Returns the number of lines in the normalized text.
    pub(super) fn line_count(&self) -> usize {
        self.lines[self.lines.len() - 1].number
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_numbered_as_in_the_normalized_text() {
        // The normalized text is "a\n  é b \nc", in which `é` takes two bytes.
        let text = Text::new("a\r\r\n  e\u{301} b \r\nc".to_owned());
        assert_eq!(text.line_count(), 3);
        assert_eq!(text.line(2), ("  é b ".to_owned(), 2));
        assert_eq!(text.trimmed_line_range(2), 4..8);
        assert_eq!(text.line_before(7), ("  é ".to_owned(), 2));
        let numbers = [0, 1, 2, 9, 10, 11].map(|offset| text.line_number(offset));
        assert_eq!(numbers, [1, 1, 2, 2, 3, 3]);
    }
}
