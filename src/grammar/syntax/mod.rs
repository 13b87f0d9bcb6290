//! From the text of one file to its [`SyntaxTree`].
//!
//! Every notation is defined in grammar.pest and gives the same kinds of node, so what comes after
//! is written once. Parsing reports nothing: a mistake is a node like any other, and lowering
//! explains it.

mod directive;
mod language;
mod notation;
mod plain_lines;
mod tree;

use std::sync::Arc;

pub(super) use directive::Directive;
pub(super) use language::is_plain_name;
pub(super) use notation::Notation;
pub(crate) use notation::{before_arrow, is_tab_separated};
pub(super) use tree::{Kind, Node, SyntaxTree};

use crate::source::Source;

/// `file` is the file's number among those of its grammar.
pub(super) fn parse(source: Source, file: u32) -> SyntaxTree {
    let notation = Notation::of(&source.text);
    let text = &source.text;
    let mut nodes = tree::TreeBuilder::default();
    match notation {
        Notation::Native => plain_lines::parse(text, &mut nodes),
        Notation::TabSeparated => language::parse(notation, text, 0..text.len(), &mut nodes),
    }
    nodes.finish(Arc::new(source), file, notation)
}
