//! The names of the options that a user can set, independent of any front end.
//!
//! `option_id` lists the options. `named_value` has the trait for an enum whose values a user
//! selects by name.

mod named_value;
mod option_id;

pub(crate) use named_value::Named;
pub(crate) use option_id::Setting;
