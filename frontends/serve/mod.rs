//! The server of the workbench, which runs in a browser.
//!
//! `http` serves the page, whose source is in `web/`, and gives each browser tab a web socket. Each
//! socket leads to a separate language server, which can see only the served `folder`. This module
//! extends that language server with the requests whose methods begin with `parsewright/`.
//!
//! `web/src/generated/serve.ts` is generated from the message types in this module. The engine's
//! `editor` module defines the other message types.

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
mod suite;
#[cfg(test)]
mod typescript;
mod welcome;

use std::sync::Arc;
use std::time::Duration;

use parsewright_engine::editor::Analysis;
use serde::de::IgnoredAny;
use serde_json::Value;

pub(crate) use folder::Folder;
pub(crate) use http::{Site, has_page};

use self::drafts::DraftStore;
use self::report::ReportRunner;
use crate::lsp::{Extension, Job, RequestContext, RequestError, RequestResult, Scheduling, job};

/// A request fails if it takes longer than this.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Creates the state and the extra requests for one browser tab.
fn extension(folder: Arc<Folder>) -> Extension {
    let drafts = Arc::new(DraftStore::new(Arc::clone(&folder)));
    let reports = Arc::new(ReportRunner::default());
    Extension {
        route: Box::new(move |method, params| {
            route(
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

/// Finds the handler for a method, and decodes the parameters.
fn route(
    folder: Arc<Folder>,
    drafts: Arc<DraftStore>,
    reports: Arc<ReportRunner>,
    method: &str,
    params: Value,
) -> RequestResult<Job> {
    use Scheduling::{Quick, Slow};
    match method {
        "open" => job(Quick, params, move |_, request| {
            Ok(welcome::open(&folder, request))
        }),
        "create" => job(Quick, params, move |_, request| {
            welcome::create(&folder, request)
        }),
        "files" => job(Quick, params, move |context, request| {
            listing::project_files(&folder, context, request)
        }),
        "read" => job(Quick, params, move |context, request| {
            saving::read(&folder, context, request)
        }),
        "save" => job(Quick, params, move |context, request| {
            saving::save(&folder, context, request)
        }),
        "otherFiles" => job(Slow, params, move |context, _: IgnoredAny| {
            listing::other_files(&folder, context)
        }),
        "locate" => job(Quick, params, move |context, request| {
            listing::locate(&folder, context, request)
        }),
        "drafts" => job(Quick, params, move |context, _: IgnoredAny| {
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
        "problems" => job(Slow, params, |context, _: IgnoredAny| {
            problems::check_problems(context)
        }),
        "verdict" => job(Slow, params, |context, _: IgnoredAny| {
            Ok(analysis(context)?.verdict())
        }),
        "savedResults" => job(Slow, params, move |context, _: IgnoredAny| {
            suite::saved_results(&folder, context)
        }),
        "report" => job(Quick, params, move |context, request| {
            reports.handle(context, request)
        }),
        "results" => job(Slow, params, suite::results),
        "sentence" => job(Slow, params, sentence::view),
        "step" => job(Slow, params, sentence::step),
        "chart" => job(Slow, params, sentence::chart),
        _ => Err(RequestError::unknown_method(method)),
    }
}

/// Returns the analysis for a request's project. The page names its project by the project file,
/// which the page always keeps open.
fn analysis(context: &RequestContext) -> RequestResult<Analysis<'_>> {
    context
        .analysis()
        .ok_or_else(|| RequestError::failed("this project is not open"))
}
