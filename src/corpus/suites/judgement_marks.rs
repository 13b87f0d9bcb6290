//! Parses the grammaticality marks that linguists write before a sentence, such as `*`, `??` and
//! `%`.

use crate::corpus::Judgement;

/// The characters that can be marks. A `#` at the start of a line begins a comment, so `#` is a
/// mark only later in the line.
pub(in crate::corpus) const MARKS: [char; 7] = ['*', '∗', '＊', '?', '？', '%', '#'];

/// Converts marks to a judgement. Any star means ungrammatical, and other marks mean unjudged.
pub(super) fn judgement_of(marks: &str) -> Judgement {
    if marks.is_empty() {
        Judgement::Grammatical
    } else if marks.contains(['*', '∗', '＊']) {
        Judgement::Ungrammatical
    } else {
        Judgement::Unjudged
    }
}

/// Splits the leading marks off `text`, and returns their judgement with the rest of the text. A
/// mark after a backslash is an ordinary token.
pub(super) fn take_judgement(text: &str) -> (Judgement, &str) {
    if let Some(escaped) = text.strip_prefix('\\')
        && (escaped.starts_with(MARKS) || escaped.starts_with(['[', '\\']))
    {
        return (Judgement::Grammatical, escaped);
    }
    // A mark in parentheses, as in `(?)Kim sees`, expresses only mild doubt.
    for weak_mark in ["(?)", "(*)", "(??)"] {
        if let Some(rest) = text.strip_prefix(weak_mark)
            && begins_with_word(rest)
        {
            return (Judgement::Unjudged, rest);
        }
    }
    let mut rest = text.trim_start_matches(MARKS);
    // In `*% 3` and `*# 3`, the second character is a token and not a mark.
    if !begins_with_word(rest) {
        rest = text.trim_start_matches(['*', '∗', '?']);
    }
    (judgement_of(&text[..text.len() - rest.len()]), rest)
}

fn begins_with_word(text: &str) -> bool {
    text.trim_start()
        .trim_start_matches(['{', '"', '“', '‘', '¿', '¡'])
        .starts_with(char::is_alphabetic)
}
