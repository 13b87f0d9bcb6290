//! Measures how well a grammar and a corpus cover each other.
//!
//! `rule_usage` finds the rules that the parses of a sentence use, and `usable_rules` finds the
//! rules that any sentence could use. `error_mining` finds the words that the failed sentences have
//! in common.

mod error_mining;
mod rule_usage;
mod usable_rules;

pub(crate) use error_mining::{ErrorMiner, SuspiciousForm};
pub(crate) use rule_usage::RuleUsage;
pub(crate) use usable_rules::{Usability, rule_usability};
