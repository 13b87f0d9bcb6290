//! A parser that makes one move at a time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

use super::call::WIDTH;
use super::tree::Tree;
use crate::project::{Move, Stepping};
use crate::report;
use crate::report::parsing::step::{StepperSnapshot, describe_step};
use crate::source::OptionNames;

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Stepper(Mutex<Stepping>);

impl Stepper {
    pub fn new(stepping: Stepping) -> Self {
        Self(Mutex::new(stepping))
    }

    fn stepping(&self) -> MutexGuard<'_, Stepping> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stepper {
    /// The move in words, or `None` if it cannot be made.
    fn make(&self, name: &str, rule: Option<usize>) -> Option<String> {
        let wanted = match name {
            "step" => Move::Next,
            "expand" => Move::Expand(rule),
            "match" => Move::Match,
            "shift" => Move::Shift,
            "reduce" => Move::Reduce(rule.unwrap_or(0)),
            "undo" => Move::Undo,
            _ => return None,
        };
        self.stepping().make(wanted).as_ref().map(describe_step)
    }

    /// Where it stands as JSON and as text; its trees; and the parses that it has found.
    fn state(&self) -> (String, String, Vec<Tree>, Vec<Tree>) {
        let state = StepperSnapshot::new(&self.stepping(), "");
        let text = report::parsing::step::text(&state, false, WIDTH, OptionNames::default());
        let json = report::json_line(&state);
        let [trees, parses] =
            [state.trees, state.parses].map(|own| own.into_iter().map(Tree).collect());
        (json, text, trees, parses)
    }
}
