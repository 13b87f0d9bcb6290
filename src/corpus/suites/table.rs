//! Reads test suites from CSV or TSV tables.
//!
//! The header row must have a `sentence` column. `COLUMN_NAMES` lists the optional columns, such as
//! `judgement` and `parses`, and any other column is ignored.

use std::io::{self, Read};

use csv::StringRecord;

use super::judgement_marks::{MARKS, judgement_of};
use super::reader::{build_marked_sentences, take_mark, to_entries};
use crate::corpus::detection::sample;
use crate::corpus::{CorpusEntry, Judgement, Sentence};
use crate::grammar::Tokenizer;
use crate::option_names::OptionId;
use crate::source::table::{self, is_blank_or_comment_row, is_well_quoted, reader};
use crate::source::{Diagnostic, MessageText, message, near_spellings};

/// The accepted names of each recognized column. The first name is the standard name.
const COLUMN_NAMES: [&[&str]; 8] = [
    &["sentence", "sentences"],
    &["id"],
    &["judgement", "judgment"],
    &["parses"],
    &["phenomenon"],
    &["todo", "known_failure", "known failure"],
    &["gloss", "glosses"],
    &["translation", "translations", "free translation"],
];

/// The header row of a suite, with the positions of the recognized columns.
struct SuiteHeader {
    row: table::TableHeader,
    /// For each entry of `COLUMN_NAMES`, the index of that column in the table.
    column_indices: [Option<usize>; 8],
}

fn find_header(text: &str) -> Option<SuiteHeader> {
    let row = table::TableHeader::find(text, COLUMN_NAMES[0])?;
    Some(SuiteHeader {
        column_indices: COLUMN_NAMES.map(|names| row.column(names)),
        row,
    })
}

/// Returns whether `text` has a header row. Without a `.csv` or `.tsv` extension, more evidence is
/// required, because a line such as `sentence , please` may be a sentence.
pub(in crate::corpus) fn has_header(text: &str, has_table_extension: bool) -> bool {
    find_header(text).is_some_and(|header| {
        let has_unpadded_names =
            header.row.names.len() > 1 && header.row.names.iter().all(|name| name.trim() == name);
        has_table_extension
            || header.column_indices.iter().flatten().count() > 1
            || has_unpadded_names
    })
}

/// Returns a note if the table has no `judgement` column, but an ignored column looks like
/// judgements.
pub(in crate::corpus) fn ignored_judgements_note(sample: &str) -> Option<Diagnostic> {
    let header = find_header(sample)?;
    // The third entry of `COLUMN_NAMES` is the judgement column.
    let [_, _, None, ..] = header.column_indices else {
        return None;
    };
    let rows = reader(
        &sample.as_bytes()[header.row.offset..],
        header.row.separator,
    )
    .into_records();
    let rows: Vec<StringRecord> = rows.skip(1).take(sample::SAMPLE_LINES).flatten().collect();
    for (column_index, name) in header.row.names.iter().enumerate() {
        let cells = rows
            .iter()
            .filter_map(|row| row.get(column_index))
            .map(str::trim);
        let judgements: Result<Vec<Judgement>, _> = cells
            .filter(|cell| !cell.is_empty())
            .map(read_judgement)
            .collect();
        if !header.column_indices.contains(&Some(column_index))
            && judgements.is_ok_and(|found| found.contains(&Judgement::Ungrammatical))
        {
            let message = format!("the column `{name}` is passed over, but looks like judgements");
            let note = Diagnostic::note("odd-corpus", message).on_line(header.row.line);
            return Some(note.help("if it is, head it `judgement`"));
        }
    }
    None
}

