//! A chart whose categories have features. `inference` has its rules.
//!
//! To explain a failure, the left-corner parser can be allowed some clashes. It then keeps for each
//! node only the ways with the fewest, and works nodes off in that order.

mod inference;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::filter::NextToken;
use super::nullable::Empties;
use crate::features::{Signature, Term};
use crate::forest::{Constraints, Meter, Span, Stop};
use crate::grammar::{
    CatId, CategoryId, Features, Grammar, GroundScope, Input, Label, Link, Network,
    NetworkId as NodeId, Store, Want,
};
use crate::parse::Observer;
use crate::parse::components::{Lookahead, Next, Waiting};

/// A store is begun afresh when it has grown past this many bytes.
const MOST_STORED: usize = 96 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strategy {
    Earley,
    LeftCorner,
    Cky,
}

/// An item that waits for a daughter.
#[derive(Clone, Copy, Default)]
struct Waiter {
    item: NodeId,
    start: u32,
    want: Want,
    /// The clashes that it has, and one more if nothing wants it as it is.
    clashes: u8,
}

/// A constituent or a word that has been found.
#[derive(Clone, Copy, Default)]
struct Found {
    node: NodeId,
    signature: Signature,
}

pub(crate) struct FeatureChart<'g> {
    grammar: &'g Grammar,
    features: &'g Features,
    strategy: Strategy,
    /// The most clashes in a parse.
    allowed: u8,
    pub store: Store<'g>,
    pub network: Network,
    /// The constituents over the whole sentence that a start category accepts, with all their
    /// clashes.
    pub roots: Vec<(NodeId, u8)>,
    starts: Vec<(CatId, Term)>,
    empties: Option<Arc<Empties>>,
    /// For each category, the entries that pass the quick check with it.
    begun_by: FxHashMap<CategoryId, Arc<[u32]>>,
    /// Constituents that are to have some features added.
    narrowings: Vec<Span>,

    next_token: NextToken<'g>,
    lookahead: Lookahead<'g>,
    next: Next,
    /// The current position, and the nodes that end there.
    end: u32,
    here: FxHashMap<(Label, u32), NodeId>,
    /// The fewest clashes first; then, for CKY, the shortest; then the latest.
    agenda: BinaryHeap<(Reverse<u8>, u32, NodeId)>,
    waiting: Waiting<Waiter>,
    /// The slots that items wait for here, and for each position those that can begin one.
    expected: Vec<usize>,
    wanted: Vec<FixedBitSet>,
}

impl<'g> FeatureChart<'g> {
    pub fn new(grammar: &'g Grammar, strategy: Strategy) -> Self {
        let features = grammar.features.as_deref().expect("it has features");
        Self {
            grammar,
            features,
            strategy,
            allowed: 0,
            store: Store::new(features, false),
            network: Network::default(),
            roots: Vec::new(),
            starts: features.wanted_roots(),
            empties: None,
            begun_by: FxHashMap::default(),
            narrowings: Vec::new(),
            next_token: NextToken::new(features),
            lookahead: Lookahead::new(grammar),
            next: Next::default(),
            end: 0,
            here: FxHashMap::default(),
            agenda: BinaryHeap::new(),
            waiting: Waiting::default(),
            expected: Vec::new(),
            wanted: Vec::new(),
        }
    }

    /// Lets the parses of the sentences that follow have so many clashes.
    pub fn allow(&mut self, clashes: u8) {
        if (clashes > 0) != (self.allowed > 0) {
            self.store = Store::new(self.features, clashes > 0);
            self.empties = None;
        }
        if clashes != self.allowed {
            self.begun_by.clear();
        }
        self.allowed = clashes;
    }

    pub fn has_parse(&self) -> bool {
        !self.roots.is_empty()
    }

    /// Whether what was built depends on where it stands.
    pub fn is_narrowed(&self) -> bool {
        !self.narrowings.is_empty()
    }

    /// The ground grammar of the last sentence.
    pub fn ground(&mut self, scope: GroundScope) -> Result<Grammar, Stop> {
        let roots: Vec<NodeId> = self.roots.iter().map(|&(root, _)| root).collect();
        let ground = self
            .grammar
            .ground(&mut self.store, &self.network, &roots, scope);
        ground.map_err(|_| Stop::Memory)
    }

