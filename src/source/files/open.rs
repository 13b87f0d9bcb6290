//! A file's bytes, held to the limit on their size.

use std::io::{self, Read, Write};
use std::path::Path;

use crate::source::{Diagnostic, Limits, OpenFile, ReadOptions, unreadable};

/// Bytes that are ready to be read.
pub(in crate::source) struct Opened {
    /// As diagnostics spell it.
    pub name: String,
    pub bytes: Box<dyn Read + Send>,
    /// Known only for an ordinary file.
    pub size: Option<u64>,
    /// Whether opening the path again starts from the beginning, which it does not for a pipe or a
    /// descriptor.
    pub can_reopen: bool,
}

impl Opened {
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
        if self.size.is_some_and(|size| size > limits.file_bytes()) {
            return Err(limits.too_large("the file").in_file(&self.name));
        }
        Ok(())
    }

    /// Reads to the end, and gives the number of bytes.
    pub fn copy_to(&mut self, copy: &mut impl Write, limits: &Limits) -> Result<u64, Diagnostic> {
        let copied = io::copy(&mut self.bytes.by_ref().take(limits.file_bytes() + 1), copy);
        let size = copied.map_err(|error| unreadable(Path::new(&self.name), &error))?;
        self.size = Some(size);
        self.check_size(limits)?;
        Ok(size)
    }
}