/// Reads the sentences of a table, whose text arrives in chunks of whole lines.
pub(in crate::corpus) fn read<'a>(
    mut chunks: impl Iterator<Item = String> + 'a,
    tokenizer: Tokenizer<'a>,
) -> Box<dyn Iterator<Item = CorpusEntry> + 'a> {
    let fail = |problem: Diagnostic| Box::new(std::iter::once(Err(problem)));
    let sample = sample::read_sample(chunks.by_ref());
    let Some(header) = find_header(&sample) else {
        let problem =
            Diagnostic::error("bad-table", "this table has no column headed `sentence`").on_line(1);
        return fail(problem.help(message![
            "rename the column of sentences, or add a header row; if each line is one sentence, add ",
            OptionId::CorpusFormat.with_value("suite")
        ]));
    };
    if let Some(problem) = header.misspelt_column() {
        return fail(problem);
    }
    let body = RowTrackingReader {
        chunks,
        text: sample[header.row.offset..].to_owned(),
        discarded_bytes: 0,
        delivered_bytes: 0,
        row_start: 0,
        line: header.row.line,
    };
    let mut rows = reader(body, header.row.separator).into_records();
    // Skip the header row.
    rows.next();
    let rows = std::iter::from_fn(move || {
        loop {
            // The text is valid UTF-8 and rows may have any length, so the CSV reader cannot fail.
            let row = rows.next()?.ok()?;
            let row_offset = row
                .position()
                .map_or(0, |position| position.byte() as usize);
            let (line, raw) = rows.reader_mut().get_mut().advance_to_row(row_offset);
            if !is_blank_or_comment_row(&row, raw) {
                return Some(to_entries(
                    line,
                    header.sentences(&row, raw, line, tokenizer),
                ));
            }
        }
    });
    Box::new(rows.flatten())
}

/// Supplies text to the CSV reader, and retains the raw text of the current row. The raw text is
/// needed to check quotes and to count lines.
struct RowTrackingReader<I> {
    chunks: I,
    text: String,
    /// The number of bytes that have been discarded from the start of `text`.
    discarded_bytes: usize,
    /// The number of bytes of `text` that the CSV reader has received.
    delivered_bytes: usize,
    /// The byte offset in `text` at which the current row begins.
    row_start: usize,
    /// The line number of the current row.
    line: usize,
}

impl<I> RowTrackingReader<I> {
    /// Advances to the row at the CSV reader's byte `offset`. Returns the row's line number, and
    /// the buffered text from the start of the row.
    fn advance_to_row(&mut self, offset: usize) -> (usize, &str) {
        let raw = self.text[offset - self.discarded_bytes..].trim_start_matches('\n');
        let row_start = self.text.len() - raw.len();
        self.line += self.text[self.row_start..row_start].matches('\n').count();
        self.row_start = row_start;
        (self.line, raw)
    }
}

impl<I: Iterator<Item = String>> Read for RowTrackingReader<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.delivered_bytes == self.text.len()
            && let Some(chunk) = self.chunks.next()
        {
            self.text.drain(..self.row_start);
            self.text.push_str(&chunk);
            self.discarded_bytes += self.row_start;
            self.delivered_bytes -= self.row_start;
            self.row_start = 0;
        }
        let count = (&self.text.as_bytes()[self.delivered_bytes..]).read(buffer)?;
        self.delivered_bytes += count;
        Ok(count)
    }
}

impl SuiteHeader {
    /// Returns an error if a column name looks like a misspelling of a recognized name. Ignoring a
    /// misspelt `judgement` column would make every ungrammatical sentence count as grammatical.
    fn misspelt_column(&self) -> Option<Diagnostic> {
        for (spellings, column_index) in COLUMN_NAMES.iter().zip(self.column_indices) {
            let standard_name = spellings[0];
            // A short name resembles too many other names, and a translation affects no result.
            if column_index.is_some() || standard_name.len() <= 6 || standard_name == "translation"
            {
                continue;
            }
            if let Some(name) =
                near_spellings(standard_name, self.row.names.iter().map(str::trim), 1).first()
            {
                let problem =
                    Diagnostic::error("bad-table", format!("there is no column called `{name}`"));
                return Some(
                    problem
                        .on_line(self.row.line)
                        .help(format!("did you mean `{standard_name}`?")),
                );
            }
        }
        None
    }

