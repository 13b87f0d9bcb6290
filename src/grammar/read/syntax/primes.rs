//! A second reading for rules such as `S -> A'+'A`.
//!
//! To us a quote after a name is a prime, as in `N'`. NLTK has no primes, so there it opens a word.
//! A rule that is broken with primes and sound without them is read as NLTK reads it.

use super::language;
use super::tree::{Kind, Node, SyntaxTree, TreeBuilder};

/// The nodes of a tree with each such rule read again, if it has any.
pub(super) fn reread(tree: &SyntaxTree) -> Option<TreeBuilder> {
    if !tree.statements().any(is_suspect) {
        return None;
    }
    let text = &tree.source.text;
    let mut nodes = TreeBuilder::default();
    for statement in tree.statements() {
        let start = statement.place().start as usize;
        // What looked like a comment may be part of a word, so the whole last line is read.
        let end = statement.trimmed_place().end as usize;
        let end = text[end..].find('\n').map_or(text.len(), |more| end + more);
        if !is_suspect(statement) || !language::parse_without_primes(text, start..end, &mut nodes) {
            nodes.copy(statement);
        }
    }
    Some(nodes)
}

fn is_suspect(statement: Node<'_>) -> bool {
    let has_prime = |node: Node<'_>| node.kind() == Kind::Category && node.text().ends_with('\'');
    statement.kind() == Kind::Rule
        && statement.text().contains('\'')
        && statement.descendants().any(has_prime)
        && statement.descendants().any(is_broken)
}

fn is_broken(node: Node<'_>) -> bool {
    let is_closer = |node: Node<'_>| matches!(node.kind(), Kind::CloseRound | Kind::CloseCurly);
    match node.kind() {
        Kind::Stray | Kind::UnclosedWord | Kind::Features | Kind::Arrow => true,
        Kind::Alternative => node.children().any(is_closer),
        Kind::RoundGroup | Kind::CurlyGroup => !node.children().any(is_closer),
        _ => false,
    }
}
