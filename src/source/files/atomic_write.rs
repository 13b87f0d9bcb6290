//! Writing a file so that it is either whole and new, or untouched. Only front ends do so.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::source::or_here;

/// A file in the making. It takes the place of its target when it is committed, and vanishes if it
/// is dropped first.
pub struct AtomicFile {
    temporary: NamedTempFile<File>,
    target: PathBuf,
}

impl AtomicFile {
    /// Creates the temporary file that will replace `target`.
    pub fn create(target: &Path) -> io::Result<Self> {
        let old = target.metadata().ok();
        match &old {
            Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(old) if old.permissions().readonly() => {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            _ => {}
        }
        // Opened by hand so that the file gets the user's usual permissions, not a temporary file's
        // private ones.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let temporary = tempfile::Builder::new()
            .prefix(".parsewright-")
            .make_in(or_here(target.parent().unwrap_or(Path::new(""))), create)?;
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self {
            temporary,
            target: target.to_owned(),
        })
    }

    /// Returns the path of the temporary file.
    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    /// Appends bytes to the temporary file.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.temporary.as_file_mut().write_all(bytes)
    }

    /// Replaces the target with the temporary file.
    pub fn commit(self) -> io::Result<()> {
        self.temporary.as_file().sync_all()?;
        self.temporary
            .persist(self.target)
            .map(drop)
            .map_err(|error| error.error)
    }
}
