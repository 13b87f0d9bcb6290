//! A parser that takes part in a comparison: ours or someone else's.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;

use super::external::{Failure, Program};
use super::{Timing, Trial};
use crate::eval::{ParserRun, Status};
use crate::forest::{Budget, LimitsHit, Stop, Tally};
use crate::grammar::Input;
use crate::parse::{Algorithm, Answer, Engine, Prepared, Request};
use crate::source::{Host, Naming};

/// How much a parser finds, and so what its time is the time for.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Finds {
    /// Every parse, which it counts.
    All,
    /// One parse, whenever there is one.
    One,
    AtMostOne,
}

/// A sentence that the parsers were given.
pub(in crate::eval) struct Job {
    /// Its place among the outcomes.
    pub outcome: usize,
    pub input: Input,
    pub place: String,
    pub exact: bool,
}

enum Runner<'g> {
    Own(Algorithm, Box<dyn Engine + 'g>),
    /// Its command. It is started for its first sentence, so that its loading overlaps no timing.
    External(String, Option<Program>),
    /// It cannot take the grammar, or has been ended.
    None,
}

pub(in crate::eval) struct Entrant<'g> {
    pub name: Arc<str>,
    pub finds: Finds,
    /// `None` for someone else's.
    pub algorithm: Option<Algorithm>,
    runner: Runner<'g>,
    /// Why it cannot take the grammar.
    pub unsupported: Option<String>,
    /// What it did to be ended.
    pub ended: Option<String>,
    /// Whether it has claimed to take longer than the time that passed.
    pub overstates_time: bool,
    /// Whether it runs on a feature grammar that is spelled out.
    pub spells_out: bool,
    /// The time spent on the grammar, which is in no sentence's time.
    pub preparation: f64,
    /// By round, its time for each job. That is 0 for a job that it does not finish.
    pub rounds: Vec<Vec<f64>>,
    pub timeouts: usize,
    shortest_timeout: usize,
    /// The length from which sentences are no longer tried.
    pub given_up_from: Option<usize>,
    pub limits_hit: LimitsHit,
    last_stop: Stop,
}

impl<'g> Entrant<'g> {
    /// Ours and then the others, each with a name of its own.
    pub fn all(prepared: &Prepared<'g>, timing: &Timing, naming: Naming) -> Vec<Self> {
        let mut entrants: Vec<Self> = Vec::new();
        // A feature grammar is spelled out once, but each parser that needs that is charged for it.
        let spells_out =
            |algorithm: Algorithm| prepared.grammar.has_features() && !algorithm.unifies();
        let began = Instant::now();
        if timing.parsers.iter().copied().any(spells_out) {
            _ = prepared.grammar.context_free();
        }
        let spelling = began.elapsed().as_secs_f64();
        for &algorithm in &timing.parsers {
            let mut entrant = Self::own(prepared, algorithm, naming);
            if spells_out(algorithm) {
                entrant.spells_out = true;
                entrant.preparation += spelling;
            }
            entrants.push(entrant);
        }
        for external in &timing.externals {
            let runner = Runner::External(external.command.clone(), None);
            entrants.push(Self::new(&external.name, runner));
        }
        for nth in 1..entrants.len() {
            let (name, mut number) = (Arc::clone(&entrants[nth].name), 1);
            while entrants[..nth]
                .iter()
                .any(|other| other.name == entrants[nth].name)
            {
                number += 1;
                entrants[nth].name = format!("{name}-{number}").into();
            }
        }
        entrants
    }

    fn new(name: &str, runner: Runner<'g>) -> Self {
        Self {
            name: name.into(),
            finds: Finds::All,
            algorithm: None,
            runner,
            unsupported: None,
            ended: None,
            overstates_time: false,
            spells_out: false,
            preparation: 0.0,
            rounds: Vec::new(),
            timeouts: 0,
            shortest_timeout: usize::MAX,
            given_up_from: None,
            limits_hit: LimitsHit::default(),
            last_stop: Stop::Time,
        }
    }

    fn own(prepared: &Prepared<'g>, algorithm: Algorithm, naming: Naming) -> Self {
        let mut entrant = Self::new(&algorithm.to_string(), Runner::None);
        entrant.algorithm = Some(algorithm);
        if !algorithm.is_complete() {
            entrant.finds = Finds::AtMostOne;
        } else if !algorithm.counts_parses() {
            entrant.finds = Finds::One;
        }
        let began = Instant::now();
        match prepared.engine(algorithm) {
            Ok(engine) => entrant.runner = Runner::Own(algorithm, engine),
            Err(refusal) => {
                let refusal = refusal.worded(naming);
                let help = refusal.suggestion().unwrap_or_default();
                entrant.unsupported = Some(format!("{}; {help}", refusal.message()));
            }
        }
        entrant.preparation = began.elapsed().as_secs_f64();
        entrant
    }

    fn not_run(&self, status: Status, reason: String) -> ParserRun {
        ParserRun {
            parser: Arc::clone(&self.name),
            status,
            reason: Some(reason),
            ..ParserRun::default()
        }
    }

