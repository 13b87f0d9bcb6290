//! How two grammars' rules differ, whatever their order and layout. Rules are matched by their
//! text.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::grammar::{Grammar, Latent, RuleId, RuleRef};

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
    pub latent_splits_changed: bool,
}

impl RuleChanges {
    pub fn new(old: &Grammar, new: &Grammar) -> Self {
        let before = rules_by_key(old);
        let after = rules_by_key(new);
        let mut added = Vec::new();
        let mut reweighted = Vec::new();
        for rule in new.rule_ids() {
            let Some(&old_rule) = before.get(&new.rule_key(rule)) else {
                added.push(whole_ref(new, rule));
                continue;
            };
            let (was, is) = (&old.rules[old_rule], &new.rules[rule]);
            // Uniform weights shift whenever a rule is added, which nobody wrote.
            let is_written = was.weighted || is.weighted;
            if is_written && (was.weight - is.weight).abs() > 1e-12 * was.weight.max(is.weight) {
                reweighted.push(Reweighted {
                    rule: whole_ref(new, rule),
                    old: was.weight,
                    new: is.weight,
                });
            }
        }
        let removed = old
            .rule_ids()
            .filter(|&rule| !after.contains_key(&old.rule_key(rule)))
            .map(|rule| whole_ref(old, rule))
            .collect();
        Self {
            added,
            removed,
            reweighted,
            directives_added: directives_only_in(new, old),
            directives_removed: directives_only_in(old, new),
            latent_splits_changed: old.latent.as_deref().map(Latent::text)
                != new.latent.as_deref().map(Latent::text),
        }
    }
}

/// Two rules may differ only in a feature that a report would leave out.
fn whole_ref(grammar: &Grammar, rule: RuleId) -> RuleRef {
    RuleRef {
        rule: grammar.whole_rule_text(rule),
        ..grammar.rule_ref(rule)
    }
}

fn rules_by_key(grammar: &Grammar) -> FxHashMap<String, RuleId> {
    grammar
        .rule_ids()
        .map(|rule| (grammar.rule_key(rule), rule))
        .collect()
}

fn directives_only_in(grammar: &Grammar, other: &Grammar) -> Vec<String> {
    let others = other.directives();
    let mut lines = grammar.directives();
    lines.retain(|line| !others.contains(line));
    lines
}
