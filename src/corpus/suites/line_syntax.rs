//! Splits the prefix of a test suite line into its parts: indentation, `TODO:`, example number and
//! expected result. An editor can then change one part and keep the other parts as they were
//! written.

use super::glosses;
use super::numbering::ExampleNumbering;
use super::reader::{take_expectation, take_mark, take_todo};
use crate::corpus::{Judgement, Sentence};
use crate::forest::Count;
use crate::grammar::Tokenizer;

/// The result that a test suite expects for a sentence. The field `known_failure` corresponds to
/// the `TODO:` prefix.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SuiteMarks {
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    pub known_failure: bool,
}

impl SuiteMarks {
    pub fn of(sentence: &Sentence) -> Self {
        Self {
            judgement: sentence.judgement,
            expected_parses: sentence.expected_parses.clone(),
            known_failure: sentence.known_failure,
        }
    }

    /// Returns the possible spellings of the judgement or the parse count, with the usual spelling
    /// first. The later spellings are for sentences whose first token would be read as part of the
    /// mark.
    fn spellings(&self) -> Vec<String> {
        if let Some(count) = &self.expected_parses {
            return vec![format!("{count} : ")];
        }
        let spellings: &[&str] = match self.judgement {
            Judgement::Grammatical => &["", "\\"],
            Judgement::Required => &["True: "],
            Judgement::Ungrammatical => &["*", "* ", "False: "],
            Judgement::Unjudged => &["?", "? "],
        };
        spellings.iter().map(|&it| it.to_owned()).collect()
    }
}

/// The text before the sentence on a line. Each part includes the white space after it.
pub(crate) struct LinePrefix<'a> {
    pub indent: &'a str,
    todo_before_number: &'a str,
    /// The example's number, such as `(12) b.`.
    pub number: &'a str,
    todo_after_number: &'a str,
    /// The judgement or parse count as written, such as `*` or `2 : `.
    mark_text: &'a str,
    /// The expected result that the whole prefix expresses.
    marks: SuiteMarks,
}

impl<'a> LinePrefix<'a> {
    pub fn parse(line: &'a str, is_numbered: bool, tokenizer: Tokenizer<'_>) -> Self {
        let mut sentence = Sentence::default();
        let mut rest = line;
        // Applies a reader to the rest of the line, and returns the text that the reader consumed.
        let mut take = |reader: &mut dyn FnMut(&'a str) -> &'a str| {
            let after = reader(rest).trim_start();
            let part = &rest[..rest.len() - after.len()];
            rest = after;
            part
        };
        let indent = take(&mut |text| text);
        let todo_before_number = take(&mut |text| take_todo(text, &mut sentence));
        let (mut number, mut todo_after_number) = ("", "");
        if is_numbered {
            number = take(&mut |text| ExampleNumbering::default().split_number(text).1);
            todo_after_number = take(&mut |text| take_todo(text, &mut sentence));
        }
        let mark = take(&mut |text| {
            take_expectation(text, &mut sentence)
                .unwrap_or_else(|| take_mark(text, &mut sentence, tokenizer))
        });
        Self {
            indent,
            todo_before_number,
            number,
            todo_after_number,
            mark_text: mark,
            marks: SuiteMarks::of(&sentence),
        }
    }

    /// Returns the byte offset in the line at which the example number begins.
    pub fn number_start(&self) -> usize {
        self.indent.len() + self.todo_before_number.len()
    }

    /// Returns the byte offset in the line at which the sentence begins.
    pub fn sentence_start(&self) -> usize {
        self.number_start()
            + self.number.len()
            + self.todo_after_number.len()
            + self.mark_text.len()
    }

    /// Returns the prefix without `TODO:`, or `None` if the line has no `TODO:`.
    pub fn without_todo(&self) -> Option<String> {
        (self.marks.known_failure).then(|| [self.indent, self.number, self.mark_text].concat())
    }

    /// Returns candidate prefixes that express `marks`, in order of preference. An unchanged mark
    /// keeps its spelling.
    pub fn with_marks(&self, marks: &SuiteMarks) -> Vec<String> {
        let (before, after) = match (marks.known_failure, self.marks.known_failure) {
            (true, true) => (self.todo_before_number, self.todo_after_number),
            (true, false) => ("", "TODO: "),
            (false, _) => ("", ""),
        };
        let mut spellings = marks.spellings();
        if (marks.judgement, &marks.expected_parses)
            == (self.marks.judgement, &self.marks.expected_parses)
        {
            spellings.insert(0, self.mark_text.to_owned());
        }
        let (indent, number) = (self.indent, self.number);
        // In `1.*Kim left`, only the star separates the number from the sentence, so a space may be
        // needed after the number when the mark changes.
        let separators = if number.is_empty() {
            &[""][..]
        } else {
            &["", " "]
        };
        let prefixes = spellings.iter().flat_map(|mark| {
            (separators.iter())
                .map(move |separator| format!("{indent}{before}{number}{separator}{after}{mark}"))
        });
        prefixes.collect()
    }
}

/// Returns the number of the last line of the example that begins on `line`, including its gloss
/// and translation.
pub(crate) fn last_line_of_example(text: &str, line: usize) -> usize {
    let lines = (1..).zip(text.lines()).skip(line - 1);
    let mut examples =
        glosses::group_examples(lines.map(|(number, text)| (number, text.to_owned())));
    match examples.nth(1) {
        Some(next) => next.line - 1,
        None => text.lines().count(),
    }
}
