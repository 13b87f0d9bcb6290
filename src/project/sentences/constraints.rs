//! Reads the constituents that a user requires or forbids, and checks them against the grammar and
//! the sentence.

use crate::forest::{ChosenReading, Constraints, SpanConstraint};
use crate::option_names::OptionId;
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, message, normalize_text};

/// Constituents that a tree must or must not have, each as `CAT START END`.
#[derive(Clone, Default)]
pub(crate) struct Narrowing {
    pub require: Vec<String>,
    pub forbid: Vec<String>,
    /// Readings that were picked from the choices that `why` offers.
    pub chosen: Vec<ChosenReading>,
}

impl Narrowing {
    pub const MAX_REQUIRED: usize = 64;
}

impl Workbench {
    /// `length` is that of the sentence, if there is only one.
    pub(super) fn constraints(
        &self,
        narrowing: &Narrowing,
        length: Option<usize>,
    ) -> Result<Constraints> {
        if narrowing.chosen.len() > Narrowing::MAX_REQUIRED.saturating_sub(narrowing.require.len())
        {
            let problem = Diagnostic::usage("at most 64 readings can be chosen in one sentence");
            return Err(problem.help("page through the remaining trees").into());
        }
        if narrowing.require.len() > Narrowing::MAX_REQUIRED {
            let problem = Diagnostic::usage(message![
                OptionId::Require,
                " can be given at most 64 times"
            ]);
            return Err(problem.help("require the larger constituents only").into());
        }
        let spans = |texts: &[String], setting| -> Result<Vec<SpanConstraint>> {
            texts
                .iter()
                .map(|text| self.span(&normalize_text(text.clone()), setting, length))
                .collect()
        };
        let constraints = Constraints {
            required: spans(&narrowing.require, OptionId::Require)?,
            forbidden: spans(&narrowing.forbid, OptionId::Forbid)?,
            chosen: narrowing.chosen.clone(),
            local_trees: Vec::new(),
        };
        // Under a feature grammar, the parser does this once it has the sentence's ground grammar.
        Ok(if self.grammar.has_features() {
            constraints
        } else {
            constraints.resolve_for(&self.grammar)
        })
    }

    fn span(&self, text: &str, setting: OptionId, length: Option<usize>) -> Result<SpanConstraint> {
        let wrong = |what: &str| {
            let problem = Diagnostic::usage(message![setting, format!(" '{text}': {what}")]);
            Err(problem
                .help("write a category and two positions; the first word is from 0 to 1")
                .into())
        };
        let parts: Vec<&str> = text.split_whitespace().collect();
        let [label @ .., start, end] = &parts[..] else {
            return wrong("three parts are needed");
        };
        let name = label.join(" ");
        let with_features = self.grammar.parse_label_option(&name, setting)?;
        if label.len() != 1 && with_features.is_none() {
            return wrong("three parts are needed");
        }
        let (Ok(start), Ok(end)) = (start.parse::<u32>(), end.parse::<u32>()) else {
            return wrong("a position is a whole number");
        };
        if start > end || (start == end && setting == OptionId::Require) {
            return wrong("the end must come after the start");
        }
        if let Some(length) = length.filter(|&length| end as usize > length) {
            return wrong(&format!("the sentence ends at {length}"));
        }
        let (name, features) = match with_features {
            Some(label) => (label.name, Some(label.term)),
            None => (name, None),
        };
        Ok(SpanConstraint {
            cats: self.grammar.resolve_cat_option(&name, setting)?,
            features,
            start,
            end,
        })
    }
}
