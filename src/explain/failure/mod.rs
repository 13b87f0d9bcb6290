//! Explaining why a sentence has no parse.
//!
//! `analysis` assembles the explanation from `judgement_marks`, `option_hints`, `unknown_words`,
//! `partial_parses` and `repairs`. `word_classes` finds the parts of speech of a grammar.

mod analysis;
mod judgement_marks;
mod option_hints;
mod partial_parses;
mod repairs;
mod unknown_words;
mod word_classes;

pub(crate) use analysis::{Failure, Repairs, TiedAnalysis};
pub(crate) use judgement_marks::Marked;
pub(crate) use option_hints::{Remedy, hint};
pub(crate) use partial_parses::Stuck;
pub(crate) use repairs::{Kind, Repair, Respelling};
pub(super) use repairs::{RuleModel, read_again};
pub(crate) use unknown_words::UnknownWord;
pub(super) use word_classes::WordClasses;
