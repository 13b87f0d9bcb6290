//! What is exported of the syntax trees: their diagnostics, and where each category stands.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::includes::{GrammarFiles, read_with_includes};
use super::load::on_deep_stack;
use super::lower::{Symbols, has_features, lower};
use super::syntax::{Directive, Kind, Label, Node, Notation};
use crate::grammar::{LoadOptions, Place};
use crate::source::{Diagnostic, Error, Result, Source};

/// A grammar's files as they are written, mistakes and all. It is what an editor needs while a line
/// is half typed.
///
/// ```
/// use parsewright::{Files, LoadOptions, Syntax};
///
/// let mut options = LoadOptions::default();
/// options.read.files = Files::none()
///     .with("main.cfg", "S -> NP ('left'\n%include 'names.cfg'")
///     .with("names.cfg", "NP -> 'Kim'");
/// let syntax = Syntax::load("main.cfg", &options)?;
/// assert_eq!(syntax.diagnostics()[0].message(), "this bracket is never closed");
///
/// let places: Vec<_> = syntax
///     .occurrences()
///     .filter(|found| found.category() == "NP")
///     .map(|found| (found.file(), found.line(), found.column(), found.is_definition()))
///     .collect();
/// assert_eq!(places, [("main.cfg", 1, 6, false), ("names.cfg", 1, 1, true)]);
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct Syntax {
    pub(in crate::grammar) files: GrammarFiles,
    pub(in crate::grammar) options: LoadOptions,
}

impl Syntax {
    /// Reads a grammar file and those that it includes.
    ///
    /// # Errors
    /// Only if the file at `path` cannot be read as text. Any other problem is one of the
    /// [`diagnostics`](Self::diagnostics).
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        let main = Source::read(path, &options.read)?;
        Ok(Self {
            files: on_deep_stack(|| read_with_includes(main, Some(path), options)),
            options: options.clone(),
        })
    }

    /// The errors and warnings of [`Grammar::load`](crate::Grammar::load) or, if that would
    /// succeed, the grammar's [`warnings`](crate::Grammar::warnings). Each call compiles the
    /// grammar, but reads no file.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        on_deep_stack(|| {
            let builder = lower(&self.files, &self.options);
            match builder.and_then(|builder| builder.build(&self.options)) {
                Ok(grammar) => grammar.warnings(),
                Err(Error(problems)) => problems,
            }
        })
    }

    /// Each definition and use of a category, file by file from the main one, in the order of the
    /// text. Names in `%start` and in broken lines are uses.
    pub fn occurrences(&self) -> impl Iterator<Item = Occurrence<'_>> {
        let statements = self.files.trees.iter().flat_map(|tree| tree.statements());
        let symbols = Symbols::new(&self.files, &self.options);
        let has_features = has_features(&self.files);
        let categories = statements.flat_map(move |statement| categories_in(statement, &symbols));
        categories.flat_map(move |node| {
            if has_features && node.tree().notation == Notation::Native {
                names_in(node)
            } else {
                vec![Occurrence::whole(node)]
            }
        })
    }
}

/// In a feature grammar, `VP/NP` names two categories, and the `x` of `VP/?x` none.
fn names_in(node: Node<'_>) -> Vec<Occurrence<'_>> {
    let is_variable = node.text_before().trim_end_matches('?').ends_with('/');
    let segments = Label::of_name(node).segments.into_iter();
    let names = segments.skip(usize::from(
        is_variable && node.text_before().ends_with('?'),
    ));
    names
        .map(|segment| Occurrence {
            node,
            place: segment.place,
            category: segment.name,
        })
        .collect()
}

fn categories_in<'a>(statement: Node<'a>, symbols: &Symbols<'_>) -> Vec<Node<'a>> {
    if statement.kind() == Kind::Directive {
        let directive = Directive::new(statement);
        return match directive.name {
            "start" => directive
                .rest
                .filter(|node| matches!(node.kind(), Kind::Category | Kind::Word))
                .collect(),
            _ => Vec::new(),
        };
    }
    let is_category = |node: &Node<'_>| {
        matches!(
            node.kind(),
            Kind::LeftSide | Kind::Category | Kind::Symbol | Kind::LooseCategory
        ) && symbols.word(*node).is_none()
    };
    statement.descendants().filter(is_category).collect()
}

impl fmt::Debug for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Syntax")
            .field("file", &self.files.trees[0].source.name)
            .finish_non_exhaustive()
    }
}

/// One place where a grammar's text names a category.
///
/// Columns and lengths count characters, as those of a [`Diagnostic`] do: in the text with its
/// accents composed (NFC).
#[derive(Clone)]
pub struct Occurrence<'a> {
    node: Node<'a>,
    /// The node's, or part of it.
    place: Place,
    category: Cow<'a, str>,
}

impl<'a> Occurrence<'a> {
    fn whole(node: Node<'a>) -> Self {
        Self {
            node,
            place: node.place(),
            category: node.unquoted(),
        }
    }

    /// Some bytes of its file.
    fn text(&self, from: usize, to: u32) -> &'a str {
        &self.node.tree().source.text[from..to as usize]
    }

    /// The name as the grammar has it: `,` for `<,>`, and `N'` for `N′`.
    pub fn category(&self) -> &str {
        &self.category
    }

    /// Whether it is the left side of a rule.
    pub fn is_definition(&self) -> bool {
        self.node.kind() == Kind::LeftSide && self.place.start == self.node.place().start
    }

    /// The file, named as in a [`Diagnostic`].
    pub fn file(&self) -> &'a str {
        &self.node.tree().source.name
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        let start = self.node.place().start as usize;
        self.node.tree().source.line_of(start)
    }

    /// The column of its first character, counted from 1.
    pub fn column(&self) -> usize {
        let line = self.node.tree().source.line_range(self.line());
        self.text(line.start, self.place.start).chars().count() + 1
    }

    /// How many characters it takes as it is written, angle brackets included.
    pub fn length(&self) -> usize {
        self.text(self.place.start as usize, self.place.end)
            .chars()
            .count()
    }
}

impl fmt::Debug for Occurrence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occurrence")
            .field("category", &self.category())
            .field("is_definition", &self.is_definition())
            .field("file", &self.file())
            .field("line", &self.line())
            .field("column", &self.column())
            .field("length", &self.length())
            .finish()
    }
}
