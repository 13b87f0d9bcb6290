//! Restricting a forest to the trees that satisfy some constraints.
//!
//! `view` applies the constraints. `chosen_reading` is the constraint that fixes one local tree.

mod chosen_reading;
mod view;

pub(crate) use chosen_reading::ChosenReading;
pub(crate) use view::{Constraints, ForestView, SpanConstraint};
