//! How two grammars' rules differ, whatever their order and layout.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Grammar, RuleId, RuleRef};

#[derive(Serialize)]
pub(crate) struct Reweighted {
    #[serde(flatten)]
    pub rule: RuleRef,
    pub old: f64,
    pub new: f64,
}

#[derive(Serialize)]
pub(crate) struct RuleChanges {
    pub added: Vec<RuleRef>,
    pub removed: Vec<RuleRef>,
    pub reweighted: Vec<Reweighted>,
    /// Lines such as `%start S`.
    pub directives_added: Vec<String>,
    pub directives_removed: Vec<String>,
}

impl RuleChanges {
    pub fn new(old: &Grammar, new: &Grammar) -> Self {
        let by_text = |grammar: &Grammar| {
            grammar
                .rule_ids()
                .map(|rule| (grammar.rule_key(rule), rule))
                .collect::<FxHashMap<String, RuleId>>()
        };
        let (before, after) = (by_text(old), by_text(new));
        let only_in = |grammar: &Grammar, other: &FxHashMap<String, RuleId>| {
            grammar
                .rule_ids()
                .filter(|&rule| !other.contains_key(&grammar.rule_key(rule)))
                .map(|rule| grammar.rule_ref(rule))
                .collect()
        };
        let reweighted = |rule: RuleId| {
            let (was, is) = (
                &old.rules[*before.get(&new.rule_key(rule))?],
                &new.rules[rule],
            );
            // Uniform weights shift whenever a rule is added, which nobody wrote.
            let changed = (was.weighted || is.weighted)
                && (was.weight - is.weight).abs() > 1e-12 * was.weight.max(is.weight);
            changed.then(|| Reweighted {
                rule: new.rule_ref(rule),
                old: was.weight,
                new: is.weight,
            })
        };
        let directives_only_in = |grammar: &Grammar, other: &Grammar| {
            grammar
                .directives()
                .into_iter()
                .filter(|line| !other.directives().contains(line))
                .collect()
        };
        Self {
            added: only_in(new, &before),
            removed: only_in(old, &after),
            reweighted: new.rule_ids().filter_map(reweighted).collect(),
            directives_added: directives_only_in(new, old),
            directives_removed: directives_only_in(old, new),
        }
    }
}
