//! Runs one call from Python. The call's work runs without the global interpreter lock, can be
//! interrupted with Ctrl-C, and has its notes and errors turned into Python warnings and exceptions.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use parsewright_engine::api::{
    Cancellation, Diagnostic, Error, Files, Named, OptionId, OptionValue, Progress, Project,
    RenderOptions, Result,
};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// How often a waiting thread checks for Ctrl-C.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);
/// The stack size of a worker thread, which equals that of a program's main thread.
const STACK_BYTES: usize = 8 << 20;
/// The width of reports, in columns.
pub(super) const WIDTH: usize = 120;

/// Selects the class of the exception for an error, unless the error's code selects the class.
#[derive(Clone, Copy)]
pub(super) enum ErrorCause {
    Grammar,
    Input,
}

/// Collects notes while the interpreter lock is released, so that they can become warnings later.
#[derive(Default)]
pub(super) struct Notes(Mutex<Vec<Diagnostic>>);

impl Progress for Notes {
    fn note(&self, note: &Diagnostic) {
        let mut notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        notes.push(note.clone());
    }
}

impl Notes {
    /// Adds a note that a result is incomplete.
    pub fn add_incomplete(&self, message: impl Into<String>) {
        self.note(&Diagnostic::note("incomplete", message.into()));
    }

    /// Issues a Python warning for each collected note, and forgets the notes.
    pub fn emit_warnings(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if !notes.is_empty() {
            let errors = py.import("parsewright._errors")?;
            errors.call_method1("warn_of", (diagnostics_json(&notes),))?;
        }
        Ok(())
    }
}

/// Returns a JSON array with a pair for each diagnostic: its fields, and its rendered text.
pub(super) fn diagnostics_json(diagnostics: &[Diagnostic]) -> String {
    let options = RenderOptions::with_width(WIDTH);
    let pairs = diagnostics
        .iter()
        .map(|diagnostic| (diagnostic, diagnostic.render(&options)));
    serde_json::json!(pairs.collect::<Vec<_>>()).to_string()
}

pub(super) fn exception(py: Python<'_>, error: impl Into<Error>, cause: ErrorCause) -> PyErr {
    let arguments = (
        diagnostics_json(error.into().diagnostics()),
        matches!(cause, ErrorCause::Grammar),
    );
    let errors = py.import("parsewright._errors");
    match errors.and_then(|errors| errors.call_method1("exception", arguments)) {
        Ok(exception) => PyErr::from_value(exception),
        Err(failure) => failure,
    }
}

/// Looks up a value by its name. The error mentions `keyword`, the argument that supplied the name.
pub(super) fn value_from_name<T: Named>(keyword: &str, name: &str) -> Result<T> {
    let invalid =
        |help| Diagnostic::usage(format!("`{name}` is no value of `{keyword}`")).help(help);
    Ok(T::from_name(name).map_err(invalid)?)
}

/// Returns whether this is Python's main thread, which is the only thread that receives signals.
fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    static CHECK: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let check = CHECK.import(py, "parsewright._errors", "is_main_thread")?;
    check.call0()?.extract()
}

/// Waits for a value without the interpreter lock. Returns `None` if the sender has been dropped, and
/// fails if a signal handler raises an exception.
pub(super) fn receive<T: Send>(py: Python<'_>, receiver: &mut Receiver<T>) -> PyResult<Option<T>> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_CHECK_INTERVAL)) {
            Ok(value) => return Ok(Some(value)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
    }
}

/// The options, corpora and in-memory files of one call.
#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Call {
    pub project: Project,
}

fn set_option(project: &mut Project, keyword: &str, texts: Option<Vec<String>>) -> Result<()> {
    let id: OptionId = value_from_name("option", &keyword.replace('_', "-"))?;
    let value = texts.map_or(OptionValue::On, OptionValue::Texts);
    project.options.set(id, &value).map_err(|problem| {
        let help = problem.suggestion().unwrap_or_default();
        let help = help.replace("true or false", "True or False");
        problem.help(help).into()
    })
}

#[pymethods]
impl Call {
    /// An option with `None` for its texts is a switch that is on. Each of `texts` hides any file at
    /// the same path.
    #[new]
    fn new(
        py: Python<'_>,
        options: Vec<(String, Option<Vec<String>>)>,
        corpora: Vec<PathBuf>,
        texts: Vec<(PathBuf, String)>,
        reads_disk: bool,
    ) -> PyResult<Self> {
        let mut project = Project::default();
        project.corpora = corpora;
        project.files = if reads_disk {
            Files::disk()
        } else {
            Files::none()
        };
        for (path, text) in texts {
            project.files = project.files.with(path, text);
        }
        for (keyword, texts) in options {
            set_option(&mut project, &keyword, texts)
                .map_err(|error| exception(py, error, ErrorCause::Input))?;
        }
        Ok(Self { project })
    }
}

impl Call {
    /// Returns a copy of the project whose notes go to a new collection.
    pub fn project_with_notes(&self) -> (Project, Arc<Notes>) {
        let notes = Arc::new(Notes::default());
        (self.project.clone().progress(notes.clone()), notes)
    }

    /// Runs `work` without the interpreter lock, and converts its notes into Python warnings and
    /// its error into a Python exception.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        cause: ErrorCause,
        work: impl FnOnce(Project) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.run_with_notes(py, cause, |project, _| work(project))
    }

    /// Runs `work` as [`Self::run`] does, and also gives `work` the collection of notes to add to.
    pub fn run_with_notes<T: Send + 'static>(
        &self,
        py: Python<'_>,
        cause: ErrorCause,
        work: impl FnOnce(Project, &Notes) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (project, notes) = self.project_with_notes();
        let worker_notes = Arc::clone(&notes);
        let outcome = run_interruptibly(py, project, move |project| work(project, &worker_notes))?;
        notes.emit_warnings(py)?;
        outcome.map_err(|error| exception(py, error, cause))
    }
}

/// Runs `work` without the interpreter lock, and with a cancellation token of its own. Work for the
/// main thread is done on another thread, so that the main thread is free to notice Ctrl-C.
pub(super) fn run_interruptibly<T: Send + 'static>(
    py: Python<'_>,
    project: Project,
    work: impl FnOnce(Project) -> T + Send + 'static,
) -> PyResult<T> {
    let cancellation = Cancellation::default();
    let project = project.cancellation(cancellation.clone());
    if !is_main_thread(py)? {
        return Ok(py.detach(|| work(project)));
    }
    let (sender, mut receiver) = mpsc::channel();
    let worker = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(work(project)))?;
    match receive(py, &mut receiver) {
        Ok(Some(outcome)) => Ok(outcome),
        Ok(None) => {
            let panic = worker
                .join()
                .expect_err("a worker answers unless it panics");
            std::panic::resume_unwind(panic)
        }
        Err(signal) => {
            // The worker is not joined: it may need a while to reach its next cancellation check and
            // to free its memory.
            cancellation.cancel();
            Err(signal)
        }
    }
}
