//! What a store of files, such as the disk, must do for [`Files`](super::Files) to read from it.

use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use crate::source::Diagnostic;

/// A file that is ready to be read.
pub struct OpenFile {
    /// The contents.
    pub bytes: Box<dyn Read + Send>,
    /// Known only for an ordinary file.
    pub size: Option<u64>,
    /// Whether opening the path again starts from the beginning, which it does not for a pipe or a
    /// descriptor.
    pub can_reopen: bool,
}

/// Whether a member of a folder is wanted, given its path and whether it is itself a folder.
pub type Filter = fn(&Path, bool) -> bool;

/// A source of files, such as the disk. [`Files::new`](super::Files::new) reads from a provider.
pub trait Provider: Send + Sync + RefUnwindSafe {
    /// Opens a file, or standard input for `-`.
    fn open(&self, path: &Path) -> io::Result<OpenFile>;
    /// Returns whether the path is a folder.
    fn is_folder(&self, path: &Path) -> bool;
    /// One spelling for all the paths of a file or folder. `None` if there is nothing there.
    fn real_path(&self, path: &Path) -> Option<PathBuf>;
    /// The names of what is directly in a folder.
    fn names_in(&self, folder: &Path) -> Vec<String>;
    /// The wanted files at any depth under a folder, in sorted order.
    fn walk(&self, folder: &Path, is_wanted: Filter) -> Vec<Result<PathBuf, Diagnostic>>;
}
