//! A lexicon's table, cut into rows and cells. Lowering gives the cells their meaning.

use csv::StringRecord;

use super::error::Mistake;
use crate::grammar::Place;
use crate::source::table::{Header, is_passed_over, is_well_quoted, reader};
use crate::source::{Diagnostic, near_spellings};

const WORD: [&str; 2] = ["word", "words"];
const CATEGORY: [&str; 3] = ["category", "categories", "cat"];

pub(in crate::grammar) struct Lexicon {
    /// The places of the two columns that it must have.
    pub word: usize,
    pub category: usize,
    /// Each column of a feature, with its name.
    pub features: Vec<(usize, String)>,
    pub header: Place,
    pub separator: u8,
    pub rows: Vec<(Place, Result<StringRecord, Mistake>)>,
}

fn bad_table(message: impl Into<String>, help: impl Into<String>) -> Mistake {
    Mistake::loses_rules(Diagnostic::error("bad-table", message.into()).help(help.into()))
}

pub(super) fn bad_row(message: impl Into<String>, help: &str) -> Mistake {
    Mistake::loses_rules(Diagnostic::error("bad-row", message.into()).help(help))
}

/// Whether a file that lies among corpora is a lexicon, and not a table of sentences.
pub(crate) fn is_lexicon(text: &str) -> bool {
    Header::find(text, &WORD).is_some_and(|header| {
        header.column(&CATEGORY).is_some() && header.column(&["sentence", "sentences"]).is_none()
    })
}

impl Lexicon {
    /// `file` is the table's number among the grammar's files.
    pub fn read(text: &str, file: u32) -> Result<Self, (Place, Mistake)> {
        let line_at = |start: usize| Place {
            file,
            start: start as u32,
            end: (start + text[start..].lines().next().map_or(0, str::len)) as u32,
        };
        let Some(header) = Header::find(text, &WORD) else {
            let help = "begin with a row of column names, such as: word,category,NUM";
            return Err((
                line_at(0),
                bad_table("this table has no column headed `word`", help),
            ));
        };
        let place = line_at(header.offset);
        let (Some(word), Some(category)) = (header.column(&WORD), header.column(&CATEGORY)) else {
            let help = match near_spellings("category", header.names.iter(), 1).first() {
                Some(near) => format!("is `{near}` meant to be that?"),
                None => "add one, and give each word its category there".to_owned(),
            };
            return Err((
                place,
                bad_table("this table has no column headed `category`", help),
            ));
        };
        let mut features: Vec<(usize, String)> = Vec::new();
        for (at, name) in header.names.iter().map(str::trim).enumerate() {
            if at == word || at == category || name.is_empty() || name.starts_with('#') {
                continue;
            }
            if features.iter().any(|(_, other)| other == name) {
                let message = format!("this table has two columns headed `{name}`");
                return Err((place, bad_table(message, "rename or delete one of the two")));
            }
            features.push((at, name.to_owned()));
        }

        let body = &text[header.offset..];
        let mut rows = Vec::new();
        // The text is valid and rows may have any length, which leaves the reader nothing to refuse.
        for row in reader(body.as_bytes(), header.separator)
            .into_records()
            .skip(1)
            .flatten()
        {
            let begins = row
                .position()
                .map_or(0, |position| position.byte() as usize);
            let raw = body[begins..].trim_start_matches('\n');
            if !is_passed_over(&row, raw) {
                rows.push((line_at(text.len() - raw.len()), checked(row, raw, &header)));
            }
        }
        Ok(Self {
            word,
            category,
            features,
            header: place,
            separator: header.separator,
            rows,
        })
    }
}

fn checked(row: StringRecord, raw: &str, header: &Header) -> Result<StringRecord, Mistake> {
    if !is_well_quoted(raw, header.separator) {
        return Err(bad_row(
            "a quote that opens a cell here does not close it",
            "put the cell in quotes, and double the quotes inside it",
        ));
    }
    if header.is_outrun_by(&row) {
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
