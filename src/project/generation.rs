//! Sentences from a project's grammar.

use super::Workbench;
use super::diff::SEARCH_LENGTH;
use crate::convert::empty_language_error;
use crate::forest::{Budget, BudgetTracker, Stop};
use crate::generate::{
    AmbiguitySearchResult, GeneratedSentence, SentenceGenerator, SentenceSearch, cover,
    shortest_ambiguous,
};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Result, message, plural};

const LONGEST: usize = 10_000;
const LONGEST_RANDOM: usize = 20;
/// How many sentences there are, unless a user says.
const USUAL_COUNT: usize = 100;
const USUAL_RANDOM_COUNT: usize = 10;
/// The most sentences of one length when all are asked for.
const MAX_OF_A_LENGTH: usize = 1_000_000;

#[derive(Clone, Copy)]
pub(crate) enum Order {
    ShortestFirst,
    Random {
        seed: u64,
    },
    /// A few sentences that between them use every rule.
    Cover,
}

pub(crate) struct Generation {
    pub order: Order,
    pub count: Option<usize>,
    /// The most words in a sentence.
    pub longest: Option<usize>,
    /// For all the sentences together.
    pub budget: Budget,
}

/// What a user should know of the sentences that were not given.
pub(crate) enum Remark {
    /// There are more than this usual number.
    StoppedAt(usize),
    /// So many rules need longer sentences.
    Uncovered(usize),
    /// A feature grammar could be spelled out only for phrases of up to so many words.
    ShortPhrases(usize),
}

fn stopped(stop: Stop, sentences: usize) -> Diagnostic {
    let message = message![
        "after ",
        plural(sentences, "sentence"),
        ", generating ",
        stop.message()
    ];
    Diagnostic::error("over-budget", message)
}

fn none_so_short(longest: usize) -> Error {
    Diagnostic::usage(format!(
        "the grammar has no sentence of {} or fewer",
        plural(longest, "word")
    ))
    .help(message!["raise ", OptionId::MaxLength])
    .into()
}

fn too_many(length: usize) -> Diagnostic {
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
    /// Hands each sentence to `emit` as it is made.
    pub(crate) fn generate_sentences(
        &self,
        asked: &Generation,
        mut emit: impl FnMut(GeneratedSentence) -> Result<()>,
    ) -> Result<Option<Remark>> {
        let budget = &mut BudgetTracker::new(&asked.budget, &self.project.host.cancellation);
        let (grammar, exact_up_to) = self.grammar.context_free_or_partial()?;
        let remark = exact_up_to.map(Remark::ShortPhrases);
        match asked.order {
            Order::ShortestFirst => self.shortest_first(asked, exact_up_to, budget, emit),
            Order::Random { seed } => {
                let longest = asked.longest.unwrap_or(LONGEST_RANDOM);
                let mut language = self.language(true, longest)?;
                let mut rng = fastrand::Rng::with_seed(seed);
                for drawn in 0..asked.count.unwrap_or(USUAL_RANDOM_COUNT) {
                    let sentence = language
                        .sample(longest, &mut rng, budget)
                        .map_err(|stop| stopped(stop, drawn))?;
                    emit(sentence.ok_or_else(|| self.nothing_generated(exact_up_to, longest))?)?;
                }
                Ok(remark)
            }
            Order::Cover => {
                let longest = asked.longest.unwrap_or(LONGEST);
                let (sentences, missed) =
                    cover(grammar, longest, budget).map_err(|stop| stopped(stop, 0))?;
                if sentences.is_empty() && exact_up_to.is_some() {
                    return Err(self.nothing_generated(exact_up_to, longest));
                }
                for sentence in sentences {
                    emit(sentence)?;
                }
                Ok(remark.or((missed > 0).then_some(Remark::Uncovered(missed))))
            }
        }
    }

    /// A shortest sentence with more than one parse.
    pub(crate) fn find_ambiguity(
        &self,
        longest: Option<usize>,
        budget: Budget,
    ) -> Result<AmbiguitySearchResult> {
        let limits = &self.project.read_options().limits;
        let search = SentenceSearch {
            max_length: longest.unwrap_or(SEARCH_LENGTH),
            budget,
            host: &self.project.host,
            limits,
        };
        shortest_ambiguous(&self.grammar, &search)
    }

    fn language(&self, weighted: bool, longest: usize) -> Result<SentenceGenerator> {
        let (grammar, exact_up_to) = self.grammar.context_free_or_partial()?;
        let limits = &self.project.read_options().limits;
        SentenceGenerator::new_if_nonempty(grammar, weighted, limits, &|_| true)?.ok_or_else(|| {
            match exact_up_to {
                Some(_) => self.nothing_generated(exact_up_to, longest),
                None => empty_language_error(grammar),
            }
        })
    }

    /// The error when no sentence of at most `longest` words was found. If the features were
    /// expanded only for shorter phrases, the grammar may still have such sentences.
    fn nothing_generated(&self, exact_up_to: Option<usize>, longest: usize) -> Error {
        let (Some(exact), Err(cause)) = (
            exact_up_to.filter(|&exact| exact < longest),
            self.grammar.context_free(),
        ) else {
            return none_so_short(longest);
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

    fn shortest_first(
        &self,
        asked: &Generation,
        exact_up_to: Option<usize>,
        budget: &mut BudgetTracker,
        mut emit: impl FnMut(GeneratedSentence) -> Result<()>,
    ) -> Result<Option<Remark>> {
        let (longest, mut given) = (asked.longest.unwrap_or(LONGEST), 0);
        let mut language = self.language(false, longest)?;
        let wanted = asked.count.unwrap_or(if asked.longest.is_some() {
            usize::MAX
        } else {
            USUAL_COUNT
        });
        if wanted == 0 {
            return Ok(None);
        }
        for length in 0..=longest.min(exact_up_to.unwrap_or(usize::MAX)) {
            if language
                .ends_before(length, budget)
                .map_err(|stop| stopped(stop, given))?
            {
                break;
            }
            let sentences =
                language.sentences(length, (wanted - given).min(MAX_OF_A_LENGTH), budget);
            let sentences = sentences
                .map_err(|stop| stopped(stop, given))?
                .ok_or_else(|| too_many(length))?;
            let found = sentences.len();
            for sentence in sentences {
                emit(sentence)?;
            }
            given += found;
            if given == wanted {
                return Ok(asked.count.is_none().then_some(Remark::StoppedAt(wanted)));
            }
            if found == MAX_OF_A_LENGTH {
                return Err(too_many(length).into());
            }
        }
        if given == 0 {
            return Err(self.nothing_generated(exact_up_to, longest));
        }
        Ok(exact_up_to
            .filter(|&exact| exact < longest)
            .map(Remark::ShortPhrases))
    }
}
