//! The record of every file that a command reads, against which each of its writes is checked.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

/// What makes two paths one file, whether through `..`, a link of either kind, or an open stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FileId {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    #[cfg(not(unix))]
    real_path: PathBuf,
}

impl FileId {
    /// `None` for a folder, a device, a pipe, or nothing at all.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::new(&path.metadata().ok()?, path)
    }

    #[cfg(unix)]
    fn new(metadata: &Metadata, _path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        metadata.is_file().then(|| Self { device_and_inode: (metadata.dev(), metadata.ino()) })
    }

    #[cfg(not(unix))]
    fn new(metadata: &Metadata, path: &Path) -> Option<Self> {
        let real_path = path.canonicalize().ok()?;
        metadata.is_file().then_some(Self { real_path })
    }

    /// The file that a standard stream was redirected to, if any.
    #[cfg(unix)]
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Self::new(&file.metadata().ok()?, Path::new(""))
    }

    #[cfg(not(unix))]
    pub fn of_stream<S>(_stream: S) -> Option<Self> {
        None
    }
}

/// A file as it was when it was first asked for.
#[derive(Clone, Debug)]
pub(crate) struct InputFile {
    pub path: PathBuf,
    /// `None` if there was no such file.
    id: Option<FileId>,
    pub is_empty: bool,
}

/// Clones share one record. The default keeps none, since a library's user writes nothing through it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(Option<Arc<Mutex<IndexMap<PathBuf, InputFile>>>>);

impl Inputs {
    pub fn recording() -> Self {
        Self(Some(Arc::default()))
    }

    fn files(&self) -> Option<MutexGuard<'_, IndexMap<PathBuf, InputFile>>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Records a file, or standard input for `-`. One that is missing is recorded too, so that it can be watched for.
    pub fn add(&self, path: &Path) {
        let Some(mut files) = self.files() else { return };
        if files.contains_key(path) {
            return;
        }
        let (id, is_empty) = match path.metadata() {
            _ if path == Path::new("-") => (FileId::of_stream(std::io::stdin()), false),
            Ok(metadata) => (FileId::new(&metadata, path), metadata.len() == 0),
            Err(_) => (None, true),
        };
        files.insert(path.to_owned(), InputFile { path: path.to_owned(), id, is_empty });
    }

    /// The input that is this file, under the name by which it was read.
    pub fn find(&self, id: &FileId) -> Option<InputFile> {
        self.files()?.values().find(|file| file.id.as_ref() == Some(id)).cloned()
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files().map_or(Vec::new(), |files| files.keys().cloned().collect())
    }

    pub fn clear(&self) {
        if let Some(mut files) = self.files() {
            files.clear();
        }
    }
}
