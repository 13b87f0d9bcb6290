//! Resolves an output path to a standard stream, another stream or a regular file, and checks that
//! writing to the path would not overwrite an input.

use std::io;
use std::path::{Path, PathBuf};

use super::inputs::INPUTS;
use parsewright_engine::api::Diagnostic;
use parsewright_engine::util::{FileId, or_current_dir};

/// The maximum number of symbolic links to follow. Linux has the same limit.
const MAX_LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe, or a file descriptor that the caller opened. A stream is appended to, and
    /// is never replaced.
    Stream(PathBuf),
    /// The canonical path of a regular file, which need not exist yet.
    File(PathBuf),
}

impl Destination {
    /// Resolves a path. The path `-` means standard output.
    pub fn of(path: &Path) -> Self {
        if path == Path::new("-") {
            return Self::Stdout;
        }
        // Links are followed one at a time, because fully resolving /dev/stdout would give the file
        // to which the shell redirected the stream.
        let mut real = with_canonical_folder(path);
        for _ in 0..MAX_LINKS {
            match descriptor_number(&real) {
                Some(1) => return Self::Stdout,
                Some(2) => return Self::Stderr,
                Some(_) => return Self::Stream(real),
                None => {}
            }
            let Ok(target) = real.read_link() else { break };
            real = with_canonical_folder(&real.with_file_name(target));
        }
        match FileId::of_path(&real) {
            Some(id) if FileId::of_stream(io::stdout()).as_ref() == Some(&id) => Self::Stdout,
            Some(id) if FileId::of_stream(io::stderr()).as_ref() == Some(&id) => Self::Stderr,
            None if real.exists() && !real.is_dir() => Self::Stream(real),
            _ => Self::File(real),
        }
    }

    /// Fails if writing here would change a file that was read.
    pub fn check_not_input(&self) -> Result<(), Diagnostic> {
        let id = match self {
            Self::Stdout => FileId::of_stream(io::stdout()),
            Self::Stderr => FileId::of_stream(io::stderr()),
            Self::Stream(path) | Self::File(path) => FileId::of_path(path),
        };
        let Some(input) = id.and_then(|id| INPUTS.find(&id)) else {
            return Ok(());
        };
        // In `induce trees > trees/g.pcfg`, the shell has just created the empty file, so writing
        // to the file loses nothing.
        if input.was_empty() && !matches!(self, Self::File(_)) {
            return Ok(());
        }
        let name = match self {
            Self::File(path) if input.path == Path::new("-") => path.display().to_string(),
            _ if input.path == Path::new("-") => "<stdin>".to_owned(),
            _ => input.path.display().to_string(),
        };
        Err(Diagnostic::error(
            "unwritable-file",
            "this is an input, so it will not be written over",
        )
        .in_file(name)
        .help("name another file for the output, outside any folder that is read"))
    }
}

fn folder_of(path: &Path) -> &Path {
    or_current_dir(path.parent().unwrap_or(Path::new("")))
}

fn with_canonical_folder(path: &Path) -> PathBuf {
    // `new/` names a folder, and must not be turned into the file `new`.
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    match (folder_of(path).canonicalize(), path.file_name()) {
        (Ok(folder), Some(name)) if !names_folder => folder.join(name),
        _ => path.to_owned(),
    }
}

/// Returns the N of a path `/dev/fd/N`. On Linux, that folder resolves to a folder in `/proc`.
fn descriptor_number(path: &Path) -> Option<u32> {
    let folder = path.parent()?;
    let process_folder = PathBuf::from(format!("/proc/{}", std::process::id()));
    if folder != Path::new("/dev/fd")
        && !(folder.starts_with(process_folder) && folder.ends_with("fd"))
    {
        return None;
    }
    path.file_name()?.to_str()?.parse().ok()
}

pub(super) fn unwritable_error(path: &Path, error: &io::Error) -> Diagnostic {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => (
            "its folder does not exist".to_owned(),
            "create the folder first",
        ),
        io::ErrorKind::StorageFull => (
            "the disk is full".to_owned(),
            "free some space and run again",
        ),
        _ => (
            error.to_string(),
            "choose a file in a folder that you may write to",
        ),
    };
    Diagnostic::error("unwritable-file", format!("cannot write this: {reason}"))
        .in_file(path.display().to_string())
        .help(help)
}
