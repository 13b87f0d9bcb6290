//! Deciding whether a grammar derives a given tree, such as a gold tree.
//!
//! `context_free` checks the rules without their features, and `features` then checks the features.
//! `gold_matches` counts the parses that match a gold tree.

mod context_free;
mod features;
mod gold_matches;

pub(crate) use context_free::{MissingLocalTree, is_licensed, missing_local_trees};
pub(crate) use gold_matches::count_matching_parses;
