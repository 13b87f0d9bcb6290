//! Extracting individual trees from a forest.
//!
//! `derivation` represents one parse. `enumeration` lists the parses, in the order that `ranking`
//! gives to the hyperedges of each node. `max_rule` implements max-rule decoding.

mod derivation;
mod enumeration;
mod max_rule;
mod ranking;

pub(crate) use derivation::Derivation;
pub(crate) use enumeration::TreeEnumerator;
pub(crate) use max_rule::MaxRuleScores;
