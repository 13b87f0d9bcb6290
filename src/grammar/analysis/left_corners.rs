//! Left corners: which symbols can begin which categories, nullable daughters aside.
//!
//! They are read off the automaton: the arcs out of each start state, and out of each state that
//! nullable daughters alone lead to. Only direct corners are stored, since their closure can be
//! quadratic in the grammar.

use fixedbitset::FixedBitSet;

use crate::grammar::{Automaton, CatGraph, CatId, Empties, Groups, StateId, Sym};

pub(crate) struct Corners {
    /// For each symbol, the rules that it can begin: their left side, and their state after it.
    begun_by: Groups<(CatId, StateId)>,
    /// For each category, the categories that can be its first daughter with words.
    pub below: CatGraph,
}

impl Corners {
    pub(in crate::grammar) fn new(automaton: &Automaton, empties: &Empties, words: usize) -> Self {
        let mut seen = FixedBitSet::with_capacity(automaton.states.len());
        let mut firsts: Vec<(Sym, CatId, StateId)> = Vec::new();
        for state in empties.entries(automaton) {
            for arc in automaton.arcs(state) {
                let was_seen = seen.put(arc.to.index());
                if !was_seen {
                    firsts.push((arc.sym, automaton.states[arc.to].lhs, arc.to));
                }
            }
        }
        let by_sym = firsts
            .iter()
            .map(|&(sym, lhs, to)| (sym.index(automaton.cats), (lhs, to)));
        let by_lhs = firsts
            .iter()
            .filter_map(|&(sym, lhs, _)| Some((lhs.index(), sym.cat()?)));
        Self {
            begun_by: Groups::new(automaton.cats + words, by_sym),
            below: Groups::new(automaton.cats, by_lhs),
        }
    }

    #[inline]
    pub fn begun_by(&self, sym: Sym) -> &[(CatId, StateId)] {
        self.begun_by.get(sym.index(self.below.keys()))
    }

    /// The categories that can begin with one of these symbols, those among the symbols included.
    pub fn above(&self, symbols: &[Sym]) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.below.keys());
        found.extend(symbols.iter().filter_map(|sym| sym.cat()).map(CatId::index));
        let mut pending = Vec::with_capacity(64);
        pending.extend_from_slice(symbols);
        while let Some(sym) = pending.pop() {
            for &(lhs, _) in self.begun_by(sym) {
                let was_found = found.put(lhs.index());
                if !was_found {
                    pending.push(lhs.into());
                }
            }
        }
        found
    }
}
