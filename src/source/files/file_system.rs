//! Where files come from: the disk, an editor's unsaved text, or both. Nothing else in the core
//! reads a path.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Cursor};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::disk::Disk;
use crate::source::{Diagnostic, Filter, OpenFile, Provider, did_you_mean, respelling, unreadable};

/// Where grammars, their includes, corpora and project files are read from. Clones are cheap.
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
    /// Texts that hide whatever the provider has at their paths.
    texts: BTreeMap<PathBuf, Arc<[u8]>>,
    provider: Option<Arc<dyn Provider>>,
}

impl Files {
    /// The disk, where the path `-` is standard input. This is the default.
    pub fn disk() -> Self {
        Self::new(Disk)
    }

    /// No files at all, until some are added.
    pub fn none() -> Self {
        Self {
            texts: BTreeMap::new(),
            provider: None,
        }
    }

    /// The same files, but with this text at this path, as an editor has it before it is saved.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, text: impl AsRef<[u8]>) -> Self {
        self.texts
            .insert(self.key(path.as_ref()), text.as_ref().into());
        self
    }

    /// As [`Self::with`], for a path that is already a [key](Self::key).
    pub(crate) fn hide(&mut self, key: PathBuf, text: Arc<[u8]>) {
        self.texts.insert(key, text);
    }

    /// Reads files from a provider.
    pub fn new(provider: impl Provider + 'static) -> Self {
        Self {
            texts: BTreeMap::new(),
            provider: Some(Arc::new(provider)),
        }
    }

    /// The real path of as much of `path` as exists, and then the rest without its `.` and `..`.
    pub(crate) fn key(&self, path: &Path) -> PathBuf {
        let real = |folder: &Path| self.provider.as_ref()?.real_path(or_here(folder));
        let known = path
            .ancestors()
            .find_map(|folder| Some((real(folder)?, path.strip_prefix(folder).ok()?)));
        let (mut key, rest) = known.unwrap_or((PathBuf::new(), path));
        for part in rest.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir if key.file_name().is_some() => _ = key.pop(),
                _ => key.push(part),
            }
        }
        key
    }

    /// The paths of the texts at or under `path`, from there down.
    fn texts_under(&self, path: &Path) -> Vec<PathBuf> {
        if self.texts.is_empty() {
            return Vec::new();
        }
        let key = self.key(path);
        self.texts
            .keys()
            .filter_map(|text| Some(text.strip_prefix(&key).ok()?.to_owned()))
            .collect()
    }

    pub(crate) fn open(&self, path: &Path) -> Result<OpenFile, Diagnostic> {
        if !self.texts.is_empty()
            && let Some(text) = self.texts.get(&self.key(path))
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
            io::ErrorKind::NotFound => self.with_similar_file(unreadable(path, &error), path),
            _ => unreadable(path, &error),
        })
    }

    fn with_similar_file(&self, problem: Diagnostic, path: &Path) -> Diagnostic {
        let names = self.names_in(path.parent().unwrap_or(Path::new("")));
        let names = || names.iter().map(String::as_str);
        let wanted = path.file_name().unwrap_or_default().to_string_lossy();
        match did_you_mean(&wanted, names()) {
            Some(question) => problem.help(question).mend(respelling(&wanted, names())),
            None => problem,
        }
    }

    /// Returns the names of the entries directly inside a folder.
    pub fn names_in(&self, folder: &Path) -> Vec<String> {
        let mut names = self
            .provider
            .as_ref()
            .map_or(Vec::new(), |provider| provider.names_in(or_here(folder)));
        for text in self.texts_under(folder) {
            if let Some(name) = text.iter().next() {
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
                .texts_under(path)
                .iter()
                .any(|rest| rest != Path::new(""))
    }

    /// One spelling for all the paths of a file or folder. `None` if there is nothing there.
    pub(crate) fn real_path(&self, path: &Path) -> Option<PathBuf> {
        if self.texts_under(path).is_empty() {
            self.provider.as_ref()?.real_path(path)
        } else {
            Some(self.key(path))
        }
    }

    /// Returns whether there is a file or a folder at the path.
    pub fn exists(&self, path: &Path) -> bool {
        self.real_path(path).is_some()
    }

    /// The wanted files at any depth under a folder, in sorted order.
    pub(crate) fn walk(
        &self,
        folder: &Path,
        is_wanted: Filter,
    ) -> Vec<Result<PathBuf, Diagnostic>> {
        let mut found = match &self.provider {
            Some(provider) if provider.is_folder(folder) => provider.walk(folder, is_wanted),
            _ => Vec::new(),
        };
        for text in self.texts_under(folder) {
            let path = folder.join(&text);
            let mut folders = path.ancestors().take(text.iter().count()).skip(1);
            let is_listed = found.iter().flatten().any(|other| *other == path);
            if !is_listed
                && is_wanted(&path, false)
                && folders.all(|folder| is_wanted(folder, true))
            {
                let place = found
                    .iter()
                    .position(|other| other.as_ref().is_ok_and(|other| *other > path));
                found.insert(place.unwrap_or(found.len()), Ok(path));
            }
        }
        found
    }

    /// A file's path from the root of the git repository that holds it, if it is there and in one.
    pub(crate) fn repository_path(&self, file: &Path) -> Option<String> {
        // The file itself may be a link, and it is the link that the repository holds.
        let real = self
            .real_path(or_here(file.parent()?))?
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

/// The folder of a bare file name is the empty path, which the system does not take for the current
/// one.
pub fn or_here(folder: &Path) -> &Path {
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
            .field("texts", &self.texts.keys())
            .finish_non_exhaustive()
    }
}
