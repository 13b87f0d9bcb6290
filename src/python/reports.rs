//! Evaluations, and results that are shown as pages.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde::Serialize;

use super::call::{Blame, Call, WIDTH};
use crate::eval;
use crate::project::{Project, Wanted, Workbench};
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::report::{self, Page};
use crate::source::{Diagnostic, Result};

/// A result as JSON, as text, and as HTML.
pub(super) type Report = (String, String, String);

pub(super) fn report(value: &impl Serialize, page: &Page) -> Report {
    (
        report::json(value),
        page.text(WIDTH),
        report::html::notebook::page(page),
    )
}

/// What an evaluation is asked besides its options. It is a named tuple in Python.
#[derive(FromPyObject)]
pub(super) struct Asked {
    baseline: Option<PathBuf>,
    /// Whether the run is to take the baseline's place, which then need not be there yet.
    renews_baseline: bool,
    /// Whether it needs its trees, as it does to be saved.
    trees: bool,
    shard: Option<String>,
    /// Each as `NAME=COMMAND`.
    external: Vec<String>,
}

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Run {
    run: eval::Run,
    rows: usize,
    /// The files that it was made from.
    #[pyo3(get)]
    inputs: Vec<PathBuf>,
}

impl Asked {
    pub fn evaluate(&self, mut workbench: Workbench) -> Result<Run> {
        let project = &mut workbench.project;
        project.baseline = self.baseline.clone().or(project.baseline.take());
        let wrong = |keyword: &str, help: String| {
            Diagnostic::usage(format!("`{keyword}` cannot have this value")).help(help)
        };
        let shard = self.shard.as_deref().map(str::parse).transpose();
        let externals = self
            .external
            .iter()
            .map(|own| own.parse())
            .collect::<Result<_, String>>();
        let wanted = Wanted {
            sentences: true,
            trees: self.trees || project.baseline.is_some(),
            shard: shard.map_err(|help: &str| wrong("shard", help.to_owned()))?,
            externals: externals.map_err(|help| wrong("external", help))?,
            ..Wanted::default()
        };
        let project = &workbench.project;
        let corpus = project.open_corpora()?;
        let baseline = match wanted.shard {
            Some(_) => None,
            None => project.open_baseline(self.renews_baseline)?,
        };
        let mut run = workbench.run(&corpus, &wanted)?;
        project.judge(&mut run, baseline.as_ref(), false);
        Ok(Run::new(run, project))
    }
}

impl Run {
    fn new(run: eval::Run, project: &Project) -> Self {
        let mut inputs = project.corpus_files();
        inputs.extend(project.file.clone());
        inputs.extend(
            run.grammar
                .sources
                .iter()
                .map(|source| PathBuf::from(&source.name)),
        );
        Self {
            rows: report::evaluation::run::row_limit(project.options.all),
            inputs,
            run,
        }
    }
}

#[pymethods]
impl Run {
    fn passed(&self) -> bool {
        !self.run.failed()
    }

    /// `None` if it has nothing to show in that form.
    fn render(&self, py: Python<'_>, form: &str) -> Option<String> {
        let (run, grid) = (&self.run, self.run.grid.as_ref());
        py.detach(|| match form {
            "text" => Some(report::evaluation::run::page(run, self.rows).text(WIDTH)),
            "markdown" => Some(report::evaluation::run::pull_request(run, self.rows).markdown()),
            "json" => Some(report::json(run)),
            "csv" => Some(report::evaluation::csv::run(run)),
            "junit" => Some(report::ci::junit::run(run)),
            "latex" => grid.map(report::evaluation::timing::latex::table),
            "timing-csv" => grid.map(|grid| report::evaluation::csv::timings(run, grid)),
            "notebook" => Some(report::html::notebook::run(run, self.rows)),
            "saved" => Some(run.to_saved_text()),
            "time-by-length" => grid.and(plot::time_by_length(run, PlotTarget::File)),
            "sentences-finished" => plot::sentences_finished(run, PlotTarget::File),
            _ => None,
        })
    }
}

#[pyfunction]
pub(super) fn evaluate_project(
    py: Python<'_>,
    call: &Call,
    path: PathBuf,
    asked: Asked,
) -> PyResult<Run> {
    let project = call.run(py, Blame::Input, move |mut project| {
        project.read_file(&path)?;
        Ok(project)
    })?;
    let call = Call { project };
    let grammar = call.run(py, Blame::Grammar, move |project| {
        Ok(project.load()?.grammar)
    })?;
    call.run(py, Blame::Input, move |project| {
        asked.evaluate(project.with_grammar(grammar))
    })
}

/// The call's corpora are the saved runs.
#[pyfunction]
pub(super) fn merge(py: Python<'_>, call: &Call, asked: Asked) -> PyResult<Run> {
    call.run(py, Blame::Input, move |mut project| {
        project.baseline = asked.baseline;
        let baseline = project.open_baseline(asked.renews_baseline)?;
        let mut run = project.merge_runs(&project.corpora)?;
        project.judge(&mut run, baseline.as_ref(), false);
        Ok(Run::new(run, &project))
    })
}
