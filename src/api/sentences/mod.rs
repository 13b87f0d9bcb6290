//! Operations on sentences: parse, why, chart, step and generate.

mod explanation;

pub use explanation::Explanation;

pub use crate::project::StepperKind;
