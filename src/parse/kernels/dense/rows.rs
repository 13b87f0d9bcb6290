//! The kernel's memory: vectors of values, with one value for each place where a span can end.
//!
//! A place is a position counted from the end of the sentence, so a span runs `from` a higher place
//! `to` a lower one. The vectors of all rows then begin alike, at place 0, and line up. A vector is
//! a run of aligned blocks, and a mask beside it says which of its places are live.

use std::ops::Range;

use super::blocks::{Block, LANES, UNROLLED, value_at};
use super::mask::Mask;
use super::tables::Tables;
use crate::grammar::CatId;

/// A stored vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector<const W: usize> {
    pub first_block: u32,
    /// Only of a vector of tails.
    pub mother: CatId,
    pub live: Mask<W>,
}

/// The values of the symbols: a vector for each symbol and starting place.
#[derive(Default)]
pub(super) struct Constituents<const W: usize> {
    /// One more than the number of words.
    places: usize,
    pub blocks: Vec<Block>,
    /// Valid only where `starts` says so, which spares clearing them.
    vectors: Vec<Vector<W>>,
    /// For each symbol, the places where it starts.
    pub starts: Vec<Mask<W>>,
    /// And those where it ends.
    pub ends: Vec<Mask<W>>,
}

impl<const W: usize> Constituents<W> {
    fn reset(&mut self, symbols: usize, places: usize) {
        self.places = places;
        self.blocks.clear();
        if self.vectors.len() < symbols * places {
            self.vectors.resize(symbols * places, Vector::default());
        }
        for masks in [&mut self.starts, &mut self.ends] {
            masks.clear();
            masks.resize(symbols, Mask::default());
        }
    }

    /// The vector of a symbol that is known to start at `from`.
    #[inline(always)]
    pub fn vector(&self, symbol: usize, from: usize) -> &Vector<W> {
        debug_assert!(self.starts[symbol].has(from));
        &self.vectors[symbol * self.places + from]
    }

    /// The places where a symbol that starts at `from` can end.
    #[inline(always)]
    pub fn ends_from(&self, symbol: u32, from: usize) -> Mask<W> {
        if self.starts[symbol as usize].has(from) {
            self.vector(symbol as usize, from).live
        } else {
            Mask::default()
        }
    }

    #[inline(always)]
    pub fn value(&self, symbol: u32, from: usize, to: usize) -> Option<f64> {
        if !self.starts[symbol as usize].has(from) {
            return None;
        }
        let vector = self.vector(symbol as usize, from);
        if !vector.live.has(to) {
            return None;
        }
        Some(value_at(&self.blocks, vector.first_block as usize, to))
    }

    /// The blocks of a vector that starts at `from`, for a sum of this width.
    #[inline(always)]
    pub fn blocks_of(&self, vector: &Vector<W>, from: usize, width: usize) -> &[Block] {
        let count = if width <= UNROLLED {
            width
        } else {
            from.div_ceil(LANES)
        };
        &self.blocks[vector.first_block as usize..][..count]
    }

    /// Whether the symbols can follow each other from one of `places` to `to`, whatever their
    /// scores.
    pub fn fits(&self, symbols: &[u32], mut places: Mask<W>, to: usize) -> bool {
        let last = symbols[symbols.len() - 1];
        if !self.ends[last as usize].has(to) {
            return false;
        }
        for &symbol in symbols {
            let begins = places.and(self.starts[symbol as usize]);
            places = Mask::default();
            for begin in begins {
                if begin > to {
                    places.join(self.vector(symbol as usize, begin).live);
                }
            }
            if places.is_empty() {
                return false;
            }
        }
        places.has(to)
    }

    /// `zeros` is what a new vector of this row begins as.
    #[inline(always)]
    pub fn store(&mut self, symbol: usize, from: usize, to: usize, value: f64, zeros: &[Block]) {
        let vector = &mut self.vectors[symbol * self.places + from];
        if !self.starts[symbol].has(from) {
            self.starts[symbol].set(from);
            *vector = Vector {
                first_block: self.blocks.len() as u32,
                ..Vector::default()
            };
            self.blocks.extend_from_slice(zeros);
        }
        vector.live.set(to);
        self.ends[symbol].set(to);
        self.blocks[vector.first_block as usize + to / LANES].0[to % LANES] = value;
    }
}

