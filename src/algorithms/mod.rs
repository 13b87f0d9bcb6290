//! General-purpose algorithms on strings and slices, which have nothing to do with grammars.
//!
//! `diff` compares two texts, `indirect_sort` sorts with little machine code, and `product`
//! enumerates combinations.

mod diff;
mod indirect_sort;
mod product;

pub(crate) use diff::common_affix_lengths;
pub(crate) use diff::diff_lines;
pub(crate) use indirect_sort::IndirectSort;
pub(crate) use product::cartesian_product;
