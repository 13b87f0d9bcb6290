//! The controls that a front end has over the engine's work.
//!
//! `services` has cancellation and progress reporting. `limits` has the limits on the size of the
//! input. `output` has the trait through which an operation writes a large result.

mod limits;
mod output;
mod services;

pub use limits::Limits;
pub use output::Output;
pub(crate) use services::Host;
pub use services::{Cancellation, Progress, WorkSize};
