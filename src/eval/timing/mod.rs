//! Timing parsers against each other. docs/timing.md gives the method.
//!
//! A first pass finds each parser's answers, and warms it up. Only the rounds after it are timed.

mod agreement;
mod external;
mod grid;
mod growth;
mod machine;
mod rounds;
mod statistics;
mod timed_parser;
mod trial;

use std::time::Duration;

pub(super) use agreement::disagreement;
pub(crate) use external::External;
pub(crate) use grid::{Cell, Column, Grid, Standing};
pub(crate) use growth::Growth;
pub(super) use rounds::time_in_rounds;
pub(crate) use statistics::Estimate;
pub(crate) use timed_parser::Finds;
pub(super) use timed_parser::{Entrant, Job};
pub(super) use trial::Trial;

use crate::parse::Algorithm;

/// Which parsers to time, and how.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// One may be here twice.
    pub parsers: Vec<Algorithm>,
    pub externals: Vec<External>,
    /// The number of rounds. With none, there are as many as fit in `time_budget`.
    pub repeat: Option<usize>,
    pub time_budget: Duration,
    /// After this many timeouts a parser only gets sentences shorter than any that it timed out on.
    /// 0 is never.
    pub give_up_after: usize,
    /// The steps that a backtracking parser gets, when the user has set no budget.
    pub backtracking_steps: Option<u64>,
}

impl Timing {
    pub const BACKTRACKING_STEPS: u64 = 5_000_000;
    pub const TIME: Duration = Duration::from_secs(10);
    pub const TIME_BUDGET: Duration = Duration::from_secs(1);
}
