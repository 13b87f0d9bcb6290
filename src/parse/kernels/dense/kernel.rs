//! The dense kernel: the inside algorithm as vector arithmetic, generic over a semiring (Goodman,
//! 1999).
//!
//! A *long rule* has two or more daughters and is written `A → H β`. H is the *head*, which here
//! means the first daughter, and β is the *tail*.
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
//! `chains(A, D)` is the summed weight of the chains of unary rules from A down to D, including the
//! empty chain. The result is the sum of `C(S, 0, n)` over the start categories S.
//!
//! The table is filled one row at a time, for i from the last word to the first. In each row,
//! `scan`, `attach` and `close` compute C, and then `extend` and `gather` compute T. In every sum
//! except `close`, only the last factor depends on j. The values for all j are therefore stored as
//! one vector, and each term is a single `add_scaled`, even when the factor is a rule's weight.
//! Each vector has a bit mask of its *live* positions, which are those that have a derivation, so
//! that the other positions can be skipped.
//!
//! The code counts positions from the end of the sentence: i is `from`, k is `split` and j is `to`.
//! `W` is the number of 64-bit words in a mask.

use fixedbitset::FixedBitSet;

use super::blocks::{Block, LANES, MAX_UNROLLED_BLOCKS, add_scaled, value_at};
use super::mask::PositionSet;
use super::rows::{Accumulators, Constituents, Rows};
use super::semirings::FloatSemiring;
use super::tables::{HeadMotherPair, KernelTables};
use super::weights::{KernelWeights, LongRuleWeight};
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::kernels::simd::ARCH;

/// The value of the `WIDTH` parameter that selects a loop of variable length, for long rows.
const DYNAMIC_WIDTH: usize = 0;

/// One run of the inside algorithm over a sentence.
pub(super) struct InsidePass<'a, R, const W: usize> {
    pub grammar: &'a Grammar,
    pub tables: &'a KernelTables,
    pub input: &'a Input,
    pub budget: &'a mut BudgetTracker,
    pub rows: &'a mut Rows<W>,
    pub semiring: R,
    pub weights: &'a KernelWeights,
}

impl<R: FloatSemiring, const W: usize> pulp::WithSimd for InsidePass<'_, R, W> {
    type Output = Result<Option<f64>, Stop>;

    /// Every callee is inlined into this function, so that the whole pass is compiled once for each
    /// instruction set.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Self::Output {
        let word_count = self.input.len();
        self.budget
            .check_memory(Rows::<W>::initial_bytes(self.tables, word_count))?;
        self.rows.reset(self.tables, word_count, Block::zero::<R>());
        let mut accumulator = SpanAccumulator {
            values: vec![None; self.tables.symbol_count],
            live: Vec::new(),
        };
        let mut heads = FixedBitSet::with_capacity(self.tables.symbol_count);
        for from in 1..=word_count {
            let first_block = self.rows.constituents.blocks.len();
            let mut steps = self.find_constituents(from, &mut accumulator);
            if R::NEEDS_RESCALING {
                self.rescale(from, first_block);
            }
            if from < word_count {
                self.heads_before(from, &mut heads);
                // A short row gets a copy of `find_tails` that is compiled for its exact number of
                // blocks, so the sums can stay in registers.
                steps += match from.div_ceil(LANES) {
                    1 if W == 1 => self.find_tails::<1>(from, &heads),
                    2 if W == 1 => self.find_tails::<2>(from, &heads),
                    3 if W == 1 => self.find_tails::<3>(from, &heads),
                    MAX_UNROLLED_BLOCKS if W == 1 => {
                        self.find_tails::<MAX_UNROLLED_BLOCKS>(from, &heads)
                    }
                    _ => self.find_tails::<DYNAMIC_WIDTH>(from, &heads),
                };
            }
            self.budget.count_steps(steps)?;
            self.budget.check_memory(self.rows.bytes())?;
        }
        let starts = self.grammar.starts.iter();
        let root_values =
            starts.filter_map(|start| self.rows.constituents.value(start.0, word_count, 0));
        Ok(root_values.reduce(|a, b| self.semiring.add(a, b)))
    }
}

