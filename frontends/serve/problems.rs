//! The request for the problems that `parsewright check` would report on the unsaved text.

use lsp_types as lsp;
use parsewright_engine::editor::FileProblems;
use serde::Serialize;

use super::analysis;
use super::listing::NamedFile;
use crate::lsp::{RequestContext, RequestResult, document_uri, path_of};

/// A diagnostic with the file that contains it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct FileProblem {
    #[serde(flatten)]
    file: NamedFile,
    #[cfg_attr(test, ts(type = "Diagnostic"))]
    diagnostic: lsp::Diagnostic,
}

pub(super) fn check_problems(context: &RequestContext) -> RequestResult<Vec<FileProblem>> {
    let snapshot = analysis(context)?.snapshot();
    let mut listed = Vec::new();
    for FileProblems { document, problems } in snapshot.check_command_problems().into_values() {
        let real_path = snapshot.key(path_of(&document_uri(&document)));
        listed.extend(problems.into_iter().map(|problem| FileProblem {
            file: NamedFile::new(snapshot, &real_path),
            diagnostic: context.client.diagnostic(&document.text, problem),
        }));
    }
    Ok(listed)
}
