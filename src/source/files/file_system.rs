//! The virtual file system through which the engine reads every file.
//!
//! `Files` combines a `FileProvider`, normally the disk, with an *overlay* of in-memory texts, such as
//! an editor's unsaved buffers. A text in the overlay hides the provider's file at the same path.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Cursor};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::disk::Disk;
use crate::source::{
    Diagnostic, FileProvider, OpenFile, PathFilter, did_you_mean, spelling_fix, unreadable_error,
};

/// The file system from which grammars, their includes, corpora and project files are read. Clones
/// are cheap.
///
/// ```
/// use parsewright::{Files, Grammar, LoadOptions};
///
/// let mut options = LoadOptions::default();
/// options.read.files = Files::none()
///     .with("en/main.cfg", "S -> N\n%include 'words.cfg'")
///     .with("en/words.cfg", "N -> 'Kim'");
/// assert_eq!(Grammar::load("en/main.cfg", &options)?.rule_count(), 2);
/// # Ok::<(), parsewright::Error>(())
/// ```
#[derive(Clone)]
pub struct Files {
    /// In-memory texts by normalized path. Each text hides the provider's file at that path.
    overlay: BTreeMap<PathBuf, Arc<[u8]>>,
    provider: Option<Arc<dyn FileProvider>>,
}

impl Files {
    /// Returns the files on disk, where the path `-` is standard input. This is the default.
    pub fn disk() -> Self {
        Self::new(Disk)
    }

    /// Returns an empty file system, to which [`Self::with`] can add files.
    pub fn none() -> Self {
        Self {
            overlay: BTreeMap::new(),
            provider: None,
        }
    }

