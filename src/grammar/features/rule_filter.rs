//! Which rules can fill which daughters, as far as their signatures tell.
//!
//! A *slot* is a daughter's name and signature, which many daughters share. Slots and rules make a
//! context-free grammar that accepts all that the real one does, and far less than the backbone
//! does. Its left corners are the parsers' filter and lookahead.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Compiled;
use crate::features::{Layout, Signature, Term};
use crate::grammar::{CatGraph, CatId, Groups, RuleId, WordId};

pub(crate) struct Outline {
    slots: IndexSet<(CatId, Signature), FxBuildHasher>,
    /// So many of the first slots are those of the start categories.
    pub start_slots: usize,
    by_cat: Groups<usize>,
    /// By slot: the phrasal rules that can fill it.
    pub fillers: Groups<RuleId>,
    /// By rule, if it is phrasal: the slots that it can fill.
    fills: Vec<FixedBitSet>,
    /// The slots that can be filled with no words.
    nullable: FixedBitSet,
    /// By slot: its set in `corners`, which slots that begin each other share.
    components: Vec<usize>,
    corners: Vec<FixedBitSet>,
    /// The phrasal rules that can begin with each word.
    pub first_words: FxHashMap<WordId, Vec<RuleId>>,
    /// The rules that may stand over themselves with no word added.
    pub cyclic: FixedBitSet,
}

impl Outline {
    /// Gives each position of the rules its slot.
    pub(super) fn new(
        cats: usize,
        rules: &mut [Compiled],
        starts: &[(CatId, Term)],
        layout: &Layout,
    ) -> Self {
        let mut slots = IndexSet::default();
        for (cat, start) in starts {
            slots.insert((*cat, layout.signature(start, &[])));
        }
        let start_slots = slots.len();
        for rule in rules.iter_mut() {
            for (dot, position) in (1..).zip(&mut rule.positions) {
                if let (Some(cat), Some(term)) = (position.sym.cat(), rule.written.at(dot)) {
                    position.slot = slots.insert_full((cat, layout.signature(term, &[]))).0;
                }
            }
        }
        let numbered = slots.iter().enumerate();
        let mut outline = Self {
            by_cat: Groups::new(cats, numbered.map(|(slot, (cat, _))| (cat.index(), slot))),
            nullable: FixedBitSet::with_capacity(slots.len()),
            slots,
            start_slots,
            fillers: Groups::default(),
            fills: Vec::with_capacity(rules.len()),
            components: Vec::new(),
            corners: Vec::new(),
            first_words: FxHashMap::default(),
            cyclic: FixedBitSet::with_capacity(rules.len()),
        };
        let mut fillers = Vec::new();
        for (id, rule) in rules.iter().enumerate() {
            let mut fills = FixedBitSet::new();
            if rule.is_phrasal {
                fills = outline.no_slots();
                fills.extend(
                    outline.slots_for(rule.lhs, layout.signature(&rule.written.mother, &[])),
                );
                fillers.extend(fills.ones().map(|slot| (slot, RuleId::new(id))));
            }
            outline.fills.push(fills);
        }
        outline.fillers = Groups::new(outline.slots.len(), fillers);
        outline.find_nullable(rules);
        outline.find_corners(rules);
        outline.find_cycles(rules);
        outline
    }

