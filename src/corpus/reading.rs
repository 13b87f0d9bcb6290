//! One pass over a corpus, which keeps account of what could not be read.

use super::detection::Guard;
use super::{Corpus, Item, Purpose, Sentence, discovery};
use crate::grammar::Grammar;
use crate::option_names::Setting;
use crate::source::{Diagnostic, Error, Result, phrase};

/// What a reading of a corpus found.
pub(crate) struct Survey {
    pub sentences: usize,
    pub skipped: Vec<Diagnostic>,
}

/// The sentences in order. They end at the first that cannot be read, unless it may be skipped, so
/// only [`Reading::finish`] can say that they were all there.
#[must_use]
pub(crate) struct Reading<'a> {
    corpus: &'a Corpus,
    items: Box<dyn Iterator<Item = Item> + 'a>,
    survey: Survey,
    guard: Guard<'a>,
}

impl<'a> Reading<'a> {
    pub(crate) fn new(
        corpus: &'a Corpus,
        grammar: Option<&'a Grammar>,
        items: impl Iterator<Item = Item> + 'a,
    ) -> Self {
        Self {
            corpus,
            guard: Guard::new(grammar),
            items: Box::new(items.fuse()),
            survey: Survey {
                sentences: 0,
                skipped: Vec::new(),
            },
        }
    }

    fn next_readable(&mut self) -> Option<Sentence> {
        while !self.corpus.options.host.cancellation.is_cancelled() {
            match self.items.next()? {
                Ok(sentence) => {
                    self.guard.add(&sentence);
                    let index = self.survey.sentences;
                    self.survey.sentences += 1;
                    return Some(Sentence { index, ..sentence });
                }
                Err(problem) => self.survey.skipped.push(problem),
            }
        }
        None
    }

    /// Reads what is left, so that every problem is told at once.
    ///
    /// Fails if there is no sentence, or if some cannot be read and may not be skipped.
    pub fn finish(mut self) -> Result<Survey> {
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
            survey,
            guard,
            ..
        } = self;
        corpus.check_files()?;
        if let Some(note) = guard.note() {
            let progress = &corpus.options.host.progress;
            corpus.oddity_told.call_once(|| progress.note(note));
        }
        if !survey.skipped.is_empty() && (!corpus.options.skip_bad || survey.sentences == 0) {
            let mut problems = survey.skipped;
            if survey.sentences > 0 && corpus.options.purpose != Purpose::Scoring {
                problems = problems.into_iter().map(offer_to_skip).collect();
            }
            return Err(Error(problems));
        }
        if survey.sentences == 0 {
            return Err(discovery::no_sentences(
                corpus.files.first().map_or("", |file| &file.text.name),
            )
            .into());
        }
        Ok(survey)
    }
}

fn offer_to_skip(problem: Diagnostic) -> Diagnostic {
    let (_, help) = problem.phrases();
    problem.help(phrase![
        help.unwrap_or("mend it".into()),
        "; or go on without it by ",
        Setting::SkipBad
    ])
}

impl Iterator for Reading<'_> {
    type Item = Sentence;

    fn next(&mut self) -> Option<Sentence> {
        let sentence = self.next_readable()?;
        if !self.survey.skipped.is_empty() && !self.corpus.options.skip_bad {
            return None;
        }
        Some(sentence)
    }
}
