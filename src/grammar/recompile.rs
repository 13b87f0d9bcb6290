//! Recompiles a grammar as if it had been loaded with other options, so that a hint that recommends
//! those options can be tested exactly. Recompiling is necessary because ignoring case merges rules,
//! and so changes parse counts.

use super::features::Features;
use super::{Grammar, GrammarBuilder, LoadOptions, Pattern, RightSide, RuleId, Sym};
use crate::source::Result;

impl Grammar {
    /// Returns a copy of the grammar that ignores case if `ignore_case` is set, and takes tags as input
    /// if `tags` is set. An option that is already on stays on. Categories keep their ids, and rules
    /// keep their spans.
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
            let rhs = match rule.pattern.as_deref().cloned() {
                Some(mut pattern) => {
                    replace_symbols(&mut pattern, &mut symbols.iter());
                    RightSide::Shorthand(pattern)
                }
                None => RightSide::Plain(&symbols),
            };
            let weight = rule.has_explicit_weight.then_some(rule.weight);
            builder.add(rule.lhs, rhs, weight, rule.span);
            if let Some(features) = &rule.features {
                builder.set_features(features.clone());
            }
        }
        builder.build(&options)
    }

    /// Returns a rule's symbols, with its words interned in `builder`.
    fn copy_symbols(
        &self,
        rule: RuleId,
        builder: &mut GrammarBuilder,
        ignore_case: bool,
    ) -> Vec<Sym> {
        let mut symbols = self.symbols(rule).to_vec();
        for (symbol_index, sym) in symbols.iter_mut().enumerate() {
            if let Some(word) = sym.word() {
                let spelling = self.word_spelling_in_rule(rule, symbol_index, word);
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

/// Replaces the symbols of `pattern` with `symbols`, from left to right.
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
