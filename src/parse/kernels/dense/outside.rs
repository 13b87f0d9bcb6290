//! The outside pass: the recurrences of [`super::kernel`] taken backwards, over the table that a
//! pass in [`Sum`] has left.
//!
//! An outside value is the derivative of the sentence's total Z by an inside value, over Z. Its
//! product with that inside value is how often a tree has the thing, on average.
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
//! The rows are taken from the first word to the last. Each term is again one operation on vectors
//! over j: a scaled sum, or a dot product.

use super::blocks::{Block, LANES, ZEROS, add_product, add_scaled, dot, value_at};
use super::kernel::{Scanned, scan};
use super::mask::Mask;
use super::rows::Rows;
use super::semirings::Sum;
use super::tables::{Tables, TrieNode};
use super::weights::Weights;
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::kernels::simd::ARCH;

/// C' and B'. Each is laid out as the blocks of the constituents are, and means something only
/// where those are live.
#[derive(Default)]
pub(super) struct Outsides {
    pub above: Vec<Block>,
    pub under: Vec<Block>,
}

/// A filled table, with what it was filled from.
#[derive(Clone, Copy)]
pub(super) struct Filled<'a, const W: usize> {
    pub grammar: &'a Grammar,
    pub tables: &'a Tables,
    pub input: &'a Input,
    pub weights: &'a Weights,
    pub rows: &'a Rows<W>,
}

/// A head that ends where a row starts: where it starts itself, and its value.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub from: usize,
    pub value: f64,
}

impl<const W: usize> Filled<'_, W> {
    /// The number of the first block of a symbol's vector, if it starts at `from`.
    #[inline(always)]
    pub fn first_block(&self, symbol: usize, from: usize) -> Option<usize> {
        let constituents = &self.rows.constituents;
        let starts_here = constituents.starts[symbol].has(from);
        starts_here.then(|| constituents.vector(symbol, from).first_block as usize)
    }

    /// Gives each pair that has a tail at `split`, with the places of its head before that.
    #[inline(always)]
    pub fn each_pair(&self, split: usize, mut visit: impl FnMut(usize, &[Head])) {
        let (constituents, pairs) = (&self.rows.constituents, &self.tables.pairs);
        let mut heads = Vec::new();
        let mut pair = 0;
        for symbol in 0..self.tables.symbols {
            let tails = self.rows.tails.after(symbol, split);
            if tails.is_empty() || !constituents.ends[symbol].has(split) {
                continue;
            }
            heads.clear();
            for from in constituents.starts[symbol] {
                if let Some(value) = constituents.value(symbol as u32, from, split) {
                    heads.push(Head { from, value });
                }
            }
            // The tails are in the order of the pairs.
            for tail in tails {
                while (pairs[pair].head as usize, pairs[pair].mother) != (symbol, tail.mother) {
                    pair += 1;
                }
                visit(pair, &heads);
            }
        }
    }

    /// Gives the lexical rules of the token at `from`, each with its mother's first block.
    #[inline(always)]
    pub fn each_lexical_rule(&self, from: usize, mut visit: impl FnMut(StateId, usize)) {
        scan(self.grammar, self.tables, self.input, from, |scanned| {
            if let Scanned::Cat(cat, Some(state)) = scanned
                && let Some(first) = self.first_block(cat.index(), from)
            {
                visit(state, first);
            }
        });
    }

    /// Gives each constituent.
    pub fn each_posterior(&self, outsides: &Outsides, mut visit: impl FnMut(Posterior)) {
        let constituents = &self.rows.constituents;
        let words = self.input.len();
        for cat in self.grammar.cat_ids() {
            for from in constituents.starts[cat.index()] {
                let vector = constituents.vector(cat.index(), from);
                let first = vector.first_block as usize;
                for to in vector.live {
                    visit(Posterior {
                        cat,
                        start: words - from,
                        end: words - to,
                        inside: value_at(&constituents.blocks, first, to),
                        outside: value_at(&outsides.under, first, to),
                        outside_at_top: value_at(&outsides.above, first, to),
                    });
                }
            }
        }
    }
}

/// A constituent with its C and B'. Their product is how often a tree has it, on average.
#[derive(Clone, Copy)]
pub(in crate::parse) struct Posterior {
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    pub inside: f64,
    pub outside: f64,
    /// C'
    pub outside_at_top: f64,
}

/// A node on the current path through the trie of tails.
#[derive(Clone, Copy)]
pub(super) struct Step<const W: usize> {
    pub symbol: usize,
    /// Where its symbol may begin, and where it may end.
    pub splits: Mask<W>,
    pub live: Mask<W>,
}

