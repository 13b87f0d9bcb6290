//! Builds a copy of a compiled grammar with extra rules. This is used to test whether a proposed
//! rule or lexical entry would give a failed sentence a parse.

use std::sync::Arc;

use super::{GrammarBuilder, RightSide};
use crate::grammar::features::{FeatureRule, Features};
use crate::grammar::{CatId, Grammar, LoadOptions, Span, Sym, WordId};
use crate::source::Result;

/// The right-hand side of a rule that is added to a compiled grammar.
pub(crate) enum AddedRightSide {
    Symbols(Vec<Sym>),
    /// One word, which may be new to the grammar.
    Word(String),
    /// A word that the grammar already has, with the feature rule of its new entry.
    Entry(WordId, FeatureRule),
}

impl Grammar {
    /// Returns a weight for a new rule if the category's other rules have explicit weights, because
    /// weighted and unweighted rules cannot be mixed. The weight is small enough to keep their sum
    /// near 1.
    pub(crate) fn weight_for_new_rule(&self, lhs: CatId) -> Option<f64> {
        self.rules_of(lhs)
            .iter()
            .any(|&rule| self.rules[rule].has_explicit_weight)
            .then_some(0.001)
    }

    /// Returns a copy of the grammar with `rules` appended. Every existing category and word keeps
    /// its id.
    pub(crate) fn with_rules(&self, rules: &[(CatId, AddedRightSide)]) -> Result<Self> {
        let mut builder = GrammarBuilder {
            cats: self.cats.clone(),
            words: self.words.clone(),
            rules: self.rules.clone(),
            daughters: self.daughters.clone(),
            spelling_overrides: self.spelling_overrides.clone(),
            cat_spans: self.cat_spans.clone(),
            // Every category is marked as defined, so that the original start categories stay
            // valid.
            has_rules: vec![true; self.cat_count()],
            conventions: self.conventions.clone(),
            features: self.features.as_deref().map(Features::draft),
            ..GrammarBuilder::default()
        };
        for start in self.start_categories() {
            builder.add_start(start);
        }
        for (lhs, addition) in rules {
            let rhs = match addition {
                AddedRightSide::Symbols(symbols) => symbols.clone(),
                AddedRightSide::Word(word) => {
                    let word = self
                        .word_with_spelling(word)
                        .unwrap_or_else(|| builder.word(word));
                    vec![word.into()]
                }
                AddedRightSide::Entry(word, _) => vec![(*word).into()],
            };
            builder.add(
                *lhs,
                RightSide::Plain(&rhs),
                self.weight_for_new_rule(*lhs),
                Span::default(),
            );
            if let AddedRightSide::Entry(_, entry) = addition {
                builder.set_features(Arc::new(entry.clone()));
            }
        }
        builder.build(&LoadOptions {
            ignore_case: self.ignores_case,
            ..LoadOptions::default()
        })
    }
}
