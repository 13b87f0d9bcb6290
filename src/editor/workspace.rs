//! Defines `Workspace`, which holds the open documents and keeps a snapshot of each project that
//! the documents belong to. A *snapshot* is an immutable view of a project, and a *layout* is the
//! list of a project's files. A document that belongs to no project, and does not look like a
//! grammar, is ignored.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::{Document, DocumentId};
use super::layout::{ProjectLayout, find_including_grammar};
use super::messages::PROJECT_FILE_KEYS;
use super::snapshot::{GrammarCache, Revision, Revisions, Snapshot};
use super::text::Text;
use crate::grammar::looks_like_grammar;
use crate::project::{PROJECT_FILE_NAME, Project};
use crate::source::{FileStamp, Files};

struct OpenDocument {
    document: Arc<Document>,
    /// The bytes that the engine reads. A byte order mark stops the engine from guessing the encoding.
    bytes: Arc<[u8]>,
    /// The value of `Workspace::edit_count` when this text was stored, which identifies the text's
    /// revision.
    edit_number: u64,
    classification: Classification,
}

/// What has been learned about a document since the document was opened. These facts keep
/// half-typed text from moving the document to another project.
#[derive(Default)]
struct Classification {
    /// Whether the document has ever looked like a grammar.
    is_grammar: bool,
    /// Whether a grammar has ever included the document. If so, the document is not treated as a
    /// separate grammar while the `%include` line is being retyped.
    was_included: bool,
    /// The cached result of searching for a grammar that includes the document. The value is `None`
    /// if no search has been made, and `Some(None)` if the search found no grammar.
    including_grammar: Option<Option<PathBuf>>,
}

/// The mutable state of an editor: its open documents and the current snapshots of their projects.
/// The [module's documentation](super) has an example.
pub struct Workspace {
    disk: Files,
    id_of_path: fn(&Path) -> DocumentId,
    /// The folders that the editor has open.
    root_folders: Vec<PathBuf>,
    /// The open documents, by real path.
    open: BTreeMap<PathBuf, OpenDocument>,
    edit_count: u64,
    snapshots: Vec<Arc<Snapshot>>,
    /// The files and folders whose change, creation or removal would make a snapshot stale.
    watched: Vec<(PathBuf, Option<FileStamp>)>,
    is_stale: bool,
}

impl Workspace {
    /// Creates an empty workspace. Files that are not open are read from `disk`, and `id_of_path`
    /// makes their identifiers.
    pub fn new(disk: Files, id_of_path: fn(&Path) -> DocumentId) -> Self {
        Self {
            disk,
            id_of_path,
            root_folders: Vec::new(),
            open: BTreeMap::new(),
            edit_count: 0,
            snapshots: Vec::new(),
            watched: Vec::new(),
            is_stale: false,
        }
    }

    /// Sets the folders that the editor has open. Project files are sought in and above these folders.
    pub fn set_root_folders(&mut self, folders: Vec<PathBuf>) {
        self.root_folders = folders;
    }

    /// Returns a file's real path, which is the key that identifies an open document.
    pub fn key(&self, path: &Path) -> PathBuf {
        self.disk.overlay_key(path)
    }

    /// Returns the snapshots as of the last [`Self::refresh`]. Snapshots with a project file come
    /// first.
    pub fn snapshots(&self) -> &[Arc<Snapshot>] {
        &self.snapshots
    }

    /// Returns whether anything has changed since the last [`Self::refresh`].
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Opens a document, whose text then hides the file on the disk.
    pub fn open(&mut self, path: PathBuf, id: DocumentId, version: i32, text: Text) {
        let document = Document {
            id,
            path,
            version: Some(version),
            text,
        };
        self.insert(document, Classification::default());
    }

    /// Replaces an open document's text with the result of `edit`. Does nothing if the document is not
    /// open.
    pub fn change(&mut self, path: &Path, version: i32, edit: impl FnOnce(&Text) -> Text) {
        let Some(old) = self.open.remove(&self.key(path)) else {
            return;
        };
        let document = Document {
            id: old.document.id.clone(),
            path: old.document.path.clone(),
            version: Some(version),
            text: edit(&old.document.text),
        };
        self.insert(document, old.classification);
    }

