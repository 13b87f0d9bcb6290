//! Documents, and the locations and edits that refer to them.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::text::Text;

/// The front end's identifier for a document. The language server uses the document's URI. The engine
/// only compares and sorts identifiers.
pub type DocumentId = String;

/// One version of a file that is open in the editor, or that has been read from the disk.
pub struct Document {
    /// The front end's identifier for the file.
    pub id: DocumentId,
    /// The file's path.
    pub path: PathBuf,
    /// The editor's version number, or `None` if the file is not open.
    pub version: Option<i32>,
    /// The file's text.
    pub text: Text,
}

/// A range of bytes in a document.
#[derive(Clone)]
pub struct Location {
    /// The document.
    pub document: Arc<Document>,
    /// The range in the document's normalized text.
    pub range: Range<usize>,
}

impl PartialEq for Location {
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && self.document.id == other.document.id
    }
}

/// A replacement for part of a document.
pub struct TextEdit {
    /// The text to replace.
    pub location: Location,
    /// The new text, with the document's line endings.
    pub new_text: String,
}

/// The role that a file has in its project.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileRole {
    Grammar,
    Corpus,
    ProjectFile,
}
