//! Reports that continuous integration systems read.
//!
//! `located_problems` collects the problems of a run with their files and lines. `junit` writes
//! JUnit XML, and `annotations` writes SARIF and GitHub annotations, with the descriptions in
//! `codes`. `aborted_run` writes the report of a run that could not be completed.

pub(crate) mod aborted_run;
pub(crate) mod annotations;
mod codes;
pub(crate) mod junit;
pub(crate) mod located_problems;
