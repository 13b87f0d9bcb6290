//! Suites as CSV or TSV.

use std::io::{self, Read};

use csv::StringRecord;

use super::judgement_marks::{MARKS, judgement_of};
use super::reader::{finish_marked, items, take_mark};
use crate::corpus::detection::sample;
use crate::corpus::{Item, Judgement, Sentence};
use crate::grammar::Tokens;
use crate::option_names::Setting;
use crate::source::table::{self, is_passed_over, is_well_quoted, reader};
use crate::source::{Diagnostic, Phrase, near_spellings, phrase};

const COLUMNS: [&[&str]; 8] = [
    &["sentence", "sentences"],
    &["id"],
    &["judgement", "judgment"],
    &["parses"],
    &["phenomenon"],
    &["todo", "known_failure", "known failure"],
    &["gloss", "glosses"],
    &["translation", "translations", "free translation"],
];

struct Header {
    row: table::Header,
    /// The place of each of [`COLUMNS`].
    places: [Option<usize>; 8],
}

fn find_header(text: &str) -> Option<Header> {
    let row = table::Header::find(text, COLUMNS[0])?;
    Some(Header {
        places: COLUMNS.map(|names| row.column(names)),
        row,
    })
}

/// In a file not named as a table, a line such as `sentence , please` is no header.
pub(in crate::corpus) fn has_header(text: &str, named_table: bool) -> bool {
    find_header(text).is_some_and(|header| {
        let tight =
            header.row.names.len() > 1 && header.row.names.iter().all(|name| name.trim() == name);
        named_table || header.places.iter().flatten().count() > 1 || tight
    })
}

/// A note if a table has no `judgement` column, but another that looks like one.
pub(in crate::corpus) fn unread_judgements(head: &str) -> Option<Diagnostic> {
    let header = find_header(head)?;
    let [_, _, None, ..] = header.places else {
        return None;
    };
    let rows = reader(&head.as_bytes()[header.row.offset..], header.row.separator).into_records();
    let rows: Vec<StringRecord> = rows.skip(1).take(sample::SAMPLE).flatten().collect();
    for (at, name) in header.row.names.iter().enumerate() {
        let cells = rows.iter().filter_map(|row| row.get(at)).map(str::trim);
        let judgements: Result<Vec<Judgement>, _> = cells
            .filter(|cell| !cell.is_empty())
            .map(read_judgement)
            .collect();
        if !header.places.contains(&Some(at))
            && judgements.is_ok_and(|found| found.contains(&Judgement::Ungrammatical))
        {
            let message = format!("the column `{name}` is passed over, but looks like judgements");
            let note = Diagnostic::note("odd-corpus", message).on_line(header.row.line);
            return Some(note.help("if it is, head it `judgement`"));
        }
    }
    None
}

pub(in crate::corpus) fn read<'a>(
    mut pieces: impl Iterator<Item = String> + 'a,
    tokens: Tokens<'a>,
) -> Box<dyn Iterator<Item = Item> + 'a> {
    let fail = |problem: Diagnostic| Box::new(std::iter::once(Err(problem)));
    let head = sample::head(pieces.by_ref());
    let Some(header) = find_header(&head) else {
        let problem =
            Diagnostic::error("bad-table", "this table has no column headed `sentence`").on_line(1);
        return fail(problem.help(phrase![
            "rename the column of sentences, or add a header row; if each line is one sentence, add ",
            Setting::CorpusFormat.given("suite")
        ]));
    };
    if let Some(problem) = header.misspelt_column() {
        return fail(problem);
    }
    let body = Body {
        pieces,
        text: head[header.row.offset..].to_owned(),
        dropped: 0,
        given: 0,
        row: 0,
        line: header.row.line,
    };
    let mut rows = reader(body, header.row.separator).into_records();
    rows.next();
    let rows = std::iter::from_fn(move || {
        loop {
            // The text is valid and rows may have any length, which leaves the reader nothing to
            // refuse.
            let row = rows.next()?.ok()?;
            let begins = row
                .position()
                .map_or(0, |position| position.byte() as usize);
            let (line, raw) = rows.reader_mut().get_mut().row_at(begins);
            if !is_passed_over(&row, raw) {
                return Some(items(line, header.sentences(&row, raw, line, tokens)));
            }
        }
    });
    Box::new(rows.flatten())
}

