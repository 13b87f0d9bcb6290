//! Finds the constituents of all trees whose score is within a margin of the best score, using the
//! Viterbi scores of the dense kernel.
//!
//! A constituent's *loss* is the best score overall minus the score of the best tree that contains
//! the constituent. Losses never decrease from mother to daughter, so Dijkstra's algorithm from the
//! root finds the constituents within the margin and visits no others.
//!
//! Positions are counted from the end of the sentence, so a span runs `from` a higher position `to`
//! a lower position. A *long rule* has two or more daughters. Its *head* is the first daughter, and
//! its *tail* is the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::best::SymbolSpan;
use super::mask::PositionSet;
use super::outside::InsideTable;
use super::tables::LongRule;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::CatId;
use crate::parse::algorithms::Shortlist;

struct NearBestSearch<'a, const W: usize> {
    table: InsideTable<'a, W>,
    margin: f64,
    /// The smallest loss found so far for each constituent.
    losses: FxHashMap<SymbolSpan, f64>,
    /// A min-heap keyed by the bits of the loss. Non-negative floats sort in the same order as
    /// their bits.
    agenda: BinaryHeap<Reverse<(u64, SymbolSpan)>>,
    /// The best score of a rule's first daughters, indexed by the number of daughters and their end
    /// position.
    prefix_scores: Vec<f64>,
    /// The best score of the rule's remaining daughters, with the same indices.
    suffix_scores: Vec<f64>,
}

/// Returns the constituents whose loss is at most `margin`. `best` is the score of the best tree.
pub(super) fn constituents_within_margin<const W: usize>(
    table: InsideTable<'_, W>,
    best: f64,
    margin: f64,
    budget: &mut BudgetTracker,
) -> Result<Shortlist, Stop> {
    let mut search = NearBestSearch {
        table,
        margin,
        losses: FxHashMap::default(),
        agenda: BinaryHeap::new(),
        prefix_scores: Vec::new(),
        suffix_scores: Vec::new(),
    };
    let word_count = table.input.len();
    for start in &table.grammar.starts {
        if let Some(score) = table.rows.constituents.value(start.0, word_count, 0) {
            search.relax(start.0, word_count, 0, best - score);
        }
    }
    let mut shortlist = Shortlist::default();
    while let Some(Reverse((_, constituent))) = search.agenda.pop() {
        let cat = CatId(constituent.symbol);
        if shortlist.insert((
            cat,
            (word_count - constituent.from) as u32,
            (word_count - constituent.to) as u32,
        )) {
            budget.record_work(table.grammar.rules_of(cat).len())?;
            search.expand(constituent);
        }
    }
    Ok(shortlist)
}

