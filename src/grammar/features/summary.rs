//! A grammar's features described: the values of each, and the categories that have it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::Serialize;

use super::Features;
use crate::features::{Atom, Dialect, Term};
use crate::grammar::Grammar;

#[derive(Serialize)]
pub(crate) struct FeatureSummary {
    pub name: String,
    /// Its atoms, and then the other kinds of value that it has.
    pub values: Vec<String>,
    pub categories: Vec<String>,
    /// Whether nothing is ever compared with it, so that it is built only for trees.
    pub delayed: bool,
}

#[derive(Clone, Default)]
struct Uses {
    atoms: IndexSet<Atom, FxBuildHasher>,
    kinds: IndexSet<&'static str, FxBuildHasher>,
    categories: IndexSet<Atom, FxBuildHasher>,
}

impl Grammar {
    /// In the order of first mention.
    pub(crate) fn feature_summaries(&self) -> Vec<FeatureSummary> {
        self.features.as_deref().map_or(Vec::new(), summaries)
    }
}

fn summaries(features: &Features) -> Vec<FeatureSummary> {
    let vocabulary = &features.vocabulary;
    let mut uses = vec![Uses::default(); vocabulary.feature_count()];
    for category in features.rules.iter().flat_map(|rule| rule.written.terms()) {
        category.walk(&mut |path, term| {
            let Some(feature) = path.last().filter(|last| last.is_named()) else {
                return;
            };
            let own = &mut uses[feature.index()];
            own.categories.extend(category.name());
            own.atoms.extend(term.atoms());
            own.kinds.extend(match term {
                Term::Structure(_) => Some("[…]"),
                Term::Sequence(..) => Some("(…)"),
                Term::Formula(..) => Some("<…>"),
                _ => None,
            });
        });
    }
    let writer = vocabulary.writer(Dialect::Native);
    let mut summaries = Vec::new();
    for feature in vocabulary.features() {
        let own = &uses[feature.index()];
        let atoms = own.atoms.iter().map(|&atom| match atom {
            Atom::TRUE => "+".to_owned(),
            Atom::FALSE => "-".to_owned(),
            _ => writer.atom(atom),
        });
        summaries.push(FeatureSummary {
            name: vocabulary.name(feature).to_owned(),
            values: atoms
                .chain(own.kinds.iter().map(|&kind| kind.to_owned()))
                .collect(),
            categories: own
                .categories
                .iter()
                .map(|&name| vocabulary.bare(name))
                .collect(),
            delayed: features.delayed.contains(&feature),
        });
    }
    summaries
}
