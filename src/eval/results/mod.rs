//! Defines the results of an evaluation.
//!
//! `outcome` and `details` describe one sentence. `summary` and `ambiguity` have the statistics of
//! a whole run. `grammar_diagnosis` collects what the run shows about the grammar's rules.

mod ambiguity;
mod details;
mod grammar_diagnosis;
mod outcome;
mod summary;

pub(crate) use details::{MAX_EXPLAINED_FAILURES, SentenceDetail, add_details};
pub(crate) use grammar_diagnosis::{Diagnosis, RuleUse};
pub(super) use grammar_diagnosis::{DiagnosisBuilder, SentenceEvidence};
pub(crate) use outcome::{Outcome, ParseStatus, ParserRun, Verdict, describe_count};
pub(super) use summary::length_bin;
pub(crate) use summary::{GroupStats, ListedSentence, Proportion, SentenceList, Summary};
