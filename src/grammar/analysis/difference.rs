//! Compares two grammars, and lists the rules and directives that were added, removed or
//! reweighted. Rules are matched by their canonical text, so order and layout do not matter.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::grammar::{Grammar, LatentSplits, RuleId, RuleRef};

/// A rule that is in both grammars, with its old and new weights.
#[derive(Serialize)]
pub(crate) struct ReweightedRule {
    #[serde(flatten)]
    pub rule: RuleRef,
    pub old: f64,
    pub new: f64,
}

#[derive(Serialize)]
pub(crate) struct RuleChanges {
    pub added: Vec<RuleRef>,
    pub removed: Vec<RuleRef>,
    pub reweighted: Vec<ReweightedRule>,
    /// Directive lines, such as `%start S`.
    pub directives_added: Vec<String>,
    pub directives_removed: Vec<String>,
    /// Whether the `%latent` sections, which divide categories into latent subcategories, differ.
    pub latent_splits_changed: bool,
}

impl RuleChanges {
    pub fn new(old: &Grammar, new: &Grammar) -> Self {
        let old_rules_by_key = rules_by_key(old);
        let new_rules_by_key = rules_by_key(new);
        let mut added = Vec::new();
        let mut reweighted = Vec::new();
        for rule in new.rule_ids() {
            let Some(&old_rule) = old_rules_by_key.get(&new.rule_key(rule)) else {
                added.push(unabbreviated_rule_ref(new, rule));
                continue;
            };
            let (before_rule, after_rule) = (&old.rules[old_rule], &new.rules[rule]);
            // Implicit uniform weights change whenever a rule is added, so only explicit weights
            // are compared.
            let has_explicit_weight =
                before_rule.has_explicit_weight || after_rule.has_explicit_weight;
            // The relative tolerance of 1e-12 ignores floating-point rounding.
            if has_explicit_weight
                && (before_rule.weight - after_rule.weight).abs()
                    > 1e-12 * before_rule.weight.max(after_rule.weight)
            {
                reweighted.push(ReweightedRule {
                    rule: unabbreviated_rule_ref(new, rule),
                    old: before_rule.weight,
                    new: after_rule.weight,
                });
            }
        }
        let removed = old
            .rule_ids()
            .filter(|&rule| !new_rules_by_key.contains_key(&old.rule_key(rule)))
            .map(|rule| unabbreviated_rule_ref(old, rule))
            .collect();
        Self {
            added,
            removed,
            reweighted,
            directives_added: directives_only_in(new, old),
            directives_removed: directives_only_in(old, new),
            latent_splits_changed: old.latent.as_deref().map(LatentSplits::text)
                != new.latent.as_deref().map(LatentSplits::text),
        }
    }
}

/// Returns a reference to a rule with its full text. Reports normally abbreviate features, but two
/// rules may differ only in a feature that would be omitted.
fn unabbreviated_rule_ref(grammar: &Grammar, rule: RuleId) -> RuleRef {
    RuleRef {
        rule: grammar.full_rule_text(rule),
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
