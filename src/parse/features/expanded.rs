//! A parser with no chart, on a feature grammar that is spelled out.

use super::answer_on;
use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::{Answer, Engine, Request, Watcher};

pub(in crate::parse) struct Spelled<'g> {
    pub ground: &'g Grammar,
    pub engine: Box<dyn Engine + 'g>,
}

impl Engine for Spelled<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let input = self.ground.translate(input);
        answer_on(
            self.ground,
            &mut *self.engine,
            &input,
            request,
            meter,
            watcher,
        )
    }
}
