//! The tests that a Tregex pattern can apply to the label of a node: an exact string or a regular
//! expression, matched against the whole label or against its basic category.

use regex::Regex;

use crate::tree::same_word;

pub(super) enum LabelTest {
    Exactly(String),
    Regex(Regex),
}

impl LabelTest {
    pub fn matches(&self, label: &str) -> bool {
        match self {
            Self::Exactly(expected) => same_word(label, expected),
            Self::Regex(regex) => regex.is_match(label),
        }
    }
}

/// The part of a label that a test examines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LabelForm {
    Whole,
    /// Only the basic category, such as the `NP` of `NP-SBJ`. A pattern selects this with `@`.
    Basic,
}

impl LabelForm {
    pub fn extract(self, label: &str) -> &str {
        match self {
            Self::Whole => label,
            Self::Basic => basic_category(label),
        }
    }
}

/// Returns a label up to its first annotation character, as Tregex does: `NP-SBJ`, `NP=2` and
/// `NP^S` give `NP`. An annotation character at the start of the label is kept, and so is the next
/// occurrence of that character, as in `-LRB-`.
pub(super) fn basic_category(label: &str) -> &str {
    let mut opening = None;
    for (at, byte) in label.bytes().enumerate() {
        if !matches!(byte, b'-' | b'=' | b'|' | b'#' | b'^' | b'~' | b'_' | b'[') {
            continue;
        }
        if at == 0 {
            opening = Some(byte);
        } else if opening == Some(byte) {
            opening = None;
        } else {
            return &label[..at];
        }
    }
    label
}
