//! Support for a front end that saves files: real paths, stable file names, and the encoding of text in
//! the format of the file that the text replaces.

use std::path::{Path, PathBuf};

use super::messages::EditorError;
use crate::eval::Fingerprint;
use crate::source::{Files, ReadOptions, StoredText, read_bytes};

/// Resolves the symbolic links, `.` and `..` in a path. The file need not exist. The result is also
/// the key under which `Files` stores an editor's unsaved text.
pub fn real_path(files: &Files, path: &Path) -> PathBuf {
    files.overlay_key(path)
}

/// Returns a hash in hexadecimal that is the same on every machine and in every version.
pub fn stable_hash(text: &str) -> String {
    Fingerprint::new().add(text).to_hex()
}

/// A file's contents, with its encoding, byte order mark and line endings. The default value describes
/// a file that does not exist yet.
#[derive(Default)]
pub struct StoredFile {
    bytes: Option<Vec<u8>>,
    text: StoredText,
    error: Option<EditorError>,
}

impl StoredFile {
    /// Reads and decodes a file. After a failure the text is empty, and [`Self::error`] has the reason.
    pub fn read(path: &Path, options: &ReadOptions) -> Self {
        let mut file = Self::default();
        let decoded = read_bytes(path, options).and_then(|(_, bytes)| {
            file.bytes = Some(bytes.clone());
            Ok(StoredText::decode(bytes, options.encoding.as_deref())?)
        });
        match decoded {
            Ok(text) => file.text = text,
            Err(error) => file.error = Some(error.into()),
        }
        file
    }

    /// Returns the file's bytes, or `None` if the file could not be opened.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_deref()
    }

    /// Returns the reason why the file could not be read as text.
    pub fn error(&self) -> Option<&EditorError> {
        self.error.as_ref()
    }

    /// Returns the file's raw text.
    pub fn into_text(self) -> String {
        self.text.text
    }

    /// Returns whether the file's encoding is UTF-8 or UTF-16.
    pub fn is_unicode(&self) -> bool {
        self.text.is_unicode()
    }

    /// Makes [`Self::encode`] use UTF-8 without a byte order mark.
    pub fn switch_to_utf8(&mut self) {
        self.text = std::mem::take(&mut self.text).into_utf8();
    }

    /// Encodes a new text in the file's format.
    ///
    /// # Errors
    /// The bytes would not be read back as the same text.
    pub fn encode(&self, text: &str, options: &ReadOptions) -> Result<Vec<u8>, EditorError> {
        self.text
            .encode(text, options.encoding.as_deref())
            .map_err(EditorError)
    }
}
