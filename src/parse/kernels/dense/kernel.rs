//! The dense kernel: the inside algorithm as vector arithmetic, in any [`Ring`].
//!
//! A rule of two or more daughters is `A → H β`: a head H, which is its first daughter, and a tail.
//!
//! ```text
//! C(X, i, j)     the value of the symbol X over the tokens from i to j
//! B(A, i, j)     the part of that from trees whose top rule is not unary
//! P(β, i, j)     the value of a sequence of symbols that begins some tail
//! T(H, A, i, j)  the value of all that can follow the head H under the mother A
//!
//! scan    B(A, i, i+1)   =  weight(A → w), and C(w, i, i+1) = 1, where token i is w
//! attach  B(A, i, j)     =  Σ over H and k of    C(H, i, k) × T(H, A, k, j)
//! close   C(A, i, j)     =  Σ over D of          chains(A, D) × B(D, i, j)
//! extend  P(X, i, j)     =  C(X, i, j)
//!         P(β X, i, j)   =  Σ over k of          P(β, i, k) × C(X, k, j)
//! gather  T(H, A, i, j)  =  Σ over A → H β of    weight(A → H β) × P(β, i, j)
//! ```
//!
//! `chains(A, D)` sums the chains of unary rules from A down to D, the empty chain included. The
//! answer is the sum of `C(S, 0, n)`.
//!
//! The table is filled a row at a time, for i from the last word to the first: C by `scan`,
//! `attach` and `close`, and then T by `extend` and `gather`. In each sum but `close`, only the
//! last factor depends on j. So with a vector over all j, each term is one [`add_scaled`], the
//! rules' weights included, and a bit mask beside each vector skips what is dead.
//!
//! The code counts positions from the end of the sentence: i is `from`, k is `split` and j is `to`.

use fixedbitset::FixedBitSet;

use super::blocks::{Block, LANES, UNROLLED, add_scaled, value_at};
use super::mask::Mask;
use super::rows::{Constituents, Rows, Sums};
use super::semirings::Ring;
use super::tables::{Pair, Tables};
use super::weights::{Ending, Weights};
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::kernels::simd::ARCH;

/// In place of a fixed length, for any longer row.
const ANY_WIDTH: usize = 0;

/// One filling of the table.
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
        self.meter
            .memory(Rows::<W>::bytes_to_begin(self.tables, words))?;
        self.rows.reset(self.tables, words, Block::zero::<R>());
        let mut cell = Cell {
            values: vec![None; self.tables.symbols],
            live: Vec::new(),
        };
        let mut heads = FixedBitSet::with_capacity(self.tables.symbols);
        for from in 1..=words {
            let first_block = self.rows.constituents.blocks.len();
            let mut steps = self.find_constituents(from, &mut cell);
            if R::SCALED {
                self.rescale(from, first_block);
            }
            if from < words {
                self.heads_before(from, &mut heads);
                steps += match from.div_ceil(LANES) {
                    1 if W == 1 => self.find_tails::<1>(from, &heads),
                    2 if W == 1 => self.find_tails::<2>(from, &heads),
                    3 if W == 1 => self.find_tails::<3>(from, &heads),
                    UNROLLED if W == 1 => self.find_tails::<UNROLLED>(from, &heads),
                    _ => self.find_tails::<ANY_WIDTH>(from, &heads),
                };
            }
            self.meter.step(steps)?;
            self.meter.memory(self.rows.bytes())?;
        }
        let starts = self.grammar.starts.iter();
        let tops = starts.filter_map(|start| self.rows.constituents.value(start.0, words, 0));
        Ok(tops.reduce(|a, b| self.ring.add(a, b)))
    }
}

/// A symbol that covers one token.
pub(super) enum Scanned {
    /// A word that some long rule names.
    Word(u32),
    /// A category, with its lexical rule. A token's own tag has none.
    Cat(CatId, Option<StateId>),
}

/// Gives each symbol that covers the token at `from`.
#[inline(always)]
pub(super) fn scan(
    grammar: &Grammar,
    tables: &Tables,
    input: &Input,
    from: usize,
    mut found: impl FnMut(Scanned),
) {
    let token = &input.tokens[input.len() - from];
    for tag in token.cats() {
        found(Scanned::Cat(tag, None));
    }
    for word in token.words() {
        if let Some(&symbol) = tables.word_symbols.get(&word) {
            found(Scanned::Word(symbol));
        }
        for &(cat, state) in grammar.corners.begun_by(word) {
            if grammar.automaton.states[state].is_final {
                found(Scanned::Cat(cat, Some(state)));
            }
        }
    }
}

/// C for one span, while it is being summed.
struct Cell {
    /// By symbol.
    values: Vec<Option<f64>>,
    /// The symbols that have a value.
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

