//! An error in a grammar's text, with what it means for the rest of the report.

use crate::source::{Diagnostic, Mend};

#[derive(Clone)]
pub(in crate::grammar) struct Mistake {
    pub diagnostic: Diagnostic,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::grammar) enum Reach {
    /// The rest of the grammar can be judged as usual.
    Local,
    /// Some text could not be read, so rules may be missing.
    LosesRules,
}

impl Mistake {
    pub fn local(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            reach: Reach::Local,
        }
    }

    pub fn loses_rules(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            reach: Reach::LosesRules,
        }
    }

    pub fn mend(mut self, mend: impl Into<Option<Mend>>) -> Self {
        self.diagnostic = self.diagnostic.mend(mend);
        self
    }

    pub fn syntax(message: &str, help: &str) -> Self {
        Self::loses_rules(Diagnostic::error("syntax", message).help(help))
    }
}
