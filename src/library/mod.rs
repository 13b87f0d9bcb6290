//! What the library offers of evaluation, explanation, induction and scoring.
//!
//! Whatever is exported is promised for good. So the results are opaque: a few figures by method,
//! the rest as the report or the JSON that the command line gives, whose fields are promised
//! already.

mod evaluation;
mod explanation;
mod treebanks;

pub use evaluation::{Evaluation, SentenceResult};
pub use explanation::Explanation;
pub use treebanks::{BracketScore, Scores};

/// The columns that a report takes when it is displayed.
const WIDTH: usize = 120;
