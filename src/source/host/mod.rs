//! The controls that a front end has over the engine's work.
//!
//! `services` has cancellation and progress reporting. `limits` has the limits on the size of the
//! input.

mod limits;
mod services;

pub use limits::Limits;
pub use services::Cancellation;
pub(crate) use services::{Host, Progress, Size};
