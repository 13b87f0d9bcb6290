//! Editing a project's suites, its treebank and its project file.
//!
//! An operation here writes nothing. It finds its sentence in the current text, plans a change, reads
//! the changed text with the ordinary corpus reader, and returns the change only if every other
//! sentence is still read as before.

mod accept;
mod corpus_text;
mod project_file;
mod repair;
mod suite;
#[cfg(test)]
mod tests;

pub(crate) use accept::{AcceptOptions, Acceptance, BaselineUpdate};
pub(crate) use project_file::project_file_text;
pub(crate) use repair::repair_line;
pub(crate) use suite::{Addition, SentenceRef};
