//! The native functions that read a treebank, induce a grammar from a treebank, and score trees.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;

use parsewright_engine::api::{
    Diagnostic, InduceRequest, InductionPreset, Named, Progress, Recipe, RenderOptions,
    ReportFormat, Result, ScoreRequest, Treebank, TreebankRequest,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::call::{
    Call, ErrorCause, Notes, WIDTH, exception, receive, run_interruptibly, value_from_name,
};
use super::reports::Report;
use super::tree::Tree;

/// The number of trees that are passed to Python at a time. Reading runs ahead by about this number.
const BATCH_SIZE: usize = 64;

/// A tree with its file and line.
type LocatedTree = (Tree, String, usize);

/// The trees of a call's corpora. A thread reads the trees, and ends when this value is dropped.
#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Trees {
    batches: Mutex<Receiver<Result<Vec<LocatedTree>>>>,
    notes: Arc<Notes>,
}

/// Reports each corpus entry that could not be read as a warning.
pub(super) fn mention_skipped(skipped: Vec<Diagnostic>, progress: &dyn Progress) {
    for problem in skipped {
        progress.note(&problem.into_warning());
    }
}

/// Sends the trees in batches, and then the error if reading fails. Stops early if the receiver has
/// been dropped.
fn send_batches(treebank: &Treebank, sender: &SyncSender<Result<Vec<LocatedTree>>>, notes: &Notes) {
    let mut trees = treebank.trees();
    let (mut batch, mut failure) = (Vec::new(), None);
    for tree in &mut trees {
        match tree {
            Ok(tree) => {
                let (file, line) = (tree.file().to_owned(), tree.line());
                batch.push((Tree(tree.into_tree()), file, line));
            }
            Err(error) => failure = Some(error),
        }
        if batch.len() == BATCH_SIZE && sender.send(Ok(std::mem::take(&mut batch))).is_err() {
            return;
        }
    }
    _ = sender.send(Ok(batch));
    match failure {
        Some(error) => _ = sender.send(Err(error)),
        None => mention_skipped(trees.skipped().to_vec(), notes),
    }
}

#[pymethods]
impl Trees {
    #[new]
    fn new(py: Python<'_>, call: &Call, normalize: bool) -> PyResult<Self> {
        let (project, notes) = call.project_with_notes();
        let mut request = TreebankRequest::default();
        request.normalize = normalize;
        let opened =
            run_interruptibly(py, project, move |project| project.read_treebank(&request))?;
        let treebank = opened.map_err(|error| exception(py, error, ErrorCause::Input))?;
        let (sender, batches) = mpsc::sync_channel(1);
        let reader_notes = Arc::clone(&notes);
        thread::Builder::new().spawn(move || send_batches(&treebank, &sender, &reader_notes))?;
        Ok(Self {
            batches: Mutex::new(batches),
            notes,
        })
    }

    /// Returns the next batch of trees, or `None` after the last batch.
    fn next_batch(&self, py: Python<'_>) -> PyResult<Option<Vec<LocatedTree>>> {
        let busy = |_| PyValueError::new_err("another thread is reading these trees");
        let batch = receive(py, &mut *self.batches.try_lock().map_err(busy)?)?;
        self.notes.emit_warnings(py)?;
        batch
            .transpose()
            .map_err(|error| exception(py, error, ErrorCause::Input))
    }
}

fn preset_recipe(name: &str) -> Result<Recipe> {
    let preset = InductionPreset::from_name(name).map_err(|_| {
        Diagnostic::usage(format!("`{name}` is no value of `preset`"))
            .help("write accurate, latent or best")
    })?;
    Ok(preset.recipe())
}

/// Induces a grammar and returns its text. `markov` has the vertical and the horizontal order of
/// Markovization. The call's options select the terminals and the model of unknown words.
#[pyfunction]
pub(super) fn induce(
    py: Python<'_>,
    call: &Call,
    preset: Option<String>,
    markov: (Option<usize>, Option<usize>),
    split: Vec<String>,
    min_count: usize,
    seed: u64,
) -> PyResult<String> {
    let (text, skipped) = call.run(py, ErrorCause::Input, move |project| {
        let recipe = preset.as_deref().map(preset_recipe).transpose()?;
        let mut request = InduceRequest::new(recipe.unwrap_or_default());
        request.terminals = project.options.input;
        request.unknown = project.options.unknown;
        (request.vertical, request.horizontal) = markov;
        request.min_count = Some(min_count);
        request.seed = Some(seed);
        for name in &split {
            request.splits.push(value_from_name("split", name)?);
        }
        let induction = project.induce_grammar(&request)?;
        Ok((
            induction.grammar().to_string(),
            induction.skipped().to_vec(),
        ))
    })?;
    let notes = Notes::default();
    mention_skipped(skipped, &notes);
    notes.emit_warnings(py)?;
    Ok(text)
}

/// Scores the test trees in the second file against the gold trees in the first file. Returns the
/// report on the totals, and the scores of all sentences as a JSON array.
#[pyfunction]
pub(super) fn score(
    py: Python<'_>,
    call: &Call,
    files: (PathBuf, PathBuf),
    params: Option<PathBuf>,
    cutoff: Option<usize>,
) -> PyResult<(Report, String)> {
    let mut request = ScoreRequest::new(files.0, files.1);
    request.params = params;
    request.cutoff = cutoff;
    request.keep_sentences = true;
    call.run(py, ErrorCause::Input, move |project| {
        let scores = project.score_trees(&request)?;
        let render = |format| scores.render(format, &RenderOptions::with_width(WIDTH));
        let report = (
            render(ReportFormat::Json),
            render(ReportFormat::Text),
            render(ReportFormat::HtmlFragment),
        );
        Ok((report, scores.sentence_scores_json()))
    })
}
