//! Where a bare label or a name ends.
//!
//! Tregex allows few marks in a bare label. Here a mark ends a label wherever Tregex would give it
//! a meaning, and is otherwise part of it, so that `and/or`, `10:30` and `NP=2` need no quotes.

use super::relation::Relation;

/// Besides a space.
const ENDS_A_LABEL: &str = "()[]<>$.,|&!\"";
/// Besides what ends a label.
const ENDS_A_NAME: &str = "=~?:;{}#%@/";

fn ends_a_label(c: char) -> bool {
    c.is_whitespace() || ENDS_A_LABEL.contains(c)
}

pub(super) fn begins_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// The name of a node or a variable. It is empty if there is none.
pub(super) fn name_at_start_of(text: &str) -> &str {
    if begins_with_digit(text) {
        return "";
    }
    let end = text.find(|c| ends_a_label(c) || ENDS_A_NAME.contains(c));
    &text[..end.unwrap_or(text.len())]
}

/// Whether a text begins with `mark` and then a name.
pub(super) fn begins_with_name(mark: char, text: &str) -> bool {
    text.strip_prefix(mark)
        .is_some_and(|rest| !name_at_start_of(rest.trim_start()).is_empty())
}

/// Whether a relation comes next, perhaps negated, optional or in brackets.
pub(super) fn begins_a_condition(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c.is_whitespace() || "!?(".contains(c));
    // A colon with no node after it is the Penn Treebank's tag.
    if let Some(after) = rest.strip_prefix(':') {
        let next = after.trim_start().chars().next();
        return next.is_some_and(|next| !")]|&<>$.,;}".contains(next));
    }
    rest.starts_with('[') || Relation::at_start_of(rest).is_some()
}

/// In the braces of `<...`, a semicolon or a brace ends a label too.
pub(super) fn label_at_start_of(text: &str, in_braces: bool) -> &str {
    for (at, c) in text.char_indices() {
        let rest = &text[at..];
        let ends_here = match c {
            '$' if at > 0 && is_last_of_label(&rest[1..]) => return &text[..=at],
            ';' | '}' => in_braces,
            '=' => at > 0 && (begins_with_name('=', rest) || rest.starts_with("==")),
            '?' => at > 0 && !rest.starts_with("??") && begins_a_condition(rest),
            ':' => at > 0 && !begins_with_digit(&rest[1..]) && begins_a_condition(rest),
            '#' => at > 0 && begins_with_group(rest),
            _ => ends_a_label(c),
        };
        if ends_here {
            return &text[..at];
        }
    }
    text
}

/// Such as `#1%`.
fn begins_with_group(text: &str) -> bool {
    let after_number = text[1..].trim_start_matches(|c: char| c.is_ascii_digit());
    begins_with_digit(&text[1..]) && after_number.starts_with('%')
}

/// The `$` of `PRP$` is no relation if no node comes after it.
fn is_last_of_label(after_dollar: &str) -> bool {
    if after_dollar.starts_with(['.', ',', '$']) {
        return false;
    }
    let rest = after_dollar.trim_start();
    rest.is_empty() || rest.starts_with([')', ']', '|', '&', ';', '}']) || begins_a_condition(rest)
}
