//! What an editor asks of a grammar's [`Syntax`]: where each name stands, and the edits that rename
//! one, mend a mistake or add a rule. All of it works while some lines are broken.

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
pub(crate) use discovery::{files_of, looks_like_grammar};
pub(crate) use lexemes::{Lexeme, Role, Standing, Symbol};

use super::read::Node;
use super::{Notation, Syntax};
use crate::source::Source;

/// Text to put in place of some bytes of a file's [`Source`].
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub file: String,
    pub bytes: Range<usize>,
    pub text: String,
}

/// Edits that belong together, and what they do in a few words.
pub(crate) struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Syntax {
    /// By the files' numbers. The main file is first.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.files.trees.iter().map(|tree| &*tree.source)
    }

    pub(crate) fn source(&self, file: usize) -> &Source {
        &self.files.trees[file].source
    }

    pub(crate) fn is_table(&self, file: usize) -> bool {
        self.files.lexicons.contains_key(&file)
    }

    /// Whether a file has rules with quotes and brackets.
    pub(crate) fn is_native(&self, file: usize) -> bool {
        self.files.trees[file].notation == Notation::Native && !self.is_table(file)
    }

    fn number_of(&self, name: &str) -> Option<usize> {
        self.sources().position(|source| source.name == name)
    }

    /// The rule, directive or bad line that an offset is in.
    fn statement_at(&self, file: usize, offset: usize) -> Option<Node<'_>> {
        let statements = self.files.trees[file].statements();
        let begun = statements.take_while(|node| node.place().bytes().start <= offset);
        begun.last()
    }

    fn edit(&self, file: usize, bytes: Range<usize>, text: impl Into<String>) -> Edit {
        Edit {
            file: self.source(file).name.clone(),
            bytes,
            text: text.into(),
        }
    }

    /// Adds a line below the one that an offset is in.
    fn line_after(&self, file: usize, offset: usize, line: &str) -> Edit {
        let source = self.source(file);
        let end = source.line_range(source.line_of(offset)).end;
        self.edit(file, end..end, format!("\n{line}"))
    }
}
