//! Reads and saves the project's files for the workbench page. A file's *revision* is a hash of its
//! bytes. A save names the revision that it expects to replace in each file, and writes either all
//! its files or none.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use parsewright_engine::api::ReadOptions;
use parsewright_engine::editor::StoredFile;
use parsewright_engine::util::AtomicFile;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use crate::lsp::{RequestContext, RequestError, RequestResult, path_of};

/// Returns a hash in hexadecimal. The hash of a file's bytes is the file's revision.
pub(super) fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// A file on the disk, which may be missing or unreadable.
struct DiskFile {
    real_path: PathBuf,
    stored: StoredFile,
    /// The hash of the file's bytes. The value is `None` if the file is missing, and `unreadable`
    /// if the file cannot be opened.
    revision: Option<String>,
}

fn file_error(folder: &Folder, path: &Path, reason: impl std::fmt::Display) -> RequestError {
    RequestError::failed(format!("{}: {reason}", folder.name(path)))
}

fn read_options(folder: &Folder, context: &RequestContext) -> ReadOptions {
    let of_project = context
        .analysis()
        .map(|it| it.snapshot().project().read_options());
    let mut options = of_project.unwrap_or_default();
    options.files = folder.files();
    options
}

fn read_from_disk(folder: &Folder, options: &ReadOptions, uri: &Uri) -> RequestResult<DiskFile> {
    let path = path_of(uri);
    let real = folder
        .resolve(&path)
        .map_err(|error| file_error(folder, &path, error))?;
    if real
        .metadata()
        .is_err_and(|error| error.kind() == ErrorKind::NotFound)
    {
        return Ok(DiskFile {
            real_path: real,
            stored: StoredFile::default(),
            revision: None,
        });
    }
    let stored = StoredFile::read(&real, options);
    let revision = Some(stored.bytes().map_or("unreadable".to_owned(), fingerprint));
    Ok(DiskFile {
        real_path: real,
        stored,
        revision,
    })
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ReadRequest {
    #[cfg_attr(test, ts(type = "string"))]
    uri: Uri,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct FileContent {
    text: String,
    /// A file that does not exist has no revision.
    revision: Option<String>,
    /// The reason why the file cannot be read as text.
    #[cfg_attr(test, ts(optional = nullable))]
    error: Option<String>,
}

pub(super) fn read(
    folder: &Folder,
    context: &RequestContext,
    request: ReadRequest,
) -> RequestResult<FileContent> {
    let file = read_from_disk(folder, &read_options(folder, context), &request.uri)?;
    Ok(FileContent {
        error: file.stored.error().map(ToString::to_string),
        text: file.stored.into_text(),
        revision: file.revision,
    })
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct SaveRequest {
    files: Vec<FileToSave>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct FileToSave {
    #[cfg_attr(test, ts(type = "string"))]
    uri: Uri,
    /// Without a text, the file is removed. The page uses this to undo the file's creation.
    text: Option<String>,
    /// The revision that the page last saw.
    replaces: Option<String>,
    /// Whether to convert the file to UTF-8.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    as_utf8: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) enum SaveResponse {
    /// The new revision of each file.
    Revisions(Vec<Option<String>>),
    /// Nothing was written, because these files are not as the page last saw them.
    Changed(#[cfg_attr(test, ts(type = "string[]"))] Vec<Uri>),
    /// Nothing was written, because this file's encoding cannot store the text. UTF-8 can.
    NeedsUtf8 {
        #[cfg_attr(test, ts(type = "string"))]
        uri: Uri,
        reason: String,
    },
}

pub(super) fn save(
    folder: &Folder,
    context: &RequestContext,
    request: SaveRequest,
) -> RequestResult<SaveResponse> {
    let _write_lock = folder.lock();
    let options = read_options(folder, context);
    let (mut files, mut changed) = (Vec::new(), Vec::new());
    for to_save in &request.files {
        let file = read_from_disk(folder, &options, &to_save.uri)?;
        if file.revision != to_save.replaces {
            changed.push(to_save.uri.clone());
        }
        files.push(file);
    }
    if !changed.is_empty() {
        return Ok(SaveResponse::Changed(changed));
    }

    let mut contents = Vec::new();
    for (to_save, file) in request.files.into_iter().zip(&mut files) {
        if to_save.as_utf8 {
            file.stored.switch_to_utf8();
        }
        let encode = |text: String| file.stored.encode(&text, &options);
        contents.push(match to_save.text.map(encode).transpose() {
            Ok(bytes) => bytes,
            Err(reason) if file.stored.is_unicode() => {
                return Err(file_error(folder, &file.real_path, reason));
            }
            Err(reason) => {
                let (uri, reason) = (to_save.uri, reason.to_string());
                return Ok(SaveResponse::NeedsUtf8 { uri, reason });
            }
        });
    }
    write_all(folder, &files, &contents)?;
    let revisions = contents.iter().map(|it| it.as_ref().map(fingerprint));
    Ok(SaveResponse::Revisions(revisions.collect()))
}

/// Gives each file its new contents, or removes the file if its contents are `None`. Every
/// temporary file is written before any file is replaced. If a replacement then fails, the files
/// that were already replaced get their old bytes back.
fn write_all(
    folder: &Folder,
    files: &[DiskFile],
    contents: &[Option<Vec<u8>>],
) -> RequestResult<()> {
    let prepare = |file: &DiskFile, bytes: Option<&[u8]>| {
        let prepared = bytes.map(|it| folder.prepare_write(&file.real_path, it));
        prepared.transpose()
    };
    let commit = |file: &DiskFile, prepared: Option<AtomicFile>| match prepared {
        Some(prepared) => prepared.commit(),
        None => std::fs::remove_file(&file.real_path),
    };
    let failed = |file: &DiskFile, error: io::Error| file_error(folder, &file.real_path, error);
    let mut prepared = Vec::new();
    for (file, bytes) in files.iter().zip(contents) {
        prepared.push(prepare(file, bytes.as_deref()).map_err(|error| failed(file, error))?);
    }
    for (committed_count, (file, prepared)) in files.iter().zip(prepared).enumerate() {
        if let Err(error) = commit(file, prepared) {
            // A file that did not exist is removed again. A file whose old bytes could not be read
            // cannot be restored.
            for replaced in files[..committed_count]
                .iter()
                .filter(|it| it.stored.bytes().is_some() || it.revision.is_none())
            {
                _ = prepare(replaced, replaced.stored.bytes())
                    .and_then(|old| commit(replaced, old));
            }
            return Err(failed(file, error));
        }
    }
    Ok(())
}
