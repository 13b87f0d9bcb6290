//! Adding rules to a finished grammar, to try a repair.

use std::sync::Arc;

use super::{Body, Builder};
use crate::grammar::features::{FeatureRule, Features};
use crate::grammar::{CatId, Grammar, LoadOptions, Place, Sym, WordId};
use crate::source::Result;

/// The right side of a rule that is added to a finished grammar.
pub(crate) enum Addition {
    Symbols(Vec<Sym>),
    /// One word, which the grammar need not have.
    Word(String),
    /// A word that it has, with features.
    Entry(WordId, FeatureRule),
}

impl Grammar {
    /// The weight that a new rule for a category must have, if its other rules have one. It is
    /// small enough to leave their sum near 1.
    pub(crate) fn weight_for_new_rule(&self, lhs: CatId) -> Option<f64> {
        self.rules_of(lhs)
            .iter()
            .any(|&rule| self.rules[rule].weighted)
            .then_some(0.001)
    }

    /// This grammar with more rules, as if they ended its file. Every category and word keeps its
    /// id.
    pub(crate) fn with_rules(&self, rules: &[(CatId, Addition)]) -> Result<Self> {
        let mut builder = Builder {
            cats: self.cats.clone(),
            words: self.words.clone(),
            rules: self.rules.clone(),
            daughters: self.daughters.clone(),
            respelled: self.respelled.clone(),
            cat_places: self.cat_places.clone(),
            has_rules: vec![true; self.cat_count()],
            conventions: self.conventions.clone(),
            features: self.features.as_deref().map(Features::draft),
            ..Builder::default()
        };
        for start in self.start_categories() {
            builder.add_start(start);
        }
        for (lhs, addition) in rules {
            let rhs = match addition {
                Addition::Symbols(symbols) => symbols.clone(),
                Addition::Word(word) => {
                    let word = self
                        .word_spelled(word)
                        .unwrap_or_else(|| builder.word(word));
                    vec![word.into()]
                }
                Addition::Entry(word, _) => vec![(*word).into()],
            };
            builder.add(
                *lhs,
                Body::Plain(&rhs),
                self.weight_for_new_rule(*lhs),
                Place::default(),
            );
            if let Addition::Entry(_, entry) = addition {
                builder.set_features(Arc::new(entry.clone()));
            }
        }
        builder.build(&LoadOptions {
            ignore_case: self.folded,
            ..LoadOptions::default()
        })
    }
}
