//! Explains why a sentence has several parses.
//!
//! `choices` finds the constituents that can be built in several ways. `readings` lists the
//! sequences of daughters of a constituent, and `outside` counts the parses that contain each node.

mod choices;
mod outside;
mod readings;

pub(crate) use choices::{Choice, ChoiceReading, Choices, constraint_names};
pub(super) use outside::InsideOutsideCounts;
pub(crate) use readings::SentencePart;
pub(super) use readings::{best_readings, search_readings};
