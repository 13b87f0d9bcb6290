//! Telling whether two paths are one file, and whether a file has changed.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

/// What makes two paths one file, whether through `..`, a link of either kind, or an open stream.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    #[cfg(not(unix))]
    real_path: std::path::PathBuf,
}

impl FileId {
    /// `None` for a folder, a device, a pipe, or nothing at all.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::new(&path.metadata().ok().filter(Metadata::is_file)?, path)
    }

    #[cfg(unix)]
    fn new(metadata: &Metadata, _path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        Some(Self {
            device_and_inode: (metadata.dev(), metadata.ino()),
        })
    }

    #[cfg(not(unix))]
    fn new(_metadata: &Metadata, path: &Path) -> Option<Self> {
        let real_path = path.canonicalize().ok()?;
        Some(Self { real_path })
    }

    /// The file that a standard stream was redirected to, if any.
    #[cfg(unix)]
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Self::new(
            &file.metadata().ok().filter(Metadata::is_file)?,
            Path::new(""),
        )
    }

    #[cfg(not(unix))]
    pub fn of_stream<S>(_stream: S) -> Option<Self> {
        None
    }
}

/// What changes when a file is saved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stamp {
    pub id: FileId,
    modified: Option<SystemTime>,
    pub bytes: u64,
    /// A file that could not be read may become readable with no other change.
    permissions: u32,
}

impl Stamp {
    /// `None` unless there is an ordinary file at the path.
    pub fn of(path: &Path) -> Option<Self> {
        Self::of_any(path).filter(|_| path.is_file())
    }

    /// A folder's changes when it gains or loses a member.
    pub fn of_any(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self {
            id: FileId::new(&metadata, path)?,
            modified: metadata.modified().ok(),
            bytes: metadata.len(),
            #[cfg(unix)]
            permissions: std::os::unix::fs::MetadataExt::mode(&metadata),
            #[cfg(not(unix))]
            permissions: metadata.permissions().readonly().into(),
        })
    }
}
