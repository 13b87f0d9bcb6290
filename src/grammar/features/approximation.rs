//! A context-free approximation of a feature grammar, which predicts which rules can match which
//! daughters.
//!
//! A *signature* is the quick-check vector of a category: some of its atomic values, packed into
//! bits. A *slot* is a pair of a daughter's category name and signature, and many daughters share
//! one slot. A rule *fills* a slot if its mother has that name and a compatible signature.
//!
//! With slots as nonterminals, the rules form a context-free grammar that accepts a superset of the
//! real language, but is much tighter than the grammar without features. The parsers use its
//! left-corner relation for top-down filtering and lookahead.
//!
//! A *dot* is a position in a rule: dot 0 is the start, and dot `n` is just after the `n`th symbol.
//! A rule is *phrasal* if it has a category among its daughters or can be empty.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::CompiledRule;
use crate::features::{Signature, SignatureLayout, Term};
use crate::grammar::{CatGraph, CatId, Groups, RuleId, WordId};

pub(crate) struct CfgApproximation {
    /// The slots. A slot is identified by its index in this set.
    slots: IndexSet<(CatId, Signature), FxBuildHasher>,
    /// The number of slots that belong to the start categories. These slots come first.
    pub start_slot_count: usize,
    /// The slots of each category name.
    slots_by_cat: Groups<usize>,
    /// For each slot, the phrasal rules that can fill it.
    pub rules_by_slot: Groups<RuleId>,
    /// For each rule, the slots that it can fill. The set is empty for a lexical rule.
    slots_by_rule: Vec<FixedBitSet>,
    /// The slots that can derive the empty string.
    nullable: FixedBitSet,
    /// For each slot, its strongly connected component in the left-corner graph.
    components: Vec<usize>,
    /// For each component, the reflexive and transitive left corners of its slots.
    left_corners: Vec<FixedBitSet>,
    /// The phrasal rules that can begin with each word.
    pub rules_by_first_word: FxHashMap<WordId, Vec<RuleId>>,
    /// The rules that may be part of a cycle that consumes no words.
    pub cyclic_rules: FixedBitSet,
}

impl CfgApproximation {
    /// Builds the approximation, and sets the `slot` of each daughter in `rules`.
    pub(super) fn new(
        cat_count: usize,
        rules: &mut [CompiledRule],
        starts: &[(CatId, Term)],
        layout: &SignatureLayout,
    ) -> Self {
        let mut slots = IndexSet::default();
        for (cat, start) in starts {
            slots.insert((*cat, layout.signature(start, &[])));
        }
        let start_slot_count = slots.len();
        for rule in rules.iter_mut() {
            for (dot, symbol) in (1..).zip(&mut rule.symbols) {
                if let (Some(cat), Some(term)) =
                    (symbol.sym.cat(), rule.written.category_before(dot))
                {
                    symbol.slot = slots.insert_full((cat, layout.signature(term, &[]))).0;
                }
            }
        }
        let numbered = slots.iter().enumerate();
        let mut approximation = Self {
            slots_by_cat: Groups::new(
                cat_count,
                numbered.map(|(slot, (cat, _))| (cat.index(), slot)),
            ),
            nullable: FixedBitSet::with_capacity(slots.len()),
            slots,
            start_slot_count,
            rules_by_slot: Groups::default(),
            slots_by_rule: Vec::with_capacity(rules.len()),
            components: Vec::new(),
            left_corners: Vec::new(),
            rules_by_first_word: FxHashMap::default(),
            cyclic_rules: FixedBitSet::with_capacity(rules.len()),
        };
        let mut rules_by_slot = Vec::new();
        for (id, rule) in rules.iter().enumerate() {
            let mut filled_slots = FixedBitSet::new();
            if rule.is_phrasal {
                filled_slots = approximation.empty_slot_set();
                filled_slots.extend(
                    approximation.slots_for(rule.lhs, layout.signature(&rule.written.mother, &[])),
                );
                rules_by_slot.extend(filled_slots.ones().map(|slot| (slot, RuleId::new(id))));
            }
            approximation.slots_by_rule.push(filled_slots);
        }
        approximation.rules_by_slot = Groups::new(approximation.slots.len(), rules_by_slot);
        approximation.find_nullable(rules);
        approximation.find_left_corners(rules);
        approximation.find_cycles(rules);
        approximation
    }

