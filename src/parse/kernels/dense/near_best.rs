//! The constituents of the trees that are nearly the best, read lazily from the best scores.
//!
//! A constituent's loss is how far the best tree that has it falls below the best of all. Losses
//! only grow downwards, so Dijkstra's search from the root finds those within a margin, and looks
//! at nothing else.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::mask::Mask;
use super::outside::Filled;
use super::tables::LongRule;
use crate::forest::{Meter, Stop};
use crate::grammar::CatId;
use crate::parse::algorithms::Shortlist;

/// A symbol between two places, which are counted from the end of the sentence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Part {
    symbol: u32,
    from: usize,
    to: usize,
}

struct Search<'a, const W: usize> {
    table: Filled<'a, W>,
    margin: f64,
    losses: FxHashMap<Part, f64>,
    /// The bits of a float that is not negative order as it does.
    agenda: BinaryHeap<Reverse<(u64, Part)>>,
    /// By daughter and place: the best score of a rule's daughters up to there, and from there on.
    before: Vec<f64>,
    after: Vec<f64>,
}

/// `best` is the score of the best tree.
pub(super) fn within<const W: usize>(
    table: Filled<'_, W>,
    best: f64,
    margin: f64,
    meter: &mut Meter,
) -> Result<Shortlist, Stop> {
    let mut search = Search {
        table,
        margin,
        losses: FxHashMap::default(),
        agenda: BinaryHeap::new(),
        before: Vec::new(),
        after: Vec::new(),
    };
    let words = table.input.len();
    for start in &table.grammar.starts {
        if let Some(score) = table.rows.constituents.value(start.0, words, 0) {
            search.reach(start.0, words, 0, best - score);
        }
    }
    let mut found = Shortlist::default();
    while let Some(Reverse((_, part))) = search.agenda.pop() {
        let cat = CatId(part.symbol);
        if found.insert((cat, (words - part.from) as u32, (words - part.to) as u32)) {
            meter.work(table.grammar.rules_of(cat).len())?;
            search.expand(part);
        }
    }
    Ok(found)
}

impl<const W: usize> Search<'_, W> {
    fn reach(&mut self, symbol: u32, from: usize, to: usize, loss: f64) {
        if loss > self.margin || symbol as usize >= self.table.grammar.cat_count() {
            return;
        }
        let part = Part { symbol, from, to };
        let least = self.losses.entry(part).or_insert(f64::INFINITY);
        if loss < *least {
            *least = loss;
            self.agenda.push(Reverse((loss.abs().to_bits(), part)));
        }
    }

    fn expand(&mut self, mother: Part) {
        let Filled {
            grammar,
            tables,
            rows,
            weights,
            ..
        } = self.table;
        let (cat, Part { from, to, .. }) = (CatId(mother.symbol), mother);
        let score = |symbol, to| rows.constituents.value(symbol, from, to);
        // A way of building her that scores this much would lose nothing.
        let ideal = score(mother.symbol, to).unwrap_or(0.0) + self.losses[&mother];
        for &daughter in grammar.cycles.unary.get(cat.index()) {
            if let Some(below) = score(daughter.0, to)
                && let Some(state) = grammar.automaton.accept(cat, [daughter.into()])
            {
                self.reach(daughter.0, from, to, ideal - weights.states[state] - below);
            }
        }
        for &pair in tables.pairs_of_mother.get(cat.index()) {
            let head = tables.pairs[pair as usize].head;
            let mut splits = Mask::default();
            for split in rows.constituents.ends_from(head, from) {
                if split > to
                    && let Some(tail) = rows.tails.value(head, cat, split, to)
                    && score(head, split).is_some_and(|own| ideal - own - tail <= self.margin)
                {
                    splits.set(split);
                }
            }
            if splits.is_empty() {
                continue;
            }
            for &rule in tables.pair_rules.get(pair as usize) {
                let rule = &tables.rules[rule as usize];
                if rows.constituents.fits(rule.tail(), splits, to) {
                    self.long_rule(rule, mother, splits, ideal - weights.states[rule.state]);
                }
            }
        }
    }

    /// Reaches the daughters of a rule, given where its head may end. `ideal` leaves out its weight.
    fn long_rule(&mut self, rule: &LongRule, mother: Part, splits: Mask<W>, ideal: f64) {
        let constituents = &self.table.rows.constituents;
        let Part { from, to, .. } = mother;
        let daughters = rule.symbols.len();
        let entry = |passed: usize, place: usize| passed * (from - to + 1) + place - to;
        // Where a daughter that begins here may end, with its score.
        let ends = |nth: usize, begin: usize| {
            let symbol = rule.symbols[nth];
            let allowed = match nth {
                0 => splits,
                _ if nth + 1 == daughters => Mask::only(to),
                _ => constituents.starts[rule.symbols[nth + 1] as usize],
            };
            let places = constituents.ends_from(symbol, begin).and(allowed);
            let scored = move |end| Some((end, constituents.value(symbol, begin, end)?));
            places.filter(move |&end| end >= to).filter_map(scored)
        };
        self.before.clear();
        self.before
            .resize(entry(daughters + 1, to), f64::NEG_INFINITY);
        self.before[entry(0, from)] = 0.0;
        for nth in 0..daughters {
            for begin in to + 1..=from {
                let so_far = self.before[entry(nth, begin)];
                if so_far == f64::NEG_INFINITY {
                    continue;
                }
                for (end, score) in ends(nth, begin) {
                    let best = &mut self.before[entry(nth + 1, end)];
                    *best = best.max(so_far + score);
                }
            }
        }
        if ideal - self.before[entry(daughters, to)] > self.margin {
            return;
        }
        self.after.clear();
        self.after.resize(self.before.len(), f64::NEG_INFINITY);
        self.after[entry(daughters, to)] = 0.0;
        for nth in (0..daughters).rev() {
            for begin in to + 1..=from {
                let so_far = self.before[entry(nth, begin)];
                if so_far == f64::NEG_INFINITY {
                    continue;
                }
                for (end, score) in ends(nth, begin) {
                    let rest = score + self.after[entry(nth + 1, end)];
                    let best = &mut self.after[entry(nth, begin)];
                    *best = best.max(rest);
                    self.reach(rule.symbols[nth], begin, end, ideal - so_far - rest);
                }
            }
        }
    }
}
