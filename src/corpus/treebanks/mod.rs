//! Reading treebank files.
//!
//! `reader` reads the trees of any constituency format, with the help of `conll2012`, `json` and
//! `sinica`. `dependency` reads dependency formats. `metadata` removes the ids and tags around trees.
//! `dialect`, `leaves` and `traces` handle the ways in which treebanks write words and traces.

pub(super) mod conll2012;
pub(super) mod dependency;
mod dialect;
pub(super) mod json;
mod leaves;
pub(super) mod metadata;
mod reader;
pub(super) mod sinica;
#[cfg(test)]
mod tests;
mod traces;

pub(super) use dialect::TreebankDialect;
pub use leaves::LeafFormat;
pub(super) use metadata::split_leading_tag;
pub(super) use reader::TreeFileFormat;
