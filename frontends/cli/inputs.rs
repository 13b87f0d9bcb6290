//! Records every file that a command reads. Each output is checked against this record, so that an
//! input is never overwritten.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use parsewright_engine::util::{FileId, FileStamp};

/// An input file, with its metadata at the time when the file was first recorded.
#[derive(Clone, Debug)]
pub(super) struct InputFile {
    pub path: PathBuf,
    /// The metadata, or `None` if the path did not name an existing file.
    pub stamp: Option<FileStamp>,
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

/// Every file that this process has read or has tried to read.
pub(super) static INPUTS: LazyLock<Inputs> = LazyLock::new(Inputs::default);

#[derive(Default)]
pub(super) struct Inputs(Mutex<IndexMap<PathBuf, InputFile>>);

impl Inputs {
    fn lock(&self) -> MutexGuard<'_, IndexMap<PathBuf, InputFile>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records a file, or standard input for `-`. A missing file is recorded too, so that `--watch`
    /// can detect its creation.
    pub fn add(&self, path: &Path) {
        let file = || InputFile {
            path: path.to_owned(),
            stamp: FileStamp::of_file(path),
        };
        self.lock().entry(path.to_owned()).or_insert_with(file);
    }

    /// Returns the recorded input that has this file identity. Both the recorded identity and the
    /// current identity of each path are compared, because an editor may have replaced the file.
    pub fn find(&self, id: &FileId) -> Option<InputFile> {
        let has_id = |file: &&InputFile| {
            [file.id(), FileId::of_path(&file.path)]
                .iter()
                .flatten()
                .any(|candidate| candidate == id)
        };
        self.lock().values().find(has_id).cloned()
    }

    pub fn files(&self) -> Vec<InputFile> {
        self.lock().values().cloned().collect()
    }

    pub fn clear(&self) {
        self.lock().clear();
    }
}
