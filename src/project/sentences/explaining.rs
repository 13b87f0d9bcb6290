//! Prepares a sentence for the `why` operation, with its judgement mark and its gold tree, and runs
//! the explainer on the sentence.

use super::constraints::ConstraintSpec;
use crate::corpus::Judgement;
use crate::explain::{Explainer, MarkedSentence, WhyReport, WhyRequest};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::project::{SentenceSource, Workbench};
use crate::source::{Result, normalize_text};
use crate::tree::Tree;

/// The sentence to explain, and the settings of the explanation.
pub(crate) struct ExplanationPlan {
    /// The sentence. If this is `None`, the words of the first gold tree are used.
    pub sentence: Option<SentenceSource>,
    /// The gold tree in brackets, or the path of a file that contains the gold tree.
    pub gold: Option<String>,
    pub constraint_spec: ConstraintSpec,
    /// The maximum number of choice points, which are constituents with several analyses, and the
    /// maximum number of analyses to list for each choice point.
    pub choice_limits: (usize, usize),
}

impl ExplanationPlan {
    /// The limits for a report that a person reads.
    pub const BRIEF_CHOICE_LIMITS: (usize, usize) = (3, 3);
    /// The limits for a report that a program reads.
    pub const FULL_CHOICE_LIMITS: (usize, usize) = (1000, 100);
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
    pub(crate) fn explain_sentence(&self, plan: &ExplanationPlan) -> Result<WhyReport> {
        let options = self.input_options()?;
        let mut annotated = match &plan.sentence {
            Some(source) => self.annotated_sentence(source, &options)?,
            None => AnnotatedSentence::default(),
        };
        if let Some(tree) = &plan.gold {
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
            constraints: self.resolve_constraints(&plan.constraint_spec, Some(input.len()))?,
            choice_limits: if all {
                (usize::MAX, usize::MAX)
            } else {
                plan.choice_limits
            },
            all_repairs: all,
        };
        let mut explainer =
            Explainer::new(&self.grammar, self.options().budget(), &self.project.host);
        explainer
            .why(&input, request)
            .map_err(|stop| self.stop_error(stop))
    }

    fn annotated_sentence(
        &self,
        source: &SentenceSource,
        options: &InputOptions,
    ) -> Result<AnnotatedSentence> {
        match source {
            SentenceSource::At(..) | SentenceSource::TextAt(..) | SentenceSource::SuiteLine(_) => {
                let sentence = self.corpus_sentence(source)?;
                let expects_none = sentence.expected_parses == Some(0.into());
                Ok(AnnotatedSentence {
                    input: sentence.input(&self.grammar, options),
                    starred: sentence.judgement == Judgement::Ungrammatical || expects_none,
                    gold: sentence.gold,
                })
            }
            SentenceSource::Words(_) => Ok(AnnotatedSentence {
                input: self.input(source)?,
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
