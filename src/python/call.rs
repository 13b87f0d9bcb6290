//! One call from Python: its options and texts, its work off the interpreter's lock, and its errors.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use crate::option_names::{Named, OptionId};
use crate::project::{OptionValue, Project};
use crate::report;
use crate::source::{Diagnostic, Error, Files, Progress, Result, message};

/// How often a wait looks for Ctrl-C.
const PAUSE: Duration = Duration::from_millis(50);
/// As much as the program's main thread has.
pub(super) const STACK_BYTES: usize = 8 << 20;
/// The columns that a report takes as text.
pub(super) const WIDTH: usize = 120;

/// What an error is about, unless its code says.
#[derive(Clone, Copy)]
pub(super) enum Blame {
    Grammar,
    Input,
}

/// What was assumed in reading, until it can be passed on as warnings.
#[derive(Default)]
pub(super) struct Notes(Mutex<Vec<Diagnostic>>);

impl Progress for Notes {
    fn note(&self, note: &Diagnostic) {
        let mut notes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        notes.push(note.clone());
    }
}

impl Notes {
    pub fn pass_on(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if !notes.is_empty() {
            let errors = py.import("parsewright._errors")?;
            errors.call_method1("warn_of", (diagnostics_json(&notes),))?;
        }
        Ok(())
    }
}

/// Each with its fields, and its text as the command line prints it.
pub(super) fn diagnostics_json(diagnostics: &[Diagnostic]) -> String {
    let with_text = |own| (own, report::diagnostics::text(own, false, WIDTH));
    report::json_line(&diagnostics.iter().map(with_text).collect::<Vec<_>>())
}

pub(super) fn exception(py: Python<'_>, error: impl Into<Error>, blame: Blame) -> PyErr {
    let arguments = (
        diagnostics_json(error.into().diagnostics()),
        matches!(blame, Blame::Grammar),
    );
    let errors = py.import("parsewright._errors");
    match errors.and_then(|errors| errors.call_method1("exception", arguments)) {
        Ok(exception) => PyErr::from_value(exception),
        Err(failure) => failure,
    }
}

/// The value with this name, for the keyword of that one.
pub(super) fn named<T: Named>(keyword: &str, name: &str) -> Result<T> {
    let wrong = |help| Diagnostic::usage(format!("`{name}` is no value of `{keyword}`")).help(help);
    Ok(T::from_name(name).map_err(wrong)?)
}

/// Only the main thread is told of signals.
fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    static CHECK: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let check = CHECK.import(py, "parsewright._errors", "is_main_thread")?;
    check.call0()?.extract()
}

/// Waits off the lock, and fails if a signal's handler raises. `None` if the sender has gone.
pub(super) fn receive<T: Send>(py: Python<'_>, from: &mut Receiver<T>) -> PyResult<Option<T>> {
    loop {
        let from = &mut *from;
        match py.detach(move || from.recv_timeout(PAUSE)) {
            Ok(value) => return Ok(Some(value)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
        }
    }
}

/// A project for one call.
#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Call {
    pub project: Project,
}

#[pymethods]
impl Call {
    /// A switch has no texts for a value. `texts` hide any files at their paths.
    #[new]
    fn new(
        py: Python<'_>,
        options: Vec<(String, Option<Vec<String>>)>,
        corpora: Vec<PathBuf>,
        texts: Vec<(PathBuf, String)>,
        reads_disk: bool,
    ) -> PyResult<Self> {
        let mut project = Project {
            corpora,
            files: if reads_disk {
                Files::disk()
            } else {
                Files::none()
            },
            ..Project::default()
        };
        for (path, text) in texts {
            project.files = project.files.with(path, text);
        }
        for (name, texts) in options {
            let mut set = || -> Result<()> {
                let setting: OptionId = named("option", &name.replace('_', "-"))?;
                let value = texts.clone().map_or(OptionValue::On, OptionValue::Texts);
                let wrong = |help: String| {
                    let help = help.replace("true or false", "True or False");
                    Diagnostic::usage(message![setting, " cannot have this value"]).help(help)
                };
                Ok(project.options.store(setting, &value).map_err(wrong)?)
            };
            set().map_err(|error| exception(py, error, Blame::Input))?;
        }
        Ok(Self { project })
    }
}

impl Call {
    /// The project, with a way to cancel it and a place for its notes that no other work has.
    pub fn begin(&self) -> (Project, Arc<Notes>) {
        let notes = Arc::new(Notes::default());
        let mut project = self.project.clone().cancellation(Default::default());
        project.host.progress = notes.clone();
        (project, notes)
    }

    /// Does some work without the interpreter's lock, and passes on its notes and errors.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        blame: Blame,
        work: impl FnOnce(Project) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (project, notes) = self.begin();
        let outcome = interruptible(py, project, work)?;
        notes.pass_on(py)?;
        outcome.map_err(|error| exception(py, error, blame))
    }
}

/// Runs `work` without the interpreter's lock. Work for the main thread is done on another thread, so
/// that the main thread is free to notice Ctrl-C.
pub(super) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    project: Project,
    work: impl FnOnce(Project) -> T + Send + 'static,
) -> PyResult<T> {
    if !is_main_thread(py)? {
        return Ok(py.detach(|| work(project)));
    }
    let cancellation = project.host.cancellation.clone();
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
