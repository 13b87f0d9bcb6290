//! Converts the syntax node of an atomic feature value to an interned `Atom`. Quoted values follow
//! Python's string syntax, as in NLTK: they may have a prefix such as `r`, triple quotes, and the
//! common backslash escapes.

use crate::features::{Atom, Vocabulary};
use crate::grammar::read::syntax::{SyntaxKind, SyntaxNode};

/// Interns the value of an `Atom`, `String` or `Sign` node.
pub(super) fn lower_atom(node: SyntaxNode<'_>, vocabulary: &mut Vocabulary) -> Atom {
    if node.kind() != SyntaxKind::String {
        return vocabulary.add_unquoted(node.text());
    }
    let quoted = node.text().trim_start_matches(char::is_alphabetic);
    // Backslashes are escapes only inside straight quotes, and only without the raw prefix `r`.
    let has_escapes = quoted.starts_with(['\'', '"'])
        && !node.text()[..node.text().len() - quoted.len()].contains(['r', 'R']);
    let mut chars = quoted.chars();
    let is_triple = quoted.starts_with("'''") || quoted.starts_with("\"\"\"");
    for _ in 0..if is_triple { 3 } else { 1 } {
        chars.next();
        chars.next_back();
    }
    let mut text = String::new();
    while let Some(c) = chars.next() {
        if c != '\\' || !has_escapes {
            text.push(c);
            continue;
        }
        match chars.next() {
            Some('n') => text.push('\n'),
            Some('t') => text.push('\t'),
            Some(escaped @ ('\\' | '\'' | '"')) => text.push(escaped),
            other => text.extend(['\\'].into_iter().chain(other)),
        }
    }
    vocabulary.add_text(&text)
}
