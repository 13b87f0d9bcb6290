//! Budgets of time, steps and memory, and the meter that holds work to one.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Stops every meter in the process, as Ctrl-C should.
pub(crate) fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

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
        Self { time: Some(Duration::from_secs(60)), steps: None, memory_mb: 2048 }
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
    /// The user interrupted the program.
    Interrupted,
}

impl Stop {
    /// The flag that allows more.
    pub(crate) fn flag(self) -> Option<&'static str> {
        match self {
            Self::Time => Some("--timeout"),
            Self::Steps => Some("--max-steps"),
            Self::Memory => Some("--max-chart-mb"),
            Self::Interrupted => None,
        }
    }
}

/// The flags behind some stops, each once, in the order met.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct LimitsHit(Vec<&'static str>);

impl LimitsHit {
    pub fn add(&mut self, stop: Stop) {
        if let Some(flag) = stop.flag()
            && !self.0.contains(&flag)
        {
            self.0.push(flag);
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
        f.write_str(match self {
            Self::Time => "ran out of time; allow more with --timeout",
            Self::Steps => "ran out of steps; allow more with --max-steps",
            Self::Memory => "ran out of chart memory; allow more with --max-chart-mb",
            Self::Interrupted => "interrupted",
        })
    }
}

impl std::error::Error for Stop {}

/// How much work is done between looks at the clock.
const BETWEEN_CHECKS: i64 = 4096;

pub(crate) struct Meter {
    pub steps: u64,
    pub max_steps: u64,
    until_check: i64,
    deadline: Option<Instant>,
    max_bytes: usize,
}

impl Meter {
    pub fn new(budget: &Budget) -> Self {
        Self {
            steps: 0,
            max_steps: budget.steps.unwrap_or(u64::MAX),
            until_check: 0,
            deadline: budget.time.and_then(|time| Instant::now().checked_add(time)),
            max_bytes: budget.memory_mb.saturating_mul(1 << 20),
        }
    }

    /// Counts steps of a parser.
    #[inline]
    pub fn step(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps > self.max_steps { Err(Stop::Steps) } else { self.work(steps) }
    }

    /// Watches the clock over work that is no step of the parser, such as reading the chart.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Stop> {
        self.until_check -= amount as i64;
        if self.until_check < 0 { self.check() } else { Ok(()) }
    }

    #[inline]
    pub fn memory(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.max_bytes { Err(Stop::Memory) } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.until_check = BETWEEN_CHECKS;
        if interrupted() {
            return Err(Stop::Interrupted);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Stop::Time) } else { Ok(()) }
    }
}
