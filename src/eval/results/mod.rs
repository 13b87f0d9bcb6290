//! The results of an evaluation.
//!
//! `outcome` and `details` describe one sentence. `summary` and `ambiguity` have the statistics of
//! a whole run. `grammar_diagnosis` collects what the run shows about the grammar's rules.

mod ambiguity;
mod details;
mod grammar_diagnosis;
mod outcome;
mod summary;

pub(crate) use details::{Detail, MOST_EXPLAINED, add_details};
pub(crate) use grammar_diagnosis::{Diagnosis, RuleUse};
pub(super) use grammar_diagnosis::{Evidence, Findings};
pub(crate) use outcome::{Outcome, ParserRun, Status, Verdict, describe_count};
pub(super) use summary::length_band;
pub(crate) use summary::{Group, Listed, Mention, Share, Summary};
