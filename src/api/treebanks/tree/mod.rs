//! Operations on a single tree: building it, addressing its nodes by index, reading its features,
//! searching it and drawing it.
//!
//! No operation recurses on the depth of a tree. Feature structures are recursive, so the operations
//! on them allocate a larger stack if the caller's stack is small.

mod builder;
mod drawing;
mod feature_values;
mod features;
mod nodes;
mod pattern;
mod stack;
#[cfg(test)]
mod tests;

pub use builder::TreeBuilder;
pub use feature_values::{FeatureSequence, FeatureStructure, FeatureValue};
pub use pattern::{TreeMatch, TreePattern};
