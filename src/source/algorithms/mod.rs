//! General-purpose algorithms on strings and slices, which have nothing to do with grammars.
//!
//! `diff` compares two texts, and `product` enumerates combinations.

mod diff;
mod product;

pub(super) use diff::common_affix_lengths;
pub(crate) use diff::diff_lines;
pub(crate) use product::cartesian_product;
