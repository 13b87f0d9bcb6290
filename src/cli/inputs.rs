//! The record of every file that a command reads, against which each of its writes is checked.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use std::time::SystemTime;

use indexmap::IndexMap;

/// What makes two paths one file, whether through `..`, a link of either kind, or an open stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct FileId {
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
        metadata.is_file().then(|| Self {
            device_and_inode: (metadata.dev(), metadata.ino()),
        })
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

/// What changes when a file is saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    id: FileId,
    modified: Option<SystemTime>,
    bytes: u64,
}

impl Stamp {
    /// `None` unless there is an ordinary file at the path.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self {
            id: FileId::new(&metadata, path)?,
            modified: metadata.modified().ok(),
            bytes: metadata.len(),
        })
    }
}

/// A file as it was when it was first asked for.
#[derive(Clone, Debug)]
pub(super) struct InputFile {
    pub path: PathBuf,
    pub stamp: Option<Stamp>,
}

impl InputFile {
    fn id(&self) -> Option<FileId> {
        if self.path == Path::new("-") {
            return FileId::of_stream(std::io::stdin());
        }
        self.stamp.as_ref().map(|stamp| stamp.id.clone())
    }

    pub fn was_empty(&self) -> bool {
        self.stamp.as_ref().is_some_and(|stamp| stamp.bytes == 0)
    }
}

/// Every file that this run has read, or tried to.
pub(super) static INPUTS: LazyLock<Inputs> = LazyLock::new(Inputs::default);

#[derive(Default)]
pub(super) struct Inputs(Mutex<IndexMap<PathBuf, InputFile>>);

impl Inputs {
    fn lock(&self) -> MutexGuard<'_, IndexMap<PathBuf, InputFile>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a file, or standard input for `-`. One that is missing is recorded too, so that it
    /// can be watched for.
    pub fn add(&self, path: &Path) {
        let file = || InputFile {
            path: path.to_owned(),
            stamp: Stamp::of(path),
        };
        self.lock().entry(path.to_owned()).or_insert_with(file);
    }

    /// The input that is this file, under the name by which it was read. An editor may have
    /// replaced it since.
    pub fn find(&self, id: &FileId) -> Option<InputFile> {
        let is_it = |file: &&InputFile| {
            [file.id(), FileId::of_path(&file.path)]
                .iter()
                .flatten()
                .any(|own| own == id)
        };
        self.lock().values().find(is_it).cloned()
    }

    pub fn files(&self) -> Vec<InputFile> {
        self.lock().values().cloned().collect()
    }

    pub fn clear(&self) {
        self.lock().clear();
    }
}
