//! The errors for a sentence that exceeds the length limit or the budget.

use crate::eval::length_limit_message;
use crate::forest::Stop;
use crate::grammar::Input;
use crate::project::Workbench;
use crate::source::{Diagnostic, Error, Result, message};

/// Converts the reason why parsing stopped into an error, for an operation that has no partial
/// result.
pub(crate) fn over_budget_error(stop: Stop) -> Error {
    Diagnostic::error("over-budget", message!["the sentence ", stop.message()]).into()
}

impl Workbench {
    /// Returns the same error as [`over_budget_error`], and also quotes the rule that caused
    /// parsing to stop, if there is such a rule.
    pub(in crate::project) fn stop_error(&self, stop: Stop) -> Error {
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
