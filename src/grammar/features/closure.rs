//! All that a feature grammar can build, with no sentence to build it over.
//!
//! Categories and items are worked off by the fewest words that they can cover, as in Knuth's
//! generalisation of Dijkstra's algorithm. With no words allowed, this finds what can be empty. With
//! any number allowed, it ends if the grammar has finitely many categories.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Features, Label, Link, Network, NodeId, Runaway, Store, Want};
use crate::features::Signature;
use crate::grammar::{CatId, RuleId};

/// A unification takes about as long as this many quick checks or, if it is large, so many for
/// each part of the daughter.
const CHECKS_PER_UNIFICATION: usize = 200;
const CHECKS_PER_PART: usize = 10;

/// Why a closure was given up.
pub(crate) enum Unfinished {
    Runaway(Runaway),
    /// The rule is the one that was applied most.
    TooLarge(RuleId),
}

impl From<Runaway> for Unfinished {
    fn from(runaway: Runaway) -> Self {
        Self::Runaway(runaway)
    }
}

impl Unfinished {
    pub fn runaway(self, features: &Features) -> Runaway {
        match self {
            Self::Runaway(runaway) => runaway,
            Self::TooLarge(rule) => features.runaway(rule, None),
        }
    }
}

pub(crate) struct Closure<'s, 'f> {
    store: &'s mut Store<'f>,
    network: Network,
    known: FxHashMap<Label, NodeId>,
    /// The shortest first and, among those, the latest.
    agenda: BinaryHeap<(Reverse<u32>, NodeId)>,
    /// By category, what has been worked off: its constituents, and the items that want one. Each
    /// list is in order of length.
    found: Vec<Vec<(NodeId, Signature)>>,
    waiting: Vec<Vec<(NodeId, Want)>>,
    longest: u32,
    /// In quick checks.
    room: usize,
    uses: FxHashMap<RuleId, usize>,
}

impl<'s, 'f> Closure<'s, 'f> {
    /// What can be built over at most `longest` words, by at most `most` unifications. `tags` are
    /// the categories that a token can have with no rule.
    pub fn of(
        store: &'s mut Store<'f>,
        tags: &[CatId],
        longest: u32,
        most: usize,
    ) -> Result<Network, Unfinished> {
        let features = store.features;
        let mut closure = Self {
            store,
            network: Network::default(),
            known: FxHashMap::default(),
            agenda: BinaryHeap::new(),
            found: vec![Vec::new(); features.bare.len()],
            waiting: vec![Vec::new(); features.bare.len()],
            longest,
            room: most.saturating_mul(CHECKS_PER_UNIFICATION),
            uses: FxHashMap::default(),
        };
        // The latest are worked off first, so these go in backwards.
        for (id, rule) in features.rules.iter().enumerate().rev() {
            if closure.store.cancellation.is_cancelled() {
                return Err(Unfinished::TooLarge(RuleId::new(id)));
            }
            if rule.is_phrasal || longest > 0 {
                let begun = closure.store.begin(RuleId::new(id))?;
                closure.add_axiom(Label::Item(begun), 0);
            }
        }
        for &cat in tags.iter().filter(|_| longest > 0) {
            let category = closure.store.bare(cat);
            closure.add_axiom(Label::Constituent(category), 1);
        }
        while let Some((Reverse(length), id)) = closure.agenda.pop() {
            if length == closure.network.nodes[id].length {
                closure.work_off(id)?;
            }
        }
        Ok(closure.network)
    }

    fn add_axiom(&mut self, label: Label, length: u32) {
        let id = self.network.add(label, 0, length);
        self.known.insert(label, id);
        self.agenda.push((Reverse(length), id));
    }

    fn add(&mut self, label: Label, length: u32, link: Link) -> Result<(), Runaway> {
        let id = match self.known.get(&label) {
            Some(&id) => {
                self.network.link(id, link);
                if length >= self.network.nodes[id].length {
                    return Ok(());
                }
                self.network.nodes[id].length = length;
                id
            }
            None => self.network.build(label, (0, length), link, self.store)?,
        };
        self.known.insert(label, id);
        self.agenda.push((Reverse(length), id));
        Ok(())
    }

    fn work_off(&mut self, id: NodeId) -> Result<(), Unfinished> {
        let node = self.network.nodes[id];
        match node.label {
            Label::Constituent(category) => {
                let category = self.store.category(category);
                self.found[category.cat].push((id, category.signature));
                for at in 0..self.waiting[category.cat].len() {
                    let (item, want) = self.waiting[category.cat][at];
                    if !self.combine(item, &want, id, category.signature)? {
                        break;
                    }
                }
            }
            Label::Item(item) => {
                for at in self.store.wants_of(item) {
                    self.wait(id, self.store.wants[at])?;
                }
                if let Some(mother) = self.store.dotted(item).mother {
                    let link = Link {
                        left: id,
                        right: NodeId::NOTHING,
                    };
                    self.add(Label::Constituent(mother), node.length, link)?;
                }
            }
        }
        Ok(())
    }

    fn wait(&mut self, item: NodeId, want: Want) -> Result<(), Unfinished> {
        let Some(cat) = want.position.sym.cat() else {
            self.combine(item, &want, NodeId::NOTHING, Signature::default())?;
            return Ok(());
        };
        self.waiting[cat].push((item, want));
        for at in 0..self.found[cat].len() {
            let (daughter, signature) = self.found[cat][at];
            if !self.combine(item, &want, daughter, signature)? {
                break;
            }
        }
        Ok(())
    }

    /// False if the two together are too long.
    fn combine(
        &mut self,
        left: NodeId,
        want: &Want,
        right: NodeId,
        signature: Signature,
    ) -> Result<bool, Unfinished> {
        let nodes = &self.network.nodes;
        let words = if right == NodeId::NOTHING {
            1
        } else {
            nodes[right].length
        };
        let length = nodes[left].length.saturating_add(words);
        if length > self.longest {
            return Ok(false);
        }
        let mut work = 1;
        if want.signature.fits(signature) {
            let bytes = self.store.bytes();
            if let Some((to, 0)) = self.store.advance(want, self.network.category(right))? {
                self.add(Label::Item(to), length, Link { left, right })?;
            }
            // A word is there to be read once, however large the lexicon.
            if right != NodeId::NOTHING {
                let daughter = self.network.category(right);
                let parts = daughter.map_or(0, |own| self.store.category(own).size as usize);
                work = CHECKS_PER_UNIFICATION
                    .max(CHECKS_PER_PART * parts)
                    .max((self.store.bytes() - bytes) / 4);
                *self.uses.entry(want.rule).or_default() += 1;
            }
        }
        if work > self.room || self.store.cancellation.is_cancelled() {
            let busiest = self.uses.iter().max_by_key(|&(&rule, &uses)| (uses, rule));
            return Err(Unfinished::TooLarge(
                busiest.map_or(want.rule, |(&rule, _)| rule),
            ));
        }
        self.room -= work;
        Ok(true)
    }
}
