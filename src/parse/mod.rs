//! The parsing algorithms, each of which implements the `Engine` trait. This file lists the
//! algorithms and constructs the engine for a given algorithm and grammar.
//!
//! Each algorithm's file opens with the algorithm as a deduction system, in the style of Shieber,
//! Schabes and Pereira (1995). The notation is:
//!
//! ```text
//! A, B, S            categories; S is a start category
//! w                  a word of the grammar
//! X                  a category or a word
//! α, β, γ            sequences of those, perhaps empty
//! i, j, k            positions between tokens, from 0 to n; token j lies between j and j+1
//! [X, i, j]          X covers the tokens from i to j; for a category, this is a constituent
//! [A → α • β, i, j]  an item: A → α β is a rule, and α covers the tokens from i to j
//! P, Q  ⊢  R         from P and Q, infer R
//! ```
//!
//! In the code, a dotted rule `A → α • β` is a state of A's automaton, and rules with a common
//! prefix share states. Moving the dot follows an arc, and the dot is at the end in a final state.
//!
//! A token can match a category directly, either as a part-of-speech tag or as a guess for an
//! unknown word. Every parser treats such a token as a constituent of that category, with no rule
//! below it.

mod algorithms;
mod answer;
mod components;
mod features;
mod handles;
mod kernels;
mod latent;
mod parallel;
mod stepper;
mod trace;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use algorithms::{AutoChartParser, Cky, Viterbi, reject_left_recursion};
pub(crate) use answer::{Answer, Request};
pub use components::Policy;
pub(crate) use components::{Conflict, Descent, Stack};
pub(crate) use features::{FeatureChart, Strategy};
pub use handles::{OwnedParser, Parse, Parser, ScoredTree, SharedGrammar};
pub(crate) use kernels::{ConstituentCounts, RuleWeights, ValuesByState, vectorised};
#[cfg(test)]
pub(crate) use kernels::{random_grammar, random_input};
pub(crate) use parallel::{BATCH_SIZE, map_in_order, stream_in_order};
pub use stepper::{DescentStepper, RuleChoice, ShiftReduceStepper, Step};
pub(crate) use stepper::{LeftRecursion, NamedMove};
pub(crate) use trace::{
    GllMove, GlrMove, InferenceRule, Observer, TraceEvent, UnificationMove, Watcher,
};

use self::algorithms::{
    AutoParser, BacktrackingShiftReduce, Earley, Gll, Glr, GreedyShiftReduce, LeftCorner,
    RecursiveDescent,
};
use self::features::{ExpandedGrammarEngine, UnificationEngine};
use self::kernels::SharedTables;
use self::latent::LatentDecoder;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::option_names::Named;
use crate::source::Diagnostic;

/// A parsing algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest complete parser for the grammar.
    #[default]
    Auto,
    /// Finds all parses, top-down with backtracking. Does not support left recursion.
    RecursiveDescent,
    /// Finds at most one parse. It does not backtrack, so it may miss a parse.
    ShiftReduce,
    /// Finds all parses, bottom-up with backtracking. Does not support empty rules or cycles.
    ShiftReduceBacktrack,
    /// Finds all parses, with a chart that is filtered by the left-corner table.
    LeftCorner,
    /// Finds all parses, by predicting, scanning and completing.
    Earley,
    /// Finds all parses, bottom-up over every span.
    Cky,
    /// Finds the most probable parse.
    Viterbi,
    /// Finds all parses, by recursive descent over a graph-structured stack.
    Gll,
    /// Finds all parses, with an LR table and a graph-structured stack.
    Glr,
}

impl Named for Algorithm {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Auto, "auto"),
        (Self::RecursiveDescent, "recursive-descent"),
        (Self::ShiftReduce, "shift-reduce"),
        (Self::ShiftReduceBacktrack, "shift-reduce-backtrack"),
        (Self::LeftCorner, "left-corner"),
        (Self::Earley, "earley"),
        (Self::Cky, "cky"),
        (Self::Viterbi, "viterbi"),
        (Self::Gll, "gll"),
        (Self::Glr, "glr"),
    ];
}

impl Algorithm {
    /// Every algorithm except `Auto`. The columns of a CSV report follow this order.
    pub(crate) const ALL: [Self; 9] = [
        Self::RecursiveDescent,
        Self::ShiftReduce,
        Self::ShiftReduceBacktrack,
        Self::LeftCorner,
        Self::Earley,
        Self::Cky,
        Self::Viterbi,
        Self::Gll,
        Self::Glr,
    ];

    /// Returns whether the algorithm finds a parse whenever one exists.
    pub(crate) fn is_complete(self) -> bool {
        self != Self::ShiftReduce
    }

    /// Returns whether the algorithm backtracks, and so can take exponential time.
    pub(crate) fn backtracks(self) -> bool {
        matches!(self, Self::RecursiveDescent | Self::ShiftReduceBacktrack)
    }

    /// Returns whether the algorithm unifies features directly. The other algorithms need a feature
    /// grammar to be expanded into a context-free grammar.
    pub(crate) fn unifies(self) -> bool {
        matches!(
            self,
            Self::Auto | Self::LeftCorner | Self::Earley | Self::Cky | Self::Viterbi
        )
    }

