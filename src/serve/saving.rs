//! Reading and saving the project's files for the page. A save names the content that it is to
//! replace in each file, and writes either all its files or none.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::refusal;
use crate::lsp::{Answer, Context, Refusal, path_of};
use crate::source::{AtomicFile, ReadOptions, StoredText, read_bytes};

pub(super) fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// A file on the disk, which may be missing or unreadable.
struct OnDisk {
    real: PathBuf,
    /// `None` if the file is missing or cannot be opened.
    bytes: Option<Vec<u8>>,
    stored: StoredText,
    revision: Option<String>,
    /// Why the file cannot be read as text.
    error: Option<String>,
}

fn failure(folder: &Folder, path: &Path, reason: impl std::fmt::Display) -> Refusal {
    refusal(format!("{}: {reason}", folder.name(path)))
}

fn read_options(folder: &Folder, context: &Context) -> ReadOptions {
    let options = context.unit().map(|unit| unit.project.read_options());
    ReadOptions {
        files: folder.files(),
        ..options.unwrap_or_default()
    }
}

fn on_disk(folder: &Folder, options: &ReadOptions, uri: &Uri) -> Answer<OnDisk> {
    let path = path_of(uri);
    let real = folder
        .resolve(&path)
        .map_err(|error| failure(folder, &path, error))?;
    let mut file = OnDisk {
        real,
        bytes: None,
        stored: StoredText::default(),
        revision: None,
        error: None,
    };
    if (file.real.metadata()).is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(file);
    }
    let stored = read_bytes(&file.real, options).and_then(|(_, bytes)| {
        file.bytes = Some(bytes.clone());
        Ok(StoredText::decode(bytes, options.encoding.as_deref())?)
    });
    file.revision = Some((file.bytes.as_ref()).map_or("unreadable".to_owned(), fingerprint));
    match stored {
        Ok(stored) => file.stored = stored,
        Err(error) => file.error = Some(Refusal::from(error).1),
    }
    Ok(file)
}

#[derive(Deserialize)]
pub(super) struct ReadRequest {
    uri: Uri,
}

#[derive(Serialize)]
pub(super) struct Content {
    text: String,
    /// `None` if there is no such file.
    revision: Option<String>,
    error: Option<String>,
}

pub(super) fn read(folder: &Folder, context: &Context, request: ReadRequest) -> Answer<Content> {
    let file = on_disk(folder, &read_options(folder, context), &request.uri)?;
    Ok(Content {
        text: file.stored.text,
        revision: file.revision,
        error: file.error,
    })
}

#[derive(Deserialize)]
pub(super) struct SaveRequest {
    files: Vec<FileToSave>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct FileToSave {
    uri: Uri,
    /// `None` removes the file, which undoes its creation.
    text: Option<String>,
    /// The revision that the page last saw.
    replaces: Option<String>,
    #[serde(default)]
    as_utf8: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Saved {
    /// The new revision of each file.
    Revisions(Vec<Option<String>>),
    /// Nothing was written, because these files are not as the page last saw them.
    Changed(Vec<Uri>),
    /// Nothing was written, because this file's encoding cannot store the text. UTF-8 can.
    NeedsUtf8 { uri: Uri, reason: String },
}

pub(super) fn save(folder: &Folder, context: &Context, request: SaveRequest) -> Answer<Saved> {
    let _writing = folder.lock();
    let options = read_options(folder, context);
    let (mut files, mut changed) = (Vec::new(), Vec::new());
    for wanted in &request.files {
        let file = on_disk(folder, &options, &wanted.uri)?;
        if file.revision != wanted.replaces {
            changed.push(wanted.uri.clone());
        }
        files.push(file);
    }
    if !changed.is_empty() {
        return Ok(Saved::Changed(changed));
    }

    let mut contents = Vec::new();
    for (wanted, file) in request.files.into_iter().zip(&mut files) {
        if wanted.as_utf8 {
            file.stored = std::mem::take(&mut file.stored).into_utf8();
        }
        let encode = |text: String| file.stored.encode(&text, options.encoding.as_deref());
        contents.push(match wanted.text.map(encode).transpose() {
            Ok(bytes) => bytes,
            Err(reason) if file.stored.is_unicode() => {
                return Err(failure(folder, &file.real, reason));
            }
            Err(reason) => {
                let uri = wanted.uri;
                return Ok(Saved::NeedsUtf8 { uri, reason });
            }
        });
    }
    write_all(folder, &files, &contents)?;
    let revisions = contents.iter().map(|it| it.as_ref().map(fingerprint));
    Ok(Saved::Revisions(revisions.collect()))
}

/// Every temporary file is written before any file is replaced. If a replacement then fails, the
/// files that were already replaced get their old bytes back.
fn write_all(folder: &Folder, files: &[OnDisk], contents: &[Option<Vec<u8>>]) -> Answer<()> {
    let prepare = |file: &OnDisk, bytes: &Option<Vec<u8>>| {
        let prepared = bytes
            .as_ref()
            .map(|it| folder.prepare_write(&file.real, it));
        prepared.transpose()
    };
    let commit = |file: &OnDisk, prepared: Option<AtomicFile>| match prepared {
        Some(prepared) => prepared.commit(),
        None => std::fs::remove_file(&file.real),
    };
    let failed = |file: &OnDisk, error: io::Error| failure(folder, &file.real, error);
    let mut prepared = Vec::new();
    for (file, bytes) in files.iter().zip(contents) {
        prepared.push(prepare(file, bytes).map_err(|error| failed(file, error))?);
    }
    for (nth, (file, prepared)) in files.iter().zip(prepared).enumerate() {
        if let Err(error) = commit(file, prepared) {
            for done in files[..nth]
                .iter()
                .filter(|it| it.bytes.is_some() || it.revision.is_none())
            {
                _ = prepare(done, &done.bytes).and_then(|old| commit(done, old));
            }
            return Err(failed(file, error));
        }
    }
    Ok(())
}
