//! Parsing with feature grammars.
//!
//! The chart parsers unify during parsing, in a `FeatureChart`. The chart is then converted to a
//! *ground grammar*: a context-free grammar with one category for each feature structure that was
//! found. Counts and trees come from parsing the sentence again with the ground grammar. The
//! parsers that have no chart run on an expansion of the whole feature grammar, which must be
//! finite.

mod chart;
mod expanded;
mod filter;
mod grounded;
mod nullable;
mod trace;

pub(crate) use chart::{FeatureChart, Strategy};
pub(super) use expanded::ExpandedGrammarEngine;
pub(crate) use grounded::GroundForest;

use super::algorithms::LeftCorner;
use super::trace::observed;
use super::{Algorithm, Answer, Engine, Request, TraceEvent, Viterbi, Watcher};
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, GroundScope, Input};

/// The engine that runs a chart parser on a grammar with features.
pub(super) struct UnificationEngine<'g> {
    chart: FeatureChart<'g>,
    is_viterbi: bool,
}

impl<'g> UnificationEngine<'g> {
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

impl Engine for UnificationEngine<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        // A Viterbi trace shows scores, which exist only in the ground grammar's chart. Every other
        // trace shows the unification pass.
        let (unification_watcher, viterbi_watcher) = if self.is_viterbi {
            (None, watcher)
        } else {
            (watcher, None)
        };
        let constraints = &request.constraints;
        observed!(unification_watcher, observer => self.chart.fill(input, constraints, budget, observer))?;
        let is_traced = viterbi_watcher.is_some();
        if !is_traced && !self.chart.has_parse() {
            return Ok(Answer::no_parse());
        }
        let needs_forest = request.needs_count || request.max_trees > 0 || request.needs_inside;
        if !is_traced && !needs_forest && constraints.is_empty() {
            return Ok(Answer {
                parsed: true,
                ..Answer::default()
            });
        }
        let scope = GroundScope {
            includes_all_constituents: is_traced,
            names_show_features: is_traced,
            is_per_span: self.chart.has_feature_constraints(),
        };
        let ground = self.chart.ground(scope)?;
        let ground_input = ground.translate(input);
        // The second parse only rebuilds what the unification pass found, so its steps do not count
        // towards the step limit.
        budget.without_counting_steps(|budget| {
            if self.is_viterbi {
                answer_with_ground_grammar(
                    &ground,
                    &mut Viterbi::new(&ground),
                    &ground_input,
                    request,
                    budget,
                    viterbi_watcher,
                )
            } else {
                answer_with_ground_grammar(
                    &ground,
                    &mut LeftCorner::new(&ground),
                    &ground_input,
                    request,
                    budget,
                    None,
                )
            }
        })
    }
}

/// Runs an engine on a ground grammar, and converts the trees of its answer to the category names
/// and features of the original grammar.
fn answer_with_ground_grammar(
    ground: &Grammar,
    engine: &mut dyn Engine,
    input: &Input,
    request: &Request,
    budget: &mut BudgetTracker,
    watcher: Option<Watcher<'_>>,
) -> Result<Answer, Stop> {
    // Delayed features, such as semantics, cannot affect parsing and are computed only for trees.
    // Building one tree is the only way to detect that they exceed the size limits, so one tree is
    // built even if only a count was requested.
    let has_delayed_features = ground
        .grounding
        .as_ref()
        .is_some_and(|grounding| !grounding.features.delayed.is_empty());
    let ground_request = Request {
        max_trees: request
            .max_trees
            .max(usize::from(has_delayed_features && request.needs_count)),
        constraints: request.constraints.resolve_for(ground),
        ..request.clone()
    };
    let mut answer = match watcher {
        Some(watcher) => {
            let mut forwarding_watcher =
                |event: TraceEvent<'_>| watcher(TraceEvent::InGroundGrammar(ground, input, &event));
            engine.answer(
                input,
                &ground_request,
                budget,
                Some(&mut forwarding_watcher),
            )?
        }
        None => engine.answer(input, &ground_request, budget, None)?,
    };
    answer.add_features(ground, input, budget)?;
    answer.trees.truncate(request.max_trees);
    Ok(answer)
}