    fn insert(&mut self, document: Document, classification: Classification) {
        self.edit_count += 1;
        self.is_stale = true;
        let open = OpenDocument {
            bytes: ["\u{FEFF}", document.text.raw()]
                .concat()
                .into_bytes()
                .into(),
            edit_number: self.edit_count,
            classification,
            document: Arc::new(document),
        };
        self.open.insert(self.key(&open.document.path), open);
    }

    /// Closes a document, so that its file is read from the disk again.
    pub fn close(&mut self, path: &Path) {
        self.open.remove(&self.key(path));
        self.is_stale = true;
    }

    /// Records that some file on the disk has changed.
    pub fn mark_disk_changed(&mut self) {
        self.is_stale = true;
        for open in self.open.values_mut() {
            open.classification.including_grammar = None;
        }
    }

    /// Looks for changes on the disk. Some editors report no changes, and the other editors do not
    /// watch every file.
    pub fn poll_disk(&mut self) {
        let mut watched = self.watched.iter();
        if watched.any(|(path, stamp)| FileStamp::of_file_or_folder(path) != *stamp) {
            self.mark_disk_changed();
        }
    }

    /// Brings the snapshots up to date, and cancels the snapshots that are replaced. Returns the new
    /// snapshots, for which the caller should compute diagnostics and run the corpora.
    pub fn refresh(&mut self) -> Vec<Arc<Snapshot>> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        self.watched.clear();
        let layouts = self.layouts();
        let mut old = std::mem::take(&mut self.snapshots);
        let mut new = Vec::new();
        for layout in layouts {
            let previous = old.iter().position(|it| it.root_file == layout.root_file);
            let snapshot = self.take_snapshot(layout, previous.map(|at| &*old[at]));
            match previous.filter(|&at| old[at].revisions == snapshot.revisions) {
                Some(at) => self.snapshots.push(old.swap_remove(at)),
                None => new.push(Arc::new(snapshot)),
            }
        }
        for snapshot in old {
            snapshot.cancellation().cancel();
        }
        self.snapshots.extend(new.iter().cloned());
        (self.snapshots).sort_by_key(|it| (it.project.file.is_none(), it.root_file.clone()));
        new
    }

    /// Returns the layout of each project that has an open document.
    fn layouts(&mut self) -> Vec<ProjectLayout> {
        let mut empty_project = Project {
            files: self.disk.clone(),
            ..Project::default()
        };
        empty_project.host.option_names = PROJECT_FILE_KEYS;
        for (key, open) in &self.open {
            (empty_project.files).insert_overlay(key.clone(), Arc::clone(&open.bytes));
        }
        let layout_of = |root: &Path| {
            ProjectLayout::new(root, empty_project.clone().cancellation(Default::default()))
        };

        let project_files = self.project_files(&empty_project.files);
        let mut layouts: Vec<ProjectLayout> =
            project_files.iter().map(|file| layout_of(file)).collect();
        layouts.retain(|layout| self.open.keys().any(|key| layout.role_of(key).is_some()));

        let mut without_project_file = Vec::new();
        for (key, open) in &mut self.open {
            if layouts.iter().any(|layout| layout.role_of(key).is_some()) {
                continue;
            }
            let (path, classification) = (&open.document.path, &mut open.classification);
            classification.is_grammar =
                classification.is_grammar || looks_like_grammar(open.document.text.raw(), path);
            let is_main_file = classification.is_grammar && !classification.was_included;
            let including = (classification.including_grammar)
                .get_or_insert_with(|| find_including_grammar(path, &empty_project))
                .as_deref()
                .map(layout_of)
                .filter(|layout| layout.role_of(key).is_some());
            without_project_file
                .extend(including.or_else(|| is_main_file.then(|| layout_of(path))));
        }
        // A file that another grammar includes is checked as part of that grammar.
        without_project_file.sort_by_key(|layout| std::cmp::Reverse(layout.grammar_files.len()));
        for layout in without_project_file {
            let main = &layout.grammar_files[0];
            if !layouts
                .iter()
                .any(|other| other.grammar_files.contains(main))
            {
                layouts.push(layout);
            }
        }
        for (key, open) in &mut self.open {
            let includes = |layout: &ProjectLayout| {
                layout.grammar_files.iter().skip(1).any(|file| file == key)
            };
            open.classification.was_included |= layouts.iter().any(includes);
        }
        layouts
    }

    /// Returns every project file in or above a root folder or the folder of an open document.
    fn project_files(&mut self, files: &Files) -> Vec<PathBuf> {
        let document_folders = self
            .open
            .values()
            .filter_map(|open| open.document.path.parent());
        let mut candidates: Vec<PathBuf> = document_folders
            .chain(self.root_folders.iter().map(PathBuf::as_path))
            .flat_map(Path::ancestors)
            .map(|folder| folder.join(PROJECT_FILE_NAME))
            .collect();
        // A known project may name an open document that is outside the project's folder.
        candidates.extend(
            self.snapshots
                .iter()
                .filter_map(|it| it.project.file.clone()),
        );
        candidates.sort();
        candidates.dedup();
        let mut found: Vec<PathBuf> = Vec::new();
        for path in candidates {
            self.watch(&path);
            let is_same_file =
                |other: &PathBuf| files.overlay_key(other) == files.overlay_key(&path);
            if files.exists(&path) && !found.iter().any(is_same_file) {
                found.push(path);
            }
        }
        found
    }

    /// Adds a path to the watched paths, and returns its current stamp.
    fn watch(&mut self, path: &Path) -> Option<FileStamp> {
        let stamp = FileStamp::of_file_or_folder(path);
        self.watched.push((path.to_owned(), stamp.clone()));
        stamp
    }

    /// Returns the current revision of each file, and watches the files that are not open.
    fn revisions(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Revisions {
        let mut revisions = Vec::new();
        for path in paths {
            let revision = match self.open.get(&path) {
                Some(open) => Revision::Edit(open.edit_number),
                None => Revision::Disk(self.watch(&path)),
            };
            revisions.push((path, revision));
        }
        revisions
    }

    /// Makes a snapshot of a project. The new snapshot shares the grammar cache of the `previous`
    /// snapshot, if that cache is still valid.
    fn take_snapshot(&mut self, layout: ProjectLayout, previous: Option<&Snapshot>) -> Snapshot {
        let mut open = BTreeMap::new();
        for (key, entry) in &self.open {
            if let Some(role) = layout.role_of(key) {
                open.insert(key.clone(), (role, Arc::clone(&entry.document)));
            }
        }
        let project = layout.project;
        let key = |path: &PathBuf| project.files.overlay_key(path);
        let project_file = project.file.iter().map(key);
        let mut revisions = self.revisions(project_file.chain(layout.grammar_files.clone()));
        let grammar_cache = match previous.filter(|it| it.grammar_cache.revisions == revisions) {
            Some(previous) => Arc::clone(&previous.grammar_cache),
            None => Arc::new(GrammarCache::new(&project, revisions.clone())),
        };

        let mut corpus_files = project.corpus_files();
        let mut folders: Vec<&Path> = (corpus_files.iter())
            .filter_map(|file| file.parent())
            .chain(project.corpora.iter().map(PathBuf::as_path))
            .collect();
        folders.dedup();
        for folder in folders {
            self.watch(folder);
        }
        corpus_files.extend(project.baseline.clone());
        revisions.extend(self.revisions(corpus_files.iter().map(key)));
        Snapshot {
            root_file: layout.root_file,
            grammar_files: layout.grammar_files,
            project_file_problems: layout.project_file_problems,
            id_of_path: self.id_of_path,
            documents: Default::default(),
            run_state: Default::default(),
            run_state_changed: Default::default(),
            project,
            grammar_cache,
            revisions,
            open,
        }
    }
}
