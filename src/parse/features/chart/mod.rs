//! The chart and the agenda loop for parsing with a feature grammar. The `inference` module has the
//! inference rules.
//!
//! A *clash* is a unification failure. To explain why a sentence does not parse, the left-corner
//! strategy can be allowed a few clashes. It then keeps only the derivations of each node that have
//! the fewest clashes, and processes nodes in order of increasing clashes.
//!
//! A *slot* is a nonterminal of the grammar's context-free approximation, which is used for
//! prediction and lookahead.

mod inference;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::filter::FeatureLookahead;
use super::nullable::EmptyDerivations;
use crate::features::{Signature, Term};
use crate::forest::{BudgetTracker, Constraints, SpanConstraint, Stop};
use crate::grammar::{
    Backpointer, CatId, CategoryId, ExpectedDaughter, FeatureHypergraph, Features, Grammar,
    GroundScope, HypergraphNodeId as NodeId, Input, NodeLabel, UnificationStore,
};
use crate::parse::Observer;
use crate::parse::components::{Lookahead, LookaheadSets, WaitingItems};

/// The unification store is kept across sentences, and is reset when it exceeds this size.
const MAX_STORE_BYTES: usize = 96 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strategy {
    Earley,
    LeftCorner,
    Cky,
}

/// An item that is waiting for its next daughter.
#[derive(Clone, Copy, Default)]
struct WaitingFeatureItem {
    item: NodeId,
    start: u32,
    expected: ExpectedDaughter,
    /// The item's clashes, plus one if the item was not predicted by the left-corner filter.
    clashes: u8,
}

/// A daughter that has been found. The default value represents a word.
#[derive(Clone, Copy, Default)]
struct FoundDaughter {
    node: NodeId,
    signature: Signature,
}

pub(crate) struct FeatureChart<'g> {
    grammar: &'g Grammar,
    features: &'g Features,
    strategy: Strategy,
    /// The maximum number of clashes in a parse. It is 0 in ordinary parsing.
    max_clashes: u8,
    pub store: UnificationStore<'g>,
    pub hypergraph: FeatureHypergraph,
    /// The constituents that span the whole sentence and match a start category, each with its
    /// total number of clashes.
    pub roots: Vec<(NodeId, u8)>,
    starts: Vec<(CatId, Term)>,
    /// The derivations of the empty string, which are computed once for each store.
    empty_derivations: Option<Arc<EmptyDerivations>>,
    /// For each category, the indices in `EmptyDerivations::entries` of the rule entries that the
    /// category may start. The entries are filtered by the quick check, which compares a few
    /// feature values without unification.
    entries_by_category: FxHashMap<CategoryId, Arc<[u32]>>,
    /// The required constituents that specify features. These features are unified into the
    /// matching constituents as they are built.
    feature_constraints: Vec<SpanConstraint>,

    /// Lookahead that uses features, for deciding whether a daughter can begin at the current
    /// position.
    next_token: FeatureLookahead<'g>,
    /// Lookahead that ignores features, for deciding whether a category can end at the current
    /// position.
    lookahead: Lookahead<'g>,
    follow_sets: LookaheadSets,
    /// The current position, at which all new nodes end.
    end: u32,
    /// The nodes that end at the current position, by label and start position.
    current_nodes: FxHashMap<(NodeLabel, u32), NodeId>,
    /// The nodes to process, ordered by fewest clashes, then by shortest span, and then newest
    /// first. The second field is the node's start position for CKY, and is 0 for the other
    /// strategies.
    agenda: BinaryHeap<(Reverse<u8>, u32, NodeId)>,
    waiting_items: WaitingItems<WaitingFeatureItem>,
    /// The slots that items are waiting for at the current position.
    expected_slots: Vec<usize>,
    /// For each position, the left corners of the slots that were expected there. Only the
    /// left-corner strategy fills this vector.
    predicted_slots: Vec<FixedBitSet>,
}

impl<'g> FeatureChart<'g> {
    pub fn new(grammar: &'g Grammar, strategy: Strategy) -> Self {
        let features = grammar.features.as_deref().expect("it has features");
        Self {
            grammar,
            features,
            strategy,
            max_clashes: 0,
            store: UnificationStore::new(features, false),
            hypergraph: FeatureHypergraph::default(),
            roots: Vec::new(),
            starts: features.prepared_starts(),
            empty_derivations: None,
            entries_by_category: FxHashMap::default(),
            feature_constraints: Vec::new(),
            next_token: FeatureLookahead::new(features),
            lookahead: Lookahead::new(grammar),
            follow_sets: LookaheadSets::default(),
            end: 0,
            current_nodes: FxHashMap::default(),
            agenda: BinaryHeap::new(),
            waiting_items: WaitingItems::default(),
            expected_slots: Vec::new(),
            predicted_slots: Vec::new(),
        }
    }

    /// Sets the maximum number of clashes in the parses of subsequent sentences.
    pub fn set_max_clashes(&mut self, clashes: u8) {
        if (clashes > 0) != (self.max_clashes > 0) {
            self.store = UnificationStore::new(self.features, clashes > 0);
            self.empty_derivations = None;
        }
        if clashes != self.max_clashes {
            self.entries_by_category.clear();
        }
        self.max_clashes = clashes;
    }

    pub fn has_parse(&self) -> bool {
        !self.roots.is_empty()
    }

    /// Returns whether constraints added features over particular spans. If so, a category in the
    /// ground grammar must be specific to its span.
    pub fn has_feature_constraints(&self) -> bool {
        !self.feature_constraints.is_empty()
    }

