//! The public view of a grammar's syntax trees. `Syntax` reports the diagnostics and the position
//! of every category name, even if the grammar has errors. The tree nodes themselves are not
//! exported.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use super::includes::{GrammarFiles, read_with_includes};
use super::load::run_with_large_stack;
use super::lower::{SymbolClassifier, has_features, lower};
use super::syntax::{Directive, FeatureLabel, Notation, SyntaxKind, SyntaxNode};
use crate::grammar::{LoadOptions, Span};
use crate::source::{Diagnostic, Error, Result, Source};

/// A grammar's files as they are written, including any errors. An editor can query a `Syntax`
/// while a line is half typed.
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
    /// Reads a grammar file and the files that it includes.
    ///
    /// # Errors
    /// Only if the file at `path` cannot be read as text. Any other problem is one of the
    /// [`diagnostics`](Self::diagnostics).
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        let main = Source::read(path, &options.read)?;
        Ok(Self {
            files: run_with_large_stack(|| read_with_includes(main, Some(path), options)),
            options: options.clone(),
        })
    }

    /// Returns the errors and warnings of [`Grammar::load`](crate::api::Grammar::load) or, if
    /// loading would succeed, the grammar's [`warnings`](crate::api::Grammar::warnings). Each call
    /// compiles the grammar, but reads no file.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        run_with_large_stack(|| {
            let builder = lower(&self.files, &self.options);
            match builder.and_then(|builder| builder.build(&self.options)) {
                Ok(grammar) => grammar.warnings(),
                Err(Error(problems)) => problems,
            }
        })
    }

    /// Returns each definition and use of a category in text order, file by file, starting with the
    /// main file. Names in `%start` and in malformed lines count as uses.
    pub fn occurrences(&self) -> impl Iterator<Item = Occurrence<'_>> {
        let statements = self.files.trees.iter().flat_map(|tree| tree.statements());
        let symbols = SymbolClassifier::new(&self.files, &self.options);
        let has_features = has_features(&self.files);
        let categories = statements.flat_map(move |statement| categories_in(statement, &symbols));
        categories.flat_map(move |node| {
            if has_features && node.tree().notation == Notation::Native {
                slash_separated_occurrences(node)
            } else {
                vec![Occurrence::of_whole_node(node)]
            }
        })
    }
}

/// Splits a name in a feature grammar at its slashes. `VP/NP` names two categories. The `x` of
/// `VP/?x` is a variable, and is skipped.
fn slash_separated_occurrences(node: SyntaxNode<'_>) -> Vec<Occurrence<'_>> {
    let follows_slash = node.text_before().trim_end_matches('?').ends_with('/');
    let segments = FeatureLabel::of_name(node).segments.into_iter();
    let names = segments.skip(usize::from(
        follows_slash && node.text_before().ends_with('?'),
    ));
    names
        .map(|segment| Occurrence {
            node,
            span: segment.span,
            category: segment.name,
        })
        .collect()
}

/// Returns the nodes of a statement that name categories, including names in text that did not
/// parse.
fn categories_in<'a>(
    statement: SyntaxNode<'a>,
    symbols: &SymbolClassifier<'_>,
) -> Vec<SyntaxNode<'a>> {
    if statement.kind() == SyntaxKind::Directive {
        let directive = Directive::new(statement);
        return match directive.name {
            "start" => directive
                .rest
                .filter(|node| matches!(node.kind(), SyntaxKind::Category | SyntaxKind::Word))
                .collect(),
            _ => Vec::new(),
        };
    }
    let is_category = |node: &SyntaxNode<'_>| {
        matches!(
            node.kind(),
            SyntaxKind::LeftSide
                | SyntaxKind::Category
                | SyntaxKind::Symbol
                | SyntaxKind::LooseCategory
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

/// One occurrence of a category's name in a grammar's text.
///
/// Columns and lengths count characters, as those of a [`Diagnostic`] do: in the text with its
/// accents composed (NFC).
#[derive(Clone)]
pub struct Occurrence<'a> {
    node: SyntaxNode<'a>,
    /// The span of the name, which is all or part of `node`.
    span: Span,
    category: Cow<'a, str>,
}

impl<'a> Occurrence<'a> {
    fn of_whole_node(node: SyntaxNode<'a>) -> Self {
        Self {
            node,
            span: node.span(),
            category: node.unquoted(),
        }
    }

    /// Returns the text of the occurrence's file between two byte offsets.
    fn text(&self, from: usize, to: u32) -> &'a str {
        &self.node.tree().source.text[from..to as usize]
    }

    /// Returns the category's name without escapes and with primes normalised: `,` for `<,>`, and
    /// `N'` for `N′`.
    pub fn category(&self) -> &str {
        &self.category
    }

    /// Returns whether the occurrence is the left-hand side of a rule.
    pub fn is_definition(&self) -> bool {
        self.node.kind() == SyntaxKind::LeftSide && self.span.start == self.node.span().start
    }

    /// Returns the file's name, as a [`Diagnostic`] gives it.
    pub fn file(&self) -> &'a str {
        &self.node.tree().source.name
    }

    /// Returns the line, counted from 1.
    pub fn line(&self) -> usize {
        let start = self.node.span().start as usize;
        self.node.tree().source.line_of(start)
    }

    /// Returns the column of the first character, counted from 1.
    pub fn column(&self) -> usize {
        let line = self.node.tree().source.line_range(self.line());
        self.text(line.start, self.span.start).chars().count() + 1
    }

    /// Returns the length of the name as written, in characters, including any angle brackets.
    pub fn length(&self) -> usize {
        self.text(self.span.start as usize, self.span.end)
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
