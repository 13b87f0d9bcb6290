//! From corpus arguments to files, each with its format.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use walkdir::WalkDir;

use super::{CorpusOptions, Format, format};
use crate::source::{Diagnostic, Result, Source, TextFile, tidy, unreadable};

/// How many bytes of a corpus are kept in memory. The other files are read from the disk each time they are needed.
const KEPT: u64 = 256 << 10;

pub(crate) struct CorpusFile {
    pub text: TextFile,
    pub format: Format,
    pub(super) portable_name: String,
}

impl CorpusFile {
    pub(super) fn typed(source: Source, format: Format) -> Self {
        Self { portable_name: source.name.clone(), text: source.into(), format }
    }
}

pub(super) fn open(paths: &[PathBuf], options: &CorpusOptions) -> Result<Vec<CorpusFile>> {
    let mut files = Vec::new();
    let mut room = KEPT;
    for path in paths {
        if !path.is_dir() {
            let (file, head) = read(path, Path::new(path.file_name().unwrap_or_default()), options, &mut room)?;
            if options.format.is_none() && format::is_grammar(&head) {
                let problem =
                    Diagnostic::error("not-a-corpus", "this looks like a grammar, where sentences or trees are wanted");
                let help = "check the order of the arguments; if it is a list of sentences, add --corpus-format suite";
                return Err(problem.in_file(&file.text.name).help(help).into());
            }
            if head.trim().is_empty() {
                return Err(no_sentences(&file.text.name).into());
            }
            files.push(file);
            continue;
        }
        let before = files.len();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry.path())) {
            let entry = entry.map_err(|error| walk_error(path, &error))?;
            if entry.file_type().is_file() {
                let portable = entry.path().strip_prefix(path).unwrap_or(entry.path());
                let (file, head) = read(entry.path(), portable, options, &mut room)?;
                if !head.trim().is_empty() && !format::is_grammar(&head) {
                    files.push(file);
                }
            }
        }
        if files.len() == before {
            let problem = Diagnostic::error("empty-corpus", "this folder holds no sentences or trees")
                .in_file(path.display().to_string());
            return Err(problem
                .help("hidden files, grammars, READMEs and licences are passed over; name a file to read it")
                .into());
        }
    }
    tell_namesakes_apart(&mut files);
    Ok(files)
}

/// Gives `x/suite.txt` and `y/suite.txt` as many of their folders as it takes, so that a baseline misses either.
fn tell_namesakes_apart(files: &mut [CorpusFile]) {
    let mut namesakes: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (at, file) in files.iter().enumerate() {
        namesakes.entry(file.portable_name.clone()).or_default().push(at);
    }
    for (name, group) in namesakes.into_iter().filter(|(_, group)| group.len() > 1) {
        let real = |&at: &usize| Path::new(&files[at].text.name).canonicalize().unwrap_or_default();
        let paths: Vec<PathBuf> = group.iter().map(real).collect();
        let shared = paths[0].ancestors().find(|folder| paths.iter().all(|path| path.starts_with(folder)));
        for (&at, path) in group.iter().zip(&paths) {
            if let Some(own) =
                shared.and_then(|folder| path.strip_prefix(folder).ok()).filter(|own| own.ends_with(&name))
            {
                files[at].portable_name = portable_name(own);
            }
        }
    }
}

fn portable_name(path: &Path) -> String {
    tidy(path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// The files of a folder that are opened when it is given as a corpus.
pub(crate) fn members(folder: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let entries = walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry.path())).flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).collect()
}

pub(super) fn no_sentences(file: &str) -> Diagnostic {
    Diagnostic::error("empty-corpus", "there are no sentences or trees here")
        .in_file(file)
        .help("write one sentence a line")
}

/// A file, and enough of its first lines to tell what it holds. `room` is how many bytes may still be kept in memory.
fn read(path: &Path, portable: &Path, options: &CorpusOptions, room: &mut u64) -> Result<(CorpusFile, String)> {
    let text = TextFile::open(path, &options.read, *room)?;
    *room = room.checked_sub(text.size).unwrap_or(*room);
    let head = format::head(text.pieces(&()));
    text.check()?;
    let format = options.format.unwrap_or_else(|| Format::detect(&head, path));
    let portable_name = portable_name(portable);
    Ok((CorpusFile { text, format, portable_name }, head))
}

fn is_passed_over(path: &Path) -> bool {
    let lower = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().to_lowercase();
    let (name, stem, extension) = (lower(path.file_name()), lower(path.file_stem()), lower(path.extension()));
    let is_notice = stem.starts_with("readme")
        || ["license", "licence", "copying"].contains(&stem.split(['-', '.']).next().unwrap_or(""));
    let not_corpus = ["cfg", "pcfg", "fcfg", "grammar", "toml", "jsonl", "prm"].contains(&&*extension);
    name.starts_with('.') || name.ends_with('~') || (!path.is_dir() && (is_notice || not_corpus))
}

fn walk_error(root: &Path, error: &walkdir::Error) -> Diagnostic {
    let path = error.path().unwrap_or(root);
    match (error.loop_ancestor(), error.io_error()) {
        (None, Some(cause)) => unreadable(path, cause),
        (ancestor, _) => {
            Diagnostic::error("link-cycle", format!("this link leads back to {}", ancestor.unwrap_or(root).display()))
                .in_file(path.display().to_string())
                .help("remove the link, or name the files to read")
        }
    }
}
