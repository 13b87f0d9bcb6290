//! Finds changes to a grammar or a sentence that give the sentence a parse.
//!
//! `search` proposes and checks single changes. `missing_constituents` finds the constituents that
//! would complete a parse, `new_rules` proposes rules for them, and `rule_model` scores the
//! proposed rules. `respelling` corrects several words at once.

mod missing_constituents;
mod new_rules;
mod respelling;
mod rule_model;
mod search;

pub(crate) use respelling::Respelling;
pub(in crate::explain) use rule_model::RuleModel;
pub(in crate::explain) use search::rebuild_input;
pub(crate) use search::{Kind, Repair};
