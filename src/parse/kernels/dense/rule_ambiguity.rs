//! Attributes a sentence's ambiguity to the grammar's rules, using the dense kernel's inside and
//! outside tree counts.
//!
//! If all trees are equally likely, the entropy of the parse is the log of the number of trees. A
//! constituent chooses a given sequence of daughters with a probability equal to the product of the
//! daughters' counts divided by the constituent's count. That choice therefore costs the log of the
//! constituent's count minus the logs of the daughters' counts. A rule's entropy is the expected
//! total cost of its uses.
//!
//! A *long rule* `A → H β` has a first daughter H (the head) and a non-empty tail β. C is the tree
//! count of a symbol, and P is the tree count of a prefix of a tail. B' is the outside value of a
//! category, and T' is the outside value of the tails that follow H under A. With L for the log,
//! the entropy of a long rule is:
//!
//! ```text
//! M(A, i, j)       =  B'(A, i, j) × L C(A, i, j)
//! Q(β, i, j)       =  P(β, i, j), with each term times its own log
//! U(H, A, k, j)    =  Σ over i of  C(H, i, k) × (M(A, i, j) − B'(A, i, j) × L C(H, i, k))
//! entropy(A → H β) =  Σ over k and j of  P(β, k, j) × U(H, A, k, j) − Q(β, k, j) × T'(H, A, k, j)
//! ```
//!
//! No counted tree repeats a category in a unary chain, so the tree count of a category in a unary
//! cycle depends on its ancestors. Its M is therefore summed over its `CycleContexts`.
//!
//! The code counts positions from the end of the sentence. A row holds the spans that start at one
//! position, `from`, and `width` is the number of blocks in each of the row's vectors.

use super::blocks::{Block, LANES, ZEROS, add_product, add_scaled, dot, value_at};
use super::cycle_contexts::CycleContexts;
use super::kernel::{ScannedSymbol, scan};
use super::outside::{InsideTable, OutsideValues, TrieStep, prefix_at};
use super::semirings::SumProduct;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::StateId;
use crate::parse::kernels::simd::ARCH;

/// Computes the entropy of each rule, after the inside and outside passes over tree counts.
pub(super) struct EntropyPass<'a, const W: usize> {
    pub table: InsideTable<'a, W>,
    pub outsides: &'a OutsideValues,
    pub contexts: &'a CycleContexts,
    pub budget: &'a mut BudgetTracker,
}

struct EntropySums {
    /// L C, with the same layout as the constituents' blocks.
    logs: Vec<Block>,
    /// C × L C, with the same layout.
    weighted_logs: Vec<Block>,
    /// M, with the same layout.
    mothers: Vec<Block>,
    /// For each pair of head and mother, the vector T' followed by the vector U.
    pairs: Vec<Block>,
    /// Whether each pair has values in the current row.
    is_live: Vec<bool>,
    /// P for each depth on the current path through the trie of tails.
    path: Vec<Block>,
    /// Q for each depth on the same path.
    path_logs: Vec<Block>,
    /// The entropy of each long rule so far, as a block of terms to be totalled.
    long_rule_entropies: Vec<Block>,
    /// The entropy of each unary rule so far.
    unary_rule_entropies: Vec<f64>,
}

