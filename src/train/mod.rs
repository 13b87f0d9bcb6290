//! Estimates the weights of a grammar's existing rules from gold trees and plain sentences, by
//! expectation maximisation (Dempster et al., 1977).
//!
//! Each round computes the expected count of each rule under the current weights, and then
//! normalises the counts for each left side. The likelihood of the corpus therefore never
//! decreases. For a gold tree with one derivation, this is relative frequency estimation. For a
//! plain sentence, it is the inside-outside algorithm (Baker, 1979). Only the final weights are
//! smoothed.

mod gold;

use serde::Serialize;

use self::gold::GoldDerivations;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, BudgetTracker, is_licensed};
use crate::grammar::{Grammar, Input, InputOptions, RuleId};
use crate::parse::{AutoChartParser, RuleWeights, map_in_order};
use crate::source::{Diagnostic, Host, Result, WorkSize};

/// The number of sentences whose counts are held in memory at once.
const BATCH_SIZE: usize = 256;
/// Training has converged when a round improves the log-likelihood by at most this fraction.
const CONVERGENCE_THRESHOLD: f64 = 1e-6;
/// The minimum initial weight. A rule that starts with a weight of zero could never gain weight.
const MIN_INITIAL_WEIGHT: f64 = 1e-9;
const MAX_SKIPPED_LOCATIONS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct TrainingOptions {
    /// The maximum number of rounds.
    pub rounds: usize,
    /// The pseudo-count that is added to each rule's count in the final estimate.
    pub smoothing: f64,
}

impl TrainingOptions {
    pub const SMOOTHING_RANGE: std::ops::RangeInclusive<f64> = 0.0..=1e12;
}

impl Default for TrainingOptions {
    fn default() -> Self {
        Self {
            rounds: 30,
            smoothing: 0.1,
        }
    }
}

pub(crate) struct Trainer<'a> {
    pub grammar: &'a Grammar,
    pub training: TrainingOptions,
    pub input: InputOptions,
    pub budget: Budget,
    pub max_length: usize,
    pub threads: usize,
    pub host: &'a Host,
}

/// The reason why a sentence was not used for training.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TrainingSkipReason {
    /// The sentence is marked as ungrammatical, or is expected to have no parse.
    NotGrammatical,
    UnknownWords,
    NoParse,
    /// The grammar does not derive the sentence's gold tree.
    NotLicensed,
    /// The sentence is too long, or parsing it exceeded a limit.
    OverBudget,
    /// The weights of the sentence's trees sum to infinity.
    Diverges,
}

/// The sentences that were skipped for one reason.
#[derive(Serialize)]
pub(crate) struct UnusedSentences {
    pub reason: TrainingSkipReason,
    pub sentences: usize,
    /// The locations of the first few such sentences, as `file:line`.
    pub examples: Vec<String>,
}

#[derive(Default, Serialize)]
pub(crate) struct TrainingResult {
    /// The estimated weight of each rule, by rule id.
    #[serde(skip)]
    pub weights: Vec<f64>,
    /// The log-likelihood of the used trees and sentences, under the weights at the start of each
    /// round.
    pub log_likelihoods: Vec<f64>,
    pub converged: bool,
    /// The number of gold trees that were used.
    pub trees: usize,
    /// The number of plain sentences that were used.
    pub sentences: usize,
    pub unused: Vec<UnusedSentences>,
    /// The number of rules whose expected count is zero.
    pub unseen_rules: usize,
    /// The diagnostics for the parts of the corpus that the reader skipped.
    #[serde(skip)]
    pub skipped: Vec<Diagnostic>,
}

/// The result of training, together with the text of the grammar under the new weights.
#[derive(Serialize)]
pub(crate) struct TrainedGrammar {
    /// The text of the grammar, or `None` if no sentence could be used.
    pub grammar: Option<String>,
    #[serde(flatten)]
    pub trained: TrainingResult,
}

/// One training example: the derivations of a gold tree, or a plain sentence whose derivation is
/// unobserved.
enum TrainingExample {
    Tree(GoldDerivations),
    Sentence(Input),
}

/// The log probability and the expected rule counts of one example, or the reason to skip the
/// example.
type ExpectedCountsResult = Result<(f64, Vec<(RuleId, f64)>), TrainingSkipReason>;

impl TrainingResult {
    fn record_unused(&mut self, sentence: &Sentence, reason: TrainingSkipReason) {
        let at = self
            .unused
            .binary_search_by_key(&reason, |unused| unused.reason)
            .unwrap_or_else(|at| {
                let unused = UnusedSentences {
                    reason,
                    sentences: 0,
                    examples: Vec::new(),
                };
                self.unused.insert(at, unused);
                at
            });
        let unused = &mut self.unused[at];
        unused.sentences += 1;
        if unused.examples.len() < MAX_SKIPPED_LOCATIONS {
            unused
                .examples
                .push(format!("{}:{}", sentence.file, sentence.line));
        }
    }
}

