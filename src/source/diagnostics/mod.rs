//! Errors, warnings and notes about the input, and the text of their messages.
//!
//! `diagnostic` defines the diagnostic and error types, and `fix` defines the change that a
//! diagnostic suggests. `message_text` lets a message refer to an option that each front end names
//! differently. `plurals` formats counts and lists, and `suggestions` finds similar spellings.

mod diagnostic;
mod fix;
mod message_text;
mod plurals;
mod suggestions;

pub use diagnostic::{Diagnostic, Error, Result, Severity};
pub(crate) use fix::Fix;
pub(crate) use message_text::message;
pub use message_text::{InterfaceTerm, MessageText, OptionNames};
pub(crate) use plurals::thousands;
pub use plurals::{abbreviated_list, plural};
pub use suggestions::did_you_mean;
pub(crate) use suggestions::{is_abbreviation, near_spellings, spelling_fix};
