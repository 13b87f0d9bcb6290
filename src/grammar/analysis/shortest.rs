//! The shortest phrase of each category, and the shortest sentence around it. A rule is usable when
//! both exist.
//!
//! Both are found shortest first, from a heap: phrases bottom up by Knuth's generalisation of
//! Dijkstra's algorithm, and then their surroundings top down by Dijkstra's own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grammar::{CatId, Flat, Grammar, Groups, Sym};

/// A production, and one of its daughters.
type WayDown = (u32, usize);

/// A category's shortest phrase. The order of the fields breaks ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Inside {
    length: usize,
    /// A tag needs none.
    production: Option<u32>,
}

/// The fewest words around a category in a sentence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Outside {
    length: usize,
    /// A start needs none.
    way_down: Option<WayDown>,
}

pub(crate) struct Shortest<'g> {
    grammar: &'g Grammar,
    flat: &'g Flat,
    inside: Vec<Option<Inside>>,
    outside: Vec<Option<Outside>>,
}

/// Whether a token could be this word.
pub(crate) fn is_token(word: &str) -> bool {
    !word.is_empty() && !word.contains(char::is_whitespace)
}

impl<'g> Shortest<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let flat = grammar.flat();
        let mut shortest = Self {
            grammar,
            flat,
            inside: vec![None; flat.cat_count()],
            outside: vec![None; flat.cat_count()],
        };
        shortest.find_insides();
        shortest.find_outsides();
        shortest
    }

    fn find_insides(&mut self) {
        let mut uses = Vec::new();
        let mut offers = Vec::new();
        for (production, at) in self.flat.productions.iter().zip(0u32..) {
            for cat in production.rhs.iter().filter_map(|sym| sym.cat()) {
                uses.push((cat.index(), at));
            }
            if let Some(offer) = self.phrase_by(at) {
                offers.push(Reverse(offer));
            }
        }
        let users = Groups::new(self.flat.cat_count(), uses);
        for cat in self.grammar.cat_ids() {
            if self.grammar.conventions.tags && self.grammar.is_tag(cat) {
                let tag = Inside {
                    length: 1,
                    production: None,
                };
                offers.push(Reverse((tag, cat)));
            }
        }
        let mut heap = BinaryHeap::from(offers);
        while let Some(Reverse((inside, cat))) = heap.pop() {
            if self.inside[cat].is_some() {
                continue;
            }
            self.inside[cat] = Some(inside);
            for &at in users.get(cat.index()) {
                if let Some(offer) = self.phrase_by(at) {
                    heap.push(Reverse(offer));
                }
            }
        }
    }

    /// What a production offers its left side, once all its daughters have phrases.
    fn phrase_by(&self, production: u32) -> Option<(Inside, CatId)> {
        let inside = Inside {
            length: self.length_by(production)?,
            production: Some(production),
        };
        Some((inside, self.flat.productions[production as usize].lhs))
    }

    fn find_outsides(&mut self) {
        let mut heap = BinaryHeap::new();
        for &start in &self.grammar.starts {
            let nothing = Outside {
                length: 0,
                way_down: None,
            };
            heap.push(Reverse((nothing, start)));
        }
        while let Some(Reverse((outside, cat))) = heap.pop() {
            if self.outside[cat].is_some() {
                continue;
            }
            self.outside[cat] = Some(outside);
            for &at in self.flat.of(cat) {
                let Some(whole) = self.length_by(at) else {
                    continue;
                };
                for (nth, &sym) in self.flat.productions[at as usize].rhs.iter().enumerate() {
                    if let Some(daughter) = sym.cat()
                        && let Some(own) = self.length(sym)
                    {
                        let around = Outside {
                            length: outside.length.saturating_add(whole - own),
                            way_down: Some((at, nth)),
                        };
                        heap.push(Reverse((around, daughter)));
                    }
                }
            }
        }
    }

    pub fn length(&self, sym: Sym) -> Option<usize> {
        match sym.cat() {
            Some(cat) => Some(self.inside[cat]?.length),
            None => is_token(self.grammar.text(sym)).then_some(1),
        }
    }

    /// The length of the shortest phrase that a production makes. Where the input is tags, the
    /// lexicon makes none.
    pub fn length_by(&self, production: u32) -> Option<usize> {
        let production = &self.flat.productions[production as usize];
        if self.grammar.conventions.tags && self.grammar.is_lexical(production.rule) {
            return None;
        }
        let mut length = 0usize;
        for &sym in &production.rhs {
            length = length.saturating_add(self.length(sym)?);
        }
        Some(length)
    }

    pub fn production_of(&self, cat: CatId) -> Option<u32> {
        self.inside[cat]?.production
    }

    /// None for a start.
    pub fn way_down_to(&self, cat: CatId) -> Option<WayDown> {
        self.outside[cat]?.way_down
    }

    /// The length of the shortest sentence that uses a production.
    pub fn sentence_with(&self, production: u32) -> Option<usize> {
        let outside = self.outside[self.flat.productions[production as usize].lhs]?;
        Some(outside.length.saturating_add(self.length_by(production)?))
    }

    /// By rule: whether any sentence can use it.
    pub fn usable_rules(&self) -> Vec<bool> {
        let mut usable = vec![false; self.grammar.rule_count()];
        for (production, at) in self.flat.productions.iter().zip(0..) {
            if let Some(end) = production.end
                && self.sentence_with(at).is_some()
            {
                for &rule in self.grammar.automaton.rules_ending(end) {
                    usable[rule] = true;
                }
            }
        }
        usable
    }
}
