//! The parsers: a file for each algorithm, behind one trait.

mod agenda;
mod answer;
mod auto;
mod cky;
mod dense;
mod earley;
mod left_corner;
mod lookahead;
mod parser;
mod pipeline;
mod recursive_descent;
mod shared;
mod shift_reduce;
mod sparse;
mod stack;
mod stepper;
mod threads;
mod trace;
mod viterbi;
mod waiting;
mod wanted;

use std::fmt;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

pub(crate) use answer::{Answer, Request};
pub(crate) use auto::{AnyChart, is_dense};
pub(crate) use cky::Cky;
pub use parser::{Parse, Parser, ScoredTree};
pub(crate) use pipeline::stream_in_order;
pub(crate) use recursive_descent::{Descent, refuse_left_recursion};
pub use shared::{OwnedParser, SharedGrammar};
pub use shift_reduce::Policy;
pub(crate) use stack::{Conflict, Stack};
pub use stepper::{DescentStepper, RuleChoice, ShiftReduceStepper, Step};
pub(crate) use threads::{BATCH, map_in_order};
pub(crate) use trace::{Event, How, Observer, Watcher};
pub(crate) use viterbi::Viterbi;

use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input};
use crate::source::Diagnostic;
use crate::source::Named;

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
    ];
}

impl Algorithm {
    /// The seven named algorithms.
    pub(crate) const ALL: [Self; 7] = [
        Self::RecursiveDescent,
        Self::ShiftReduce,
        Self::ShiftReduceBacktrack,
        Self::LeftCorner,
        Self::Earley,
        Self::Cky,
        Self::Viterbi,
    ];

    /// Whether it finds a parse whenever there is one.
    pub(crate) fn is_complete(self) -> bool {
        self != Self::ShiftReduce
    }

    /// Whether its time can grow exponentially.
    pub(crate) fn backtracks(self) -> bool {
        matches!(self, Self::RecursiveDescent | Self::ShiftReduceBacktrack)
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
    dense: std::sync::Arc<OnceLock<Option<dense::Tables>>>,
}

impl<'g> Prepared<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            policy: Policy::default(),
            dense: Default::default(),
        }
    }

    /// Fails with the reason if the algorithm cannot take the grammar.
    pub fn engine(&self, algorithm: Algorithm) -> Result<Box<dyn Engine + 'g>, Diagnostic> {
        let grammar = self.grammar;
        Ok(match algorithm {
            Algorithm::Auto => self.auto(),
            Algorithm::RecursiveDescent => {
                Box::new(recursive_descent::RecursiveDescent::new(grammar)?)
            }
            Algorithm::ShiftReduce => Box::new(shift_reduce::Greedy::new(grammar, self.policy)),
            Algorithm::ShiftReduceBacktrack => Box::new(shift_reduce::Backtracking::new(grammar)?),
            Algorithm::LeftCorner => Box::new(left_corner::LeftCorner::new(grammar)),
            Algorithm::Earley => Box::new(earley::Earley::new(grammar)),
            Algorithm::Cky => Box::new(Cky::new(grammar)),
            Algorithm::Viterbi => Box::new(viterbi::Viterbi::new(grammar)),
        })
    }

    pub fn auto(&self) -> Box<dyn Engine + 'g> {
        Box::new(auto::Auto::new(
            self.grammar,
            std::sync::Arc::clone(&self.dense),
        ))
    }
}

fn unsupported(algorithm: Algorithm, cause: &str, rule: &crate::grammar::RuleRef) -> Diagnostic {
    let problem = Diagnostic::error(
        "unsupported-grammar",
        format!("{algorithm} cannot take {cause}"),
    );
    if rule.line == 0 {
        problem
    } else {
        problem.in_file(&rule.file).on_line(rule.line)
    }
}