impl<const W: usize> Step<W> {
    /// The step to a node below `path`, if a tail at `from` can take it, after one of `heads`.
    #[inline(always)]
    pub fn to(
        node: &TrieNode,
        path: &[Self],
        from: usize,
        heads: u64,
        rows: &Rows<W>,
    ) -> Option<Self> {
        let symbol = node.symbol as usize;
        let reached = path.last().map_or(Mask::only(from), |step| step.live);
        let splits = reached.and(rows.constituents.starts[symbol]);
        let live = Mask::default();
        (!splits.is_empty() && node.heads & heads != 0).then_some(Self {
            symbol,
            splits,
            live,
        })
    }
}

pub(super) struct OutsidePass<'a, const W: usize> {
    pub table: Filled<'a, W>,
    pub total: f64,
    pub outsides: &'a mut Outsides,
    pub meter: &'a mut Meter,
}

/// The sums of one row, each as wide as the first row.
struct Sums {
    /// T', by pair, and whether it is anything.
    pairs: Vec<Block>,
    is_live: Vec<bool>,
    /// P and P', by depth.
    path: Vec<Block>,
    path_outside: Vec<Block>,
    /// By long rule, over all rows: the terms of its expected count, less its weight.
    rules: Vec<Block>,
}

impl<const W: usize> pulp::WithSimd for OutsidePass<'_, W> {
    type Output = Result<Vec<(StateId, f64)>, Stop>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Self::Output {
        let Filled {
            grammar,
            tables,
            input,
            weights,
            rows,
        } = self.table;
        let words = input.len();
        self.meter.memory(3 * rows.bytes())?;
        for blocks in [&mut self.outsides.above, &mut self.outsides.under] {
            blocks.clear();
            blocks.resize(rows.constituents.blocks.len(), ZEROS);
        }
        for start in &grammar.starts {
            if let Some(first) = self.table.first_block(start.index(), words) {
                self.outsides.above[first].0[0] = 1.0 / self.total;
            }
        }
        let width = words.div_ceil(LANES);
        let mut sums = Sums {
            pairs: vec![ZEROS; tables.pairs.len() * width],
            is_live: vec![false; tables.pairs.len()],
            path: vec![ZEROS; tables.deepest * width],
            path_outside: vec![ZEROS; tables.deepest * width],
            rules: vec![ZEROS; tables.rules.len()],
        };
        let mut unary = vec![0.0; tables.unary_rules.len()];
        let mut counts = Vec::new();
        for from in (1..=words).rev() {
            if from < words {
                let work = match from.div_ceil(LANES) {
                    1 => self.tails(from, 1, &mut sums),
                    2 if W == 1 => self.tails(from, 2, &mut sums),
                    3 if W == 1 => self.tails(from, 3, &mut sums),
                    width => self.tails(from, width, &mut sums),
                };
                self.meter.work(work)?;
            }
            self.constituents(from);
            self.count_unary_rules(from, &mut unary);
            self.table.each_lexical_rule(from, |state, first| {
                let outside = value_at(&self.outsides.under, first, from - 1);
                counts.push((state, outside * rows.factors[from]));
            });
        }
        let unary_states = tables.unary_rules.iter().map(|rule| rule.state);
        counts.extend(unary_states.zip(unary));
        for (rule, terms) in tables.rules.iter().zip(&sums.rules) {
            counts.push((rule.state, terms.total()));
        }
        counts.retain_mut(|(state, count)| {
            *count *= weights.states[*state];
            *count != 0.0
        });
        Ok(counts)
    }
}

