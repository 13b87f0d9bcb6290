//! Opens the files and folders that the user gave as a corpus, and detects the format of each file.
//!
//! A file that the user names must be a corpus. Inside a folder, other files are skipped. Each file
//! also gets a *portable name*: a relative path that is the same on every machine, so that a saved
//! evaluation run can refer to the file.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::detection::{UnsupportedCorpusFormat, format, sample};
use super::{CorpusFile, CorpusOptions, CorpusPurpose, Format};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Files, Result, TextFile, message, normalize_text, or_current_dir};

/// The total size of the corpus files that are cached in memory. The other files are read from disk
/// each time they are needed.
const MAX_CACHED_BYTES: u64 = 256 << 10;

#[derive(Default)]
pub(super) struct OpenedCorpusFiles {
    pub files: Vec<CorpusFile>,
    /// A note for each file in a folder that was skipped because its format is not supported.
    pub skipped_file_notes: Vec<Diagnostic>,
}

/// The classification of a file by its contents.
enum FileClassification {
    Corpus(Box<CorpusFile>),
    Empty,
    Grammar,
    Unsupported(UnsupportedCorpusFormat),
}

pub(super) fn open(paths: &[PathBuf], options: &CorpusOptions) -> Result<OpenedCorpusFiles> {
    let mut opened = OpenedCorpusFiles::default();
    let mut cache_bytes_left = MAX_CACHED_BYTES;
    for path in paths {
        if options.read.files.is_folder(path) {
            open_folder(path, options, &mut cache_bytes_left, &mut opened)?;
        } else {
            opened
                .files
                .push(open_file(path, options, &mut cache_bytes_left)?);
        }
    }
    disambiguate_portable_names(&mut opened.files, &options.read.files);
    Ok(opened)
}

/// Opens a file that the user named. It is an error if the file is not a corpus.
fn open_file(
    path: &Path,
    options: &CorpusOptions,
    cache_bytes_left: &mut u64,
) -> Result<CorpusFile> {
    let text = open_text(path, options, cache_bytes_left)?;
    let name = text.name.clone();
    let relative_path = Path::new(path.file_name().unwrap_or_default());
    let problem = match classify_file(text, relative_path, options, options.format.is_none())? {
        FileClassification::Corpus(file) => return Ok(*file),
        FileClassification::Empty => empty_corpus_error(&name),
        FileClassification::Unsupported(unsupported) => unsupported.to_error(),
        FileClassification::Grammar => {
            let message = "this looks like a grammar, where sentences or trees are wanted";
            Diagnostic::error("not-a-corpus", message).help(message![
                "check the order of the arguments; if it is a list of sentences, add ",
                OptionId::CorpusFormat.with_value("suite")
            ])
        }
    };
    Err(problem.in_file(name).into())
}

/// Opens the corpus files under a folder, and skips the other files. Fails if no file is a corpus.
fn open_folder(
    folder: &Path,
    options: &CorpusOptions,
    cache_bytes_left: &mut u64,
    opened: &mut OpenedCorpusFiles,
) -> Result<()> {
    let files_before = opened.files.len();
    let mut first_format_error = None;
    for member in options.read.files.walk(folder, is_corpus_candidate) {
        let member = member?;
        let text = open_text(&member, options, cache_bytes_left)?;
        let name = text.name.clone();
        let relative_path = member.strip_prefix(folder).unwrap_or(&member);
        match classify_file(text, relative_path, options, true)? {
            FileClassification::Corpus(file) => opened.files.push(*file),
            FileClassification::Unsupported(unsupported) => {
                opened
                    .skipped_file_notes
                    .push(unsupported.to_skip_note().in_file(&name));
                first_format_error.get_or_insert(unsupported.to_error().in_file(name));
            }
            FileClassification::Empty | FileClassification::Grammar => {}
        }
    }
    if opened.files.len() > files_before {
        return Ok(());
    }
    let empty = Diagnostic::error("empty-corpus", "this folder holds no sentences or trees")
        .in_file(folder.display().to_string())
        .help(
            "hidden files, grammars, READMEs and licences are passed over; name a file to read it",
        );
    Err(first_format_error.unwrap_or(empty).into())
}

