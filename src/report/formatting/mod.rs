//! The formatting code that the reports share.
//!
//! `page` lays out headings, lines and tables, and `numbers` formats figures. `escape` and `bidi`
//! make a user's text safe to display. `json_list` writes a long JSON list incrementally.

pub(super) mod bidi;
pub(crate) mod escape;
mod json_list;
pub(super) mod numbers;
mod page;
#[cfg(test)]
mod tests;

pub(super) use bidi::with_direction_marks;
pub(crate) use json_list::JsonList;
pub(super) use numbers::{
    bar, duration, number, percent, precise_duration, probability, share, three_significant_digits,
};
pub(super) use page::{Block, wrap};
pub(crate) use page::{Page, Table};
