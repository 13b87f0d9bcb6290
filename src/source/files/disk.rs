//! Implements `FileProvider` for the local file system. The path `-` means standard input.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::source::{Diagnostic, FileProvider, OpenFile, PathFilter, unreadable_error};

/// The maximum number of a folder's entries that are listed as candidates for a misspelt file name.
const MAX_LISTED_NAMES: usize = 10_000;

/// Reads files from the real file system.
pub struct Disk;

/// Returns the size of a regular, non-empty file. A size of zero counts as unknown, because virtual
/// files such as those in `/proc` report zero regardless of their contents.
fn size_of(metadata: io::Result<Metadata>) -> Option<u64> {
    metadata
        .ok()
        .filter(|metadata| metadata.is_file() && metadata.len() > 0)
        .map(|metadata| metadata.len())
}

impl FileProvider for Disk {
    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        let stdin = Path::new("/dev/stdin");
        if path == Path::new("-") {
            return Ok(OpenFile {
                bytes: Box::new(io::stdin()),
                size: size_of(stdin.metadata()),
                can_reopen: false,
            });
        }
        let file = File::open(path)?;
        let size = size_of(file.metadata());
        let is_descriptor = path.starts_with("/dev/fd") || path == stdin;
        Ok(OpenFile {
            bytes: Box::new(file),
            size,
            can_reopen: size.is_some() && !is_descriptor,
        })
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        // A pipe such as /dev/fd/63 exists, but has no canonical path.
        path.canonicalize()
            .ok()
            .or_else(|| path.exists().then(|| path.to_owned()))
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let Ok(entries) = folder.read_dir() else {
            return Vec::new();
        };
        entries
            .flatten()
            .take(MAX_LISTED_NAMES)
            .map(|entry| entry.file_name().to_string_lossy().into_owned())
            .collect()
    }

    fn walk(&self, folder: &Path, is_included: PathFilter) -> Vec<Result<PathBuf, Diagnostic>> {
        self.walk_where(folder, is_included)
    }
}

impl Disk {
    /// Lists the files under a folder, as [`FileProvider::walk`] does, with any closure as the filter.
    pub fn walk_where(
        &self,
        folder: &Path,
        is_included: impl Fn(&Path, bool) -> bool,
    ) -> Vec<Result<PathBuf, Diagnostic>> {
        let is_kept = |entry: &DirEntry| {
            entry.depth() == 0 || is_included(entry.path(), entry.file_type().is_dir())
        };
        let mut found = Vec::new();
        for entry in WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_kept)
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() => found.push(Ok(entry.into_path())),
                Ok(_) => {}
                Err(error) => found.push(Err(walk_error(folder, &error))),
            }
        }
        found
    }
}

fn walk_error(root: &Path, error: &walkdir::Error) -> Diagnostic {
    let path = error.path().unwrap_or(root);
    match (error.loop_ancestor(), error.io_error()) {
        (None, Some(cause)) => unreadable_error(path, cause),
        (ancestor, _) => Diagnostic::error(
            "link-cycle",
            format!(
                "this link leads back to {}",
                ancestor.unwrap_or(root).display()
            ),
        )
        .in_file(path.display().to_string())
        .help("remove the link, or name the files to read"),
    }
}
