//! The names of the options that a user can set, independent of any front end.
//!
//! `table` declares every option, and `option_id` expands the table into identifiers. `named_value`
//! has the trait for an enum whose values a user selects by name.

mod named_value;
mod option_id;
mod table;

pub use named_value::Named;
pub use option_id::OptionId;
pub(crate) use table::with_option_table;
