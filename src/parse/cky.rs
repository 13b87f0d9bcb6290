//! The Cocke-Kasami-Younger algorithm: every span, short before long, from every way to cut it in
//! two.
//!
//! The automaton's states are the binarisation: an item is the left part of a long rule. Unary
//! rules and nullable daughters are closed over inside each cell. The chart holds every
//! constituent, wanted from above or not.

use std::collections::VecDeque;
use std::ops::Range;

use super::lookahead::{Lookahead, Next};
use super::trace::observed;
use super::{Answer, Engine, Event, How, Observer, Request, Watcher};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};

/// What the table keeps about a node besides its being there. Plain CKY keeps nothing; Viterbi
/// keeps a score.
pub(super) trait Scores {
    const KEPT: bool;

    /// Takes in the empty nodes that a new column has added to the chart.
    fn open_column(&mut self, chart: &Chart, first: bool);
    fn of(&self, node: NodeId) -> f64;
    /// The score of the nullable daughters that can come before the first real one of a state.
    fn before(&self, state: StateId) -> f64;
    fn empty(&self, cat: CatId) -> f64;
    /// Whether this way of building the node changes its entry.
    fn offer(&mut self, node: NodeId, new: bool, score: f64) -> bool;
}

impl Scores for () {
    const KEPT: bool = false;

    fn open_column(&mut self, _: &Chart, _: bool) {}

    fn of(&self, _: NodeId) -> f64 {
        0.0
    }

    fn before(&self, _: StateId) -> f64 {
        0.0
    }

    fn empty(&self, _: CatId) -> f64 {
        0.0
    }

    fn offer(&mut self, _: NodeId, new: bool, _: f64) -> bool {
        new
    }
}

/// An item of a finished cell, with a daughter that it can take next.
#[derive(Clone, Copy)]
struct Waiting {
    item: NodeId,
    /// Where that daughter would be in a row of `Cky::right`.
    daughter: u32,
    to: StateId,
}

pub(crate) struct Cky<'g> {
    grammar: &'g Grammar,
    chart: Chart,
    lookahead: Lookahead<'g>,
    next: Next,
    waiting: Vec<Waiting>,
    /// The part of `waiting` that belongs to each cell, column by column.
    cells: Vec<Range<u32>>,
    /// For each start, the constituents of the current column by category, and then the last word.
    right: Vec<Option<NodeId>>,
    filled: Vec<usize>,
    /// The current cell's nodes by state.
    in_cell: Vec<NodeId>,
    pending: VecDeque<(NodeId, bool)>,
    start: u32,
    end: u32,
}