    /// Adds a term of B for a category, and so all that unary rules make of it.
    #[inline(always)]
    fn close<R: Ring>(&mut self, ring: R, weights: &Weights, cat: usize, value: f64) {
        for chain in weights.closure.get(cat) {
            self.add(ring, chain.top, ring.mul(chain.weight, value));
        }
    }
}

impl<R: Ring, const W: usize> Pass<'_, R, W> {
    /// The value of the whole sentence, if it has a parse.
    pub fn run(self) -> Result<Option<f64>, Stop> {
        ARCH.dispatch(self)
    }

    /// Finds C for the spans that start at `from`, the shortest first. Gives the number of steps.
    #[inline(always)]
    fn find_constituents(&mut self, from: usize, cell: &mut Cell) -> usize {
        let ring = self.ring;
        let weights = self.weights;
        let width = from.div_ceil(LANES);
        scan(
            self.grammar,
            self.tables,
            self.input,
            from,
            |scanned| match scanned {
                Scanned::Word(symbol) => cell.add(ring, symbol, R::ONE),
                Scanned::Cat(cat, rule) => {
                    let weight = rule.map_or(R::ONE, |state| weights.states[state]);
                    cell.close(ring, weights, cat.index(), weight);
                }
            },
        );
        let rows = &mut *self.rows;
        let zeros = vec![Block::zero::<R>(); width.max(UNROLLED)];
        // The mothers that have a term of B in this row.
        let mut begun: Vec<usize> = Vec::new();
        let mut steps = 0;
        for to in (0..from).rev() {
            // Every shorter head has been attached, so B is complete for this span.
            for &mother in &begun {
                if rows.mothers.live[mother].has(to) {
                    let value = value_at(&rows.mothers.blocks, mother * width, to);
                    cell.close(ring, weights, mother, value);
                }
            }
            for symbol in cell.live.drain(..) {
                let symbol = symbol as usize;
                let value = cell.values[symbol].take().unwrap_or(R::ZERO);
                rows.constituents.store(symbol, from, to, value, &zeros);
                steps += 1 + attach(ring, rows, width, symbol, to, value, &mut begun);
            }
        }
        for mother in begun {
            rows.mothers.live[mother] = Mask::default();
            rows.mothers.blocks[mother * width..][..width].fill(Block::zero::<R>());
        }
        steps
    }

    /// Divides the row by a power of two, which is exact, to bring its longest constituents near
    /// one. Every value of the row has its first word once, so this is the same as scaling that
    /// word's weight.
    #[inline(always)]
    fn rescale(&mut self, from: usize, first_block: usize) {
        let width = from.div_ceil(LANES).max(UNROLLED);
        let blocks = &mut self.rows.constituents.blocks[first_block..];
        let mut largest: f64 = 0.0;
        for to in 0..from {
            for vector in blocks.chunks(width) {
                largest = largest.max(value_at(vector, 0, to));
            }
            if largest > 0.0 {
                break;
            }
        }
        if largest == 0.0 {
            return;
        }
        let exponent = binary_exponent(largest);
        let factor = power_of_two(-exponent.clamp(-1000, 1000));
        let mut in_range = exponent.abs() < 600;
        for value in blocks.iter_mut().flat_map(|block| &mut block.0) {
            *value *= factor;
            // No branch, so that the loop is vectorised.
            in_range &= (*value < 1e40) & ((*value > 1e-200) | (*value == 0.0));
        }
        self.rows.factors[from] = factor;
        self.rows.exponent += exponent;
        self.rows.in_range &= in_range;
    }

    /// The symbols that can end with the token before `from`. No tail is needed after any other
    /// head.
    #[inline(always)]
    fn heads_before(&self, from: usize, heads: &mut FixedBitSet) {
        heads.clear();
        scan(self.grammar, self.tables, self.input, from + 1, |scanned| {
            let symbol = match scanned {
                Scanned::Word(symbol) => CatId(symbol),
                Scanned::Cat(cat, _) => cat,
            };
            self.tables.ends.reach([symbol], heads);
        });
    }

    /// Finds T for the spans that start at `from`, by a walk of the trie of tails. `WIDTH` is the
    /// row's number of blocks, or [`ANY_WIDTH`]. Gives the number of steps.
    #[inline(always)]
    fn find_tails<const WIDTH: usize>(&mut self, from: usize, heads: &FixedBitSet) -> usize {
        let ring = self.ring;
        let tables = self.tables;
        let width = blocks_for::<WIDTH>(from);
        let mut head_bits = 0;
        for head in heads.ones() {
            head_bits |= tables.head_bit[head];
        }
        let Rows {
            constituents,
            pairs,
            path,
            ..
        } = &mut *self.rows;
        let only_from = Mask::only(from);
        let mut steps = 0;
        let mut at = 0;
        while let Some(node) = tables.trie.get(at) {
            let symbol = node.symbol as usize;
            let depth = node.depth as usize;
            let reached = if depth == 0 {
                only_from
            } else {
                path.live[depth - 1]
            };
            let splits = reached.and(constituents.starts[symbol]);
            if splits.is_empty() || node.heads & head_bits == 0 {
                at = node.skip as usize;
                continue;
            }
            at += 1;
            let (above, own) = path.blocks[..(depth + 1) * width].split_at_mut(depth * width);
            // A vector of fixed width is summed in registers, and copied to the path afterwards.
            let mut in_registers = [Block::zero::<R>(); WIDTH];
            let sum = if WIDTH == ANY_WIDTH {
                own.fill(Block::zero::<R>());
                &mut *own
            } else {
                &mut in_registers[..]
            };
            let mut live = Mask::default();
            for split in splits {
                let before = if depth == 0 {
                    R::ONE
                } else {
                    value_at(above, (depth - 1) * width, split)
                };
                live.join(extend::<R, W, WIDTH>(
                    ring,
                    sum,
                    before,
                    constituents,
                    symbol,
                    split,
                ));
                steps += 1;
            }
            path.live[depth] = live;
            let endings = node.endings.start as usize..node.endings.end as usize;
            for &ending in &self.weights.endings[endings] {
                gather(ring, pairs, width, ending, sum, live);
            }
            own[..WIDTH].copy_from_slice(&in_registers);
        }
        self.store_tails(from, width, heads);
        steps
    }

    /// Keeps the sums of `gather` whose head can come before `from`, and clears them all.
    #[inline(always)]
    fn store_tails(&mut self, from: usize, width: usize, heads: &FixedBitSet) {
        let Rows { pairs, tails, .. } = &mut *self.rows;
        for (pair, &Pair { head, mother }) in self.tables.pairs.iter().enumerate() {
            let live = std::mem::take(&mut pairs.live[pair]);
            if live.is_empty() {
                continue;
            }
            let sum = &mut pairs.blocks[pair * width..][..width];
            if heads.contains(head as usize) {
                tails.store(head, mother, from, live, sum);
            }
            sum.fill(Block::zero::<R>());
        }
    }
}