    pub fn empty_slot_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.slots.len())
    }

    /// Returns the slots that a category with this signature can fill.
    pub fn slots_for(&self, cat: CatId, signature: Signature) -> impl Iterator<Item = usize> {
        let slots = self.slots_by_cat.get(cat.index()).iter().copied();
        slots.filter(move |&slot| self.slots[slot].1.is_compatible_with(signature))
    }

    /// Returns the slots that a phrasal rule can fill.
    #[inline]
    pub fn filled_by(&self, rule: RuleId) -> &FixedBitSet {
        &self.slots_by_rule[rule]
    }

    #[inline]
    pub fn is_nullable(&self, slot: usize) -> bool {
        self.nullable.contains(slot)
    }

    /// Returns a slot and all of its direct and indirect left corners.
    #[inline]
    pub fn left_corners(&self, slot: usize) -> &FixedBitSet {
        &self.left_corners[self.components[slot]]
    }

    /// Returns the slots that have one of `slots` as a left corner, including `slots` themselves.
    pub fn slots_with_left_corner(&self, slots: &FixedBitSet) -> FixedBitSet {
        let left_corners = self.left_corners.iter();
        let is_component_selected: Vec<bool> = left_corners
            .map(|below| !below.is_disjoint(slots))
            .collect();
        let mut slots_with_left_corner = self.empty_slot_set();
        slots_with_left_corner.extend(
            (0..self.slots.len()).filter(|&slot| is_component_selected[self.components[slot]]),
        );
        slots_with_left_corner
    }

    /// Returns `dot` and the dots that can be reached from it by skipping nullable daughters.
    fn skip_nullable(&self, rule: &CompiledRule, dot: u32) -> IndexSet<u32, FxBuildHasher> {
        let mut dots = IndexSet::from_iter([dot]);
        let mut processed_count = 0;
        while let Some(&dot) = dots.get_index(processed_count) {
            processed_count += 1;
            dots.extend(rule.next_dots(dot).filter(|&next| {
                let symbol = rule.symbol_before(next);
                symbol.sym.cat().is_some() && self.is_nullable(symbol.slot)
            }));
        }
        dots
    }

    fn is_rest_nullable(&self, rule: &CompiledRule, dot: u32) -> bool {
        let mut dots = self.skip_nullable(rule, dot).into_iter();
        dots.any(|dot| rule.may_end(dot))
    }

    /// Returns the dot after each daughter that can contain the rule's first word.
    pub fn first_dots(&self, rule: &CompiledRule) -> Vec<u32> {
        let dots = self.skip_nullable(rule, 0).into_iter();
        dots.flat_map(|dot| rule.next_dots(dot)).collect()
    }

    fn find_nullable(&mut self, rules: &[CompiledRule]) {
        let mut pending: Vec<usize> = (0..rules.len()).collect();
        pending.retain(|&id| rules[id].is_phrasal);
        loop {
            let before = pending.len();
            pending.retain(|&id| {
                let is_nullable = self.is_rest_nullable(&rules[id], 0);
                if is_nullable {
                    self.nullable.union_with(&self.slots_by_rule[id]);
                }
                !is_nullable
            });
            if pending.len() == before {
                return;
            }
        }
    }

    /// Builds a graph over slots. Each slot has an edge to the slots at `dots[rule]`, for each rule
    /// that fills it. Slot indices are stored as `CatId`s, to reuse the graph algorithms.
    fn slot_graph(&self, rules: &[CompiledRule], dots: &[Vec<u32>]) -> CatGraph {
        let mut edges = Vec::new();
        let mut successor_slots = self.empty_slot_set();
        for slot in 0..self.slots.len() {
            successor_slots.clear();
            for &id in self.rules_by_slot.get(slot) {
                for symbol in dots[id].iter().map(|&dot| rules[id].symbol_before(dot)) {
                    if symbol.sym.cat().is_some() {
                        successor_slots.insert(symbol.slot);
                    }
                }
            }
            edges.extend(
                successor_slots
                    .ones()
                    .map(|other| (slot, CatId::new(other))),
            );
        }
        Groups::new(self.slots.len(), edges)
    }

    fn first_dots_by_rule(&self, rules: &[CompiledRule]) -> Vec<Vec<u32>> {
        let first_dots = |rule: &CompiledRule| {
            if rule.is_phrasal {
                self.first_dots(rule)
            } else {
                Vec::new()
            }
        };
        rules.iter().map(first_dots).collect()
    }

    fn find_left_corners(&mut self, rules: &[CompiledRule]) {
        let first_dots = self.first_dots_by_rule(rules);
        for (id, (rule, dots)) in rules.iter().zip(&first_dots).enumerate() {
            for word in dots
                .iter()
                .filter_map(|&dot| rule.symbol_before(dot).sym.word())
            {
                let word_rules = self.rules_by_first_word.entry(word).or_default();
                word_rules.push(RuleId::new(id));
            }
        }
        let graph = self.slot_graph(rules, &first_dots);
        self.components = vec![0; self.slots.len()];
        // Each component comes after all components that are reachable from it.
        for members in graph.components() {
            let mut left_corners = self.empty_slot_set();
            left_corners.extend(members.iter().map(|slot| slot.index()));
            for slot in &members {
                self.components[slot.index()] = self.left_corners.len();
                for below in graph.get(slot.index()) {
                    if !left_corners.contains(below.index()) {
                        left_corners.union_with(self.left_corners(below.index()));
                    }
                }
            }
            self.left_corners.push(left_corners);
        }
    }

    /// Finds the rules on cycles of unary daughters. A daughter is unary if all the other daughters
    /// of its rule can be empty.
    fn find_cycles(&mut self, rules: &[CompiledRule]) {
        let mut unary_dots = self.first_dots_by_rule(rules);
        for (rule, dots) in rules.iter().zip(&mut unary_dots) {
            dots.retain(|&dot| {
                rule.symbol_before(dot).sym.cat().is_some() && self.is_rest_nullable(rule, dot)
            });
        }
        for members in self.slot_graph(rules, &unary_dots).cyclic_components() {
            let is_member = |slot: usize| members.binary_search(&CatId::new(slot)).is_ok();
            for slot in &members {
                for &id in self.rules_by_slot.get(slot.index()) {
                    let mut dots = unary_dots[id].iter();
                    if dots.any(|&dot| is_member(rules[id].symbol_before(dot).slot)) {
                        self.cyclic_rules.insert(id.index());
                    }
                }
            }
        }
    }

    /// Returns whether a `*` or `+` in the rule may repeat daughters without consuming a word.
    pub fn repeats_empty(&self, rule: &CompiledRule) -> bool {
        rule.has_repetition()
            && rule.dots().any(|dot| {
                let symbol = rule.symbol_before(dot);
                let is_empty = symbol.sym.cat().is_some() && self.is_nullable(symbol.slot);
                let mut later = self.skip_nullable(rule, dot).into_iter();
                is_empty && later.any(|from| rule.next_dots(from).any(|next| next == dot))
            })
    }
}
