//! The `eval` operation, which parses a project's corpora, compares the results with the baseline,
//! and applies the gates. The `merge` operation shares the last two steps.

use std::path::{Path, PathBuf};

use super::annotations::Annotations;
use super::{BaselineMode, EvalOutput, EvalRequest, Evaluation};
use crate::api::Presentation;
use crate::corpus::{Corpus, would_be_in_corpus};
use crate::eval::Run;
use crate::option_names::OptionId;
use crate::project::{Project, RunRequirements, Workbench};
use crate::report::ci::located_problems::run_diagnostics;
use crate::source::{Diagnostic, Files, Result, message};

/// An evaluation or a merge that is ready to run. A program can do its own checks between the steps,
/// so that a mistake is found before a long run starts.
///
/// ```
/// use parsewright::{EvalRequest, Files, Grammar, Project};
///
/// let mut project = Project::default();
/// project.files = Files::none().with("suite.txt", "a");
/// project.corpora = vec!["suite.txt".into()];
/// project.baseline = Some("missing.jsonl".into());
/// let workbench = project.with_grammar("S -> 'a'".parse::<Grammar>()?);
///
/// let mut prepared = workbench.prepare_evaluation(&EvalRequest::default())?;
/// let error = prepared.read_baseline(&project.files).unwrap_err();
/// assert_eq!(error.diagnostics()[0].file(), Some("missing.jsonl"));
/// # Ok::<(), parsewright::Error>(())
/// ```
#[must_use = "nothing is evaluated until `run` is called"]
pub struct PreparedEvaluation<'a> {
    project: &'a Project,
    source: RunSource<'a>,
    baseline_mode: BaselineMode,
    needs_annotations: bool,
    baseline: Option<Run>,
    is_baseline_read: bool,
}

/// Where the results for the sentences come from.
pub(super) enum RunSource<'a> {
    Corpus {
        workbench: &'a Workbench,
        corpus: Box<Corpus>,
        requirements: RunRequirements,
    },
    SavedRuns(Vec<PathBuf>),
}

impl Workbench {
    /// Parses the project's corpora, compares the results with the project's baseline, and applies
    /// the project's gates. This is [`Self::evaluate_with`] with the default request.
    ///
    /// # Errors
    /// A corpus or the baseline cannot be read. Cancellation is an error only until the corpora
    /// have been read. After that, cancellation gives a [partial](Evaluation::is_partial)
    /// evaluation.
    pub fn evaluate(&self) -> Result<Evaluation> {
        self.evaluate_with(&EvalRequest::default())
    }

    /// Evaluates the grammar as [`Self::evaluate`] does, and keeps what the request's outputs need.
    ///
    /// ```
    /// use parsewright::{EvalFormat, EvalRequest, Files, Grammar, Project, RenderOptions};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("suite.txt", "a\n*b");
    /// project.corpora = vec!["suite.txt".into()];
    /// let workbench = project.with_grammar("S -> 'a' | 'b'".parse::<Grammar>()?);
    ///
    /// let evaluation = workbench.evaluate_with(&EvalRequest::new([EvalFormat::Github.into()]))?;
    /// assert_eq!(evaluation.overgeneration(), Some(100.0));
    /// let annotations = evaluation.render(EvalFormat::Github, &RenderOptions::default());
    /// assert!(annotations.starts_with("::error file=suite.txt,line=2,"));
    /// assert!(!evaluation.can_render(EvalFormat::Lcov));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The errors are the same as for [`Self::evaluate`].
    pub fn evaluate_with(&self, request: &EvalRequest) -> Result<Evaluation> {
        self.prepare_evaluation(request)?.run()
    }

    /// Opens the corpora, which is the first step of [`Self::evaluate_with`].
    ///
    /// # Errors
    /// The project has no corpus, or a corpus cannot be opened.
    pub fn prepare_evaluation(&self, request: &EvalRequest) -> Result<PreparedEvaluation<'_>> {
        let project = &self.project;
        let source = RunSource::Corpus {
            workbench: self,
            corpus: Box::new(project.open_corpora()?),
            requirements: request.requirements(project),
        };
        Ok(PreparedEvaluation::new(
            project,
            source,
            &request.outputs,
            request.baseline_mode,
        ))
    }
}

