//! A file as the editor has it, and the way between its positions and the core's offsets.
//!
//! The core reads a tidied text: one kind of line end, accents composed, no byte-order mark. An
//! editor counts in the text as it is, by units of the encoding that was agreed on.

use std::ops::Range;

use lsp_types::Position;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, is_nfc_quick};

use crate::source::normalize_text;

#[derive(Clone, Copy, Default)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    fn units(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

struct Line {
    /// Without its end.
    bytes: Range<usize>,
    /// Where it begins in the tidied text, and its number there, from 1.
    offset: usize,
    number: usize,
    is_tidy: bool,
}

pub(crate) struct Text {
    pub raw: String,
    encoding: Encoding,
    lines: Vec<Line>,
}

/// The pieces of a line that are tidied apart from each other: the length of each, before and after.
fn pieces(line: &str) -> impl Iterator<Item = (usize, usize)> {
    let begins_piece = |c: char| {
        canonical_combining_class(c) == 0 && is_nfc_quick([c].into_iter()) != IsNormalized::Maybe
    };
    let mut rest = line;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?.len_utf8();
        let end = rest[first..]
            .find(begins_piece)
            .map_or(rest.len(), |at| first + at);
        let piece = &rest[..end];
        rest = &rest[end..];
        Some((
            end,
            if piece.is_ascii() {
                end
            } else {
                normalize_text(piece.to_owned()).len()
            },
        ))
    })
}

impl Text {
    pub fn new(raw: String, encoding: Encoding) -> Self {
        let mut lines = Vec::new();
        let (mut start, mut offset, mut number) = (0, 0, 1);
        loop {
            let rest = &raw[start..];
            let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
            let (line, after) = rest.split_at(length);
            let tidied = (!line.is_ascii())
                .then(|| normalize_text(line.to_owned()))
                .filter(|tidied| tidied != line);
            lines.push(Line {
                bytes: start..start + length,
                offset,
                number,
                is_tidy: tidied.is_none(),
            });
            if after.is_empty() {
                break;
            }
            // These are two line ends to an editor, and one to the core.
            let ends = usize::from(!after.starts_with("\r\r\n"));
            offset += tidied.map_or(length, |tidied| tidied.len()) + ends;
            number += ends;
            start += length + if after.starts_with("\r\n") { 2 } else { 1 };
        }
        Self {
            raw,
            encoding,
            lines,
        }
    }

    /// The text after an edit. With no range, all of it is replaced.
    pub fn changed(&self, range: Option<lsp_types::Range>, new: &str) -> Self {
        let bytes = range.map_or(0..self.raw.len(), |range| {
            let (start, end) = (self.byte_at(range.start), self.byte_at(range.end));
            start.min(end)..start.max(end)
        });
        Self::new(
            [&self.raw[..bytes.start], new, &self.raw[bytes.end..]].concat(),
            self.encoding,
        )
    }

    pub fn line_end(&self) -> &str {
        match &self.lines[..] {
            [first, second, ..] => &self.raw[first.bytes.end..second.bytes.start],
            _ => "\n",
        }
    }

    fn line_at(&self, position: Position) -> &Line {
        &self.lines[(position.line as usize).min(self.lines.len() - 1)]
    }

    /// A position past the end of its line, or of the text, means that end.
    fn byte_at(&self, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else {
            return self.raw.len();
        };
        let mut units = 0;
        for (at, c) in self.raw[line.bytes.clone()].char_indices() {
            units += self.encoding.units(c);
            if units > position.character as usize {
                return line.bytes.start + at;
            }
        }
        line.bytes.end
    }

    /// The offset in the tidied text.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line_at(position);
        let before = &self.raw[line.bytes.start..self.byte_at(position)];
        if line.is_tidy {
            return line.offset + before.len();
        }
        let (mut raw, mut offset) = (0, line.offset);
        for (length, tidied) in pieces(&self.raw[line.bytes.clone()]) {
            raw += length;
            if raw > before.len() {
                break;
            }
            offset += tidied;
        }
        offset
    }

    /// The position of an offset in the tidied text.
    pub fn position(&self, offset: usize) -> Position {
        let nth = self.lines.partition_point(|line| line.offset <= offset) - 1;
        // The empty line of a doubled return is never the one that is meant.
        let nth =
            nth - usize::from(nth > 0 && self.lines[nth - 1].number == self.lines[nth].number);
        let line = &self.lines[nth];
        let text = &self.raw[line.bytes.clone()];
        let mut length = offset - line.offset;
        if !line.is_tidy {
            let mut left = std::mem::take(&mut length);
            for (raw, tidied) in pieces(text) {
                if tidied > left {
                    break;
                }
                (left, length) = (left - tidied, length + raw);
            }
        }
        let before = &text[..text.floor_char_boundary(length)];
        let units: usize = if before.is_ascii() {
            before.len()
        } else {
            before.chars().map(|c| self.encoding.units(c)).sum()
        };
        Position::new(nth as u32, units as u32)
    }

    pub fn range(&self, bytes: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The number that the core gives the line of a position.
    pub fn line_number(&self, position: Position) -> usize {
        self.line_at(position).number
    }

    /// The tidied text of the line with a number, and its offset.
    pub fn line(&self, number: usize) -> (String, usize) {
        let nth = self.lines.partition_point(|line| line.number < number);
        let line = &self.lines[nth.min(self.lines.len() - 1)];
        (
            normalize_text(self.raw[line.bytes.clone()].to_owned()),
            line.offset,
        )
    }

    /// That line, less the spaces round it.
    pub fn line_range(&self, number: usize) -> lsp_types::Range {
        let (text, offset) = self.line(number);
        let end = text.trim_end().len();
        self.range(offset + end - text.trim().len()..offset + end)
    }

    pub fn line_count(&self) -> usize {
        self.lines[self.lines.len() - 1].number
    }
}
