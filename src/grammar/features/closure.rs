//! Computes all categories and items (dotted rules with variable bindings) that a feature grammar
//! can derive, independently of any sentence.
//!
//! The agenda is ordered by the length of the shortest yield, as in Knuth's (1977) generalisation
//! of Dijkstra's algorithm. With a maximum length of 0, the closure finds the categories that can
//! be empty. With no maximum length, it is complete if the grammar has finitely many categories. A
//! work limit stops it otherwise. Work is measured in *quick checks*: the comparisons of bit-vector
//! signatures that precede each unification.
//!
//! The *backbone category* of a constituent is its name without features. A `Runaway` is a rule
//! that builds ever larger values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{
    Backpointer, ExpectedDaughter, FeatureHypergraph, Features, NodeId, NodeLabel, Runaway,
    UnificationStore,
};
use crate::features::Signature;
use crate::grammar::{CatId, RuleId};

/// The approximate cost of one unification, in quick checks.
const CHECKS_PER_UNIFICATION: usize = 200;
/// The cost of unifying a large daughter, in quick checks for each node of the daughter.
const CHECKS_PER_TERM_NODE: usize = 10;

/// The reason why a closure was abandoned.
pub(crate) enum ClosureError {
    Runaway(Runaway),
    /// The work limit was exceeded, or the work was cancelled. The field is the rule that was
    /// applied most often.
    TooLarge(RuleId),
}

impl From<Runaway> for ClosureError {
    fn from(runaway: Runaway) -> Self {
        Self::Runaway(runaway)
    }
}

impl ClosureError {
    pub fn into_runaway(self, features: &Features) -> Runaway {
        match self {
            Self::Runaway(runaway) => runaway,
            Self::TooLarge(rule) => features.runaway(rule, None),
        }
    }
}

pub(crate) struct GrammarClosure<'s, 'f> {
    store: &'s mut UnificationStore<'f>,
    hypergraph: FeatureHypergraph,
    node_ids: FxHashMap<NodeLabel, NodeId>,
    /// The nodes to process. The shortest node comes first, and ties go to the newest node.
    agenda: BinaryHeap<(Reverse<u32>, NodeId)>,
    /// The processed constituents of each backbone category, in order of length.
    constituents: Vec<Vec<(NodeId, Signature)>>,
    /// For each backbone category, the processed items that expect it next, in order of length.
    items_expecting: Vec<Vec<(NodeId, ExpectedDaughter)>>,
    max_length: u32,
    /// The remaining work allowance, in quick checks.
    remaining_work: usize,
    rule_use_counts: FxHashMap<RuleId, usize>,
}

impl<'s, 'f> GrammarClosure<'s, 'f> {
    /// Computes everything that can be derived over at most `max_length` words, with the work of at
    /// most `max_unifications` unifications. `tags` lists the categories that a token can have
    /// without a lexical rule.
    pub fn compute(
        store: &'s mut UnificationStore<'f>,
        tags: &[CatId],
        max_length: u32,
        max_unifications: usize,
    ) -> Result<FeatureHypergraph, ClosureError> {
        let features = store.features;
        let mut closure = Self {
            store,
            hypergraph: FeatureHypergraph::default(),
            node_ids: FxHashMap::default(),
            agenda: BinaryHeap::new(),
            constituents: vec![Vec::new(); features.featureless_terms.len()],
            items_expecting: vec![Vec::new(); features.featureless_terms.len()],
            max_length,
            remaining_work: max_unifications.saturating_mul(CHECKS_PER_UNIFICATION),
            rule_use_counts: FxHashMap::default(),
        };
        // The newest node is processed first, so the rules are added in reverse order.
        for (id, rule) in features.rules.iter().enumerate().rev() {
            if closure.store.cancellation.is_cancelled() {
                return Err(ClosureError::TooLarge(RuleId::new(id)));
            }
            if rule.is_phrasal || max_length > 0 {
                let initial_item = closure.store.initial_item(RuleId::new(id))?;
                closure.add_axiom(NodeLabel::Item(initial_item), 0);
            }
        }
        for &cat in tags.iter().filter(|_| max_length > 0) {
            let category = closure.store.featureless_category(cat);
            closure.add_axiom(NodeLabel::Constituent(category), 1);
        }
        while let Some((Reverse(length), id)) = closure.agenda.pop() {
            // An agenda entry is stale if a shorter derivation of its node has been found since.
            if length == closure.hypergraph.nodes[id].length {
                closure.process(id)?;
            }
        }
        Ok(closure.hypergraph)
    }

