//! Warnings about probable mistakes in a grammar that loads.
//!
//! `checks` has a function for each lint. `misspellings` decides which of two similar names is
//! misspelt. The lints for features belong to the `features` module.

mod checks;
mod misspellings;

pub(crate) use checks::WARNING_CODES;
pub(super) use checks::divergent_cycle_error;
