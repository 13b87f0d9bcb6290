//! The lists of files from which the page opens and creates files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::saving::fingerprint;
use super::{refusal, unit};
use crate::lsp::{Answer, Context, Unit, path_of, uri_of};
use crate::source::FileStamp;

/// How many folders down other files are listed, and how many in all.
const MAX_DEPTH: usize = 6;
const MAX_OTHER_FILES: usize = 3000;

#[derive(Serialize)]
pub(super) struct NamedFile {
    pub uri: Uri,
    /// The path from the project's folder, as messages give it.
    pub name: String,
}

impl NamedFile {
    /// `real` is a real path.
    pub fn new(unit: &Unit, real: &Path) -> Self {
        Self {
            uri: uri_of(real),
            name: unit.shorten(&real.display().to_string()),
        }
    }

    /// Fails if the page may not read or write the path.
    pub fn resolve(folder: &Folder, unit: &Unit, path: &Path) -> Answer<Self> {
        match folder.resolve(path) {
            Ok(real) => Ok(Self::new(unit, &real)),
            Err(error) => Err(refusal(format!("{}: {error}", folder.name(path)))),
        }
    }
}

#[derive(Deserialize)]
pub(super) struct ListRequest {
    /// The files that the page has open, whether or not they are still the project's.
    open: Vec<Uri>,
}

#[derive(Serialize)]
pub(super) struct Listed {
    #[serde(flatten)]
    file: NamedFile,
    /// `grammar`, `corpus`, `settings`, `baseline` or `other`.
    part: &'static str,
    /// It changes when the file is saved. `None` if the file is not on the disk.
    stamp: Option<String>,
}

pub(super) fn project_files(
    folder: &Folder,
    context: &Context,
    request: ListRequest,
) -> Answer<Vec<Listed>> {
    let unit = unit(context)?;
    let corpora = unit.project.corpus_files().into_iter();
    let parts = (unit
        .grammar_files
        .iter()
        .map(|path| (path.clone(), "grammar")))
    .chain(corpora.map(|path| (path, "corpus")))
    .chain([(unit.home.clone(), "settings")])
    .chain(unit.project.baseline.clone().map(|path| (path, "baseline")))
    .chain(request.open.iter().map(|uri| (path_of(uri), "other")));
    let mut seen = BTreeSet::<PathBuf>::new();
    let listed = parts.filter_map(|(path, part)| {
        let real = folder.resolve(&path).ok()?;
        seen.insert(real.clone()).then(|| Listed {
            file: NamedFile::new(unit, &real),
            part,
            stamp: FileStamp::of_file(&real).map(fingerprint),
        })
    });
    Ok(listed.collect())
}

fn home(unit: &Unit) -> &Path {
    unit.home.parent().unwrap_or(&unit.home)
}

/// The files in the project's folder, whether or not the project names them.
pub(super) fn other_files(folder: &Folder, context: &Context) -> Answer<Vec<NamedFile>> {
    let unit = unit(context)?;
    let paths = folder.files_below(home(unit), MAX_DEPTH, MAX_OTHER_FILES);
    let files = paths.iter().map(|it| NamedFile::resolve(folder, unit, it));
    Ok(files.flatten().collect())
}

#[derive(Deserialize)]
pub(super) struct LocateRequest {
    name: String,
}

/// The file with a name that the user typed. It need not exist.
pub(super) fn locate(
    folder: &Folder,
    context: &Context,
    request: LocateRequest,
) -> Answer<NamedFile> {
    let unit = unit(context)?;
    NamedFile::resolve(folder, unit, &home(unit).join(request.name))
}
