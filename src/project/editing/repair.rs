//! Applies one of the repairs that `why` suggests to the line of a sentence.

use crate::explain::{Repair, RepairKind};
use crate::source::Replacement;

/// Returns the edit of a suite's line that repairs its sentence. Returns `None` unless the words
/// appear on the line one after another, as they do on a line without alternatives.
pub(crate) fn repair_line(text: &str, words: &[String], repair: &Repair) -> Option<Replacement> {
    let edit = |bytes, new: &str| Replacement::new(text, bytes, new);
    let word_ranges_from = |first: usize| {
        let mut ranges = Vec::new();
        let mut at = first;
        for word in words {
            let rest = &text[at..];
            // The line may have text between the words: the previous word's tag, and ignored
            // punctuation.
            let tag = rest
                .strip_prefix('/')
                .and_then(|tag| tag.find(' '))
                .map_or(0, |end| end + 1);
            let rest = &rest[tag..];
            at += tag;
            at += rest
                .find(&**word)
                .filter(|&skipped| !rest[..skipped].contains(char::is_alphanumeric))?;
            ranges.push(at..at + word.len());
            at += word.len();
        }
        Some(ranges)
    };
    let mut starts = text
        .match_indices(words.first()?.as_str())
        .map(|(at, _)| at);
    let ranges = starts.find_map(|at| {
        word_ranges_from(at).filter(|_| !text[..at].ends_with(char::is_alphanumeric))
    })?;
    // In a tagged sentence, the only possible repair is to change a tag.
    if text[ranges[0].end..].starts_with('/') && repair.kind != RepairKind::Categorise {
        return None;
    }
    let (word, target) = (repair.word.as_deref(), ranges.get(repair.start).cloned());
    let before = repair.start.checked_sub(1).map(|at| ranges[at].end);
    Some(match (repair.kind, target) {
        (RepairKind::ReplaceWord, Some(target)) => edit(target, word?),
        (RepairKind::DeleteWord, Some(target)) => match before {
            Some(end) => edit(end..target.end, ""),
            None => edit(target.start..ranges.get(1)?.start, ""),
        },
        (RepairKind::InsertWord, Some(target)) => {
            edit(target.start..target.start, &format!("{} ", word?))
        }
        (RepairKind::InsertWord, None) => edit(before?..before?, &format!(" {}", word?)),
        (RepairKind::Categorise, Some(target)) => {
            let tag = text[target.end..].strip_prefix('/')?.split(' ').next()?;
            edit(
                target.end + 1..target.end + 1 + tag.len(),
                repair.category.as_deref()?,
            )
        }
        _ => return None,
    })
}
