//! The data structures that make up a compiled grammar.
//!
//! `ids` has the ids of categories, words, rules and states. `shorthand` represents a right-hand
//! side with operators such as `?` and `*` as a regular expression, `automaton` compiles the rules
//! of each category to an automaton, and `productions` expands the automata to plain rules.
//! `conventions` has the settings that a grammar file declares, and `graph` has the graph
//! algorithms that the analyses share.

mod automaton;
mod conventions;
mod graph;
mod ids;
mod productions;
mod shorthand;
#[cfg(test)]
mod tests;

pub(super) use automaton::StateSpec;
pub(crate) use automaton::{Automaton, clamp_score, score_of};
pub(crate) use conventions::Conventions;
pub use conventions::{Decoding, UnknownModel};
pub(crate) use graph::{CatGraph, Groups};
pub(crate) use ids::{CatId, RuleId, StateId, Sym, WordId, id};
pub(crate) use productions::{FlatGrammar, Production};
pub(crate) use shorthand::Pattern;
pub(super) use shorthand::PositionAutomaton;
