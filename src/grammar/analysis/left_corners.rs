//! The left-corner relation. A symbol is a direct left corner of a category if some rule for the
//! category has the symbol as its first daughter, or after nullable daughters only.
//!
//! The relation is read from the automaton over right-hand sides. It consists of the arcs out of
//! each start state, and out of each state that nullable daughters alone lead to. Only direct left
//! corners are stored, because the transitive closure can be quadratic in the size of the grammar.

use fixedbitset::FixedBitSet;

use crate::grammar::{Automaton, CatGraph, CatId, Groups, Nullability, StateId, Sym};

pub(crate) struct LeftCornerRelation {
    /// By symbol: the rules that have the symbol as a direct left corner, each as its left-hand
    /// side and the automaton state after the symbol.
    rules_starting_with: Groups<(CatId, StateId)>,
    /// By category: the categories that are its direct left corners.
    pub graph: CatGraph,
}

impl LeftCornerRelation {
    pub(in crate::grammar) fn new(
        automaton: &Automaton,
        nullability: &Nullability,
        word_count: usize,
    ) -> Self {
        let mut seen = FixedBitSet::with_capacity(automaton.states.len());
        let mut direct_corners: Vec<(Sym, CatId, StateId)> = Vec::new();
        for state in nullability.zero_width_states(automaton) {
            for arc in automaton.arcs(state) {
                let was_seen = seen.put(arc.to.index());
                if !was_seen {
                    direct_corners.push((arc.sym, automaton.states[arc.to].lhs, arc.to));
                }
            }
        }
        let by_sym = direct_corners
            .iter()
            .map(|&(sym, lhs, to)| (sym.index(automaton.cat_count), (lhs, to)));
        let by_lhs = direct_corners
            .iter()
            .filter_map(|&(sym, lhs, _)| Some((lhs.index(), sym.cat()?)));
        Self {
            rules_starting_with: Groups::new(automaton.cat_count + word_count, by_sym),
            graph: Groups::new(automaton.cat_count, by_lhs),
        }
    }

    /// Returns the left-hand side and the next state of each rule that has `sym` as a direct left
    /// corner.
    #[inline]
    pub fn rules_starting_with(&self, sym: Sym) -> &[(CatId, StateId)] {
        self.rules_starting_with
            .get(sym.index(self.graph.key_count()))
    }

    /// Returns the categories that have one of `symbols` as a direct or indirect left corner,
    /// together with the categories in `symbols`.
    pub fn cats_starting_with(&self, symbols: &[Sym]) -> FixedBitSet {
        let mut ancestors = FixedBitSet::with_capacity(self.graph.key_count());
        ancestors.extend(symbols.iter().filter_map(|sym| sym.cat()).map(CatId::index));
        let mut pending = Vec::with_capacity(64);
        pending.extend_from_slice(symbols);
        while let Some(sym) = pending.pop() {
            for &(lhs, _) in self.rules_starting_with(sym) {
                let was_found = ancestors.put(lhs.index());
                if !was_found {
                    pending.push(lhs.into());
                }
            }
        }
        ancestors
    }
}
