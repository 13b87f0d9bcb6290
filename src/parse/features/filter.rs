//! What the next token allows, by the outline of the grammar.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::grammar::{Compiled, Features, Input, Position, Sym};

/// The cache is emptied when it has this many tokens.
const MOST_CACHED: usize = 10_000;

/// More clashes than any search allows.
pub(super) const HOPELESS: u8 = 100;

pub(super) struct NextToken<'f> {
    features: &'f Features,
    /// By the symbols of a token.
    cache: FxHashMap<Vec<Sym>, Arc<FixedBitSet>>,
    symbols: Vec<Sym>,
    /// The slots that can begin with it.
    slots: Arc<FixedBitSet>,
}

impl<'f> NextToken<'f> {
    pub fn new(features: &'f Features) -> Self {
        Self {
            features,
            cache: FxHashMap::default(),
            symbols: Vec::new(),
            slots: Arc::default(),
        }
    }

    pub fn move_to(&mut self, input: &Input, at: usize) {
        self.symbols.clear();
        self.symbols.extend(
            input
                .tokens
                .get(at)
                .into_iter()
                .flat_map(|token| &token.syms),
        );
        if let Some(slots) = self.cache.get(&self.symbols) {
            self.slots = Arc::clone(slots);
            return;
        }
        if self.cache.len() >= MOST_CACHED {
            self.cache.clear();
        }
        self.slots = Arc::new(self.features.outline.above(&self.own_slots()));
        self.cache
            .insert(self.symbols.clone(), Arc::clone(&self.slots));
    }

    /// The slots that are filled by a rule that begins with the token itself, or by its tag.
    fn own_slots(&self) -> FixedBitSet {
        let Features {
            outline,
            layout,
            rules,
            ..
        } = self.features;
        let mut slots = outline.no_slots();
        for sym in &self.symbols {
            if let Some(cat) = sym.cat() {
                slots.extend(
                    outline.slots_for(cat, layout.signature(&self.features.bare[cat], &[])),
                );
            }
            let Some(word) = sym.word() else {
                continue;
            };
            for &rule in self.features.by_word.get(word.index()) {
                let signature = layout.signature(&rules[rule].written.mother, &[]);
                slots.extend(outline.slots_for(rules[rule].lhs, signature));
            }
            for &rule in outline.first_words.get(&word).into_iter().flatten() {
                slots.union_with(outline.filled_by(rule));
            }
        }
        slots
    }

    /// The fewest clashes with which a daughter can begin with it: 0, 1 or [`HOPELESS`].
    #[inline]
    pub fn clashes_to_begin(&self, position: Position) -> u8 {
        match position.sym.cat() {
            _ if self.symbols.is_empty() => HOPELESS,
            Some(_) => u8::from(!self.slots.contains(position.slot)),
            None if self.symbols.contains(&position.sym) => 0,
            None => HOPELESS,
        }
    }

    /// The same for a rule to go on from a dot, or to end there.
    #[inline]
    pub fn clashes_to_go_on(&self, rule: &Compiled, dot: u32) -> u8 {
        if rule.may_end(dot) {
            return 0;
        }
        let mut fewest = HOPELESS;
        for position in rule.next(dot).map(|next| rule.at(next)) {
            if position.sym.cat().is_some() {
                // With a clash, any category might be empty.
                fewest = fewest.min(u8::from(!self.features.outline.is_nullable(position.slot)));
            }
            fewest = fewest.min(self.clashes_to_begin(position));
        }
        fewest
    }
}
