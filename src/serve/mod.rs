//! The workbench in a browser.
//!
//! `http` hands out the page, whose source is in `web/`, and gives each tab a web socket. At the
//! other end of that is a language server of the tab's own, which can see only the `folder`. It also
//! answers the requests whose names begin with `parsewright/`.

mod accepting;
mod folder;
mod guard;
mod http;
mod report;
mod saving;
mod sentence;
mod suite;
mod teaching;
mod trees;
mod welcome;

use std::sync::Arc;
use std::time::Duration;

use lsp_server::ErrorCode;
use serde_json::Value;

pub(crate) use folder::Folder;
pub(crate) use http::{Site, has_page};

use crate::lsp::{Answer, Context, Extension, Job, KEYS, Pace, Refusal, Unit, job};
use crate::project::{FILE_NAME, Workbench};
use crate::source::Error;

/// No request is worked on for longer.
const TIME_LIMIT: Duration = Duration::from_secs(120);

fn extension(folder: Arc<Folder>) -> Extension {
    Extension {
        prepare: Box::new(move |method, params| prepare(Arc::clone(&folder), method, params)),
        time_limit: TIME_LIMIT,
    }
}

fn prepare(folder: Arc<Folder>, method: &str, params: Value) -> Answer<(Pace, Job)> {
    use Pace::{Quick, Slow};
    match method {
        "open" => job(Quick, params, move |_, asked| welcome::open(&folder, asked)),
        "create" => job(Quick, params, move |_, asked| {
            welcome::create(&folder, asked)
        }),
        "files" => job(Quick, params, move |context, asked| {
            saving::list(&folder, context, asked)
        }),
        "read" => job(Quick, params, move |context, asked| {
            saving::read(&folder, context, asked)
        }),
        "save" => job(Quick, params, move |context, asked| {
            saving::save(&folder, context, asked)
        }),
        "destination" => job(Quick, params, move |context, asked| {
            accepting::destination(&folder, context, asked)
        }),
        "renewBaseline" => job(Slow, params, move |context, asked| {
            accepting::renew_baseline(&folder, context, asked)
        }),
        "results" => job(Slow, params, suite::results),
        "sentence" => job(Slow, params, sentence::explain),
        "step" => job(Slow, params, teaching::step),
        "chart" => job(Slow, params, teaching::chart),
        "report" => job(Slow, params, report::report),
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
        let Some(first) = error.diagnostics().first().map(|it| it.worded(KEYS)) else {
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
        FILE_NAME
    } else {
        "the grammar"
    }
}

fn workbench(context: &Context) -> Answer<(&Unit, Workbench)> {
    let unit = unit(context)?;
    let workbench = unit.workbench().ok_or_else(|| {
        refusal(format!(
            "{} has errors; mend those first",
            broken_part(unit)
        ))
    })?;
    Ok((unit, workbench.cancellation(context.cancellation.clone())))
}
