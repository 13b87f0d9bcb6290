//! The requests for the results of the corpora.

use std::time::Duration;

use parsewright_engine::editor::{Snapshot, SuiteFile, SuiteResults};
use serde::{Deserialize, Serialize};

use super::analysis;
use super::folder::Folder;
use super::listing::NamedFile;
use crate::lsp::{RequestContext, RequestResult};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ResultsRequest {
    /// The number of milliseconds to wait for slow sentences.
    #[serde(rename = "patience")]
    max_wait_ms: u16,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct CorpusFile {
    #[serde(flatten)]
    file: NamedFile,
    /// Whether the file is a plain or numbered suite, whose marks can be edited.
    is_suite: bool,
}

impl CorpusFile {
    fn new(snapshot: &Snapshot, file: SuiteFile) -> Self {
        Self {
            file: NamedFile::new(snapshot, &file.path),
            is_suite: file.is_suite,
        }
    }
}

/// Returns the results for the unsaved text.
pub(super) fn results(
    context: &RequestContext,
    request: ResultsRequest,
) -> RequestResult<SuiteResults<CorpusFile>> {
    let analysis = analysis(context)?;
    let max_wait = Duration::from_millis(request.max_wait_ms.into());
    Ok(analysis.suite_results(max_wait, &|file| CorpusFile::new(analysis.snapshot(), file)))
}

/// Returns the results for the files on the disk.
pub(super) fn saved_results(
    folder: &Folder,
    context: &RequestContext,
) -> RequestResult<SuiteResults<CorpusFile>> {
    let analysis = analysis(context)?;
    let convert_file = |file| CorpusFile::new(analysis.snapshot(), file);
    Ok(analysis.saved_suite_results(folder.files(), &convert_file)?)
}