impl<const W: usize> pulp::WithSimd for EntropyPass<'_, W> {
    type Output = Result<Vec<(StateId, f64)>, Stop>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        let InsideTable {
            tables,
            input,
            rows,
            ..
        } = self.table;
        // The estimate covers the inside table and the copies of it that this pass makes.
        self.budget.check_memory(4 * rows.bytes())?;
        let width = input.len().div_ceil(LANES);
        let inside = &rows.constituents.blocks;
        let mut sums = EntropySums {
            logs: inside.clone(),
            weighted_logs: inside.clone(),
            mothers: self.outsides.in_chain.clone(),
            pairs: vec![ZEROS; 2 * tables.pairs.len() * width],
            is_live: vec![false; tables.pairs.len()],
            path: vec![ZEROS; tables.max_daughters * width],
            path_logs: vec![ZEROS; tables.max_daughters * width],
            long_rule_entropies: vec![ZEROS; tables.rules.len()],
            unary_rule_entropies: vec![0.0; tables.unary_rules.len()],
        };
        for (at, log) in sums.logs.iter_mut().enumerate() {
            *log = log.ln();
            sums.weighted_logs[at] = sums.weighted_logs[at].times(*log);
            sums.mothers[at] = sums.mothers[at].times(*log);
        }
        let mut entropies = Vec::new();
        for from in (1..=input.len()).rev() {
            self.add_cycle_entropies(from, &mut sums);
            self.add_unary_rule_entropies(from, &mut sums);
            // The word below a lexical rule has a count of 1, multiplied by the row's scale factor.
            let factor = rows.scale_factors[from];
            self.table.for_each_lexical_rule(from, |state, first| {
                let outside = value_at(&self.outsides.in_chain, first, from - 1);
                let mother = value_at(&sums.mothers, first, from - 1);
                entropies.push((state, factor * (mother - outside * factor.ln())));
            });
            if from < input.len() {
                // Each arm with a constant width is inlined and compiled with loops of a fixed
                // length.
                let work = match from.div_ceil(LANES) {
                    1 => self.add_long_rule_entropies(from, 1, &mut sums),
                    2 if W == 1 => self.add_long_rule_entropies(from, 2, &mut sums),
                    3 if W == 1 => self.add_long_rule_entropies(from, 3, &mut sums),
                    width => self.add_long_rule_entropies(from, width, &mut sums),
                };
                self.budget
                    .record_work(work + self.contexts.contexts.len())?;
            }
        }
        let unary_states = tables.unary_rules.iter().map(|rule| rule.state);
        entropies.extend(unary_states.zip(sums.unary_rule_entropies));
        for (rule, terms) in tables.rules.iter().zip(&sums.long_rule_entropies) {
            entropies.push((rule.state, terms.total()));
        }
        Ok(entropies)
    }
}

