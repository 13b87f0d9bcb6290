//! Precomputes the constituents and items of a feature grammar that cover no words.
//!
//! These nodes are the same at every position, so they are computed once and form a prefix of every
//! sentence's hypergraph. A parser then only has to skip over empty daughters, as it does for a
//! grammar without features.

use rustc_hash::FxHashMap;

use crate::features::Signature;
use crate::grammar::{
    ExpectedDaughter, FeatureHypergraph, GrammarClosure, Groups, HypergraphNodeId, NodeLabel,
    Runaway, Sym, UnificationStore,
};

/// A point at which a rule can consume its first word: an item that covers no words, and a daughter
/// that the item expects next.
pub(super) type RuleEntry = (HypergraphNodeId, ExpectedDaughter);

pub(super) struct EmptyDerivations {
    /// The size of the hypergraph when it contains only the empty nodes.
    pub size: (usize, usize),
    /// The empty constituents of each backbone category, with their quick-check signatures.
    pub constituents: Groups<(HypergraphNodeId, Signature)>,
    pub entries: Vec<RuleEntry>,
    /// Indices into `entries`, by the symbol of the expected daughter.
    pub by_symbol: FxHashMap<Sym, Vec<u32>>,
    /// Indices into `entries`, by rule.
    pub by_rule: Groups<u32>,
}

impl EmptyDerivations {
    pub fn new(store: &mut UnificationStore<'_>) -> Result<(Self, FeatureHypergraph), Runaway> {
        let features = store.features;
        let hypergraph = GrammarClosure::compute(store, &[], 0, features.max_unifications())
            .map_err(|error| error.into_runaway(features))?;
        let mut constituents = Vec::new();
        let mut entries: Vec<RuleEntry> = Vec::new();
        for id in hypergraph.ids() {
            match hypergraph.nodes[id].label {
                NodeLabel::Constituent(category) => {
                    let category = store.category(category);
                    constituents.push((category.cat.index(), (id, category.signature)));
                }
                NodeLabel::Item(item) => {
                    entries.extend(
                        store
                            .expected_daughter_range(item)
                            .map(|at| (id, store.expected_daughters[at])),
                    );
                }
            }
        }
        entries.sort_by_key(|(_, expected)| expected.rule);
        let mut by_symbol: FxHashMap<Sym, Vec<u32>> = FxHashMap::default();
        for (at, (_, expected)) in (0..).zip(&entries) {
            by_symbol.entry(expected.symbol.sym).or_default().push(at);
        }
        let by_rule = entries
            .iter()
            .zip(0..)
            .map(|((_, expected), at)| (expected.rule.index(), at));
        let empties = Self {
            size: hypergraph.size(),
            constituents: Groups::new(features.featureless_terms.len(), constituents),
            by_rule: Groups::new(features.rules.len(), by_rule),
            by_symbol,
            entries,
        };
        Ok((empties, hypergraph))
    }
}
