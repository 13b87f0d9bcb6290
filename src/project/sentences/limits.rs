//! The errors for a sentence that exceeds the length limit or the budget.

use crate::eval::length_limit_message;
use crate::forest::Stop;
use crate::grammar::Input;
use crate::project::Workbench;
use crate::source::{Diagnostic, Error, Result, message};

/// For an operation that has nothing to say unless it finishes.
pub(crate) fn over_budget(stop: Stop) -> Error {
    Diagnostic::error("over-budget", message!["the sentence ", stop.message()]).into()
}

impl Workbench {
    /// As [`over_budget`], with the text of any rule that is to blame.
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