impl<const W: usize> EntropyPass<'_, W> {
    /// Returns the entropy of each rule in nats, keyed by the rule's final state. A lexical rule
    /// has one entry for each token that it matches.
    pub fn run(self) -> Result<Vec<(StateId, f64)>, Stop> {
        ARCH.dispatch(self)
    }

    /// Adds one row's entropy to the unary rules that are not part of a cycle.
    #[inline(always)]
    fn add_unary_rule_entropies(&self, from: usize, sums: &mut EntropySums) {
        let (table, width) = (self.table, from.div_ceil(LANES));
        for (rule, entropy) in table
            .tables
            .unary_rules
            .iter()
            .zip(&mut sums.unary_rule_entropies)
        {
            if !rule.is_in_cycle
                && let Some(daughter) = table.first_block(rule.daughter.index(), from)
                && let Some(mother) = table.first_block(rule.mother.index(), from)
            {
                let inside = &table.rows.constituents.blocks[daughter..][..width];
                let outside = &self.outsides.in_chain[mother..][..width];
                *entropy += dot(&sums.mothers[mother..][..width], inside)
                    - dot(outside, &sums.weighted_logs[daughter..][..width]);
            }
        }
    }

    /// Returns two vectors for each member of a cycle. The first counts the member's trees whose
    /// top rule leaves the cycle. The second is the member's outside value in the contexts where
    /// its mother is not in the cycle.
    #[inline(always)]
    fn cycle_boundary_values(&self, from: usize, width: usize) -> (Vec<Block>, Vec<Block>) {
        let (table, member_indices) = (self.table, &self.contexts.member_indices);
        let (constituents, tails) = (&table.rows.constituents, &table.rows.tails);
        let mut below = vec![ZEROS; self.contexts.members.len() * width];
        let mut above = below.clone();
        scan(table.grammar, table.tables, table.input, from, |scanned| {
            if let ScannedSymbol::Cat(cat, _) = scanned
                && let Some(member) = member_indices[cat]
            {
                below[member * width + width - 1].0[(from - 1) % LANES] +=
                    table.rows.scale_factors[from];
            }
        });
        for head in 0..table.tables.symbol_count {
            for split in constituents.ends_from(head as u32, from) {
                let value = constituents.value(head as u32, from, split).unwrap_or(0.0);
                let blocks = split.div_ceil(LANES);
                for tail in tails.after(head, split) {
                    if let Some(member) = member_indices[tail.mother] {
                        let vector = &tails.blocks[tail.first_block as usize..][..blocks];
                        add_scaled(
                            SumProduct,
                            &mut below[member * width..][..blocks],
                            value,
                            vector,
                        );
                    }
                }
            }
        }
        for (member, cat) in self.contexts.members.iter().enumerate() {
            if let Some(first) = table.first_block(cat.index(), from) {
                above[member * width..][..width]
                    .copy_from_slice(&self.outsides.at_chain_top[first..][..width]);
            }
        }
        for rule in table
            .tables
            .unary_rules
            .iter()
            .filter(|rule| !rule.is_in_cycle)
        {
            let daughter = table.first_block(rule.daughter.index(), from);
            let Some((daughter, mother)) =
                daughter.zip(table.first_block(rule.mother.index(), from))
            else {
                continue;
            };
            if let Some(member) = member_indices[rule.mother] {
                let inside = &constituents.blocks[daughter..][..width];
                add_scaled(
                    SumProduct,
                    &mut below[member * width..][..width],
                    1.0,
                    inside,
                );
            }
            if let Some(member) = member_indices[rule.daughter] {
                let outside = &self.outsides.in_chain[mother..][..width];
                add_scaled(
                    SumProduct,
                    &mut above[member * width..][..width],
                    1.0,
                    outside,
                );
            }
        }
        (below, above)
    }

    /// Computes M for the members of cycles in one row, and adds entropy to the unary rules within
    /// the cycles.
    #[inline(always)]
    fn add_cycle_entropies(&self, from: usize, sums: &mut EntropySums) {
        let CycleContexts {
            members,
            contexts,
            root_contexts,
            ..
        } = self.contexts;
        if contexts.is_empty() {
            return;
        }
        let width = from.div_ceil(LANES);
        let (below, above) = self.cycle_boundary_values(from, width);
        let mut inside = vec![ZEROS; contexts.len()];
        let (mut logs, mut outside) = (inside.clone(), inside.clone());
        // For each block of end positions, the contexts get their inside values from the bottom up,
        // and then their outside values from the top down.
        for block in 0..width {
            for (context_index, context) in contexts.iter().enumerate() {
                let mut sum = below[context.member * width + block];
                for arc in &context.arcs {
                    sum = sum.plus(inside[arc.to]);
                }
                (
                    inside[context_index],
                    logs[context_index],
                    outside[context_index],
                ) = (sum, sum.ln(), ZEROS);
            }
            for (member, &top) in root_contexts.iter().enumerate() {
                outside[top] = above[member * width + block];
            }
            let mut mothers = vec![ZEROS; members.len()];
            for (context_index, context) in contexts.iter().enumerate().rev() {
                let context_outside = outside[context_index];
                mothers[context.member] =
                    mothers[context.member].plus(context_outside.times(logs[context_index]));
                for arc in &context.arcs {
                    outside[arc.to] = outside[arc.to].plus(context_outside);
                    let cost = logs[context_index].minus(logs[arc.to]);
                    sums.unary_rule_entropies[arc.rule] +=
                        context_outside.times(inside[arc.to]).times(cost).total();
                }
            }
            for (cat, sum) in members.iter().zip(mothers) {
                if let Some(first) = self.table.first_block(cat.index(), from) {
                    sums.mothers[first + block] = sum;
                }
            }
        }
    }

    /// Computes T' and U for the tails that start at `split`. Returns the union of the `head_bit`
    /// masks of the heads that have values.
    #[inline(always)]
    fn compute_tail_outsides(&self, split: usize, width: usize, sums: &mut EntropySums) -> u64 {
        let table = self.table;
        let mut head_bits = 0;
        sums.is_live.fill(false);
        table.for_each_pair(
            split,
            #[inline(always)]
            |pair, heads| {
                let head_and_mother = table.tables.pairs[pair];
                let both = &mut sums.pairs[2 * pair * width..][..2 * width];
                both.fill(ZEROS);
                let (tail_outside, log_weighted_outside) = both.split_at_mut(width);
                for head in heads {
                    if let Some(first) =
                        table.first_block(head_and_mother.mother.index(), head.from)
                        && let Some(head_block) =
                            table.first_block(head_and_mother.head as usize, head.from)
                    {
                        let outside = &self.outsides.in_chain[first..][..width];
                        let weighted_log = value_at(&sums.weighted_logs, head_block, split);
                        add_scaled(SumProduct, tail_outside, head.value, outside);
                        add_scaled(
                            SumProduct,
                            log_weighted_outside,
                            head.value,
                            &sums.mothers[first..][..width],
                        );
                        add_scaled(SumProduct, log_weighted_outside, -weighted_log, outside);
                    }
                }
                sums.is_live[pair] = true;
                head_bits |= table.tables.head_bit[head_and_mother.head as usize];
            },
        );
        head_bits
    }

    /// Adds entropy to the long rules whose tails start at `from`. Returns the amount of work done.
    #[inline(always)]
    fn add_long_rule_entropies(&self, from: usize, width: usize, sums: &mut EntropySums) -> usize {
        let table = self.table;
        let constituents = &table.rows.constituents;
        let heads = self.compute_tail_outsides(from, width, sums);
        let mut path: Vec<TrieStep<W>> = Vec::new();
        let mut work = 0;
        let mut node_index = 0;
        while let Some(node) = table.tables.trie.get(node_index) {
            let depth = node.depth as usize;
            path.truncate(depth);
            let Some(mut step) = TrieStep::descend(node, &path, from, heads, table.rows) else {
                node_index = node.subtree_end as usize;
                continue;
            };
            node_index += 1;
            let (before, current) = sums.path[..(depth + 1) * width].split_at_mut(depth * width);
            let (logs_before, current_logs) =
                sums.path_logs[..(depth + 1) * width].split_at_mut(depth * width);
            current.fill(ZEROS);
            current_logs.fill(ZEROS);
            for split in step.splits {
                let vector = constituents.vector(step.symbol, split);
                let inside = constituents.blocks_of(vector, split, width);
                let logs = &sums.weighted_logs[vector.first_block as usize..][..inside.len()];
                let prefix = prefix_at(before, width, split);
                add_scaled(SumProduct, current, prefix, inside);
                add_scaled(SumProduct, current_logs, prefix, logs);
                if depth > 0 {
                    add_scaled(
                        SumProduct,
                        current_logs,
                        prefix_at(logs_before, width, split),
                        inside,
                    );
                }
                step.live.union_with(vector.live);
                work += 1;
            }
            for rule in node.ending_rules.start as usize..node.ending_rules.end as usize {
                let pair = table.tables.rule_pairs[rule] as usize;
                if sums.is_live[pair] {
                    let (tail_outside, log_weighted_outside) =
                        sums.pairs[2 * pair * width..][..2 * width].split_at(width);
                    let mut daughters = ZEROS;
                    add_product(&mut daughters, current_logs, tail_outside);
                    add_product(
                        &mut sums.long_rule_entropies[rule],
                        current,
                        log_weighted_outside,
                    );
                    sums.long_rule_entropies[rule] =
                        sums.long_rule_entropies[rule].minus(daughters);
                }
            }
            path.push(step);
        }
        work
    }
}