    pub fn no_slots(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.slots.len())
    }

    /// The slots that a category can fill.
    pub fn slots_for(&self, cat: CatId, signature: Signature) -> impl Iterator<Item = usize> {
        let slots = self.by_cat.get(cat.index()).iter().copied();
        slots.filter(move |&slot| self.slots[slot].1.fits(signature))
    }

    /// The slots that a phrasal rule can fill.
    #[inline]
    pub fn filled_by(&self, rule: RuleId) -> &FixedBitSet {
        &self.fills[rule]
    }

    #[inline]
    pub fn is_nullable(&self, slot: usize) -> bool {
        self.nullable.contains(slot)
    }

    /// A slot, and those that can begin it at any depth.
    #[inline]
    pub fn corners(&self, slot: usize) -> &FixedBitSet {
        &self.corners[self.components[slot]]
    }

    /// The slots that can begin with one of these.
    pub fn above(&self, slots: &FixedBitSet) -> FixedBitSet {
        let corners = self.corners.iter();
        let begins: Vec<bool> = corners.map(|below| !below.is_disjoint(slots)).collect();
        let mut above = self.no_slots();
        above.extend((0..self.slots.len()).filter(|&slot| begins[self.components[slot]]));
        above
    }

    /// A dot, and those that nullable daughters lead to from it.
    fn past_nullable(&self, rule: &Compiled, dot: u32) -> IndexSet<u32, FxBuildHasher> {
        let mut dots = IndexSet::from_iter([dot]);
        let mut done = 0;
        while let Some(&dot) = dots.get_index(done) {
            done += 1;
            dots.extend(rule.next(dot).filter(|&next| {
                let position = rule.at(next);
                position.sym.cat().is_some() && self.is_nullable(position.slot)
            }));
        }
        dots
    }

    fn can_finish(&self, rule: &Compiled, dot: u32) -> bool {
        let mut dots = self.past_nullable(rule, dot).into_iter();
        dots.any(|dot| rule.may_end(dot))
    }

    /// The dots just after each daughter that can have the rule's first word.
    pub fn firsts(&self, rule: &Compiled) -> Vec<u32> {
        let dots = self.past_nullable(rule, 0).into_iter();
        dots.flat_map(|dot| rule.next(dot)).collect()
    }

    fn find_nullable(&mut self, rules: &[Compiled]) {
        let mut pending: Vec<usize> = (0..rules.len()).collect();
        pending.retain(|&id| rules[id].is_phrasal);
        loop {
            let before = pending.len();
            pending.retain(|&id| {
                let is_nullable = self.can_finish(&rules[id], 0);
                if is_nullable {
                    self.nullable.union_with(&self.fills[id]);
                }
                !is_nullable
            });
            if pending.len() == before {
                return;
            }
        }
    }

    /// A relation between slots: from each to those at the given dots of the rules that fill it.
    fn slot_graph(&self, rules: &[Compiled], dots: &[Vec<u32>]) -> CatGraph {
        let mut edges = Vec::new();
        let mut below = self.no_slots();
        for slot in 0..self.slots.len() {
            below.clear();
            for &id in self.fillers.get(slot) {
                for position in dots[id].iter().map(|&dot| rules[id].at(dot)) {
                    if position.sym.cat().is_some() {
                        below.insert(position.slot);
                    }
                }
            }
            edges.extend(below.ones().map(|other| (slot, CatId::new(other))));
        }
        Groups::new(self.slots.len(), edges)
    }

    fn firsts_of_each(&self, rules: &[Compiled]) -> Vec<Vec<u32>> {
        let firsts = |rule: &Compiled| {
            if rule.is_phrasal {
                self.firsts(rule)
            } else {
                Vec::new()
            }
        };
        rules.iter().map(firsts).collect()
    }

    fn find_corners(&mut self, rules: &[Compiled]) {
        let firsts = self.firsts_of_each(rules);
        for (id, (rule, dots)) in rules.iter().zip(&firsts).enumerate() {
            for word in dots.iter().filter_map(|&dot| rule.at(dot).sym.word()) {
                let begun = self.first_words.entry(word).or_default();
                begun.push(RuleId::new(id));
            }
        }
        let graph = self.slot_graph(rules, &firsts);
        self.components = vec![0; self.slots.len()];
        // Each component comes after all those that it leads to.
        for members in graph.components() {
            let mut corners = self.no_slots();
            corners.extend(members.iter().map(|slot| slot.index()));
            for slot in &members {
                self.components[slot.index()] = self.corners.len();
                for below in graph.get(slot.index()) {
                    if !corners.contains(below.index()) {
                        corners.union_with(self.corners(below.index()));
                    }
                }
            }
            self.corners.push(corners);
        }
    }

    fn find_cycles(&mut self, rules: &[Compiled]) {
        let mut only_daughters = self.firsts_of_each(rules);
        for (rule, dots) in rules.iter().zip(&mut only_daughters) {
            dots.retain(|&dot| rule.at(dot).sym.cat().is_some() && self.can_finish(rule, dot));
        }
        for members in self.slot_graph(rules, &only_daughters).cyclic_components() {
            let is_member = |slot: usize| members.binary_search(&CatId::new(slot)).is_ok();
            for slot in &members {
                for &id in self.fillers.get(slot.index()) {
                    let mut dots = only_daughters[id].iter();
                    if dots.any(|&dot| is_member(rules[id].at(dot).slot)) {
                        self.cyclic.insert(id.index());
                    }
                }
            }
        }
    }

    /// Whether a `*` or `+` may add daughters without covering a word.
    pub fn repeats_empty(&self, rule: &Compiled) -> bool {
        rule.repeats()
            && rule.dots().any(|dot| {
                let position = rule.at(dot);
                let is_empty = position.sym.cat().is_some() && self.is_nullable(position.slot);
                let mut later = self.past_nullable(rule, dot).into_iter();
                is_empty && later.any(|from| rule.next(from).any(|next| next == dot))
            })
    }
}
