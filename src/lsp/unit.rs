//! A grammar with its project, as they were at one moment. What is worked out of it is kept in it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use lsp_types::Uri;

use super::text::{Encoding, Text};
use super::uri::uri_of;
use crate::eval::Run;
use crate::grammar::{Grammar, Syntax};
use crate::project::{Check, Project, Workbench};
use crate::source::{Cancellation, Diagnostic, Error, FileStamp, read_unnormalized};

/// A file that is open in the editor, or has been read from the disk.
#[derive(Clone)]
pub(crate) struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    /// `None` unless it is open.
    pub version: Option<i32>,
    pub text: Arc<Text>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Revision {
    /// No two texts of the editor have the same number.
    Edit(u64),
    Disk(Option<FileStamp>),
}

/// Each file that something depends on, as it then was.
pub(super) type Revisions = Vec<(PathBuf, Revision)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Grammar,
    Corpus,
    ProjectFile,
}

/// What depends on the grammar and the project file alone, and so outlives a change to a corpus.
pub(crate) struct Analysis {
    project: Project,
    pub(super) revisions: Revisions,
    syntax: OnceLock<Option<Syntax>>,
    check: OnceLock<Check>,
    sound_part: OnceLock<Option<Grammar>>,
}

impl Analysis {
    pub(super) fn new(project: &Project, revisions: Revisions) -> Self {
        Self {
            project: project.clone(),
            revisions,
            syntax: OnceLock::new(),
            check: OnceLock::new(),
            sound_part: OnceLock::new(),
        }
    }

    pub fn syntax(&self) -> Option<&Syntax> {
        let load =
            || Syntax::load(self.project.grammar.as_ref()?, &self.project.load_options()).ok();
        self.syntax.get_or_init(load).as_ref()
    }

    pub fn check(&self) -> &Check {
        self.check.get_or_init(|| {
            self.project
                .check_grammar()
                .unwrap_or_else(|Error(problems)| Check {
                    problems,
                    notes: Vec::new(),
                    workbench: None,
                })
        })
    }

    /// The grammar or, if it has errors, as much of it as is sound.
    pub fn grammar(&self) -> Option<&Grammar> {
        match &self.check().workbench {
            Some(workbench) => Some(&workbench.grammar),
            None => self
                .sound_part
                .get_or_init(|| self.syntax()?.compile_valid_rules())
                .as_ref(),
        }
    }
}

/// How far the corpora have been run.
#[derive(Clone, Default)]
pub(crate) struct Results {
    /// `None` at first, and for good if the grammar or a corpus cannot be read.
    pub run: Option<Arc<Run>>,
    pub is_final: bool,
}

pub(crate) struct Unit {
    /// The project file or, with none, the grammar's main file.
    pub home: PathBuf,
    pub project: Project,
    /// Those of the project file.
    pub problems: Vec<Diagnostic>,
    /// Real paths, the main file first. Some may be missing.
    pub grammar_files: Vec<PathBuf>,
    pub analysis: Arc<Analysis>,
    pub(super) revisions: Revisions,
    /// Its open documents, by their real paths.
    pub open: BTreeMap<PathBuf, (Part, Document)>,
    pub(super) encoding: Encoding,
    pub(super) read: Mutex<BTreeMap<PathBuf, Option<Document>>>,
    pub(super) results: (Mutex<Results>, Condvar),
}

impl Unit {
    /// It is cancelled when the unit is replaced.
    pub fn cancellation(&self) -> &Cancellation {
        &self.project.host.cancellation
    }

    /// `None` if the grammar has errors.
    pub fn workbench(&self) -> Option<Workbench> {
        let loaded = self.analysis.check().workbench.as_ref()?;
        Some(self.project.with_grammar(loaded.grammar.clone()))
    }

    pub fn has_open_corpus(&self) -> bool {
        self.open.values().any(|(part, _)| *part == Part::Corpus)
    }

    pub fn key(&self, name: impl AsRef<Path>) -> PathBuf {
        self.project.files.overlay_key(name.as_ref())
    }

    /// One of its files, as the core names it.
    pub fn document(&self, name: impl AsRef<Path>) -> Option<Document> {
        let path = name.as_ref();
        let read = || {
            if let Some((_, document)) = self.open.get(&self.key(path)) {
                return Some(document.clone());
            }
            let raw = read_unnormalized(path, &self.project.read_options()).ok()?;
            Some(Document {
                uri: uri_of(path),
                path: path.to_owned(),
                version: None,
                text: Arc::new(Text::new(raw, self.encoding)),
            })
        };
        let mut known = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(path) {
            known.insert(path.to_owned(), read());
        }
        known[path].clone()
    }

    /// A message with its files named from the project's folder, as the command line names them.
    pub fn shorten(&self, message: &str) -> String {
        match self
            .home
            .parent()
            .filter(|folder| folder.parent().is_some())
        {
            Some(folder) => message.replace(&folder.join("").display().to_string(), ""),
            None => message.to_owned(),
        }
    }

    pub(super) fn set_results(&self, results: Results) {
        *self
            .results
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = results;
        self.results.1.notify_all();
    }

    /// Waits for the final results, but no longer than this once there are some.
    pub fn results(&self, patience: Duration, cancellation: &Cancellation) -> Results {
        const GLANCE: Duration = Duration::from_millis(20);
        let began = Instant::now();
        let mut results = self
            .results
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        while !results.is_final
            && !cancellation.is_cancelled()
            && (results.run.is_none() || began.elapsed() < patience)
        {
            let waited = self.results.1.wait_timeout(results, GLANCE);
            results = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        results.clone()
    }
}
