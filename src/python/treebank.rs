//! Reading treebanks, inducing grammars from them, and scoring them.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::call::{Blame, Call, Notes, exception, interruptible, named, receive};
use super::reports::{Report, report};
use super::tree::Tree;
use crate::eval::{ParsevalScorer, SentenceScore, TreePair};
use crate::induce::Recipe;
use crate::project::InputKind;
use crate::report;
use crate::source::{Diagnostic, Progress, Result};

/// How many trees are handed over at a time, which is about how far reading runs ahead.
const BATCH: usize = 64;

/// A tree with its file and line.
type Placed = (Tree, String, usize);

/// The trees of the call's corpora. A thread reads them, and ends when this is dropped.
#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Trees {
    batches: Mutex<Receiver<Result<Vec<Placed>>>>,
    notes: Arc<Notes>,
}

pub(super) fn mention_skipped(skipped: Vec<Diagnostic>, to: &dyn Progress) {
    for problem in skipped {
        to.note(&problem.into_warning());
    }
}

#[pymethods]
impl Trees {
    #[new]
    fn new(py: Python<'_>, call: &Call, normalize: bool) -> PyResult<Self> {
        let (project, notes) = call.begin();
        let opened = interruptible(py, project.clone(), move |project| {
            let mut corpus = project.open_treebank(&project.corpora, normalize)?;
            corpus.require_trees().map(|()| corpus)
        })?;
        let corpus = opened.map_err(|error| exception(py, error, Blame::Input))?;
        let (sender, batches) = mpsc::sync_channel(1);
        thread::Builder::new().spawn(move || {
            let mut reading = corpus.tree_pass();
            let mut trees = reading.by_ref().filter_map(|sentence| {
                Some((
                    Tree(sentence.tree()?.clone()),
                    sentence.file.to_string(),
                    sentence.line,
                ))
            });
            loop {
                let batch: Vec<Placed> = trees.by_ref().take(BATCH).collect();
                let is_last = batch.len() < BATCH;
                if sender.send(Ok(batch)).is_err() {
                    return;
                }
                if is_last {
                    break;
                }
            }
            match reading.finish() {
                Ok(survey) => mention_skipped(survey.skipped, &*project.host.progress),
                Err(error) => _ = sender.send(Err(error)),
            }
        })?;
        Ok(Self {
            batches: Mutex::new(batches),
            notes,
        })
    }

    /// `None` after the last.
    fn next_batch(&self, py: Python<'_>) -> PyResult<Option<Vec<Placed>>> {
        let busy = |_| PyValueError::new_err("another thread is reading these trees");
        let batch = receive(py, &mut *self.batches.try_lock().map_err(busy)?)?;
        self.notes.pass_on(py)?;
        batch
            .transpose()
            .map_err(|error| exception(py, error, Blame::Input))
    }
}

/// The text of the grammar. Its leaves and its unknown words are as the call's options say.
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
    call.run(py, Blame::Input, move |project| {
        let mut recipe = match preset.as_deref() {
            None => Recipe::default(),
            Some("accurate") => Recipe::accurate(),
            Some("latent") => Recipe::latent(),
            Some("best") => Recipe::best(),
            Some(other) => {
                let problem = Diagnostic::usage(format!("`{other}` is no value of `preset`"));
                return Err(problem.help("write accurate, latent or best").into());
            }
        };
        recipe.tags = project.options.input == Some(InputKind::Tags);
        recipe.unknown = project.options.unknown.unwrap_or(recipe.unknown);
        recipe.vertical = markov.0.unwrap_or(recipe.vertical);
        recipe.horizontal = markov.1.or(recipe.horizontal);
        recipe.min_count = min_count;
        recipe.seed = seed;
        if !split.is_empty() {
            recipe.splits = split
                .iter()
                .map(|name| named("split", name))
                .collect::<Result<_>>()?;
        }
        let (grammar, survey) = project.induce_from(&project.open_corpora()?, &recipe)?;
        mention_skipped(survey.skipped, &*project.host.progress);
        Ok(grammar.to_string())
    })
}

/// The totals, and each sentence's row as JSON.
#[pyfunction]
pub(super) fn score(
    py: Python<'_>,
    call: &Call,
    files: (PathBuf, PathBuf),
    params: Option<PathBuf>,
    cutoff: Option<usize>,
) -> PyResult<(Report, String)> {
    call.run(py, Blame::Input, move |project| {
        let mut params = project.scoring_params(params.as_deref())?;
        params.cutoff = cutoff.unwrap_or(params.cutoff);
        let add = |(scorer, rows): &mut (ParsevalScorer<'_>, Vec<SentenceScore>),
                   pair: &TreePair| {
            rows.push(scorer.add(pair));
            Ok(())
        };
        let pairing = project.pair_trees(&files.0, &files.1)?;
        let (scorer, rows) =
            pairing.fold_pairs(|| (ParsevalScorer::new(&params), Vec::new()), add)?;
        let score = scorer.finish();
        let page = report::evaluation::score::page(
            &score,
            report::evaluation::run::row_limit(project.options.all),
        );
        Ok((report(&score, &page), report::json_line(&rows)))
    })
}
