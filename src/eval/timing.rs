//! Timing parsers against each other. docs/parsers.md gives the method.

use std::time::{Duration, Instant};

use super::{ParserRun, Status};
use crate::forest::{Budget, LimitsHit, Meter, Stop};
use crate::grammar::Input;
use crate::parse::{Algorithm, Answer, Engine, Prepared, Request};
use crate::source::{Diagnostic, Host, Naming};

/// A first run shorter than this only warms the caches. A longer one gains nothing from them, and
/// is kept.
const WARM_UP_BELOW: f64 = 0.02;

/// Which parsers to time, and how.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub parsers: Vec<Algorithm>,
    pub repeat: usize,
    /// After this many timeouts a parser only gets sentences shorter than any that it timed out on.
    /// 0 is never.
    pub give_up_after: usize,
    /// The steps that a backtracking parser gets, when the user has set no budget.
    pub backtracking_steps: Option<u64>,
}

impl Timing {
    pub const BACKTRACKING_STEPS: u64 = 5_000_000;
    pub const TIME: Duration = Duration::from_secs(10);
}

/// One run of one parser.
pub(super) struct Trial {
    pub answer: Result<Answer, Stop>,
    seconds: f64,
    steps: u64,
}

impl Trial {
    pub fn new(
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
        budget: &Budget,
        host: &Host,
    ) -> Self {
        let (mut meter, began) = (Meter::new(budget, &host.cancellation), Instant::now());
        let answer = engine.answer(input, request, &mut meter, None);
        Self {
            answer,
            seconds: began.elapsed().as_secs_f64(),
            steps: meter.steps,
        }
    }

    pub fn report(&self, parser: Algorithm, naming: Naming) -> ParserRun {
        let run = ParserRun {
            parser,
            seconds: Some(self.seconds),
            steps: Some(self.steps),
            ..ParserRun::default()
        };
        match &self.answer {
            Ok(answer) => ParserRun {
                status: Status::of(answer.parsed),
                parses: answer.tally.as_ref().map(|tally| tally.count.clone()),
                ..run
            },
            Err(stop) => ParserRun {
                status: (*stop).into(),
                reason: Some(naming.word(&stop.phrase())),
                steps: (*stop != Stop::Time).then_some(self.steps),
                ..run
            },
        }
    }
}

/// A parser whose runs are timed.
pub(crate) struct TimedParser<'g> {
    pub parser: Algorithm,
    pub engine: Result<Box<dyn Engine + 'g>, Diagnostic>,
    /// The time spent on the grammar, which is in no sentence's time.
    pub preparation: f64,
    timeouts: usize,
    shortest_timeout: usize,
    /// The length from which sentences are no longer tried.
    pub given_up_from: Option<usize>,
    pub limits_hit: LimitsHit,
    last_stop: Stop,
}

impl<'g> TimedParser<'g> {
    pub(super) fn new(prepared: &Prepared<'g>, parser: Algorithm) -> Self {
        let began = Instant::now();
        let engine = prepared.engine(parser);
        Self {
            parser,
            engine,
            preparation: began.elapsed().as_secs_f64(),
            timeouts: 0,
            shortest_timeout: usize::MAX,
            given_up_from: None,
            limits_hit: LimitsHit::default(),
            last_stop: Stop::Time,
        }
    }

    /// The run to report if the parser cannot take the grammar.
    pub(super) fn refusal(&self) -> Option<ParserRun> {
        let reason = Some(self.engine.as_ref().err()?.message().to_owned());
        Some(ParserRun {
            parser: self.parser,
            status: Status::Unsupported,
            reason,
            ..ParserRun::default()
        })
    }

