//! General-purpose algorithms on strings and slices, which have nothing to do with grammars.
//!
//! `diff` compares two texts.

mod diff;

pub(crate) use diff::diff_lines;
