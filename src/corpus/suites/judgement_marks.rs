//! A linguist's marks before a sentence, such as `*`, `??` and `%`.

use crate::corpus::Judgement;

/// A `#` that begins a line makes it a comment, so it is a mark only further on.
pub(in crate::corpus) const MARKS: [char; 7] = ['*', '∗', '＊', '?', '？', '%', '#'];

/// Any star makes a sentence ungrammatical. Other marks leave it unjudged.
pub(super) fn judgement_of(marks: &str) -> Judgement {
    if marks.is_empty() {
        Judgement::Grammatical
    } else if marks.contains(['*', '∗', '＊']) {
        Judgement::Ungrammatical
    } else {
        Judgement::Unjudged
    }
}

/// The judgement at the front of a text, and the rest. After a backslash, a mark is an ordinary
/// token.
pub(super) fn take_judgement(text: &str) -> (Judgement, &str) {
    if let Some(escaped) = text.strip_prefix('\\')
        && (escaped.starts_with(MARKS) || escaped.starts_with(['[', '\\']))
    {
        return (Judgement::Grammatical, escaped);
    }
    // `(?)Kim sees` is doubted only a little.
    for doubt in ["(?)", "(*)", "(??)"] {
        if let Some(rest) = text.strip_prefix(doubt)
            && begins_with_word(rest)
        {
            return (Judgement::Unjudged, rest);
        }
    }
    let mut rest = text.trim_start_matches(MARKS);
    // In `*% 3` and `*# 3`, the second sign is a token.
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
