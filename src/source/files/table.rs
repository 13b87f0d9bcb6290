//! Helpers for reading CSV and TSV tables as spreadsheets save them. A table may be separated by
//! commas, semicolons or tabs, and may have a title above the header, empty rows and comments.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};

/// The row of a table that names its columns.
pub(crate) struct TableHeader {
    /// The byte offset in the text at which the header row begins.
    pub offset: usize,
    /// The line number of the header row, counted from 1.
    pub line: usize,
    pub separator: u8,
    pub names: StringRecord,
}

/// Creates a CSV reader that returns the header as an ordinary row, and accepts rows of any length.
pub(crate) fn reader<R: Read>(input: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(input)
}

impl TableHeader {
    /// Finds the first row, within 30 lines, that has a column with one of `column_names`. The
    /// names must be in lower case, and every name must contain the first name as a substring.
    pub fn find(text: &str, column_names: &[&str]) -> Option<Self> {
        let mut offset = 0;
        for (line, row) in (1..=30).zip(text.split_inclusive('\n')) {
            if row.len() < 4096 && row.to_lowercase().contains(column_names[0]) {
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
                    .filter(|header| header.column(column_names).is_some())
                    .max_by_key(|header| header.names.len());
                if header.is_some() {
                    return header;
                }
            }
            offset += row.len();
        }
        None
    }

    /// Returns the index of the first column with one of `column_names`, ignoring the case of the
    /// header.
    pub fn column(&self, column_names: &[&str]) -> Option<usize> {
        let mut names = self.names.iter();
        names.position(|name| column_names.contains(&&*name.trim().to_lowercase()))
    }

    /// Returns whether a row has a non-empty cell beyond the last column of the header.
    pub fn has_extra_cells(&self, row: &StringRecord) -> bool {
        let mut extra = row.iter().skip(self.names.len());
        extra.any(|cell| !cell.trim().is_empty())
    }
}

/// Returns whether a row is blank or a comment. `raw` is the text from the start of the row.
pub(crate) fn is_blank_or_comment_row(row: &StringRecord, raw: &str) -> bool {
    // A table that was copied from Markdown may include the code fence.
    let is_comment =
        (raw.starts_with('#') || raw.starts_with("```")) && row.iter().skip(1).all(str::is_empty);
    is_comment || row.iter().all(|cell| cell.trim().is_empty())
}

/// Returns whether each quoted cell in the first row of `raw` ends at its closing quote. The `csv`
/// crate accepts other cells, and silently drops their quotes or absorbs the following rows.
pub(crate) fn is_well_quoted(raw: &str, separator: u8) -> bool {
    let mut bytes = raw.bytes().peekable();
    loop {
        let is_quoted = bytes.next_if_eq(&b'"').is_some();
        let mut is_inside_quotes = is_quoted;
        while is_inside_quotes {
            let Some(byte) = bytes.next() else {
                return false;
            };
            // A doubled quote stands for a quote inside the cell, and does not close the cell.
            is_inside_quotes = byte != b'"' || bytes.next_if_eq(&b'"').is_some();
        }
        while let Some(byte) = bytes.next_if(|&byte| byte != separator && byte != b'\n') {
            if is_quoted && byte != b' ' {
                return false;
            }
        }
        if bytes.next() != Some(separator) {
            return true;
        }
    }
}
