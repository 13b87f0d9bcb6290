//! The table that the dense kernel fills. A *row* holds the spans that start at one position.
//! Within a row, each symbol has a vector with one value for each end position.
//!
//! Positions are counted from the end of the sentence, so a span runs `from` a higher position `to`
//! a lower position. The vectors of all rows therefore begin at position 0 and are aligned with
//! each other. A vector is a run of SIMD blocks, with a set of its *live* positions, which are
//! those that have a derivation. `W` is the number of 64-bit words in such a set.
//!
//! The *head* of a rule with two or more daughters is its first daughter, and the *tail* is the
//! rest.

use std::ops::Range;

use super::blocks::{Block, LANES, MAX_UNROLLED_BLOCKS, value_at};
use super::mask::PositionSet;
use super::tables::KernelTables;
use crate::grammar::CatId;

/// The location and the live positions of a stored vector.
#[derive(Clone, Copy, Default)]
pub(super) struct StoredVector<const W: usize> {
    pub first_block: u32,
    /// The mother of the rules. It is used only in the vectors of `Tails`.
    pub mother: CatId,
    pub live: PositionSet<W>,
}

/// The inside values of the symbols: one vector for each symbol and start position.
#[derive(Default)]
pub(super) struct Constituents<const W: usize> {
    /// One more than the number of words.
    position_count: usize,
    pub blocks: Vec<Block>,
    /// The vectors, indexed by symbol and then by start position. An entry is valid only if
    /// `starts` contains its position, so the entries never need clearing.
    vectors: Vec<StoredVector<W>>,
    /// For each symbol, the positions at which it starts.
    pub starts: Vec<PositionSet<W>>,
    /// For each symbol, the positions at which it ends.
    pub ends: Vec<PositionSet<W>>,
}

impl<const W: usize> Constituents<W> {
    fn reset(&mut self, symbol_count: usize, position_count: usize) {
        self.position_count = position_count;
        self.blocks.clear();
        if self.vectors.len() < symbol_count * position_count {
            self.vectors
                .resize(symbol_count * position_count, StoredVector::default());
        }
        for masks in [&mut self.starts, &mut self.ends] {
            masks.clear();
            masks.resize(symbol_count, PositionSet::default());
        }
    }

    /// Returns the vector of a symbol that is known to start at `from`.
    #[inline(always)]
    pub fn vector(&self, symbol: usize, from: usize) -> &StoredVector<W> {
        debug_assert!(self.starts[symbol].contains(from));
        &self.vectors[symbol * self.position_count + from]
    }

    /// Returns the positions at which a symbol that starts at `from` can end.
    #[inline(always)]
    pub fn ends_from(&self, symbol: u32, from: usize) -> PositionSet<W> {
        if self.starts[symbol as usize].contains(from) {
            self.vector(symbol as usize, from).live
        } else {
            PositionSet::default()
        }
    }

    #[inline(always)]
    pub fn value(&self, symbol: u32, from: usize, to: usize) -> Option<f64> {
        if !self.starts[symbol as usize].contains(from) {
            return None;
        }
        let vector = self.vector(symbol as usize, from);
        if !vector.live.contains(to) {
            return None;
        }
        Some(value_at(&self.blocks, vector.first_block as usize, to))
    }

    /// Returns the blocks of a vector that starts at `from`, for adding to a sum of `width` blocks.
    /// Short vectors are padded, so they are read at the full width.
    #[inline(always)]
    pub fn blocks_of(&self, vector: &StoredVector<W>, from: usize, width: usize) -> &[Block] {
        let count = if width <= MAX_UNROLLED_BLOCKS {
            width
        } else {
            from.div_ceil(LANES)
        };
        &self.blocks[vector.first_block as usize..][..count]
    }

    /// Returns whether the sequence `symbols` can span from one of `positions` to `to`, regardless
    /// of scores.
    pub fn can_span(&self, symbols: &[u32], mut positions: PositionSet<W>, to: usize) -> bool {
        let last = symbols[symbols.len() - 1];
        if !self.ends[last as usize].contains(to) {
            return false;
        }
        for &symbol in symbols {
            let begins = positions.intersection(self.starts[symbol as usize]);
            positions = PositionSet::default();
            for begin in begins {
                if begin > to {
                    positions.union_with(self.vector(symbol as usize, begin).live);
                }
            }
            if positions.is_empty() {
                return false;
            }
        }
        positions.contains(to)
    }

    /// Stores the value of a symbol over a span. `zeros` is the initial content of a new vector in
    /// this row.
    #[inline(always)]
    pub fn store(&mut self, symbol: usize, from: usize, to: usize, value: f64, zeros: &[Block]) {
        let vector = &mut self.vectors[symbol * self.position_count + from];
        if !self.starts[symbol].contains(from) {
            self.starts[symbol].insert(from);
            *vector = StoredVector {
                first_block: self.blocks.len() as u32,
                ..StoredVector::default()
            };
            self.blocks.extend_from_slice(zeros);
        }
        vector.live.insert(to);
        self.ends[symbol].insert(to);
        self.blocks[vector.first_block as usize + to / LANES].0[to % LANES] = value;
    }
}

