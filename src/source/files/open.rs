//! Opens a file for reading, gives the file its display name, and enforces the limit on file size.

use std::io::{self, Read, Write};
use std::path::Path;

use crate::source::{Diagnostic, Limits, OpenFile, ReadOptions, unreadable_error};

/// An open file or stream, with its display name.
pub(in crate::source) struct OpenedInput {
    /// The name that diagnostics show.
    pub name: String,
    pub bytes: Box<dyn Read + Send>,
    /// The size in bytes. The size is known for a regular file, and for any input after `copy_to`.
    pub size: Option<u64>,
    /// Whether opening the path again starts from the beginning. This is false for a pipe or a file
    /// descriptor.
    pub can_reopen: bool,
}

impl OpenedInput {
    pub fn new(path: &Path, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let OpenFile {
            bytes,
            size,
            can_reopen,
        } = options.files.open(path)?;
        let name = if path == Path::new("-") {
            "<stdin>".to_owned()
        } else {
            path.display().to_string()
        };
        Ok(Self {
            name,
            bytes,
            size,
            can_reopen,
        })
    }

    /// Fails if the file is known to be over the limit.
    pub fn check_size(&self, limits: &Limits) -> Result<(), Diagnostic> {
        if self.size.is_some_and(|size| size > limits.max_file_bytes()) {
            return Err(limits.too_large_error("the file").in_file(&self.name));
        }
        Ok(())
    }

    /// Copies the remaining bytes to `copy`, and returns their number. Fails if the size limit is
    /// exceeded.
    pub fn copy_to(&mut self, copy: &mut impl Write, limits: &Limits) -> Result<u64, Diagnostic> {
        let copied = io::copy(
            &mut self.bytes.by_ref().take(limits.max_file_bytes() + 1),
            copy,
        );
        let size = copied.map_err(|error| unreadable_error(Path::new(&self.name), &error))?;
        self.size = Some(size);
        self.check_size(limits)?;
        Ok(size)
    }
}
