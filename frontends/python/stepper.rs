//! The native stepper, a parser that makes one move at a time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use parsewright_engine::api::{self, RenderOptions, ReportFormat, StepperMove};
use pyo3::prelude::*;

use super::call::WIDTH;
use super::tree::Tree;

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Stepper(Mutex<api::Stepper>);

impl Stepper {
    pub fn new(stepper: api::Stepper) -> Self {
        Self(Mutex::new(stepper))
    }

    fn lock(&self) -> MutexGuard<'_, api::Stepper> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Stepper {
    /// Makes a move and describes it. Returns `None` if the move is not possible.
    fn make(&self, name: &str, rule: Option<usize>) -> Option<String> {
        let requested = match name {
            "step" => StepperMove::Next,
            "expand" => StepperMove::Expand(rule),
            "match" => StepperMove::Match,
            "shift" => StepperMove::Shift,
            "reduce" => StepperMove::Reduce(rule.unwrap_or(0)),
            "undo" => StepperMove::Undo,
            _ => return None,
        };
        Some(self.lock().make(requested)?.to_string())
    }

    /// Returns the state as JSON and as text, the partial trees, and the parses found so far.
    fn state(&self) -> (String, String, Vec<Tree>, Vec<Tree>) {
        let stepper = self.lock();
        let state = stepper.state();
        let render = |format| state.render(format, &RenderOptions::with_width(WIDTH));
        let wrap = |trees: &[api::Tree]| trees.iter().cloned().map(Tree).collect();
        (
            render(ReportFormat::Json),
            render(ReportFormat::Text),
            wrap(state.trees()),
            wrap(stepper.parses()),
        )
    }
}
