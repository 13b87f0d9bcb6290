//! One pass over a corpus. The pass yields the sentences, collects the errors of unreadable
//! entries, and checks whether the corpus seems to have been read in the wrong format.

use super::detection::MisreadDetector;
use super::{Corpus, CorpusEntry, CorpusPurpose, Sentence, discovery};
use crate::grammar::Grammar;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Result, message};

/// The result of a complete pass over a corpus.
pub(crate) struct PassSummary {
    /// The number of readable sentences.
    pub sentences: usize,
    /// The error of each unreadable entry.
    pub skipped: Vec<Diagnostic>,
}

/// An iterator over the sentences of a corpus. Iteration stops at the first unreadable entry unless
/// `skip_bad` is set, so the caller must call `finish` to learn whether every sentence was read.
#[must_use]
pub(crate) struct CorpusPass<'a> {
    corpus: &'a Corpus,
    entries: Box<dyn Iterator<Item = CorpusEntry> + 'a>,
    summary: PassSummary,
    misread_detector: MisreadDetector<'a>,
}

impl<'a> CorpusPass<'a> {
    pub(crate) fn new(
        corpus: &'a Corpus,
        grammar: Option<&'a Grammar>,
        entries: impl Iterator<Item = CorpusEntry> + 'a,
    ) -> Self {
        Self {
            corpus,
            misread_detector: MisreadDetector::new(grammar),
            entries: Box::new(entries.fuse()),
            summary: PassSummary {
                sentences: 0,
                skipped: Vec::new(),
            },
        }
    }

    /// Returns the next readable sentence, and records the errors of any unreadable entries before
    /// that sentence.
    fn next_readable(&mut self) -> Option<Sentence> {
        while !self.corpus.options.host.cancellation.is_cancelled() {
            match self.entries.next()? {
                Ok(sentence) => {
                    self.misread_detector.add(&sentence);
                    let index = self.summary.sentences;
                    self.summary.sentences += 1;
                    return Some(Sentence { index, ..sentence });
                }
                Err(problem) => self.summary.skipped.push(problem),
            }
        }
        None
    }

    /// Reads the remaining entries, so that all errors are reported together.
    ///
    /// Fails if the pass was cancelled, if there is no sentence, or if an entry is unreadable and
    /// `skip_bad` is not set.
    pub fn finish(mut self) -> Result<PassSummary> {
        while self.next_readable().is_some() {}
        if self.corpus.options.host.cancellation.is_cancelled() {
            return Err(Diagnostic::error(
                "partial-run",
                "the run was interrupted while the corpus was read",
            )
            .into());
        }
        let Self {
            corpus,
            summary,
            misread_detector,
            ..
        } = self;
        corpus.check_files()?;
        if let Some(note) = misread_detector.note() {
            let progress = &corpus.options.host.progress;
            corpus.misread_note_once.call_once(|| progress.note(note));
        }
        if !summary.skipped.is_empty() && (!corpus.options.skip_bad || summary.sentences == 0) {
            let mut problems = summary.skipped;
            // Skipping is not suggested for scoring, which pairs the trees of two corpora in order.
            if summary.sentences > 0 && corpus.options.purpose != CorpusPurpose::Scoring {
                problems = problems.into_iter().map(add_skip_hint).collect();
            }
            return Err(Error(problems));
        }
        if summary.sentences == 0 {
            return Err(discovery::empty_corpus_error(
                corpus.files.first().map_or("", |file| &file.text.name),
            )
            .into());
        }
        Ok(summary)
    }
}

fn add_skip_hint(problem: Diagnostic) -> Diagnostic {
    let (_, help) = problem.message_and_help();
    problem.help(message![
        help.unwrap_or("mend it".into()),
        "; or go on without it by ",
        OptionId::SkipBad
    ])
}

impl Iterator for CorpusPass<'_> {
    type Item = Sentence;

    fn next(&mut self) -> Option<Sentence> {
        let sentence = self.next_readable()?;
        if !self.summary.skipped.is_empty() && !self.corpus.options.skip_bad {
            return None;
        }
        Some(sentence)
    }
}
