//! Explaining why a sentence has several parses.
//!
//! `choices` finds the constituents that can be built in several ways. `readings` lists the
//! sequences of daughters of a constituent, and `outside` counts the parses that contain each node.

mod choices;
mod outside;
mod readings;

pub(crate) use choices::{Alternative, Choice, Choices, constraint_names};
pub(super) use outside::Flow;
pub(crate) use readings::Part;
pub(super) use readings::readings;
