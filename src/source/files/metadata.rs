//! Detects whether two paths refer to the same file, and whether a file has changed.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

/// The identity of a file. Two ids are equal if they refer to the same file, whether through `..`,
/// a symbolic link, a hard link or an open stream.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    #[cfg(windows)]
    volume_and_index: Option<(u64, u64)>,
    /// The canonical path, which is used only if the file system does not number its files.
    #[cfg(not(unix))]
    real_path: Option<std::path::PathBuf>,
}

impl FileId {
    /// Returns the id of a regular file. Returns `None` for a folder, a device, a pipe or a missing
    /// file.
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
        #[cfg(windows)]
        if let Some(id) = winapi_util::Handle::from_path_any(path)
            .ok()
            .and_then(Self::of_handle)
        {
            return Some(id);
        }
        Some(Self {
            #[cfg(windows)]
            volume_and_index: None,
            real_path: Some(path.canonicalize().ok()?),
        })
    }

    /// Identifies a file by its volume and index. Hard links to one file have different canonical
    /// paths, but the same index.
    #[cfg(windows)]
    fn of_handle(handle: impl winapi_util::AsHandleRef) -> Option<Self> {
        let information = winapi_util::file::information(handle).ok()?;
        let index = information.file_index();
        // Some network file systems give every file one of these two indexes.
        (index != 0 && index != u64::MAX).then(|| Self {
            volume_and_index: Some((information.volume_serial_number(), index)),
            real_path: None,
        })
    }

    /// Returns the id of the file to which a standard stream is redirected, if there is such a
    /// file.
    #[cfg(unix)]
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Self::new(
            &file.metadata().ok().filter(Metadata::is_file)?,
            Path::new(""),
        )
    }

    /// Returns the id of the file to which a standard stream is redirected, if there is such a
    /// file.
    #[cfg(windows)]
    pub fn of_stream(stream: impl std::os::windows::io::AsHandle) -> Option<Self> {
        let file = std::fs::File::from(stream.as_handle().try_clone_to_owned().ok()?);
        let is_on_disk = winapi_util::file::typ(&file).ok()?.is_disk();
        Self::of_handle(file).filter(|_| is_on_disk)
    }

    /// Returns the id of the file to which a standard stream is redirected, if there is such a
    /// file.
    #[cfg(not(any(unix, windows)))]
    pub fn of_stream<S>(_stream: S) -> Option<Self> {
        None
    }
}

/// A snapshot of the metadata that changes when a file is saved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileStamp {
    /// The identity of the file.
    pub id: FileId,
    modified: Option<SystemTime>,
    /// The size of the file.
    pub bytes: u64,
    /// The permissions, because an unreadable file may become readable with no other change.
    permissions: u32,
}

impl FileStamp {
    /// Returns the stamp of a regular file, or `None` if there is no regular file at the path.
    pub fn of_file(path: &Path) -> Option<Self> {
        Self::of_file_or_folder(path).filter(|_| path.is_file())
    }

    /// Returns the stamp of a file or a folder. A folder's stamp changes when an entry is added or
    /// removed.
    pub fn of_file_or_folder(path: &Path) -> Option<Self> {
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
