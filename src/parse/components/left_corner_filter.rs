//! The left-corner filter: for each position, the categories that can begin something expected
//! there.

use fixedbitset::FixedBitSet;

use crate::grammar::{CatId, Grammar, StateId, Sym};

/// The table is emptied when its rows take more bits than this.
const TABLE_BITS: usize = 1 << 29;

pub(in crate::parse) struct Wanted<'g> {
    grammar: &'g Grammar,
    /// The left-corner table. A row is made when its category is first expected.
    table: Vec<Option<FixedBitSet>>,
    /// How many rows have been made.
    rows: usize,
    by_position: Vec<FixedBitSet>,
}

impl<'g> Wanted<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            table: vec![None; grammar.cat_count()],
            rows: 0,
            by_position: Vec::new(),
        }
    }

    /// Records what is wanted at a position, given what is expected there. Gives about how many
    /// bytes the sets up to this position take.
    pub fn set(&mut self, position: usize, expected: &[CatId]) -> usize {
        let cats = self.table.len();
        if self.rows * cats > TABLE_BITS {
            self.table.fill(None);
            self.rows = 0;
        }
        while self.by_position.len() <= position {
            self.by_position.push(FixedBitSet::with_capacity(cats));
        }
        let wanted = &mut self.by_position[position];
        wanted.clear();
        for &cat in expected {
            // The relation is transitive, so a category that is already wanted brings nothing new.
            if wanted.contains(cat.index()) {
                continue;
            }
            let row = match &mut self.table[cat] {
                Some(row) => row,
                unmade => {
                    self.rows += 1;
                    unmade.insert(self.grammar.corners.below.reachable([cat]))
                }
            };
            wanted.union_with(row);
        }
        position * cats / 8
    }

    /// Replaces the contents of `out` with the wanted rules that a symbol can begin, each in its
    /// state after it.
    #[inline]
    pub fn begun_by(&self, sym: Sym, position: u32, out: &mut Vec<StateId>) {
        let wanted = self.by_position[position as usize].as_slice();
        let rules = self.grammar.corners.begun_by(sym);
        out.resize(rules.len(), StateId(0));
        // The processor cannot predict whether a rule is wanted, so there is no branch: each rule
        // is written, and the next overwrites it unless its bit is 1.
        let mut kept = 0;
        for &(lhs, state) in rules {
            out[kept] = state;
            let bits = wanted[lhs.index() / usize::BITS as usize];
            kept += (bits >> (lhs.0 % usize::BITS)) & 1;
        }
        out.truncate(kept);
    }
}
