//! Renders an evaluation as reports, plots, trees and a saved run.

use std::fmt;

use super::annotations::Annotations;
use super::{EvalOutput, Evaluation, EvaluationComparison};
use crate::api::RenderOptions;
use crate::option_names::Named;
use crate::project::EvalFormat;
use crate::report;
use crate::report::evaluation::run::SCREEN_ROWS;
use crate::report::evaluation::timing::latex;
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::report::evaluation::{csv, grammar_advice};

/// A plot that compares the times of parsers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimingPlot {
    /// The median time against the length of the sentence.
    TimeByLength,
    /// The number of sentences that finish within a given time.
    SentencesFinished,
}

impl Named for TimingPlot {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::TimeByLength, "time-by-length"),
        (Self::SentencesFinished, "sentences-finished"),
    ];
}

impl TimingPlot {
    /// Returns an SVG image that says that there is nothing to plot.
    pub fn placeholder() -> String {
        plot::empty_plot()
    }
}

impl Evaluation {
    /// Returns whether the evaluation kept the data for a report in this format. That is always
    /// true of a format that was among the requested outputs.
    pub fn can_render(&self, format: EvalFormat) -> bool {
        let output = EvalOutput::Report(format);
        (self.has_sentences || !output.needs_sentences())
            && (self.run.explain.is_some() || !output.needs_rule_coverage())
            && (self.run.grid.is_some() || !output.needs_timing())
            && (self.annotations.is_some() || !output.needs_annotations())
    }

    /// Renders a report. The report is empty or incomplete unless [`Self::can_render`] is true for
    /// the format.
    pub fn render(&self, format: EvalFormat, options: &RenderOptions) -> String {
        let (run, rows) = (&self.run, self.presentation.max_rows());
        let (grid, annotations) = (run.grid.as_ref(), self.annotations.as_ref());
        let text = match format {
            EvalFormat::Text => Some(report::evaluation::run::page(run, rows).text(options.width)),
            EvalFormat::Markdown => {
                Some(report::evaluation::run::pull_request(run, rows).markdown())
            }
            EvalFormat::Json => Some(self.to_json()),
            EvalFormat::Csv => Some(csv::run(run)),
            EvalFormat::Html => Some(report::html::report(run)),
            EvalFormat::Junit => Some(report::ci::junit::run(run)),
            EvalFormat::Sarif => annotations.map(Annotations::to_sarif),
            EvalFormat::Github => annotations.map(Annotations::to_github),
            EvalFormat::Lcov => run.explain.as_ref().map(grammar_advice::lcov),
            EvalFormat::Latex => grid.map(latex::table),
            EvalFormat::TimingCsv => grid.map(|grid| csv::timings(run, grid)),
        };
        text.unwrap_or_default()
    }

    /// Renders the text that `parsewright eval --watch` shows: the existing problems, then the
    /// `changes` since the previous evaluation, and then the totals. Unless the option `all` is
    /// set, lists are shortened to fit the text into `max_lines` where that is possible.
    pub fn render_overview(
        &self,
        changes: Option<&EvaluationComparison>,
        max_lines: Option<usize>,
        options: &RenderOptions,
    ) -> String {
        let changes = changes.map(|changes| &changes.comparison);
        let with_rows =
            |rows| report::evaluation::watch::page(&self.run, changes, rows).text(options.width);
        if self.presentation.lists_all {
            return with_rows(usize::MAX);
        }
        let fits = |text: &String| max_lines.is_none_or(|limit| text.lines().count() <= limit);
        (2..=SCREEN_ROWS)
            .rev()
            .map(with_rows)
            .find(fits)
            .unwrap_or_else(|| with_rows(1))
    }

    /// Returns the JSON that `parsewright eval --format json` prints.
    pub fn to_json(&self) -> String {
        report::json(&self.run)
    }

    /// Returns the report and any plots as a fragment of HTML, for a notebook.
    pub fn to_html_fragment(&self) -> String {
        report::html::notebook::run(&self.run, self.presentation.max_rows())
    }

    /// Returns the text of a saved run, for use as a baseline or a shard. Returns `None` if the
    /// evaluation is partial, or kept only its summary.
    pub fn to_saved_run(&self) -> Option<String> {
        self.has_every_sentence().then(|| self.run.to_saved_text())
    }

    /// Returns a line for each sentence with its best tree in brackets, or with a placeholder if
    /// the sentence has no tree. Returns `None` if the evaluation is partial, or kept only its
    /// summary. [`EvalOutput::BestTrees`] requests the trees.
    pub fn to_best_trees(&self) -> Option<String> {
        self.has_every_sentence()
            .then(|| report::parsing::parse::best_trees(&self.run))
    }

    /// Draws a plot as an SVG image. Returns `None` if there are no times to plot.
    ///
    /// ```
    /// use parsewright::{EvalOutput, EvalRequest, Files, Grammar, Project, TimingPlot};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("suite.txt", "a\na a");
    /// project.corpora = vec!["suite.txt".into()];
    /// project.options.repeat = Some(1);
    /// let workbench = project.with_grammar("S -> 'a' | 'a' S".parse::<Grammar>()?);
    ///
    /// let timed = workbench.evaluate_with(&EvalRequest::new([EvalOutput::Plots]))?;
    /// assert!(timed.plot(TimingPlot::TimeByLength).unwrap().contains("<svg"));
    /// assert_eq!(workbench.evaluate()?.plot(TimingPlot::TimeByLength), None);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    pub fn plot(&self, plot: TimingPlot) -> Option<String> {
        self.run.grid.as_ref()?;
        match plot {
            TimingPlot::TimeByLength => plot::time_by_length(&self.run, PlotTarget::File),
            TimingPlot::SentencesFinished => plot::sentences_finished(&self.run, PlotTarget::File),
        }
    }

    fn has_every_sentence(&self) -> bool {
        self.has_sentences && !self.run.partial
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(EvalFormat::Text, &RenderOptions::default()))
    }
}
