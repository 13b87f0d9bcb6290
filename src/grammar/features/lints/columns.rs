//! A lint for the columns of a lexicon table (`%lexicon`) that no rule uses. Each column is a
//! feature, so two rows that differ only in an unused column are distinct entries, and each entry
//! gives its own parse.

use rustc_hash::{FxHashMap, FxHashSet};

use super::FeatureLinter;
use crate::features::Feature;
use crate::grammar::features::{CompiledRule, FeatureRule};
use crate::grammar::{RuleId, Span, format_word};
use crate::source::Fix;

impl FeatureLinter<'_> {
    /// Warns about each unused column, such as `Notes`, that distinguishes two entries that would
    /// otherwise be identical.
    pub(super) fn check_unused_columns(&mut self) {
        let features = self.features;
        let mut columns = self.columns_that_no_rule_uses();
        if columns.is_empty() {
            return;
        }
        let unused: FxHashSet<Feature> = columns.iter().map(|(feature, _)| *feature).collect();
        // The rules in each group are identical apart from their features.
        let mut rule_groups: Vec<&Vec<RuleId>> = self
            .grammar
            .automaton
            .rules_of_shared_states
            .values()
            .collect();
        rule_groups.sort_unstable();
        for same_backbone in rule_groups {
            let mut first_with_key = FxHashMap::default();
            for &id in same_backbone {
                if columns.is_empty() || self.cancellation.is_cancelled() {
                    return;
                }
                let rule = &features.rules[id];
                let mut stripped = FeatureRule::clone(&rule.written);
                stripped
                    .mother
                    .retain(&|feature, _| !unused.contains(&feature));
                let first = *first_with_key.entry(stripped.key()).or_insert(rule);
                columns.retain(|&(feature, heading)| {
                    let pair = [first, rule];
                    let [a, b] = pair.map(|entry| entry.written.mother.get(feature));
                    let distinguishes_entries =
                        a != b && pair.iter().any(|entry| entry.span.file == heading.file);
                    if distinguishes_entries {
                        self.warn_about_column(heading, pair);
                    }
                    !distinguishes_entries
                });
            }
        }
    }

    /// Returns the feature and the heading's span of each column that no daughter or start category
    /// mentions.
    fn columns_that_no_rule_uses(&self) -> Vec<(Feature, Span)> {
        let features = self.features;
        let mut columns = features.table_columns.clone();
        let daughters = features
            .rules
            .iter()
            .flat_map(|rule| rule.written.categories());
        for category in daughters.chain(features.starts.iter().map(|(_, start)| start)) {
            if columns.is_empty() {
                break;
            }
            category
                .walk(&mut |path, _| columns.retain(|(feature, _)| path.last() != Some(feature)));
        }
        columns
    }

    fn warn_about_column(&mut self, heading: Span, entries: [&CompiledRule; 2]) {
        let grammar = self.grammar;
        let name = &grammar.sources[heading.file as usize].text[heading.bytes()];
        let [first, second] = entries.map(|entry| {
            let source = &grammar.sources[entry.span.file as usize];
            format!(
                "{}:{}",
                source.name,
                source.line_of(entry.span.start as usize)
            )
        });
        let words = entries[0]
            .dots()
            .map(|dot| grammar.text(entries[0].symbol_before(dot).sym));
        let word = format_word(&words.collect::<Vec<_>>().join(" "));
        let message = format!(
            "no rule uses the column `{name}`, but it makes two entries of {word} ({first} and \
             {second}), and each entry gives its own parse"
        );
        let help = format!(
            "if the column holds notes, name it `# {name}`; otherwise use the feature in a rule, \
             or delete one of the two entries"
        );
        self.warn(heading, "unused-column", message, help);
        self.attach_fix(Fix::respell(name, &format!("# {name}")));
    }
}
