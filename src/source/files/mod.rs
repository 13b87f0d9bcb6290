//! Reading and writing files.
//!
//! `file_system` is the entry point for every read. It reads from a `provider`, such as the `disk`,
//! and `metadata` identifies a file and detects changes to it. `open`, `text_file` and
//! `stdin_lines` read bytes, text and standard input, and `table` has the code that the CSV and TSV
//! readers share. `file_change` describes a planned edit, `atomic_write` replaces a file,
//! `json_lines` formats a line of JSON, and `spool` buffers output.

mod atomic_write;
mod disk;
mod file_change;
mod file_system;
mod json_lines;
mod metadata;
mod open;
mod provider;
mod spool;
mod stdin_lines;
pub(crate) mod table;
mod text_file;

pub use atomic_write::AtomicFile;
pub use disk::Disk;
pub(crate) use file_change::{FileChange, Replacement};
pub use file_system::{Files, or_current_dir};
pub(crate) use json_lines::json_line;
pub use metadata::{FileId, FileStamp};
pub(super) use open::OpenedInput;
pub use provider::{FileProvider, OpenFile, PathFilter};
pub(crate) use spool::Spool;
pub(crate) use stdin_lines::{LineStream, StreamedLine};
pub(crate) use text_file::{TextFile, numbered_lines};