    /// The run to report if the parser cannot take the grammar.
    pub fn refusal(&self) -> Option<ParserRun> {
        Some(self.not_run(Status::Unsupported, self.unsupported.clone()?))
    }

    /// Its first run on a sentence. Gives no answer if it has none to give.
    pub fn first_run(
        &mut self,
        job: &Job,
        timing: &Timing,
        budget: &Budget,
        host: &Host,
    ) -> (ParserRun, Option<Result<Answer, Stop>>) {
        let input = &job.input;
        if let Some(refusal) = self.refusal() {
            return (refusal, None);
        }
        if self.ended.is_some() {
            let reason = "it had been ended".to_owned();
            return (self.not_run(Status::NotTried, reason), None);
        }
        if (1..=self.timeouts).contains(&timing.give_up_after)
            && input.len() >= self.shortest_timeout
        {
            self.given_up_from = Some(self.shortest_timeout);
            let reason = format!("given up on after {} timeouts", self.timeouts);
            let run = ParserRun {
                given_up: true,
                ..self.not_run(Status::NotTried, reason)
            };
            return (run, Some(Err(self.last_stop)));
        }
        let Some(trial) = self.run(job, timing, budget, host) else {
            let reason = self.ended.clone().unwrap_or_default();
            return (self.not_run(Status::Failed, reason), None);
        };
        let run = ParserRun {
            may_miss: self.finds == Finds::AtMostOne,
            chart_bytes: trial.chart_bytes,
            ..trial.report(Arc::clone(&self.name), host.naming)
        };
        if let Err(stop) = trial.answer {
            self.limits_hit.add(stop, host.naming);
            self.last_stop = stop;
            self.timeouts += 1;
            self.shortest_timeout = self.shortest_timeout.min(input.len());
        }
        (run, Some(trial.answer))
    }

    /// A parser that counts is asked for the count alone, and any other for its tree. `None` if
    /// someone else's has broken down.
    pub(super) fn run(
        &mut self,
        job: &Job,
        timing: &Timing,
        budget: &Budget,
        host: &Host,
    ) -> Option<Trial> {
        let Runner::Own(algorithm, engine) = &mut self.runner else {
            return self.ask(job, budget, host);
        };
        let mut budget = *budget;
        if algorithm.backtracks() && timing.backtracking_steps.is_some() {
            budget.steps = timing.backtracking_steps;
        }
        let request = Request {
            count: true,
            exact: job.exact,
            trees: usize::from(!algorithm.counts_parses()),
            ..Request::default()
        };
        // Clearing away the last sentence is no part of this one's time.
        let briefly = Budget {
            steps: Some(100),
            ..budget
        };
        Trial::new(
            &mut **engine,
            &Input::default(),
            &Request::default(),
            &briefly,
            host,
        );
        Some(Trial::new(
            &mut **engine,
            &job.input,
            &request,
            &budget,
            host,
        ))
    }

    fn ask(&mut self, job: &Job, budget: &Budget, host: &Host) -> Option<Trial> {
        let Job { input, place, .. } = job;
        let Runner::External(command, program) = &mut self.runner else {
            return None;
        };
        let began = Instant::now();
        let is_first = program.is_none();
        let program = match program {
            Some(program) => program,
            None => match Program::start(command) {
                Ok(started) => program.insert(started),
                Err(error) => {
                    self.end(format!("could not be started: {error}"));
                    return None;
                }
            },
        };
        let words: Vec<&str> = input
            .tokens
            .iter()
            .map(|token| token.parsed_text())
            .collect();
        let reply = program.ask(&words.join(" "), budget.time, &host.cancellation);
        let mut seconds = began.elapsed().as_secs_f64();
        let answer = match reply {
            Ok(reply) => {
                if is_first {
                    self.preparation += (seconds - reply.seconds).max(0.0);
                }
                if reply.count.is_none() {
                    self.finds = Finds::One;
                }
                self.overstates_time |= reply.seconds > 2.0 * seconds + 0.001;
                seconds = reply.seconds;
                Ok(Answer {
                    parsed: reply.count.as_ref().is_none_or(|count| !count.is_zero()),
                    tally: reply.count.map(|count| Tally {
                        count,
                        cyclic: false,
                    }),
                    ..Answer::default()
                })
            }
            Err(Failure::Interrupted) => Err(Stop::Interrupted),
            Err(Failure::Hung) => {
                let hint = if is_first {
                    " (does it flush its output after each line?)"
                } else {
                    ""
                };
                self.end(format!("gave no answer in {seconds:.1} s on {place}{hint}"));
                Err(Stop::Time)
            }
            Err(Failure::Broke(cause)) => {
                self.end(format!("{cause}, on {place}"));
                return None;
            }
        };
        Some(Trial {
            answer,
            seconds,
            steps: None,
            chart_bytes: None,
        })
    }

    pub(super) fn end(&mut self, cause: String) {
        self.runner = Runner::None;
        self.ended = Some(cause);
    }
}
