//! The operation that scores test trees against gold trees with the PARSEVAL measures.

use std::path::{Path, PathBuf};

use super::score_report::{ScoreFormat, ScoreLayout, ScoreReport};
use super::scores::Scores;
use crate::api::{Presentation, RenderOptions};
use crate::eval::{EvalbParams, ParsevalScorer, SentenceScore, TreePair, TreePairReader};
use crate::project::Project;
use crate::source::{Output, Result};

/// Specifies the trees to score, and how to score them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoreRequest {
    /// The file or folder of gold trees.
    pub gold: PathBuf,
    /// The file or folder of test trees, which are in the same order as the gold trees.
    pub test: PathBuf,
    /// An EVALB parameter file. The default is Collins's settings, with `ROOT` deleted like `TOP`.
    pub params: Option<PathBuf>,
    /// The maximum length of the sentences in [`Scores::cutoff_totals`]. It overrides the cutoff of
    /// the parameters.
    pub cutoff: Option<usize>,
    /// Whether the result keeps the scores of each sentence in memory.
    pub keep_sentences: bool,
    /// Whether [`PreparedScoring::write`] shows the trees that differ. JSON never shows the trees.
    pub show_differences: bool,
}

impl ScoreRequest {
    /// Makes a request for the totals under the default parameters.
    pub fn new(gold: impl Into<PathBuf>, test: impl Into<PathBuf>) -> Self {
        Self {
            gold: gold.into(),
            test: test.into(),
            params: None,
            cutoff: None,
            keep_sentences: false,
            show_differences: false,
        }
    }
}

/// A scoring run whose files are open. [`Project::prepare_scoring`] has an example.
#[must_use = "no tree is scored until `run` or `write` is called"]
pub struct PreparedScoring {
    params: EvalbParams,
    pairs: TreePairReader,
    keep_sentences: bool,
    show_differences: bool,
    presentation: Presentation,
}

impl Project {
    /// Scores test trees against gold trees, by an EVALB parameter file or else by Collins's
    /// settings. This is shorthand for [`Project::score_trees`].
    ///
    /// ```
    /// use parsewright::{Files, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none()
    ///     .with("gold.ptb", "(S (NP (N Kim)) (VP (V sees) (NP (N Lee))))")
    ///     .with("test.ptb", "(S (NP (N Kim)) (VP (V sees) (N Lee)))");
    /// let scores = project.score("gold.ptb", "test.ptb", None)?;
    /// assert_eq!((scores.evalb().recall, scores.evalb().precision), (75.0, 100.0));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be read, or the numbers of gold trees and test trees differ.
    pub fn score(
        &self,
        gold: impl AsRef<Path>,
        test: impl AsRef<Path>,
        params: Option<&Path>,
    ) -> Result<Scores> {
        self.score_trees(&ScoreRequest {
            params: params.map(Path::to_owned),
            ..ScoreRequest::new(gold.as_ref(), test.as_ref())
        })
    }

    /// Scores test trees against gold trees, as the EVALB program does.
    ///
    /// ```
    /// use parsewright::{Files, Project, ScoreRequest, SentenceScoreStatus};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none()
    ///     .with("gold.ptb", "(S (N Kim) (V left))\n(S (N Lee) (V left))")
    ///     .with("test.ptb", "(S (N Kim) (V left))\n(())");
    /// let mut request = ScoreRequest::new("gold.ptb", "test.ptb");
    /// request.keep_sentences = true;
    ///
    /// let scores = project.score_trees(&request)?;
    /// assert_eq!((scores.evalb().recall, scores.strict().recall), (100.0, 50.0));
    /// let statuses = scores.sentence_scores().map(|sentence| sentence.status);
    /// assert!(statuses.eq([SentenceScoreStatus::Valid, SentenceScoreStatus::Skipped]));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be read, or the numbers of gold trees and test trees differ.
    pub fn score_trees(&self, request: &ScoreRequest) -> Result<Scores> {
        self.prepare_scoring(request)?.run()
    }

    /// Performs the first step of [`Project::score_trees`], which is to read the parameters and open
    /// the files of trees. The second step can then write a full report.
    ///
    /// ```
    /// use parsewright::{Files, Project, RenderOptions, ScoreFormat, ScoreRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("gold.ptb", "(S (N Kim) (V left))");
    /// let scoring = project.prepare_scoring(&ScoreRequest::new("gold.ptb", "gold.ptb"))?;
    /// let mut report = String::new();
    /// scoring.write(ScoreFormat::Evalb, &RenderOptions::default(), &mut report)?;
    /// assert!(report.contains("Bracketing FMeasure       = 100.00"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be opened, or the parameter file is malformed.
    pub fn prepare_scoring(&self, request: &ScoreRequest) -> Result<PreparedScoring> {
        let mut params = self.scoring_params(request.params.as_deref())?;
        params.cutoff = request.cutoff.unwrap_or(params.cutoff);
        Ok(PreparedScoring {
            params,
            pairs: self.pair_trees(&request.gold, &request.test)?,
            keep_sentences: request.keep_sentences,
            show_differences: request.show_differences,
            presentation: Presentation::of(self),
        })
    }
}

/// The state of scoring after some pairs of trees.
struct PartialScores<'a> {
    scorer: ParsevalScorer<'a>,
    rows: Vec<SentenceScore>,
    report: Option<ScoreReport>,
}

impl PreparedScoring {
    /// Scores the trees.
    ///
    /// # Errors
    /// A file cannot be read, or the numbers of gold trees and test trees differ.
    pub fn run(self) -> Result<Scores> {
        self.score(None).map(|(scores, _)| scores)
    }

    /// Scores the trees, and writes the report of `parsewright score`. The report need not fit in
    /// memory.
    ///
    /// # Errors
    /// A file cannot be read, the numbers of gold trees and test trees differ, or `out` fails.
    pub fn write(
        self,
        format: ScoreFormat,
        options: &RenderOptions,
        out: &mut dyn Output,
    ) -> Result<Scores> {
        let (scores, report) = self.score(Some(ScoreLayout {
            format,
            shows_differences: self.show_differences,
            max_rows: self.presentation.max_rows(),
            width: options.width,
        }))?;
        if let Some(report) = report {
            report.write(&scores.totals, out)?;
        }
        Ok(scores)
    }

    /// Scores the trees, and also builds a report if a layout is given.
    fn score(&self, layout: Option<ScoreLayout>) -> Result<(Scores, Option<ScoreReport>)> {
        let start = || PartialScores {
            scorer: ParsevalScorer::new(&self.params),
            rows: Vec::new(),
            report: layout.map(ScoreReport::new),
        };
        let add = |partial: &mut PartialScores<'_>, pair: &TreePair| {
            let row = partial.scorer.add(pair);
            if let Some(report) = &mut partial.report {
                report.add(pair, &row)?;
            }
            if self.keep_sentences {
                partial.rows.push(row);
            }
            Ok(())
        };
        let complete = self.pairs.fold_pairs(start, add)?;
        let scores = Scores {
            totals: complete.scorer.finish(),
            rows: complete.rows,
            presentation: self.presentation,
        };
        Ok((scores, complete.report))
    }
}
