//! The inner loops. The chart is filled a row at a time, from the last word to the first, and a row
//! holds one vector for each symbol over all the places where it can end. So every operation, the
//! rules' weights included, is a vector operation with no gather, and a bit mask beside each vector
//! skips what is dead.
//!
//! A place is counted from the end of the sentence, so that the vectors of all rows line up.
//!
//! For the row of words from `i` on:
//! 1. `constituents`: each constituent found is the head of some rules, and adds the stored tails that follow it.
//! 2. `tails`: a walk of the trie of tails multiplies the rows together, and stores the sum for each head and mother.

use fixedbitset::FixedBitSet;

use super::Tables;
use super::rings::{Ring, Weights};
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Input};

const LANES: usize = 8;
/// Rows of up to this many blocks get loops of a fixed length, which the processor does not
/// mispredict. Vectors of constituents are padded with zeros to match.
const UNROLLED: usize = 4;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([f64; LANES]);

/// A set of places.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mask<const W: usize>([u64; W]);

impl<const W: usize> Default for Mask<W> {
    fn default() -> Self {
        Self([0; W])
    }
}

impl<const W: usize> Mask<W> {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn has(&self, place: usize) -> bool {
        self.0[place / 64 % W] >> (place % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize) {
        self.0[place / 64 % W] |= 1 << (place % 64);
    }

    #[inline(always)]
    pub fn join(&mut self, other: Self) {
        (0..W).for_each(|word| self.0[word] |= other.0[word]);
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> Iterator for Mask<W> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        let place = word * 64 + self.0[word].trailing_zeros() as usize;
        self.0[word] &= self.0[word] - 1;
        Some(place)
    }
}

/// A stored vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Vector<const W: usize> {
    /// Its first block in the arena.
    at: u32,
    /// For a vector of tails, the mother.
    cat: u32,
    pub live: Mask<W>,
}

/// Vectors being summed, one for each key. All are zero between uses.
#[derive(Default)]
struct Sums<const W: usize> {
    blocks: Vec<Block>,
    live: Vec<Mask<W>>,
}

impl<const W: usize> Sums<W> {
    fn reset(&mut self, keys: usize, width: usize, zero: f64) {
        self.blocks.clear();
        self.blocks.resize(keys * width, Block([zero; LANES]));
        self.live.clear();
        self.live.resize(keys, Mask::default());
    }
}

#[derive(Default)]
pub(super) struct Rows<const W: usize> {
    /// One more than the number of words: the number of places.
    places: usize,
    constituent_blocks: Vec<Block>,
    /// By symbol and starting place. Valid where `starts` says so.
    constituents: Vec<Vector<W>>,
    pub starts: Vec<Mask<W>>,
    pub ends: Vec<Mask<W>>,
    tail_blocks: Vec<Block>,
    tails: Vec<Vector<W>>,
    /// By starting place and head: the range in `tails`.
    tails_of: Vec<(u32, u32)>,
    mothers: Sums<W>,
    pairs: Sums<W>,
    path: Sums<W>,
    /// A sum over the whole sentence is its value times two to this power.
    pub exponent: i64,
    pub in_range: bool,
}

impl<const W: usize> Rows<W> {
    #[inline(always)]
    pub fn row(&self, symbol: u32, from: usize) -> Option<Vector<W>> {
        self.starts[symbol as usize]
            .has(from)
            .then(|| self.constituents[symbol as usize * self.places + from])
    }

    #[inline(always)]
    pub fn value(&self, symbol: u32, from: usize, to: usize) -> Option<f64> {
        let row = self.row(symbol, from).filter(|row| row.live.has(to))?;
        Some(self.constituent_blocks[row.at as usize + to / LANES].0[to % LANES])
    }

    /// The sum over the tails of all rules of `mother` that begin with `head`.
    pub fn tail(&self, head: u32, mother: CatId, from: usize, to: usize) -> Option<f64> {
        let (first, last) = self.tails_of[from * self.starts.len() + head as usize];
        let tail = self.tails[first as usize..last as usize]
            .iter()
            .find(|tail| tail.cat == mother.0 && tail.live.has(to))?;
        Some(self.tail_blocks[tail.at as usize + to / LANES].0[to % LANES])
    }
}

