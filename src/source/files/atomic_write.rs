//! Writes a file atomically: the file either gets all of its new contents or is left unchanged.
//!
//! The bytes go to a temporary file in the same folder, which is then renamed over the target. Only
//! front ends use this module, because the engine writes no user files.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::source::or_current_dir;

/// A file that is being written. `commit` replaces the target with this file. If the value is
/// dropped first, the temporary file is deleted.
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
        // The file is opened explicitly so that it gets the user's default permissions. A temporary
        // file would otherwise be private.
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let temporary = tempfile::Builder::new().prefix(".parsewright-").make_in(
            or_current_dir(target.parent().unwrap_or(Path::new(""))),
            create,
        )?;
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