/// A symbol that covers a single token.
pub(super) enum ScannedSymbol {
    /// A word that occurs in some long rule, as its symbol number.
    Word(u32),
    /// A category, with the final state of its lexical rule. There is no rule if the token matches
    /// the category directly.
    Cat(CatId, Option<StateId>),
}

/// Calls `visit` for each symbol that covers the token that starts at `from`.
#[inline(always)]
pub(super) fn scan(
    grammar: &Grammar,
    tables: &KernelTables,
    input: &Input,
    from: usize,
    mut visit: impl FnMut(ScannedSymbol),
) {
    let token = &input.tokens[input.len() - from];
    for tag in token.cats() {
        visit(ScannedSymbol::Cat(tag, None));
    }
    for word in token.words() {
        if let Some(&symbol) = tables.word_symbols.get(&word) {
            visit(ScannedSymbol::Word(symbol));
        }
        for &(cat, state) in grammar.left_corners.rules_starting_with(word) {
            if grammar.automaton.states[state].is_final {
                visit(ScannedSymbol::Cat(cat, Some(state)));
            }
        }
    }
}

/// The accumulator for the C values of one span.
struct SpanAccumulator {
    /// The value of each symbol, or `None` if the symbol has no derivation yet.
    values: Vec<Option<f64>>,
    /// The symbols that have a value.
    live: Vec<u32>,
}

impl SpanAccumulator {
    #[inline(always)]
    fn add<R: FloatSemiring>(&mut self, semiring: R, symbol: u32, value: f64) {
        let slot = &mut self.values[symbol as usize];
        if slot.is_none() {
            self.live.push(symbol);
        }
        *slot = Some(semiring.add(slot.unwrap_or(R::ZERO), value));
    }

    /// Applies `close` to one term of B for `cat`. The term is added to `cat` and to every category
    /// that derives `cat` by unary rules.
    #[inline(always)]
    fn close<R: FloatSemiring>(
        &mut self,
        semiring: R,
        weights: &KernelWeights,
        cat: usize,
        value: f64,
    ) {
        for chain in weights.closure.get(cat) {
            self.add(semiring, chain.top, semiring.mul(chain.weight, value));
        }
    }
}

