//! Budgets of time, steps and memory, and the meter that holds work to one.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

use crate::grammar::{Grammar, Runaway};
use crate::option_names::Setting;
use crate::source::{Cancellation, Naming, Phrase, phrase};

/// What one sentence may cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// Wall time.
    pub time: Option<Duration>,
    /// Steps of the parser.
    pub steps: Option<u64>,
    /// Megabytes of chart.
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

/// Why work on a sentence stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time ran out.
    Time,
    /// The steps ran out.
    Steps,
    /// The chart outgrew its memory.
    Memory,
    /// The work was cancelled.
    Interrupted,
    /// A rule of a feature grammar would not stop building.
    Runaway(Runaway),
}

impl From<Runaway> for Stop {
    fn from(runaway: Runaway) -> Self {
        Self::Runaway(runaway)
    }
}

impl Stop {
    /// What ran out, and the setting that allows more.
    fn limit(self) -> Option<(&'static str, Setting)> {
        match self {
            Self::Time => Some(("time", Setting::Timeout)),
            Self::Steps => Some(("steps", Setting::MaxSteps)),
            Self::Memory => Some(("chart memory", Setting::MaxChartMb)),
            Self::Interrupted | Self::Runaway(_) => None,
        }
    }

    /// What happened, as the end of a sentence.
    pub(crate) fn phrase(self) -> Phrase {
        match (self, self.limit()) {
            (_, Some((what, setting))) => {
                phrase!["ran out of ", what, "; allow more with ", setting]
            }
            (Self::Runaway(runaway), _) => format!("could not be finished, since {runaway}").into(),
            _ => "interrupted".into(),
        }
    }

    /// The same, with the text of any rule that is to blame.
    pub(crate) fn phrase_under(self, grammar: &Grammar) -> Phrase {
        match self {
            Self::Runaway(runaway) => {
                format!("could not be finished, since {}", runaway.describe(grammar)).into()
            }
            _ => self.phrase(),
        }
    }
}

/// The names of the settings behind some stops, each once, in the order met.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct LimitsHit(Vec<String>);

impl LimitsHit {
    pub fn add(&mut self, stop: Stop, naming: Naming) {
        let Some((_, setting)) = stop.limit() else {
            return;
        };
        let name = naming.of(setting);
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
        self.phrase().fmt(f)
    }
}

impl std::error::Error for Stop {}

/// How much work is done between looks at the clock.
const BETWEEN_CHECKS: i64 = 4096;

/// Every loop reports to one. It looks at the clock and the cancellation only now and then, so a
/// report costs a subtraction.
pub(crate) struct Meter {
    pub steps: u64,
    pub max_steps: u64,
    until_check: i64,
    deadline: Option<Instant>,
    max_bytes: usize,
    most_bytes: Cell<usize>,
    cancellation: Cancellation,
}

impl Meter {
    pub fn new(budget: &Budget, cancellation: &Cancellation) -> Self {
        Self {
            cancellation: cancellation.clone(),
            steps: 0,
            max_steps: budget.steps.unwrap_or(u64::MAX),
            until_check: 0,
            deadline: budget
                .time
                .and_then(|time| Instant::now().checked_add(time)),
            max_bytes: budget.memory_mb.saturating_mul(1 << 20),
            most_bytes: Cell::new(0),
        }
    }

    /// Counts steps of a parser.
    #[inline]
    pub fn step(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps > self.max_steps {
            Err(Stop::Steps)
        } else {
            self.work(steps)
        }
    }

    /// Watches the clock over work that is no step of the parser, such as reading the chart.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Stop> {
        self.until_check -= amount as i64;
        if self.until_check < 0 {
            self.check()
        } else {
            Ok(())
        }
    }

    /// Does work whose steps are not the parser's own, and so are not counted.
    pub fn apart_from_steps<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (steps, max_steps) = (self.steps, self.max_steps);
        self.max_steps = u64::MAX;
        let result = work(self);
        (self.steps, self.max_steps) = (steps, max_steps);
        result
    }

    #[inline]
    pub fn memory(&self, bytes: usize) -> Result<(), Stop> {
        self.most_bytes.set(bytes.max(self.most_bytes.get()));
        if bytes > self.max_bytes {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    pub fn most_allowed(&self) -> usize {
        self.max_bytes
    }

    /// The most memory that it has been told of.
    pub fn most_bytes(&self) -> usize {
        self.most_bytes.get()
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.until_check = BETWEEN_CHECKS;
        if self.cancellation.is_cancelled() {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Time),
            _ => Ok(()),
        }
    }
}