    /// Adds an in-memory file, which hides any existing file at `path`. An editor can use this for
    /// unsaved text.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, text: impl AsRef<[u8]>) -> Self {
        self.overlay
            .insert(self.overlay_key(path.as_ref()), text.as_ref().into());
        self
    }

    /// Adds an in-memory file like [`Self::with`]. `key` must be a result of `overlay_key`.
    pub(crate) fn insert_overlay(&mut self, key: PathBuf, text: Arc<[u8]>) {
        self.overlay.insert(key, text);
    }

    /// Reads files from a provider.
    pub fn new(provider: impl FileProvider + 'static) -> Self {
        Self {
            overlay: BTreeMap::new(),
            provider: Some(Arc::new(provider)),
        }
    }

    /// Normalizes a path for lookup in the overlay. The longest existing prefix is canonicalized,
    /// and `.` and `..` in the remainder are resolved lexically.
    pub(crate) fn overlay_key(&self, path: &Path) -> PathBuf {
        let canonicalize =
            |folder: &Path| self.provider.as_ref()?.real_path(or_current_dir(folder));
        let existing_prefix = path
            .ancestors()
            .find_map(|folder| Some((canonicalize(folder)?, path.strip_prefix(folder).ok()?)));
        let (mut key, rest) = existing_prefix.unwrap_or((PathBuf::new(), path));
        for part in rest.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if key.file_name().is_some() => _ = key.pop(),
                _ => key.push(part),
            }
        }
        key
    }

    /// Returns the paths of the in-memory files at or under `path`, relative to `path`.
    fn overlay_paths_under(&self, path: &Path) -> Vec<PathBuf> {
        if self.overlay.is_empty() {
            return Vec::new();
        }
        let key = self.overlay_key(path);
        self.overlay
            .keys()
            .filter_map(|overlay_path| Some(overlay_path.strip_prefix(&key).ok()?.to_owned()))
            .collect()
    }

    pub(crate) fn open(&self, path: &Path) -> Result<OpenFile, Diagnostic> {
        if !self.overlay.is_empty()
            && let Some(text) = self.overlay.get(&self.overlay_key(path))
        {
            let size = Some(text.len() as u64);
            return Ok(OpenFile {
                bytes: Box::new(Cursor::new(Arc::clone(text))),
                size,
                can_reopen: true,
            });
        }
        let opened = match &self.provider {
            Some(provider) => provider.open(path),
            None => Err(io::ErrorKind::NotFound.into()),
        };
        opened.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                self.suggest_similar_file(unreadable_error(path, &error), path)
            }
            _ => unreadable_error(path, &error),
        })
    }

    fn suggest_similar_file(&self, problem: Diagnostic, path: &Path) -> Diagnostic {
        let names = self.names_in(path.parent().unwrap_or(Path::new("")));
        let names = || names.iter().map(String::as_str);
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        match did_you_mean(&file_name, names()) {
            Some(question) => problem
                .help(question)
                .fix(spelling_fix(&file_name, names())),
            None => problem,
        }
    }

    /// Returns the names of the entries directly inside a folder.
    pub fn names_in(&self, folder: &Path) -> Vec<String> {
        let mut names = self.provider.as_ref().map_or(Vec::new(), |provider| {
            provider.names_in(or_current_dir(folder))
        });
        for relative_path in self.overlay_paths_under(folder) {
            if let Some(name) = relative_path.iter().next() {
                names.push(name.to_string_lossy().into_owned());
            }
        }
        names
    }

    /// Returns whether the path is a folder.
    pub fn is_folder(&self, path: &Path) -> bool {
        self.provider
            .as_ref()
            .is_some_and(|provider| provider.is_folder(path))
            || self
                .overlay_paths_under(path)
                .iter()
                .any(|rest| rest != Path::new(""))
    }

    /// Returns the canonical path of a file or folder, or `None` if the path does not exist.
    pub(crate) fn real_path(&self, path: &Path) -> Option<PathBuf> {
        if self.overlay_paths_under(path).is_empty() {
            self.provider.as_ref()?.real_path(path)
        } else {
            Some(self.overlay_key(path))
        }
    }

    /// Returns whether there is a file or a folder at the path.
    pub fn exists(&self, path: &Path) -> bool {
        self.real_path(path).is_some()
    }

    /// Returns the files at any depth under a folder that pass the filter, in sorted order.
    pub(crate) fn walk(
        &self,
        folder: &Path,
        is_included: PathFilter,
    ) -> Vec<Result<PathBuf, Diagnostic>> {
        let mut found = match &self.provider {
            Some(provider) if provider.is_folder(folder) => provider.walk(folder, is_included),
            _ => Vec::new(),
        };
        for relative_path in self.overlay_paths_under(folder) {
            let path = folder.join(&relative_path);
            let mut folders = path.ancestors().take(relative_path.iter().count()).skip(1);
            let is_listed = found.iter().flatten().any(|other| *other == path);
            if !is_listed
                && is_included(&path, false)
                && folders.all(|folder| is_included(folder, true))
            {
                let position = found
                    .iter()
                    .position(|other| other.as_ref().is_ok_and(|other| *other > path));
                found.insert(position.unwrap_or(found.len()), Ok(path));
            }
        }
        found
    }

    /// Returns a file's path relative to the root of its git repository. Returns `None` if the file
    /// does not exist or is not in a repository.
    pub(crate) fn repository_path(&self, file: &Path) -> Option<String> {
        // Only the folder is canonicalized, because the file may be a symbolic link and the
        // repository tracks the link itself.
        let real = self
            .real_path(or_current_dir(file.parent()?))?
            .join(file.file_name()?);
        let root = real
            .ancestors()
            .skip(1)
            .find(|folder| self.exists(&folder.join(".git")))?;
        if !self.exists(&real) {
            return None;
        }
        let path = real.strip_prefix(root).ok()?;
        Some(
            path.to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/"),
        )
    }
}

/// Replaces the empty path with `.`. The parent of a bare file name is the empty path, which the
/// operating system does not accept as the current folder.
pub fn or_current_dir(folder: &Path) -> &Path {
    if folder == Path::new("") {
        Path::new(".")
    } else {
        folder
    }
}

impl Default for Files {
    fn default() -> Self {
        Self::disk()
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Files")
            .field("texts", &self.overlay.keys())
            .finish_non_exhaustive()
    }
}