    /// Gives no answer if the parser cannot take the grammar.
    pub(super) fn run(
        &mut self,
        input: &Input,
        request: &Request,
        timing: &Timing,
        budget: &Budget,
        host: &Host,
    ) -> (ParserRun, Option<Result<Answer, Stop>>) {
        let parser = self.parser;
        let Ok(engine) = &mut self.engine else {
            return (self.refusal().unwrap_or_default(), None);
        };
        if timing.give_up_after > 0
            && self.timeouts >= timing.give_up_after
            && input.len() >= self.shortest_timeout
        {
            self.given_up_from = Some(self.shortest_timeout);
            let reason = Some(format!("given up on after {} timeouts", self.timeouts));
            return (
                ParserRun {
                    parser,
                    status: Status::Timeout,
                    given_up: true,
                    reason,
                    ..ParserRun::default()
                },
                Some(Err(self.last_stop)),
            );
        }
        let mut budget = *budget;
        if parser.backtracks() && timing.backtracking_steps.is_some() {
            budget.steps = timing.backtracking_steps;
        }
        let first = Trial::new(&mut **engine, input, request, &budget, host);
        let mut run = first.report(parser, host.naming);
        if first.answer.is_ok() {
            let mut times = Vec::new();
            if first.seconds >= WARM_UP_BELOW {
                times.push(first.seconds);
            }
            while times.len() < timing.repeat.max(1) {
                times.push(Trial::new(&mut **engine, input, request, &budget, host).seconds);
            }
            times.sort_by(f64::total_cmp);
            run.seconds = Some(f64::midpoint(
                times[(times.len() - 1) / 2],
                times[times.len() / 2],
            ));
            run.spread = (times.len() > 1).then(|| times[times.len() - 1] - times[0]);
        } else if let Err(stop) = first.answer {
            self.limits_hit.add(stop, host.naming);
            self.last_stop = stop;
            self.timeouts += 1;
            self.shortest_timeout = self.shortest_timeout.min(input.len());
        }
        (run, Some(first.answer))
    }
}

/// How the runs on one sentence contradict each other, if they do. An incomplete parser may miss a
/// parse, but not invent one.
pub(super) fn disagreement(runs: &[ParserRun]) -> Option<String> {
    let claims: Vec<&ParserRun> = runs
        .iter()
        .filter(|run| {
            run.status == Status::Parsed
                || (run.status == Status::NoParse && run.parser.is_complete())
        })
        .collect();
    let differ = |a: &ParserRun, b: &ParserRun| {
        a.status != b.status
            || a.parses
                .as_ref()
                .zip(b.parses.as_ref())
                .is_some_and(|(a, b)| a.compare(b).is_ne())
    };
    if !claims.iter().any(|a| claims.iter().any(|b| differ(a, b))) {
        return None;
    }
    let claim = |run: &&ParserRun| match &run.parses {
        Some(count) => format!("{} {count}", run.parser),
        None => format!("{} {}", run.parser, run.status),
    };
    Some(claims.iter().map(claim).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(parser: Algorithm, status: Status, parses: Option<u64>) -> ParserRun {
        ParserRun {
            parser,
            status,
            parses: parses.map(Into::into),
            ..ParserRun::default()
        }
    }

    #[test]
    fn only_contradictions_are_disagreements() {
        let earley = run(Algorithm::Earley, Status::Parsed, Some(2));
        let harmless = [
            earley.clone(),
            run(Algorithm::ShiftReduce, Status::NoParse, None),
            run(Algorithm::Viterbi, Status::Parsed, None),
            run(Algorithm::RecursiveDescent, Status::Timeout, None),
        ];
        assert_eq!(disagreement(&harmless), None);
        let counts = [earley.clone(), run(Algorithm::Cky, Status::Parsed, Some(3))];
        assert_eq!(disagreement(&counts).as_deref(), Some("earley 2, cky 3"));
        assert!(
            disagreement(&[earley, run(Algorithm::Viterbi, Status::NoParse, Some(0))]).is_some()
        );
        let invented = [
            run(Algorithm::Cky, Status::NoParse, Some(0)),
            run(Algorithm::ShiftReduce, Status::Parsed, None),
        ];
        assert!(disagreement(&invented).is_some());
    }
}
