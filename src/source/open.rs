//! The one place where a file, or standard input, is opened for reading.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Diagnostic, Limits, ReadOptions, unreadable};

static AWAITS_TYPING: AtomicBool = AtomicBool::new(false);

/// Whether a whole file is being read from a terminal, where a person is typing it.
pub(crate) fn awaits_typing() -> bool {
    AWAITS_TYPING.load(Ordering::Relaxed)
}

/// Bytes that are ready to be read.
pub(super) struct Opened {
    /// As diagnostics spell it.
    pub name: String,
    pub bytes: Box<dyn Read + Send>,
    /// Known only for an ordinary file.
    pub size: Option<u64>,
    /// Whether opening the path again starts from the beginning, which it does not for a pipe or a descriptor.
    pub can_reopen: bool,
    is_terminal: bool,
}

impl Opened {
    /// Opens a file, or standard input for `-`, and records it among the inputs.
    pub fn new(path: &Path, options: &ReadOptions) -> Result<Self, Diagnostic> {
        options.inputs.add(path);
        // The system's own files claim to be empty, whatever they hold.
        let size_of = |metadata: io::Result<std::fs::Metadata>| {
            metadata.ok().filter(|metadata| metadata.is_file() && metadata.len() > 0).map(|metadata| metadata.len())
        };
        if path == Path::new("-") {
            return Ok(Self {
                name: "<stdin>".to_owned(),
                bytes: Box::new(io::stdin()),
                size: size_of(Path::new("/dev/stdin").metadata()),
                can_reopen: false,
                is_terminal: io::stdin().is_terminal(),
            });
        }
        let file = File::open(path).map_err(|error| unreadable(path, &error))?;
        let size = size_of(file.metadata());
        let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stdin");
        Ok(Self {
            name: path.display().to_string(),
            size,
            can_reopen: size.is_some() && !is_descriptor,
            is_terminal: file.is_terminal(),
            bytes: Box::new(file),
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
        AWAITS_TYPING.store(self.is_terminal, Ordering::Relaxed);
        let copied = io::copy(&mut self.bytes.by_ref().take(limits.file_bytes() + 1), copy);
        AWAITS_TYPING.store(false, Ordering::Relaxed);
        let size = copied.map_err(|error| unreadable(Path::new(&self.name), &error))?;
        self.size = Some(size);
        self.check_size(limits)?;
        Ok(size)
    }
}
