//! The outside pass of the dense kernel. It differentiates the inside recurrences in reverse order,
//! over the table that an inside pass in the sum semiring has filled.
//!
//! A *long rule* `A → H β` has a first daughter H (the head) and a non-empty tail β. In the inside
//! pass, C is the value of a symbol, and B is the part of C whose top rule is not unary. P is the
//! value of a prefix of a tail, T is the weighted sum of the tails that follow H under A, and
//! `chains` sums the unary chains between two categories.
//!
//! A prime marks an outside value: the derivative of the sentence's total Z with respect to an
//! inside value, divided by Z. The product of the inside and outside values is an expected count.
//!
//! ```text
//! C'(X, i, j)     outside X, where it is the root or a daughter of a long rule
//! B'(A, i, j)     outside A, wherever it stands in a chain of unary rules
//!
//! root     C'(S, 0, n)     =  1 / Z
//! close    B'(D, i, j)     =  Σ over A of          chains(A, D) × C'(A, i, j)
//! attach   C'(H, i, k)    +=  Σ over A and j of    B'(A, i, j) × T(H, A, k, j)
//!          T'(H, A, k, j)  =  Σ over i of          C(H, i, k) × B'(A, i, j)
//! gather   P'(β, i, j)    +=  Σ over A → H β of    weight(A → H β) × T'(H, A, i, j)
//! extend   P'(β, i, k)    +=  Σ over X and j of    P'(β X, i, j) × C(X, k, j)
//!          C'(X, k, j)    +=  Σ over β and i of    P(β, i, k) × P'(β X, i, j)
//! ```
//!
//! The rows are processed from the first word to the last. As in the inside pass, each term is one
//! operation on vectors over j, either a scaled sum or a dot product. The code counts positions
//! from the end of the sentence: i is `from`, k is `split` and j is `to`. `width` is the number of
//! blocks in a vector, and a position is *live* if it has a derivation.

use super::blocks::{Block, LANES, ZEROS, add_product, add_scaled, dot, value_at};
use super::kernel::{ScannedSymbol, scan};
use super::mask::PositionSet;
use super::rows::Rows;
use super::semirings::SumProduct;
use super::tables::{KernelTables, TrieNode};
use super::weights::KernelWeights;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::kernels::simd::ARCH;

/// The outside values of the constituents. Each vector has the same layout as the constituents'
/// blocks, and is meaningful only at live positions.
#[derive(Default)]
pub(super) struct OutsideValues {
    /// C': the outside value as the root or as a daughter of a long rule.
    pub at_chain_top: Vec<Block>,
    /// B': the outside value at any level of a unary chain.
    pub in_chain: Vec<Block>,
}

/// A table that the inside pass has filled, with the inputs of that pass.
#[derive(Clone, Copy)]
pub(super) struct InsideTable<'a, const W: usize> {
    pub grammar: &'a Grammar,
    pub tables: &'a KernelTables,
    pub input: &'a Input,
    pub weights: &'a KernelWeights,
    pub rows: &'a Rows<W>,
}

/// An occurrence of a head that ends at a given split: its start position and its inside value.
#[derive(Clone, Copy)]
pub(super) struct HeadOccurrence {
    pub from: usize,
    pub value: f64,
}

impl<const W: usize> InsideTable<'_, W> {
    /// Returns the index of the first block of a symbol's vector, if the symbol has a span that
    /// starts at `from`.
    #[inline(always)]
    pub fn first_block(&self, symbol: usize, from: usize) -> Option<usize> {
        let constituents = &self.rows.constituents;
        let starts_here = constituents.starts[symbol].contains(from);
        starts_here.then(|| constituents.vector(symbol, from).first_block as usize)
    }

    /// Calls `visit` for each pair of head and mother that has a tail starting at `split`. The
    /// arguments are the pair's index and the occurrences of the head that end at `split`.
    #[inline(always)]
    pub fn for_each_pair(&self, split: usize, mut visit: impl FnMut(usize, &[HeadOccurrence])) {
        let (constituents, pairs) = (&self.rows.constituents, &self.tables.pairs);
        let mut heads = Vec::new();
        let mut pair = 0;
        for symbol in 0..self.tables.symbol_count {
            let tails = self.rows.tails.after(symbol, split);
            if tails.is_empty() || !constituents.ends[symbol].contains(split) {
                continue;
            }
            heads.clear();
            for from in constituents.starts[symbol] {
                if let Some(value) = constituents.value(symbol as u32, from, split) {
                    heads.push(HeadOccurrence { from, value });
                }
            }
            // The tails are stored in the same order as the pairs.
            for tail in tails {
                while (pairs[pair].head as usize, pairs[pair].mother) != (symbol, tail.mother) {
                    pair += 1;
                }
                visit(pair, &heads);
            }
        }
    }

    /// Calls `visit` for each lexical rule of the token at `from`, with the index of the first
    /// block of the mother's vector.
    #[inline(always)]
    pub fn for_each_lexical_rule(&self, from: usize, mut visit: impl FnMut(StateId, usize)) {
        scan(self.grammar, self.tables, self.input, from, |scanned| {
            if let ScannedSymbol::Cat(cat, Some(state)) = scanned
                && let Some(first) = self.first_block(cat.index(), from)
            {
                visit(state, first);
            }
        });
    }

    /// Calls `visit` for each constituent, with its inside and outside values.
    pub fn for_each_posterior(&self, outsides: &OutsideValues, mut visit: impl FnMut(Posterior)) {
        let constituents = &self.rows.constituents;
        let word_count = self.input.len();
        for cat in self.grammar.cat_ids() {
            for from in constituents.starts[cat.index()] {
                let vector = constituents.vector(cat.index(), from);
                let first = vector.first_block as usize;
                for to in vector.live {
                    visit(Posterior {
                        cat,
                        start: word_count - from,
                        end: word_count - to,
                        inside: value_at(&constituents.blocks, first, to),
                        outside: value_at(&outsides.in_chain, first, to),
                        outside_at_top: value_at(&outsides.at_chain_top, first, to),
                    });
                }
            }
        }
    }
}

