//! Operations for editors: the language server and the workbench page. The `parsewright` crate does not
//! re-export them, because they change together with those front ends.
//!
//! The design follows the `ide` crate of rust-analyzer:
//!
//! - A [`Workspace`] holds the open documents, and finds the project that each document belongs to.
//! - A [`Snapshot`] is an immutable view of one project, which caches the results computed from it.
//!   A change to one of the project's files replaces the snapshot and cancels its work.
//! - An [`Analysis`] pairs a document with its snapshot, and has one method for each editor feature.
//!
//! The operations take and return plain data. An offset is a byte offset in the normalized text of a
//! file, and [`Text`] converts it to a line and a column. This module knows no protocol, starts no
//! thread and writes no file.
//!
//! ```
//! use parsewright_engine::api::{Cancellation, Files};
//! use parsewright_engine::editor::{Analysis, Text, Workspace};
//!
//! let mut workspace = Workspace::new(Files::none(), |path| path.display().to_string());
//! let text = Text::new("S -> NP 'sleeps'\nNP -> 'Kim'\n".to_owned());
//! workspace.open("grammar.cfg".into(), "grammar.cfg".to_owned(), 1, text);
//! workspace.refresh();
//!
//! let key = workspace.key("grammar.cfg".as_ref());
//! let cancellation = Cancellation::default();
//! let analysis = Analysis::new(workspace.snapshots(), &key, &cancellation).unwrap();
//! // The `NP` at offset 5 is defined at the start of the second line.
//! assert_eq!(analysis.definitions(5).unwrap()[0].range, 17..19);
//! ```

mod analysis;
mod corpus_run;
mod diagnostics;
mod document;
mod language;
mod layout;
mod messages;
mod page;
mod snapshot;
mod starters;
mod storage;
mod text;
mod unused_rules;
mod workspace;

pub use analysis::Analysis;
pub use diagnostics::{FileProblems, Problem, ProblemKind, ProblemsByFile};
pub use document::{Document, DocumentId, Location, TextEdit};
pub use language::*;
pub use messages::{EditorError, EditorResult};
pub use page::*;
pub use snapshot::Snapshot;
pub use starters::{EXAMPLE_PROJECTS, ExampleProject, main_grammar_files, project_file_for};
pub use storage::{StoredFile, real_path, stable_hash};
pub use text::{LineColumn, Text};
pub use unused_rules::UnusedRules;
pub use workspace::Workspace;
