//! Parsing with features.
//!
//! The chart parsers unify as they go, on a [`FeatureChart`]. What they find is then grounded, and
//! counts and trees are read off the ground grammar's chart as off any other. The parsers that have
//! no chart run on the whole grammar spelled out, which must be finite.

mod chart;
mod expanded;
mod filter;
mod grounded;
mod nullable;
mod trace;

pub(crate) use chart::{FeatureChart, Strategy};
pub(super) use expanded::Spelled;
pub(crate) use grounded::Grounded;

use super::algorithms::LeftCorner;
use super::trace::observed;
use super::{Algorithm, Answer, Engine, Event, Request, Viterbi, Watcher};
use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, GroundScope, Input};

/// One of the chart parsers, on a grammar with features.
pub(super) struct Unifying<'g> {
    chart: FeatureChart<'g>,
    is_viterbi: bool,
}

impl<'g> Unifying<'g> {
    pub fn new(grammar: &'g Grammar, algorithm: Algorithm) -> Self {
        let strategy = match algorithm {
            Algorithm::Earley => Strategy::Earley,
            Algorithm::Cky | Algorithm::Viterbi => Strategy::Cky,
            _ => Strategy::LeftCorner,
        };
        Self {
            chart: FeatureChart::new(grammar, strategy),
            is_viterbi: algorithm == Algorithm::Viterbi,
        }
    }
}

impl Engine for Unifying<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        // Viterbi's moves are about scores, and those are on the ground grammar's chart.
        let (unifying, scoring) = if self.is_viterbi {
            (None, watcher)
        } else {
            (watcher, None)
        };
        let constraints = &request.constraints;
        observed!(unifying, observer => self.chart.fill(input, constraints, meter, observer))?;
        let is_traced = scoring.is_some();
        if !is_traced && !self.chart.has_parse() {
            return Ok(Answer::none());
        }
        let wants_more = request.count || request.trees > 0 || request.inside;
        if !is_traced && !wants_more && constraints.is_empty() {
            return Ok(Answer {
                parsed: true,
                ..Answer::default()
            });
        }
        let scope = GroundScope {
            is_whole: is_traced,
            is_described: is_traced,
            is_by_place: self.chart.is_narrowed(),
        };
        let ground = self.chart.ground(scope)?;
        let ground_input = ground.translate(input);
        meter.apart_from_steps(|meter| {
            if self.is_viterbi {
                answer_on(
                    &ground,
                    &mut Viterbi::new(&ground),
                    &ground_input,
                    request,
                    meter,
                    scoring,
                )
            } else {
                answer_on(
                    &ground,
                    &mut LeftCorner::new(&ground),
                    &ground_input,
                    request,
                    meter,
                    None,
                )
            }
        })
    }
}

/// The answer of a ground grammar's engine, with its trees in the names and features of the grammar
/// as written.
fn answer_on(
    ground: &Grammar,
    engine: &mut dyn Engine,
    input: &Input,
    request: &Request,
    meter: &mut Meter,
    watcher: Option<Watcher<'_>>,
) -> Result<Answer, Stop> {
    // Only a tree shows whether the delayed features can be built.
    let delays = ground
        .grounding
        .as_ref()
        .is_some_and(|own| !own.features.delayed.is_empty());
    let own_request = Request {
        trees: request.trees.max(usize::from(delays && request.count)),
        constraints: request.constraints.on(ground),
        ..request.clone()
    };
    let mut answer = match watcher {
        Some(watcher) => {
            let mut within = |event: Event<'_>| watcher(Event::Within(ground, input, &event));
            engine.answer(input, &own_request, meter, Some(&mut within))?
        }
        None => engine.answer(input, &own_request, meter, None)?,
    };
    answer.add_features(ground, input, meter)?;
    answer.trees.truncate(request.trees);
    Ok(answer)
}