impl Project {
    /// Returns the corpus folder from which a file would be read if the file were created. A report
    /// that is written to such a path would become input to the next evaluation.
    pub fn corpus_folder_for(&self, file: &Path) -> Option<&Path> {
        let mut folders = self.corpora.iter().map(PathBuf::as_path);
        folders.find(|folder| would_be_in_corpus(file, folder, &self.files))
    }
}

impl<'a> PreparedEvaluation<'a> {
    pub(super) fn new(
        project: &'a Project,
        source: RunSource<'a>,
        outputs: &[EvalOutput],
        baseline_mode: BaselineMode,
    ) -> Self {
        Self {
            project,
            source,
            baseline_mode,
            needs_annotations: outputs.iter().any(|output| output.needs_annotations()),
            baseline: None,
            is_baseline_read: false,
        }
    }

    /// Reads the project's baseline from `files`. If this method is not called, [`Self::run`] reads
    /// the baseline from the project's files. No baseline is read for a shard.
    ///
    /// # Errors
    /// The baseline cannot be read, or a gate or the [`BaselineMode`] needs a baseline and the
    /// project names none.
    pub fn read_baseline(&mut self, files: &Files) -> Result<()> {
        if !self.source.is_shard() {
            if self.baseline_mode == BaselineMode::Accept && self.project.baseline.is_none() {
                return Err(no_baseline_to_accept().into());
            }
            let mut project = self.project.clone();
            project.files = files.clone();
            self.baseline = project.open_baseline(self.baseline_mode != BaselineMode::Compare)?;
        }
        self.is_baseline_read = true;
        Ok(())
    }

    /// Parses the corpora or merges the saved runs, and then applies the baseline and the gates.
    ///
    /// # Errors
    /// The baseline, a corpus or a saved run cannot be read, or the saved runs do not belong
    /// together.
    pub fn run(mut self) -> Result<Evaluation> {
        let project = self.project;
        if !self.is_baseline_read {
            self.read_baseline(&project.files)?;
        }
        let (mut run, has_sentences) = match &self.source {
            RunSource::Corpus {
                workbench,
                corpus,
                requirements,
            } => (workbench.run(corpus, requirements)?, requirements.sentences),
            RunSource::SavedRuns(paths) => (project.merge_runs(paths)?, true),
        };
        let accepts = self.baseline_mode == BaselineMode::Accept;
        project.apply_baseline_and_gates(&mut run, self.baseline.as_ref(), accepts);
        Ok(Evaluation {
            // Timing keeps the sentences even if no output needs them.
            has_sentences: has_sentences || run.grid.is_some(),
            has_deferred_gates: run.shard.is_some() && !project.options.gates.is_empty(),
            annotations: self.needs_annotations.then(|| self.annotate(&run)),
            presentation: Presentation::of(project),
            run,
        })
    }

    fn annotate(&self, run: &Run) -> Annotations {
        let grammar_warnings = match &self.source {
            RunSource::Corpus { workbench, .. } => workbench.warnings(),
            RunSource::SavedRuns(_) => Vec::new(),
        };
        Annotations::new(
            self.project,
            &run_diagnostics(run, &grammar_warnings),
            Path::new(&run.grammar.file),
            run.repository_paths.clone(),
        )
    }
}

impl RunSource<'_> {
    fn is_shard(&self) -> bool {
        matches!(self, Self::Corpus { requirements, .. } if requirements.shard.is_some())
    }
}

fn no_baseline_to_accept() -> Diagnostic {
    Diagnostic::usage(message![
        OptionId::Accept,
        " needs a baseline to save the run as"
    ])
    .help(message![
        "add ",
        OptionId::Baseline.with_value("FILE"),
        ", or name the baseline in the project file"
    ])
}
