//! Finds the differences between two texts.

use std::time::Instant;

use similar::DiffOp;
use similar::algorithms::{Capture, Compact, Replace, myers};

/// Returns the operations that turn the lines `old` into the lines `new`, by the algorithm of Myers
/// (1986). After `deadline`, the rest of the result is still correct but may not be minimal.
///
/// The convenience functions of `similar` select an algorithm at run time, so a call to any of them
/// compiles all of the algorithms, which is over a megabyte of machine code.
pub(crate) fn diff_lines(old: &[&str], new: &[&str], deadline: Option<Instant>) -> Vec<DiffOp> {
    let mut hook = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff_deadline(&mut hook, old, 0..old.len(), new, 0..new.len(), deadline);
    hook.into_inner().into_inner().into_ops()
}

/// Returns the lengths in bytes of the common prefix and the common suffix of two strings. The
/// suffix does not overlap the prefix.
pub(crate) fn common_affix_lengths(a: &str, b: &str) -> (usize, usize) {
    let prefix = matching_bytes(a.chars().zip(b.chars()));
    let suffix = matching_bytes(a[prefix..].chars().rev().zip(b[prefix..].chars().rev()));
    (prefix, suffix)
}

/// Returns the length in bytes of the characters before the first pair that differs.
fn matching_bytes(pairs: impl Iterator<Item = (char, char)>) -> usize {
    let matching = pairs.take_while(|(a, b)| a == b);
    matching.map(|(c, _)| c.len_utf8()).sum()
}
