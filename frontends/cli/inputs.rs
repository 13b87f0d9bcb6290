//! The record of every file that a command reads, against which each of its writes is checked.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use parsewright_engine::util::{FileId, FileStamp};

/// A file as it was when it was first asked for.
#[derive(Clone, Debug)]
pub(super) struct InputFile {
    pub path: PathBuf,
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
            stamp: FileStamp::of_file(path),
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
