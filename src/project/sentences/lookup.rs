//! Finds the sentence that a `SentenceSource` refers to, in typed text or at a line of a corpus, and
//! matches its tokens to the grammar.

use std::path::Path;

use super::constraints::ConstraintSpec;
use super::parsing::ParsePlan;
use crate::corpus::{CorpusOptions, Judgement, Sentence, format_suite_line};
use crate::eval::ParseStatus;
use crate::grammar::{Input, input_from_text};
use crate::parse::Algorithm;
use crate::project::{SentenceSource, Workbench};
use crate::source::{Diagnostic, Result, normalize_text};

impl Workbench {
    /// Returns the tokens of a sentence, matched to the grammar.
    pub(crate) fn input(&self, source: &SentenceSource) -> Result<Input> {
        let options = self.input_options()?;
        Ok(match source {
            SentenceSource::Typed(text) => {
                input_from_text(&self.grammar, normalize_text(text.clone()), &options)
            }
            SentenceSource::Words(words) if self.grammar.conventions.tags => {
                input_from_text(&self.grammar, normalize_text(words.join(" ")), &options)
            }
            SentenceSource::Words(words) => {
                let words: Vec<String> = words.iter().cloned().map(normalize_text).collect();
                self.grammar.input(&words, None, &options)
            }
            _ => self.corpus_sentence(source)?.input(&self.grammar, &options),
        })
    }

    /// Returns the sentence with the annotations of its corpus line. Typed text is read as a line
    /// of a suite.
    pub(crate) fn corpus_sentence(&self, source: &SentenceSource) -> Result<Sentence> {
        let line = match source {
            SentenceSource::At(file, line) => return self.sentence_at(file, *line, None),
            SentenceSource::TextAt(file, line, text) => {
                return self.sentence_at(file, *line, Some(text));
            }
            SentenceSource::SuiteLine(line) | SentenceSource::Typed(line) => line,
            SentenceSource::Words(words) => &format_suite_line(words),
        };
        let sentences = self.project.read_typed_line(Some(&self.grammar), line)?;
        Ok(self
            .first_failing_alternative(sentences)?
            .unwrap_or_default())
    }

    /// Returns the sentence on a line of a suite, or the tree that includes the line. If the line
    /// expands into several sentences, `text` selects among those sentences.
    fn sentence_at(&self, file: &Path, line: usize, text: Option<&str>) -> Result<Sentence> {
        // An error elsewhere in the file must not prevent reading this line.
        let options = CorpusOptions {
            skip_bad: true,
            ..self.project.corpus_options()
        };
        let corpus = self.project.open_corpus(&[file.to_owned()], options)?;
        // The sentences that start on the nearest line at or before `line`.
        let mut nearest: Vec<Sentence> = Vec::new();
        let survey = corpus.for_each_sentence(Some(&self.grammar), |sentence| {
            if sentence.line <= line {
                nearest.retain(|earlier| earlier.line == sentence.line);
                nearest.push(sentence);
            }
        })?;
        if let Some(at) = nearest
            .iter()
            .position(|sentence| Some(&*sentence.text()) == text)
        {
            nearest = vec![nearest.swap_remove(at)];
        }
        let last = self.first_failing_alternative(nearest)?;
        let first_line = last.as_ref().map_or(0, |sentence| sentence.line) + 1;
        let is_in_range = |problem: &Diagnostic| {
            problem
                .line()
                .is_some_and(|number| (first_line..=line).contains(&number))
        };
        if let Some(problem) = survey.skipped.into_iter().rfind(is_in_range) {
            return Err(problem.into());
        }
        let has_text = || {
            corpus.files[0]
                .text
                .lines(&())
                .any(|(number, text)| number == line && !text.trim().is_empty())
        };
        match last {
            Some(sentence)
                if sentence.line == line || (sentence.tree().is_some() && has_text()) =>
            {
                Ok(sentence)
            }
            last => {
                let help = match last {
                    Some(above) => format!("the last one above it is on line {}", above.line),
                    None => "give the line as a report shows it".to_owned(),
                };
                let problem = Diagnostic::usage("there is no sentence on this line").help(help);
                Err(problem
                    .in_file(file.display().to_string())
                    .on_line(line)
                    .into())
            }
        }
    }

    /// Chooses among the alternatives on one line. Returns the first sentence whose judgement the
    /// grammar contradicts, or else the first sentence.
    fn first_failing_alternative(&self, sentences: Vec<Sentence>) -> Result<Option<Sentence>> {
        if sentences.len() > 1 {
            let plan = ParsePlan {
                parser: Algorithm::Auto,
                count: true,
                max_trees: 0,
                best: false,
                derivations: false,
                constraint_spec: ConstraintSpec::default(),
            };
            let parser = self.prepare_parser(&plan, None)?;
            let mut engine = parser.engine()?;
            for sentence in &sentences {
                let input = sentence.input(&self.grammar, &parser.input_options);
                let has_parse =
                    parser.parse(&mut *engine, &input, None).status == ParseStatus::Parsed;
                let is_judged = sentence.judgement != Judgement::Unjudged;
                if is_judged && has_parse != sentence.judgement.is_grammatical() {
                    return Ok(Some(sentence.clone()));
                }
            }
        }
        Ok(sentences.into_iter().next())
    }
}
