//! Parses the text of one grammar file into a [`SyntaxTree`].
//!
//! Every notation is defined in `grammar.pest` and produces the same kinds of node, so later stages
//! handle all notations with the same code. Parsing never reports an error. Malformed text becomes
//! a node like any other, and lowering (the stage that turns trees into rules) reports it.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N | 'Kim'`.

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
pub(in crate::grammar) use label::{FeatureLabel, LabelSegment, is_feature_bracket};
pub(crate) use language::is_one_value;
pub(in crate::grammar) use language::{Fragment, is_plain_name};
pub use notation::Notation;
pub(in crate::grammar) use notation::{COUNT_KEYWORDS, is_arrow, is_number, split_with_arrow};
pub(crate) use notation::{before_arrow, is_tab_separated};
pub(in crate::grammar) use tree::{Siblings, SyntaxKind, SyntaxNode, SyntaxTree};

use crate::source::Source;

pub(in crate::grammar) fn is_latent_heading(line: &str) -> bool {
    matches!(line.trim_end(), "%latent" | "%latent pruning")
}

/// Returns the byte offset of a file's first `%latent` section. These sections hold the numeric
/// parameters of latent subcategories, follow all the rules, and have a separate reader.
pub(in crate::grammar) fn latent_sections_start(text: &str) -> Option<usize> {
    let mut starts = memchr::memmem::find_iter(text.as_bytes(), "\n%latent").map(|at| at + 1);
    starts.find(|&start| text[start..].lines().next().is_some_and(is_latent_heading))
}

/// Parses a file. `file` is its file number within the grammar. If `notation` is `None`, the
/// notation is detected from the content.
pub(in crate::grammar) fn parse(
    source: Source,
    file: u32,
    notation: Option<Notation>,
) -> SyntaxTree {
    let notation = notation.unwrap_or_else(|| Notation::detect(&source.text));
    let source = Arc::new(source);
    let text = &source.text[..latent_sections_start(&source.text).unwrap_or(source.text.len())];
    let mut nodes = tree::SyntaxTreeBuilder::default();
    if notation == Notation::Native {
        plain_lines::parse(text, &mut nodes);
    } else {
        language::parse(notation, text, 0..text.len(), &mut nodes);
    }
    let tree = nodes.finish(Arc::clone(&source), file, notation);
    // A quote after a name is normally a prime, as in `N'`, but NLTK reads the quote as the start
    // of a word.
    if notation == Notation::Native
        && tree.failure.is_none()
        && let Some(nodes) = primes::reparse_without_primes(&tree)
    {
        return nodes.finish(source, file, notation);
    }
    tree
}

/// Parses a fragment that is not a file of its own, such as a table cell. The tree has the file
/// number `u32::MAX`. Returns `None` if the text is not such a fragment.
pub(in crate::grammar) fn parse_fragment(fragment: Fragment, text: &str) -> Option<SyntaxTree> {
    let source = Arc::new(Source::new("", text));
    let mut nodes = tree::SyntaxTreeBuilder::default();
    let is_valid = language::parse_fragment(fragment, &source.text, &mut nodes);
    is_valid.then(|| nodes.finish(source, u32::MAX, Notation::Native))
}

/// Returns an empty tree, for a file such as a lexicon table that does not consist of rules.
pub(super) fn empty_tree(source: Source, file: u32) -> SyntaxTree {
    tree::SyntaxTreeBuilder::default().finish(Arc::new(source), file, Notation::Native)
}
