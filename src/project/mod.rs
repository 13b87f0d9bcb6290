//! Projects, and the internal steps of the operations that the public API offers.
//!
//! A [`Project`] names a grammar, corpora and a baseline, and has the [`Options`] for working on
//! them. A baseline is a saved evaluation that later evaluations are compared with. Operations that
//! need no grammar, such as induction and scoring, are methods of `Project`. [`Project::load`]
//! reads the grammar and returns a [`Workbench`], whose methods are the other operations. No
//! operation prints. An operation returns its result, or passes results to a callback if there may
//! be too many to keep in memory.

mod diff;
mod editing;
mod evaluation;
mod file;
mod generation;
mod options;
mod parses;
mod sentence_source;
mod sentences;
pub(crate) mod starter;
mod step_history;
mod stepping;
mod training;
mod treebanks;
mod verdict;
mod workbench;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use diff::GrammarDiff;
pub(crate) use editing::{
    AcceptOptions, Acceptance, Addition, BaselineUpdate, SentenceRef, project_file_text,
    repair_line,
};
pub(crate) use evaluation::RunRequirements;
pub use file::{EvalFormat, PROJECT_FILE_NAME};
pub(crate) use generation::{GenerationPlan, OmissionReason, SentenceOrder};
pub use options::{
    Choice, Described, InputKind, Operation, OptionDescription, OptionGroup, OptionValue, Options,
    ValueKind,
};
pub use sentence_source::SentenceSource;
pub(crate) use sentences::{
    ConstraintSpec, ExplanationPlan, ParsePlan, PreparedParser, over_budget_error,
};
pub(crate) use step_history::{Replay, StepHistory};
pub use stepping::StepperKind;
pub(crate) use stepping::{HistoryChange, Move, ParserState, StepStatus, StepperSession};
pub(crate) use workbench::GrammarCheckResult;
pub use workbench::Workbench;

use crate::corpus::{Corpus, CorpusOptions, CorpusPurpose, corpus_file_paths};
use crate::source::{
    Cancellation, Diagnostic, Error, Files, Host, InterfaceTerm, Limits, OptionNames, Progress,
    ReadOptions, Result, message,
};
use crate::tree::NormalizeOptions;

/// A grammar, corpora and options, which are read from a `parsewright.toml` or set by a program.
///
/// ```
/// use parsewright::{Files, Project};
///
/// let settings = "grammar = 'g.cfg'\ncorpora = ['suite.txt']\noptions.ignore-case = true";
/// let files = Files::none()
///     .with("parsewright.toml", settings)
///     .with("g.cfg", "S -> 'kim' 'sleeps'")
///     .with("suite.txt", "Kim sleeps\nLee sleeps\n*sleeps Kim");
/// let mut project = Project::open("parsewright.toml", files)?;
/// project.options.gates.min_coverage = Some(90.0);
///
/// let evaluation = project.load()?.evaluate()?;
/// assert_eq!(evaluation.coverage(), Some(50.0));
/// assert!(!evaluation.passed());
/// # Ok::<(), parsewright::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Project {
    /// The grammar's main file.
    pub grammar: Option<PathBuf>,
    /// The test suites and treebanks. Each path is a file or a folder.
    pub corpora: Vec<PathBuf>,
    /// A saved run that each evaluation is compared with.
    pub baseline: Option<PathBuf>,
    /// The options for reading, parsing and evaluating.
    pub options: Options,
    /// The file system from which the project's files are read.
    pub files: Files,
    /// The project file, if there is one.
    pub(crate) file: Option<PathBuf>,
    /// The format and the path of each report that an evaluation writes.
    pub(crate) reports: Vec<(EvalFormat, PathBuf)>,
    /// The front end's cancellation token, progress receiver and option names.
    pub(crate) host: Host,
}

impl Project {
    /// Reads a project file. The paths in the file are relative to the file's folder.
    ///
    /// # Errors
    /// The file cannot be read, or has mistakes.
    pub fn open(path: impl AsRef<Path>, files: Files) -> Result<Self> {
        let mut project = Self {
            files,
            ..Self::default()
        };
        project.read_file(path.as_ref())?;
        Ok(project)
    }