/// `sum += factor × vector`
#[inline(always)]
fn add_scaled<R: Ring>(ring: R, sum: &mut [Block], factor: f64, vector: &[Block]) {
    for (sum, block) in sum.iter_mut().zip(vector) {
        let (old, block) = (sum.0, block.0);
        sum.0 = std::array::from_fn(|lane| ring.add(old[lane], ring.mul(factor, block[lane])));
    }
}

/// One filling of the chart.
pub(super) struct Pass<'a, R, const W: usize> {
    pub grammar: &'a Grammar,
    pub tables: &'a Tables,
    pub input: &'a Input,
    pub meter: &'a mut Meter,
    pub rows: &'a mut Rows<W>,
    pub ring: R,
    pub weights: &'a Weights,
}

impl<R: Ring, const W: usize> pulp::WithSimd for Pass<'_, R, W> {
    type Output = Result<Option<f64>, Stop>;

    /// Everything under this is inlined into it, so that it is compiled once for each instruction
    /// set.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Self::Output {
        let words = self.input.len();
        self.reset()?;
        let mut cell = Cell {
            values: vec![None; self.tables.symbols],
            live: Vec::new(),
        };
        let mut heads = FixedBitSet::with_capacity(self.tables.symbols);
        for from in 1..=words {
            let first_block = self.rows.constituent_blocks.len();
            let mut steps = self.constituents(from, &mut cell);
            if R::SCALED {
                self.rescale(from, first_block);
            }
            if from < words {
                self.heads_before(from, &mut heads);
                steps += match from.div_ceil(LANES) {
                    1 if W == 1 => self.tails::<1>(from, &heads),
                    2 if W == 1 => self.tails::<2>(from, &heads),
                    3 if W == 1 => self.tails::<3>(from, &heads),
                    UNROLLED if W == 1 => self.tails::<UNROLLED>(from, &heads),
                    _ => self.tails::<0>(from, &heads),
                };
            }
            self.meter.step(steps)?;
            let rows = &self.rows;
            self.meter.memory(
                2 * size_of::<Block>() * (rows.constituent_blocks.len() + rows.tail_blocks.len()),
            )?;
        }
        let tops = self
            .grammar
            .starts
            .iter()
            .filter_map(|start| self.rows.value(start.0, words, 0));
        Ok(tops.reduce(|a, b| self.ring.add(a, b)))
    }
}

/// The constituents of one span.
struct Cell {
    values: Vec<Option<f64>>,
    live: Vec<u32>,
}

impl Cell {
    #[inline(always)]
    fn add<R: Ring>(&mut self, ring: R, symbol: u32, value: f64) {
        let slot = &mut self.values[symbol as usize];
        if slot.is_none() {
            self.live.push(symbol);
        }
        *slot = Some(ring.add(slot.unwrap_or(R::ZERO), value));
    }

    /// Adds a constituent and all that unary rules make of it.
    #[inline(always)]
    fn add_closed<R: Ring>(&mut self, ring: R, weights: &Weights, cat: usize, value: f64) {
        for &(top, weight) in weights.closure.get(cat) {
            self.add(ring, top, ring.mul(weight, value));
        }
    }
}