impl<const W: usize> NearBestSearch<'_, W> {
    /// Queues a constituent if `loss` is within the margin and is the smallest loss found for it so
    /// far.
    fn relax(&mut self, symbol: u32, from: usize, to: usize, loss: f64) {
        // The symbols that are numbered after the categories are words, which are not constituents.
        if loss > self.margin || symbol as usize >= self.table.grammar.cat_count() {
            return;
        }
        let constituent = SymbolSpan { symbol, from, to };
        let min_loss = self.losses.entry(constituent).or_insert(f64::INFINITY);
        if loss < *min_loss {
            *min_loss = loss;
            self.agenda
                .push(Reverse((loss.abs().to_bits(), constituent)));
        }
    }

    /// Relaxes the daughters of every expansion of `mother` that stays within the margin.
    fn expand(&mut self, mother: SymbolSpan) {
        let InsideTable {
            grammar,
            tables,
            rows,
            weights,
            ..
        } = self.table;
        let (cat, SymbolSpan { from, to, .. }) = (CatId(mother.symbol), mother);
        let score = |symbol, to| rows.constituents.value(symbol, from, to);
        // An expansion of the mother with this score would have a loss of zero.
        let zero_loss_score = score(mother.symbol, to).unwrap_or(0.0) + self.losses[&mother];
        for &daughter in grammar.cycles.unary.get(cat.index()) {
            if let Some(daughter_score) = score(daughter.0, to)
                && let Some(state) = grammar.automaton.final_state_for(cat, [daughter.into()])
            {
                self.relax(
                    daughter.0,
                    from,
                    to,
                    zero_loss_score - weights.by_final_state[state] - daughter_score,
                );
            }
        }
        for &pair in tables.pairs_of_mother.get(cat.index()) {
            let head = tables.pairs[pair as usize].head;
            let mut splits = PositionSet::default();
            for split in rows.constituents.ends_from(head, from) {
                if split > to
                    && let Some(tail) = rows.tails.value(head, cat, split, to)
                    && score(head, split).is_some_and(|head_score| {
                        zero_loss_score - head_score - tail <= self.margin
                    })
                {
                    splits.insert(split);
                }
            }
            if splits.is_empty() {
                continue;
            }
            for &rule in tables.pair_rules.get(pair as usize) {
                let rule = &tables.rules[rule as usize];
                if rows.constituents.can_span(rule.tail(), splits, to) {
                    self.expand_long_rule(
                        rule,
                        mother,
                        splits,
                        zero_loss_score - weights.by_final_state[rule.state],
                    );
                }
            }
        }
    }

    /// Relaxes the daughters of a long rule, using a forward and a backward pass over the
    /// daughters. `splits` holds the positions at which the head may end. `zero_loss_score` is the
    /// total score that the daughters would need for a loss of zero.
    fn expand_long_rule(
        &mut self,
        rule: &LongRule,
        mother: SymbolSpan,
        splits: PositionSet<W>,
        zero_loss_score: f64,
    ) {
        let constituents = &self.table.rows.constituents;
        let SymbolSpan { from, to, .. } = mother;
        let daughter_count = rule.symbols.len();
        let entry = |daughters_before: usize, position: usize| {
            daughters_before * (from - to + 1) + position - to
        };
        // Yields each position at which daughter `nth` can end if it starts at `begin`, with its
        // score.
        let ends = |nth: usize, begin: usize| {
            let symbol = rule.symbols[nth];
            let allowed = match nth {
                0 => splits,
                _ if nth + 1 == daughter_count => PositionSet::singleton(to),
                _ => constituents.starts[rule.symbols[nth + 1] as usize],
            };
            let positions = constituents.ends_from(symbol, begin).intersection(allowed);
            let scored = move |end| Some((end, constituents.value(symbol, begin, end)?));
            positions.filter(move |&end| end >= to).filter_map(scored)
        };
        self.prefix_scores.clear();
        self.prefix_scores
            .resize(entry(daughter_count + 1, to), f64::NEG_INFINITY);
        self.prefix_scores[entry(0, from)] = 0.0;
        for nth in 0..daughter_count {
            for begin in to + 1..=from {
                let prefix_score = self.prefix_scores[entry(nth, begin)];
                if prefix_score == f64::NEG_INFINITY {
                    continue;
                }
                for (end, score) in ends(nth, begin) {
                    let best = &mut self.prefix_scores[entry(nth + 1, end)];
                    *best = best.max(prefix_score + score);
                }
            }
        }
        if zero_loss_score - self.prefix_scores[entry(daughter_count, to)] > self.margin {
            return;
        }
        self.suffix_scores.clear();
        self.suffix_scores
            .resize(self.prefix_scores.len(), f64::NEG_INFINITY);
        self.suffix_scores[entry(daughter_count, to)] = 0.0;
        for nth in (0..daughter_count).rev() {
            for begin in to + 1..=from {
                let prefix_score = self.prefix_scores[entry(nth, begin)];
                if prefix_score == f64::NEG_INFINITY {
                    continue;
                }
                for (end, score) in ends(nth, begin) {
                    let rest = score + self.suffix_scores[entry(nth + 1, end)];
                    let best = &mut self.suffix_scores[entry(nth, begin)];
                    *best = best.max(rest);
                    self.relax(
                        rule.symbols[nth],
                        begin,
                        end,
                        zero_loss_score - prefix_score - rest,
                    );
                }
            }
        }
    }
}
