//! Defines `Snapshot`, an immutable view of a project that caches the results computed from the
//! project. A *workbench* is a project with its grammar loaded, and a *run* is the result of
//! parsing the project's corpora.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::document::{Document, DocumentId, FileRole, Location};
use super::messages::{EditorError, EditorResult, PROJECT_FILE_KEYS};
use super::text::Text;
use crate::eval::Run;
use crate::grammar::{Grammar, Syntax};
use crate::project::{GrammarCheckResult, PROJECT_FILE_NAME, Project, Workbench};
use crate::source::{Cancellation, Diagnostic, Error, FileStamp, read_unnormalized};

/// Identifies one state of a file.
#[derive(Clone, PartialEq)]
pub(super) enum Revision {
    /// The file is open. Each change to any open document gets a new number.
    Edit(u64),
    /// The file is not open. The stamp, which is the metadata that changes when the file is saved,
    /// is `None` if the file is missing.
    Disk(Option<FileStamp>),
}

/// The files that a cached result depends on, each with the revision that was used.
pub(super) type Revisions = Vec<(PathBuf, Revision)>;

/// The lazily computed results that depend only on the grammar and the project file. Successive
/// snapshots share them while only a corpus changes.
pub(super) struct GrammarCache {
    project: Project,
    pub revisions: Revisions,
    syntax: OnceLock<Option<Syntax>>,
    check: OnceLock<GrammarCheckResult>,
    /// A grammar of only the valid rules, which is used while the grammar has errors.
    valid_rules_grammar: OnceLock<Option<Grammar>>,
}

impl GrammarCache {
    pub fn new(project: &Project, revisions: Revisions) -> Self {
        Self {
            project: project.clone(),
            revisions,
            syntax: OnceLock::new(),
            check: OnceLock::new(),
            valid_rules_grammar: OnceLock::new(),
        }
    }
}

/// The results so far of parsing the corpora.
#[derive(Clone, Default)]
pub(super) struct RunState {
    /// The latest run, which may be partial. The value is `None` until the first partial run is
    /// available, and stays `None` if the grammar or a corpus cannot be read.
    pub run: Option<Arc<Run>>,
    pub is_final: bool,
}

/// A grammar and its project, as they were at one moment. Threads may share a snapshot.
pub struct Snapshot {
    /// The project file or, if there is none, the grammar's main file.
    pub(super) root_file: PathBuf,
    pub(super) project: Project,
    pub(super) project_file_problems: Vec<Diagnostic>,
    /// Real paths, with the main file first. Some of the files may be missing.
    pub(super) grammar_files: Vec<PathBuf>,
    pub(super) grammar_cache: Arc<GrammarCache>,
    pub(super) revisions: Revisions,
    /// The project's open documents, by real path.
    pub(super) open: BTreeMap<PathBuf, (FileRole, Arc<Document>)>,
    /// Makes the identifier of a file that is not open.
    pub(super) id_of_path: fn(&Path) -> DocumentId,
    /// The cached results of [`Self::document`].
    pub(super) documents: Mutex<BTreeMap<PathBuf, Option<Arc<Document>>>>,
    pub(super) run_state: Mutex<RunState>,
    pub(super) run_state_changed: Condvar,
}

impl Snapshot {
    /// Returns the project file or, if there is none, the grammar's main file. All the snapshots of a
    /// project have the same root file.
    pub fn root_file(&self) -> &Path {
        &self.root_file
    }

    /// Returns the project, which reads the open documents from memory.
    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Returns the real paths of the grammar's files, with the main file first.
    pub fn grammar_files(&self) -> &[PathBuf] {
        &self.grammar_files
    }

    /// Returns the token that is cancelled when a newer snapshot replaces this snapshot.
    pub fn cancellation(&self) -> &Cancellation {
        &self.project.host.cancellation
    }

    /// Returns whether one of the project's corpus files is open.
    pub fn has_open_corpus(&self) -> bool {
        (self.open.values()).any(|(role, _)| *role == FileRole::Corpus)
    }

    /// Returns whether the grammar loads without errors.
    pub fn has_valid_grammar(&self) -> bool {
        self.check().workbench.is_some()
    }

    /// Returns a file's real path, which is the key that identifies an open document.
    pub fn key(&self, path: impl AsRef<Path>) -> PathBuf {
        self.project.files.overlay_key(path.as_ref())
    }

    /// Makes the paths in a message relative to the project's folder, as on the command line.
    pub fn shorten_paths(&self, message: &str) -> String {
        let folder = self.root_file.parent();
        match folder.filter(|folder| folder.parent().is_some()) {
            Some(folder) => message.replace(&folder.join("").display().to_string(), ""),
            None => message.to_owned(),
        }
    }