/// A constituent with its inside value C and its outside value B', whose product is the
/// constituent's expected count. `start` and `end` are counted from the start of the sentence.
#[derive(Clone, Copy)]
pub(in crate::parse) struct Posterior {
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    pub inside: f64,
    pub outside: f64,
    /// C': the outside value over the contexts in which no unary rule is directly above the
    /// constituent.
    pub outside_at_top: f64,
}

/// A node on the current path through the trie of tails.
#[derive(Clone, Copy)]
pub(super) struct TrieStep<const W: usize> {
    pub symbol: usize,
    /// The positions at which the node's symbol can begin.
    pub splits: PositionSet<W>,
    /// The positions at which the node's symbol can end.
    pub live: PositionSet<W>,
}

impl<const W: usize> TrieStep<W> {
    /// Extends `path` to its child `node`, for tails that start at `from`. Returns `None` if the
    /// node's symbol cannot begin where the path ends, or if no rule at or below the node has a
    /// head in the mask `heads`.
    #[inline(always)]
    pub fn descend(
        node: &TrieNode,
        path: &[Self],
        from: usize,
        heads: u64,
        rows: &Rows<W>,
    ) -> Option<Self> {
        let symbol = node.symbol as usize;
        let reached = path
            .last()
            .map_or(PositionSet::singleton(from), |step| step.live);
        let splits = reached.intersection(rows.constituents.starts[symbol]);
        let live = PositionSet::default();
        (!splits.is_empty() && node.head_bits & heads != 0).then_some(Self {
            symbol,
            splits,
            live,
        })
    }
}

pub(super) struct OutsidePass<'a, const W: usize> {
    pub table: InsideTable<'a, W>,
    /// Z, in the scaled units of the table. The outside values are divided by it.
    pub total: f64,
    pub outsides: &'a mut OutsideValues,
    pub budget: &'a mut BudgetTracker,
}

/// The accumulators for one row. Each has room for the widest row.
struct OutsideSums {
    /// T' for each pair of head and mother.
    pairs: Vec<Block>,
    /// Whether each pair has values in the current row.
    is_live: Vec<bool>,
    /// P for each depth on the current path through the trie of tails.
    path: Vec<Block>,
    /// P' for each depth on the same path.
    path_outside: Vec<Block>,
    /// For each long rule, the terms of its expected count over all rows, before multiplication by
    /// the rule's weight.
    rules: Vec<Block>,
}