impl<R: FloatSemiring, const W: usize> InsidePass<'_, R, W> {
    /// Fills the table. Returns the value of the whole sentence, or `None` if the sentence has no
    /// parse.
    pub fn run(self) -> Result<Option<f64>, Stop> {
        ARCH.dispatch(self)
    }

    /// Computes C for the spans that start at `from`, shortest first. Returns the number of steps.
    #[inline(always)]
    fn find_constituents(&mut self, from: usize, accumulator: &mut SpanAccumulator) -> usize {
        let semiring = self.semiring;
        let weights = self.weights;
        let width = from.div_ceil(LANES);
        scan(
            self.grammar,
            self.tables,
            self.input,
            from,
            |scanned| match scanned {
                ScannedSymbol::Word(symbol) => accumulator.add(semiring, symbol, R::ONE),
                ScannedSymbol::Cat(cat, rule) => {
                    let weight = rule.map_or(R::ONE, |state| weights.by_final_state[state]);
                    accumulator.close(semiring, weights, cat.index(), weight);
                }
            },
        );
        let rows = &mut *self.rows;
        let zeros = vec![Block::zero::<R>(); width.max(MAX_UNROLLED_BLOCKS)];
        // The mothers that have a term of B in this row.
        let mut active_mothers: Vec<usize> = Vec::new();
        let mut steps = 0;
        for to in (0..from).rev() {
            // Every shorter head has been attached, so B is complete for this span.
            for &mother in &active_mothers {
                if rows.mothers.live[mother].contains(to) {
                    let value = value_at(&rows.mothers.blocks, mother * width, to);
                    accumulator.close(semiring, weights, mother, value);
                }
            }
            for symbol in accumulator.live.drain(..) {
                let symbol = symbol as usize;
                let value = accumulator.values[symbol].take().unwrap_or(R::ZERO);
                rows.constituents.store(symbol, from, to, value, &zeros);
                steps += 1 + attach(
                    semiring,
                    rows,
                    width,
                    symbol,
                    to,
                    value,
                    &mut active_mothers,
                );
            }
        }
        for mother in active_mothers {
            rows.mothers.live[mother] = PositionSet::default();
            rows.mothers.blocks[mother * width..][..width].fill(Block::zero::<R>());
        }
        steps
    }

    /// Divides the row by a power of two, which is exact, so that the largest value of its longest
    /// span is near 1. This prevents overflow and underflow. Every derivation in the row contains
    /// the row's first word exactly once, so the effect is the same as scaling that word's weight.
    #[inline(always)]
    fn rescale(&mut self, from: usize, first_block: usize) {
        let width = from.div_ceil(LANES).max(MAX_UNROLLED_BLOCKS);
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
        // The clamp keeps the factor within the normal range of an `f64`. The other limits leave a
        // wide margin for later products, and a row that exceeds them marks the result as
        // unreliable.
        let factor = power_of_two(-exponent.clamp(-1000, 1000));
        let mut in_range = exponent.abs() < 600;
        for value in blocks.iter_mut().flat_map(|block| &mut block.0) {
            *value *= factor;
            // The test is branchless, so that the loop is vectorised.
            in_range &= (*value < 1e40) & ((*value > 1e-200) | (*value == 0.0));
        }
        self.rows.scale_factors[from] = factor;
        self.rows.exponent += exponent;
        self.rows.is_in_range &= in_range;
    }

    /// Stores in `heads` the symbols that can end with the token before `from`. A tail that starts
    /// at `from` is needed only after one of these heads.
    #[inline(always)]
    fn heads_before(&self, from: usize, heads: &mut FixedBitSet) {
        heads.clear();
        scan(self.grammar, self.tables, self.input, from + 1, |scanned| {
            let symbol = match scanned {
                // The graph is keyed by `CatId`, but its nodes are symbol numbers, which include
                // the words.
                ScannedSymbol::Word(symbol) => CatId(symbol),
                ScannedSymbol::Cat(cat, _) => cat,
            };
            self.tables
                .mothers_by_last_daughter
                .mark_reachable([symbol], heads);
        });
    }

    /// Computes T for the spans that start at `from`, by traversing the trie of tails. `WIDTH` is
    /// the number of blocks in the row's vectors, or `DYNAMIC_WIDTH`. Returns the number of steps.
    #[inline(always)]
    fn find_tails<const WIDTH: usize>(&mut self, from: usize, heads: &FixedBitSet) -> usize {
        let semiring = self.semiring;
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
        let only_from = PositionSet::singleton(from);
        let mut steps = 0;
        let mut node_index = 0;
        while let Some(node) = tables.trie.get(node_index) {
            let symbol = node.symbol as usize;
            let depth = node.depth as usize;
            let reached = if depth == 0 {
                only_from
            } else {
                path.live[depth - 1]
            };
            // A split is a position at which the preceding symbols can end and this node's symbol
            // can begin.
            let splits = reached.intersection(constituents.starts[symbol]);
            if splits.is_empty() || node.head_bits & head_bits == 0 {
                node_index = node.subtree_end as usize;
                continue;
            }
            node_index += 1;
            let (ancestors, current) =
                path.blocks[..(depth + 1) * width].split_at_mut(depth * width);
            // A vector of fixed width is summed in registers, and copied to the path afterwards.
            let mut in_registers = [Block::zero::<R>(); WIDTH];
            let sum = if WIDTH == DYNAMIC_WIDTH {
                current.fill(Block::zero::<R>());
                &mut *current
            } else {
                &mut in_registers[..]
            };
            let mut live = PositionSet::default();
            for split in splits {
                let before = if depth == 0 {
                    R::ONE
                } else {
                    value_at(ancestors, (depth - 1) * width, split)
                };
                live.union_with(extend::<R, W, WIDTH>(
                    semiring,
                    sum,
                    before,
                    constituents,
                    symbol,
                    split,
                ));
                steps += 1;
            }
            path.live[depth] = live;
            // The endings are the long rules whose tails end at this trie node.
            let endings = node.ending_rules.start as usize..node.ending_rules.end as usize;
            for &ending in &self.weights.long_rules[endings] {
                gather(semiring, pairs, width, ending, sum, live);
            }
            current[..WIDTH].copy_from_slice(&in_registers);
        }
        self.store_tails(from, width, heads);
        steps
    }

    /// Stores the sums from `gather` whose head can end at `from`, and then clears all the sums.
    #[inline(always)]
    fn store_tails(&mut self, from: usize, width: usize, heads: &FixedBitSet) {
        let Rows { pairs, tails, .. } = &mut *self.rows;
        for (pair, &HeadMotherPair { head, mother }) in self.tables.pairs.iter().enumerate() {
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

/// Adds to B the terms of one head, which ends at `split` and has the given value. Returns the
/// number of terms.
#[inline(always)]
fn attach<R: FloatSemiring, const W: usize>(
    semiring: R,
    rows: &mut Rows<W>,
    width: usize,
    head: usize,
    split: usize,
    value: f64,
    active_mothers: &mut Vec<usize>,
) -> usize {
    let Rows { tails, mothers, .. } = rows;
    let blocks = split.div_ceil(LANES);
    let after_head = tails.after(head, split);
    for tail in after_head {
        let mother = tail.mother.index();
        if mothers.live[mother].is_empty() {
            active_mothers.push(mother);
        }
        mothers.live[mother].union_with(tail.live);
        let sum = &mut mothers.blocks[mother * width..][..blocks];
        let vector = &tails.blocks[tail.first_block as usize..][..blocks];
        add_scaled(semiring, sum, value, vector);
    }
    after_head.len()
}

/// Adds to P the term for one split, where `before` is the value of the preceding symbols up to
/// `split`. Returns the end positions at which the term is live.
#[inline(always)]
fn extend<R: FloatSemiring, const W: usize, const WIDTH: usize>(
    semiring: R,
    sum: &mut [Block],
    before: f64,
    constituents: &Constituents<W>,
    symbol: usize,
    split: usize,
) -> PositionSet<W> {
    let vector = constituents.vector(symbol, split);
    let blocks = &constituents.blocks[vector.first_block as usize..][..blocks_for::<WIDTH>(split)];
    add_scaled(semiring, sum, before, blocks);
    vector.live
}

/// Adds to T the term of one rule, given P for its tail.
#[inline(always)]
fn gather<R: FloatSemiring, const W: usize>(
    semiring: R,
    pairs: &mut Accumulators<W>,
    width: usize,
    rule: LongRuleWeight,
    tail: &[Block],
    live: PositionSet<W>,
) {
    let pair = rule.pair as usize;
    pairs.live[pair].union_with(live);
    add_scaled(
        semiring,
        &mut pairs.blocks[pair * width..][..width],
        rule.weight,
        tail,
    );
}

/// Returns the number of blocks to read from a vector of spans that start at `from`.
#[inline(always)]
fn blocks_for<const WIDTH: usize>(from: usize) -> usize {
    if WIDTH == DYNAMIC_WIDTH {
        from.div_ceil(LANES)
    } else {
        WIDTH
    }
}

/// In an `f64`, the exponent is stored above the fraction bits, with a bias added.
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
