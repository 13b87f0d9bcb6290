//! Benchmarks parsers against each other on a corpus.
//!
//! A first pass records each parser's answers and warms the parser up. The reported times come from
//! the rounds that follow. In each round, the parsers parse the sentences again.

mod agreement;
mod external;
mod grid;
mod growth;
mod machine;
mod rounds;
mod statistics;
#[cfg(test)]
mod tests;
mod timed_parser;
mod trial;

use std::time::Duration;

pub(super) use agreement::describe_disagreement;
pub(crate) use external::ExternalParserSpec;
pub(crate) use grid::{ParserColumn, RelativeTiming, TimingGrid, TimingTotals};
pub(crate) use growth::TimeGrowth;
pub(super) use rounds::time_in_rounds;
pub(crate) use statistics::Estimate;
pub(crate) use timed_parser::ParsesFound;
pub(super) use timed_parser::{TimedParser, TimedSentence};
pub(super) use trial::Trial;

use crate::parse::Algorithm;

/// The parsers to time, and the limits on the benchmark.
#[derive(Clone, Debug)]
pub(crate) struct TimingOptions {
    /// The built-in parsers. An algorithm may be listed more than once.
    pub parsers: Vec<Algorithm>,
    pub externals: Vec<ExternalParserSpec>,
    /// The number of rounds. If this is `None`, the number is chosen from `time_budget`.
    pub repeat: Option<usize>,
    pub time_budget: Duration,
    /// After this many timeouts, a parser gets only sentences that are shorter than every sentence
    /// on which it timed out. A value of 0 disables this rule.
    pub give_up_after: usize,
    /// The step limit for backtracking parsers, which applies when the user has set no budget.
    pub backtracking_steps: Option<u64>,
}

impl TimingOptions {
    pub const DEFAULT_BACKTRACKING_STEPS: u64 = 5_000_000;
    /// The default time limit for one parser on one sentence.
    pub const DEFAULT_SENTENCE_TIME_LIMIT: Duration = Duration::from_secs(10);
    pub const DEFAULT_TIME_BUDGET: Duration = Duration::from_secs(1);
}
