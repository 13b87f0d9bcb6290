//! Adds a sentence to a test suite, deletes a sentence, or changes a sentence's marks. The marks
//! are the grammaticality judgement, the expected number of parses, and `TODO` for a known failure.
//! A sentence's phenomenon is the `[heading]` that the sentence is listed under.
//!
//! The grammar is optional throughout, so that a suite can be edited while its grammar has errors.

use std::path::{Path, PathBuf};

use super::corpus_text::{CorpusText, are_read_alike};
use crate::corpus::{
    Corpus, Format, Judgement, LinePrefix, Sentence, SuiteMarks, last_line_of_example,
};
use crate::grammar::{Grammar, Tokenizer};
use crate::project::Project;
use crate::source::{Diagnostic, Error, FileChange, Replacement, Result, Source, normalize_text};

/// The heading for a sentence that has no phenomenon, in a suite where other sentences have one.
const DEFAULT_PHENOMENON: &str = "added";

/// A sentence as a user last saw it. Its line may have moved since then.
#[derive(Clone, Debug)]
pub(crate) struct SentenceRef {
    pub file: PathBuf,
    pub line: usize,
    pub text: String,
    pub marks: SuiteMarks,
}

impl SentenceRef {
    fn of(suite: &CorpusText<'_>, sentence: &Sentence) -> Self {
        Self {
            file: suite.path.clone(),
            line: sentence.line,
            text: sentence.text(),
            marks: SuiteMarks::of(sentence),
        }
    }
}

/// The result of adding a sentence to a suite.
#[derive(Debug)]
pub(crate) enum Addition {
    Added {
        changes: Vec<FileChange>,
        sentence: SentenceRef,
    },
    /// A suite already has the sentence. `new_marks` are the marks that were typed, if they
    /// contradict the suite's marks.
    AlreadyThere {
        sentence: SentenceRef,
        new_marks: Option<SuiteMarks>,
    },
}

impl Project {
    /// Returns the sentences that a typed line would expand to in the project's suite.
    pub(crate) fn read_typed_line(
        &self,
        grammar: Option<&Grammar>,
        typed: &str,
    ) -> Result<Vec<Sentence>> {
        Ok(self.parse_typed_line(grammar, typed)?.1)
    }

    /// Returns the line to write for a typed line, and its sentences. The line is escaped if it
    /// would be a comment or a heading.
    fn parse_typed_line(
        &self,
        grammar: Option<&Grammar>,
        typed: &str,
    ) -> Result<(String, Vec<Sentence>)> {
        let line = normalize_text(typed.to_owned())
            .replace('\n', " ")
            .trim()
            .to_owned();
        let has_number = !LinePrefix::parse(&line, true, self.tokenizer(grammar))
            .number
            .is_empty();
        let format = if has_number && !self.corpus_files_in(&[Format::Numbered]).is_empty() {
            Format::Numbered
        } else {
            Format::Suite
        };
        let read = |line: &str| -> Result<Vec<Sentence>> {
            let corpus = Corpus::from_source(Source::new("", line), format, self.corpus_options());
            let mut sentences = Vec::new();
            corpus.for_each_sentence(grammar, |sentence| sentences.push(sentence))?;
            Ok(sentences)
        };
        match read(&line) {
            Err(_) if line.starts_with(['#', '[']) => {
                let escaped = format!("\\{line}");
                read(&escaped).map(|sentences| (escaped, sentences))
            }
            sentences => Ok((line, sentences?)),
        }
    }

