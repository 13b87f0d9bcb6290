//! Properties that are computed from a grammar alone, without a sentence.
//!
//! The parsers need `nullable`, `left_corners` and `cycles`. `shortest` finds the shortest phrase
//! of each category, `info` summarises a grammar, and `difference` compares two grammars.

mod cycles;
mod difference;
mod info;
mod left_corners;
mod nullable;
mod shortest;

pub(crate) use cycles::{Cycle, Cycles};
pub(crate) use difference::RuleChanges;
pub(crate) use info::{GrammarInfo, LeftRecursionChain};
pub(crate) use left_corners::LeftCornerRelation;
pub(crate) use nullable::{Derivable, EmptyScores, Nullability, Productivity};
pub(crate) use shortest::{ShortestDerivations, is_token};
