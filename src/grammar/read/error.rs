//! An error in a grammar's text, with a record of whether the error may have caused rules to be
//! lost. If rules were lost, the lint for unreachable categories is skipped, because its warnings
//! could be false.

use crate::source::{Diagnostic, Fix};

#[derive(Clone)]
pub(in crate::grammar) struct GrammarError {
    pub diagnostic: Diagnostic,
    pub scope: ErrorScope,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::grammar) enum ErrorScope {
    /// The rest of the grammar can be checked as usual.
    Local,
    /// Some text could not be read, so rules may be missing.
    LosesRules,
}

impl GrammarError {
    pub fn local(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            scope: ErrorScope::Local,
        }
    }

    pub fn loses_rules(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            scope: ErrorScope::LosesRules,
        }
    }

    pub fn fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.diagnostic = self.diagnostic.fix(fix);
        self
    }

    /// Creates a syntax error, which is assumed to lose rules.
    pub fn syntax(message: &str, help: &str) -> Self {
        Self::loses_rules(Diagnostic::error("syntax", message).help(help))
    }
}
