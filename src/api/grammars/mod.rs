//! A grammar's rules as typed values, which a program can list, and from which it can build a
//! grammar.

mod building;
mod listing;
mod rule;

pub use rule::{Category, Daughter, FeatureConstraint, Rule};
