//! From corpus arguments to files, each with its format.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{CorpusOptions, Format, format, sample};
use crate::source::{Diagnostic, Files, Result, Setting, Source, TextFile, or_here, phrase, tidy};

/// How many bytes of a corpus are kept in memory. The other files are read from the disk each time
/// they are needed.
const KEPT: u64 = 256 << 10;

pub(crate) struct CorpusFile {
    pub text: TextFile,
    pub format: Format,
    pub(super) portable_name: String,
}

impl CorpusFile {
    pub(super) fn typed(source: Source, format: Format) -> Self {
        Self {
            portable_name: source.name.clone(),
            text: source.into(),
            format,
        }
    }
}

pub(super) fn open(paths: &[PathBuf], options: &CorpusOptions) -> Result<Vec<CorpusFile>> {
    let mut files = Vec::new();
    let mut room = KEPT;
    for path in paths {
        if options.read.files.is_folder(path) {
            files.extend(open_folder(path, options, &mut room)?);
        } else {
            files.push(open_file(path, options, &mut room)?);
        }
    }
    tell_namesakes_apart(&mut files, &options.read.files);
    Ok(files)
}

/// A file that the user named must be a corpus.
fn open_file(path: &Path, options: &CorpusOptions, room: &mut u64) -> Result<CorpusFile> {
    let name = Path::new(path.file_name().unwrap_or_default());
    let (file, head) = read(path, name, options, room)?;
    if options.format.is_none() && format::is_grammar(&head) {
        let problem = Diagnostic::error(
            "not-a-corpus",
            "this looks like a grammar, where sentences or trees are wanted",
        );
        let help = phrase![
            "check the order of the arguments; if it is a list of sentences, add ",
            Setting::CorpusFormat.given("suite")
        ];
        return Err(problem.in_file(&file.text.name).help(help).into());
    }
    if head.trim().is_empty() {
        return Err(no_sentences(&file.text.name).into());
    }
    Ok(file)
}

/// In a folder, what is no corpus is passed over.
fn open_folder(folder: &Path, options: &CorpusOptions, room: &mut u64) -> Result<Vec<CorpusFile>> {
    let mut files = Vec::new();
    for member in options.read.files.walk(folder, is_member) {
        let member = member?;
        let name = member.strip_prefix(folder).unwrap_or(&member);
        let (file, head) = read(&member, name, options, room)?;
        if !head.trim().is_empty() && !format::is_grammar(&head) {
            files.push(file);
        }
    }
    if files.is_empty() {
        let problem = Diagnostic::error("empty-corpus", "this folder holds no sentences or trees");
        let help = "hidden files, grammars, READMEs and licences are passed over; \
                    name a file to read it";
        return Err(problem
            .in_file(folder.display().to_string())
            .help(help)
            .into());
    }
    Ok(files)
}

/// Gives `x/suite.txt` and `y/suite.txt` as many of their folders as it takes, so that a baseline
/// misses either.
fn tell_namesakes_apart(files: &mut [CorpusFile], from: &Files) {
    let mut namesakes: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (at, file) in files.iter().enumerate() {
        namesakes
            .entry(file.portable_name.clone())
            .or_default()
            .push(at);
    }
    for (name, group) in namesakes.into_iter().filter(|(_, group)| group.len() > 1) {
        let real = |&at: &usize| {
            from.real_path(Path::new(&files[at].text.name))
                .unwrap_or_default()
        };
        let paths: Vec<PathBuf> = group.iter().map(real).collect();
        let shared = paths[0]
            .ancestors()
            .find(|folder| paths.iter().all(|path| path.starts_with(folder)));
        for (&at, path) in group.iter().zip(&paths) {
            if let Some(folder) = shared
                && let Ok(own) = path.strip_prefix(folder)
                && own.ends_with(&name)
            {
                files[at].portable_name = portable_name(own);
            }
        }
    }
}

fn portable_name(path: &Path) -> String {
    tidy(
        path.to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/"),
    )
}

/// The files that a corpus argument stands for: itself or, for a folder, the members that are
/// opened.
pub(crate) fn members(corpus: &Path, files: &Files) -> Vec<PathBuf> {
    if !files.is_folder(corpus) {
        return vec![corpus.to_owned()];
    }
    files
        .walk(corpus, is_member)
        .into_iter()
        .flatten()
        .collect()
}

/// Whether a file, once it is made, would be opened as a member of a corpus folder.
pub(crate) fn would_be_member(file: &Path, folder: &Path, files: &Files) -> bool {
    let parent = files.real_path(or_here(file.parent().unwrap_or(Path::new(""))));
    let Some((parent, folder)) = parent.zip(files.real_path(folder)) else {
        return false;
    };
    let Ok(between) = parent.strip_prefix(folder) else {
        return false;
    };
    is_member(file, false) && between.iter().all(|name| is_member(Path::new(name), true))
}

pub(super) fn no_sentences(file: &str) -> Diagnostic {
    Diagnostic::error("empty-corpus", "there are no sentences or trees here")
        .in_file(file)
        .help("write one sentence a line")
}

/// A file, and enough of its first lines to tell what it holds. `room` is how many bytes may still
/// be kept in memory.
fn read(
    path: &Path,
    portable: &Path,
    options: &CorpusOptions,
    room: &mut u64,
) -> Result<(CorpusFile, String)> {
    let text = TextFile::open(path, &options.read, *room)?;
    if text.size <= *room {
        *room -= text.size;
    }
    let head = sample::head(text.pieces(&()));
    text.check()?;
    let format = options
        .format
        .unwrap_or_else(|| Format::detect(&head, path));
    let portable_name = portable_name(portable);
    Ok((
        CorpusFile {
            text,
            format,
            portable_name,
        },
        head,
    ))
}

fn is_member(path: &Path, is_folder: bool) -> bool {
    let lower =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let name = lower(path.file_name());
    let stem = lower(path.file_stem());
    let extension = lower(path.extension());
    let is_notice = stem.starts_with("readme")
        || ["license", "licence", "copying"].contains(&stem.split(['-', '.']).next().unwrap_or(""));
    let not_corpus =
        ["cfg", "pcfg", "fcfg", "grammar", "toml", "jsonl", "prm"].contains(&&*extension);
    let is_hidden = name.starts_with('.') || name.ends_with('~');
    !is_hidden && (is_folder || !(is_notice || not_corpus))
}