    fn add_axiom(&mut self, label: NodeLabel, length: u32) {
        let id = self.hypergraph.add(label, 0, length);
        self.node_ids.insert(label, id);
        self.agenda.push((Reverse(length), id));
    }

    /// Records a derivation of a node, and schedules the node if it is new or the derivation is
    /// shorter.
    fn add(
        &mut self,
        label: NodeLabel,
        length: u32,
        backpointer: Backpointer,
    ) -> Result<(), Runaway> {
        let id = match self.node_ids.get(&label) {
            Some(&id) => {
                self.hypergraph.add_backpointer(id, backpointer);
                if length >= self.hypergraph.nodes[id].length {
                    return Ok(());
                }
                self.hypergraph.nodes[id].length = length;
                id
            }
            None => self
                .hypergraph
                .add_derived(label, (0, length), backpointer, self.store)?,
        };
        self.node_ids.insert(label, id);
        self.agenda.push((Reverse(length), id));
        Ok(())
    }

    fn process(&mut self, id: NodeId) -> Result<(), ClosureError> {
        let node = self.hypergraph.nodes[id];
        match node.label {
            NodeLabel::Constituent(category) => {
                let category = self.store.category(category);
                self.constituents[category.cat].push((id, category.signature));
                for at in 0..self.items_expecting[category.cat].len() {
                    let (item, expected) = self.items_expecting[category.cat][at];
                    if !self.combine(item, &expected, id, category.signature)? {
                        break;
                    }
                }
            }
            NodeLabel::Item(item) => {
                for at in self.store.expected_daughter_range(item) {
                    self.process_expectation(id, self.store.expected_daughters[at])?;
                }
                if let Some(mother) = self.store.dotted(item).mother {
                    let backpointer = Backpointer {
                        left: id,
                        right: NodeId::NONE,
                    };
                    self.add(NodeLabel::Constituent(mother), node.length, backpointer)?;
                }
            }
        }
        Ok(())
    }

    /// Combines an item with a word, or with every processed constituent of the category that it
    /// expects.
    fn process_expectation(
        &mut self,
        item: NodeId,
        expected: ExpectedDaughter,
    ) -> Result<(), ClosureError> {
        let Some(cat) = expected.symbol.sym.cat() else {
            self.combine(item, &expected, NodeId::NONE, Signature::default())?;
            return Ok(());
        };
        self.items_expecting[cat].push((item, expected));
        for at in 0..self.constituents[cat].len() {
            let (daughter, signature) = self.constituents[cat][at];
            if !self.combine(item, &expected, daughter, signature)? {
                break;
            }
        }
        Ok(())
    }

    /// Tries to advance the item `left` over the constituent `right`, or over a word if `right` is
    /// `NONE`. Returns false if the combined length exceeds the maximum.
    fn combine(
        &mut self,
        left: NodeId,
        expected: &ExpectedDaughter,
        right: NodeId,
        signature: Signature,
    ) -> Result<bool, ClosureError> {
        let nodes = &self.hypergraph.nodes;
        let daughter_length = if right == NodeId::NONE {
            1
        } else {
            nodes[right].length
        };
        let length = nodes[left].length.saturating_add(daughter_length);
        if length > self.max_length {
            return Ok(false);
        }
        let mut work = 1;
        if expected.signature.is_compatible_with(signature) {
            let bytes_before = self.store.bytes();
            // The 0 is the number of unification failures that were tolerated.
            if let Some((to, 0)) = self
                .store
                .advance(expected, self.hypergraph.category(right))?
            {
                self.add(NodeLabel::Item(to), length, Backpointer { left, right })?;
            }
            // Scanning a word is not charged as a unification, so that a large lexicon does not
            // exhaust the limit. A unification costs at least one quick check for every four bytes
            // that it stores, so the work limit also bounds memory.
            if right != NodeId::NONE {
                let daughter = self.hypergraph.category(right);
                let daughter_size = daughter.map_or(0, |id| self.store.category(id).size as usize);
                work = CHECKS_PER_UNIFICATION
                    .max(CHECKS_PER_TERM_NODE * daughter_size)
                    .max((self.store.bytes() - bytes_before) / 4);
                *self.rule_use_counts.entry(expected.rule).or_default() += 1;
            }
        }
        if work > self.remaining_work || self.store.cancellation.is_cancelled() {
            let most_used_rule = self
                .rule_use_counts
                .iter()
                .max_by_key(|&(&rule, &uses)| (uses, rule));
            return Err(ClosureError::TooLarge(
                most_used_rule.map_or(expected.rule, |(&rule, _)| rule),
            ));
        }
        self.remaining_work -= work;
        Ok(true)
    }
}
