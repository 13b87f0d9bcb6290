//! Operations on trees and treebanks: induce, train, score, and the tools that read a treebank.

mod scoring;

pub use scoring::{BracketScore, Scores};

pub use crate::induce::AnnotationSplit;
