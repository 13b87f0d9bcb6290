//! One run of one parser.

use std::sync::Arc;
use std::time::Instant;

use crate::eval::{ParserRun, Status};
use crate::forest::{Budget, Meter, Stop};
use crate::grammar::Input;
use crate::parse::{Answer, Engine, Request};
use crate::source::{Host, Naming};

pub(in crate::eval) struct Trial {
    pub answer: Result<Answer, Stop>,
    pub seconds: f64,
    /// Someone else's parser tells neither of these.
    pub steps: Option<u64>,
    pub chart_bytes: Option<usize>,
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
            steps: Some(meter.steps),
            chart_bytes: Some(meter.most_bytes()),
        }
    }

    pub fn report(&self, parser: Arc<str>, naming: Naming) -> ParserRun {
        let run = ParserRun {
            parser,
            seconds: Some(self.seconds),
            steps: self.steps,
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
                steps: self.steps.filter(|_| *stop != Stop::Time),
                ..run
            },
        }
    }
}
