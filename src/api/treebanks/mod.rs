//! Operations on trees and treebanks: inducing a grammar, training its weights, scoring trees, and
//! the tools that read a treebank. The `tree` module has the operations on a single tree.
//!
//! An operation whose result may not fit in memory has two steps. The method on the project opens and
//! checks the input, and returns a value. A method on that value then reads the trees, and passes
//! its results to a callback or writes them to an [`Output`](crate::api::Output).

mod attachments;
mod conversion;
mod drawing;
mod frames;
mod induction;
mod listing;
mod reading;
mod score_report;
mod scores;
mod scoring;
mod search;
mod statistics;
mod training;
mod tree;

pub use attachments::{
    AttachmentCount, AttachmentKey, AttachmentRequest, AttachmentSite, AttachmentTable,
    PpAttachment, PpAttachments,
};
pub use conversion::{TreeConversion, TreeConversionRequest, TreeNotation};
pub use drawing::{TreeDrawingFormat, TreeDrawingRequest, TreeDrawings};
pub use frames::{VerbFrames, VerbFramesRequest};
pub use induction::{InduceRequest, Induction, InductionPreset, PreparedInduction};
pub use listing::ListingFormat;
pub use reading::{Treebank, TreebankReadSummary, TreebankRequest, TreebankTree, TreebankTrees};
pub use score_report::ScoreFormat;
pub use scores::{BracketScore, ScoreTotals, Scores, SentenceScore, SentenceScoreStatus};
pub use scoring::{PreparedScoring, ScoreRequest};
pub use search::{TreeSearch, TreeSearchRequest, TreeSearchSummary};
pub use statistics::{SizeDistribution, TreebankStatistics};
pub use training::{PreparedTraining, TrainRequest, Training, TrainingRound};
pub use tree::{
    FeatureSequence, FeatureStructure, FeatureValue, TreeBuilder, TreeMatch, TreePattern,
};

pub use crate::induce::AnnotationSplit;
