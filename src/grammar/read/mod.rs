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

pub(crate) use foreign::Foreign;
pub(super) use includes::{Include, includes_in, read_with_includes};
pub(super) use lexicon_table::Lexicon;
pub(crate) use lexicon_table::is_lexicon;
pub(super) use load::on_deep_stack;
pub(crate) use lower::DIRECTIVES;
pub(super) use lower::{Symbols, alternatives_of, has_features, lower};
pub use occurrences::{Occurrence, Syntax};
pub use syntax::Notation;
pub(super) use syntax::{
    Directive, Fragment, Kind, Label, Node, Siblings, SyntaxTree, is_latent_heading, is_plain_name,
    parse, parse_fragment, sections_start,
};
pub(crate) use syntax::{before_arrow, is_tab_separated};
