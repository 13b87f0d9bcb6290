//! The request for an evaluation. The caller lists the outputs that it will use, and this module
//! derives what the evaluation must compute and keep.

use std::str::FromStr;

use crate::eval::{self, ExternalParserSpec};
use crate::project::{EvalFormat, Project, RunRequirements};

/// The arguments of [`Workbench::evaluate_with`](crate::api::Workbench::evaluate_with). The default
/// request is the request that [`Workbench::evaluate`](crate::api::Workbench::evaluate) makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvalRequest {
    /// The outputs that the caller will use. Each output costs time or memory, so the evaluation
    /// computes only its summary and what these outputs need.
    pub outputs: Vec<EvalOutput>,
    /// How the project's baseline is used.
    pub baseline_mode: BaselineMode,
    /// The part of the corpora to evaluate. The baseline and the gates are not applied to a shard;
    /// [`Project::merge`] applies them to the whole run.
    pub shard: Option<Shard>,
    /// Other programs to time against the built-in parsers. A project file cannot name such
    /// programs, because they run arbitrary commands.
    pub external_parsers: Vec<ExternalParser>,
}

/// An output that a caller can take from an [`Evaluation`](super::Evaluation).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvalOutput {
    /// A [report](super::Evaluation::render) in this format.
    Report(EvalFormat),
    /// The [result for each sentence](super::Evaluation::sentences).
    Sentences,
    /// The result for each sentence, with a best tree even if the grammar has no weights.
    BestTrees,
    /// A [saved run](super::Evaluation::to_saved_run), for use as a baseline or a shard.
    SavedRun,
    /// A [comparison with another evaluation](super::Evaluation::compare_with).
    Comparison,
    /// The [rule coverage](super::Evaluation::rule_coverage).
    RuleCoverage,
    /// The [plots of parsing times](super::Evaluation::plot).
    Plots,
}

/// How an evaluation uses the project's baseline. No mode writes the baseline: the caller stores
/// the [saved run](super::Evaluation::to_saved_run).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BaselineMode {
    /// If the project names a baseline, the baseline must exist. A regression fails the evaluation.
    #[default]
    Compare,
    /// The caller will replace the baseline, so the baseline need not exist yet. A regression still
    /// fails the evaluation.
    Replace,
    /// The caller will replace the baseline and accepts the changes. Regressions are reported, but
    /// do not fail the evaluation. The project must name a baseline, which need not exist yet.
    Accept,
}

/// One of several equal parts of the corpora. It is parsed from text of the form `K/N`.
///
/// ```
/// use parsewright::Shard;
///
/// assert!("2/3".parse::<Shard>().is_ok());
/// assert!(Shard::new(4, 3).is_none());
/// ```
#[derive(Clone, Debug)]
pub struct Shard(eval::Shard);

/// Another program that parses sentences. It is parsed from text of the form `NAME=COMMAND`.
///
/// A shell runs the command. The program reads one sentence from each line of its standard input,
/// and answers with a line that holds the number of parses.
///
/// ```
/// use parsewright::ExternalParser;
///
/// let parser: ExternalParser = "mine=python3 mine.py".parse().unwrap();
/// assert_eq!((parser.name(), parser.command()), ("mine", "python3 mine.py"));
/// ```
#[derive(Clone, Debug)]
pub struct ExternalParser(ExternalParserSpec);

impl EvalRequest {
    /// Creates a request to evaluate the whole of the corpora for these outputs.
    pub fn new(outputs: impl IntoIterator<Item = EvalOutput>) -> Self {
        Self {
            outputs: outputs.into_iter().collect(),
            baseline_mode: BaselineMode::default(),
            shard: None,
            external_parsers: Vec::new(),
        }
    }

    /// Returns what the evaluation must compute and keep.
    pub(super) fn requirements(&self, project: &Project) -> RunRequirements {
        let any = |needs: fn(EvalOutput) -> bool| self.outputs.iter().copied().any(needs);
        let trees = project.baseline.is_some() || any(EvalOutput::needs_best_trees);
        let external_parsers = self.external_parsers.iter();
        RunRequirements {
            trees,
            sentences: trees || any(EvalOutput::needs_sentences),
            rule_coverage: any(EvalOutput::needs_rule_coverage),
            details: self.outputs.contains(&EvalFormat::Html.into()),
            timing: any(EvalOutput::needs_timing),
            shard: self.shard.as_ref().map(|shard| shard.0.clone()),
            externals: external_parsers.map(|parser| parser.0.clone()).collect(),
        }
    }
}

impl Default for EvalRequest {
    fn default() -> Self {
        use EvalOutput::{BestTrees, Comparison, SavedRun};
        Self::new([BestTrees, SavedRun, Comparison])
    }
}

impl From<EvalFormat> for EvalOutput {
    fn from(format: EvalFormat) -> Self {
        Self::Report(format)
    }
}

impl EvalOutput {
    /// Returns whether the output needs the outcome of every sentence, and not only the summary.
    pub(super) fn needs_sentences(self) -> bool {
        use EvalFormat::{Lcov, Markdown, Text};
        !matches!(
            self,
            Self::Report(Text | Markdown | Lcov) | Self::RuleCoverage
        )
    }

    fn needs_best_trees(self) -> bool {
        matches!(self, Self::BestTrees | Self::SavedRun | Self::Comparison)
    }

    pub(super) fn needs_rule_coverage(self) -> bool {
        matches!(self, Self::RuleCoverage | Self::Report(EvalFormat::Lcov))
    }

    pub(super) fn needs_timing(self) -> bool {
        use EvalFormat::{Latex, TimingCsv};
        matches!(self, Self::Plots | Self::Report(Latex | TimingCsv))
    }

    pub(super) fn needs_annotations(self) -> bool {
        matches!(self, Self::Report(EvalFormat::Sarif | EvalFormat::Github))
    }
}

impl Shard {
    /// Returns part `number` of `count` parts, or `None` unless `number` is from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Option<Self> {
        format!("{number}/{count}").parse().ok()
    }
}

impl FromStr for Shard {
    /// Advice on how to write a shard.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(text.parse::<eval::Shard>()?))
    }
}

impl ExternalParser {
    /// Returns the name that reports give the parser.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Returns the shell command that starts the parser.
    pub fn command(&self) -> &str {
        &self.0.command
    }
}

impl FromStr for ExternalParser {
    /// Advice on how to write an external parser.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self)
    }
}
