//! Changing a sentence as one of the repairs of `why` suggests.

use crate::explain::{Repair, RepairKind};
use crate::source::Replacement;

/// The edit of a suite's line that makes a repair to its sentence. Returns `None` unless the words
/// stand on the line one after another, as they do on a line without alternatives.
pub(crate) fn repair_line(text: &str, words: &[String], repair: &Repair) -> Option<Replacement> {
    let edit = |bytes, new: &str| Replacement::new(text, bytes, new);
    let place_from = |first: usize| {
        let mut places = Vec::new();
        let mut at = first;
        for word in words {
            // Punctuation may have been left out.
            let rest = &text[at..];
            // So has the tag of the word before.
            let tag = rest
                .strip_prefix('/')
                .and_then(|tag| tag.find(' '))
                .map_or(0, |end| end + 1);
            let rest = &rest[tag..];
            at += tag;
            at += rest
                .find(&**word)
                .filter(|&skipped| !rest[..skipped].contains(char::is_alphanumeric))?;
            places.push(at..at + word.len());
            at += word.len();
        }
        Some(places)
    };
    let mut starts = text
        .match_indices(words.first()?.as_str())
        .map(|(at, _)| at);
    let places = starts
        .find_map(|at| place_from(at).filter(|_| !text[..at].ends_with(char::is_alphanumeric)))?;
    // A word that has a tag can only be given another.
    if text[places[0].end..].starts_with('/') && repair.kind != RepairKind::Categorise {
        return None;
    }
    let (word, own) = (repair.word.as_deref(), places.get(repair.start).cloned());
    let before = repair.start.checked_sub(1).map(|at| places[at].end);
    Some(match (repair.kind, own) {
        (RepairKind::ReplaceWord, Some(own)) => edit(own, word?),
        (RepairKind::DeleteWord, Some(own)) => match before {
            Some(end) => edit(end..own.end, ""),
            None => edit(own.start..places.get(1)?.start, ""),
        },
        (RepairKind::InsertWord, Some(own)) => edit(own.start..own.start, &format!("{} ", word?)),
        (RepairKind::InsertWord, None) => edit(before?..before?, &format!(" {}", word?)),
        (RepairKind::Categorise, Some(own)) => {
            let tag = text[own.end..].strip_prefix('/')?.split(' ').next()?;
            edit(
                own.end + 1..own.end + 1 + tag.len(),
                repair.category.as_deref()?,
            )
        }
        _ => return None,
    })
}
