//! The parsers: a file for each algorithm, behind one trait, [`Engine`].
//!
//! Each file opens with its algorithm as a system of deduction, in this notation:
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
//! In the code a dotted rule `A → α • β` is a state of A's automaton, which the rules that begin
//! alike share. To move the dot is to follow an arc, and the dot is at the end in a final state.
//!
//! A token may match a category directly, as a tag or as the guess at an unknown word. Every parser
//! takes it as that constituent, with no rule under it.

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

pub(crate) use algorithms::{AnyChart, Cky, Viterbi, refuse_left_recursion};
pub(crate) use answer::{Answer, Request};
pub use components::Policy;
pub(crate) use components::{Conflict, Descent, Stack};
pub(crate) use features::{FeatureChart, Strategy};
pub use handles::{OwnedParser, Parse, Parser, ScoredTree, SharedGrammar};
pub(crate) use kernels::{ByState, Counted, RuleWeights, vectorised};
#[cfg(test)]
pub(crate) use kernels::{random_grammar, random_input};
pub(crate) use parallel::{BATCH, map_in_order, stream_in_order};
pub use stepper::{DescentStepper, RuleChoice, ShiftReduceStepper, Step};
pub(crate) use stepper::{LeftRecursion, NamedMove};
pub(crate) use trace::{Event, GllMove, GlrMove, How, Observer, Unified, Watcher};

use self::algorithms::{
    Auto, Backtracking, Earley, Gll, Glr, Greedy, LeftCorner, RecursiveDescent,
};
use self::features::{Spelled, Unifying};
use self::kernels::SharedTables;
use self::latent::Refined;
use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::option_names::Named;
use crate::source::Diagnostic;

/// A way of parsing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest complete parser for the grammar.
    #[default]
    Auto,
    /// All parses, top-down with backtracking. Takes no left recursion.
    RecursiveDescent,
    /// At most one parse, with no backtracking, so it may miss one.
    ShiftReduce,
    /// All parses, bottom-up with backtracking. Takes no empty rules or cycles.
    ShiftReduceBacktrack,
    /// All parses, on a chart filtered by the left-corner table.
    LeftCorner,
    /// All parses, by predicting, scanning and completing.
    Earley,
    /// All parses, bottom-up over every span.
    Cky,
    /// The most probable parse.
    Viterbi,
    /// All parses, by recursive descent over a graph-structured stack.
    Gll,
    /// All parses, by an LR table over a graph-structured stack.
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
    /// The named algorithms. The columns of a CSV report follow this order.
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

    /// Whether it finds a parse whenever there is one.
    pub(crate) fn is_complete(self) -> bool {
        self != Self::ShiftReduce
    }

    /// Whether its time can grow exponentially.
    pub(crate) fn backtracks(self) -> bool {
        matches!(self, Self::RecursiveDescent | Self::ShiftReduceBacktrack)
    }

    /// Whether it takes features as they are, and not only spelled out.
    pub(crate) fn unifies(self) -> bool {
        matches!(
            self,
            Self::Auto | Self::LeftCorner | Self::Earley | Self::Cky | Self::Viterbi
        )
    }

    /// Whether it can. Without latent splits that takes a chart.
    pub(crate) fn decodes_by_max_rule(self, grammar: &Grammar) -> bool {
        self.counts_parses() && (!self.backtracks() || grammar.latent.is_some())
    }

    /// Whether it gives the number of parses.
    pub(crate) fn counts_parses(self) -> bool {
        self.is_complete() && self != Self::Viterbi
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A parser with its scratch memory. Each thread has its own.
pub(crate) trait Engine: Send {
    /// Every token of `input` matches something in the grammar.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop>;
}

/// A grammar with the tables that threads share.
pub(crate) struct Prepared<'g> {
    pub grammar: &'g Grammar,
    pub policy: Policy,
    dense: SharedTables,
}

impl<'g> Prepared<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            policy: Policy::default(),
            dense: SharedTables::default(),
        }
    }

    /// Fails with the reason if the algorithm cannot take the grammar.
    pub fn engine(&self, algorithm: Algorithm) -> Result<Box<dyn Engine + 'g>, Diagnostic> {
        let grammar = self.grammar;
        if grammar.has_features() {
            return self.engine_with_features(algorithm);
        }
        let engine: Box<dyn Engine + 'g> = match algorithm {
            Algorithm::Auto => return Ok(self.auto()),
            Algorithm::RecursiveDescent => Box::new(RecursiveDescent::new(grammar)?),
            Algorithm::ShiftReduce => Box::new(Greedy::new(grammar, self.policy)),
            Algorithm::ShiftReduceBacktrack => Box::new(Backtracking::new(grammar)?),
            Algorithm::LeftCorner => Box::new(LeftCorner::new(grammar)),
            Algorithm::Earley => Box::new(Earley::new(grammar)),
            Algorithm::Cky => Box::new(Cky::new(grammar)),
            Algorithm::Viterbi => Box::new(Viterbi::new(grammar)),
            Algorithm::Gll => Box::new(Gll::new(grammar)),
            Algorithm::Glr => Box::new(Glr::new(grammar)),
        };
        Ok(if algorithm.is_complete() {
            self.refined(engine, algorithm)
        } else {
            engine
        })
    }

    /// With the grammar's latent splits, if it has any.
    fn refined(&self, plain: Box<dyn Engine + 'g>, algorithm: Algorithm) -> Box<dyn Engine + 'g> {
        let Some(latent) = self.grammar.latent.as_deref() else {
            return plain;
        };
        let is_viterbi = algorithm == Algorithm::Viterbi;
        Box::new(Refined::new(
            (self.grammar, latent),
            plain,
            is_viterbi,
            self.dense.clone(),
        ))
    }

    fn engine_with_features(
        &self,
        algorithm: Algorithm,
    ) -> Result<Box<dyn Engine + 'g>, Diagnostic> {
        if algorithm.unifies() {
            return Ok(Box::new(Unifying::new(self.grammar, algorithm)));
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
        let prepared = Prepared {
            policy: self.policy,
            ..Prepared::new(ground)
        };
        let engine = prepared.engine(algorithm)?;
        Ok(Box::new(Spelled { ground, engine }))
    }

    pub fn auto(&self) -> Box<dyn Engine + 'g> {
        if self.grammar.has_features() {
            return Box::new(Unifying::new(self.grammar, Algorithm::Auto));
        }
        self.refined(
            Box::new(Auto::new(self.grammar, self.dense.clone())),
            Algorithm::Auto,
        )
    }
}

/// The error of an algorithm that cannot take a grammar, placed at a rule that is to blame.
fn unsupported(algorithm: Algorithm, cause: &str, rule: &RuleRef) -> Diagnostic {
    let message = format!("{algorithm} cannot take {cause}");
    let problem = Diagnostic::error("unsupported-grammar", message);
    // A grammar that was built rather than read has no lines.
    if rule.line == 0 {
        problem
    } else {
        problem.in_file(&rule.file).on_line(rule.line)
    }
}
