//! Weights for a grammar's own rules, from gold trees and plain sentences.
//!
//! A round finds each rule's expected count under the weights so far, and makes the weights those
//! counts' shares of their left side's. That is expectation maximisation, so the corpus never becomes
//! less likely. For a gold tree with one derivation it is plain counting, and for a sentence it is
//! inside-outside. Only the last weights are smoothed.

mod gold;

use serde::Serialize;

use self::gold::Derivations;
use crate::corpus::{Corpus, Sentence};
use crate::forest::{Budget, Meter, is_licensed};
use crate::grammar::{Grammar, Input, InputOptions, RuleId};
use crate::parse::{AnyChart, RuleWeights, map_in_order};
use crate::source::{Diagnostic, Host, Result, Size};

/// How many sentences' counts are in memory at once.
const BATCH: usize = 256;
/// Rounds end once one gains less than this share of the log-likelihood.
const LEAST_GAIN: f64 = 1e-6;
/// A rule that starts with no weight could never get any.
const LEAST_START: f64 = 1e-9;
const MOST_EXAMPLES: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct Training {
    pub rounds: usize,
    /// What is added to each rule's count at the end.
    pub smoothing: f64,
}

impl Training {
    pub const SMOOTHING: std::ops::RangeInclusive<f64> = 0.0..=1e12;
}

impl Default for Training {
    fn default() -> Self {
        Self {
            rounds: 30,
            smoothing: 0.1,
        }
    }
}

pub(crate) struct Trainer<'a> {
    pub grammar: &'a Grammar,
    pub training: Training,
    pub input: InputOptions,
    pub budget: Budget,
    pub max_length: usize,
    pub threads: usize,
    pub host: &'a Host,
}

/// Why a sentence was not used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    NotGrammatical,
    UnknownWords,
    NoParse,
    NotLicensed,
    OverBudget,
    Diverges,
}

#[derive(Serialize)]
pub(crate) struct Unused {
    pub reason: Reason,
    pub sentences: usize,
    /// The places of the first few.
    pub examples: Vec<String>,
}

#[derive(Default, Serialize)]
pub(crate) struct Trained {
    /// By rule.
    #[serde(skip)]
    pub weights: Vec<f64>,
    /// Of what was used, under the weights that each round began with.
    pub log_likelihoods: Vec<f64>,
    pub converged: bool,
    /// How many of each were used.
    pub trees: usize,
    pub sentences: usize,
    pub unused: Vec<Unused>,
    /// The rules that nothing used.
    pub unseen_rules: usize,
    #[serde(skip)]
    pub skipped: Vec<Diagnostic>,
}

/// What is known of one sentence's derivation.
enum Evidence {
    Tree(Derivations),
    Sentence(Input),
}

type Expected = Result<(f64, Vec<(RuleId, f64)>), Reason>;

impl Trained {
    fn pass_over(&mut self, sentence: &Sentence, reason: Reason) {
        let at = self
            .unused
            .binary_search_by_key(&reason, |unused| unused.reason)
            .unwrap_or_else(|at| {
                let unused = Unused {
                    reason,
                    sentences: 0,
                    examples: Vec::new(),
                };
                self.unused.insert(at, unused);
                at
            });
        let unused = &mut self.unused[at];
        unused.sentences += 1;
        if unused.examples.len() < MOST_EXAMPLES {
            unused
                .examples
                .push(format!("{}:{}", sentence.file, sentence.line));
        }
    }
}

/// The counts and the log-likelihood of one round.
struct Sums {
    counts: Vec<f64>,
    log_likelihood: f64,
}

