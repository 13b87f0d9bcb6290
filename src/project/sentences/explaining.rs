//! Prepares a sentence for the `why` operation, with its judgement mark and its gold tree, and runs
//! the explainer on the sentence.

use super::constraints::Narrowing;
use crate::corpus::Judgement;
use crate::explain::{Explainer, MarkedSentence, WhyReport, WhyRequest};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::project::{SentenceSource, Workbench};
use crate::source::{Result, normalize_text};
use crate::tree::Tree;

/// What `why` is asked.
pub(crate) struct Inquiry {
    /// Without one, the sentence is that of the first gold tree.
    pub subject: Option<SentenceSource>,
    /// The tree that it should have, in brackets, or a file that holds it.
    pub gold: Option<String>,
    pub narrowing: Narrowing,
    /// The most choices to give, and the most readings of each.
    pub most: (usize, usize),
}

impl Inquiry {
    /// As much as a person reads, and as much as a program is given.
    pub const FEW: (usize, usize) = (3, 3);
    pub const MANY: (usize, usize) = (1000, 100);
}

/// A sentence that is to be explained, with what is known of it.
#[derive(Default)]
struct Case {
    input: Input,
    starred: bool,
    gold: Option<Tree>,
}

impl Workbench {
    pub(crate) fn explain_sentence(&self, inquiry: &Inquiry) -> Result<WhyReport> {
        let options = self.input_options()?;
        let mut case = match &inquiry.subject {
            Some(subject) => self.case(subject, &options)?,
            None => Case::default(),
        };
        if let Some(tree) = &inquiry.gold {
            let sentence = self.gold_sentence(tree, &case.input)?;
            case.input = sentence.input(&self.grammar, &options);
            case.gold = sentence.gold;
        }
        let Case {
            input,
            starred,
            gold,
        } = case;
        self.check_length(&input)?;
        let all = self.options().all;
        let question = WhyRequest {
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
            .why(&input, question)
            .map_err(|stop| self.stopped(stop))
    }

    fn case(&self, subject: &SentenceSource, options: &InputOptions) -> Result<Case> {
        match subject {
            SentenceSource::At(..) | SentenceSource::TextAt(..) | SentenceSource::SuiteLine(_) => {
                let sentence = self.corpus_sentence(subject)?;
                let expects_none = sentence.expected_parses == Some(0.into());
                Ok(Case {
                    input: sentence.input(&self.grammar, options),
                    starred: sentence.judgement == Judgement::Ungrammatical || expects_none,
                    gold: sentence.gold,
                })
            }
            SentenceSource::Words(_) => Ok(Case {
                input: self.input(subject)?,
                ..Case::default()
            }),
            SentenceSource::Typed(text) => {
                let marked = MarkedSentence::of(text, &self.grammar);
                let text = normalize_text(
                    marked
                        .as_ref()
                        .map_or(&**text, |marked| marked.rest)
                        .to_owned(),
                );
                Ok(Case {
                    input: input_from_text(&self.grammar, text, options),
                    starred: marked.is_some_and(|marked| marked.is_star()),
                    gold: None,
                })
            }
        }
    }
}
