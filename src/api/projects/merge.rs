//! The `merge` operation, which joins the saved shards of an evaluation into the evaluation of the
//! whole corpora.

use std::path::PathBuf;

use super::eval::RunSource;
use super::{BaselineMode, EvalOutput, Evaluation, PreparedEvaluation};
use crate::option_names::OptionId;
use crate::project::Project;
use crate::source::{Diagnostic, InterfaceTerm, Result, message};

/// The arguments of [`Project::merge`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MergeRequest {
    /// The saved runs: either every shard of one evaluation, or one whole evaluation.
    pub runs: Vec<PathBuf>,
    /// The outputs that the caller will use. Only SARIF and GitHub annotations have to be listed.
    /// A saved run has no rule coverage and no times, so an output that needs either is an error.
    pub outputs: Vec<EvalOutput>,
    /// How the project's baseline is used.
    pub baseline_mode: BaselineMode,
}

impl MergeRequest {
    /// Creates a request to merge the saved runs at these paths.
    pub fn new(runs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            runs: runs.into_iter().map(Into::into).collect(),
            outputs: Vec::new(),
            baseline_mode: BaselineMode::default(),
        }
    }
}

impl Project {
    /// Joins the shards of an evaluation, compares the result with the project's baseline, and
    /// applies the project's gates. The grammar is not read, and the project's corpora are used
    /// only to locate annotations.
    ///
    /// ```
    /// use parsewright::{EvalRequest, Files, Grammar, MergeRequest, Project, Shard};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("suite.txt", "a\na a\nb\na a a");
    /// project.corpora = vec!["suite.txt".into()];
    /// let workbench = project.with_grammar("S -> 'a' | 'a' S".parse::<Grammar>()?);
    /// for number in 1..=2 {
    ///     let mut request = EvalRequest::default();
    ///     request.shard = Shard::new(number, 2);
    ///     let saved = workbench.evaluate_with(&request)?.to_saved_run().unwrap();
    ///     project.files = project.files.with(format!("{number}.jsonl"), saved);
    /// }
    ///
    /// let evaluation = project.merge(&MergeRequest::new(["1.jsonl", "2.jsonl"]))?;
    /// assert_eq!(evaluation.coverage(), Some(75.0));
    /// assert!(project.merge(&MergeRequest::new(["1.jsonl"])).is_err());
    /// assert!(project.merge(&MergeRequest::new([""; 0])).is_err());
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The request is invalid, a saved run or the baseline cannot be read, or the saved runs are
    /// not exactly the shards of one evaluation.
    pub fn merge(&self, request: &MergeRequest) -> Result<Evaluation> {
        self.prepare_merge(request)?.run()
    }

    /// Validates the request, which is the first step of [`Self::merge`].
    ///
    /// # Errors
    /// The request has no runs, or has an output that a saved run cannot provide.
    pub fn prepare_merge(&self, request: &MergeRequest) -> Result<PreparedEvaluation<'_>> {
        let outputs = &request.outputs;
        if request.runs.is_empty() {
            return Err(Diagnostic::usage("there are no runs to merge").into());
        }
        if outputs.iter().any(|output| output.needs_rule_coverage()) {
            let eval = InterfaceTerm::Operation("eval");
            return Err(Diagnostic::usage("a saved run does not hold rule coverage")
                .help(message!["measure it with ", eval, " in one process"])
                .into());
        }
        if outputs.iter().any(|output| output.needs_timing()) {
            let eval = InterfaceTerm::call("eval", OptionId::Parsers);
            return Err(Diagnostic::usage("a saved run holds no times")
                .help(message!["compare parsers with ", eval])
                .into());
        }
        let source = RunSource::SavedRuns(request.runs.clone());
        Ok(PreparedEvaluation::new(
            self,
            source,
            outputs,
            request.baseline_mode,
        ))
    }
}
