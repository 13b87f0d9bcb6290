//! From corpus arguments to files, each with its format.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use walkdir::WalkDir;

use super::{CorpusOptions, Format, format};
use crate::source::{Diagnostic, Result, Source, tidy, unreadable};

/// A suite larger than this is read from the disk each time it is needed, so that memory does not grow with it.
const KEPT_WHOLE: u64 = 256 << 10;

pub(crate) struct CorpusFile {
    /// Holds only the first lines of a file that is `streamed`.
    pub source: Source,
    pub format: Format,
    pub(super) portable_name: String,
    streamed: Option<PathBuf>,
}

impl CorpusFile {
    pub(super) fn typed(source: Source, format: Format) -> Self {
        Self { portable_name: source.name.clone(), source, format, streamed: None }
    }

    pub fn lines(&self) -> Box<dyn Iterator<Item = Result<Cow<'_, str>, Diagnostic>> + '_> {
        let Some(path) = &self.streamed else { return Box::new(self.source.text.lines().map(|line| Ok(line.into()))) };
        let mut failed = false;
        match File::open(path) {
            Ok(file) => Box::new(
                (BufReader::new(file).lines())
                    .take_while(move |line| !std::mem::replace(&mut failed, line.is_err()))
                    .map(|line| line.map(|line| tidy(line).into()).map_err(|error| unreadable(path, &error))),
            ),
            Err(error) => Box::new(std::iter::once(Err(unreadable(path, &error)))),
        }
    }
}

pub(super) fn open(paths: &[PathBuf], options: &CorpusOptions) -> Result<Vec<CorpusFile>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            let file = read(path, Path::new(path.file_name().unwrap_or_default()), options)?;
            if options.format.is_none() && format::is_grammar(&file.source.text) {
                let problem =
                    Diagnostic::error("not-a-corpus", "this looks like a grammar, where sentences or trees are wanted");
                let help = "check the order of the arguments; if it is a list of sentences, add --corpus-format suite";
                return Err(problem.in_file(&file.source.name).help(help).into());
            }
            if file.source.text.trim().is_empty() {
                return Err(no_sentences(&file.source.name).into());
            }
            files.push(file);
            continue;
        }
        let before = files.len();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry.path())) {
            let entry = entry.map_err(|error| walk_error(path, &error))?;
            if entry.file_type().is_file() {
                let file = read(entry.path(), entry.path().strip_prefix(path).unwrap_or(entry.path()), options)?;
                files.extend(
                    (!file.source.text.trim().is_empty() && !format::is_grammar(&file.source.text)).then_some(file),
                );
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
        let real = |&at: &usize| Path::new(&files[at].source.name).canonicalize().unwrap_or_default();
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

fn read(path: &Path, portable: &Path, options: &CorpusOptions) -> Result<CorpusFile> {
    options.read.inputs.add(path);
    let portable_name = portable_name(portable);
    let format_of = |source: &Source| options.format.unwrap_or_else(|| Format::detect(&source.text, path));
    if let Some(source) = head_of_large_suite(path, options, format_of) {
        return Ok(CorpusFile { source, format: Format::Suite, portable_name, streamed: Some(path.to_owned()) });
    }
    let source = Source::read(path, &options.read)?;
    Ok(CorpusFile { format: format_of(&source), source, portable_name, streamed: None })
}

/// The first lines of a large suite, if all of it is plain UTF-8 and so can be read a line at a time.
fn head_of_large_suite(path: &Path, options: &CorpusOptions, format_of: impl Fn(&Source) -> Format) -> Option<Source> {
    let size = path.metadata().ok().filter(|meta| meta.is_file() && path != Path::new("-"))?.len();
    if size <= KEPT_WHOLE || size > options.read.limits.file_bytes() || options.read.encoding.is_some() {
        return None;
    }
    let mut head = Vec::new();
    File::open(path).ok()?.take(KEPT_WHOLE / 4).read_to_end(&mut head).ok()?;
    head.truncate(head.iter().rposition(|&byte| byte == b'\n')?);
    let source = Source::new(path.display().to_string(), String::from_utf8(head).ok()?);
    let is_plain = |line: std::io::Result<String>| line.is_ok_and(|line| !line.contains('\r') && !line.contains('\0'));
    let is_suite = !source.text.trim().is_empty() && format_of(&source) == Format::Suite;
    (is_suite && BufReader::new(File::open(path).ok()?).lines().all(is_plain)).then_some(source)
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
