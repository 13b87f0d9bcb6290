//! What every table shares, as a spreadsheet saves it: any of three separators, a title above the
//! header, empty rows, comments.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};

/// The row of a table that names its columns.
pub(crate) struct Header {
    /// Where it begins in the text, and on which line.
    pub offset: usize,
    pub line: usize,
    pub separator: u8,
    pub names: StringRecord,
}

pub(crate) fn reader<R: Read>(input: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(input)
}

impl Header {
    /// The first row that has a column with one of these names. Each holds the first.
    pub fn find(text: &str, wanted: &[&str]) -> Option<Self> {
        let mut offset = 0;
        for (line, row) in (1..=30).zip(text.split_inclusive('\n')) {
            if row.len() < 4096 && row.to_lowercase().contains(wanted[0]) {
                let read = |separator| {
                    let names = reader(row.as_bytes(), separator).records().next()?.ok()?;
                    Some(Self {
                        offset,
                        line,
                        separator,
                        names,
                    })
                };
                // The right separator is the one that gives the most columns.
                let header = [b'\t', b';', b',']
                    .into_iter()
                    .filter_map(read)
                    .filter(|header| header.column(wanted).is_some())
                    .max_by_key(|header| header.names.len());
                if header.is_some() {
                    return header;
                }
            }
            offset += row.len();
        }
        None
    }

    /// The first column with one of these names, in any case.
    pub fn column(&self, wanted: &[&str]) -> Option<usize> {
        let mut names = self.names.iter();
        names.position(|name| wanted.contains(&&*name.trim().to_lowercase()))
    }

    /// Whether a row has something past the last column.
    pub fn is_outrun_by(&self, row: &StringRecord) -> bool {
        let mut extra = row.iter().skip(self.names.len());
        extra.any(|cell| !cell.trim().is_empty())
    }
}

/// Whether a row is blank or a comment. `raw` is the text from its beginning on.
pub(crate) fn is_passed_over(row: &StringRecord, raw: &str) -> bool {
    // A table copied out of Markdown brings its fence along.
    let is_comment =
        (raw.starts_with('#') || raw.starts_with("```")) && row.iter().skip(1).all(str::is_empty);
    is_comment || row.iter().all(|cell| cell.trim().is_empty())
}

/// Whether each quoted cell of the row at the head of `raw` ends at its closing quote. The CSV
/// reader forgives one that does not, by dropping the quotes or swallowing the rows after it.
pub(crate) fn is_well_quoted(raw: &str, separator: u8) -> bool {
    let mut bytes = raw.bytes().peekable();
    loop {
        let quoted = bytes.next_if_eq(&b'"').is_some();
        let mut open = quoted;
        while open {
            let Some(byte) = bytes.next() else {
                return false;
            };
            open = byte != b'"' || bytes.next_if_eq(&b'"').is_some();
        }
        while let Some(byte) = bytes.next_if(|&byte| byte != separator && byte != b'\n') {
            if quoted && byte != b' ' {
                return false;
            }
        }
        if bytes.next() != Some(separator) {
            return true;
        }
    }
}
