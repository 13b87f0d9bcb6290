//! Lists the files that the workbench page can open, and resolves the names of new files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use parsewright_engine::editor::Snapshot;
use parsewright_engine::util::FileStamp;
use serde::{Deserialize, Serialize};

use super::analysis;
use super::folder::Folder;
use super::saving::fingerprint;
use crate::lsp::{RequestContext, RequestError, RequestResult, path_of, uri_of};

/// The maximum depth of subfolders that [`other_files`] searches.
const MAX_DEPTH: usize = 6;
const MAX_OTHER_FILES: usize = 3000;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct NamedFile {
    #[cfg_attr(test, ts(type = "string"))]
    pub uri: Uri,
    /// The path relative to the project's folder, as messages give it.
    pub name: String,
}

impl NamedFile {
    pub fn new(snapshot: &Snapshot, real_path: &Path) -> Self {
        Self {
            uri: uri_of(real_path),
            name: snapshot.display_name(real_path),
        }
    }

    /// Resolves a path inside the served folder. Fails if the page may not read or write the path.
    pub fn resolve(folder: &Folder, snapshot: &Snapshot, path: &Path) -> RequestResult<Self> {
        match folder.resolve(path) {
            Ok(real) => Ok(Self::new(snapshot, &real)),
            Err(error) => Err(RequestError::failed(format!(
                "{}: {error}",
                folder.name(path)
            ))),
        }
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ListRequest {
    /// The files that the page has open, whether or not they still belong to the project.
    #[cfg_attr(test, ts(type = "string[]"))]
    open: Vec<Uri>,
}

/// The role that a file has in the project.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub(super) enum FileRole {
    Grammar,
    Corpus,
    Settings,
    Baseline,
    Other,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ListedFile {
    #[serde(flatten)]
    file: NamedFile,
    #[serde(rename = "part")]
    role: FileRole,
    /// A value that changes when the file is saved. A file that is not on the disk has none.
    stamp: Option<String>,
}

/// Lists the project's files, followed by the other files that the page has open.
pub(super) fn project_files(
    folder: &Folder,
    context: &RequestContext,
    request: ListRequest,
) -> RequestResult<Vec<ListedFile>> {
    let snapshot = analysis(context)?.snapshot();
    let project = snapshot.project();
    let paths_by_role = [
        (FileRole::Grammar, snapshot.grammar_files().to_vec()),
        (FileRole::Corpus, project.corpus_files()),
        (FileRole::Settings, vec![snapshot.root_file().to_owned()]),
        (FileRole::Baseline, Vec::from_iter(project.baseline.clone())),
        (FileRole::Other, request.open.iter().map(path_of).collect()),
    ];
    let mut seen = BTreeSet::<PathBuf>::new();
    let mut listed = Vec::new();
    for (role, paths) in paths_by_role {
        for real in paths.iter().filter_map(|path| folder.resolve(path).ok()) {
            if seen.insert(real.clone()) {
                listed.push(ListedFile {
                    file: NamedFile::new(snapshot, &real),
                    role,
                    stamp: FileStamp::of_file(&real).map(fingerprint),
                });
            }
        }
    }
    Ok(listed)
}

fn project_folder(snapshot: &Snapshot) -> &Path {
    snapshot
        .root_file()
        .parent()
        .unwrap_or(snapshot.root_file())
}

/// Lists the files in the project's folder, whether or not the project names them.
pub(super) fn other_files(
    folder: &Folder,
    context: &RequestContext,
) -> RequestResult<Vec<NamedFile>> {
    let snapshot = analysis(context)?.snapshot();
    let paths = folder.files_below(project_folder(snapshot), MAX_DEPTH, MAX_OTHER_FILES);
    let files = paths
        .iter()
        .map(|it| NamedFile::resolve(folder, snapshot, it));
    Ok(files.flatten().collect())
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct LocateRequest {
    /// A path relative to the project's folder.
    name: String,
}

/// Resolves a file name that the user typed. The file need not exist.
pub(super) fn locate(
    folder: &Folder,
    context: &RequestContext,
    request: LocateRequest,
) -> RequestResult<NamedFile> {
    let snapshot = analysis(context)?.snapshot();
    NamedFile::resolve(
        folder,
        snapshot,
        &project_folder(snapshot).join(request.name),
    )
}