/// The expected rule counts and the log-likelihood of one round.
struct RoundTotals {
    counts: Vec<f64>,
    log_likelihood: f64,
}

impl RoundTotals {
    /// Starts a round with `fixed_counts`, the counts from trees with a single derivation, which do
    /// not depend on the weights.
    fn new(fixed_counts: &[f64], weights: &[f64]) -> Self {
        let used = fixed_counts
            .iter()
            .zip(weights)
            .filter(|(count, _)| **count > 0.0);
        Self {
            counts: fixed_counts.to_vec(),
            log_likelihood: used.map(|(count, weight)| count * weight.ln()).sum(),
        }
    }

    fn add(&mut self, (logprob, counts): (f64, Vec<(RuleId, f64)>)) {
        self.log_likelihood += logprob;
        for (rule, count) in counts {
            self.counts[rule] += count;
        }
    }
}

impl Trainer<'_> {
    /// Trains the weights. `on_round` is called with the number and the log-likelihood of each
    /// round.
    pub fn train(
        &self,
        corpus: &Corpus,
        mut on_round: impl FnMut(usize, f64),
    ) -> Result<TrainingResult> {
        let grammar = self.grammar;
        let written_weights: Vec<f64> = grammar
            .rules
            .iter()
            .map(|rule| rule.weight.max(MIN_INITIAL_WEIGHT))
            .collect();
        let initial_weights = self.normalise_counts(&written_weights, 0.0, &written_weights);
        let mut weights = RuleWeights::new(grammar, initial_weights.clone());
        let mut workers: Vec<AutoChartParser<'_>> = (0..self.threads)
            .map(|_| AutoChartParser::new(grammar))
            .collect();
        let mut trained = TrainingResult::default();

        // The first round also determines which sentences are usable.
        let mut totals = RoundTotals::new(&vec![0.0; initial_weights.len()], &initial_weights);
        let (mut fixed_counts, mut ambiguous_examples) =
            (vec![0.0; initial_weights.len()], Vec::new());
        let mut sentence_pass = corpus.sentence_pass(Some(grammar));
        loop {
            let batch: Vec<Sentence> = sentence_pass.by_ref().take(BATCH_SIZE).collect();
            if batch.is_empty() {
                break;
            }
            let found = map_in_order(
                &mut workers,
                &batch,
                |sentence| sentence.words.len(),
                |chart, sentence| {
                    let example = self.make_example(chart, sentence)?;
                    Ok((
                        self.expected_counts(chart, &example, &weights, &self.budget)?,
                        example,
                    ))
                },
            );
            self.host.cancellation.check()?;
            for (sentence, found) in batch.iter().zip(found) {
                let (expected, example) = match found {
                    Ok(found) => found,
                    Err(reason) => {
                        trained.record_unused(sentence, reason);
                        continue;
                    }
                };
                totals.add(expected);
                let is_tree = matches!(example, TrainingExample::Tree(_));
                *(if is_tree {
                    &mut trained.trees
                } else {
                    &mut trained.sentences
                }) += 1;
                if let TrainingExample::Tree(derivations) = &example
                    && let Some(rules) = derivations.unique_derivation_rules()
                {
                    rules.for_each(|rule| fixed_counts[rule] += 1.0);
                    continue;
                }
                ambiguous_examples.push(example);
            }
        }
        trained.skipped = sentence_pass.finish()?.skipped;

        while trained.trees + trained.sentences > 0 {
            let (round, log_likelihood) =
                (trained.log_likelihoods.len() + 1, totals.log_likelihood);
            on_round(round, log_likelihood);
            let gain = trained
                .log_likelihoods
                .last()
                .map(|last| log_likelihood - last);
            trained.log_likelihoods.push(log_likelihood);
            trained.converged = gain.is_some_and(|gain| {
                gain <= CONVERGENCE_THRESHOLD * log_likelihood.abs()
                    || ambiguous_examples.is_empty()
            });
            if trained.converged || round >= self.training.rounds {
                break;
            }
            weights = RuleWeights::new(
                grammar,
                self.normalise_counts(&totals.counts, 0.0, &initial_weights),
            );
            match self.expectation_step(
                &mut workers,
                &fixed_counts,
                &ambiguous_examples,
                &weights,
            )? {
                Some(next) => totals = next,
                None => break,
            }
        }
        trained.unseen_rules = totals.counts.iter().filter(|&&count| count == 0.0).count();
        trained.weights =
            self.normalise_counts(&totals.counts, self.training.smoothing, &initial_weights);
        Ok(trained)
    }

    /// Runs the expectation step over the examples whose counts depend on the weights. Returns
    /// `None` if any example fails under these weights. In particular, the weights of a sentence's
    /// trees can sum to infinity where `*` or `+` repeats an empty category.
    fn expectation_step(
        &self,
        workers: &mut [AutoChartParser<'_>],
        fixed_counts: &[f64],
        ambiguous_examples: &[TrainingExample],
        weights: &RuleWeights,
    ) -> Result<Option<RoundTotals>> {
        self.host.progress.begin(
            "this round",
            WorkSize::Sentences(ambiguous_examples.len() as u64),
        );
        // Remove the time limit, so that a sentence that finished in the first round does not fail
        // because the machine is busier now.
        let budget = Budget {
            time: None,
            ..self.budget
        };
        let size = |example: &TrainingExample| match example {
            TrainingExample::Sentence(input) => input.len(),
            TrainingExample::Tree(_) => 0,
        };
        let mut totals = RoundTotals::new(fixed_counts, &weights.by_rule);
        for batch in ambiguous_examples.chunks(BATCH_SIZE) {
            let found = map_in_order(workers, batch, size, |chart, example| {
                self.host.progress.advance(1);
                self.expected_counts(chart, example, weights, &budget)
            });
            self.host.cancellation.check()?;
            for expected in found {
                let Ok(expected) = expected else {
                    return Ok(None);
                };
                totals.add(expected);
            }
        }
        Ok(Some(totals))
    }

    fn make_example(
        &self,
        chart: &mut AutoChartParser<'_>,
        sentence: &Sentence,
    ) -> Result<TrainingExample, TrainingSkipReason> {
        let grammar = self.grammar;
        let input = sentence.input(grammar, &self.input);
        if !sentence.judgement.is_grammatical() || sentence.expected_parses == Some(0.into()) {
            return Err(TrainingSkipReason::NotGrammatical);
        } else if !input.are_all_tokens_matched() {
            return Err(TrainingSkipReason::UnknownWords);
        } else if input.len() > self.max_length {
            return Err(TrainingSkipReason::OverBudget);
        }
        let Some(gold) = &sentence.gold else {
            return Ok(TrainingExample::Sentence(input));
        };
        let derivations = if !grammar.has_features() {
            GoldDerivations::new(grammar, grammar, gold, &input)
        } else if is_licensed(grammar, gold, &input) {
            let budget = &mut BudgetTracker::new(&self.budget, &self.host.cancellation);
            let forest = chart
                .parse(&input, budget)
                .map_err(|_| TrainingSkipReason::OverBudget)?;
            GoldDerivations::new(grammar, forest.grammar, gold, forest.input)
        } else {
            None
        };
        derivations
            .map(TrainingExample::Tree)
            .ok_or(TrainingSkipReason::NotLicensed)
    }

    fn expected_counts(
        &self,
        chart: &mut AutoChartParser<'_>,
        example: &TrainingExample,
        weights: &RuleWeights,
        budget: &Budget,
    ) -> ExpectedCountsResult {
        let (logprob, counts) = match example {
            TrainingExample::Tree(derivations) => derivations.expected_counts(&weights.by_rule),
            TrainingExample::Sentence(input) => {
                let budget = &mut BudgetTracker::new(budget, &self.host.cancellation);
                chart
                    .expected_counts(input, weights, budget)
                    .map_err(|_| TrainingSkipReason::OverBudget)?
            }
        };
        match logprob {
            f64::NEG_INFINITY => Err(TrainingSkipReason::NoParse),
            f64::INFINITY => Err(TrainingSkipReason::Diverges),
            _ => Ok((logprob, counts)),
        }
    }

    /// Returns each rule's smoothed count divided by the total for its left side. The rules of a
    /// left side with no counts get their weights from `fallback`.
    fn normalise_counts(&self, counts: &[f64], smoothing: f64, fallback: &[f64]) -> Vec<f64> {
        let mut weights = fallback.to_vec();
        for cat in self.grammar.cat_ids() {
            let rules = self.grammar.rules_of(cat);
            let total: f64 = rules.iter().map(|&rule| counts[rule]).sum();
            for &rule in rules.iter().filter(|_| total > 0.0) {
                weights[rule] =
                    (counts[rule] + smoothing) / (total + smoothing * rules.len() as f64);
            }
        }
        weights
    }
}
