//! Reads the constituents that a user requires or forbids, and checks them against the grammar and
//! the sentence.

use crate::forest::{ChosenReading, Constraints, SpanConstraint};
use crate::option_names::OptionId;
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, message, normalize_text};

/// The constituents that a tree must have and must not have, each written as `CAT START END`.
#[derive(Clone, Default)]
pub(crate) struct ConstraintSpec {
    pub require: Vec<String>,
    pub forbid: Vec<String>,
    /// The readings that the user chose at the choice points that `why` reports. A choice point is
    /// a constituent with several analyses, and each analysis is a reading.
    pub chosen: Vec<ChosenReading>,
}

impl ConstraintSpec {
    /// The forest keeps a set of required constituents in a 64-bit mask.
    pub const MAX_REQUIRED: usize = 64;
}

impl Workbench {
    /// Resolves the constraints. `length` is the number of words in the sentence, or `None` if the
    /// constraints apply to many sentences.
    pub(super) fn resolve_constraints(
        &self,
        spec: &ConstraintSpec,
        length: Option<usize>,
    ) -> Result<Constraints> {
        if spec.chosen.len() > ConstraintSpec::MAX_REQUIRED.saturating_sub(spec.require.len()) {
            let problem = Diagnostic::usage("at most 64 readings can be chosen in one sentence");
            return Err(problem.help("page through the remaining trees").into());
        }
        if spec.require.len() > ConstraintSpec::MAX_REQUIRED {
            let problem = Diagnostic::usage(message![
                OptionId::Require,
                " can be given at most 64 times"
            ]);
            return Err(problem.help("require the larger constituents only").into());
        }
        let spans = |texts: &[String], option| -> Result<Vec<SpanConstraint>> {
            texts
                .iter()
                .map(|text| self.span_constraint(&normalize_text(text.clone()), option, length))
                .collect()
        };
        let constraints = Constraints {
            required: spans(&spec.require, OptionId::Require)?,
            forbidden: spans(&spec.forbid, OptionId::Forbid)?,
            chosen_readings: spec.chosen.clone(),
            local_trees: Vec::new(),
        };
        // For a feature grammar, the parser resolves the constraints after it has built the
        // sentence's ground grammar.
        Ok(if self.grammar.has_features() {
            constraints
        } else {
            constraints.resolve_for(&self.grammar)
        })
    }

    /// Reads one `CAT START END`. `option` is the option that supplied the text.
    fn span_constraint(
        &self,
        text: &str,
        option: OptionId,
        length: Option<usize>,
    ) -> Result<SpanConstraint> {
        let invalid = |what: &str| {
            let problem = Diagnostic::usage(message![option, format!(" '{text}': {what}")]);
            Err(problem
                .help("write a category and two positions; the first word is from 0 to 1")
                .into())
        };
        let parts: Vec<&str> = text.split_whitespace().collect();
        let [label @ .., start, end] = &parts[..] else {
            return invalid("three parts are needed");
        };
        let name = label.join(" ");
        let with_features = self.grammar.parse_label_option(&name, option)?;
        if label.len() != 1 && with_features.is_none() {
            return invalid("three parts are needed");
        }
        let (Ok(start), Ok(end)) = (start.parse::<u32>(), end.parse::<u32>()) else {
            return invalid("a position is a whole number");
        };
        if start > end || (start == end && option == OptionId::Require) {
            return invalid("the end must come after the start");
        }
        if let Some(length) = length.filter(|&length| end as usize > length) {
            return invalid(&format!("the sentence ends at {length}"));
        }
        let (name, features) = match with_features {
            Some(label) => (label.name, Some(label.term)),
            None => (name, None),
        };
        Ok(SpanConstraint {
            cats: self.grammar.resolve_cat_option(&name, option)?,
            features,
            start,
            end,
        })
    }
}