    /// Returns a file's name as messages give it, which is relative to the project's folder.
    pub fn display_name(&self, real_path: &Path) -> String {
        self.shorten_paths(&real_path.display().to_string())
    }

    /// Formats a diagnostic as one line, with its file, its line number and its suggestion.
    pub(super) fn format_on_one_line(&self, problem: &Diagnostic) -> String {
        let location = match (problem.file(), problem.line()) {
            (Some(file), Some(line)) => format!("{file}:{line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, _) => String::new(),
        };
        let problem = problem.with_option_names(PROJECT_FILE_KEYS);
        let suggestion = (problem.suggestion()).map_or(String::new(), |it| format!("; {it}"));
        self.shorten_paths(&format!("{location}{}{suggestion}", problem.message()))
    }

    /// Returns the grammar's syntax trees, which exist even if the grammar has errors.
    pub(super) fn syntax(&self) -> Option<&Syntax> {
        let GrammarCache {
            project, syntax, ..
        } = &*self.grammar_cache;
        let load = || Syntax::load(project.grammar.as_ref()?, &project.load_options()).ok();
        syntax.get_or_init(load).as_ref()
    }

    /// Returns the result of loading the grammar and running its lints.
    pub(super) fn check(&self) -> &GrammarCheckResult {
        let GrammarCache { project, check, .. } = &*self.grammar_cache;
        check.get_or_init(|| {
            project
                .check_grammar()
                .unwrap_or_else(|Error(problems)| GrammarCheckResult {
                    problems,
                    notes: Vec::new(),
                    workbench: None,
                })
        })
    }

    /// Returns the grammar or, if the grammar has errors, a grammar of its valid rules.
    pub(super) fn grammar(&self) -> Option<&Grammar> {
        match &self.check().workbench {
            Some(workbench) => Some(&workbench.grammar),
            None => (self.grammar_cache.valid_rules_grammar)
                .get_or_init(|| self.syntax()?.compile_valid_rules())
                .as_ref(),
        }
    }

    /// Returns the project with its grammar loaded. Fails if the grammar has errors.
    pub(super) fn workbench(&self) -> EditorResult<Workbench> {
        let Some(loaded) = &self.check().workbench else {
            let message = format!("{} has errors; fix those errors first", self.invalid_part());
            return Err(EditorError(message));
        };
        Ok(self.project.with_grammar(loaded.grammar.clone()))
    }

    /// Names the part of the project that has errors, given that the grammar did not load.
    pub(super) fn invalid_part(&self) -> &'static str {
        if self.project.grammar.is_none() {
            PROJECT_FILE_NAME
        } else {
            "the grammar"
        }
    }

    /// Returns the open document with this path, or else reads the file. Returns `None` if the file
    /// cannot be read.
    pub(super) fn document(&self, path: impl AsRef<Path>) -> Option<Arc<Document>> {
        let path = path.as_ref();
        let read = || {
            if let Some((_, document)) = self.open.get(&self.key(path)) {
                return Some(Arc::clone(document));
            }
            let raw = read_unnormalized(path, &self.project.read_options()).ok()?;
            Some(Arc::new(Document {
                id: (self.id_of_path)(path),
                path: path.to_owned(),
                version: None,
                text: Text::new(raw),
            }))
        };
        let mut cache = self
            .documents
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if !cache.contains_key(path) {
            cache.insert(path.to_owned(), read());
        }
        cache[path].clone()
    }

    /// Returns the location of a byte range in a file, or `None` if the file cannot be read.
    pub(super) fn location(&self, file: &str, range: Range<usize>) -> Option<Location> {
        let document = self.document(file)?;
        Some(Location { document, range })
    }

    pub(super) fn set_run_state(&self, state: RunState) {
        *self
            .run_state
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = state;
        self.run_state_changed.notify_all();
    }

    /// Waits for the thread that parses the corpora. Returns the final results or, once `max_wait` has
    /// passed, the first partial results that are available. If the results are already final, no
    /// clock is read, so that a host without threads or a clock can parse the corpora beforehand.
    pub(super) fn wait_for_run(&self, max_wait: Duration, cancellation: &Cancellation) -> RunState {
        const CANCELLATION_POLL_INTERVAL: Duration = Duration::from_millis(20);
        let mut start = None;
        let mut state = self
            .run_state
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        while !state.is_final && !cancellation.is_cancelled() {
            let elapsed = start.get_or_insert_with(Instant::now).elapsed();
            if state.run.is_some() && elapsed >= max_wait {
                break;
            }
            let woken = (self.run_state_changed).wait_timeout(state, CANCELLATION_POLL_INTERVAL);
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        state.clone()
    }
}
