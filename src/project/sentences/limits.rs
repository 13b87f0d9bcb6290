//! The errors for a sentence that exceeds the length limit or the budget.

use crate::eval::length_limit_message;
use crate::forest::Stop;
use crate::grammar::Input;
use crate::project::Workbench;
use crate::source::{Diagnostic, Error, Result, message};

/// Converts a stop into an error, for an operation that has no partial result.
pub(crate) fn over_budget(stop: Stop) -> Error {
    Diagnostic::error("over-budget", message!["the sentence ", stop.message()]).into()
}

impl Workbench {
    /// Converts a stop like [`over_budget`], and quotes the rule that caused the stop, if any.
    pub(in crate::project) fn stopped(&self, stop: Stop) -> Error {
        let message = message!["the sentence ", stop.message_with_rule(&self.grammar)];
        Diagnostic::error("over-budget", message).into()
    }

    pub(super) fn check_length(&self, input: &Input) -> Result<()> {
        match length_limit_message(input.len(), self.options().max_length) {
            Some(reason) => Err(Diagnostic::error("over-budget", reason).into()),
            None => Ok(()),
        }
    }
}