    /// Returns the ground grammar of the last sentence: a context-free grammar with one category
    /// for each feature structure in the chart.
    pub fn ground(&mut self, scope: GroundScope) -> Result<Grammar, Stop> {
        let roots: Vec<NodeId> = self.roots.iter().map(|&(root, _)| root).collect();
        let ground = self
            .grammar
            .ground(&mut self.store, &self.hypergraph, &roots, scope);
        ground.map_err(|_| Stop::Memory)
    }

    pub(crate) fn fill(
        &mut self,
        input: &Input,
        constraints: &Constraints,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let empty_derivations = &self.reset(constraints)?;
        let initial_store_bytes = self.store.bytes();
        self.move_to_position(input, 0);
        // The slots of the start categories are numbered first.
        self.expected_slots
            .extend(0..self.features.approximation.start_slot_count);
        for (at, token) in (0..).zip(&input.tokens) {
            self.predict_at_position(empty_derivations, budget, observer)?;
            self.move_to_position(input, at + 1);
            for &sym in &token.syms {
                self.scan(sym, empty_derivations, budget, observer)?;
            }
            while let Some((Reverse(clashes), _, id)) = self.agenda.pop() {
                // An agenda entry is stale if the node has since been queued again with fewer
                // clashes.
                if clashes == self.hypergraph.nodes[id].clashes {
                    self.process(id, empty_derivations, budget, observer)?;
                }
                let bytes = self.hypergraph.bytes() + self.waiting_items.bytes();
                // The store is kept between sentences, so only its growth counts against this
                // sentence.
                budget.check_memory(bytes + self.store.bytes() - initial_store_bytes)?;
            }
        }
        self.find_roots(input.len() as u32);
        Ok(())
    }

    /// Resets the chart for a new sentence, keeping only the derivations of the empty string.
    fn reset(&mut self, constraints: &Constraints) -> Result<Arc<EmptyDerivations>, Stop> {
        if self.store.bytes() > MAX_STORE_BYTES {
            self.store = UnificationStore::new(self.features, self.max_clashes > 0);
            self.empty_derivations = None;
        }
        let empty_derivations = match &self.empty_derivations {
            Some(empty_derivations) => Arc::clone(empty_derivations),
            None => {
                let (empty_derivations, hypergraph) = EmptyDerivations::new(&mut self.store)?;
                self.hypergraph = hypergraph;
                self.entries_by_category.clear();
                Arc::clone(self.empty_derivations.insert(Arc::new(empty_derivations)))
            }
        };
        self.hypergraph.truncate(empty_derivations.hypergraph_size);
        self.roots.clear();
        self.agenda.clear();
        self.predicted_slots.clear();
        // Skip cyclic categories. Such a category can dominate itself over the same span, so the
        // constraint might refer to either constituent.
        self.feature_constraints.clone_from(&constraints.required);
        let cycles = &self.grammar.cycles;
        self.feature_constraints.retain(|span| {
            span.features.is_some() && !span.cats.iter().any(|&cat| cycles.is_cyclic(cat))
        });
        Ok(empty_derivations)
    }

    fn move_to_position(&mut self, input: &Input, end: u32) {
        self.end = end;
        self.current_nodes.clear();
        self.expected_slots.clear();
        self.waiting_items.move_to(end as usize);
        self.next_token.move_to(input, end as usize);
        self.lookahead
            .update_follow(input, end as usize, &mut self.follow_sets);
    }

    /// Adds a derivation of a node that ends at the current position. Returns whether the node is
    /// new.
    #[inline]
    fn add_derivation(
        &mut self,
        label: NodeLabel,
        start: u32,
        clashes: u8,
        backpointer: Backpointer,
    ) -> Result<bool, Stop> {
        let (id, is_new) = match self.current_nodes.entry((label, start)) {
            Entry::Vacant(vacant) => {
                let id = self.hypergraph.add_derived(
                    label,
                    (start, self.end - start),
                    backpointer,
                    &self.store,
                )?;
                (*vacant.insert(id), true)
            }
            Entry::Occupied(found) => {
                let id = *found.get();
                let fewest_clashes = self.hypergraph.nodes[id].clashes;
                if clashes < fewest_clashes {
                    self.hypergraph.clear_backpointers(id);
                }
                if clashes <= fewest_clashes {
                    self.hypergraph.add_backpointer(id, backpointer);
                }
                if clashes >= fewest_clashes {
                    return Ok(false);
                }
                (id, false)
            }
        };
        self.hypergraph.nodes[id].clashes = clashes;
        self.schedule(id);
        Ok(is_new)
    }

    fn schedule(&mut self, id: NodeId) {
        let node = &self.hypergraph.nodes[id];
        let span_order = if self.strategy == Strategy::Cky {
            node.start
        } else {
            0
        };
        self.agenda.push((Reverse(node.clashes), span_order, id));
    }

    fn find_roots(&mut self, sentence_length: u32) {
        for id in self.hypergraph.ids() {
            let node = self.hypergraph.nodes[id];
            let Some(category) = self
                .hypergraph
                .category(id)
                .filter(|_| node.length == sentence_length)
            else {
                continue;
            };
            let cat = self.store.category(category).cat;
            let matching_starts = self.starts.iter().filter(|(start, _)| *start == cat);
            let fewest_clashes = matching_starts
                .map(|(_, start)| self.store.count_clashes(start, category))
                .min();
            if let Some(start_clashes) = fewest_clashes.filter(|&start_clashes| {
                start_clashes <= usize::from(self.max_clashes - node.clashes)
            }) {
                self.roots.push((id, node.clashes + start_clashes as u8));
            }
        }
    }
}
