//! Generates sentences from a project's grammar, and searches for an ambiguous sentence. This file
//! applies the default limits and reports why generation stopped.

use super::Workbench;

use crate::convert::empty_language_error;
use crate::forest::{Budget, BudgetTracker, Stop};
use crate::generate::{
    AmbiguitySearchResult, GeneratedSentence, SentenceGenerator, SentenceSearch, cover,
    shortest_ambiguous,
};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Result, message, plural};

const DEFAULT_MAX_LENGTH: usize = 10_000;
const DEFAULT_RANDOM_MAX_LENGTH: usize = 20;
const DEFAULT_AMBIGUITY_MAX_LENGTH: usize = 8;
/// The number of sentences that are generated if the request gives no count.
const DEFAULT_COUNT: usize = 100;
const DEFAULT_RANDOM_COUNT: usize = 10;
/// The maximum number of sentences of one length that are held in memory.
const MAX_SENTENCES_PER_LENGTH: usize = 1_000_000;

/// Which sentences are generated, and in what order.
#[derive(Clone, Copy)]
pub(crate) enum SentenceOrder {
    ShortestFirst,
    Random {
        seed: u64,
    },
    /// A small set of sentences that together use every rule.
    Cover,
}

/// The settings for generating sentences.
pub(crate) struct GenerationPlan {
    pub order: SentenceOrder,
    /// The maximum number of sentences, or `None` for the default.
    pub count: Option<usize>,
    /// The maximum number of words in a sentence.
    pub max_length: Option<usize>,
    /// The budget for all the sentences together.
    pub budget: Budget,
}

/// A limit that caused some sentences to be omitted.
pub(crate) enum OmissionReason {
    /// Generation stopped at the default number of sentences.
    DefaultCountReached(usize),
    /// This many rules can be used only in longer sentences.
    UncoveredRules(usize),
    /// A feature grammar could be expanded only for phrases of up to this many words.
    PartialExpansion(usize),
}

fn over_budget_error(stop: Stop, sentences: usize) -> Diagnostic {
    let message = message![
        "after ",
        plural(sentences, "sentence"),
        ", generating ",
        stop.message()
    ];
    Diagnostic::error("over-budget", message)
}

fn no_short_sentence_error(max_length: usize) -> Error {
    Diagnostic::usage(format!(
        "the grammar has no sentence of {} or fewer",
        plural(max_length, "word")
    ))
    .help(message!["raise ", OptionId::MaxLength])
    .into()
}

fn too_many_sentences_error(length: usize) -> Diagnostic {
    Diagnostic::usage(format!(
        "there are too many sentences of {} to list",
        plural(length, "word")
    ))
    .help(message![
        "ask for fewer with ",
        OptionId::Count,
        ", or use ",
        OptionId::Random
    ])
}

impl Workbench {
    /// Passes each sentence to `emit` as soon as the sentence is generated.
    pub(crate) fn generate_sentences(
        &self,
        request: &GenerationPlan,
        mut emit: impl FnMut(GeneratedSentence) -> Result<()>,
    ) -> Result<Option<OmissionReason>> {
        let budget = &mut BudgetTracker::new(&request.budget, &self.project.host.cancellation);
        let (grammar, exact_up_to) = self.grammar.context_free_or_partial()?;
        let omission = exact_up_to.map(OmissionReason::PartialExpansion);
        match request.order {
            SentenceOrder::ShortestFirst => {
                self.generate_shortest_first(request, exact_up_to, budget, emit)
            }
            SentenceOrder::Random { seed } => {
                let max_length = request.max_length.unwrap_or(DEFAULT_RANDOM_MAX_LENGTH);
                let mut generator = self.sentence_generator(true, max_length)?;
                let mut rng = fastrand::Rng::with_seed(seed);
                for drawn in 0..request.count.unwrap_or(DEFAULT_RANDOM_COUNT) {
                    let sentence = generator
                        .sample(max_length, &mut rng, budget)
                        .map_err(|stop| over_budget_error(stop, drawn))?;
                    emit(
                        sentence
                            .ok_or_else(|| self.nothing_generated_error(exact_up_to, max_length))?,
                    )?;
                }
                Ok(omission)
            }
            SentenceOrder::Cover => {
                let max_length = request.max_length.unwrap_or(DEFAULT_MAX_LENGTH);
                let (sentences, missed) = cover(grammar, max_length, budget)
                    .map_err(|stop| over_budget_error(stop, 0))?;
                if sentences.is_empty() && exact_up_to.is_some() {
                    return Err(self.nothing_generated_error(exact_up_to, max_length));
                }
                for sentence in sentences {
                    emit(sentence)?;
                }
                Ok(omission.or((missed > 0).then_some(OmissionReason::UncoveredRules(missed))))
            }
        }
    }

