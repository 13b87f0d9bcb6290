//! Reading grammar files.
//!
//! `load` runs the stages in order. `syntax` parses each file, `includes` finds the files that it
//! includes, and `lower` converts the syntax trees to rules and diagnostics. `lexicon_table` reads
//! lexicons in CSV or TSV, and `foreign` recognises unsupported formats. `error` has the type of an
//! error in a grammar's text, and `occurrences` has the public view of the syntax trees.

mod error;
mod foreign;
mod includes;
mod lexicon_table;
mod load;
mod lower;
mod occurrences;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use foreign::ForeignNotation;
pub(super) use includes::{IncludeOutcome, includes_in, read_with_includes};
pub(super) use lexicon_table::Lexicon;
pub(crate) use lexicon_table::is_lexicon;
pub(super) use load::run_with_large_stack;
pub(crate) use lower::DIRECTIVES;
pub(super) use lower::{SymbolClassifier, alternatives_of, has_features, lower};
pub use occurrences::{Occurrence, Syntax};
pub use syntax::Notation;
pub(crate) use syntax::is_one_value;
pub(super) use syntax::{
    Directive, FeatureLabel, Fragment, Siblings, SyntaxKind, SyntaxNode, SyntaxTree,
    is_latent_heading, is_plain_name, latent_sections_start, parse, parse_fragment,
};
pub(crate) use syntax::{before_arrow, is_tab_separated};