impl<const W: usize> OutsidePass<'_, W> {
    /// Fills the outsides, and gives how often a tree has each rule, on average. A lexical rule
    /// comes once for each of its tokens.
    pub fn run(self) -> Result<Vec<(StateId, f64)>, Stop> {
        ARCH.dispatch(self)
    }

    /// Finds T' for a row, and passes it down to the daughters of the tails. Gives the work done.
    #[inline(always)]
    fn tails(&mut self, from: usize, width: usize, sums: &mut Sums) -> usize {
        let table = self.table;
        let heads = self.tail_outsides(from, width, sums);
        let mut path: Vec<Step<W>> = Vec::new();
        let mut work = 0;
        let mut at = 0;
        loop {
            let node = table.tables.trie.get(at);
            while path.len() > node.map_or(0, |node| node.depth as usize) {
                self.leave(&mut path, width, sums);
            }
            let Some(node) = node else { return work };
            let Some(mut step) = Step::to(node, &path, from, heads, table.rows) else {
                at = node.skip as usize;
                continue;
            };
            at += 1;
            let depth = path.len();
            let (before, own) = sums.path[..(depth + 1) * width].split_at_mut(depth * width);
            own.fill(ZEROS);
            for split in step.splits {
                let vector = table.rows.constituents.vector(step.symbol, split);
                let inside = table.rows.constituents.blocks_of(vector, split, width);
                add_scaled(Sum, own, prefix_at(before, width, split), inside);
                step.live.join(vector.live);
                work += 1;
            }
            let outside = &mut sums.path_outside[depth * width..][..width];
            outside.fill(ZEROS);
            for rule in node.endings.start as usize..node.endings.end as usize {
                let ending = table.weights.endings[rule];
                if sums.is_live[ending.pair as usize] {
                    let tail = &sums.pairs[ending.pair as usize * width..][..width];
                    add_scaled(Sum, outside, ending.weight, tail);
                    add_product(&mut sums.rules[rule], own, tail);
                }
            }
            path.push(step);
        }
    }

    /// Sums T'. Gives the bits of the heads that have any.
    #[inline(always)]
    fn tail_outsides(&self, split: usize, width: usize, sums: &mut Sums) -> u64 {
        let table = self.table;
        let mut head_bits = 0;
        sums.is_live.fill(false);
        table.each_pair(
            split,
            #[inline(always)]
            |pair, heads| {
                let own = table.tables.pairs[pair];
                let sum = &mut sums.pairs[pair * width..][..width];
                sum.fill(ZEROS);
                for head in heads {
                    if let Some(first) = table.first_block(own.mother.index(), head.from) {
                        add_scaled(Sum, sum, head.value, &self.outsides.under[first..][..width]);
                    }
                }
                sums.is_live[pair] = true;
                head_bits |= table.tables.head_bit[own.head as usize];
            },
        );
        head_bits
    }

    /// Takes the last step off the path, now that its P' is whole, and shares that out.
    #[inline(always)]
    fn leave(&mut self, path: &mut Vec<Step<W>>, width: usize, sums: &mut Sums) {
        let Some(step) = path.pop() else { return };
        let depth = path.len();
        let constituents = &self.table.rows.constituents;
        let before = &sums.path[..depth * width];
        let outsides = &mut sums.path_outside[..(depth + 1) * width];
        let (outside_before, outside) = outsides.split_at_mut(depth * width);
        for split in step.splits {
            let vector = constituents.vector(step.symbol, split);
            let inside = constituents.blocks_of(vector, split, width);
            let above = &mut self.outsides.above[vector.first_block as usize..][..inside.len()];
            add_scaled(Sum, above, prefix_at(before, width, split), outside);
            if depth > 0 {
                let block = &mut outside_before[(depth - 1) * width + split / LANES];
                block.0[split % LANES] += dot(outside, inside);
            }
        }
    }

    /// Finishes C', and finds B', for the spans that start at `from`, the longest first.
    #[inline(always)]
    fn constituents(&mut self, from: usize) {
        let table = self.table;
        let Rows {
            constituents,
            tails,
            ..
        } = table.rows;
        let Outsides { above, under } = &mut *self.outsides;
        let in_row =
            (0..table.tables.symbols).filter(|&symbol| constituents.starts[symbol].has(from));
        let in_row: Vec<usize> = in_row.collect();
        let cats = in_row.partition_point(|&symbol| symbol < table.grammar.cat_count());
        // By symbol, for this cell. All that a live category can become is live too.
        let mut cell = vec![0.0; table.tables.symbols];
        for to in 0..from {
            let blocks = to.div_ceil(LANES);
            for &head in &in_row {
                let vector = constituents.vector(head, from);
                if !vector.live.has(to) {
                    continue;
                }
                let mut terms = ZEROS;
                for tail in tails.after(head, to) {
                    if let Some(first) = table.first_block(tail.mother.index(), from) {
                        let inside = &tails.blocks[tail.first_block as usize..][..blocks];
                        add_product(&mut terms, &under[first..][..blocks], inside);
                    }
                }
                let own = &mut above[vector.first_block as usize + to / LANES].0[to % LANES];
                *own += terms.total();
                cell[head] = *own;
            }
            for &cat in &in_row[..cats] {
                let vector = constituents.vector(cat, from);
                if vector.live.has(to) {
                    let chains = table.weights.closure.get(cat).iter();
                    let sum = chains
                        .map(|chain| chain.weight * cell[chain.top as usize])
                        .sum();
                    under[vector.first_block as usize + to / LANES].0[to % LANES] = sum;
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
                *count += dot(&self.outsides.under[mother..][..width], inside);
            }
        }
    }
}

/// P at `split` for the last of the vectors in `path`. With none, nothing comes before.
#[inline(always)]
pub(super) fn prefix_at(path: &[Block], width: usize, split: usize) -> f64 {
    if path.is_empty() {
        1.0
    } else {
        value_at(path, path.len() - width, split)
    }
}
