//! Saves an evaluation run as a baseline, and compares a later run with that baseline.
//!
//! `saved_run` defines the file format. `sentence_matching` pairs the sentences of two runs, and
//! `compare` reports the changes. `annotations` finds the sentences that the later run reads as
//! glosses or translations.

mod annotations;
mod compare;
mod saved_run;
mod sentence_matching;

pub(crate) use compare::RunComparison;
pub(crate) use saved_run::SavedOptions;
