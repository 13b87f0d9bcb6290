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
