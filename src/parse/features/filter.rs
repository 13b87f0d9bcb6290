//! One-token lookahead for parsing with features, based on the grammar's context-free
//! approximation. A *slot* is a nonterminal of that approximation.
//!
//! The result is a lower bound on the number of *clashes* (unification failures) that are needed to
//! continue with the next token. Ordinary parsing requires 0, and a parser that explains a failure
//! tolerates a few.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::grammar::{CompiledRule, Features, Input, RuleSymbol, Sym};

/// The cache is cleared when it has this many entries.
const MAX_CACHE_ENTRIES: usize = 10_000;

/// A clash count that exceeds what any search allows, and that is small enough to be added to other
/// clash counts without overflow.
pub(super) const IMPOSSIBLE_CLASH_COUNT: u8 = 100;

pub(super) struct FeatureLookahead<'f> {
    features: &'f Features,
    /// The value of `slots` for each list of token symbols that has been seen.
    cache: FxHashMap<Vec<Sym>, Arc<FixedBitSet>>,
    /// The symbols of the next token. The list is empty at the end of the sentence.
    symbols: Vec<Sym>,
    /// The slots that can begin with the next token.
    slots: Arc<FixedBitSet>,
}

impl<'f> FeatureLookahead<'f> {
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
        if self.cache.len() >= MAX_CACHE_ENTRIES {
            self.cache.clear();
        }
        self.slots = Arc::new(
            self.features
                .approximation
                .slots_with_left_corner(&self.direct_slots()),
        );
        self.cache
            .insert(self.symbols.clone(), Arc::clone(&self.slots));
    }

    /// Returns the slots that the next token can begin directly: the slots that match the token's
    /// part-of-speech tag, and the slots that match the mother of a rule that begins with the
    /// token's word.
    fn direct_slots(&self) -> FixedBitSet {
        let Features {
            approximation,
            layout,
            rules,
            ..
        } = self.features;
        let mut slots = approximation.empty_slot_set();
        for sym in &self.symbols {
            if let Some(cat) = sym.cat() {
                slots.extend(approximation.slots_for(
                    cat,
                    layout.signature(&self.features.featureless_terms[cat], &[]),
                ));
            }
            let Some(word) = sym.word() else {
                continue;
            };
            for &rule in self.features.lexical_rules_by_word.get(word.index()) {
                let signature = layout.signature(&rules[rule].written.mother, &[]);
                slots.extend(approximation.slots_for(rules[rule].lhs, signature));
            }
            for &rule in approximation
                .rules_by_first_word
                .get(&word)
                .into_iter()
                .flatten()
            {
                slots.union_with(approximation.filled_by(rule));
            }
        }
        slots
    }

    /// Returns a lower bound on the clashes needed for a daughter to begin with the next token: 0,
    /// 1 or `IMPOSSIBLE_CLASH_COUNT`.
    #[inline]
    pub fn clashes_to_begin(&self, symbol: RuleSymbol) -> u8 {
        match symbol.sym.cat() {
            _ if self.symbols.is_empty() => IMPOSSIBLE_CLASH_COUNT,
            Some(_) => u8::from(!self.slots.contains(symbol.slot)),
            None if self.symbols.contains(&symbol.sym) => 0,
            None => IMPOSSIBLE_CLASH_COUNT,
        }
    }

    /// Returns a lower bound on the clashes needed for a rule to end at `dot`, or to continue from
    /// `dot` with the next token.
    #[inline]
    pub fn clashes_to_continue(&self, rule: &CompiledRule, dot: u32) -> u8 {
        if rule.may_end(dot) {
            return 0;
        }
        let mut fewest_clashes = IMPOSSIBLE_CLASH_COUNT;
        for symbol in rule.next_dots(dot).map(|next| rule.symbol_before(next)) {
            if symbol.sym.cat().is_some() {
                // If one clash is tolerated, any category might be empty.
                fewest_clashes = fewest_clashes.min(u8::from(
                    !self.features.approximation.is_nullable(symbol.slot),
                ));
            }
            fewest_clashes = fewest_clashes.min(self.clashes_to_begin(symbol));
        }
        fewest_clashes
    }
}
