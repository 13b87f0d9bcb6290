//! Finds the brackets in a bracketed tree that are words and not structure, as in `(-LRB- ()` and
//! `(-RRB- ))`.
//!
//! Some parsers and converters do not encode such words. The two brackets balance each other, so a
//! reader that treated them as structure would silently lose both words.

use super::Brackets;
use crate::source::Diagnostic;

/// A bracket in the position of a word: after a tag and a space, and before a closing bracket.
struct BracketCandidate {
    offset: usize,
    is_opening: bool,
    /// Whether the preceding tag is a tag for brackets or punctuation, such as `-LRB-`.
    has_bracket_tag: bool,
}

/// Returns the byte offsets of the brackets in `text` that are words, in increasing order. Returns
/// `None` unless there are such brackets and the remaining brackets balance.
pub(super) fn find(text: &str, brackets: Brackets) -> Option<Vec<usize>> {
    let candidates = candidates(text, brackets);
    // The balance is the number of opening brackets minus the number of closing brackets.
    let balance = brackets.balance(text);
    // `(NP (Det ))` also ends in a tag, a space and two closing brackets, so candidates with a
    // bracket tag are tried first. All candidates are tried only if the whole text is balanced.
    let selections: [&dyn Fn(&BracketCandidate) -> bool; 2] =
        [&|candidate| candidate.has_bracket_tag, &|_| balance == 0];
    selections.into_iter().find_map(|is_word| {
        let words = || candidates.iter().filter(|candidate| is_word(candidate));
        let literal_balance: isize = words()
            .map(|word| if word.is_opening { 1 } else { -1 })
            .sum();
        let offsets: Vec<usize> = words().map(|word| word.offset).collect();
        (literal_balance == balance && !offsets.is_empty()).then_some(offsets)
    })
}

fn candidates(text: &str, Brackets { open, close }: Brackets) -> Vec<BracketCandidate> {
    let mut found = Vec::new();
    for (offset, bracket) in text.match_indices([open, close]) {
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        if !before.ends_with([' ', '\t']) || !after.trim_start().starts_with(close) {
            continue;
        }
        let mut tokens = before.split_whitespace();
        let Some(token) = tokens.next_back() else {
            continue;
        };
        // The tag is either attached to its opening bracket, as in `(TAG`, or follows a space, as
        // in `( TAG`.
        let tag = match token.rsplit_once(open) {
            Some((_, tag)) => tag,
            None if tokens.next_back().is_some_and(|it| it.ends_with(open)) => token,
            None => continue,
        };
        if !tag.is_empty() && !tag.contains(close) {
            found.push(BracketCandidate {
                offset,
                is_opening: bracket.starts_with(open),
                has_bracket_tag: is_bracket_tag(tag),
            });
        }
    }
    found
}

fn is_bracket_tag(tag: &str) -> bool {
    ["LRB", "RRB", "LSB", "RSB", "PUNC", "PUNCT", "PU"].contains(&tag.trim_matches('-'))
}

/// Returns the error for a tree that has words and also contains an empty pair of brackets.
pub(super) fn empty_brackets_error() -> Diagnostic {
    Diagnostic::error(
        "unbalanced-tree",
        "the tree that begins here has a pair of brackets with nothing between them",
    )
    .help("if a bracket is a word or part of a tag, write it as -LRB- or -RRB-")
}
