//! An error in a grammar's text, with what it means for the rest of the report.

use crate::source::Diagnostic;

#[derive(Clone)]
pub(super) struct Mistake {
    pub diagnostic: Diagnostic,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// The rest of the grammar can be judged as usual.
    Local,
    /// Some text could not be read, so rules may be missing.
    LosesRules,
    /// Nearly every line would be reported for the same reason, so this is reported alone.
    WholeGrammar,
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

    pub fn syntax(message: &str, help: &str) -> Self {
        Self::loses_rules(Diagnostic::error("syntax", message).help(help))
    }

    pub fn feature_grammar() -> Self {
        let message = "grammars with features, such as NP[NUM=?n], are not supported yet";
        let help = "spell the values out as categories: NP_sg, NP_pl";
        Self {
            diagnostic: Diagnostic::error("feature-grammar", message).help(help),
            reach: Reach::WholeGrammar,
        }
    }
}
