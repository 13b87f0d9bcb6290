//! Explains why a sentence has no parse.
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

pub(crate) use analysis::{Failure, RepairPolicy, TiedAnalysis};
pub(crate) use judgement_marks::MarkedSentence;
pub(crate) use option_hints::{SuggestedOption, hint};
pub(crate) use partial_parses::FailurePoint;
pub(crate) use repairs::{Kind, Repair, Respelling};
pub(super) use repairs::{RuleModel, rebuild_input};
pub(crate) use unknown_words::UnknownWord;
pub(super) use word_classes::WordClasses;
