//! The part of a network that is to be grounded, with its spans forgotten.
//!
//! Nodes with one label become one. Numbers follow the order of the network, and never that of the
//! store, which depends on the sentences before.

use rustc_hash::FxHashMap;

use super::Scope;
use crate::grammar::features::{CategoryId, DottedId, Label, Network, NodeId, Store};
use crate::grammar::{CatId, Groups, Sym, WordId};

/// The item that stands for the beginning of any rule.
pub(super) const BEGINNING: usize = 0;

pub(super) struct Numbering {
    /// By ground category, and by ground word.
    pub categories: Vec<CategoryId>,
    pub words: Vec<WordId>,
    pub starts: Vec<CatId>,
    /// Each item's dotted rule, and its dot.
    pub items: Vec<(DottedId, u32)>,
    /// By item: each item before it, with the daughter between them.
    pub steps: Groups<(usize, Sym)>,
    /// By ground category: the finished items that give it.
    pub finished: Groups<usize>,
    /// The ground symbol of each word and tag, at each position if those are told apart.
    symbols: FxHashMap<(Sym, u32), Sym>,
    is_by_place: bool,
}

impl Numbering {
    pub fn new(store: &Store<'_>, network: &Network, roots: &[NodeId], scope: Scope) -> Self {
        let mut numbering = Self {
            categories: Vec::new(),
            words: Vec::new(),
            starts: Vec::new(),
            items: vec![Default::default()],
            steps: Groups::default(),
            finished: Groups::default(),
            symbols: FxHashMap::default(),
            is_by_place: scope.is_by_place,
        };
        let kept = if scope.is_whole {
            let constituents = network.ids().filter(|&id| network.category(id).is_some());
            under(network, constituents.collect())
        } else {
            under(network, roots.to_vec())
        };
        let mut numbers = vec![BEGINNING; network.nodes.len()];
        let mut known: FxHashMap<(Label, NodeId), usize> = FxHashMap::default();
        for &id in &kept {
            let label = network.nodes[id].label;
            let place = if scope.is_by_place {
                id
            } else {
                NodeId::NOTHING
            };
            numbers[id] = *known
                .entry((label, place))
                .or_insert_with(|| numbering.add(label, store));
        }

        let (mut steps, mut finished) = (Vec::new(), Vec::new());
        for &id in &kept {
            let node = network.nodes[id];
            let dotted = match node.label {
                Label::Item(item) => store.dotted(item),
                Label::Constituent(category) => {
                    finished.extend(
                        network
                            .links(id)
                            .map(|link| (numbers[id], numbers[link.left])),
                    );
                    let cat = store.category(category).cat;
                    let may_be_tag = node.length == 1 || !scope.is_by_place;
                    if may_be_tag && **store.term(category) == store.features.bare[cat] {
                        let key = numbering.key(cat.into(), node.start);
                        numbering
                            .symbols
                            .insert(key, CatId::new(numbers[id]).into());
                    }
                    continue;
                }
            };
            for link in network.links(id) {
                let wanted = store.features.rules[dotted.rule].at(dotted.dot).sym;
                let daughter = match wanted.word() {
                    Some(word) => numbering.word(word, node.start + node.length - 1),
                    None => CatId::new(numbers[link.right]).into(),
                };
                let has_begun = numbering.items[numbers[link.left]].1 > 0;
                let before = if has_begun {
                    numbers[link.left]
                } else {
                    BEGINNING
                };
                steps.push((numbers[id], (before, daughter)));
            }
        }
        steps.sort_unstable();
        steps.dedup();
        finished.sort_unstable();
        finished.dedup();
        numbering.steps = Groups::new(numbering.items.len(), steps);
        // One more, for a start that may be added.
        numbering.finished = Groups::new(numbering.categories.len() + 1, finished);
        numbering.starts = roots.iter().map(|&id| CatId::new(numbers[id])).collect();
        numbering
    }

    fn add(&mut self, label: Label, store: &Store<'_>) -> usize {
        match label {
            Label::Item(item) => {
                self.items.push((item, store.dotted(item).dot));
                self.items.len() - 1
            }
            Label::Constituent(category) => {
                self.categories.push(category);
                self.categories.len() - 1
            }
        }
    }

    /// A grammar has a start, even if it has no sentence.
    pub fn add_barren_start(&mut self, category: CategoryId) {
        self.starts.push(CatId::new(self.categories.len()));
        self.categories.push(category);
    }

    fn key(&self, sym: Sym, at: u32) -> (Sym, u32) {
        (sym, if self.is_by_place { at } else { 0 })
    }

    fn word(&mut self, word: WordId, at: u32) -> Sym {
        let key = self.key(word.into(), at);
        *self.symbols.entry(key).or_insert_with(|| {
            self.words.push(word);
            WordId::new(self.words.len() - 1).into()
        })
    }

    /// The ground symbol for a word or a tag of the backbone, at a position.
    pub fn symbol_for(&self, sym: Sym, at: u32) -> Option<Sym> {
        self.symbols.get(&self.key(sym, at)).copied()
    }
}

/// These nodes and all that they are built from, in the network's order.
fn under(network: &Network, mut pending: Vec<NodeId>) -> Vec<NodeId> {
    let mut is_kept = vec![false; network.nodes.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_kept[id], true) {
            for link in network.links(id) {
                pending.extend(
                    [link.left, link.right]
                        .iter()
                        .filter(|&&part| !is_kept[part]),
                );
            }
        }
    }
    network.ids().filter(|&id| is_kept[id]).collect()
}