    /// Sets the token with which another thread can cancel the operations of this project, and of
    /// any workbench that the project loads afterwards.
    #[must_use]
    pub fn cancellation(mut self, cancellation: Cancellation) -> Self {
        self.host.cancellation = cancellation;
        self
    }

    /// Reports the progress of this project's operations, and their notes on the input, to `progress`.
    #[must_use]
    pub fn progress(mut self, progress: Arc<dyn Progress>) -> Self {
        self.host.progress = progress;
        self
    }

    /// Sets how the reports of this project's operations spell the names of options.
    #[must_use]
    pub fn option_names(mut self, names: OptionNames) -> Self {
        self.host.option_names = names;
        self
    }

    /// Returns the path of the project file, if one was read.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Returns the reports that the project file asks for, each with the path to write it to.
    pub fn reports(&self) -> &[(EvalFormat, PathBuf)] {
        &self.reports
    }

    /// Returns the path of the grammar.
    ///
    /// # Errors
    /// The project has no grammar.
    pub fn grammar_path(&self) -> Result<&Path> {
        self.grammar
            .as_deref()
            .ok_or_else(|| missing_input_error("grammar"))
    }

    /// Returns whether a path is the project's grammar or one of its corpora, or is inside a corpus folder.
    pub fn owns(&self, path: &Path) -> bool {
        let Some(real) = self.files.real_path(path) else {
            return false;
        };
        let mut project_paths = self
            .grammar
            .iter()
            .chain(&self.corpora)
            .filter_map(|project_path| self.files.real_path(project_path));
        project_paths.any(|project_path| real.starts_with(project_path))
    }

    /// Lists the files of the corpora, including files that cannot be read.
    pub fn corpus_files(&self) -> Vec<PathBuf> {
        self.corpora
            .iter()
            .flat_map(|corpus| corpus_file_paths(corpus, &self.files))
            .collect()
    }

    /// Returns how the project reads files.
    pub fn read_options(&self) -> ReadOptions {
        let options = &self.options;
        let limits = Limits {
            file_mb: options.max_file_mb,
            nesting: options.max_nesting,
            expansion: options.max_expansion,
            tree_depth: options.max_depth,
        };
        ReadOptions {
            encoding: options.encoding.clone(),
            limits,
            files: self.files.clone(),
        }
    }

    fn corpus_options(&self) -> CorpusOptions {
        let options = &self.options;
        CorpusOptions {
            format: options.corpus_format,
            normalize: NormalizeOptions {
                keep_tags: options.keep_tags,
                keep_traces: options.keep_traces,
            },
            punctuation: options.punctuation(),
            skip_bad: options.skip_bad,
            leaf_format: options.leaves,
            purpose: CorpusPurpose::Parsing,
            needs_heads: false,
            read: self.read_options(),
            host: self.host.clone(),
        }
    }

    pub(crate) fn open_corpora(&self) -> Result<Corpus> {
        if self.corpora.is_empty() {
            return Err(missing_input_error("corpus"));
        }
        self.open_corpus(&self.corpora, self.corpus_options())
    }

    fn open_corpus(&self, paths: &[PathBuf], options: CorpusOptions) -> Result<Corpus> {
        let corpus = Corpus::open(paths, options)?;
        self.report_notes(corpus.notes());
        Ok(corpus)
    }

    /// Sends each note to the front end's progress receiver.
    fn report_notes<'a>(&self, notes: impl IntoIterator<Item = &'a Diagnostic>) {
        for note in notes {
            self.host.progress.note(note);
        }
    }
}

/// Returns the error for a project that has no grammar or no corpus.
fn missing_input_error(input_kind: &str) -> Error {
    Diagnostic::usage(format!(
        "no {input_kind} is named, here or in a {PROJECT_FILE_NAME}"
    ))
    .help(message![
        "name one, or start a project with ",
        InterfaceTerm::Operation("init")
    ])
    .into()
}
