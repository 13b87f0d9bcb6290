//! What covers no words. It is the same at every position, so it is found once, and stands at the
//! head of every sentence's network. Parsers then only have to step over it, as they do without
//! features.

use rustc_hash::FxHashMap;

use crate::features::Signature;
use crate::grammar::{Closure, Groups, Label, Network, NetworkId, Runaway, Store, Sym, Want};

/// A daughter that can have the first word of a rule, and the item that wants it.
pub(super) type Entry = (NetworkId, Want);

pub(super) struct Empties {
    /// The size of the network with nothing else in it.
    pub size: (usize, usize),
    /// By category.
    pub constituents: Groups<(NetworkId, Signature)>,
    pub entries: Vec<Entry>,
    /// Places in `entries`.
    pub by_symbol: FxHashMap<Sym, Vec<u32>>,
    pub by_rule: Groups<u32>,
}

impl Empties {
    pub fn new(store: &mut Store<'_>) -> Result<(Self, Network), Runaway> {
        let features = store.features;
        let network = Closure::of(store, &[], 0, features.most_unifications())
            .map_err(|unfinished| unfinished.runaway(features))?;
        let mut constituents = Vec::new();
        let mut entries: Vec<Entry> = Vec::new();
        for id in network.ids() {
            match network.nodes[id].label {
                Label::Constituent(category) => {
                    let category = store.category(category);
                    constituents.push((category.cat.index(), (id, category.signature)));
                }
                Label::Item(item) => {
                    entries.extend(store.wants_of(item).map(|at| (id, store.wants[at])));
                }
            }
        }
        entries.sort_by_key(|(_, want)| want.rule);
        let mut by_symbol: FxHashMap<Sym, Vec<u32>> = FxHashMap::default();
        for (at, (_, want)) in (0..).zip(&entries) {
            by_symbol.entry(want.position.sym).or_default().push(at);
        }
        let by_rule = entries
            .iter()
            .zip(0..)
            .map(|((_, want), at)| (want.rule.index(), at));
        let empties = Self {
            size: network.size(),
            constituents: Groups::new(features.bare.len(), constituents),
            by_rule: Groups::new(features.rules.len(), by_rule),
            by_symbol,
            entries,
        };
        Ok((empties, network))
    }
}
