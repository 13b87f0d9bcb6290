//! The interface that a file system, such as the disk, implements so that [`Files`](super::Files)
//! can read from it.

use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use crate::source::Diagnostic;

/// A file that is ready to be read.
pub struct OpenFile {
    /// The contents.
    pub bytes: Box<dyn Read + Send>,
    /// The size in bytes, which is known only for a regular file.
    pub size: Option<u64>,
    /// Whether opening the path again starts from the beginning. This is false for a pipe or a file
    /// descriptor.
    pub can_reopen: bool,
}

/// A predicate that selects the entries of a folder. Its arguments are the entry's path, and
/// whether the entry is a folder.
pub type PathFilter = fn(&Path, bool) -> bool;

/// A read-only source of files, such as the disk. [`Files::new`](super::Files::new) reads from a
/// provider.
pub trait FileProvider: Send + Sync + RefUnwindSafe {
    /// Opens a file, or standard input for `-`.
    fn open(&self, path: &Path) -> io::Result<OpenFile>;
    /// Returns whether the path is a folder.
    fn is_folder(&self, path: &Path) -> bool;
    /// Returns the canonical path of a file or folder, or `None` if the path does not exist.
    fn real_path(&self, path: &Path) -> Option<PathBuf>;
    /// Returns the names of the entries that are directly in a folder.
    fn names_in(&self, folder: &Path) -> Vec<String>;
    /// Returns the files at any depth under a folder that pass the filter, in sorted order.
    fn walk(&self, folder: &Path, is_included: PathFilter) -> Vec<Result<PathBuf, Diagnostic>>;
}
