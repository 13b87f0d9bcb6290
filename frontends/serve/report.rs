//! Runs the reports that the workbench page requests: advice on the grammar, and the timing of the
//! parsers.
//!
//! A report runs on a thread of its own, and the page polls for its progress. It is not one long
//! request, because the language server cancels a request after a time limit and whenever a file is
//! opened or saved. A report that the page stops still returns the results that it has so far.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use parsewright_engine::api::{Cancellation, Progress, WorkSize};
use parsewright_engine::editor::{EditorResult, Report, ReportKind, Snapshot};
use serde::{Deserialize, Serialize};

use super::analysis;
use crate::lsp::{RequestContext, RequestError, RequestResult};

/// The stack size of a report's thread, which matches the stack size of the program's main thread.
const STACK_BYTES: usize = 8 << 20;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase", tag = "action")]
pub(super) enum ReportRequest {
    /// Cancels the running report, if there is one, and starts a new report.
    Start {
        #[cfg_attr(test, ts(type = "ReportKind"))]
        kind: ReportKind,
    },
    Poll,
    /// Asks the report to finish early. A later poll returns its partial results.
    Stop,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub(super) enum ReportStatus {
    Running(ReportPhase),
    Finished(#[cfg_attr(test, ts(type = "Report"))] Report),
}

#[derive(Clone, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ReportPhase {
    name: String,
    done: u64,
    /// The number of sentences in the phase, if the phase counts sentences.
    total: Option<u64>,
}

/// The current phase, which the report's thread updates and a poll reads.
#[derive(Default)]
struct SharedPhase(Mutex<ReportPhase>);

impl Progress for SharedPhase {
    fn begin(&self, name: &str, size: WorkSize) {
        *lock(&self.0) = ReportPhase {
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
    thread: JoinHandle<EditorResult<Report>>,
    cancellation: Cancellation,
    phase: Arc<SharedPhase>,
}

/// Runs the reports of one browser tab, one at a time.
#[derive(Default)]
pub(super) struct ReportRunner(Mutex<Option<RunningReport>>);

impl ReportRunner {
    /// Carries out a request, and returns the finished report or the progress of the running
    /// report.
    pub fn handle(
        &self,
        context: &RequestContext,
        request: ReportRequest,
    ) -> RequestResult<ReportStatus> {
        match request {
            ReportRequest::Start { kind } => {
                self.cancel();
                *lock(&self.0) = Some(start(Arc::clone(analysis(context)?.snapshot()), kind)?);
            }
            ReportRequest::Poll => {}
            ReportRequest::Stop => self.cancel(),
        }
        let mut current = lock(&self.0);
        if let Some(finished) = current.take_if(|report| report.thread.is_finished()) {
            let panicked = |_| RequestError::failed("this is a fault in Parsewright");
            let report = finished.thread.join().map_err(panicked)??;
            return Ok(ReportStatus::Finished(report));
        }
        match &*current {
            Some(report) => Ok(ReportStatus::Running(lock(&report.phase.0).clone())),
            None => Err(RequestError::failed("no report is running")),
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

fn start(snapshot: Arc<Snapshot>, kind: ReportKind) -> RequestResult<RunningReport> {
    let (cancellation, phase) = (Cancellation::default(), Arc::<SharedPhase>::default());
    let work = {
        let (cancellation, phase) = (cancellation.clone(), Arc::clone(&phase));
        move || snapshot.report(kind, &cancellation, phase)
    };
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)
        .map_err(|error| {
            RequestError::failed(format!("the report could not be started: {error}"))
        })?;
    Ok(RunningReport {
        thread,
        cancellation,
        phase,
    })
}
