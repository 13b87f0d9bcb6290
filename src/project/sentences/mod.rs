//! The steps that the operations on one sentence share: finding the sentence, checking the user's
//! constraints, and running a parser or the explainer on the sentence.

mod chart;
mod constraints;
mod explaining;
mod gold_tree;
mod limits;
mod lookup;
mod parsing;

pub(crate) use constraints::ConstraintSpec;
pub(crate) use explaining::ExplanationPlan;
pub(crate) use limits::over_budget_error;
pub(crate) use parsing::{ParsePlan, PreparedParser};