    /// Converts a row to sentences. `raw` is the text of the file from the start of the row.
    fn sentences(
        &self,
        row: &StringRecord,
        raw: &str,
        line: usize,
        tokenizer: Tokenizer<'_>,
    ) -> Result<Vec<Sentence>, Diagnostic> {
        let first_line = raw.lines().next().unwrap_or_default();
        let [
            text,
            id,
            judgement,
            parses,
            phenomenon,
            todo,
            gloss,
            translation,
        ] = self.column_indices.map(|column_index| {
            column_index
                .and_then(|column_index| row.get(column_index))
                .unwrap_or("")
                .trim()
        });
        if !is_well_quoted(raw, self.row.separator) {
            return Err(bad_row(
                "a quote that opens a cell here does not close it",
                "put the cell in quotes, and double the quotes inside it",
            ));
        }
        // With one column there is nothing to separate, so a comma is part of the sentence.
        let text = if self.row.names.len() == 1 && row.len() > 1 {
            first_line.trim()
        } else {
            text
        };
        if self.row.names.len() > 1 && self.row.has_extra_cells(row) {
            let message = format!(
                "this row has {} cells, but the header has {}",
                row.len(),
                self.row.names.len()
            );
            return Err(bad_row(
                message,
                "put double quotes round a sentence that holds the separator",
            ));
        }
        if text.is_empty() {
            return Err(bad_row(
                "this row has no sentence",
                "fill it in, or delete the row",
            ));
        }
        let non_empty = |cell: &str| Some(cell.to_owned()).filter(|cell| !cell.is_empty());
        let known_failure = !["", "no", "false", "0"].contains(&&*todo.to_lowercase());
        let mut sentence = Sentence {
            line,
            id: non_empty(id),
            phenomenon: non_empty(phenomenon).map(Into::into),
            known_failure,
            gloss: non_empty(gloss),
            translation: non_empty(translation),
            ..Sentence::default()
        };
        let rest = take_mark(text, &mut sentence, tokenizer);
        let mark_judgement = sentence.judgement;
        if !judgement.is_empty() {
            sentence.judgement = read_judgement(judgement)?;
        }
        if mark_judgement != Judgement::Grammatical && mark_judgement != sentence.judgement {
            return Err(bad_row(
                format!("the sentence's own mark and its judgement `{judgement}` disagree"),
                "keep one of them; write \\* for the token *",
            ));
        }
        if !parses.is_empty() {
            let Some(count) = integer_digits(parses).and_then(|digits| digits.parse().ok()) else {
                return Err(bad_row(
                    format!("`{parses}` is not a number of parses"),
                    "write digits only, such as 2085",
                ));
            };
            sentence.expected_parses = Some(count);
        }
        build_marked_sentences(sentence, text, rest, tokenizer)
    }
}

fn bad_row(message: impl Into<MessageText>, help: &str) -> Diagnostic {
    Diagnostic::error("bad-row", message).help(help)
}

fn read_judgement(cell: &str) -> Result<Judgement, Diagnostic> {
    match &*cell.to_lowercase() {
        "grammatical" | "acceptable" | "ok" | "good" | "yes" | "1" | "✓" => {
            Ok(Judgement::Grammatical)
        }
        "true" | "required" => Ok(Judgement::Required),
        "ungrammatical" | "unacceptable" | "bad" | "no" | "false" | "0" => {
            Ok(Judgement::Ungrammatical)
        }
        "unjudged" | "marginal" => Ok(Judgement::Unjudged),
        marks if marks.trim_matches(MARKS).is_empty() => Ok(judgement_of(marks)),
        _ => Err(bad_row(
            format!("`{cell}` is not a judgement"),
            "leave it empty, or write ok, true, * or ?; \
             put quotes round a sentence that holds the separator",
        )),
    }
}

/// Returns the digits of `2085`, `2,085`, `2 085` or `2.0`. Returns `None` for `2.000`, which could
/// mean two or two thousand.
fn integer_digits(cell: &str) -> Option<String> {
    let cell = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zeros| cell.strip_suffix(zeros))
        .unwrap_or(cell);
    let groups: Vec<&str> = cell
        .split(|c: char| c == ',' || c == '.' || c == '\'' || c.is_whitespace())
        .collect();
    let is_ambiguous = groups.len() == 2 && groups[1] == "000" && cell.contains(['.', ',']);
    let digits = groups.concat();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3);
    if is_ambiguous || !is_grouped || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(digits)
}
