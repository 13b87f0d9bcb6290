//! Reading test suites, which are lists of sentences with their expected results.
//!
//! `reader` reads plain text, and `table` reads CSV and TSV. `judgement_marks`, `numbering`,
//! `alternatives`, `glosses` and `translations` handle the conventions of linguistic examples.
//! `line_syntax` splits a line into parts for editing.

mod alternatives;
pub(super) mod glosses;
pub(super) mod judgement_marks;
mod line_syntax;
pub(super) mod numbering;
pub(super) mod reader;
pub(super) mod table;
#[cfg(test)]
mod tests;
mod translations;

pub(crate) use glosses::sentences_in_annotations;
pub(crate) use line_syntax::{LinePrefix, SuiteMarks, last_line_of_example};
pub(super) use numbering::ExampleNumbering;
pub(super) use reader::SuiteExample;
pub use reader::escape_suite_line;
pub(crate) use reader::{format_suite_line, without_number};
