//! The steps that the operations on one sentence share: finding the sentence, checking the user's
//! constraints, and running a parser or the explainer on the sentence.

mod chart;
mod constraints;
mod explaining;
mod gold_tree;
mod limits;
mod lookup;
mod parsing;

pub(crate) use constraints::Narrowing;
pub(crate) use explaining::Inquiry;
pub(crate) use limits::over_budget;
pub(crate) use parsing::{ParsePlan, Parsing};