    /// Returns whether the algorithm supports max-rule decoding, which chooses the tree whose rules
    /// have the greatest product of posterior probabilities. The posteriors require a chart. A
    /// grammar with latent subcategories is the exception, because its decoder builds a separate
    /// forest.
    pub(crate) fn decodes_by_max_rule(self, grammar: &Grammar) -> bool {
        self.counts_parses() && (!self.backtracks() || grammar.latent.is_some())
    }

    /// Returns whether the algorithm reports the number of parses.
    pub(crate) fn counts_parses(self) -> bool {
        self.is_complete() && self != Self::Viterbi
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A parser with its reusable memory. Each thread has its own engine.
pub(crate) trait Engine: Send {
    /// Parses a sentence and computes the requested results. Every token of `input` must match a
    /// symbol of the grammar. `watcher`, if given, receives an event for each move.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop>;
}

/// A factory for engines: a grammar, with the tables that all of its engines share.
pub(crate) struct EngineFactory<'g> {
    pub grammar: &'g Grammar,
    /// How the greedy shift-reduce parser resolves conflicts.
    pub policy: Policy,
    /// The grammar's tables for the dense kernel, a vectorised parser that builds no forest.
    dense_tables: SharedTables,
}

impl<'g> EngineFactory<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            policy: Policy::default(),
            dense_tables: SharedTables::default(),
        }
    }

    /// Creates an engine for the algorithm. Fails with the reason if the algorithm does not support
    /// the grammar.
    pub fn engine(&self, algorithm: Algorithm) -> Result<Box<dyn Engine + 'g>, Diagnostic> {
        let grammar = self.grammar;
        if grammar.has_features() {
            return self.engine_with_features(algorithm);
        }
        let engine: Box<dyn Engine + 'g> = match algorithm {
            Algorithm::Auto => return Ok(self.auto()),
            Algorithm::RecursiveDescent => Box::new(RecursiveDescent::new(grammar)?),
            Algorithm::ShiftReduce => Box::new(GreedyShiftReduce::new(grammar, self.policy)),
            Algorithm::ShiftReduceBacktrack => Box::new(BacktrackingShiftReduce::new(grammar)?),
            Algorithm::LeftCorner => Box::new(LeftCorner::new(grammar)),
            Algorithm::Earley => Box::new(Earley::new(grammar)),
            Algorithm::Cky => Box::new(Cky::new(grammar)),
            Algorithm::Viterbi => Box::new(Viterbi::new(grammar)),
            Algorithm::Gll => Box::new(Gll::new(grammar)),
            Algorithm::Glr => Box::new(Glr::new(grammar)),
        };
        // The greedy shift-reduce parser must be allowed to miss a parse, so it never gets the
        // decoder, which finds trees independently.
        Ok(if algorithm.is_complete() {
            self.with_latent_decoder(engine, algorithm)
        } else {
            engine
        })
    }

    /// Wraps `base_engine` in a decoder for the grammar's latent subcategories, if the grammar has
    /// any.
    fn with_latent_decoder(
        &self,
        base_engine: Box<dyn Engine + 'g>,
        algorithm: Algorithm,
    ) -> Box<dyn Engine + 'g> {
        let Some(latent) = self.grammar.latent.as_deref() else {
            return base_engine;
        };
        let is_viterbi = algorithm == Algorithm::Viterbi;
        Box::new(LatentDecoder::new(
            (self.grammar, latent),
            base_engine,
            is_viterbi,
            self.dense_tables.clone(),
        ))
    }

    /// Creates an engine for a feature grammar. An algorithm that cannot unify runs on the ground
    /// grammar, which is a context-free grammar with one category for each feature structure.
    fn engine_with_features(
        &self,
        algorithm: Algorithm,
    ) -> Result<Box<dyn Engine + 'g>, Diagnostic> {
        if algorithm.unifies() {
            return Ok(Box::new(UnificationEngine::new(self.grammar, algorithm)));
        }
        let ground = self.grammar.context_free().map_err(|cause| {
            let rule = RuleRef {
                rule: String::new(),
                file: cause.file().unwrap_or_default().to_owned(),
                line: cause.line().unwrap_or(0),
            };
            let cause = format!(
                "features unless they are spelled out, and {}",
                cause.message()
            );
            unsupported(algorithm, &cause, &rule).help("use left-corner, earley, cky or viterbi")
        })?;
        let factory = EngineFactory {
            policy: self.policy,
            ..EngineFactory::new(ground)
        };
        let engine = factory.engine(algorithm)?;
        Ok(Box::new(ExpandedGrammarEngine { ground, engine }))
    }

    /// Creates the engine for `Algorithm::Auto`, which supports every grammar.
    pub fn auto(&self) -> Box<dyn Engine + 'g> {
        if self.grammar.has_features() {
            return Box::new(UnificationEngine::new(self.grammar, Algorithm::Auto));
        }
        self.with_latent_decoder(
            Box::new(AutoParser::new(self.grammar, self.dense_tables.clone())),
            Algorithm::Auto,
        )
    }
}

/// Builds the error for an algorithm that does not support a grammar. The error points to the
/// offending rule.
fn unsupported(algorithm: Algorithm, cause: &str, rule: &RuleRef) -> Diagnostic {
    let message = format!("{algorithm} cannot take {cause}");
    let problem = Diagnostic::error("unsupported-grammar", message);
    // A grammar that was generated, and not read from a file, has no line numbers.
    if rule.line == 0 {
        problem
    } else {
        problem.in_file(&rule.file).on_line(rule.line)
    }
}
