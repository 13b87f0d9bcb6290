//! Helpers for showing Hebrew, Arabic and other right-to-left text inside left-to-right output.
//! Viewers reorder each line by the Unicode Bidirectional Algorithm, which can swap neighbouring
//! words or detach their punctuation.

use std::borrow::Cow;
use std::ops::Range;

use unicode_bidi::{BidiClass, Direction, bidi_class, get_base_direction};

const LEFT_TO_RIGHT_MARK: char = '\u{200E}';
const RIGHT_TO_LEFT_MARK: char = '\u{200F}';

/// Returns whether a character can cause reordering. Arabic digits are included, because two such
/// numbers with only spaces between them are swapped, just as two words are.
fn causes_reordering(c: char) -> bool {
    !c.is_ascii() && matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::AN)
}

/// Returns whether the first letter of `text` is written from right to left.
pub(in crate::report) fn is_right_to_left(text: &str) -> bool {
    !text.is_ascii() && get_base_direction(text) == Direction::Rtl
}

/// Returns whether `text` is right-to-left and also contains punctuation, digits or other
/// characters that need directional marks to stay attached to the word.
pub(in crate::report) fn is_mixed_right_to_left(text: &str) -> bool {
    let is_letter =
        |c: char| matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::NSM);
    is_right_to_left(text) && !text.chars().all(is_letter)
}

/// Surrounds `text` with directional marks if necessary, so that it keeps its position in a
/// left-to-right line regardless of the adjacent text.
///
/// The invisible left-to-right marks act like Latin letters. Unlike isolates, marks are supported
/// by every version of the algorithm, and they also determine the direction of a line that begins
/// with this text.
pub(in crate::report) fn with_direction_marks(text: &str) -> Cow<'_, str> {
    if is_mixed_right_to_left(text) {
        format!(
            "{LEFT_TO_RIGHT_MARK}{RIGHT_TO_LEFT_MARK}{text}{RIGHT_TO_LEFT_MARK}{LEFT_TO_RIGHT_MARK}"
        )
        .into()
    } else if text.chars().any(causes_reordering) {
        format!("{LEFT_TO_RIGHT_MARK}{text}{LEFT_TO_RIGHT_MARK}").into()
    } else {
        text.into()
    }
}

/// Returns the byte ranges of the maximal runs that start and end with a right-to-left character
/// and contain no left-to-right letter.
pub(in crate::report) fn right_to_left_runs(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    if text.is_ascii() {
        return runs;
    }
    let mut can_extend_run = false;
    for (start, c) in text.char_indices() {
        let end = start + c.len_utf8();
        match (runs.last_mut(), bidi_class(c)) {
            (_, BidiClass::L) => can_extend_run = false,
            // A combining mark (class NSM) stays in the run of the letter that it follows.
            (Some(run), BidiClass::NSM) if run.end == start => run.end = end,
            _ if !causes_reordering(c) => {}
            (Some(run), _) if can_extend_run => run.end = end,
            _ => {
                runs.push(start..end);
                can_extend_run = true;
            }
        }
    }
    runs
}