/// Adds to B the terms of one head, which ends at `split` and has this value. Gives their number.
#[inline(always)]
fn attach<R: Ring, const W: usize>(
    ring: R,
    rows: &mut Rows<W>,
    width: usize,
    head: usize,
    split: usize,
    value: f64,
    begun: &mut Vec<usize>,
) -> usize {
    let Rows { tails, mothers, .. } = rows;
    let blocks = split.div_ceil(LANES);
    let after_head = tails.after(head, split);
    for tail in after_head {
        let mother = tail.mother.index();
        if mothers.live[mother].is_empty() {
            begun.push(mother);
        }
        mothers.live[mother].join(tail.live);
        let sum = &mut mothers.blocks[mother * width..][..blocks];
        let vector = &tails.blocks[tail.first_block as usize..][..blocks];
        add_scaled(ring, sum, value, vector);
    }
    after_head.len()
}

/// Adds to P the term of one split, where `before` is the value of the symbols up to it. Gives the
/// places that the term reaches.
#[inline(always)]
fn extend<R: Ring, const W: usize, const WIDTH: usize>(
    ring: R,
    sum: &mut [Block],
    before: f64,
    constituents: &Constituents<W>,
    symbol: usize,
    split: usize,
) -> Mask<W> {
    let vector = constituents.vector(symbol, split);
    let blocks = &constituents.blocks[vector.first_block as usize..][..blocks_for::<WIDTH>(split)];
    add_scaled(ring, sum, before, blocks);
    vector.live
}

/// Adds to T the term of one rule, given P for its tail.
#[inline(always)]
fn gather<R: Ring, const W: usize>(
    ring: R,
    pairs: &mut Sums<W>,
    width: usize,
    rule: Ending,
    tail: &[Block],
    live: Mask<W>,
) {
    let pair = rule.pair as usize;
    pairs.live[pair].join(live);
    add_scaled(
        ring,
        &mut pairs.blocks[pair * width..][..width],
        rule.weight,
        tail,
    );
}

/// How many blocks are read of a vector that starts at `from`.
#[inline(always)]
fn blocks_for<const WIDTH: usize>(from: usize) -> usize {
    if WIDTH == ANY_WIDTH {
        from.div_ceil(LANES)
    } else {
        WIDTH
    }
}

/// A float's exponent stands above its fraction, and has a bias added.
const FRACTION_BITS: u32 = 52;
const EXPONENT_BIAS: i64 = 1023;

#[inline(always)]
fn binary_exponent(positive: f64) -> i64 {
    (positive.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS
}

#[inline(always)]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}
