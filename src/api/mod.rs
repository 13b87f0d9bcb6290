//! The public API. The `parsewright` crate re-exports all of it, and every front end calls it.
//!
//! Each operation takes one request and returns one result. Requests are `#[non_exhaustive]` structs
//! with public fields, so that they can gain fields. Results are opaque: they have accessors, and they
//! render themselves in the formats of the command line. An operation whose result may not fit in
//! memory writes to an [`Output`]. No operation prints or writes a file.

#[cfg(feature = "cli")]
mod clap_values;
mod grammars;
mod projects;
mod rendering;
mod sentences;
mod treebanks;

pub use grammars::*;
pub use projects::*;
pub(crate) use rendering::Presentation;
pub use rendering::{RenderOptions, ReportFormat};
pub use sentences::*;
pub use treebanks::*;

pub use crate::corpus::{Format as CorpusFormat, LeafFormat, escape_suite_line, read_trees};
pub use crate::eval::Gates;
pub use crate::forest::{Budget, Count, Stop};
pub use crate::grammar::{
    Decoding, Grammar, LoadOptions, Notation as GrammarNotation, Occurrence, Runaway, Syntax,
    UnknownModel,
};
pub use crate::induce::Recipe;
pub use crate::option_names::{Named, OptionId};
pub use crate::parse::{
    Algorithm, DescentStepper, OwnedParser, Parse, Parser, Policy, RuleChoice, ScoredTree,
    SharedGrammar, ShiftReduceStepper, Step,
};
pub use crate::project::{
    Choice, Described, InputKind, Operation, OptionDescription, OptionGroup, OptionValue, Options,
    PROJECT_FILE_NAME, Project, SentenceSource, ValueKind, Workbench,
};
pub use crate::source::{
    Cancellation, Diagnostic, Disk, Error, FileProvider, Files, InterfaceTerm, Limits, MessageText,
    OpenFile, OptionNames, Output, PathFilter, Progress, ReadOptions, Result, Severity, WorkSize,
};
pub use crate::tree::{Node, Tree};