/// The weighted sums of the tails of rules: one vector for each start position, head and mother.
#[derive(Default)]
pub(super) struct Tails<const W: usize> {
    symbol_count: usize,
    pub blocks: Vec<Block>,
    vectors: Vec<StoredVector<W>>,
    /// The range in `vectors` for each start position and head.
    ranges: Vec<Range<u32>>,
}

impl<const W: usize> Tails<W> {
    fn reset(&mut self, symbol_count: usize, position_count: usize) {
        self.symbol_count = symbol_count;
        self.blocks.clear();
        self.vectors.clear();
        self.ranges.clear();
        self.ranges.resize(symbol_count * position_count, 0..0);
    }

    /// Returns the vectors of the tails that can follow a head that ends at `from`, one for each
    /// mother.
    #[inline(always)]
    pub fn after(&self, head: usize, from: usize) -> &[StoredVector<W>] {
        let range = &self.ranges[from * self.symbol_count + head];
        &self.vectors[range.start as usize..range.end as usize]
    }

    pub fn value(&self, head: u32, mother: CatId, from: usize, to: usize) -> Option<f64> {
        let mut tails = self.after(head as usize, from).iter();
        let tail = tails.find(|tail| tail.mother == mother && tail.live.contains(to))?;
        Some(value_at(&self.blocks, tail.first_block as usize, to))
    }

    /// Stores the summed tails of a head and a mother. All the vectors of one head and position
    /// must be stored consecutively.
    #[inline(always)]
    pub fn store(
        &mut self,
        head: u32,
        mother: CatId,
        from: usize,
        live: PositionSet<W>,
        sum: &[Block],
    ) {
        let index = self.vectors.len() as u32;
        let range = &mut self.ranges[from * self.symbol_count + head as usize];
        if range.start == range.end {
            range.start = index;
        } else {
            debug_assert_eq!(range.end, index);
        }
        range.end = index + 1;
        self.vectors.push(StoredVector {
            first_block: self.blocks.len() as u32,
            mother,
            live,
        });
        self.blocks.extend_from_slice(sum);
    }
}

/// One accumulator vector for each key. The vectors are contiguous, and have the width of the
/// current row.
#[derive(Default)]
pub(super) struct Accumulators<const W: usize> {
    pub blocks: Vec<Block>,
    pub live: Vec<PositionSet<W>>,
}

impl<const W: usize> Accumulators<W> {
    fn reset(&mut self, key_count: usize, width: usize, zero: Block) {
        self.blocks.clear();
        self.blocks.resize(key_count * width, zero);
        self.live.clear();
        self.live.resize(key_count, PositionSet::default());
    }
}

/// All the memory that an inside pass writes. Each thread keeps one instance and reuses it.
#[derive(Default)]
pub(super) struct Rows<const W: usize> {
    pub constituents: Constituents<W>,
    pub tails: Tails<W>,
    /// The accumulators for the kernel's `attach` step, which multiplies a head by the tails that
    /// can follow it. They are indexed by mother, and are zero between rows.
    pub mothers: Accumulators<W>,
    /// The accumulators for the `gather` step, which sums the weighted tails of the rules that
    /// share a head and a mother. They are indexed by that pair, and are zero between rows.
    pub pairs: Accumulators<W>,
    /// The accumulators for the `extend` step, which lengthens a prefix of a tail by one symbol.
    /// They are indexed by depth on the current path through the trie of tails.
    pub path: Accumulators<W>,
    /// For each start position, the factor by which its row was multiplied to prevent overflow and
    /// underflow.
    pub scale_factors: Vec<f64>,
    /// The true sum over the whole sentence is the stored value times two to this power.
    pub exponent: i64,
    /// Whether every value has stayed far enough from overflow and underflow to be reliable.
    pub is_in_range: bool,
}

impl<const W: usize> Rows<W> {
    /// Returns the approximate number of bytes that [`Self::reset`] will allocate.
    pub fn initial_bytes(tables: &KernelTables, word_count: usize) -> usize {
        let accumulator_count = tables.symbol_count + tables.pairs.len() + tables.max_daughters;
        let index_entry = size_of::<StoredVector<W>>() + size_of::<Range<u32>>();
        accumulator_count * word_count.div_ceil(LANES) * size_of::<Block>()
            + tables.symbol_count * (word_count + 1) * index_entry
    }

    /// Returns the approximate size of the stored vectors in bytes, including spare capacity.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        2 * size_of::<Block>() * (self.constituents.blocks.len() + self.tails.blocks.len())
    }

    pub fn reset(&mut self, tables: &KernelTables, word_count: usize, zero: Block) {
        let width = word_count.div_ceil(LANES);
        self.constituents.reset(tables.symbol_count, word_count + 1);
        self.tails.reset(tables.symbol_count, word_count + 1);
        self.mothers.reset(tables.symbol_count, width, zero);
        self.pairs.reset(tables.pairs.len(), width, zero);
        self.path.reset(tables.max_daughters, width, zero);
        self.scale_factors.clear();
        self.scale_factors.resize(word_count + 1, 1.0);
        self.exponent = 0;
        self.is_in_range = true;
    }
}
