//! Plans edits to a project's test suites, its treebank and its project file.
//!
//! These operations write no files. An edit of a suite finds its sentence in the current text,
//! plans a change, and reads the changed text with the ordinary corpus reader. The change is
//! returned only if every other sentence is still read as before.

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