    /// Searches for a shortest sentence that has more than one parse.
    pub(crate) fn find_ambiguity(
        &self,
        max_length: Option<usize>,
        budget: Budget,
    ) -> Result<AmbiguitySearchResult> {
        let limits = &self.project.read_options().limits;
        let search = SentenceSearch {
            max_length: max_length.unwrap_or(DEFAULT_AMBIGUITY_MAX_LENGTH),
            budget,
            host: &self.project.host,
            limits,
        };
        shortest_ambiguous(&self.grammar, &search)
    }

    fn sentence_generator(&self, weighted: bool, max_length: usize) -> Result<SentenceGenerator> {
        let (grammar, exact_up_to) = self.grammar.context_free_or_partial()?;
        let limits = &self.project.read_options().limits;
        SentenceGenerator::new_if_nonempty(grammar, weighted, limits, &|_| true)?.ok_or_else(|| {
            match exact_up_to {
                Some(_) => self.nothing_generated_error(exact_up_to, max_length),
                None => empty_language_error(grammar),
            }
        })
    }

    /// Returns the error for a search that found no sentence of at most `max_length` words. If the
    /// features were expanded only for shorter phrases, the grammar may still have such sentences.
    fn nothing_generated_error(&self, exact_up_to: Option<usize>, max_length: usize) -> Error {
        let (Some(exact), Err(cause)) = (
            exact_up_to.filter(|&exact| exact < max_length),
            self.grammar.context_free(),
        ) else {
            return no_short_sentence_error(max_length);
        };
        let message = format!(
            "generation stopped before it found a sentence: the grammar has too many combinations \
             of features, mostly from this rule, so only phrases of up to {} were expanded",
            plural(exact, "word")
        );
        let help = message![
            "generate from a smaller lexicon, or raise the limit with ",
            OptionId::MaxExpansion,
            "; parsing does not have this limit"
        ];
        cause.with_message(message).help(help).into()
    }

    /// Generates sentences in order of length. `exact_up_to` is the maximum phrase length for which
    /// a feature grammar was expanded, or `None` if the expansion is complete.
    fn generate_shortest_first(
        &self,
        request: &GenerationPlan,
        exact_up_to: Option<usize>,
        budget: &mut BudgetTracker,
        mut emit: impl FnMut(GeneratedSentence) -> Result<()>,
    ) -> Result<Option<OmissionReason>> {
        let (max_length, mut emitted) = (request.max_length.unwrap_or(DEFAULT_MAX_LENGTH), 0);
        let mut generator = self.sentence_generator(false, max_length)?;
        let max_count = request.count.unwrap_or(if request.max_length.is_some() {
            usize::MAX
        } else {
            DEFAULT_COUNT
        });
        if max_count == 0 {
            return Ok(None);
        }
        for length in 0..=max_length.min(exact_up_to.unwrap_or(usize::MAX)) {
            if generator
                .ends_before(length, budget)
                .map_err(|stop| over_budget_error(stop, emitted))?
            {
                break;
            }
            let sentences = generator.sentences(
                length,
                (max_count - emitted).min(MAX_SENTENCES_PER_LENGTH),
                budget,
            );
            let sentences = sentences
                .map_err(|stop| over_budget_error(stop, emitted))?
                .ok_or_else(|| too_many_sentences_error(length))?;
            let found = sentences.len();
            for sentence in sentences {
                emit(sentence)?;
            }
            emitted += found;
            if emitted == max_count {
                return Ok(request
                    .count
                    .is_none()
                    .then_some(OmissionReason::DefaultCountReached(max_count)));
            }
            if found == MAX_SENTENCES_PER_LENGTH {
                return Err(too_many_sentences_error(length).into());
            }
        }
        if emitted == 0 {
            return Err(self.nothing_generated_error(exact_up_to, max_length));
        }
        Ok(exact_up_to
            .filter(|&exact| exact < max_length)
            .map(OmissionReason::PartialExpansion))
    }
}
