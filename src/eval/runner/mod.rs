//! Runs a parser over the sentences of an evaluation.
//!
//! `worker` evaluates sentences on one thread, and `stages` schedules the quick sentences first.
//! `single_sentence` parses one sentence and keeps its trees. `shard` divides a run into parts, and
//! `merge` joins the parts.

mod merge;
mod shard;
mod single_sentence;
mod stages;
mod worker;

pub(crate) use shard::{Fingerprint, Shard};
pub(crate) use single_sentence::{ParseReport, ParseReporter, ReportedTree};
pub(crate) use stages::{evaluate_in_stages, used_rules};
pub(super) use worker::EvalWorker;
pub(crate) use worker::length_limit_message;
