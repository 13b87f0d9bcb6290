//! The left-corner filter. A category is *allowed* at a position if it is expected there, or is a
//! transitive left corner of a category that is expected there. A left-corner parser starts only
//! the rules of allowed categories.

use fixedbitset::FixedBitSet;

use crate::grammar::{CatId, Grammar, StateId, Sym};

/// The left-corner table is cleared when its rows take more than this many bits.
const MAX_TABLE_BITS: usize = 1 << 29;

pub(in crate::parse) struct LeftCornerFilter<'g> {
    grammar: &'g Grammar,
    /// For each category, the set of itself and its transitive left corners. A row is computed when
    /// its category is first expected.
    table: Vec<Option<FixedBitSet>>,
    /// The number of rows of `table` that have been computed.
    cached_row_count: usize,
    /// The allowed categories at each position.
    allowed_by_position: Vec<FixedBitSet>,
}

impl<'g> LeftCornerFilter<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            table: vec![None; grammar.cat_count()],
            cached_row_count: 0,
            allowed_by_position: Vec::new(),
        }
    }

    /// Computes the allowed categories at a position from the categories that are expected there.
    /// Returns the approximate size in bytes of the sets up to this position.
    pub fn set_expected(&mut self, position: usize, expected: &[CatId]) -> usize {
        let cat_count = self.table.len();
        if self.cached_row_count * cat_count > MAX_TABLE_BITS {
            self.table.fill(None);
            self.cached_row_count = 0;
        }
        while self.allowed_by_position.len() <= position {
            self.allowed_by_position
                .push(FixedBitSet::with_capacity(cat_count));
        }
        let allowed = &mut self.allowed_by_position[position];
        allowed.clear();
        for &cat in expected {
            // The relation is transitive, so a category that is already allowed adds nothing.
            if allowed.contains(cat.index()) {
                continue;
            }
            let row = match &mut self.table[cat] {
                Some(row) => row,
                slot => {
                    self.cached_row_count += 1;
                    slot.insert(self.grammar.left_corners.graph.reachable([cat]))
                }
            };
            allowed.union_with(row);
        }
        position * cat_count / 8
    }

    /// Replaces the contents of `out` with the rules that begin with `sym` and whose mother is
    /// allowed at `position`. Each rule is given as its automaton state after `sym`.
    #[inline]
    pub fn allowed_rules_starting_with(&self, sym: Sym, position: u32, out: &mut Vec<StateId>) {
        let allowed = self.allowed_by_position[position as usize].as_slice();
        let rules = self.grammar.left_corners.rules_starting_with(sym);
        out.resize(rules.len(), StateId(0));
        // The loop is branchless, because the processor cannot predict whether a rule is allowed.
        // Every rule is written, and the next rule overwrites it unless its mother's bit is 1.
        let mut kept_count = 0;
        for &(lhs, state) in rules {
            out[kept_count] = state;
            let bits = allowed[lhs.index() / usize::BITS as usize];
            kept_count += (bits >> (lhs.0 % usize::BITS)) & 1;
        }
        out.truncate(kept_count);
    }
}
