//! Operations on a whole grammar or project: check, info, convert, eval, merge, diff and init.

mod evaluation;

pub use evaluation::{Evaluation, SentenceResult};

pub use crate::convert::ConversionTarget;
pub use crate::project::EvalFormat;
