//! Reads a text file for a front end, such as a script of moves for a stepper.

use std::path::Path;

use crate::source::{ReadOptions, Result, Source};

impl ReadOptions {
    /// Reads a whole file, or standard input for `-`, in the same way as a grammar file. The text has
    /// `\n` line endings and is in Unicode normalization form C.
    ///
    /// ```
    /// use parsewright::{Files, ReadOptions};
    ///
    /// let mut options = ReadOptions::default();
    /// options.files = Files::none().with("moves.txt", "shift\r\nreduce\r\n");
    /// assert_eq!(options.read_normalized("moves.txt")?, "shift\nreduce\n");
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The file cannot be read or decoded, or exceeds the size limit.
    pub fn read_normalized(&self, path: impl AsRef<Path>) -> Result<String> {
        Ok(Source::read(path.as_ref(), self)?.text)
    }
}