    pub(crate) fn fill(
        &mut self,
        input: &Input,
        constraints: &Constraints,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let empties = &self.begin(constraints)?;
        let stored = self.store.bytes();
        self.open(input, 0);
        self.expected.extend(0..self.features.outline.start_slots);
        for (at, token) in (0..).zip(&input.tokens) {
            self.expect(empties, meter, observer)?;
            self.open(input, at + 1);
            for &sym in &token.syms {
                self.read(sym, empties, meter, observer)?;
            }
            while let Some((Reverse(clashes), _, id)) = self.agenda.pop() {
                if clashes == self.network.nodes[id].clashes {
                    self.work_off(id, empties, meter, observer)?;
                }
                let bytes = self.network.bytes() + self.waiting.bytes();
                meter.memory(bytes + self.store.bytes() - stored)?;
            }
        }
        self.find_roots(input.len() as u32);
        Ok(())
    }

    fn begin(&mut self, constraints: &Constraints) -> Result<Arc<Empties>, Stop> {
        if self.store.bytes() > MOST_STORED {
            self.store = Store::new(self.features, self.allowed > 0);
            self.empties = None;
        }
        let empties = match &self.empties {
            Some(empties) => Arc::clone(empties),
            None => {
                let (empties, network) = Empties::new(&mut self.store)?;
                self.network = network;
                self.begun_by.clear();
                Arc::clone(self.empties.insert(Arc::new(empties)))
            }
        };
        self.network.truncate(empties.size);
        self.roots.clear();
        self.agenda.clear();
        self.wanted.clear();
        // Where a category can stand inside its namesake, either might be the one that is meant.
        self.narrowings.clone_from(&constraints.required);
        let cycles = &self.grammar.cycles;
        self.narrowings.retain(|span| {
            span.features.is_some() && !span.cats.iter().any(|&cat| cycles.is_cyclic(cat))
        });
        Ok(empties)
    }

    fn open(&mut self, input: &Input, end: u32) {
        self.end = end;
        self.here.clear();
        self.expected.clear();
        self.waiting.open(end as usize);
        self.next_token.move_to(input, end as usize);
        self.lookahead.ends_at(input, end as usize, &mut self.next);
    }

    /// Adds a way to build a node that ends here, and says whether the node is new.
    #[inline]
    fn add(&mut self, label: Label, start: u32, clashes: u8, link: Link) -> Result<bool, Stop> {
        let (id, is_new) = match self.here.entry((label, start)) {
            Entry::Vacant(slot) => {
                let id = self
                    .network
                    .build(label, (start, self.end - start), link, &self.store)?;
                (*slot.insert(id), true)
            }
            Entry::Occupied(found) => {
                let id = *found.get();
                let fewest = self.network.nodes[id].clashes;
                if clashes < fewest {
                    self.network.unlink(id);
                }
                if clashes <= fewest {
                    self.network.link(id, link);
                }
                if clashes >= fewest {
                    return Ok(false);
                }
                (id, false)
            }
        };
        self.network.nodes[id].clashes = clashes;
        self.schedule(id);
        Ok(is_new)
    }

    fn schedule(&mut self, id: NodeId) {
        let node = &self.network.nodes[id];
        let span_order = if self.strategy == Strategy::Cky {
            node.start
        } else {
            0
        };
        self.agenda.push((Reverse(node.clashes), span_order, id));
    }

    fn find_roots(&mut self, words: u32) {
        for id in self.network.ids() {
            let node = self.network.nodes[id];
            let Some(category) = self.network.category(id).filter(|_| node.length == words) else {
                continue;
            };
            let cat = self.store.category(category).cat;
            let own = self.starts.iter().filter(|(start, _)| *start == cat);
            let fewest = own
                .map(|(_, start)| self.store.clashes(start, category))
                .min();
            if let Some(more) =
                fewest.filter(|&more| more <= usize::from(self.allowed - node.clashes))
            {
                self.roots.push((id, node.clashes + more as u8));
            }
        }
    }
}
