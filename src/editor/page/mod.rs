//! The operations of the workbench page, with their requests and results.
//!
//! The types that derive `Serialize` or `Deserialize` define the JSON of the page's messages, and
//! `web/src/generated/editor.ts` is generated from them. A result that refers to a file, a location
//! or an edit is generic over that reference. The caller supplies a function that converts the
//! reference, for example into a URI with a line and a column.

mod accept;
mod chart;
mod common;
mod marks;
mod report;
mod sentence;
mod stepper;
mod suite_edits;
mod suite_results;
mod trees;
#[cfg(test)]
mod typescript;
mod verdict;

pub use accept::{AcceptOptions, AcceptOutcome, AcceptRequest, BaselineUpdate};
pub use chart::{Chart, ChartCell, ChartEdge, Daughter, Derivation, RuleReference};
pub use common::{FormattedText, SentenceAddress, SentenceSpan};
pub use marks::Marks;
pub use report::{Report, ReportKind};
pub use sentence::{
    AmbiguousSpan, DisplayedTree, ParseSelection, Reading, ReadingId, SentenceRepair, SentenceView,
};
pub use stepper::{MoveHistory, StepAction, StepRequest, StepperMove, StepperStatus, StepperView};
pub use suite_edits::{AddedSentence, FileEdits, Replacement, SuiteSentence};
pub use suite_results::{
    Fraction, SentenceResult, SentenceStatus, SuiteFile, SuiteResults, SuiteRow,
};
pub use trees::TreeNode;
