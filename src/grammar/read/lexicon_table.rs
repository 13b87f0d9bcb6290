//! Splits a lexicon table (the CSV or TSV file that `%lexicon` names) into a header and rows. The
//! table has a column of words, a column of categories, and optionally a column for each feature.
//! The cells are interpreted later, when the grammar is lowered to rules.

use csv::StringRecord;

use super::error::GrammarError;
use crate::grammar::Span;
use crate::source::table::{TableHeader, is_blank_or_comment_row, is_well_quoted, reader};
use crate::source::{Diagnostic, near_spellings};

const WORD_HEADINGS: [&str; 2] = ["word", "words"];
const CATEGORY_HEADINGS: [&str; 3] = ["category", "categories", "cat"];

pub(in crate::grammar) struct Lexicon {
    /// The indices of the two required columns.
    pub word_column: usize,
    pub category_column: usize,
    /// The index and name of each feature column.
    pub feature_columns: Vec<(usize, String)>,
    pub header_span: Span,
    /// The byte that separates cells, such as a comma or a tab.
    pub separator: u8,
    /// Each row's span, with its cells or the reason why the row is malformed.
    pub rows: Vec<(Span, Result<StringRecord, GrammarError>)>,
}

fn bad_table(message: impl Into<String>, help: impl Into<String>) -> GrammarError {
    GrammarError::loses_rules(Diagnostic::error("bad-table", message.into()).help(help.into()))
}

pub(super) fn bad_row(message: impl Into<String>, help: &str) -> GrammarError {
    GrammarError::loses_rules(Diagnostic::error("bad-row", message.into()).help(help))
}

/// Returns whether a file that was found among corpora is a lexicon rather than a table of
/// sentences.
pub(crate) fn is_lexicon(text: &str) -> bool {
    TableHeader::find(text, &WORD_HEADINGS).is_some_and(|header| {
        header.column(&CATEGORY_HEADINGS).is_some()
            && header.column(&["sentence", "sentences"]).is_none()
    })
}

impl Lexicon {
    /// Splits the text of a table. `file` is the table's file number within the grammar.
    pub fn read(text: &str, file: u32) -> Result<Self, (Span, GrammarError)> {
        let line_at = |start: usize| Span {
            file,
            start: start as u32,
            end: (start + text[start..].lines().next().map_or(0, str::len)) as u32,
        };
        let Some(header) = TableHeader::find(text, &WORD_HEADINGS) else {
            let help = "begin with a row of column names, such as: word,category,NUM";
            return Err((
                line_at(0),
                bad_table("this table has no column headed `word`", help),
            ));
        };
        let header_line = line_at(header.offset);
        let (Some(word_column), Some(category_column)) = (
            header.column(&WORD_HEADINGS),
            header.column(&CATEGORY_HEADINGS),
        ) else {
            let help = match near_spellings("category", header.names.iter(), 1).first() {
                Some(suggestion) => format!("is `{suggestion}` meant to be that?"),
                None => "add one, and give each word its category there".to_owned(),
            };
            return Err((
                header_line,
                bad_table("this table has no column headed `category`", help),
            ));
        };
        let mut features: Vec<(usize, String)> = Vec::new();
        for (column, name) in header.names.iter().map(str::trim).enumerate() {
            // A heading that begins with `#` marks a column of notes.
            if column == word_column
                || column == category_column
                || name.is_empty()
                || name.starts_with('#')
            {
                continue;
            }
            if features.iter().any(|(_, other)| other == name) {
                let message = format!("this table has two columns headed `{name}`");
                return Err((
                    header_line,
                    bad_table(message, "rename or delete one of the two"),
                ));
            }
            features.push((column, name.to_owned()));
        }

        let body = &text[header.offset..];
        let mut rows = Vec::new();
        // The text is valid UTF-8 and rows may have any length, so the CSV reader cannot fail.
        for row in reader(body.as_bytes(), header.separator)
            .into_records()
            .skip(1)
            .flatten()
        {
            let row_start = row
                .position()
                .map_or(0, |position| position.byte() as usize);
            let raw = body[row_start..].trim_start_matches('\n');
            if !is_blank_or_comment_row(&row, raw) {
                rows.push((
                    line_at(text.len() - raw.len()),
                    validate_row(row, raw, &header),
                ));
            }
        }
        Ok(Self {
            word_column,
            category_column,
            feature_columns: features,
            header_span: header_line,
            separator: header.separator,
            rows,
        })
    }
}

/// Checks a row's quotes and cells. `raw` is the table's text from the start of the row.
fn validate_row(
    row: StringRecord,
    raw: &str,
    header: &TableHeader,
) -> Result<StringRecord, GrammarError> {
    if !is_well_quoted(raw, header.separator) {
        return Err(bad_row(
            "a quote that opens a cell here does not close it",
            "put the cell in quotes, and double the quotes inside it",
        ));
    }
    if header.has_extra_cells(&row) {
        let (cells, columns) = (row.len(), header.names.len());
        return Err(bad_row(
            format!("this row has {cells} cells, but the header has {columns}"),
            "put double quotes round a cell that holds the separator",
        ));
    }
    let mut cells = row.iter().zip(&header.names);
    if cells.any(|(cell, name)| name.trim().is_empty() && !cell.trim().is_empty()) {
        return Err(bad_row(
            "this row has a value in a column with no heading",
            "head the column with a feature's name, or with # for notes",
        ));
    }
    Ok(row)
}
