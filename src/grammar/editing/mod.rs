//! The editor operations on a grammar's [`Syntax`]: finding names, renaming them, fixing mistakes
//! and adding rules. All of these work even while some lines are malformed. This file has the edit
//! types and the helpers that the operations share. A `file` argument is a file number, and the
//! main file is 0.

mod cells;
mod discovery;
mod fixes;
mod lexemes;
mod new_rule;
mod profile;
mod rename;
mod weights;

use std::ops::Range;

pub(crate) use cells::TableColumn;
pub(crate) use discovery::{grammar_file_paths, looks_like_grammar};
pub(crate) use lexemes::{Lexeme, LexemeRole, LexemeSymbol, LexemeUsage};

use super::read::SyntaxNode;
use super::{Notation, Syntax};
use crate::source::Source;

/// A replacement for a range of bytes in a file's [`Source`].
#[derive(Clone, Debug)]
pub(crate) struct SourceEdit {
    pub file: String,
    pub bytes: Range<usize>,
    pub text: String,
}

/// A group of edits that are applied together, with a short title for the editor's menu.
pub(crate) struct QuickFix {
    pub title: String,
    pub edits: Vec<SourceEdit>,
}

impl Syntax {
    /// Returns the files in order of file number. The main file is first.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.files.trees.iter().map(|tree| &*tree.source)
    }

    pub(crate) fn source(&self, file: usize) -> &Source {
        &self.files.trees[file].source
    }

    /// Returns whether a file is a lexicon table: a CSV or TSV file of words, categories and
    /// features.
    pub(crate) fn is_table(&self, file: usize) -> bool {
        self.files.lexicons.contains_key(&file)
    }

    /// Returns whether a file contains rules in the native notation (`NP -> Det N | 'Kim'`), which
    /// quotes its words and allows brackets.
    pub(crate) fn is_native(&self, file: usize) -> bool {
        self.files.trees[file].notation == Notation::Native && !self.is_table(file)
    }

    fn file_number(&self, name: &str) -> Option<usize> {
        self.sources().position(|source| source.name == name)
    }

    /// Returns the last rule, directive or malformed line that begins at or before a byte offset.
    fn statement_at(&self, file: usize, offset: usize) -> Option<SyntaxNode<'_>> {
        let statements = self.files.trees[file].statements();
        let preceding = statements.take_while(|node| node.span().bytes().start <= offset);
        preceding.last()
    }

    fn edit(&self, file: usize, bytes: Range<usize>, text: impl Into<String>) -> SourceEdit {
        SourceEdit {
            file: self.source(file).name.clone(),
            bytes,
            text: text.into(),
        }
    }

    /// Returns an edit that inserts `line` below the line that contains `offset`.
    fn insert_line_after(&self, file: usize, offset: usize, line: &str) -> SourceEdit {
        let source = self.source(file);
        let end = source.line_range(source.line_of(offset)).end;
        self.edit(file, end..end, format!("\n{line}"))
    }
}
