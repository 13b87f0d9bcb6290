//! A project, and an operation for each command. Every front end comes in here, so all give the
//! same answers.
//!
//! A [`Project`] says what to work on and with which [`Options`]. Work that needs no grammar, such
//! as induction and scoring, is asked of it. [`Project::load`] gives a [`Workbench`], of which the
//! rest is asked. Each operation returns a value, or hands values over one by one where there may
//! be too many to hold, and prints nothing.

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
pub(crate) use evaluation::Wanted;
pub use file::{EvalFormat, PROJECT_FILE_NAME};
pub(crate) use generation::{Generation, Order, Remark};
pub use options::{
    Choice, Described, InputKind, Operation, OptionDescription, OptionGroup, OptionValue, Options,
    ValueKind,
};
pub use sentence_source::SentenceSource;
pub(crate) use sentences::{Inquiry, Narrowing, ParsePlan, Parsing, over_budget};
pub(crate) use step_history::{Replay, StepHistory};
pub use stepping::StepperKind;
pub(crate) use stepping::{HistoryChange, Move, Position, StepStatus, Stepping};
pub(crate) use workbench::Check;
pub use workbench::Workbench;

use crate::corpus::{Corpus, CorpusOptions, CorpusPurpose, corpus_file_paths};
use crate::source::{
    Cancellation, Diagnostic, Error, Files, Host, InterfaceTerm, Limits, OptionNames, Progress,
    ReadOptions, Result, message,
};
use crate::tree::NormalizeOptions;

/// What to work on, and how: a `parsewright.toml`, or the same set by a program.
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
    /// Suites and treebanks: files or folders.
    pub corpora: Vec<PathBuf>,
    /// A saved run that each evaluation is compared with.
    pub baseline: Option<PathBuf>,
    /// How they are read and judged.
    pub options: Options,
    /// Where they are read from.
    pub files: Files,
    /// The project file, if there is one.
    pub(crate) file: Option<PathBuf>,
    /// What each evaluation is to be written as, and where.
    pub(crate) reports: Vec<(EvalFormat, PathBuf)>,
    pub(crate) host: Host,
}

impl Project {
    /// Reads a project file. The paths in it are taken from its folder.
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

    /// Lets another thread stop the work that is asked of this project, or of a workbench that it
    /// then loads.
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
        self.grammar.as_deref().ok_or_else(|| missing("grammar"))
    }

    /// Returns whether a path is the project's grammar or one of its corpora, or is inside a corpus folder.
    pub fn owns(&self, path: &Path) -> bool {
        let Some(real) = self.files.real_path(path) else {
            return false;
        };
        let mut own = self
            .grammar
            .iter()
            .chain(&self.corpora)
            .filter_map(|own| self.files.real_path(own));
        own.any(|own| real.starts_with(own))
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
            return Err(missing("corpus"));
        }
        self.open_corpus(&self.corpora, self.corpus_options())
    }

    fn open_corpus(&self, paths: &[PathBuf], options: CorpusOptions) -> Result<Corpus> {
        let corpus = Corpus::open(paths, options)?;
        self.pass_on(corpus.notes());
        Ok(corpus)
    }

    fn pass_on<'a>(&self, notes: impl IntoIterator<Item = &'a Diagnostic>) {
        for note in notes {
            self.host.progress.note(note);
        }
    }
}

fn missing(what: &str) -> Error {
    Diagnostic::usage(format!(
        "no {what} is named, here or in a {PROJECT_FILE_NAME}"
    ))
    .help(message![
        "name one, or start a project with ",
        InterfaceTerm::Operation("init")
    ])
    .into()
}
