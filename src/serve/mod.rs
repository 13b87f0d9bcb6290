//! The workbench in a browser.
//!
//! `http` hands out the page, whose source is in `web/`, and gives each tab a web socket. At the
//! other end of that is a language server of the tab's own, which can see only the `folder`. It also
//! answers the requests whose names begin with `parsewright/`.

mod chart;
mod drafts;
mod editing;
mod folder;
mod guard;
mod http;
mod listing;
mod problems;
mod report;
mod saving;
mod sentence;
mod stepper;
mod suite;
mod trees;
mod welcome;

use std::sync::Arc;
use std::time::Duration;

use lsp_server::ErrorCode;
use serde_json::Value;

pub(crate) use folder::Folder;
pub(crate) use http::{Site, has_page};

use self::drafts::DraftStore;
use self::report::ReportRunner;
use crate::lsp::{Answer, Context, Extension, Job, KEYS, Pace, Refusal, Unit, job};
use crate::project::{PROJECT_FILE_NAME, Workbench};
use crate::source::Error;

/// No request is worked on for longer.
const TIME_LIMIT: Duration = Duration::from_secs(120);

fn extension(folder: Arc<Folder>) -> Extension {
    let drafts = Arc::new(DraftStore::new(Arc::clone(&folder)));
    let reports = Arc::new(ReportRunner::default());
    Extension {
        prepare: Box::new(move |method, params| {
            prepare(
                Arc::clone(&folder),
                Arc::clone(&drafts),
                Arc::clone(&reports),
                method,
                params,
            )
        }),
        time_limit: TIME_LIMIT,
    }
}

fn prepare(
    folder: Arc<Folder>,
    drafts: Arc<DraftStore>,
    reports: Arc<ReportRunner>,
    method: &str,
    params: Value,
) -> Answer<(Pace, Job)> {
    use Pace::{Quick, Slow};
    match method {
        "open" => job(Quick, params, move |_, asked| welcome::open(&folder, asked)),
        "create" => job(Quick, params, move |_, asked| {
            welcome::create(&folder, asked)
        }),
        "files" => job(Quick, params, move |context, asked| {
            listing::project_files(&folder, context, asked)
        }),
        "read" => job(Quick, params, move |context, asked| {
            saving::read(&folder, context, asked)
        }),
        "save" => job(Quick, params, move |context, asked| {
            saving::save(&folder, context, asked)
        }),
        "otherFiles" => job(Slow, params, move |context, _: Value| {
            listing::other_files(&folder, context)
        }),
        "locate" => job(Quick, params, move |context, request| {
            listing::locate(&folder, context, request)
        }),
        "drafts" => job(Quick, params, move |context, _: Value| {
            drafts.abandoned(context)
        }),
        "keepDraft" => job(Quick, params, move |context, draft| {
            drafts.keep(context, draft)
        }),
        "dropDraft" => job(Quick, params, move |context, request| {
            drafts.discard(context, request)
        }),
        "editSuite" => job(Slow, params, move |context, request| {
            editing::edit_suite(&folder, context, request)
        }),
        "accept" => job(Slow, params, move |context, request| {
            editing::accept(&folder, context, request)
        }),
        "problems" => job(Slow, params, |context, _: Value| {
            problems::of_check(context)
        }),
        "verdict" => job(Slow, params, |context, _: Value| problems::of_eval(context)),
        "savedResults" => job(Slow, params, move |context, _: Value| {
            suite::saved_results(&folder, context)
        }),
        "report" => job(Quick, params, move |context, request| {
            reports.answer(context, request)
        }),
        "results" => job(Slow, params, suite::results),
        "sentence" => job(Slow, params, sentence::explain),
        "step" => job(Slow, params, stepper::step),
        "chart" => job(Slow, params, chart::chart),
        _ => Refusal::of(
            ErrorCode::MethodNotFound,
            &format!("there is no method {method}"),
        ),
    }
}

fn refusal(message: impl Into<String>) -> Refusal {
    Refusal(ErrorCode::RequestFailed, message.into())
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let Some(first) = error
            .diagnostics()
            .first()
            .map(|it| it.with_option_names(KEYS))
        else {
            return refusal("it could not be done");
        };
        let parts = [Some(first.message()), first.suggestion()];
        refusal(parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }
}

/// A request names its project by the project file.
fn unit(context: &Context) -> Answer<&Unit> {
    context
        .unit()
        .ok_or_else(|| refusal("this project is not open"))
}

/// What keeps a unit from having a workbench.
fn broken_part(unit: &Unit) -> &'static str {
    if unit.project.grammar.is_none() {
        PROJECT_FILE_NAME
    } else {
        "the grammar"
    }
}

fn workbench_of(unit: &Unit) -> Answer<Workbench> {
    unit.workbench().ok_or_else(|| {
        refusal(format!(
            "{} has errors; fix those errors first",
            broken_part(unit)
        ))
    })
}

fn workbench(context: &Context) -> Answer<(&Unit, Workbench)> {
    let unit = unit(context)?;
    let workbench = workbench_of(unit)?;
    Ok((unit, workbench.cancellation(context.cancellation.clone())))
}
