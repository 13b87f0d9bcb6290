//! Hebrew, Arabic and other right-to-left text, in viewers that reorder a line by Unicode's
//! bidirectional algorithm.

use std::borrow::Cow;
use std::ops::Range;

use unicode_bidi::{BidiClass, Direction, bidi_class, get_base_direction};

const LEFT_TO_RIGHT_MARK: char = '\u{200E}';
const RIGHT_TO_LEFT_MARK: char = '\u{200F}';

/// Arabic digits count: two numbers with only spaces between them change places, as two words do.
fn reorders(c: char) -> bool {
    !c.is_ascii() && matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::AN)
}

/// Whether the first letter is written from right to left.
pub(in crate::report) fn is_right_to_left(text: &str) -> bool {
    !text.is_ascii() && get_base_direction(text) == Direction::Rtl
}

/// Whether a right-to-left word has punctuation or digits, which need to be told that they belong
/// to it.
pub(in crate::report) fn has_loose_ends(text: &str) -> bool {
    let is_letter =
        |c: char| matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::NSM);
    is_right_to_left(text) && !text.chars().all(is_letter)
}

/// Text that keeps its place in a left-to-right line, whatever stands beside it.
///
/// The invisible marks around it act as Latin letters would. Unlike isolates, they are known to
/// every version of the algorithm, and they settle the direction of a line that begins with this
/// text.
pub(in crate::report) fn anchored(text: &str) -> Cow<'_, str> {
    if has_loose_ends(text) {
        format!(
            "{LEFT_TO_RIGHT_MARK}{RIGHT_TO_LEFT_MARK}{text}{RIGHT_TO_LEFT_MARK}{LEFT_TO_RIGHT_MARK}"
        )
        .into()
    } else if text.chars().any(reorders) {
        format!("{LEFT_TO_RIGHT_MARK}{text}{LEFT_TO_RIGHT_MARK}").into()
    } else {
        text.into()
    }
}

/// The stretches from one right-to-left letter to another that have no left-to-right letter in
/// them.
pub(in crate::report) fn right_to_left_runs(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    if text.is_ascii() {
        return runs;
    }
    let mut is_open = false;
    for (start, c) in text.char_indices() {
        let end = start + c.len_utf8();
        match (runs.last_mut(), bidi_class(c)) {
            (_, BidiClass::L) => is_open = false,
            (Some(run), BidiClass::NSM) if run.end == start => run.end = end,
            _ if !reorders(c) => {}
            (Some(run), _) if is_open => run.end = end,
            _ => {
                runs.push(start..end);
                is_open = true;
            }
        }
    }
    runs
}
