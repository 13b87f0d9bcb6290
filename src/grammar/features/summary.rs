//! Summarises the features of a grammar for reports: the values of each feature, and the categories
//! that have the feature.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::Features;
use crate::features::{Atom, Term, TermNotation};
use crate::grammar::Grammar;

#[derive(Serialize)]
pub(crate) struct FeatureSummary {
    pub name: String,
    /// The feature's atomic values, followed by a placeholder such as `[…]` for each kind of
    /// complex value.
    pub values: Vec<String>,
    pub categories: Vec<String>,
    /// Whether the feature never affects parsing, so that its value is built only for trees.
    pub delayed: bool,
}

#[derive(Clone, Default)]
struct FeatureUsage {
    atoms: IndexSet<Atom, FxBuildHasher>,
    /// A placeholder such as `[…]` for each kind of non-atomic value that the feature has.
    complex_kinds: IndexSet<&'static str, FxBuildHasher>,
    /// The names of the categories that have the feature.
    categories: IndexSet<Atom, FxBuildHasher>,
}

impl Grammar {
    /// Returns a summary of each feature, in order of first mention.
    pub(crate) fn feature_summaries(&self) -> Vec<FeatureSummary> {
        self.features.as_deref().map_or(Vec::new(), summaries)
    }
}

fn summaries(features: &Features) -> Vec<FeatureSummary> {
    let vocabulary = &features.vocabulary;
    let mut usage_by_feature = vec![FeatureUsage::default(); vocabulary.feature_count()];
    for category in features.rules.iter().flat_map(|rule| rule.written.terms()) {
        category.walk(&mut |path, term| {
            let Some(feature) = path.last().filter(|last| last.is_named()) else {
                return;
            };
            let usage = &mut usage_by_feature[feature.index()];
            usage.categories.extend(category.name());
            usage.atoms.extend(term.atoms());
            usage.complex_kinds.extend(match term {
                Term::Structure(_) => Some("[…]"),
                Term::Sequence(..) => Some("(…)"),
                Term::Formula(..) => Some("<…>"),
                _ => None,
            });
        });
    }
    let writer = vocabulary.writer(TermNotation::Native);
    let mut summaries = Vec::new();
    for feature in vocabulary.features() {
        let usage = &usage_by_feature[feature.index()];
        let atoms = usage.atoms.iter().map(|&atom| match atom {
            Atom::TRUE => "+".to_owned(),
            Atom::FALSE => "-".to_owned(),
            _ => writer.atom(atom),
        });
        summaries.push(FeatureSummary {
            name: vocabulary.name(feature).to_owned(),
            values: atoms
                .chain(usage.complex_kinds.iter().map(|&kind| kind.to_owned()))
                .collect(),
            categories: usage
                .categories
                .iter()
                .map(|&name| vocabulary.unquoted_text(name))
                .collect(),
            delayed: features.delayed.contains(&feature),
        });
    }
    summaries
}
