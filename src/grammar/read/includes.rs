//! Parses all of a grammar's files into syntax trees: the main file and then, depth first, every
//! file that an `%include` or `%lexicon` directive names. A `%lexicon` file is a table of words,
//! such as a CSV file. Files are numbered in the order in which they are opened.
//!
//! No rule is interpreted here. Lowering, which turns the trees into rules, therefore sees every
//! file before it decides what any symbol means.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::error::GrammarError;
use super::lexicon_table::Lexicon;
use super::syntax::{self, Directive, Notation, SyntaxKind, SyntaxTree};
use crate::grammar::{LoadOptions, Span};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Fix, ReadOptions, Source, message};

pub(in crate::grammar) struct GrammarFiles {
    /// The syntax trees, by file number. The main file is first.
    pub trees: Vec<SyntaxTree>,
    /// The outcome of each well-formed `%include` and `%lexicon`, by the span of the directive.
    pub includes: FxHashMap<Span, IncludeOutcome>,
    /// The lexicon tables by file number, each with its contents or with the error in its header.
    /// The syntax tree of such a file has no nodes.
    pub lexicons: FxHashMap<usize, Result<Lexicon, (Span, GrammarError)>>,
}

pub(in crate::grammar) enum IncludeOutcome {
    /// The file was read, and has this file number.
    Read(usize),
    /// The file had been read before. Two files may include the same lexicon, which is then read
    /// only once.
    AlreadyRead,
    Failed(GrammarError),
}

/// Reads the main file and everything that it includes. `path` is the main file's location. Without
/// a path, every include fails.
pub(in crate::grammar) fn read_with_includes(
    main: Source,
    path: Option<&Path>,
    options: &LoadOptions,
) -> GrammarFiles {
    let mut reader = IncludeReader {
        options: &options.read,
        files: GrammarFiles {
            trees: Vec::new(),
            includes: FxHashMap::default(),
            lexicons: FxHashMap::default(),
        },
        open_files: Vec::new(),
        finished_paths: Vec::new(),
    };
    reader.read(main, path, options.notation);
    reader.files
}

struct IncludeReader<'a> {
    options: &'a ReadOptions,
    files: GrammarFiles,
    /// The files that are currently being read, outermost first.
    open_files: Vec<OpenFile>,
    /// The canonical paths of the files that have been read completely.
    finished_paths: Vec<PathBuf>,
}

struct OpenFile {
    /// The path as the user wrote it, joined to the including file's directory.
    display_path: PathBuf,
    canonical_path: PathBuf,
}

impl IncludeReader<'_> {
    /// Parses a file and the files that it includes, and returns its file number.
    fn read(&mut self, source: Source, path: Option<&Path>, notation: Option<Notation>) -> usize {
        let file_number = self.files.trees.len();
        let tree = syntax::parse(source, file_number as u32, notation);
        let includes = includes_in(&tree);
        self.files.trees.push(tree);
        if let Some(path) = path {
            self.open_files.push(OpenFile {
                display_path: path.to_owned(),
                canonical_path: self.real_path(path),
            });
        }
        for (span, name, is_table) in includes {
            let outcome = self
                .include(&name, is_table)
                .unwrap_or_else(IncludeOutcome::Failed);
            self.files.includes.insert(span, outcome);
        }
        if let Some(file) = self.open_files.pop() {
            self.finished_paths.push(file.canonical_path);
        }
        file_number
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let canonical_path = self.options.files.real_path(path);
        canonical_path.unwrap_or_else(|| path.to_owned())
    }

    fn include(&mut self, name: &str, is_table: bool) -> Result<IncludeOutcome, GrammarError> {
        let Some(including_file) = self.open_files.last() else {
            let message = "only a grammar in a file can include another";
            let problem = Diagnostic::error("include", message).help("load it by its path");
            return Err(GrammarError::loses_rules(problem));
        };
        let mut path = including_file
            .display_path
            .parent()
            .unwrap_or(Path::new(""))
            .join(name);
        let canonical_path = self.real_path(&path);
        if let Some(cycle_start) = self
            .open_files
            .iter()
            .position(|open| open.canonical_path == canonical_path)
        {
            return Err(include_cycle_error(&self.open_files[cycle_start..], &path));
        }
        let limit = self.options.limits.max_nesting();
        if self.open_files.len() > limit {
            let message = format!("includes nest more than {limit} deep");
            let help = message!["raise the limit with ", OptionId::MaxNesting];
            let problem = Diagnostic::error("nesting-too-deep", message).help(help);
            return Err(GrammarError::local(problem));
        }
        if self.finished_paths.contains(&canonical_path) {
            return Ok(IncludeOutcome::AlreadyRead);
        }
        // A bare `-` would mean standard input.
        if path == Path::new("-") {
            path = Path::new(".").join(path);
        }
        let source = Source::read(&path, self.options)
            .map_err(|cause| unreadable_file_error(&path, &cause))?;
        if !is_table {
            return Ok(IncludeOutcome::Read(self.read(source, Some(&path), None)));
        }
        let file_number = self.files.trees.len();
        let lexicon = Lexicon::read(&source.text, file_number as u32);
        self.files.lexicons.insert(file_number, lexicon);
        self.files
            .trees
            .push(syntax::empty_tree(source, file_number as u32));
        self.finished_paths.push(canonical_path);
        Ok(IncludeOutcome::Read(file_number))
    }
}

/// Returns the span and path of each well-formed `%include` and `%lexicon`, with a flag that is
/// true for `%lexicon`.
pub(in crate::grammar) fn includes_in(tree: &SyntaxTree) -> Vec<(Span, String, bool)> {
    let mut includes = Vec::new();
    for statement in tree.statements() {
        if statement.kind() == SyntaxKind::Directive
            && let directive = Directive::new(statement)
            && let Some(path) = directive.path()
        {
            includes.push((
                statement.span(),
                path.into_owned(),
                directive.name == "lexicon",
            ));
        }
    }
    includes
}

fn include_cycle_error(open: &[OpenFile], repeated_path: &Path) -> GrammarError {
    let mut message = "these files include each other: ".to_owned();
    for file in open {
        message += &format!("{} → ", file.display_path.display());
    }
    message += &repeated_path.display().to_string();
    GrammarError::local(Diagnostic::error("include-cycle", message).help("delete this line"))
        .fix(Fix::Delete)
}

fn unreadable_file_error(path: &Path, cause: &Error) -> GrammarError {
    let cause = &cause.diagnostics()[0];
    let line = match cause.line() {
        Some(line) => format!(":{line}"),
        None => String::new(),
    };
    let (reason, help) = cause.message_and_help();
    let message = message![format!("cannot include {}{line}: ", path.display()), reason];
    let problem = Diagnostic::error("include", message).help(help.unwrap_or_default());
    GrammarError::loses_rules(problem).fix(cause.fixes().first().cloned())
}