/// The summed tails of rules: a vector for each starting place, head and mother.
#[derive(Default)]
pub(super) struct Tails<const W: usize> {
    symbols: usize,
    pub blocks: Vec<Block>,
    vectors: Vec<Vector<W>>,
    /// By starting place and head, the range in `vectors`.
    ranges: Vec<Range<u32>>,
}

impl<const W: usize> Tails<W> {
    fn reset(&mut self, symbols: usize, places: usize) {
        self.symbols = symbols;
        self.blocks.clear();
        self.vectors.clear();
        self.ranges.clear();
        self.ranges.resize(symbols * places, 0..0);
    }

    /// The tails that can follow a head that ends at `from`, one for each mother.
    #[inline(always)]
    pub fn after(&self, head: usize, from: usize) -> &[Vector<W>] {
        let range = &self.ranges[from * self.symbols + head];
        &self.vectors[range.start as usize..range.end as usize]
    }

    pub fn value(&self, head: u32, mother: CatId, from: usize, to: usize) -> Option<f64> {
        let mut tails = self.after(head as usize, from).iter();
        let tail = tails.find(|tail| tail.mother == mother && tail.live.has(to))?;
        Some(value_at(&self.blocks, tail.first_block as usize, to))
    }

    /// The tails of one head must be stored one after another.
    #[inline(always)]
    pub fn store(&mut self, head: u32, mother: CatId, from: usize, live: Mask<W>, sum: &[Block]) {
        let index = self.vectors.len() as u32;
        let range = &mut self.ranges[from * self.symbols + head as usize];
        if range.start == range.end {
            range.start = index;
        } else {
            debug_assert_eq!(range.end, index);
        }
        range.end = index + 1;
        self.vectors.push(Vector {
            first_block: self.blocks.len() as u32,
            mother,
            live,
        });
        self.blocks.extend_from_slice(sum);
    }
}

/// Vectors being summed, one for each key, end to end at the width of the current row.
#[derive(Default)]
pub(super) struct Sums<const W: usize> {
    pub blocks: Vec<Block>,
    pub live: Vec<Mask<W>>,
}

impl<const W: usize> Sums<W> {
    fn reset(&mut self, keys: usize, width: usize, zero: Block) {
        self.blocks.clear();
        self.blocks.resize(keys * width, zero);
        self.live.clear();
        self.live.resize(keys, Mask::default());
    }
}

/// All that a pass of the kernel writes. A thread keeps it and reuses its memory.
#[derive(Default)]
pub(super) struct Rows<const W: usize> {
    pub constituents: Constituents<W>,
    pub tails: Tails<W>,
    /// The sums of `attach`, by mother. They are zero between rows.
    pub mothers: Sums<W>,
    /// The sums of `gather`, by pair of head and mother. They are zero between rows.
    pub pairs: Sums<W>,
    /// The sums of `extend`, by depth on the current path through the trie.
    pub path: Sums<W>,
    /// By place, what its row was scaled by.
    pub factors: Vec<f64>,
    /// A sum over the whole sentence is its value times two to this power.
    pub exponent: i64,
    /// Whether every value has stayed where a float is sure of it.
    pub in_range: bool,
}

impl<const W: usize> Rows<W> {
    /// About what [`Self::reset`] will allocate.
    pub fn bytes_to_begin(tables: &Tables, words: usize) -> usize {
        let sums = tables.symbols + tables.pairs.len() + tables.deepest;
        let index_entry = size_of::<Vector<W>>() + size_of::<Range<u32>>();
        sums * words.div_ceil(LANES) * size_of::<Block>()
            + tables.symbols * (words + 1) * index_entry
    }

    /// About what the stored vectors take, with room to grow.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        2 * size_of::<Block>() * (self.constituents.blocks.len() + self.tails.blocks.len())
    }

    pub fn reset(&mut self, tables: &Tables, words: usize, zero: Block) {
        let width = words.div_ceil(LANES);
        self.constituents.reset(tables.symbols, words + 1);
        self.tails.reset(tables.symbols, words + 1);
        self.mothers.reset(tables.symbols, width, zero);
        self.pairs.reset(tables.pairs.len(), width, zero);
        self.path.reset(tables.deepest, width, zero);
        self.factors.clear();
        self.factors.resize(words + 1, 1.0);
        self.exponent = 0;
        self.in_range = true;
    }
}
