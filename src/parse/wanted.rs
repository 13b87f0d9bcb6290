//! The left-corner filter: for each position, the categories that can begin something expected
//! there.

use fixedbitset::FixedBitSet;

use crate::grammar::{CatId, Grammar, StateId, Sym};

/// The table is emptied when its rows take more bits than this.
const TABLE_BITS: usize = 1 << 29;

pub(super) struct Wanted<'g> {
    grammar: &'g Grammar,
    /// The left-corner table. A row is made when its category is first expected.
    table: Vec<Option<FixedBitSet>>,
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

    /// Gives about how many bytes the sets up to this position take.
    pub fn set(&mut self, position: usize, expected: &[CatId]) -> usize {
        let cats = self.table.len();
        if self.rows * cats > TABLE_BITS {
            self.table.fill(None);
            self.rows = 0;
        }
        self.by_position
            .resize_with(self.by_position.len().max(position + 1), || {
                FixedBitSet::with_capacity(cats)
            });
        let wanted = &mut self.by_position[position];
        wanted.clear();
        for &cat in expected {
            // The relation is transitive, so a category that is already wanted brings nothing new.
            if !wanted.contains(cat.index()) {
                self.rows += usize::from(self.table[cat].is_none());
                wanted.union_with(
                    self.table[cat]
                        .get_or_insert_with(|| self.grammar.corners.below.reachable([cat])),
                );
            }
        }
        position * cats / 8
    }

    /// Replaces the contents of `out` with the wanted rules that a symbol can begin, each in its
    /// state after it.
    #[inline]
    pub fn begun_by(&self, sym: Sym, position: u32, out: &mut Vec<StateId>) {
        let (wanted, rules) = (
            self.by_position[position as usize].as_slice(),
            self.grammar.corners.begun_by(sym),
        );
        out.resize(rules.len(), StateId(0));
        // Whether a rule is wanted cannot be predicted, so each is written and only the wanted ones
        // are kept.
        let mut kept = 0;
        for &(lhs, state) in rules {
            out[kept] = state;
            kept += wanted[lhs.index() / usize::BITS as usize] >> (lhs.0 % usize::BITS) & 1;
        }
        out.truncate(kept);
    }
}
