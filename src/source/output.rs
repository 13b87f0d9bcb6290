//! Writing a file so that it is either whole and new, or untouched.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{Diagnostic, Result};

pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let Some((mut temporary, target)) = stand_in(path)? else {
            return std::fs::OpenOptions::new().write(true).open(path)?.write_all(text.as_bytes());
        };
        temporary.as_file_mut().write_all(text.as_bytes())?;
        temporary.as_file().sync_all()?;
        temporary.persist(target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| unwritable(path, &error).into())
}

/// Fails now, before a long run, if writing to `path` afterwards plainly would.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    stand_in(path).map(drop).map_err(|error| unwritable(path, &error).into())
}

/// A temporary file beside the target, and the target with links followed. A device or a pipe must not be replaced by
/// a file, so it has none.
fn stand_in(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = std::fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() => return Ok(None),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand so that the file gets the user's usual permissions, not a temporary file's private ones.
    let create = |path: &Path| std::fs::OpenOptions::new().write(true).create_new(true).open(path);
    let temporary = tempfile::Builder::new().prefix(".parsewright-").make_in(folder, create)?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((temporary, target)))
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => ("its folder does not exist".to_owned(), "create the folder first"),
        io::ErrorKind::StorageFull => ("the disk is full".to_owned(), "free some space and run again"),
        _ => (error.to_string(), "choose a file in a folder that you may write to"),
    };
    Diagnostic::error("unwritable-file", format!("cannot write this: {reason}"))
        .in_file(path.display().to_string())
        .help(help)
}