impl<'g> Cky<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let (chart, next, waiting, cells, right, filled, pending) = Default::default();
        let (lookahead, in_cell) = (
            Lookahead::new(grammar),
            vec![NodeId::NOTHING; grammar.automaton.states.len()],
        );
        Self {
            grammar,
            chart,
            lookahead,
            next,
            waiting,
            cells,
            right,
            filled,
            in_cell,
            pending,
            start: 0,
            end: 0,
        }
    }

    /// Fills the chart. Tokens that match nothing are allowed.
    pub fn parse<'a>(
        &'a mut self,
        input: &'a Input,
        meter: &mut Meter,
    ) -> Result<Forest<'a>, Stop> {
        self.fill(input, &mut (), meter, &mut ())
    }

    pub(super) fn fill<'a, S: Scores>(
        &'a mut self,
        input: &'a Input,
        scores: &mut S,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Forest<'a>, Stop> {
        let row = self.grammar.cat_count() + 1;
        self.chart.begin(self.grammar);
        scores.open_column(&self.chart, true);
        self.waiting.clear();
        self.cells.clear();
        self.pending.clear();
        // The starts of the current column's cells that hold something.
        let mut splits = Vec::new();
        for end in 1..=input.len() {
            self.chart.open_column(self.grammar, end);
            scores.open_column(&self.chart, false);
            self.lookahead.at(input, end, &mut self.next);
            self.filled
                .drain(..)
                .for_each(|slot| self.right[slot] = None);
            self.right.resize(self.right.len().max(end * row), None);
            self.cells.resize(cell(0, end + 1), 0..0);
            splits.clear();
            for start in (0..end).rev() {
                (self.start, self.end) = (start as u32, end as u32);
                let (first_node, filled) = (self.chart.nodes.len(), self.filled.len());
                if start + 1 == end {
                    self.read_token(input, scores, observer);
                }
                meter.work(splits.len() + 1)?;
                for &split in splits.iter().rev() {
                    meter.step(self.combine(split, scores, observer))?;
                }
                self.close(scores, meter, observer)?;
                self.file_cell(first_node);
                splits.extend((self.filled.len() > filled).then_some(start));
                meter.memory(
                    self.chart.bytes()
                        + 24 * self.waiting.len()
                        + 16 * (self.right.len() + self.cells.len()),
                )?;
            }
        }
        Ok(Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        })
    }

    fn read_token<S: Scores>(
        &mut self,
        input: &Input,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        let token = &input.tokens[self.start as usize];
        for cat in token.cats() {
            let node = self.chart.tag(cat);
            scores.offer(node, true, 0.0);
            self.pending.push_back((node, true));
            let score = S::KEPT.then_some(0.0);
            observer.see(Event::Constituent {
                cat,
                rule: None,
                start: self.start,
                end: self.end,
                kept: true,
                score,
            });
        }
        for word in token.words() {
            self.set_right(self.grammar.cat_count(), NodeId::NOTHING);
            self.begin_rules(How::Scan, word, 0.0, scores, observer);
        }
    }

    /// Joins the items that end at `split` with the constituents from there on. Gives the number of
    /// joins.
    #[inline]
    fn combine<S: Scores>(
        &mut self,
        split: usize,
        scores: &mut S,
        observer: &mut impl Observer,
    ) -> usize {
        let row = split * (self.grammar.cat_count() + 1);
        let mut steps = 0;
        for at in self.cells[cell(self.start as usize, split)].clone() {
            let Waiting { item, daughter, to } = self.waiting[at as usize];
            if let Some(right) = self.right[row + daughter as usize] {
                self.add(
                    How::Combine,
                    to,
                    split as u32,
                    scores.of(item) + scores.of(right),
                    scores,
                    observer,
                );
                steps += 1;
            }
        }
        steps
    }

    /// Applies unary rules and steps over nullable daughters until the cell stops changing.
    fn close<S: Scores>(
        &mut self,
        scores: &mut S,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let (automaton, empties) = (&self.grammar.automaton, &self.grammar.empties);
        while let Some((id, first_time)) = self.pending.pop_front() {
            meter.step(1)?;
            let (state, score) = (self.chart.nodes[id].state, scores.of(id));
            let cat = automaton.states[state].lhs;
            if automaton.is_start(state) {
                self.begin_rules(How::Project, cat.into(), score, scores, observer);
                continue;
            }
            if automaton.states[state].is_final {
                let found = if first_time {
                    None
                } else {
                    self.chart.find(StateId(cat.0), self.start, self.end)
                };
                let (mother, new) =
                    found.map_or_else(|| self.chart.finish(id, cat), |mother| (mother, false));
                let score = score + automaton.scores[state];
                let kept = scores.offer(mother, new, score);
                self.pending.extend(kept.then_some((mother, new)));
                let score = S::KEPT.then_some(score);
                observer.see(Event::Constituent {
                    cat,
                    rule: Some(state),
                    start: self.start,
                    end: self.end,
                    kept,
                    score,
                });
            }
            for (cat, to) in automaton
                .cat_arcs(state)
                .take_while(|_| empties.any())
                .filter(|&(cat, _)| empties.nullable[cat])
            {
                self.add(
                    How::Skip,
                    to,
                    self.end,
                    score + scores.empty(cat),
                    scores,
                    observer,
                );
            }
        }
        Ok(())
    }

    fn begin_rules<S: Scores>(
        &mut self,
        how: How,
        first: Sym,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        for &(_, state) in self.grammar.corners.begun_by(first) {
            self.add(
                how,
                state,
                self.start,
                scores.before(state) + score,
                scores,
                observer,
            );
        }
    }

    #[inline]
    fn add<S: Scores>(
        &mut self,
        how: How,
        state: StateId,
        split: u32,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        let mut item = self.in_cell[state];
        // An entry left by another cell, or another sentence, fails this test.
        let here = |node: &crate::forest::Node| {
            (node.state, node.start, node.end) == (state, self.start, self.end)
        };
        let new = !self.chart.nodes.get(item.index()).is_some_and(here);
        if !new {
            self.chart.add_split(item, split);
        } else if self.next.admits(self.grammar, state) {
            item = self.chart.item(state, self.start, split).0;
            self.in_cell[state] = item;
        } else {
            return;
        }
        let kept = scores.offer(item, new, score);
        // While cells are being joined, an item that improves is still in the queue.
        if new || (kept && how != How::Combine) {
            self.pending.push_back((item, new));
        }
        observer.see(Event::Item {
            how,
            state,
            start: self.start,
            end: self.end,
            kept,
            score: S::KEPT.then_some(score),
        });
    }

    fn set_right(&mut self, daughter: usize, node: NodeId) {
        let slot = self.start as usize * (self.grammar.cat_count() + 1) + daughter;
        self.right[slot] = Some(node);
        self.filled.push(slot);
    }

    /// Files the finished cell's constituents as right parts, and its items as left parts.
    fn file_cell(&mut self, first_node: usize) {
        let (grammar, from) = (self.grammar, self.waiting.len() as u32);
        for item in (first_node..self.chart.nodes.len()).map(NodeId::new) {
            let state = self.chart.nodes[item].state;
            if grammar.automaton.is_start(state) {
                self.set_right(state.index(), item);
            } else {
                let daughter = |sym: Sym| sym.cat().map_or(grammar.cat_count() as u32, |cat| cat.0);
                self.next.each_arc(grammar, state, |sym, to| {
                    self.waiting.push(Waiting {
                        item,
                        daughter: daughter(sym),
                        to,
                    })
                });
            }
        }
        self.cells[cell(self.start as usize, self.end as usize)] = from..self.waiting.len() as u32;
    }
}

fn cell(start: usize, end: usize) -> usize {
    end * (end - 1) / 2 + start
}

impl Engine for Cky<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let forest = observed!(watcher, observer => self.fill(input, &mut (), meter, observer))?;
        Answer::from_forest(forest, None, request, meter)
    }
}
