//! Each rule's part in a sentence's ambiguity, from the inside and outside counts.
//!
//! Of the trees of a mother, the share that has some daughters is the product of their counts over
//! hers. To choose those daughters so costs the log of her count, less the logs of theirs, and a
//! rule is charged that on average over the trees. With L for a log, the sum for a long rule is
//!
//! ```text
//! M(A, i, j)      =  B'(A, i, j) × L C(A, i, j)
//! Q(β, i, j)      =  P(β, i, j), with each term times its own log
//! U(H, A, k, j)   =  Σ over i of  C(H, i, k) × (M(A, i, j) − B'(A, i, j) × L C(H, i, k))
//! charge(A → H β) =  Σ over k and j of  P(β, k, j) × U(H, A, k, j) − Q(β, k, j) × T'(H, A, k, j)
//! ```
//!
//! A category in a cycle has fewer trees under some ancestors than under others, so its M is summed
//! over its [`Contexts`].

use super::blocks::{Block, LANES, ZEROS, add_product, add_scaled, dot, value_at};
use super::cycle_contexts::Contexts;
use super::kernel::{Scanned, scan};
use super::outside::{Filled, Outsides, Step, prefix_at};
use super::semirings::Sum;
use crate::forest::{Meter, Stop};
use crate::grammar::StateId;
use crate::parse::kernels::simd::ARCH;

pub(super) struct ChargePass<'a, const W: usize> {
    pub table: Filled<'a, W>,
    pub outsides: &'a Outsides,
    pub contexts: &'a Contexts,
    pub meter: &'a mut Meter,
}

struct Sums {
    /// L C, C × L C and M, laid out as the constituents are.
    logs: Vec<Block>,
    weighted_logs: Vec<Block>,
    mothers: Vec<Block>,
    /// By pair, T' and then U.
    pairs: Vec<Block>,
    is_live: Vec<bool>,
    /// P and Q, by depth.
    path: Vec<Block>,
    path_logs: Vec<Block>,
    /// The charges so far.
    long: Vec<Block>,
    unary: Vec<f64>,
}

impl<const W: usize> pulp::WithSimd for ChargePass<'_, W> {
    type Output = Result<Vec<(StateId, f64)>, Stop>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        let Filled {
            tables,
            input,
            rows,
            ..
        } = self.table;
        self.meter.memory(4 * rows.bytes())?;
        let width = input.len().div_ceil(LANES);
        let inside = &rows.constituents.blocks;
        let mut sums = Sums {
            logs: inside.clone(),
            weighted_logs: inside.clone(),
            mothers: self.outsides.under.clone(),
            pairs: vec![ZEROS; 2 * tables.pairs.len() * width],
            is_live: vec![false; tables.pairs.len()],
            path: vec![ZEROS; tables.deepest * width],
            path_logs: vec![ZEROS; tables.deepest * width],
            long: vec![ZEROS; tables.rules.len()],
            unary: vec![0.0; tables.unary_rules.len()],
        };
        for (at, log) in sums.logs.iter_mut().enumerate() {
            *log = log.ln();
            sums.weighted_logs[at] = sums.weighted_logs[at].times(*log);
            sums.mothers[at] = sums.mothers[at].times(*log);
        }
        let mut charges = Vec::new();
        for from in (1..=input.len()).rev() {
            self.cycles(from, &mut sums);
            self.unary_rules(from, &mut sums);
            // The only daughter of a lexical rule counts 1, which the row's factor has scaled.
            let factor = rows.factors[from];
            self.table.each_lexical_rule(from, |state, first| {
                let outside = value_at(&self.outsides.under, first, from - 1);
                let mother = value_at(&sums.mothers, first, from - 1);
                charges.push((state, factor * (mother - outside * factor.ln())));
            });
            if from < input.len() {
                let work = match from.div_ceil(LANES) {
                    1 => self.long_rules(from, 1, &mut sums),
                    2 if W == 1 => self.long_rules(from, 2, &mut sums),
                    3 if W == 1 => self.long_rules(from, 3, &mut sums),
                    width => self.long_rules(from, width, &mut sums),
                };
                self.meter.work(work + self.contexts.states.len())?;
            }
        }
        let unary_states = tables.unary_rules.iter().map(|rule| rule.state);
        charges.extend(unary_states.zip(sums.unary));
        for (rule, terms) in tables.rules.iter().zip(&sums.long) {
            charges.push((rule.state, terms.total()));
        }
        Ok(charges)
    }
}