/// Adds parent folders to portable names that collide, as the names of `x/suite.txt` and
/// `y/suite.txt` do. A comparison with a saved evaluation run can then notice that either file is
/// missing.
fn disambiguate_portable_names(files: &mut [CorpusFile], file_system: &Files) {
    let mut indices_by_name: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (at, file) in files.iter().enumerate() {
        indices_by_name
            .entry(file.portable_name.clone())
            .or_default()
            .push(at);
    }
    for (name, group) in indices_by_name
        .into_iter()
        .filter(|(_, group)| group.len() > 1)
    {
        let real_path_of = |&at: &usize| {
            file_system
                .real_path(Path::new(&files[at].text.name))
                .unwrap_or_default()
        };
        let paths: Vec<PathBuf> = group.iter().map(real_path_of).collect();
        let common_ancestor = paths[0]
            .ancestors()
            .find(|folder| paths.iter().all(|path| path.starts_with(folder)));
        for (&at, path) in group.iter().zip(&paths) {
            if let Some(folder) = common_ancestor
                && let Ok(relative_path) = path.strip_prefix(folder)
                && relative_path.ends_with(&name)
            {
                files[at].portable_name = portable_name(relative_path);
            }
        }
    }
}

fn portable_name(path: &Path) -> String {
    normalize_text(
        path.to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/"),
    )
}

/// Returns the files that are opened for a corpus argument: the file itself, or the eligible files
/// under a folder.
pub(crate) fn corpus_file_paths(corpus: &Path, files: &Files) -> Vec<PathBuf> {
    if !files.is_folder(corpus) {
        return vec![corpus.to_owned()];
    }
    files
        .walk(corpus, is_corpus_candidate)
        .into_iter()
        .flatten()
        .collect()
}

/// Returns whether `file`, if it were created, would be opened as part of the corpus in `folder`.
pub(crate) fn would_be_in_corpus(file: &Path, folder: &Path, files: &Files) -> bool {
    let parent = files.real_path(or_current_dir(file.parent().unwrap_or(Path::new(""))));
    let Some((parent, folder)) = parent.zip(files.real_path(folder)) else {
        return false;
    };
    let Ok(intermediate_folders) = parent.strip_prefix(folder) else {
        return false;
    };
    is_corpus_candidate(file, false)
        && intermediate_folders
            .iter()
            .all(|name| is_corpus_candidate(Path::new(name), true))
}

pub(super) fn empty_corpus_error(file: &str) -> Diagnostic {
    Diagnostic::error("empty-corpus", "there are no sentences or trees here")
        .in_file(file)
        .help("write one sentence a line")
}

/// Opens a file. If the file fits in `cache_bytes_left`, it is cached and its size is subtracted.
fn open_text(path: &Path, options: &CorpusOptions, cache_bytes_left: &mut u64) -> Result<TextFile> {
    let text = TextFile::open(path, &options.read, *cache_bytes_left)?;
    if text.size <= *cache_bytes_left {
        *cache_bytes_left -= text.size;
    }
    Ok(text)
}

/// Classifies a file by its first lines. `path` is relative to the corpus argument. If
/// `may_be_grammar` is false, the file is never classified as a grammar.
fn classify_file(
    text: TextFile,
    path: &Path,
    options: &CorpusOptions,
    may_be_grammar: bool,
) -> Result<FileClassification> {
    let sample = sample::read_sample(text.chunks(&()));
    text.check()?;
    if sample.trim().is_empty() {
        return Ok(FileClassification::Empty);
    }
    if may_be_grammar && format::is_grammar(&sample) {
        return Ok(FileClassification::Grammar);
    }
    let format = options
        .format
        .unwrap_or_else(|| Format::detect(&sample, path));
    // A list of prepositional phrase attachments has columns, and could be mistaken for an
    // unsupported format.
    if options.format.is_none()
        && options.purpose != CorpusPurpose::Attachments
        && let Some(unsupported) = UnsupportedCorpusFormat::detect(&sample, path, format)
    {
        return Ok(FileClassification::Unsupported(unsupported));
    }
    let file = CorpusFile::new(text, portable_name(path), format, &sample, options);
    Ok(FileClassification::Corpus(Box::new(file)))
}

/// Returns whether an entry of a folder is eligible to be read as part of a corpus. Hidden files,
/// backups, READMEs, licences, grammars, configuration files and `.jsonl` files, which may be saved
/// evaluation runs, are not eligible.
fn is_corpus_candidate(path: &Path, is_folder: bool) -> bool {
    let lower =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let name = lower(path.file_name());
    let stem = lower(path.file_stem());
    let extension = lower(path.extension());
    let is_notice = stem.starts_with("readme")
        || ["license", "licence", "copying"].contains(&stem.split(['-', '.']).next().unwrap_or(""));
    let has_excluded_extension = format::GRAMMAR_EXTENSIONS.contains(&&*extension)
        || ["toml", "jsonl", "prm"].contains(&&*extension);
    let is_hidden = name.starts_with('.') || name.ends_with('~');
    !is_hidden && (is_folder || !(is_notice || has_excluded_extension))
}
