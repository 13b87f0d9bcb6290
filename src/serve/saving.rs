//! The project's files as the page lists, reads and saves them. A save names the content that it is
//! to replace, and is refused if the file has another.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::{refusal, unit};
use crate::lsp::{Answer, Context, Refusal, Unit, path_of, uri_of};
use crate::source::{Stamp, Stored, read_bytes};

/// A treebank may have thousands.
const MOST_CORPUS_FILES: usize = 100;

fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

#[derive(Deserialize)]
pub(super) struct Listing {
    /// The files that the page has open, whether or not they are still the project's.
    open: Vec<Uri>,
}

#[derive(Serialize)]
pub(super) struct Listed {
    uri: Uri,
    name: String,
    /// `grammar`, `corpus`, `settings`, `baseline` or `other`.
    part: &'static str,
    /// It changes when the file is saved.
    stamp: String,
}

/// From the project's folder, as messages name it.
pub(super) fn name_in(unit: &Unit, path: &Path) -> String {
    unit.shorten(&path.display().to_string())
}

pub(super) fn list(folder: &Folder, context: &Context, asked: Listing) -> Answer<Vec<Listed>> {
    let unit = unit(context)?;
    let grammar = unit
        .grammar_files
        .iter()
        .filter(|path| unit.project.files.exists(path));
    let corpora = unit
        .project
        .corpus_files()
        .into_iter()
        .filter(|path| unit.project.files.exists(path))
        .take(MOST_CORPUS_FILES);
    let parts = (grammar.map(|path| (path.clone(), "grammar")))
        .chain(corpora.map(|path| (path, "corpus")))
        .chain([(unit.home.clone(), "settings")])
        .chain(unit.project.baseline.clone().map(|path| (path, "baseline")))
        .chain(asked.open.iter().map(|uri| (path_of(uri), "other")));
    let mut listed: Vec<Listed> = Vec::new();
    for (path, part) in parts {
        let Ok(real) = folder.resolve(&path) else {
            continue;
        };
        let uri = uri_of(&real);
        if !listed.iter().any(|other| other.uri == uri) {
            listed.push(Listed {
                uri,
                name: name_in(unit, &real),
                part,
                stamp: fingerprint(Stamp::of(&real)),
            });
        }
    }
    Ok(listed)
}

/// A file on the disk, which may be missing.
struct OnDisk {
    real: PathBuf,
    stored: Stored,
    revision: Option<String>,
}

fn failure(folder: &Folder, path: &Path, reason: impl std::fmt::Display) -> Refusal {
    refusal(format!("{}: {reason}", folder.name(path)))
}

fn on_disk(folder: &Folder, context: &Context, uri: &Uri) -> Answer<OnDisk> {
    let path = path_of(uri);
    let real = folder
        .resolve(&path)
        .map_err(|error| failure(folder, &path, error))?;
    if real
        .metadata()
        .is_err_and(|error| error.kind() == ErrorKind::NotFound)
    {
        return Ok(OnDisk {
            real,
            stored: Stored::default(),
            revision: None,
        });
    }
    let mut options = context
        .unit()
        .map(|unit| unit.project.read_options())
        .unwrap_or_default();
    options.files = folder.files();
    let read = read_bytes(&real, &options).and_then(|(_, bytes)| {
        Ok((
            Some(fingerprint(&bytes)),
            Stored::decode(bytes, options.encoding.as_deref())?,
        ))
    });
    let (revision, stored) =
        read.map_err(|error| failure(folder, &real, Refusal::from(error).1))?;
    Ok(OnDisk {
        real,
        stored,
        revision,
    })
}

#[derive(Deserialize)]
pub(super) struct Reading {
    uri: Uri,
}

#[derive(Serialize)]
pub(super) struct Content {
    text: String,
    /// `None` if there is no such file.
    revision: Option<String>,
}

pub(super) fn read(folder: &Folder, context: &Context, asked: Reading) -> Answer<Content> {
    let OnDisk {
        stored, revision, ..
    } = on_disk(folder, context, &asked.uri)?;
    Ok(Content {
        text: stored.text,
        revision,
    })
}

#[derive(Deserialize)]
pub(super) struct Saving {
    uri: Uri,
    text: String,
    replaces: Option<String>,
}

/// The new revision, or `None` if the file is not as the page last saw it.
pub(super) fn save(folder: &Folder, context: &Context, asked: Saving) -> Answer<Option<String>> {
    let _writing = folder.lock();
    let OnDisk {
        real,
        stored,
        revision,
    } = on_disk(folder, context, &asked.uri)?;
    if revision != asked.replaces {
        return Ok(None);
    }
    let bytes = stored
        .encode(&asked.text)
        .map_err(|reason| failure(folder, &real, reason))?;
    folder
        .write(&real, &bytes)
        .map_err(|error| failure(folder, &real, error))?;
    Ok(Some(fingerprint(&bytes)))
}
