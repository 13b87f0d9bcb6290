//! The two reports that are made on request, from the text as the page has it.
//!
//! A report runs on a thread of its own, and the page polls for its progress. It is not one long
//! request, because the language server cancels a request after a time limit and whenever a file is
//! opened or saved. A report that the page stops still returns the results that it has so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use serde::{Deserialize, Serialize};

use super::{refusal, unit, workbench_of};
use crate::eval::Run;
use crate::lsp::{Answer, Context, Unit};
use crate::option_names::OptionId;
use crate::project::{OptionValue, Wanted};
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::report::{self, Page};
use crate::source::{Cancellation, Progress, WorkSize};

const ROWS: usize = 30;
/// The stack size of the program's main thread.
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ReportKind {
    Mend,
    Timing,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase", tag = "action")]
pub(super) enum ReportRequest {
    /// Cancels the running report, if there is one, and starts another.
    Start {
        kind: ReportKind,
    },
    Poll,
    /// Asks the report to finish early. A later poll returns its partial results.
    Stop,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ReportStatus {
    Running(Phase),
    Finished(Report),
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Phase {
    name: String,
    done: u64,
    /// The number of sentences in the phase, if the phase counts sentences.
    total: Option<u64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Report {
    page: Page,
    /// Each file's name and its SVG.
    plots: Vec<(&'static str, String)>,
    /// The number of sentences that the report covers, and the number in the corpora.
    sentences: usize,
    planned: usize,
    was_stopped: bool,
}

#[derive(Default)]
struct SharedPhase(Mutex<Phase>);

impl Progress for SharedPhase {
    fn begin(&self, name: &str, size: WorkSize) {
        *lock(&self.0) = Phase {
            name: name.to_owned(),
            done: 0,
            total: match size {
                WorkSize::Sentences(total) => Some(total),
                _ => None,
            },
        };
    }

    fn advance(&self, amount: u64) {
        lock(&self.0).done += amount;
    }
}

struct RunningReport {
    thread: JoinHandle<Answer<Report>>,
    cancellation: Cancellation,
    phase: Arc<SharedPhase>,
}

/// Runs the reports of one browser tab, one at a time.
#[derive(Default)]
pub(super) struct ReportRunner(Mutex<Option<RunningReport>>);

impl ReportRunner {
    pub fn answer(&self, context: &Context, request: ReportRequest) -> Answer<ReportStatus> {
        match request {
            ReportRequest::Start { kind } => {
                self.cancel();
                *lock(&self.0) = Some(start(Arc::clone(shared_unit(context)?), kind)?);
            }
            ReportRequest::Poll => {}
            ReportRequest::Stop => self.cancel(),
        }
        let mut current = lock(&self.0);
        if let Some(finished) = current.take_if(|report| report.thread.is_finished()) {
            let panicked = |_| Err(refusal("this is a fault in Parsewright"));
            let report = finished.thread.join().unwrap_or_else(panicked)?;
            return Ok(ReportStatus::Finished(report));
        }
        match &*current {
            Some(report) => Ok(ReportStatus::Running(lock(&report.phase.0).clone())),
            None => Err(refusal("no report is running")),
        }
    }

    fn cancel(&self) {
        if let Some(report) = &*lock(&self.0) {
            report.cancellation.cancel();
        }
    }
}

/// Closing the tab stops its report.
impl Drop for ReportRunner {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn shared_unit(context: &Context) -> Answer<&Arc<Unit>> {
    let home = &unit(context)?.home;
    let found = context.units.iter().find(|unit| unit.home == *home);
    Ok(found.expect("the request's unit is one of the context's units"))
}

fn start(unit: Arc<Unit>, kind: ReportKind) -> Answer<RunningReport> {
    let (cancellation, phase) = (Cancellation::default(), Arc::<SharedPhase>::default());
    let work = {
        let (cancellation, phase) = (cancellation.clone(), Arc::clone(&phase));
        move || make_report(&unit, kind, &cancellation, phase)
    };
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map_err(|error| refusal(format!("the report could not be started: {error}")))?;
    Ok(RunningReport {
        thread,
        cancellation,
        phase,
    })
}

fn make_report(
    unit: &Unit,
    kind: ReportKind,
    cancellation: &Cancellation,
    progress: Arc<SharedPhase>,
) -> Answer<Report> {
    let mut workbench = workbench_of(unit)?.cancellation(cancellation.clone());
    workbench.project.host.progress = progress;
    let options = &mut workbench.project.options;
    options.explain = kind == ReportKind::Mend;
    if options.explain {
        (options.parsers, options.repeat) = (Vec::new(), None);
    } else if options.parsers.is_empty() {
        _ = options.set(OptionId::Parsers, &OptionValue::text("all"));
    }
    let wanted = Wanted {
        sentences: true,
        ..Wanted::default()
    };
    let run = workbench.run(&workbench.project.open_corpora()?, &wanted)?;
    let was_stopped = cancellation.is_cancelled();
    let (mut page, plots) = contents(&run);
    page.map_text(|text| unit.shorten(text));
    Ok(Report {
        page,
        plots,
        sentences: run.summary.sentences,
        planned: run.planned,
        was_stopped,
    })
}

fn contents(run: &Run) -> (Page, Vec<(&'static str, String)>) {
    let mut plots = Vec::new();
    let Some(grid) = &run.grid else {
        let mut page = report::evaluation::run::problems(run, &run.summary_with_full_lists(), ROWS);
        if let Some(diagnosis) = &run.explain {
            page.append(report::evaluation::grammar_advice::page(diagnosis, ROWS));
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