/// Feeds the CSV reader, and keeps the text of the current row as it was written.
struct Body<I> {
    pieces: I,
    text: String,
    /// How many bytes came before `text`.
    dropped: usize,
    /// How much of `text` the reader has had.
    given: usize,
    /// Where in `text` the current row begins, and on which line.
    row: usize,
    line: usize,
}

impl<I> Body<I> {
    /// Moves on to the row at the reader's `offset`, and gives its line and the text from there on.
    fn row_at(&mut self, offset: usize) -> (usize, &str) {
        let raw = self.text[offset - self.dropped..].trim_start_matches('\n');
        let row = self.text.len() - raw.len();
        self.line += self.text[self.row..row].matches('\n').count();
        self.row = row;
        (self.line, raw)
    }
}

impl<I: Iterator<Item = String>> Read for Body<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given == self.text.len()
            && let Some(piece) = self.pieces.next()
        {
            self.text.drain(..self.row);
            self.text.push_str(&piece);
            self.dropped += self.row;
            self.given -= self.row;
            self.row = 0;
        }
        let count = (&self.text.as_bytes()[self.given..]).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}

impl Header {
    /// A misspelt `judgement` column would turn every starred sentence into a good one.
    fn misspelt_column(&self) -> Option<Diagnostic> {
        for (spellings, place) in COLUMNS.iter().zip(self.places) {
            let wanted = spellings[0];
            // A short name is near too many others, and a translation changes no result.
            if place.is_some() || wanted.len() <= 6 || wanted == "translation" {
                continue;
            }
            if let Some(name) =
                near_spellings(wanted, self.row.names.iter().map(str::trim), 1).first()
            {
                let problem =
                    Diagnostic::error("bad-table", format!("there is no column called `{name}`"));
                return Some(
                    problem
                        .on_line(self.row.line)
                        .help(format!("did you mean `{wanted}`?")),
                );
            }
        }
        None
    }

    /// `raw` is the text from the row's beginning on.
    fn sentences(
        &self,
        row: &StringRecord,
        raw: &str,
        line: usize,
        tokens: Tokens<'_>,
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
        ] = self
            .places
            .map(|place| place.and_then(|place| row.get(place)).unwrap_or("").trim());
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
        if self.row.names.len() > 1 && self.row.is_outrun_by(row) {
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
        let filled = |cell: &str| Some(cell.to_owned()).filter(|cell| !cell.is_empty());
        let known_failure = !["", "no", "false", "0"].contains(&&*todo.to_lowercase());
        let mut sentence = Sentence {
            line,
            id: filled(id),
            phenomenon: filled(phenomenon).map(Into::into),
            known_failure,
            gloss: filled(gloss),
            translation: filled(translation),
            ..Sentence::default()
        };
        let rest = take_mark(text, &mut sentence, tokens);
        let marked = sentence.judgement;
        if !judgement.is_empty() {
            sentence.judgement = read_judgement(judgement)?;
        }
        if marked != Judgement::Grammatical && marked != sentence.judgement {
            return Err(bad_row(
                format!("the sentence's own mark and its judgement `{judgement}` disagree"),
                "keep one of them; write \\* for the token *",
            ));
        }
        if !parses.is_empty() {
            let Some(count) = whole_number(parses).and_then(|digits| digits.parse().ok()) else {
                return Err(bad_row(
                    format!("`{parses}` is not a number of parses"),
                    "write digits only, such as 2085",
                ));
            };
            sentence.expected_parses = Some(count);
        }
        finish_marked(sentence, text, rest, tokens)
    }
}

fn bad_row(message: impl Into<Phrase>, help: &str) -> Diagnostic {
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

/// The digits of `2085`, `2,085`, `2 085` or `2.0`. `2.000` could be two or two thousand, and is
/// refused.
fn whole_number(cell: &str) -> Option<String> {
    let cell = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zeros| cell.strip_suffix(zeros))
        .unwrap_or(cell);
    let groups: Vec<&str> = cell
        .split(|c: char| c == ',' || c == '.' || c == '\'' || c.is_whitespace())
        .collect();
    let ambiguous = groups.len() == 2 && groups[1] == "000" && cell.contains(['.', ',']);
    let digits = groups.concat();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3);
    if ambiguous || !is_grouped || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    Some(digits)
}