impl<const W: usize> ChargePass<'_, W> {
    /// The charges, in natural logs. A lexical rule comes once for each of its tokens.
    pub fn run(self) -> Result<Vec<(StateId, f64)>, Stop> {
        ARCH.dispatch(self)
    }

    /// Charges the unary rules that stay inside no cycle.
    #[inline(always)]
    fn unary_rules(&self, from: usize, sums: &mut Sums) {
        let (table, width) = (self.table, from.div_ceil(LANES));
        for (rule, charge) in table.tables.unary_rules.iter().zip(&mut sums.unary) {
            if !rule.is_in_cycle
                && let Some(daughter) = table.first_block(rule.daughter.index(), from)
                && let Some(mother) = table.first_block(rule.mother.index(), from)
            {
                let inside = &table.rows.constituents.blocks[daughter..][..width];
                let outside = &self.outsides.under[mother..][..width];
                *charge += dot(&sums.mothers[mother..][..width], inside)
                    - dot(outside, &sums.weighted_logs[daughter..][..width]);
            }
        }
    }

    /// For each member of a cycle: its trees whose top rule leaves the cycle, and its outside where
    /// its mother is not in the cycle.
    #[inline(always)]
    fn ends_of_chains(&self, from: usize, width: usize) -> (Vec<Block>, Vec<Block>) {
        let (table, members) = (self.table, &self.contexts.member_of);
        let (constituents, tails) = (&table.rows.constituents, &table.rows.tails);
        let mut below = vec![ZEROS; self.contexts.members.len() * width];
        let mut above = below.clone();
        scan(table.grammar, table.tables, table.input, from, |scanned| {
            if let Scanned::Cat(cat, _) = scanned
                && let Some(member) = members[cat]
            {
                below[member * width + width - 1].0[(from - 1) % LANES] += table.rows.factors[from];
            }
        });
        for head in 0..table.tables.symbols {
            for split in constituents.ends_from(head as u32, from) {
                let value = constituents.value(head as u32, from, split).unwrap_or(0.0);
                let blocks = split.div_ceil(LANES);
                for tail in tails.after(head, split) {
                    if let Some(member) = members[tail.mother] {
                        let vector = &tails.blocks[tail.first_block as usize..][..blocks];
                        add_scaled(Sum, &mut below[member * width..][..blocks], value, vector);
                    }
                }
            }
        }
        for (member, cat) in self.contexts.members.iter().enumerate() {
            if let Some(first) = table.first_block(cat.index(), from) {
                above[member * width..][..width]
                    .copy_from_slice(&self.outsides.above[first..][..width]);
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
            if let Some(member) = members[rule.mother] {
                let inside = &constituents.blocks[daughter..][..width];
                add_scaled(Sum, &mut below[member * width..][..width], 1.0, inside);
            }
            if let Some(member) = members[rule.daughter] {
                let outside = &self.outsides.under[mother..][..width];
                add_scaled(Sum, &mut above[member * width..][..width], 1.0, outside);
            }
        }
        (below, above)
    }

    /// Finds M for the members of cycles, and charges the rules between them.
    #[inline(always)]
    fn cycles(&self, from: usize, sums: &mut Sums) {
        let Contexts {
            members,
            states,
            tops,
            ..
        } = self.contexts;
        if states.is_empty() {
            return;
        }
        let width = from.div_ceil(LANES);
        let (below, above) = self.ends_of_chains(from, width);
        let mut inside = vec![ZEROS; states.len()];
        let (mut logs, mut outside) = (inside.clone(), inside.clone());
        for block in 0..width {
            for (at, state) in states.iter().enumerate() {
                let mut sum = below[state.member * width + block];
                for arc in &state.arcs {
                    sum = sum.plus(inside[arc.to]);
                }
                (inside[at], logs[at], outside[at]) = (sum, sum.ln(), ZEROS);
            }
            for (member, &top) in tops.iter().enumerate() {
                outside[top] = above[member * width + block];
            }
            let mut mothers = vec![ZEROS; members.len()];
            for (at, state) in states.iter().enumerate().rev() {
                let own = outside[at];
                mothers[state.member] = mothers[state.member].plus(own.times(logs[at]));
                for arc in &state.arcs {
                    outside[arc.to] = outside[arc.to].plus(own);
                    let cost = logs[at].minus(logs[arc.to]);
                    sums.unary[arc.rule] += own.times(inside[arc.to]).times(cost).total();
                }
            }
            for (cat, sum) in members.iter().zip(mothers) {
                if let Some(first) = self.table.first_block(cat.index(), from) {
                    sums.mothers[first + block] = sum;
                }
            }
        }
    }

    /// Sums T' and U. Gives the bits of the heads that have any.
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
                let both = &mut sums.pairs[2 * pair * width..][..2 * width];
                both.fill(ZEROS);
                let (plain, logged) = both.split_at_mut(width);
                for head in heads {
                    if let Some(first) = table.first_block(own.mother.index(), head.from)
                        && let Some(heads_first) = table.first_block(own.head as usize, head.from)
                    {
                        let outside = &self.outsides.under[first..][..width];
                        let weighted_log = value_at(&sums.weighted_logs, heads_first, split);
                        add_scaled(Sum, plain, head.value, outside);
                        add_scaled(Sum, logged, head.value, &sums.mothers[first..][..width]);
                        add_scaled(Sum, logged, -weighted_log, outside);
                    }
                }
                sums.is_live[pair] = true;
                head_bits |= table.tables.head_bit[own.head as usize];
            },
        );
        head_bits
    }

    /// Charges the long rules for the tails that start at `from`. Gives the work done.
    #[inline(always)]
    fn long_rules(&self, from: usize, width: usize, sums: &mut Sums) -> usize {
        let table = self.table;
        let constituents = &table.rows.constituents;
        let heads = self.tail_outsides(from, width, sums);
        let mut path: Vec<Step<W>> = Vec::new();
        let mut work = 0;
        let mut at = 0;
        while let Some(node) = table.tables.trie.get(at) {
            let depth = node.depth as usize;
            path.truncate(depth);
            let Some(mut step) = Step::to(node, &path, from, heads, table.rows) else {
                at = node.skip as usize;
                continue;
            };
            at += 1;
            let (before, own) = sums.path[..(depth + 1) * width].split_at_mut(depth * width);
            let (logs_before, own_logs) =
                sums.path_logs[..(depth + 1) * width].split_at_mut(depth * width);
            own.fill(ZEROS);
            own_logs.fill(ZEROS);
            for split in step.splits {
                let vector = constituents.vector(step.symbol, split);
                let inside = constituents.blocks_of(vector, split, width);
                let logs = &sums.weighted_logs[vector.first_block as usize..][..inside.len()];
                let prefix = prefix_at(before, width, split);
                add_scaled(Sum, own, prefix, inside);
                add_scaled(Sum, own_logs, prefix, logs);
                if depth > 0 {
                    add_scaled(Sum, own_logs, prefix_at(logs_before, width, split), inside);
                }
                step.live.join(vector.live);
                work += 1;
            }
            for rule in node.endings.start as usize..node.endings.end as usize {
                let pair = table.tables.rule_pairs[rule] as usize;
                if sums.is_live[pair] {
                    let (plain, logged) =
                        sums.pairs[2 * pair * width..][..2 * width].split_at(width);
                    let mut daughters = ZEROS;
                    add_product(&mut daughters, own_logs, plain);
                    add_product(&mut sums.long[rule], own, logged);
                    sums.long[rule] = sums.long[rule].minus(daughters);
                }
            }
            path.push(step);
        }
        work
    }
}
