//! Finds the shortest phrase that each category derives, and the shortest context in which the
//! category occurs in a sentence. A rule can occur in a sentence exactly when its daughters have
//! phrases and its left-hand side has a context.
//!
//! Phrases are found bottom up, by Knuth's (1977) generalisation of Dijkstra's algorithm. Contexts
//! are then found top down, by Dijkstra's algorithm. Productions are identified by their index in
//! `FlatGrammar::productions`, and lengths count tokens.
//!
//! A *production* is a plain context-free rule, with any regular operators expanded. A *tag* is a
//! part-of-speech category, which a token matches directly if the input consists of tags.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grammar::{CatId, FlatGrammar, Grammar, Groups, Sym};

/// The index of a production, and the index of one of its daughters.
type DaughterPosition = (u32, usize);

/// A category's shortest phrase. The derived ordering compares lengths first, and breaks ties by
/// production.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ShortestPhrase {
    length: usize,
    /// The production at the root of the phrase, or `None` for a tag that is matched directly by a
    /// token.
    production: Option<u32>,
}

/// A category's shortest context: the fewest tokens that can surround the category in a sentence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ShortestContext {
    length: usize,
    /// Where the category occurs as a daughter in that context, or `None` for a start category.
    parent: Option<DaughterPosition>,
}

pub(crate) struct ShortestDerivations<'g> {
    grammar: &'g Grammar,
    flat: &'g FlatGrammar,
    /// By category: its shortest phrase, or `None` if the category derives nothing.
    phrases: Vec<Option<ShortestPhrase>>,
    /// By category: its shortest context, or `None` if no sentence contains the category.
    contexts: Vec<Option<ShortestContext>>,
}

/// Returns whether a token could match this word, which must be non-empty and contain no white
/// space.
pub(crate) fn is_token(word: &str) -> bool {
    !word.is_empty() && !word.contains(char::is_whitespace)
}

impl<'g> ShortestDerivations<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let flat = grammar.flat();
        let mut shortest = Self {
            grammar,
            flat,
            phrases: vec![None; flat.cat_count()],
            contexts: vec![None; flat.cat_count()],
        };
        shortest.find_phrases();
        shortest.find_contexts();
        shortest
    }

    fn find_phrases(&mut self) {
        let mut daughter_occurrences = Vec::new();
        let mut candidates = Vec::new();
        for (production, production_index) in self.flat.productions.iter().zip(0u32..) {
            for cat in production.rhs.iter().filter_map(|sym| sym.cat()) {
                daughter_occurrences.push((cat.index(), production_index));
            }
            if let Some(candidate) = self.candidate_phrase(production_index) {
                candidates.push(Reverse(candidate));
            }
        }
        let productions_using = Groups::new(self.flat.cat_count(), daughter_occurrences);
        for cat in self.grammar.cat_ids() {
            if self.grammar.conventions.tags && self.grammar.is_tag(cat) {
                let tag = ShortestPhrase {
                    length: 1,
                    production: None,
                };
                candidates.push(Reverse((tag, cat)));
            }
        }
        let mut heap = BinaryHeap::from(candidates);
        while let Some(Reverse((phrase, cat))) = heap.pop() {
            if self.phrases[cat].is_some() {
                continue;
            }
            self.phrases[cat] = Some(phrase);
            for &production_index in productions_using.get(cat.index()) {
                if let Some(candidate) = self.candidate_phrase(production_index) {
                    heap.push(Reverse(candidate));
                }
            }
        }
    }

    /// Returns the shortest phrase that a production gives its left-hand side, or `None` until all
    /// its daughters have phrases.
    fn candidate_phrase(&self, production: u32) -> Option<(ShortestPhrase, CatId)> {
        let phrase = ShortestPhrase {
            length: self.production_length(production)?,
            production: Some(production),
        };
        Some((phrase, self.flat.productions[production as usize].lhs))
    }

    fn find_contexts(&mut self) {
        let mut heap = BinaryHeap::new();
        for &start in &self.grammar.starts {
            let empty_context = ShortestContext {
                length: 0,
                parent: None,
            };
            heap.push(Reverse((empty_context, start)));
        }
        while let Some(Reverse((context, cat))) = heap.pop() {
            if self.contexts[cat].is_some() {
                continue;
            }
            self.contexts[cat] = Some(context);
            for &production_index in self.flat.productions_of(cat) {
                let Some(production_length) = self.production_length(production_index) else {
                    continue;
                };
                for (daughter_index, &sym) in self.flat.productions[production_index as usize]
                    .rhs
                    .iter()
                    .enumerate()
                {
                    if let Some(daughter) = sym.cat()
                        && let Some(daughter_length) = self.length(sym)
                    {
                        let daughter_context = ShortestContext {
                            length: context
                                .length
                                .saturating_add(production_length - daughter_length),
                            parent: Some((production_index, daughter_index)),
                        };
                        heap.push(Reverse((daughter_context, daughter)));
                    }
                }
            }
        }
    }

    /// Returns the length of a symbol's shortest phrase, or `None` if it derives nothing.
    pub fn length(&self, sym: Sym) -> Option<usize> {
        match sym.cat() {
            Some(cat) => Some(self.phrases[cat]?.length),
            None => is_token(self.grammar.text(sym)).then_some(1),
        }
    }

    /// Returns the length of the shortest phrase that a production derives. If the input is tags,
    /// lexical productions derive nothing.
    pub fn production_length(&self, production: u32) -> Option<usize> {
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

    /// Returns the production at the root of a category's shortest phrase.
    pub fn shortest_production(&self, cat: CatId) -> Option<u32> {
        self.phrases[cat]?.production
    }

    /// Returns where a category occurs as a daughter in its shortest context, or `None` for a start
    /// category or a category with no context.
    pub fn parent_in_shortest_context(&self, cat: CatId) -> Option<DaughterPosition> {
        self.contexts[cat]?.parent
    }

    /// Returns the length of the shortest sentence that uses a production.
    pub fn shortest_sentence_length(&self, production: u32) -> Option<usize> {
        let context = self.contexts[self.flat.productions[production as usize].lhs]?;
        Some(
            context
                .length
                .saturating_add(self.production_length(production)?),
        )
    }

    /// Returns, for each rule, whether some sentence can use the rule.
    pub fn usable_rules(&self) -> Vec<bool> {
        let mut usable = vec![false; self.grammar.rule_count()];
        for (production, production_index) in self.flat.productions.iter().zip(0..) {
            if let Some(end) = production.final_state
                && self.shortest_sentence_length(production_index).is_some()
            {
                for &rule in self.grammar.automaton.rules_ending(end) {
                    usable[rule] = true;
                }
            }
        }
        usable
    }
}