impl<const W: usize> pulp::WithSimd for OutsidePass<'_, W> {
    type Output = Result<Vec<(StateId, f64)>, Stop>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Self::Output {
        let InsideTable {
            grammar,
            tables,
            input,
            weights,
            rows,
        } = self.table;
        let word_count = input.len();
        // The estimate covers the inside table and the two sets of outside values.
        self.budget.check_memory(3 * rows.bytes())?;
        for blocks in [&mut self.outsides.at_chain_top, &mut self.outsides.in_chain] {
            blocks.clear();
            blocks.resize(rows.constituents.blocks.len(), ZEROS);
        }
        for start in &grammar.starts {
            if let Some(first) = self.table.first_block(start.index(), word_count) {
                // Position 0 is the end of the sentence, so the first lane of the first block is
                // the span of the whole sentence.
                self.outsides.at_chain_top[first].0[0] = 1.0 / self.total;
            }
        }
        let width = word_count.div_ceil(LANES);
        let mut sums = OutsideSums {
            pairs: vec![ZEROS; tables.pairs.len() * width],
            is_live: vec![false; tables.pairs.len()],
            path: vec![ZEROS; tables.max_daughters * width],
            path_outside: vec![ZEROS; tables.max_daughters * width],
            rules: vec![ZEROS; tables.rules.len()],
        };
        let mut unary_rule_counts = vec![0.0; tables.unary_rules.len()];
        let mut counts = Vec::new();
        for from in (1..=word_count).rev() {
            if from < word_count {
                // Each arm with a constant width is inlined and compiled with loops of a fixed
                // length.
                let work = match from.div_ceil(LANES) {
                    1 => self.propagate_through_tails(from, 1, &mut sums),
                    2 if W == 1 => self.propagate_through_tails(from, 2, &mut sums),
                    3 if W == 1 => self.propagate_through_tails(from, 3, &mut sums),
                    width => self.propagate_through_tails(from, width, &mut sums),
                };
                self.budget.record_work(work)?;
            }
            self.compute_constituent_outsides(from);
            self.count_unary_rules(from, &mut unary_rule_counts);
            self.table.for_each_lexical_rule(from, |state, first| {
                let outside = value_at(&self.outsides.in_chain, first, from - 1);
                // The inside pass multiplied this row by its scale factor, which acts as the inside
                // value of the word.
                counts.push((state, outside * rows.scale_factors[from]));
            });
        }
        let unary_states = tables.unary_rules.iter().map(|rule| rule.state);
        counts.extend(unary_states.zip(unary_rule_counts));
        for (rule, terms) in tables.rules.iter().zip(&sums.rules) {
            counts.push((rule.state, terms.total()));
        }
        counts.retain_mut(|(state, count)| {
            *count *= weights.by_final_state[*state];
            *count != 0.0
        });
        Ok(counts)
    }
}

