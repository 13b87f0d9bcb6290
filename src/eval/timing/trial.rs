//! Defines a trial, which is a single timed run of one parser on one sentence. A trial also counts
//! steps, which are a parser's machine-independent units of work.

use std::sync::Arc;
use std::time::Instant;

use crate::eval::{ParseStatus, ParserRun};
use crate::forest::{Budget, BudgetTracker, Stop};
use crate::grammar::Input;
use crate::parse::{Answer, Engine, Request};
use crate::source::{Host, OptionNames};

pub(in crate::eval) struct Trial {
    pub answer: Result<Answer, Stop>,
    pub seconds: f64,
    /// The number of parser steps. `None` for an external parser.
    pub steps: Option<u64>,
    /// The peak size of the chart or stack. `None` for an external parser.
    pub chart_bytes: Option<usize>,
}

impl Trial {
    /// Parses `input` with `engine`, and measures the time, steps and memory.
    pub fn run(
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
        budget: &Budget,
        host: &Host,
    ) -> Self {
        let (mut budget, started) = (
            BudgetTracker::new(budget, &host.cancellation),
            Instant::now(),
        );
        let answer = engine.answer(input, request, &mut budget, None);
        Self {
            answer,
            seconds: started.elapsed().as_secs_f64(),
            steps: Some(budget.steps),
            chart_bytes: Some(budget.peak_bytes()),
        }
    }

    /// Converts the trial for a report. The steps are omitted after the time limit was hit, because
    /// they would not be reproducible.
    pub fn to_parser_run(&self, parser: Arc<str>, option_names: OptionNames) -> ParserRun {
        let run = ParserRun {
            parser,
            seconds: Some(self.seconds),
            steps: self.steps,
            ..ParserRun::default()
        };
        match &self.answer {
            Ok(answer) => ParserRun {
                status: ParseStatus::from_parsed(answer.parsed),
                parses: answer
                    .parse_count
                    .as_ref()
                    .map(|parse_count| parse_count.count.clone()),
                ..run
            },
            Err(stop) => ParserRun {
                status: (*stop).into(),
                reason: Some(option_names.render(&stop.message())),
                steps: self.steps.filter(|_| *stop != Stop::Time),
                ..run
            },
        }
    }
}
