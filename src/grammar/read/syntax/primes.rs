//! Reparses rules such as `S -> A'+'A` for compatibility with NLTK.
//!
//! In Parsewright's native notation, a quote directly after a name is a prime, as in `N'`. NLTK has
//! no primes, so there the quote opens a word. A rule that is malformed when read with primes, but
//! valid without them, is read as NLTK reads it.

use super::language;
use super::tree::{SyntaxKind, SyntaxNode, SyntaxTree, SyntaxTreeBuilder};

/// Returns a copy of the tree's nodes in which each candidate rule is reparsed without primes, or
/// `None` if no rule is a candidate.
pub(super) fn reparse_without_primes(tree: &SyntaxTree) -> Option<SyntaxTreeBuilder> {
    if !tree.statements().any(is_candidate) {
        return None;
    }
    let text = &tree.source.text;
    let mut nodes = SyntaxTreeBuilder::default();
    for statement in tree.statements() {
        let start = statement.span().start as usize;
        // Text that looked like a comment may be part of a word, so the range extends to the end of
        // the rule's last line.
        let end = statement.trimmed_span().end as usize;
        let end = text[end..]
            .find('\n')
            .map_or(text.len(), |distance| end + distance);
        if !is_candidate(statement) || !language::parse_without_primes(text, start..end, &mut nodes)
        {
            nodes.copy(statement);
        }
    }
    Some(nodes)
}

/// Returns whether a statement is a malformed rule that contains a name with a prime.
fn is_candidate(statement: SyntaxNode<'_>) -> bool {
    let has_prime =
        |node: SyntaxNode<'_>| node.kind() == SyntaxKind::Category && node.text().ends_with('\'');
    statement.kind() == SyntaxKind::Rule
        && statement.text().contains('\'')
        && statement.descendants().any(has_prime)
        && statement.descendants().any(is_malformed)
}

/// Returns whether a node may be the result of a misread quote: a stray token, square brackets, or
/// an unbalanced bracket or quote.
fn is_malformed(node: SyntaxNode<'_>) -> bool {
    let is_closer = |node: SyntaxNode<'_>| {
        matches!(node.kind(), SyntaxKind::CloseRound | SyntaxKind::CloseCurly)
    };
    match node.kind() {
        SyntaxKind::Stray | SyntaxKind::UnclosedWord | SyntaxKind::Features | SyntaxKind::Arrow => {
            true
        }
        SyntaxKind::Alternative => node.children().any(is_closer),
        SyntaxKind::RoundGroup | SyntaxKind::CurlyGroup => !node.children().any(is_closer),
        _ => false,
    }
}
