//! Confines all reads and writes to the served folder, even if a project file, an `%include` or a
//! symbolic link names a path outside the folder.

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use parsewright_engine::api::{Diagnostic, Disk, FileProvider, Files, OpenFile, PathFilter};
use parsewright_engine::editor::real_path;
use parsewright_engine::util::AtomicFile;

/// The served folder, which is the only part of the file system that the workbench page can reach.
pub(crate) struct Folder {
    /// The folder's real path.
    pub root: PathBuf,
    /// This lock is held from the check of a file's revision until the file is replaced, so that
    /// one tab cannot overwrite the save of another tab.
    write_lock: Mutex<()>,
}

fn outside_error() -> io::Error {
    io::Error::other("it is outside the folder that is served")
}

impl Folder {
    pub fn new(path: &Path) -> io::Result<Self> {
        let root = path.canonicalize()?;
        root.read_dir()?;
        Ok(Self {
            root,
            write_lock: Mutex::default(),
        })
    }

    /// Returns a file system that can read only the files in the folder.
    pub(super) fn files(&self) -> Files {
        Files::new(ConfinedDisk(self.root.clone()))
    }

    /// Returns the real path of a regular file in the folder, or of a file that could be created
    /// there. Paths inside `.git` are refused.
    pub(super) fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let real = resolve(&self.root, path)?;
        let is_in_git_folder = self
            .name(&real)
            .split('/')
            .any(|part| part.eq_ignore_ascii_case(".git"));
        if is_in_git_folder || real.symlink_metadata().is_ok_and(|it| !it.is_file()) {
            return Err(io::Error::other("it is no file of the project's"));
        }
        Ok(real)
    }

    /// Returns a real path relative to the folder, with `/` as the separator.
    pub(super) fn name(&self, path: &Path) -> String {
        let name = path
            .strip_prefix(&self.root)
            .unwrap_or(path)
            .to_string_lossy();
        name.replace(std::path::MAIN_SEPARATOR, "/")
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, ()> {
        self.write_lock
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes the bytes to a temporary file, which replaces `path` when it is committed.
    pub(super) fn prepare_write(&self, path: &Path, bytes: &[u8]) -> io::Result<AtomicFile> {
        let real = self.resolve(path)?;
        std::fs::create_dir_all(real.parent().unwrap_or(&self.root))?;
        let mut file = AtomicFile::create(&real)?;
        file.write(bytes)?;
        Ok(file)
    }

    pub(super) fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.prepare_write(path, bytes)?.commit()
    }

    /// Lists the files under `start` that are not hidden, breadth first, down to `max_depth` levels
    /// of subfolders. The search ends after `max_entries` files and folders.
    pub(super) fn files_below(
        &self,
        start: &Path,
        max_depth: usize,
        max_entries: usize,
    ) -> Vec<PathBuf> {
        let files = self.files();
        let (mut found, mut entry_count) = (Vec::new(), 0);
        let mut folders = VecDeque::from([(start.to_owned(), 0)]);
        while let Some((folder, level)) = folders.pop_front() {
            let mut names = files.names_in(&folder);
            names.retain(|name| !name.starts_with('.'));
            names.sort();
            for path in names
                .iter()
                .take(max_entries - entry_count)
                .map(|name| folder.join(name))
            {
                entry_count += 1;
                if !files.is_folder(&path) {
                    found.push(path);
                } else if level < max_depth {
                    folders.push_back((path, level + 1));
                }
            }
        }
        found
    }
}

/// Follows every symbolic link, and fails if the result is outside `root`. The error is the same
/// whether or not the file exists, so that the error reveals nothing about the files outside.
fn resolve(root: &Path, path: &Path) -> io::Result<PathBuf> {
    let real = real_path(&Files::disk(), path);
    if path.is_absolute()
        && real.starts_with(root)
        && real
            .canonicalize()
            .map_or(true, |canonical| canonical == real)
    {
        Ok(real)
    } else {
        Err(outside_error())
    }
}

/// The disk, restricted to the folder with this real path.
struct ConfinedDisk(PathBuf);

impl FileProvider for ConfinedDisk {
    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        let real = resolve(&self.0, path)?;
        // Opening a named pipe would block until another process writes to the pipe.
        let kind = real.symlink_metadata()?.file_type();
        if !kind.is_file() && !kind.is_dir() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        Disk.open(&real)
    }

    fn is_folder(&self, path: &Path) -> bool {
        resolve(&self.0, path).is_ok_and(|real| real.is_dir())
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Disk.real_path(path)
            .filter(|real| real.starts_with(&self.0))
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        resolve(&self.0, folder).map_or(Vec::new(), |real| Disk.names_in(&real))
    }

    /// A link to a file outside the folder is listed, so that the user sees the error from reading
    /// that file.
    fn walk(&self, folder: &Path, is_included: PathFilter) -> Vec<Result<PathBuf, Diagnostic>> {
        Disk.walk_where(folder, |path, is_folder| {
            is_included(path, is_folder) && (!is_folder || self.is_folder(path))
        })
    }
}
