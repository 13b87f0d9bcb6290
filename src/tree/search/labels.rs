//! Tests on a label.

use regex::Regex;

use crate::tree::same_word;

pub(super) enum Label {
    Exactly(String),
    Regex(Regex),
}

impl Label {
    pub fn fits(&self, label: &str) -> bool {
        match self {
            Self::Exactly(wanted) => same_word(label, wanted),
            Self::Regex(regex) => regex.is_match(label),
        }
    }
}

/// How much of a label is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Whole,
    /// After `@`.
    Basic,
}

impl Form {
    pub fn of(self, label: &str) -> &str {
        match self {
            Self::Whole => label,
            Self::Basic => basic_category(label),
        }
    }
}

/// A label up to its first mark of annotation, as Tregex cuts it: `NP-SBJ`, `NP=2` and `NP^S` are
/// `NP`. A mark that begins a label is part of it, and so is its twin, as in `-LRB-`.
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
