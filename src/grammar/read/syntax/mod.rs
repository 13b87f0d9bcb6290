//! From the text of one file to its [`SyntaxTree`].
//!
//! Every notation is defined in grammar.pest and gives the same kinds of node, so what comes after
//! is written once. Parsing reports nothing: a mistake is a node like any other, and lowering
//! explains it.

mod directive;
mod label;
mod language;
mod notation;
mod plain_features;
mod plain_lines;
mod primes;
mod tree;

use std::sync::Arc;

pub(in crate::grammar) use directive::Directive;
pub(in crate::grammar) use label::{Label, Segment, is_feature_bracket};
pub(in crate::grammar) use language::{Fragment, is_plain_name};
pub use notation::Notation;
pub(in crate::grammar) use notation::{COUNT_KINDS, is_arrow, is_number, split_with_arrow};
pub(crate) use notation::{before_arrow, is_tab_separated};
pub(in crate::grammar) use tree::{Kind, Node, Siblings, SyntaxTree};

use crate::source::Source;

pub(in crate::grammar) fn is_latent_heading(line: &str) -> bool {
    matches!(line.trim_end(), "%latent" | "%latent pruning")
}

/// Where the rules of a file end, and its `%latent` sections start.
pub(in crate::grammar) fn sections_start(text: &str) -> Option<usize> {
    let mut starts = memchr::memmem::find_iter(text.as_bytes(), "\n%latent").map(|at| at + 1);
    starts.find(|&start| text[start..].lines().next().is_some_and(is_latent_heading))
}

/// `file` is the file's number among those of its grammar. With no `notation`, the content tells.
pub(in crate::grammar) fn parse(
    source: Source,
    file: u32,
    notation: Option<Notation>,
) -> SyntaxTree {
    let notation = notation.unwrap_or_else(|| Notation::of(&source.text));
    let source = Arc::new(source);
    let text = &source.text[..sections_start(&source.text).unwrap_or(source.text.len())];
    let mut nodes = tree::TreeBuilder::default();
    if notation == Notation::Native {
        plain_lines::parse(text, &mut nodes);
    } else {
        language::parse(notation, text, 0..text.len(), &mut nodes);
    }
    let tree = nodes.finish(Arc::clone(&source), file, notation);
    if notation == Notation::Native
        && tree.failure.is_none()
        && let Some(nodes) = primes::reread(&tree)
    {
        return nodes.finish(source, file, notation);
    }
    tree
}

/// The tree of a text that belongs to no file, if it is such a fragment.
pub(in crate::grammar) fn parse_fragment(fragment: Fragment, text: &str) -> Option<SyntaxTree> {
    let source = Arc::new(Source::new("", text));
    let mut nodes = tree::TreeBuilder::default();
    let is_one = language::parse_fragment(fragment, &source.text, &mut nodes);
    is_one.then(|| nodes.finish(source, u32::MAX, Notation::Native))
}

/// The tree of a file that is not made of rules.
pub(super) fn without_nodes(source: Source, file: u32) -> SyntaxTree {
    tree::TreeBuilder::default().finish(Arc::new(source), file, Notation::Native)
}