impl Sums {
    /// `sure` are the counts that do not depend on the weights.
    fn of(sure: &[f64], weights: &[f64]) -> Self {
        let used = sure.iter().zip(weights).filter(|(count, _)| **count > 0.0);
        Self {
            counts: sure.to_vec(),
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
    /// `tell` is given each round's number and log-likelihood.
    pub fn train(&self, corpus: &Corpus, mut tell: impl FnMut(usize, f64)) -> Result<Trained> {
        let grammar = self.grammar;
        let written: Vec<f64> = grammar
            .rules
            .iter()
            .map(|rule| rule.weight.max(LEAST_START))
            .collect();
        let first = self.shares(&written, 0.0, &written);
        let mut weights = RuleWeights::new(grammar, first.clone());
        let mut workers: Vec<AnyChart<'_>> =
            (0..self.threads).map(|_| AnyChart::new(grammar)).collect();
        let mut trained = Trained::default();

        // The first round also finds what can be used.
        let mut sums = Sums::of(&vec![0.0; first.len()], &first);
        let (mut sure, mut open) = (vec![0.0; first.len()], Vec::new());
        let mut reading = corpus.reading(Some(grammar));
        loop {
            let batch: Vec<Sentence> = reading.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                break;
            }
            let found = map_in_order(
                &mut workers,
                &batch,
                |sentence| sentence.words.len(),
                |chart, sentence| {
                    let evidence = self.evidence(chart, sentence)?;
                    Ok((
                        self.expected(chart, &evidence, &weights, &self.budget)?,
                        evidence,
                    ))
                },
            );
            self.host.cancellation.check()?;
            for (sentence, found) in batch.iter().zip(found) {
                let (expected, evidence) = match found {
                    Ok(found) => found,
                    Err(reason) => {
                        trained.pass_over(sentence, reason);
                        continue;
                    }
                };
                sums.add(expected);
                let is_tree = matches!(evidence, Evidence::Tree(_));
                *(if is_tree {
                    &mut trained.trees
                } else {
                    &mut trained.sentences
                }) += 1;
                if let Evidence::Tree(derivations) = &evidence
                    && let Some(rules) = derivations.only()
                {
                    rules.for_each(|rule| sure[rule] += 1.0);
                    continue;
                }
                open.push(evidence);
            }
        }
        trained.skipped = reading.finish()?.skipped;

        while trained.trees + trained.sentences > 0 {
            let (round, now) = (trained.log_likelihoods.len() + 1, sums.log_likelihood);
            tell(round, now);
            let gain = trained.log_likelihoods.last().map(|last| now - last);
            trained.log_likelihoods.push(now);
            trained.converged =
                gain.is_some_and(|gain| gain <= LEAST_GAIN * now.abs() || open.is_empty());
            if trained.converged || round >= self.training.rounds {
                break;
            }
            weights = RuleWeights::new(grammar, self.shares(&sums.counts, 0.0, &first));
            match self.round(&mut workers, &sure, &open, &weights)? {
                Some(next) => sums = next,
                None => break,
            }
        }
        trained.unseen_rules = sums.counts.iter().filter(|&&count| count == 0.0).count();
        trained.weights = self.shares(&sums.counts, self.training.smoothing, &first);
        Ok(trained)
    }

    /// `None` if under these weights some sentence's trees sum to infinity, as they can where
    /// shorthand repeats something empty.
    fn round(
        &self,
        workers: &mut [AnyChart<'_>],
        sure: &[f64],
        open: &[Evidence],
        weights: &RuleWeights,
    ) -> Result<Option<Sums>> {
        self.host
            .progress
            .begin("this round", Size::Sentences(open.len() as u64));
        // What was finished once is not given up because the machine is busier now.
        let budget = Budget {
            time: None,
            ..self.budget
        };
        let size = |evidence: &Evidence| match evidence {
            Evidence::Sentence(input) => input.len(),
            Evidence::Tree(_) => 0,
        };
        let mut sums = Sums::of(sure, &weights.by_rule);
        for batch in open.chunks(BATCH) {
            let found = map_in_order(workers, batch, size, |chart, evidence| {
                self.host.progress.advance(1);
                self.expected(chart, evidence, weights, &budget)
            });
            self.host.cancellation.check()?;
            for expected in found {
                let Ok(expected) = expected else {
                    return Ok(None);
                };
                sums.add(expected);
            }
        }
        Ok(Some(sums))
    }

    fn evidence(&self, chart: &mut AnyChart<'_>, sentence: &Sentence) -> Result<Evidence, Reason> {
        let grammar = self.grammar;
        let input = sentence.input(grammar, &self.input);
        if !sentence.judgement.is_grammatical() || sentence.expected_parses == Some(0.into()) {
            return Err(Reason::NotGrammatical);
        } else if !input.is_known() {
            return Err(Reason::UnknownWords);
        } else if input.len() > self.max_length {
            return Err(Reason::OverBudget);
        }
        let Some(gold) = &sentence.gold else {
            return Ok(Evidence::Sentence(input));
        };
        let derivations = if !grammar.has_features() {
            Derivations::new(grammar, grammar, gold, &input)
        } else if is_licensed(grammar, gold, &input) {
            let meter = &mut Meter::new(&self.budget, &self.host.cancellation);
            let forest = chart.parse(&input, meter).map_err(|_| Reason::OverBudget)?;
            Derivations::new(grammar, forest.grammar, gold, forest.input)
        } else {
            None
        };
        derivations.map(Evidence::Tree).ok_or(Reason::NotLicensed)
    }

    fn expected(
        &self,
        chart: &mut AnyChart<'_>,
        evidence: &Evidence,
        weights: &RuleWeights,
        budget: &Budget,
    ) -> Expected {
        let (logprob, counts) = match evidence {
            Evidence::Tree(derivations) => derivations.expected(&weights.by_rule),
            Evidence::Sentence(input) => {
                let meter = &mut Meter::new(budget, &self.host.cancellation);
                chart
                    .expected(input, weights, meter)
                    .map_err(|_| Reason::OverBudget)?
            }
        };
        match logprob {
            f64::NEG_INFINITY => Err(Reason::NoParse),
            f64::INFINITY => Err(Reason::Diverges),
            _ => Ok((logprob, counts)),
        }
    }

    /// Each rule's share of its left side's counts. A left side with none takes `otherwise`.
    fn shares(&self, counts: &[f64], smoothing: f64, otherwise: &[f64]) -> Vec<f64> {
        let mut weights = otherwise.to_vec();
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
