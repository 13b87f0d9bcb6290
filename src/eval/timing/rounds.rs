//! The timed rounds. In each, every sentence goes to the parsers in turn, in a new order, so that a
//! change in the machine's speed falls on all of them alike.

use std::time::{Duration, Instant};

use super::{Entrant, Estimate, Finds, Job, Timing};
use crate::eval::{Outcome, ParserRun, Settings};
use crate::source::Size;

const MOST_ROUNDS: usize = 200;
/// This many rounds let an interval leave out a disturbed one at each end. They may take up to
/// `PATIENCE` times the budget.
const LEAST_ROUNDS: usize = 11;
const PATIENCE: u32 = 10;
/// A parser that is this many times slower than the quickest has a budget apart, so as not to use up
/// that of those which are hard to tell apart.
const FAR_BEHIND: u32 = 10;
/// No time is less, so that any two have a ratio.
const SHORTEST: f64 = 1e-9;

/// Times the runs that finished in the first pass, and replaces their times by the medians.
pub(in crate::eval) fn time_in_rounds(
    entrants: &mut [Entrant<'_>],
    jobs: &[Job],
    outcomes: &mut [Outcome],
    timing: &Timing,
    settings: &Settings,
) {
    let mut rounds = Rounds {
        spent: vec![Duration::ZERO; entrants.len()],
        shuffler: fastrand::Rng::with_seed(0),
        entrants,
        jobs,
        outcomes,
        timing,
        settings,
    };
    loop {
        let running = rounds.still_running();
        if running.is_empty() || !rounds.run_one(running) {
            break;
        }
    }
    for (nth, entrant) in entrants.iter_mut().enumerate() {
        for (at, job) in jobs.iter().enumerate() {
            let times = entrant.rounds.iter().map(|round| round[at]);
            entrant.preparation += settle(&mut outcomes[job.outcome].runs[nth], times.collect());
        }
    }
}

/// Gives a run its times. Returns how much longer its first was, in which it filled its tables.
fn settle(run: &mut ParserRun, times: Vec<f64>) -> f64 {
    let fastest = times.iter().copied().fold(f64::MAX, f64::min);
    let slowest = times.iter().copied().fold(0.0, f64::max);
    let is_repeated = times.len() > 1;
    let (Some(first), Some(time), true) = (run.seconds, Estimate::median(times), run.is_finished())
    else {
        return 0.0;
    };
    run.seconds = Some(time.value);
    run.interval = is_repeated.then_some([time.low, time.high]);
    run.spread = is_repeated.then_some(slowest - fastest);
    (first - time.high).max(0.0)
}

struct Rounds<'a, 'g> {
    entrants: &'a mut [Entrant<'g>],
    jobs: &'a [Job],
    outcomes: &'a [Outcome],
    timing: &'a Timing,
    settings: &'a Settings,
    /// By entrant.
    spent: Vec<Duration>,
    shuffler: fastrand::Rng,
}

impl Rounds<'_, '_> {
    fn still_running(&self) -> Vec<usize> {
        let can_run = |&nth: &usize| {
            let has_finished = |job: &Job| self.outcomes[job.outcome].runs[nth].is_finished();
            self.entrants[nth].ended.is_none() && self.jobs.iter().any(has_finished)
        };
        let rounds = |nth: usize| self.entrants[nth].rounds.len();
        let mut running: Vec<usize> = (0..self.entrants.len()).filter(can_run).collect();
        let done = running.iter().map(|&nth| rounds(nth)).max().unwrap_or(0);
        running.retain(|&nth| rounds(nth) == done);
        if let Some(repeat) = self.timing.repeat {
            return if done < repeat { running } else { Vec::new() };
        }
        if done == 0 {
            return running;
        }

        let can_win = |&&nth: &&usize| {
            self.entrants[nth].finds == Finds::All && self.entrants[nth].timeouts == 0
        };
        let quickest = running
            .iter()
            .filter(can_win)
            .map(|&nth| self.spent[nth])
            .min();
        let is_close =
            |nth: usize| quickest.is_none_or(|quickest| self.spent[nth] <= quickest * FAR_BEHIND);
        let together: Duration = running
            .iter()
            .filter(|&&nth| is_close(nth))
            .map(|&nth| self.spent[nth])
            .sum();
        let budget = self.timing.time_budget;
        let goes_on = if done < LEAST_ROUNDS {
            together < budget.saturating_mul(PATIENCE)
        } else {
            done < MOST_ROUNDS && together < budget
        };
        running.retain(|&nth| goes_on && (is_close(nth) || self.spent[nth] < budget));
        running
    }

    /// False if it was interrupted. Only whole rounds are kept.
    fn run_one(&mut self, mut running: Vec<usize>) -> bool {
        let Settings { budget, host, .. } = self.settings;
        let mut times = vec![Vec::new(); self.entrants.len()];
        host.progress
            .begin("timing", Size::Sentences(self.jobs.len() as u64));
        for job in self.jobs {
            self.shuffler.shuffle(&mut running);
            for &nth in &running {
                let (entrant, first) = (
                    &mut self.entrants[nth],
                    &self.outcomes[job.outcome].runs[nth],
                );
                if !first.is_finished() {
                    times[nth].push(0.0);
                    continue;
                }
                let began = Instant::now();
                let trial = entrant.run(job, self.timing, budget, host);
                self.spent[nth] += began.elapsed();
                if host.cancellation.is_cancelled() {
                    return false;
                }
                let Some(trial) = trial else {
                    continue;
                };
                times[nth].push(trial.seconds.max(SHORTEST));
                if let (None, Ok(answer)) = (entrant.algorithm, &trial.answer)
                    && answer.tally.as_ref().map(|tally| &tally.count) != first.parses.as_ref()
                {
                    entrant.end(format!("changed its answer on {}", job.place));
                }
            }
            host.progress.advance(1);
        }
        for nth in running {
            if self.entrants[nth].ended.is_none() {
                self.entrants[nth]
                    .rounds
                    .push(std::mem::take(&mut times[nth]));
            }
        }
        true
    }
}
