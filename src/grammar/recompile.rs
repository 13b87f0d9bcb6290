//! A grammar as it would be had it been loaded with other options, so that advice to use those
//! options can be tried out exactly. Ignoring case merges rules, and so changes counts of parses.

use super::features::Features;
use super::{Grammar, GrammarBuilder, LoadOptions, Pattern, RightSide, RuleId, Sym};
use crate::source::Result;

impl Grammar {
    /// This grammar, ignoring case or taking tags if it is asked to or does already. Categories
    /// keep their ids, and rules their places.
    pub(crate) fn recompiled(&self, ignore_case: bool, tags: bool) -> Result<Self> {
        let options = LoadOptions {
            ignore_case: ignore_case || self.ignores_case(),
            tags,
            ..LoadOptions::default()
        };
        let mut builder = GrammarBuilder::default();
        builder.sources = self.sources.clone();
        builder.conventions = self.conventions.clone();
        builder.features = self.features.as_deref().map(Features::draft);
        for cat in self.cat_ids() {
            builder.cat_at(self.name(cat), self.cat_spans[cat]);
        }
        for start in self.start_categories() {
            builder.add_start(start);
        }
        for id in self.rule_ids() {
            let rule = &self.rules[id];
            let symbols = self.copy_symbols(id, &mut builder, options.ignore_case);
            let body = match rule.pattern.as_deref().cloned() {
                Some(mut pattern) => {
                    replace_symbols(&mut pattern, &mut symbols.iter());
                    RightSide::Shorthand(pattern)
                }
                None => RightSide::Plain(&symbols),
            };
            let weight = rule.has_explicit_weight.then_some(rule.weight);
            builder.add(rule.lhs, body, weight, rule.span);
            if let Some(features) = &rule.features {
                builder.set_features(features.clone());
            }
        }
        builder.build(&options)
    }

    /// The symbols that a rule mentions, with its words as `builder` numbers them.
    fn copy_symbols(
        &self,
        rule: RuleId,
        builder: &mut GrammarBuilder,
        ignore_case: bool,
    ) -> Vec<Sym> {
        let mut symbols = self.symbols(rule).to_vec();
        for (nth, sym) in symbols.iter_mut().enumerate() {
            if let Some(word) = sym.word() {
                let spelling = self.word_spelling_in_rule(rule, nth, word);
                *sym = if ignore_case {
                    builder.word_in_any_case(spelling).into()
                } else {
                    builder.word(spelling).into()
                };
            }
        }
        symbols
    }
}

/// Puts `symbols` in the place of a pattern's own, from left to right.
fn replace_symbols(pattern: &mut Pattern, symbols: &mut std::slice::Iter<'_, Sym>) {
    match pattern {
        Pattern::Sym(sym) => *sym = *symbols.next().expect("a rule lists its pattern's symbols"),
        Pattern::Sequence(parts) | Pattern::Choice(parts) => {
            for part in parts {
                replace_symbols(part, symbols);
            }
        }
        Pattern::Optional(inner) | Pattern::Star(inner) | Pattern::Plus(inner) => {
            replace_symbols(inner, symbols);
        }
    }
}
