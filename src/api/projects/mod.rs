//! Operations on a whole grammar or project: check, info, convert, eval, merge, diff and init.

mod annotations;
mod check;
mod comparison;
mod convert;
mod diff;
mod error_report;
mod eval;
mod eval_request;
mod evaluation;
mod evaluation_reports;
mod info;
mod init;
mod merge;

pub use check::{CheckFormat, CheckRequest, GrammarCheck};
pub use comparison::{ChangedSentence, EvaluationComparison};
pub use convert::{Conversion, ConvertRequest};
pub use diff::{ChangedRule, DiffRequest, DiffSearch, GrammarDiff};
pub use error_report::ErrorReport;
pub use eval::PreparedEvaluation;
pub use eval_request::{BaselineMode, EvalOutput, EvalRequest, ExternalParser, Shard};
pub use evaluation::{Evaluation, SentenceResult};
pub use evaluation_reports::TimingPlot;
pub use info::{GrammarInfo, InfoRequest};
pub use init::{InitRequest, StarterProject};
pub use merge::MergeRequest;

pub use crate::convert::ConversionTarget;
pub use crate::project::EvalFormat;