    fn tokenizer<'a>(&self, grammar: Option<&'a Grammar>) -> Tokenizer<'a> {
        Tokenizer {
            grammar,
            punctuation: self.options.punctuation(),
        }
    }

    /// Parses the example number and the marks that precede the sentence on a line.
    fn line_prefix<'t>(
        &self,
        grammar: Option<&Grammar>,
        suite: &'t CorpusText<'_>,
        line: usize,
    ) -> LinePrefix<'t> {
        let text = &suite.source.text[suite.source.line_range(line)];
        let is_numbered = suite.format == Some(Format::Numbered);
        LinePrefix::parse(text, is_numbered, self.tokenizer(grammar))
    }

    pub(crate) fn set_marks(
        &self,
        grammar: Option<&Grammar>,
        target: &SentenceRef,
        marks: &SuiteMarks,
    ) -> Result<FileChange> {
        let suite = CorpusText::read(self, grammar, &target.file)?;
        let index = locate(&suite, target)?;
        let mut expected = suite.sentences.clone();
        let sentence = &mut expected[index];
        sentence.judgement = marks.judgement;
        sentence.expected_parses = marks.expected_parses.clone();
        sentence.known_failure = marks.known_failure;

        let line = sentence.line;
        let prefix = self.line_prefix(grammar, &suite, line);
        let start = suite.source.line_range(line).start;
        let bytes = start..start + prefix.sentence_start();
        let candidates = prefix.with_marks(marks).into_iter().map(|new| {
            let replacement = Replacement::new(&suite.source.text, bytes.clone(), new);
            FileChange::new(&suite.path, vec![replacement])
        });
        first_safe_change(candidates, &suite, line, |after| {
            are_read_alike(after, &expected)
        })
    }

    /// Removes a line's `TODO` mark. Returns `None` if the line has no such mark.
    pub(crate) fn remove_todo_mark(
        &self,
        grammar: Option<&Grammar>,
        file: &Path,
        line: usize,
    ) -> Option<FileChange> {
        let source = self.text_or_empty(file).ok()?;
        let bytes = source.line_range(line);
        let prefix = LinePrefix::parse(&source.text[bytes.clone()], true, self.tokenizer(grammar));
        let new = prefix.without_todo()?;
        let bytes = bytes.start..bytes.start + prefix.sentence_start();
        let replacement = Replacement::new(&source.text, bytes, new);
        Some(FileChange::new(file, vec![replacement]))
    }

    /// Deletes a sentence with its gloss and translation. If the sentence is `(3) a.`, then its
    /// number passes to `b.`.
    pub(crate) fn delete_sentence(
        &self,
        grammar: Option<&Grammar>,
        target: &SentenceRef,
    ) -> Result<FileChange> {
        let suite = CorpusText::read(self, grammar, &target.file)?;
        let index = locate(&suite, target)?;
        let mut expected = suite.sentences.clone();
        let deleted = expected.remove(index);

        let text = &suite.source.text;
        let bytes = suite.source.line_range(deleted.line).start..end_of_example(&suite, &deleted);
        let deletion = Replacement::new(text, bytes, "");
        let mut candidates = vec![vec![deletion.clone()]];
        if let Some(next) = expected.get(index)
            && let Some(id) = &deleted.id
        {
            let deleted_prefix = self.line_prefix(grammar, &suite, deleted.line);
            let main_number = match deleted_prefix
                .number
                .trim_end()
                .rsplit_once(char::is_whitespace)
            {
                Some((_, letter)) => deleted_prefix
                    .number
                    .trim_end()
                    .strip_suffix(letter)
                    .map(Into::into),
                None => None,
            };
            let main_number: String = main_number
                .unwrap_or_else(|| format!("({}) ", id.trim_end_matches(char::is_lowercase)));
            let following = self.line_prefix(grammar, &suite, next.line);
            let start = suite.source.line_range(next.line).start;
            let todo = &text[start + following.indent.len()..start + following.number_start()];
            let bytes = start..start + following.number_start();
            let new = format!("{}{todo}{main_number}", deleted_prefix.indent);
            candidates.push(vec![deletion, Replacement::new(text, bytes, new)]);
        }
        let candidates = (candidates.into_iter()).map(|it| FileChange::new(&suite.path, it));
        first_safe_change(candidates, &suite, deleted.line, |after| {
            are_read_alike(after, &expected)
                && after
                    .iter()
                    .zip(&expected)
                    .all(|(new, old)| new.id == old.id)
        })
    }

    /// Adds a typed line after the last sentence of its phenomenon, or under a new heading.
    pub(crate) fn add_sentence(
        &self,
        grammar: Option<&Grammar>,
        typed: &str,
        phenomenon: &str,
    ) -> Result<Addition> {
        let (line, mut new) = self.parse_typed_line(grammar, typed)?;
        let paths = self.corpus_files_in(&[Format::Suite, Format::Numbered]);
        let suites = paths.iter().map(|it| CorpusText::read(self, grammar, it));
        let suites = suites.collect::<Result<Vec<_>>>()?;
        if new[0].words.is_empty() && new[0].judgement == Judgement::Ungrammatical {
            let problem = Diagnostic::usage("there is a star here but no sentence");
            return Err(problem
                .help("write `0 :` to test that the empty sentence has no parse")
                .into());
        }
        let mut known = new
            .iter()
            .map(|it| find_existing(&suites, it, self.options.ignore_case));
        let is_same = |it: &Option<Addition>| {
            matches!(
                it,
                Some(Addition::AlreadyThere {
                    new_marks: None,
                    ..
                })
            )
        };
        // A line with alternatives is added unless the suite has all its sentences as they are marked.
        if let Some(first) = known.next().filter(|it| new.len() == 1 || is_same(it))
            && known.all(|it| is_same(&it))
            && let Some(first) = first
        {
            return Ok(first);
        }

        let main = CorpusText::read(self, grammar, &self.main_suite())?;
        let phenomenon = normalize_text(phenomenon.replace(['[', ']', '\n', '\r'], ""));
        let has_headings = main.sentences.iter().any(|it| it.phenomenon.is_some());
        let phenomenon = match phenomenon.trim() {
            "" => has_headings.then_some(DEFAULT_PHENOMENON),
            name => Some(name),
        };
        let last_of_phenomenon = suites.iter().rev().find_map(|suite| {
            let is_under =
                |it: &Sentence| phenomenon.is_some() && it.phenomenon.as_deref() == phenomenon;
            Some((suite, suite.sentences.iter().rposition(is_under)?))
        });
        let (suite, index, offset, heading) = match last_of_phenomenon {
            Some((suite, last)) => {
                let offset = end_of_example(suite, &suite.sentences[last]);
                (suite, last + 1, offset, String::new())
            }
            None => {
                let text = &main.source.text;
                let gap = if text.is_empty() { "" } else { "\n" };
                let heading = phenomenon.map_or(String::new(), |name| format!("{gap}[{name}]\n"));
                (&main, main.sentences.len(), text.len(), heading)
            }
        };
        // Too many lines without a number would turn all the numbers of the file into words.
        let number = match suite.format {
            Some(Format::Numbered) if new[0].id.is_none() => format!("({}) ", next_number(suite)),
            _ => String::new(),
        };
        let lines = format!("{heading}{number}{line}");
        let insertion = Replacement::insert_lines(&suite.source.text, offset, &lines);
        let change = FileChange::new(&suite.path, vec![insertion]);

        let after = suite.after(&change);
        // The file may end in a heading that has no sentence yet.
        let heading_above = after.sentences.get(index).map(|it| it.phenomenon.clone());
        for sentence in &mut new {
            sentence.phenomenon = heading_above.clone().flatten();
        }
        let (above, below) = suite.sentences.split_at(index);
        if !are_read_alike(&after.sentences, above.iter().chain(&new).chain(below)) {
            return Err(unsafe_edit_error(suite, suite.source.line_of(offset)));
        }
        let project_file = self.add_to_project_file(&suite.path, None)?;
        Ok(Addition::Added {
            sentence: SentenceRef::of(suite, &after.sentences[index]),
            changes: std::iter::once(change).chain(project_file).collect(),
        })
    }
}

