//! Atoms, bare or in quotes.

use crate::features::{Atom, Vocabulary};
use crate::grammar::read::syntax::{Kind, Node};

/// The atom of an `Atom`, a `String` or a `Sign`.
pub(super) fn constant(node: Node<'_>, vocabulary: &mut Vocabulary) -> Atom {
    if node.kind() != Kind::String {
        return vocabulary.add_bare(node.text());
    }
    let quoted = node.text().trim_start_matches(char::is_alphabetic);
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
            Some(own @ ('\\' | '\'' | '"')) => text.push(own),
            other => text.extend(['\\'].into_iter().chain(other)),
        }
    }
    vocabulary.add_text(&text)
}
