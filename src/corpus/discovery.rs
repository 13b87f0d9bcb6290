//! From corpus arguments to files, each with its format.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::detection::{Foreign, format, sample};
use super::{CorpusFile, CorpusOptions, Format, Purpose};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Files, Result, TextFile, or_here, phrase, tidy};

/// How many bytes of a corpus are kept in memory. The other files are read from the disk each time
/// they are needed.
const KEPT: u64 = 256 << 10;

#[derive(Default)]
pub(super) struct Opened {
    pub files: Vec<CorpusFile>,
    /// A note for each member of a folder that is in a format that is not read.
    pub passed_over: Vec<Diagnostic>,
}

/// What a file turns out to be.
enum Found {
    Corpus(Box<CorpusFile>),
    Empty,
    Grammar,
    Foreign(Foreign),
}

pub(super) fn open(paths: &[PathBuf], options: &CorpusOptions) -> Result<Opened> {
    let mut opened = Opened::default();
    let mut room = KEPT;
    for path in paths {
        if options.read.files.is_folder(path) {
            open_folder(path, options, &mut room, &mut opened)?;
        } else {
            opened.files.push(open_file(path, options, &mut room)?);
        }
    }
    tell_namesakes_apart(&mut opened.files, &options.read.files);
    Ok(opened)
}

/// A file that the user named must be a corpus.
fn open_file(path: &Path, options: &CorpusOptions, room: &mut u64) -> Result<CorpusFile> {
    let text = open_text(path, options, room)?;
    let name = text.name.clone();
    let portable = Path::new(path.file_name().unwrap_or_default());
    let problem = match examine(text, portable, options, options.format.is_none())? {
        Found::Corpus(file) => return Ok(*file),
        Found::Empty => no_sentences(&name),
        Found::Foreign(foreign) => foreign.refusal(),
        Found::Grammar => {
            let message = "this looks like a grammar, where sentences or trees are wanted";
            Diagnostic::error("not-a-corpus", message).help(phrase![
                "check the order of the arguments; if it is a list of sentences, add ",
                Setting::CorpusFormat.given("suite")
            ])
        }
    };
    Err(problem.in_file(name).into())
}

/// In a folder, what is no corpus is passed over.
fn open_folder(
    folder: &Path,
    options: &CorpusOptions,
    room: &mut u64,
    opened: &mut Opened,
) -> Result<()> {
    let before = opened.files.len();
    let mut first_refusal = None;
    for member in options.read.files.walk(folder, is_member) {
        let member = member?;
        let text = open_text(&member, options, room)?;
        let name = text.name.clone();
        let portable = member.strip_prefix(folder).unwrap_or(&member);
        match examine(text, portable, options, true)? {
            Found::Corpus(file) => opened.files.push(*file),
            Found::Foreign(foreign) => {
                opened.passed_over.push(foreign.note().in_file(&name));
                first_refusal.get_or_insert(foreign.refusal().in_file(name));
            }
            Found::Empty | Found::Grammar => {}
        }
    }
    if opened.files.len() > before {
        return Ok(());
    }
    let empty = Diagnostic::error("empty-corpus", "this folder holds no sentences or trees")
        .in_file(folder.display().to_string())
        .help(
            "hidden files, grammars, READMEs and licences are passed over; name a file to read it",
        );
    Err(first_refusal.unwrap_or(empty).into())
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

/// `room` is how many bytes may still be kept in memory.
fn open_text(path: &Path, options: &CorpusOptions, room: &mut u64) -> Result<TextFile> {
    let text = TextFile::open(path, &options.read, *room)?;
    if text.size <= *room {
        *room -= text.size;
    }
    Ok(text)
}

/// Tells what a file holds by its first lines. `path` is from the corpus argument down.
fn examine(
    text: TextFile,
    path: &Path,
    options: &CorpusOptions,
    may_be_grammar: bool,
) -> Result<Found> {
    let head = sample::head(text.pieces(&()));
    text.check()?;
    if head.trim().is_empty() {
        return Ok(Found::Empty);
    }
    if may_be_grammar && format::is_grammar(&head) {
        return Ok(Found::Grammar);
    }
    let format = options
        .format
        .unwrap_or_else(|| Format::detect(&head, path));
    if options.format.is_none()
        && options.purpose != Purpose::Attachments
        && let Some(foreign) = Foreign::find(&head, path, format)
    {
        return Ok(Found::Foreign(foreign));
    }
    let file = CorpusFile::new(text, portable_name(path), format, &head, options);
    Ok(Found::Corpus(Box::new(file)))
}

fn is_member(path: &Path, is_folder: bool) -> bool {
    let lower =
        |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let name = lower(path.file_name());
    let stem = lower(path.file_stem());
    let extension = lower(path.extension());
    let is_notice = stem.starts_with("readme")
        || ["license", "licence", "copying"].contains(&stem.split(['-', '.']).next().unwrap_or(""));
    let not_corpus = [
        "cfg", "pcfg", "fcfg", "gr", "grammar", "toml", "jsonl", "prm",
    ]
    .contains(&&*extension);
    let is_hidden = name.starts_with('.') || name.ends_with('~');
    !is_hidden && (is_folder || !(is_notice || not_corpus))
}