/// Finds `typed` in the suites, and prefers a sentence that has the same marks.
///
/// Words are compared in lower case. The grammar's full case folding would also equate spellings
/// such as `Maße` and `Masse`, and a suite may need both.
fn find_existing(
    suites: &[CorpusText<'_>],
    typed: &Sentence,
    ignore_case: bool,
) -> Option<Addition> {
    let is_same_word = |(a, b): (&String, &String)| {
        a == b || (ignore_case && a.to_lowercase() == b.to_lowercase())
    };
    let has_same_words = |other: &Sentence| {
        other.words.len() == typed.words.len()
            && other.words.iter().zip(&typed.words).all(is_same_word)
    };
    let marks = SuiteMarks::of(typed);
    let (suite, known) = (suites.iter())
        .flat_map(|suite| suite.sentences.iter().map(move |it| (suite, it)))
        .filter(|(_, it)| has_same_words(it) && it.tags == typed.tags)
        .min_by_key(|(_, it)| SuiteMarks::of(it) != marks)?;
    // A line without a mark says only that the sentence is grammatical, as a count does too.
    let expects_no_parse = known
        .expected_parses
        .as_ref()
        .is_some_and(|it| it.is_zero());
    let agrees = SuiteMarks::of(known) == marks
        || (marks == SuiteMarks::default()
            && known.judgement.is_grammatical()
            && !expects_no_parse);
    Some(Addition::AlreadyThere {
        sentence: SentenceRef::of(suite, known),
        new_marks: (!agrees).then_some(marks),
    })
}

/// Returns the index of the sentence that `target` refers to in the suite's current text.
fn locate(suite: &CorpusText<'_>, target: &SentenceRef) -> Result<usize> {
    let sentences = &suite.sentences;
    let same: Vec<usize> = (0..sentences.len())
        .filter(|&at| SuiteMarks::of(&sentences[at]) == target.marks)
        .filter(|&at| sentences[at].text() == target.text)
        .collect();
    let on_its_line = same.iter().find(|&&at| sentences[at].line == target.line);
    let refuse = |message: String, help: &str| {
        let problem = Diagnostic::usage(message).help(help);
        Error::from(problem.in_file(&suite.source.name).on_line(target.line))
    };
    let ((Some(&index), _) | (None, &[index])) = (on_its_line, &same[..]) else {
        let message = format!(
            "nothing was changed, because the line of `{}` has been edited",
            target.text
        );
        return Err(refuse(message, "choose the sentence again"));
    };
    let on_line = sentences
        .iter()
        .filter(|it| it.line == sentences[index].line);
    if !matches!(suite.format, Some(Format::Suite | Format::Numbered)) || on_line.count() > 1 {
        let message = format!(
            "`{}` does not have a line of a plain suite to itself",
            target.text
        );
        return Err(refuse(message, "edit the sentence in its file"));
    }
    Ok(index)
}

/// Returns the first candidate change after which the suite's sentences satisfy `is_expected`.
fn first_safe_change(
    mut candidates: impl Iterator<Item = FileChange>,
    suite: &CorpusText<'_>,
    line: usize,
    is_expected: impl Fn(&[Sentence]) -> bool,
) -> Result<FileChange> {
    candidates
        .find(|change| is_expected(&suite.after(change).sentences))
        .ok_or_else(|| unsafe_edit_error(suite, line))
}

fn unsafe_edit_error(suite: &CorpusText<'_>, line: usize) -> Error {
    let message = "nothing was changed, because a line of the file would then be misread: as a gloss, \
                   with its number as a word, or with its first word as a mark";
    Diagnostic::usage(message)
        .help("make the edit in the file itself, and check the list of sentences afterwards")
        .in_file(&suite.source.name)
        .on_line(line)
        .into()
}

/// Returns the offset just past a sentence's line, gloss and translation.
fn end_of_example(suite: &CorpusText<'_>, sentence: &Sentence) -> usize {
    suite.end_of_line(match suite.format {
        Some(Format::Numbered) => last_line_of_example(&suite.source.text, sentence.line),
        _ => sentence.line,
    })
}

fn next_number(suite: &CorpusText<'_>) -> u64 {
    let number_in = |id: &String| {
        let mut runs_of_digits = id.split(|c: char| !c.is_ascii_digit());
        runs_of_digits.find_map(|digits| digits.parse::<u32>().ok())
    };
    let ids = suite.sentences.iter().filter_map(|it| it.id.as_ref());
    u64::from(ids.filter_map(number_in).max().unwrap_or(0)) + 1
}
