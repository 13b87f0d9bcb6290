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
    /// The numbers of nodes and of backpointers in the hypergraph when it contains only the nodes
    /// that cover no words.
    pub hypergraph_size: (usize, usize),
    /// The empty constituents, grouped by category name. Each has its signature, which summarises
    /// some of its feature values for a quick check before unification.
    pub constituents: Groups<(HypergraphNodeId, Signature)>,
    pub entries: Vec<RuleEntry>,
    /// Indices into `entries`, by the symbol of the expected daughter.
    pub entries_by_symbol: FxHashMap<Sym, Vec<u32>>,
    /// Indices into `entries`, by rule.
    pub entries_by_rule: Groups<u32>,
}

impl EmptyDerivations {
    pub fn new(store: &mut UnificationStore<'_>) -> Result<(Self, FeatureHypergraph), Runaway> {
        let features = store.features;
        // The closure of the grammar for phrases of 0 words has exactly the nodes that cover no
        // words.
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
        let mut entries_by_symbol: FxHashMap<Sym, Vec<u32>> = FxHashMap::default();
        for (at, (_, expected)) in (0..).zip(&entries) {
            entries_by_symbol
                .entry(expected.symbol.sym)
                .or_default()
                .push(at);
        }
        let entries_by_rule = entries
            .iter()
            .zip(0..)
            .map(|((_, expected), at)| (expected.rule.index(), at));
        let empty_derivations = Self {
            hypergraph_size: hypergraph.size(),
            constituents: Groups::new(features.featureless_terms.len(), constituents),
            entries_by_rule: Groups::new(features.rules.len(), entries_by_rule),
            entries_by_symbol,
            entries,
        };
        Ok((empty_derivations, hypergraph))
    }
}
