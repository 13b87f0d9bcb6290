//! The shortest phrase of each category, and the shortest sentence around it. A rule is usable when
//! both exist.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{CatId, Flat, Grammar, Groups, Sym};

/// A production, and one of its daughters.
type WayDown = (u32, usize);

pub(crate) struct Shortest<'g> {
    grammar: &'g Grammar,
    flat: &'g Flat,
    /// For each category, its shortest length, and the production that gives it. A tag needs none.
    inside: Vec<Option<(usize, Option<u32>)>>,
    /// For each category, the fewest words around it, and the production and daughter that lead
    /// down to it.
    outside: Vec<Option<(usize, Option<WayDown>)>>,
}

/// Whether a token could be this word.
pub(crate) fn is_token(word: &str) -> bool {
    !word.is_empty() && !word.contains(char::is_whitespace)
}

impl<'g> Shortest<'g> {
    /// Knuth's generalisation of Dijkstra's algorithm, and then Dijkstra's own.
    pub fn new(grammar: &'g Grammar) -> Self {
        let flat = grammar.flat();
        let mut shortest = Self {
            grammar,
            flat,
            inside: vec![None; flat.cat_count()],
            outside: vec![None; flat.cat_count()],
        };
        let numbered = || flat.productions.iter().zip(0u32..);
        let users = Groups::new(
            flat.cat_count(),
            numbered().flat_map(|(production, at)| {
                production
                    .rhs
                    .iter()
                    .filter_map(move |sym| Some((sym.cat()?.index(), at)))
            }),
        );
        let offer = |shortest: &Self, at: u32| {
            Some(Reverse((
                shortest.length_by(at)?,
                Some(at),
                flat.productions[at as usize].lhs,
            )))
        };
        let tags = grammar
            .cat_ids()
            .filter(|&cat| grammar.conventions.tags && grammar.is_tag(cat))
            .map(|tag| Reverse((1, None, tag)));
        let mut heap: BinaryHeap<_> = numbered()
            .filter_map(|(_, at)| offer(&shortest, at))
            .chain(tags)
            .collect();
        while let Some(Reverse((length, production, cat))) = heap.pop() {
            if shortest.inside[cat].is_none() {
                shortest.inside[cat] = Some((length, production));
                heap.extend(
                    users
                        .get(cat.index())
                        .iter()
                        .filter_map(|&at| offer(&shortest, at)),
                );
            }
        }
        let mut heap: BinaryHeap<_> = grammar
            .starts
            .iter()
            .map(|&start| Reverse((0usize, None, start)))
            .collect();
        while let Some(Reverse((around, way, cat))) = heap.pop() {
            if shortest.outside[cat].is_some() {
                continue;
            }
            shortest.outside[cat] = Some((around, way));
            for (at, length) in flat
                .of(cat)
                .iter()
                .filter_map(|&at| Some((at, shortest.length_by(at)?)))
            {
                let daughters = flat.productions[at as usize].rhs.iter().enumerate();
                heap.extend(daughters.filter_map(|(nth, &sym)| {
                    Some(Reverse((
                        around.saturating_add(length - shortest.length(sym)?),
                        Some((at, nth)),
                        sym.cat()?,
                    )))
                }));
            }
        }
        shortest
    }

    pub fn length(&self, sym: Sym) -> Option<usize> {
        sym.cat().map_or_else(
            || is_token(self.grammar.text(sym)).then_some(1),
            |cat| self.inside[cat].map(|(length, _)| length),
        )
    }

    /// The length of the shortest phrase that a production makes. Where the input is tags, the
    /// lexicon makes none.
    pub fn length_by(&self, production: u32) -> Option<usize> {
        let production = &self.flat.productions[production as usize];
        let length = production.rhs.iter().try_fold(0usize, |sum, &sym| {
            Some(sum.saturating_add(self.length(sym)?))
        });
        length.filter(|_| {
            !(self.grammar.conventions.tags && self.grammar.is_lexical(production.rule))
        })
    }

    pub fn production_of(&self, cat: CatId) -> Option<u32> {
        self.inside[cat]?.1
    }

    /// None for a start.
    pub fn way_down_to(&self, cat: CatId) -> Option<WayDown> {
        self.outside[cat]?.1
    }

    /// The length of the shortest sentence that uses a production.
    pub fn sentence_with(&self, production: u32) -> Option<usize> {
        Some(
            self.outside[self.flat.productions[production as usize].lhs]?
                .0
                .saturating_add(self.length_by(production)?),
        )
    }

    /// By rule: whether any sentence can use it.
    pub fn usable_rules(&self) -> Vec<bool> {
        let mut usable = vec![false; self.grammar.rule_count()];
        let ends = self
            .flat
            .productions
            .iter()
            .zip(0..)
            .filter_map(|(production, at)| self.sentence_with(at).and(production.end));
        ends.flat_map(|end| self.grammar.automaton.rules_ending(end))
            .for_each(|&rule| usable[rule] = true);
        usable
    }
}
