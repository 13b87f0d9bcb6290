//! Prepares a sentence for the `why` operation, with its judgement mark and its gold tree, and runs
//! the explainer on the sentence.

use super::constraints::Narrowing;
use crate::corpus::Judgement;
use crate::explain::{Explainer, MarkedSentence, WhyReport, WhyRequest};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::project::{SentenceSource, Workbench};
use crate::source::{Result, normalize_text};
use crate::tree::Tree;

/// The sentence to explain, and the settings of the explanation.
pub(crate) struct Inquiry {
    /// The sentence. If this is `None`, the words of the first gold tree are used.
    pub subject: Option<SentenceSource>,
    /// The gold tree in brackets, or the path of a file that contains the gold tree.
    pub gold: Option<String>,
    pub narrowing: Narrowing,
    /// The maximum number of choice points, and the maximum number of readings for each.
    pub most: (usize, usize),
}

impl Inquiry {
    /// The limits for a report that a person reads.
    pub const FEW: (usize, usize) = (3, 3);
    /// The limits for a report that a program reads.
    pub const MANY: (usize, usize) = (1000, 100);
}

/// A sentence with the information that its corpus line or its judgement mark gives.
#[derive(Default)]
struct AnnotatedSentence {
    input: Input,
    /// Whether the sentence is expected to have no parse.
    starred: bool,
    gold: Option<Tree>,
}

impl Workbench {
    pub(crate) fn explain_sentence(&self, inquiry: &Inquiry) -> Result<WhyReport> {
        let options = self.input_options()?;
        let mut annotated = match &inquiry.subject {
            Some(subject) => self.annotated_sentence(subject, &options)?,
            None => AnnotatedSentence::default(),
        };
        if let Some(tree) = &inquiry.gold {
            let sentence = self.gold_sentence(tree, &annotated.input)?;
            annotated.input = sentence.input(&self.grammar, &options);
            annotated.gold = sentence.gold;
        }
        let AnnotatedSentence {
            input,
            starred,
            gold,
        } = annotated;
        self.check_length(&input)?;
        let all = self.options().all;
        let request = WhyRequest {
            starred,
            gold,
            constraints: self.constraints(&inquiry.narrowing, Some(input.len()))?,
            choice_limits: if all {
                (usize::MAX, usize::MAX)
            } else {
                inquiry.most
            },
            all_repairs: all,
        };
        let mut explainer =
            Explainer::new(&self.grammar, self.options().budget(), &self.project.host);
        explainer
            .why(&input, request)
            .map_err(|stop| self.stopped(stop))
    }

    fn annotated_sentence(
        &self,
        subject: &SentenceSource,
        options: &InputOptions,
    ) -> Result<AnnotatedSentence> {
        match subject {
            SentenceSource::At(..) | SentenceSource::TextAt(..) | SentenceSource::SuiteLine(_) => {
                let sentence = self.corpus_sentence(subject)?;
                let expects_none = sentence.expected_parses == Some(0.into());
                Ok(AnnotatedSentence {
                    input: sentence.input(&self.grammar, options),
                    starred: sentence.judgement == Judgement::Ungrammatical || expects_none,
                    gold: sentence.gold,
                })
            }
            SentenceSource::Words(_) => Ok(AnnotatedSentence {
                input: self.input(subject)?,
                ..AnnotatedSentence::default()
            }),
            SentenceSource::Typed(text) => {
                let marked = MarkedSentence::of(text, &self.grammar);
                let text = normalize_text(
                    marked
                        .as_ref()
                        .map_or(&**text, |marked| marked.rest)
                        .to_owned(),
                );
                Ok(AnnotatedSentence {
                    input: input_from_text(&self.grammar, text, options),
                    starred: marked.is_some_and(|marked| marked.is_star()),
                    gold: None,
                })
            }
        }
    }
}
