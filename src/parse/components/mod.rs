//! The data structures and filters from which the parsing algorithms are built.
//!
//! The chart parsers use `agenda`, `active_items`, `cky_cells`, `leo`, `left_corner_filter`,
//! `lookahead` and `linked_lists`. The recursive-descent and shift-reduce parsers use
//! `descent_machine`, `shift_reduce_stack`, `conflict_policy` and `collector`. The parsers that
//! have no chart write their trees with `preorder_builder`.

mod active_items;
mod agenda;
mod cky_cells;
mod collector;
mod conflict_policy;
mod descent_machine;
mod left_corner_filter;
mod leo;
mod linked_lists;
mod lookahead;
mod preorder_builder;
mod shift_reduce_stack;

pub(super) use active_items::WaitingItems;
pub(super) use agenda::Agenda;
pub(super) use cky_cells::Cells;
pub(super) use collector::ParseCollector;
pub use conflict_policy::Policy;
pub(crate) use descent_machine::Descent;
pub(super) use descent_machine::{Move, StepOutcome};
pub(super) use left_corner_filter::LeftCornerFilter;
pub(super) use leo::Leo;
pub(super) use linked_lists::{ListArena, ListHandle, empty};
pub(super) use lookahead::{Lookahead, LookaheadSets, right_corners};
pub(super) use preorder_builder::PreorderBuilder;
pub(super) use shift_reduce_stack::RuleMatch;
pub(crate) use shift_reduce_stack::{Conflict, Stack};
