//! Limits on the time, steps and memory of a parse, and the tracker that enforces them.
//!
//! A step is a parser's unit of work. Unlike time, the number of steps is the same on every
//! machine.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

use crate::grammar::{Grammar, Runaway};
use crate::option_names::OptionId;
use crate::source::{Cancellation, MessageText, OptionNames, message};

/// The limits on the resources that one sentence may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// The maximum wall-clock time. `None` means no limit.
    pub time: Option<Duration>,
    /// The maximum number of parser steps. `None` means no limit.
    pub steps: Option<u64>,
    /// The maximum memory of the chart, in megabytes.
    pub memory_mb: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            time: Some(Duration::from_secs(60)),
            steps: None,
            memory_mb: 2048,
        }
    }
}

/// The reason why work on a sentence stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit was reached.
    Time,
    /// The step limit was reached.
    Steps,
    /// The chart exceeded the memory limit.
    Memory,
    /// The work was cancelled.
    Interrupted,
    /// A rule of a feature grammar kept building larger categories.
    Runaway(Runaway),
}

impl From<Runaway> for Stop {
    fn from(runaway: Runaway) -> Self {
        Self::Runaway(runaway)
    }
}

impl Stop {
    /// Returns the name of the exhausted resource and the option that raises its limit.
    fn limit(self) -> Option<(&'static str, OptionId)> {
        match self {
            Self::Time => Some(("time", OptionId::Timeout)),
            Self::Steps => Some(("steps", OptionId::MaxSteps)),
            Self::Memory => Some(("chart memory", OptionId::MaxChartMb)),
            Self::Interrupted | Self::Runaway(_) => None,
        }
    }

    /// Describes the stop in a form that can end a sentence of a message.
    pub(crate) fn message(self) -> MessageText {
        match (self, self.limit()) {
            (_, Some((resource, option))) => {
                message!["ran out of ", resource, "; allow more with ", option]
            }
            (Self::Runaway(runaway), _) => format!("could not be finished, since {runaway}").into(),
            _ => "interrupted".into(),
        }
    }

    /// Describes the stop like `message`. If a rule of a feature grammar kept building larger
    /// categories, the description also quotes that rule.
    pub(crate) fn message_with_rule(self, grammar: &Grammar) -> MessageText {
        match self {
            Self::Runaway(runaway) => {
                format!("could not be finished, since {}", runaway.describe(grammar)).into()
            }
            _ => self.message(),
        }
    }
}

/// The names of the options whose limits were reached, without duplicates, in order of first
/// occurrence.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct LimitsHit(Vec<String>);

impl LimitsHit {
    pub fn add(&mut self, stop: Stop, option_names: OptionNames) {
        let Some((_, option)) = stop.limit() else {
            return;
        };
        let name = option_names.name_of(option);
        if !self.0.contains(&name) {
            self.0.push(name);
        }
    }
}

impl fmt::Display for LimitsHit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" and "))
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Stop {}

/// The amount of work between two checks of the clock and the cancellation flag.
const WORK_BETWEEN_CLOCK_CHECKS: i64 = 4096;

/// Tracks a parse's work against its `Budget`. Every parsing loop reports here. The clock and the
/// cancellation flag are read only occasionally, so a report usually costs one subtraction.
pub(crate) struct BudgetTracker {
    /// The number of parser steps that have been recorded so far.
    pub steps: u64,
    pub max_steps: u64,
    work_until_check: i64,
    deadline: Option<Instant>,
    max_bytes: usize,
    peak_bytes: Cell<usize>,
    cancellation: Cancellation,
}

impl BudgetTracker {
    /// Starts tracking. The deadline is measured from this call.
    pub fn new(budget: &Budget, cancellation: &Cancellation) -> Self {
        Self {
            cancellation: cancellation.clone(),
            steps: 0,
            max_steps: budget.steps.unwrap_or(u64::MAX),
            work_until_check: 0,
            deadline: budget
                .time
                .and_then(|time| Instant::now().checked_add(time)),
            max_bytes: budget.memory_mb.saturating_mul(1 << 20),
            peak_bytes: Cell::new(0),
        }
    }

    /// Records parser steps. Fails if the step limit or the deadline has passed, or if the work was
    /// cancelled.
    #[inline]
    pub fn count_steps(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps > self.max_steps {
            Err(Stop::Steps)
        } else {
            self.record_work(steps)
        }
    }

    /// Records work that does not count as parser steps, such as reading the chart. Fails if the
    /// deadline has passed or the work was cancelled.
    #[inline]
    pub fn record_work(&mut self, amount: usize) -> Result<(), Stop> {
        self.work_until_check -= amount as i64;
        if self.work_until_check < 0 {
            self.check_interruptions()
        } else {
            Ok(())
        }
    }

    /// Runs `work` with no step limit, and then restores the step count. The other limits still
    /// apply.
    pub fn without_counting_steps<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (steps, max_steps) = (self.steps, self.max_steps);
        self.max_steps = u64::MAX;
        let result = work(self);
        (self.steps, self.max_steps) = (steps, max_steps);
        result
    }

    /// Fails if `bytes` exceeds the memory limit. Each call gives a total, not an increment.
    #[inline]
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        self.peak_bytes.set(bytes.max(self.peak_bytes.get()));
        if bytes > self.max_bytes {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    pub fn memory_limit(&self) -> usize {
        self.max_bytes
    }

    /// Returns the largest size that has been passed to `check_memory`.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes.get()
    }

    #[cold]
    fn check_interruptions(&mut self) -> Result<(), Stop> {
        self.work_until_check = WORK_BETWEEN_CLOCK_CHECKS;
        if self.cancellation.is_cancelled() {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Time),
            _ => Ok(()),
        }
    }
}
