//! The native evaluation result, and the functions that evaluate a project or merge shards.

use std::path::PathBuf;

use parsewright_engine::api::{
    BaselineMode, Diagnostic, EvalFormat, EvalOutput, EvalRequest, Evaluation, MergeRequest, Named,
    Project, RenderOptions, ReportFormat, Result, SharedGrammar, TimingPlot,
};
use pyo3::prelude::*;

use super::call::{Call, ErrorCause, WIDTH};

/// A result as JSON, as text, and as HTML.
pub(super) type Report = (String, String, String);

/// Renders a result in the three formats that Python keeps.
pub(super) fn report(render: impl Fn(ReportFormat, &RenderOptions) -> String) -> Report {
    let options = RenderOptions::with_width(WIDTH);
    (
        render(ReportFormat::Json, &options),
        render(ReportFormat::Text, &options),
        render(ReportFormat::HtmlFragment, &options),
    )
}

/// The arguments of an evaluation, apart from its options. In Python this is a named tuple.
#[derive(FromPyObject)]
pub(super) struct EvalArguments {
    baseline: Option<PathBuf>,
    /// Whether the run will replace the baseline, which then need not exist yet.
    renews_baseline: bool,
    /// Whether each sentence's best tree is needed, as it is for a saved run.
    trees: bool,
    shard: Option<String>,
    /// The external parsers, each written as `NAME=COMMAND`.
    external: Vec<String>,
}

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Run {
    evaluation: Evaluation,
    /// The files that the run was made from, which Python must not overwrite.
    #[pyo3(get)]
    inputs: Vec<PathBuf>,
}

fn invalid_value(keyword: &str, help: impl ToString) -> Diagnostic {
    Diagnostic::usage(format!("`{keyword}` cannot have this value")).help(help.to_string())
}

impl EvalArguments {
    fn baseline_mode(&self) -> BaselineMode {
        if self.renews_baseline {
            BaselineMode::Replace
        } else {
            BaselineMode::Compare
        }
    }

    pub fn evaluate(&self, mut project: Project, grammar: SharedGrammar) -> Result<Run> {
        project.baseline = self.baseline.clone().or(project.baseline);
        let mut request = EvalRequest::new([EvalOutput::Sentences]);
        if self.trees {
            request.outputs.push(EvalOutput::BestTrees);
        }
        request.baseline_mode = self.baseline_mode();
        let shard = self.shard.as_deref().map(str::parse).transpose();
        request.shard = shard.map_err(|help| invalid_value("shard", help))?;
        for parser in &self.external {
            let parser = parser
                .parse()
                .map_err(|help| invalid_value("external", help))?;
            request.external_parsers.push(parser);
        }
        let evaluation = project.with_grammar(grammar).evaluate_with(&request)?;
        Ok(Run::new(evaluation, &project))
    }
}

impl Run {
    fn new(evaluation: Evaluation, project: &Project) -> Self {
        let mut inputs = project.corpus_files();
        inputs.extend(project.file().map(PathBuf::from));
        inputs.extend(evaluation.grammar_files().map(PathBuf::from));
        Self { evaluation, inputs }
    }
}

#[pymethods]
impl Run {
    fn passed(&self) -> bool {
        self.evaluation.passed()
    }

    /// Renders a report, a plot, the notebook view or the saved run. Returns `None` if the run has
    /// nothing to show in that form.
    fn render(&self, py: Python<'_>, form: &str) -> Option<String> {
        let evaluation = &self.evaluation;
        py.detach(|| match (form, EvalFormat::from_name(form)) {
            ("notebook", _) => Some(evaluation.to_html_fragment()),
            ("saved", _) => evaluation.to_saved_run(),
            (_, Ok(format)) => evaluation
                .can_render(format)
                .then(|| evaluation.render(format, &RenderOptions::with_width(WIDTH))),
            _ => evaluation.plot(TimingPlot::from_name(form).ok()?),
        })
    }
}

/// Evaluates the project that a project file describes. The three steps are separate calls, because
/// an error in the grammar raises a different exception from an error in the other files.
#[pyfunction]
pub(super) fn evaluate_project(
    py: Python<'_>,
    call: &Call,
    path: PathBuf,
    arguments: EvalArguments,
) -> PyResult<Run> {
    let project = call.run(py, ErrorCause::Input, move |mut project| {
        project.read_file(&path)?;
        Ok(project)
    })?;
    let call = Call { project };
    let grammar = call.run(py, ErrorCause::Grammar, move |project| {
        Ok(project.load()?.grammar().clone())
    })?;
    call.run(py, ErrorCause::Input, move |project| {
        arguments.evaluate(project, grammar)
    })
}

/// Merges saved runs, whose paths are given as the call's corpora.
#[pyfunction]
pub(super) fn merge(py: Python<'_>, call: &Call, arguments: EvalArguments) -> PyResult<Run> {
    call.run(py, ErrorCause::Input, move |mut project| {
        let mut request = MergeRequest::new(&project.corpora);
        request.baseline_mode = arguments.baseline_mode();
        project.baseline = arguments.baseline;
        Ok(Run::new(project.merge(&request)?, &project))
    })
}
