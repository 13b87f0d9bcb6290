//! The two reports that the workbench page makes on request: advice on the grammar, and a
//! comparison of the parsers' speeds.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::common::FormattedText;
use crate::editor::messages::EditorResult;
use crate::editor::snapshot::Snapshot;
use crate::eval::Run;
use crate::option_names::OptionId;
use crate::project::{OptionValue, RunRequirements};
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::report::{self, Page};
use crate::source::{Cancellation, Progress};

/// The maximum number of rows in each of a report's lists.
const MAX_ROWS: usize = 30;

/// Selects a report.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum ReportKind {
    /// The failing sentences, with advice on what to fix first.
    #[serde(rename = "mend")]
    Advice,
    /// The time that each parser takes on the corpora.
    Timing,
}

/// A finished report.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// The report's text.
    pub page: FormattedText,
    /// The file name and the SVG of each plot.
    pub plots: Vec<(&'static str, String)>,
    /// The number of sentences that the report covers.
    pub sentences: usize,
    /// The number of sentences in the corpora.
    pub planned: usize,
    /// Whether the work was cancelled before the end of the corpora.
    pub was_stopped: bool,
}

impl Snapshot {
    /// Parses the corpora again and makes a report. The work continues if the snapshot is replaced.
    /// After `cancellation`, the report covers the sentences that have been parsed so far.
    ///
    /// # Errors
    /// The grammar or a corpus has errors.
    pub fn report(
        &self,
        kind: ReportKind,
        cancellation: &Cancellation,
        progress: Arc<dyn Progress>,
    ) -> EditorResult<Report> {
        let mut workbench = self.workbench()?.cancellation(cancellation.clone());
        workbench.project.host.progress = progress;
        let options = &mut workbench.project.options;
        options.explain = kind == ReportKind::Advice;
        // The advice needs no timing. The timing report compares all the parsers, unless the
        // project lists some parsers.
        if options.explain {
            (options.parsers, options.repeat) = (Vec::new(), None);
        } else if options.parsers.is_empty() {
            _ = options.set(OptionId::Parsers, &OptionValue::text("all"));
        }
        let with_sentences = RunRequirements {
            sentences: true,
            ..RunRequirements::default()
        };
        let run = workbench.run(&workbench.project.open_corpora()?, &with_sentences)?;
        let was_stopped = cancellation.is_cancelled();
        let (page, plots) = report_contents(&run);
        Ok(Report {
            page: FormattedText::new(self, page),
            plots,
            sentences: run.summary.sentences,
            planned: run.planned,
            was_stopped,
        })
    }
}

/// Returns the text and the plots of the timing report if the run was timed, or else of the advice.
fn report_contents(run: &Run) -> (Page, Vec<(&'static str, String)>) {
    let mut plots = Vec::new();
    // Only a timed run has a grid, which holds the measured times of the parsers.
    let Some(grid) = &run.grid else {
        let mut page =
            report::evaluation::run::problems(run, &run.summary_with_full_lists(), MAX_ROWS);
        if let Some(advice) = &run.explain {
            page.append(report::evaluation::grammar_advice::page(advice, MAX_ROWS));
        }
        return (page, plots);
    };
    for (name, draw) in plot::FILES
        .into_iter()
        .zip([plot::time_by_length, plot::sentences_finished])
    {
        plots.extend(draw(run, PlotTarget::File).map(|svg| (name, svg)));
    }
    (report::evaluation::timing::page(grid, run.naming), plots)
}