impl<const W: usize> OutsidePass<'_, W> {
    /// Computes the outside values, and returns the expected count of each rule, keyed by the
    /// rule's final state. A lexical rule has one entry for each token that it matches.
    pub fn run(self) -> Result<Vec<(StateId, f64)>, Stop> {
        ARCH.dispatch(self)
    }

    /// Computes T' for a row, and propagates it to the daughters in the tails. Returns the amount
    /// of work done.
    #[inline(always)]
    fn propagate_through_tails(
        &mut self,
        from: usize,
        width: usize,
        sums: &mut OutsideSums,
    ) -> usize {
        let table = self.table;
        let heads = self.compute_tail_outsides(from, width, sums);
        let mut path: Vec<TrieStep<W>> = Vec::new();
        let mut work = 0;
        let mut node_index = 0;
        loop {
            let node = table.tables.trie.get(node_index);
            while path.len() > node.map_or(0, |node| node.depth as usize) {
                self.pop_and_propagate(&mut path, width, sums);
            }
            let Some(node) = node else { return work };
            let Some(mut step) = TrieStep::descend(node, &path, from, heads, table.rows) else {
                node_index = node.subtree_end as usize;
                continue;
            };
            node_index += 1;
            let depth = path.len();
            let (before, current) = sums.path[..(depth + 1) * width].split_at_mut(depth * width);
            current.fill(ZEROS);
            for split in step.splits {
                let vector = table.rows.constituents.vector(step.symbol, split);
                let inside = table.rows.constituents.blocks_of(vector, split, width);
                add_scaled(SumProduct, current, prefix_at(before, width, split), inside);
                step.live.union_with(vector.live);
                work += 1;
            }
            let outside = &mut sums.path_outside[depth * width..][..width];
            outside.fill(ZEROS);
            for rule in node.ending_rules.start as usize..node.ending_rules.end as usize {
                let ending = table.weights.long_rules[rule];
                if sums.is_live[ending.pair as usize] {
                    let tail = &sums.pairs[ending.pair as usize * width..][..width];
                    add_scaled(SumProduct, outside, ending.weight, tail);
                    add_product(&mut sums.rules[rule], current, tail);
                }
            }
            path.push(step);
        }
    }

    /// Computes T' for the tails that start at `split`. Returns the union of the `head_bit` masks
    /// of the heads that have values.
    #[inline(always)]
    fn compute_tail_outsides(&self, split: usize, width: usize, sums: &mut OutsideSums) -> u64 {
        let table = self.table;
        let mut head_bits = 0;
        sums.is_live.fill(false);
        table.for_each_pair(
            split,
            #[inline(always)]
            |pair, heads| {
                let head_and_mother = table.tables.pairs[pair];
                let sum = &mut sums.pairs[pair * width..][..width];
                sum.fill(ZEROS);
                for head in heads {
                    if let Some(first) =
                        table.first_block(head_and_mother.mother.index(), head.from)
                    {
                        add_scaled(
                            SumProduct,
                            sum,
                            head.value,
                            &self.outsides.in_chain[first..][..width],
                        );
                    }
                }
                sums.is_live[pair] = true;
                head_bits |= table.tables.head_bit[head_and_mother.head as usize];
            },
        );
        head_bits
    }

    /// Pops the last node of the path, whose P' is now complete, and propagates P' to the node's
    /// symbol and to the preceding prefix.
    #[inline(always)]
    fn pop_and_propagate(
        &mut self,
        path: &mut Vec<TrieStep<W>>,
        width: usize,
        sums: &mut OutsideSums,
    ) {
        let Some(step) = path.pop() else { return };
        let depth = path.len();
        let constituents = &self.table.rows.constituents;
        let before = &sums.path[..depth * width];
        let outsides = &mut sums.path_outside[..(depth + 1) * width];
        let (outside_before, outside) = outsides.split_at_mut(depth * width);
        for split in step.splits {
            let vector = constituents.vector(step.symbol, split);
            let inside = constituents.blocks_of(vector, split, width);
            let at_chain_top =
                &mut self.outsides.at_chain_top[vector.first_block as usize..][..inside.len()];
            add_scaled(
                SumProduct,
                at_chain_top,
                prefix_at(before, width, split),
                outside,
            );
            if depth > 0 {
                let block = &mut outside_before[(depth - 1) * width + split / LANES];
                block.0[split % LANES] += dot(outside, inside);
            }
        }
    }

    /// Completes C' and computes B' for the spans that start at `from`, longest first.
    #[inline(always)]
    fn compute_constituent_outsides(&mut self, from: usize) {
        let table = self.table;
        let Rows {
            constituents,
            tails,
            ..
        } = table.rows;
        let OutsideValues {
            at_chain_top,
            in_chain,
        } = &mut *self.outsides;
        let symbols_in_row = (0..table.tables.symbol_count)
            .filter(|&symbol| constituents.starts[symbol].contains(from));
        let symbols_in_row: Vec<usize> = symbols_in_row.collect();
        let cat_count_in_row =
            symbols_in_row.partition_point(|&symbol| symbol < table.grammar.cat_count());
        // C' of each symbol over the current span. It is never cleared, because every unary
        // ancestor of a live category is also live, so no stale entry is read.
        let mut cell = vec![0.0; table.tables.symbol_count];
        for to in 0..from {
            let blocks = to.div_ceil(LANES);
            for &head in &symbols_in_row {
                let vector = constituents.vector(head, from);
                if !vector.live.contains(to) {
                    continue;
                }
                let mut terms = ZEROS;
                for tail in tails.after(head, to) {
                    if let Some(first) = table.first_block(tail.mother.index(), from) {
                        let inside = &tails.blocks[tail.first_block as usize..][..blocks];
                        add_product(&mut terms, &in_chain[first..][..blocks], inside);
                    }
                }
                let head_outside =
                    &mut at_chain_top[vector.first_block as usize + to / LANES].0[to % LANES];
                *head_outside += terms.total();
                cell[head] = *head_outside;
            }
            for &cat in &symbols_in_row[..cat_count_in_row] {
                let vector = constituents.vector(cat, from);
                if vector.live.contains(to) {
                    let chains = table.weights.closure.get(cat).iter();
                    let sum = chains
                        .map(|chain| chain.weight * cell[chain.top as usize])
                        .sum();
                    in_chain[vector.first_block as usize + to / LANES].0[to % LANES] = sum;
                }
            }
        }
    }

    #[inline(always)]
    fn count_unary_rules(&self, from: usize, counts: &mut [f64]) {
        let (table, width) = (self.table, from.div_ceil(LANES));
        for (rule, count) in table.tables.unary_rules.iter().zip(counts) {
            if let Some(daughter) = table.first_block(rule.daughter.index(), from)
                && let Some(mother) = table.first_block(rule.mother.index(), from)
            {
                let inside = &table.rows.constituents.blocks[daughter..][..width];
                *count += dot(&self.outsides.in_chain[mother..][..width], inside);
            }
        }
    }
}

/// Returns P at `split` from the last vector in `path`. An empty path is the empty prefix, whose
/// value is 1.
#[inline(always)]
pub(super) fn prefix_at(path: &[Block], width: usize, split: usize) -> f64 {
    if path.is_empty() {
        1.0
    } else {
        value_at(path, path.len() - width, split)
    }
}
