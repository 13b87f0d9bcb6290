//! The lexical rules of Tregex patterns: where an unquoted label or a name ends.
//!
//! Tregex allows few punctuation characters in an unquoted label. Here, a punctuation character
//! ends a label only where Tregex would give the character a meaning, so `and/or`, `10:30` and
//! `NP=2` need no quotes.

use super::relation::Relation;

/// The characters that end a label, in addition to whitespace.
const LABEL_TERMINATORS: &str = "()[]<>$.,|&!\"";
/// The characters that end a name, in addition to those that end a label.
const NAME_TERMINATORS: &str = "=~?:;{}#%@/";

fn is_label_terminator(c: char) -> bool {
    c.is_whitespace() || LABEL_TERMINATORS.contains(c)
}

pub(super) fn begins_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// Returns the node name or variable name at the start of `text`, or an empty string if there is no
/// name.
pub(super) fn name_at_start_of(text: &str) -> &str {
    if begins_with_digit(text) {
        return "";
    }
    let end = text.find(|c| is_label_terminator(c) || NAME_TERMINATORS.contains(c));
    &text[..end.unwrap_or(text.len())]
}

/// Returns whether `text` begins with `prefix` followed by a name.
pub(super) fn begins_with_name(prefix: char, text: &str) -> bool {
    text.strip_prefix(prefix)
        .is_some_and(|rest| !name_at_start_of(rest.trim_start()).is_empty())
}

/// Returns whether `text` begins with a relation, which may be negated, optional or in brackets.
pub(super) fn begins_with_condition(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c.is_whitespace() || "!?(".contains(c));
    // A colon that is not followed by a node is the Penn Treebank tag `:`.
    if let Some(after) = rest.strip_prefix(':') {
        let next = after.trim_start().chars().next();
        return next.is_some_and(|next| !")]|&<>$.,;}".contains(next));
    }
    rest.starts_with('[') || Relation::parse_prefix(rest).is_some()
}

/// Returns the unquoted label at the start of `text`. Inside the braces of `<... { }`, a semicolon
/// or a closing brace also ends the label.
pub(super) fn label_at_start_of(text: &str, in_braces: bool) -> &str {
    for (at, c) in text.char_indices() {
        let rest = &text[at..];
        let ends_here = match c {
            '$' if at > 0 && dollar_ends_label(&rest[1..]) => return &text[..=at],
            ';' | '}' => in_braces,
            '=' => at > 0 && (begins_with_name('=', rest) || rest.starts_with("==")),
            '?' => at > 0 && !rest.starts_with("??") && begins_with_condition(rest),
            ':' => at > 0 && !begins_with_digit(&rest[1..]) && begins_with_condition(rest),
            '#' => at > 0 && begins_with_group(rest),
            _ => is_label_terminator(c),
        };
        if ends_here {
            return &text[..at];
        }
    }
    text
}

/// Returns whether `text`, which starts with `#`, begins a capture group reference such as `#1%`.
fn begins_with_group(text: &str) -> bool {
    let after_number = text[1..].trim_start_matches(|c: char| c.is_ascii_digit());
    begins_with_digit(&text[1..]) && after_number.starts_with('%')
}

/// Returns whether a `$` is the last character of a label such as `PRP$`. The `$` is the sister
/// relation only if a node follows.
fn dollar_ends_label(after_dollar: &str) -> bool {
    if after_dollar.starts_with(['.', ',', '$']) {
        return false;
    }
    let rest = after_dollar.trim_start();
    rest.is_empty()
        || rest.starts_with([')', ']', '|', '&', ';', '}'])
        || begins_with_condition(rest)
}
