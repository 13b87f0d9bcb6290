//! Numbers the categories, words and items of a *ground grammar*: the context-free grammar that has
//! one category for each feature structure in a hypergraph of constituents and items.
//!
//! Nodes with the same label get the same number, whatever their spans, unless `is_per_span` is
//! set. Numbers follow the order of the hypergraph's nodes. They never follow the ids of the
//! unification store, because those ids depend on which sentences were parsed earlier.

use rustc_hash::FxHashMap;

use super::GroundScope;
use crate::grammar::features::{
    CategoryId, DottedId, FeatureHypergraph, NodeId, NodeLabel, UnificationStore,
};
use crate::grammar::{CatId, Groups, Sym, WordId};

/// The item number that represents the initial item of every rule.
pub(super) const INITIAL_ITEM: usize = 0;

pub(super) struct GroundNumbering {
    /// The feature structure of each ground category.
    pub categories: Vec<CategoryId>,
    /// The original word of each ground word.
    pub words: Vec<WordId>,
    pub starts: Vec<CatId>,
    /// The dotted rule and the dot of each item.
    pub items: Vec<(DottedId, u32)>,
    /// For each item, its predecessor items, each with the daughter that leads from the predecessor
    /// to the item.
    pub predecessors: Groups<(usize, Sym)>,
    /// For each ground category, the completed items that produce it.
    pub completed_items: Groups<usize>,
    /// The ground symbol of each original word or part-of-speech tag. The key includes the token
    /// position if `is_per_span` is set, and 0 otherwise.
    symbols: FxHashMap<(Sym, u32), Sym>,
    is_per_span: bool,
}

impl GroundNumbering {
    pub fn new(
        store: &UnificationStore<'_>,
        hypergraph: &FeatureHypergraph,
        roots: &[NodeId],
        scope: GroundScope,
    ) -> Self {
        let mut numbering = Self {
            categories: Vec::new(),
            words: Vec::new(),
            starts: Vec::new(),
            items: vec![Default::default()],
            predecessors: Groups::default(),
            completed_items: Groups::default(),
            symbols: FxHashMap::default(),
            is_per_span: scope.is_per_span,
        };
        let kept = if scope.includes_all_constituents {
            let constituents = hypergraph
                .ids()
                .filter(|&id| hypergraph.category(id).is_some());
            reachable_nodes(hypergraph, constituents.collect())
        } else {
            reachable_nodes(hypergraph, roots.to_vec())
        };
        // By node: its item number if the node is an item, or its ground category if the node is a
        // constituent.
        let mut numbers = vec![INITIAL_ITEM; hypergraph.nodes.len()];
        let mut numbers_by_label: FxHashMap<(NodeLabel, NodeId), usize> = FxHashMap::default();
        for &id in &kept {
            let label = hypergraph.nodes[id].label;
            let distinguishing_node = if scope.is_per_span { id } else { NodeId::NONE };
            numbers[id] = *numbers_by_label
                .entry((label, distinguishing_node))
                .or_insert_with(|| numbering.add(label, store));
        }

        let (mut predecessors, mut completed_items) = (Vec::new(), Vec::new());
        for &id in &kept {
            let node = hypergraph.nodes[id];
            let dotted = match node.label {
                NodeLabel::Item(item) => store.dotted(item),
                NodeLabel::Constituent(category) => {
                    completed_items.extend(
                        hypergraph
                            .backpointers(id)
                            .map(|backpointer| (numbers[id], numbers[backpointer.left])),
                    );
                    // A constituent without features is also the symbol that a part-of-speech tag
                    // in the input matches.
                    let cat = store.category(category).cat;
                    let may_be_tag = node.length == 1 || !scope.is_per_span;
                    if may_be_tag && **store.term(category) == store.features.featureless_terms[cat]
                    {
                        let key = numbering.key(cat.into(), node.start);
                        numbering
                            .symbols
                            .insert(key, CatId::new(numbers[id]).into());
                    }
                    continue;
                }
            };
            for backpointer in hypergraph.backpointers(id) {
                let expected = store.features.rules[dotted.rule]
                    .symbol_before(dotted.dot)
                    .sym;
                let daughter = match expected.word() {
                    Some(word) => numbering.word(word, node.start + node.length - 1),
                    None => CatId::new(numbers[backpointer.right]).into(),
                };
                let has_earlier_daughter = numbering.items[numbers[backpointer.left]].1 > 0;
                let predecessor = if has_earlier_daughter {
                    numbers[backpointer.left]
                } else {
                    INITIAL_ITEM
                };
                predecessors.push((numbers[id], (predecessor, daughter)));
            }
        }
        predecessors.sort_unstable();
        predecessors.dedup();
        completed_items.sort_unstable();
        completed_items.dedup();
        numbering.predecessors = Groups::new(numbering.items.len(), predecessors);
        // Reserve one more group for the category that `add_unproductive_start` may add.
        numbering.completed_items = Groups::new(numbering.categories.len() + 1, completed_items);
        numbering.starts = roots.iter().map(|&id| CatId::new(numbers[id])).collect();
        numbering
    }

    /// Gives a label the next item number or category number, and returns that number.
    fn add(&mut self, label: NodeLabel, store: &UnificationStore<'_>) -> usize {
        match label {
            NodeLabel::Item(item) => {
                self.items.push((item, store.dotted(item).dot));
                self.items.len() - 1
            }
            NodeLabel::Constituent(category) => {
                self.categories.push(category);
                self.categories.len() - 1
            }
        }
    }

    /// Adds a start category with no rules. A grammar needs a start category even if its language
    /// is empty.
    pub fn add_unproductive_start(&mut self, category: CategoryId) {
        self.starts.push(CatId::new(self.categories.len()));
        self.categories.push(category);
    }

    fn key(&self, sym: Sym, position: u32) -> (Sym, u32) {
        (sym, if self.is_per_span { position } else { 0 })
    }

    fn word(&mut self, word: WordId, position: u32) -> Sym {
        let key = self.key(word.into(), position);
        *self.symbols.entry(key).or_insert_with(|| {
            self.words.push(word);
            WordId::new(self.words.len() - 1).into()
        })
    }

    /// Returns the ground symbol for an original word or tag at a token position.
    pub fn symbol_for(&self, sym: Sym, position: u32) -> Option<Sym> {
        self.symbols.get(&self.key(sym, position)).copied()
    }
}

/// Returns the given nodes and all of their descendants, in the order of the hypergraph.
fn reachable_nodes(hypergraph: &FeatureHypergraph, mut pending: Vec<NodeId>) -> Vec<NodeId> {
    let mut is_kept = vec![false; hypergraph.nodes.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_kept[id], true) {
            for backpointer in hypergraph.backpointers(id) {
                pending.extend(
                    [backpointer.left, backpointer.right]
                        .iter()
                        .filter(|&&part| !is_kept[part]),
                );
            }
        }
    }
    hypergraph.ids().filter(|&id| is_kept[id]).collect()
}
