//! Reads a grammar's files to syntax trees: the main one, and depth first all that it includes.
//!
//! No rule is looked at here, so lowering has every file before it gives any symbol a meaning.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::error::Mistake;
use super::lexicon_table::Lexicon;
use super::syntax::{self, Directive, Kind, Notation, SyntaxTree};
use crate::grammar::{LoadOptions, Place};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Error, Mend, ReadOptions, Source, phrase};

pub(in crate::grammar) struct GrammarFiles {
    /// By the files' numbers. The main file is first.
    pub trees: Vec<SyntaxTree>,
    /// What came of each well-formed `%include` and `%lexicon`, by its place.
    pub includes: FxHashMap<Place, Include>,
    /// The tables, by their files' numbers. Their trees have no nodes.
    pub lexicons: FxHashMap<usize, Result<Lexicon, (Place, Mistake)>>,
}

pub(in crate::grammar) enum Include {
    /// The number of the file.
    Read(usize),
    /// Two files may well include the same lexicon. It is read once.
    AlreadyRead,
    Failed(Mistake),
}

/// `path` is where the main file is. Without one, nothing can be included.
pub(in crate::grammar) fn read_with_includes(
    main: Source,
    path: Option<&Path>,
    options: &LoadOptions,
) -> GrammarFiles {
    let mut reader = Reader {
        options: &options.read,
        files: GrammarFiles {
            trees: Vec::new(),
            includes: FxHashMap::default(),
            lexicons: FxHashMap::default(),
        },
        open: Vec::new(),
        done: Vec::new(),
    };
    reader.read(main, path, options.notation);
    reader.files
}

struct Reader<'a> {
    options: &'a ReadOptions,
    files: GrammarFiles,
    /// The files being read, outermost first.
    open: Vec<OpenFile>,
    /// The real paths of the files that are finished.
    done: Vec<PathBuf>,
}

struct OpenFile {
    named: PathBuf,
    real: PathBuf,
}

impl Reader<'_> {
    /// Gives the file's number.
    fn read(&mut self, source: Source, path: Option<&Path>, notation: Option<Notation>) -> usize {
        let number = self.files.trees.len();
        let tree = syntax::parse(source, number as u32, notation);
        let includes = includes_in(&tree);
        self.files.trees.push(tree);
        if let Some(path) = path {
            self.open.push(OpenFile {
                named: path.to_owned(),
                real: self.real_path(path),
            });
        }
        for (place, name, is_table) in includes {
            let outcome = self
                .include(&name, is_table)
                .unwrap_or_else(Include::Failed);
            self.files.includes.insert(place, outcome);
        }
        if let Some(file) = self.open.pop() {
            self.done.push(file.real);
        }
        number
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let real = self.options.files.real_path(path);
        real.unwrap_or_else(|| path.to_owned())
    }

    fn include(&mut self, name: &str, is_table: bool) -> Result<Include, Mistake> {
        let Some(including) = self.open.last() else {
            let message = "only a grammar in a file can include another";
            let problem = Diagnostic::error("include", message).help("load it by its path");
            return Err(Mistake::loses_rules(problem));
        };
        let mut path = including.named.parent().unwrap_or(Path::new("")).join(name);
        let real = self.real_path(&path);
        if let Some(first) = self.open.iter().position(|open| open.real == real) {
            return Err(cycle(&self.open[first..], &path));
        }
        let limit = self.options.limits.nesting();
        if self.open.len() > limit {
            let message = format!("includes nest more than {limit} deep");
            let help = phrase!["raise the limit with ", Setting::MaxNesting];
            let problem = Diagnostic::error("nesting-too-deep", message).help(help);
            return Err(Mistake::local(problem));
        }
        if self.done.contains(&real) {
            return Ok(Include::AlreadyRead);
        }
        // A bare `-` would mean standard input.
        if path == Path::new("-") {
            path = Path::new(".").join(path);
        }
        let source =
            Source::read(&path, self.options).map_err(|cause| unreadable(&path, &cause))?;
        if !is_table {
            return Ok(Include::Read(self.read(source, Some(&path), None)));
        }
        let number = self.files.trees.len();
        let lexicon = Lexicon::read(&source.text, number as u32);
        self.files.lexicons.insert(number, lexicon);
        self.files
            .trees
            .push(syntax::without_nodes(source, number as u32));
        self.done.push(real);
        Ok(Include::Read(number))
    }
}

/// The place and path of each well-formed `%include` and `%lexicon`, and whether it is the latter.
pub(in crate::grammar) fn includes_in(tree: &SyntaxTree) -> Vec<(Place, String, bool)> {
    let mut includes = Vec::new();
    for statement in tree.statements() {
        if statement.kind() == Kind::Directive
            && let directive = Directive::new(statement)
            && let Some(path) = directive.path()
        {
            includes.push((
                statement.place(),
                path.into_owned(),
                directive.name == "lexicon",
            ));
        }
    }
    includes
}

fn cycle(open: &[OpenFile], again: &Path) -> Mistake {
    let mut message = "these files include each other: ".to_owned();
    for file in open {
        message += &format!("{} → ", file.named.display());
    }
    message += &again.display().to_string();
    Mistake::local(Diagnostic::error("include-cycle", message).help("delete this line"))
        .mend(Mend::Delete)
}

fn unreadable(path: &Path, cause: &Error) -> Mistake {
    let cause = &cause.diagnostics()[0];
    let line = match cause.line() {
        Some(line) => format!(":{line}"),
        None => String::new(),
    };
    let (reason, help) = cause.phrases();
    let message = phrase![format!("cannot include {}{line}: ", path.display()), reason];
    let problem = Diagnostic::error("include", message).help(help.unwrap_or_default());
    Mistake::loses_rules(problem).mend(cause.mends().first().cloned())
}