impl<R: Ring, const W: usize> Pass<'_, R, W> {
    /// The value of the whole sentence, if it has a parse.
    pub fn run(self) -> Result<Option<f64>, Stop> {
        static ARCH: std::sync::LazyLock<pulp::Arch> = std::sync::LazyLock::new(|| {
            if std::env::var_os("PARSEWRIGHT_PORTABLE").is_some() {
                pulp::Arch::Scalar
            } else {
                pulp::Arch::new()
            }
        });
        ARCH.dispatch(self)
    }

    fn reset(&mut self) -> Result<(), Stop> {
        let (rows, tables) = (&mut *self.rows, self.tables);
        let (places, width) = (self.input.len() + 1, self.input.len().div_ceil(LANES));
        let sums =
            (tables.symbols + tables.pairs.len() + tables.deepest) * width * size_of::<Block>();
        self.meter
            .memory(sums + tables.symbols * places * (size_of::<Vector<W>>() + 8))?;
        (rows.places, rows.exponent, rows.in_range) = (places, 0, true);
        rows.constituent_blocks.clear();
        rows.tail_blocks.clear();
        rows.tails.clear();
        rows.constituents.resize(
            rows.constituents.len().max(tables.symbols * places),
            Vector::default(),
        );
        rows.tails_of.clear();
        rows.tails_of.resize(tables.symbols * places, (0, 0));
        for masks in [&mut rows.starts, &mut rows.ends] {
            masks.clear();
            masks.resize(tables.symbols, Mask::default());
        }
        rows.mothers.reset(tables.symbols, width, R::ZERO);
        rows.pairs.reset(tables.pairs.len(), width, R::ZERO);
        rows.path.reset(tables.deepest, width, R::ZERO);
        Ok(())
    }

    /// Gives each symbol that covers the token at `from`, with its weight, and whether unary rules
    /// apply to it.
    #[inline(always)]
    fn read_token(&self, from: usize, mut found: impl FnMut(u32, f64, bool)) {
        let token = &self.input.tokens[self.input.len() - from];
        token.cats().for_each(|cat| found(cat.0, R::ONE, true));
        for word in token.words() {
            self.tables
                .word_symbols
                .get(&word)
                .into_iter()
                .for_each(|&symbol| found(symbol, R::ONE, false));
            for &(cat, state) in self.grammar.corners.begun_by(word) {
                if self.grammar.automaton.states[state].is_final {
                    found(cat.0, self.weights.states[state], true);
                }
            }
        }
    }

    /// Finds the constituents that start at `from`, the shortest first.
    #[inline(always)]
    fn constituents(&mut self, from: usize, cell: &mut Cell) -> usize {
        let (ring, weights, symbols, width) = (
            self.ring,
            self.weights,
            self.tables.symbols,
            from.div_ceil(LANES),
        );
        self.read_token(from, |symbol, weight, closed| {
            if closed {
                cell.add_closed(ring, weights, symbol as usize, weight)
            } else {
                cell.add(ring, symbol, weight)
            }
        });
        let Rows {
            mothers,
            constituent_blocks,
            constituents,
            starts,
            ends,
            tails,
            tails_of,
            tail_blocks,
            places,
            ..
        } = &mut *self.rows;
        let zeros = vec![Block([R::ZERO; LANES]); width.max(UNROLLED)];
        let mut begun: Vec<usize> = Vec::new();
        let mut steps = 0;
        for to in (0..from).rev() {
            for &mother in &begun {
                if mothers.live[mother].has(to) {
                    cell.add_closed(
                        ring,
                        weights,
                        mother,
                        mothers.blocks[mother * width + to / LANES].0[to % LANES],
                    );
                }
            }
            let rest = to.div_ceil(LANES);
            for head in cell.live.drain(..).map(|head| head as usize) {
                let value = cell.values[head].take().unwrap_or(R::ZERO);
                let row = &mut constituents[head * *places + from];
                if !starts[head].has(from) {
                    starts[head].set(from);
                    *row = Vector {
                        at: constituent_blocks.len() as u32,
                        ..Vector::default()
                    };
                    constituent_blocks.extend_from_slice(&zeros);
                }
                row.live.set(to);
                ends[head].set(to);
                constituent_blocks[row.at as usize + to / LANES].0[to % LANES] = value;
                let (first, last) = tails_of[to * symbols + head];
                steps += 1 + (last - first) as usize;
                for tail in &tails[first as usize..last as usize] {
                    let mother = tail.cat as usize;
                    if mothers.live[mother].is_empty() {
                        begun.push(mother);
                    }
                    mothers.live[mother].join(tail.live);
                    add_scaled(
                        ring,
                        &mut mothers.blocks[mother * width..][..rest],
                        value,
                        &tail_blocks[tail.at as usize..][..rest],
                    );
                }
            }
        }
        for mother in begun {
            mothers.live[mother] = Mask::default();
            mothers.blocks[mother * width..][..width].fill(Block([R::ZERO; LANES]));
        }
        steps
    }

    /// Divides the row by a power of two, which is exact, so that its longest constituents are near
    /// 1. Every value of the row has its first word once, so this is the same as scaling that
    /// word's weight.
    #[inline(always)]
    fn rescale(&mut self, from: usize, first_block: usize) {
        let width = from.div_ceil(LANES).max(UNROLLED);
        let blocks = &mut self.rows.constituent_blocks[first_block..];
        let largest_at = |to: usize| {
            blocks
                .chunks(width)
                .map(|row| row[to / LANES].0[to % LANES])
                .fold(0.0, f64::max)
        };
        let Some(longest) = (0..from).map(largest_at).find(|&value| value > 0.0) else {
            return;
        };
        let exponent = (longest.to_bits() >> 52) as i64 - 1023;
        let factor = f64::from_bits(((1023 - exponent.clamp(-1000, 1000)) as u64) << 52);
        let mut in_range = exponent.abs() < 600;
        for value in blocks.iter_mut().flat_map(|block| &mut block.0) {
            *value *= factor;
            in_range &= (*value < 1e40) & ((*value > 1e-200) | (*value == 0.0));
        }
        self.rows.exponent += exponent;
        self.rows.in_range &= in_range;
    }

    /// The symbols that can end with the token before `from`. No tail is needed after any other
    /// head.
    #[inline(always)]
    fn heads_before(&self, from: usize, heads: &mut FixedBitSet) {
        heads.clear();
        self.read_token(from + 1, |symbol, _, _| {
            self.tables.ends.reach([CatId(symbol)], heads)
        });
    }

    /// Finds and stores the tails that start at `from`. `WIDTH` is the row's number of blocks, or 0
    /// for any.
    #[inline(always)]
    fn tails<const WIDTH: usize>(&mut self, from: usize, heads: &FixedBitSet) -> usize {
        let blocks = |places: usize| {
            if WIDTH > 0 {
                WIDTH
            } else {
                places.div_ceil(LANES)
            }
        };
        let (ring, tables, width) = (self.ring, self.tables, blocks(from));
        let head_bits = heads
            .ones()
            .fold(0, |bits, head| bits | tables.head_bit[head]);
        let Rows {
            pairs,
            path,
            constituent_blocks,
            constituents,
            starts,
            tails,
            tails_of,
            tail_blocks,
            places,
            ..
        } = &mut *self.rows;
        let (mut at, mut steps) = (0, 0);
        let mut only_from = Mask::default();
        only_from.set(from);
        while let Some(node) = tables.tails.get(at) {
            let (symbol, depth) = (node.symbol as usize, node.depth as usize);
            let splits = if depth == 0 {
                only_from
            } else {
                path.live[depth - 1]
            }
            .and(starts[symbol]);
            if splits.is_empty() || node.heads & head_bits == 0 {
                at = node.skip as usize;
                continue;
            }
            at += 1;
            let (before, stored) = path.blocks[..(depth + 1) * width].split_at_mut(depth * width);
            let mut in_registers = [Block([R::ZERO; LANES]); WIDTH];
            if WIDTH == 0 {
                stored.fill(Block([R::ZERO; LANES]));
            }
            let sum = if WIDTH > 0 {
                &mut in_registers[..]
            } else {
                &mut *stored
            };
            let mut live = Mask::default();
            for split in splits {
                let row = &constituents[symbol * *places + split];
                let factor = if depth == 0 {
                    R::ONE
                } else {
                    before[(depth - 1) * width + split / LANES].0[split % LANES]
                };
                add_scaled(
                    ring,
                    sum,
                    factor,
                    &constituent_blocks[row.at as usize..][..blocks(split)],
                );
                live.join(row.live);
                steps += 1;
            }
            path.live[depth] = live;
            for &(pair, weight) in
                &self.weights.endings[node.endings.start as usize..node.endings.end as usize]
            {
                pairs.live[pair as usize].join(live);
                add_scaled(
                    ring,
                    &mut pairs.blocks[pair as usize * width..][..width],
                    weight,
                    sum,
                );
            }
            stored[..WIDTH].copy_from_slice(&in_registers);
        }
        for (pair, &(head, mother)) in tables.pairs.iter().enumerate() {
            let live = std::mem::take(&mut pairs.live[pair]);
            if live.is_empty() {
                continue;
            }
            let sum = &mut pairs.blocks[pair * width..][..width];
            if heads.contains(head as usize) {
                let range = &mut tails_of[from * tables.symbols + head as usize];
                *range = (
                    if range.0 == range.1 {
                        tails.len() as u32
                    } else {
                        range.0
                    },
                    tails.len() as u32 + 1,
                );
                tails.push(Vector {
                    at: tail_blocks.len() as u32,
                    cat: mother.0,
                    live,
                });
                tail_blocks.extend_from_slice(sum);
            }
            sum.fill(Block([R::ZERO; LANES]));
        }
        steps
    }
}
