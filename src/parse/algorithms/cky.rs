//! The Cocke-Kasami-Younger algorithm: every span, short before long, from every way to cut it in
//! two.
//!
//! ```text
//! Items     [A → α • β, i, j] with α not empty, and [X, i, j]
//! Axioms    [w, j, j+1] where token j is w                               (`scan`)
//! Goal      [S, 0, n]
//!
//! project   [X, i, j]                       ⊢  [A → X • β, i, j]
//! combine   [A → α • X β, i, k], [X, k, j]  ⊢  [A → α X • β, i, j]       for i < k < j
//! skip      [A → α • B β, i, j]             ⊢  [A → α B • β, i, j]       if B is nullable
//! finish    [A → γ •, i, j]                 ⊢  [A, i, j]
//! ```
//!
//! The textbook's one rule, `[B, i, k], [C, k, j] ⊢ [A, i, j]` for `A → B C`, is `project`,
//! `combine` and `finish` in a row. Taking it apart spares the grammar Chomsky's normal form: an
//! item is the left part of a long rule. In `project`, nullable daughters may stand before X.
//!
//! Only `combine` reads other cells. The other rules stay inside one, and are applied until it
//! stops changing. An item is kept only if it is finished or the next token lets it go on, but
//! nothing is predicted: the chart holds every constituent, wanted from above or not.

use std::collections::VecDeque;

use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, Sym, Token};
use crate::parse::components::{Cells, Lookahead, Next};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Event, How, Observer, Request, Watcher};

/// What the table keeps about a node besides its being there. Plain CKY keeps nothing, with `()`;
/// Viterbi keeps a score.
pub(in crate::parse) trait Scores {
    const KEPT: bool;

    /// Forgets the last sentence.
    fn clear(&mut self);
    /// Takes in the nodes over no words that a new column has added to the chart.
    fn add_empty_nodes(&mut self, chart: &Chart);
    fn of(&self, node: NodeId) -> f64;
    /// The score of the nullable daughters that can come before the first real one of a state.
    fn before(&self, state: StateId) -> f64;
    /// The score of a nullable category over no words.
    fn empty(&self, cat: CatId) -> f64;
    /// Whether this way of building the node changes its entry.
    fn offer(&mut self, node: NodeId, is_new: bool, score: f64) -> bool;
    /// Whether a constituent may be built at all.
    fn admits(&self, _cat: CatId, _start: u32, _end: u32) -> bool {
        true
    }
}

impl Scores for () {
    const KEPT: bool = false;

    fn clear(&mut self) {}

    fn add_empty_nodes(&mut self, _: &Chart) {}

    fn of(&self, _: NodeId) -> f64 {
        0.0
    }

    fn before(&self, _: StateId) -> f64 {
        0.0
    }

    fn empty(&self, _: CatId) -> f64 {
        0.0
    }

    fn offer(&mut self, _: NodeId, is_new: bool, _: f64) -> bool {
        is_new
    }
}

/// A node of the current cell that is still to be worked off.
#[derive(Clone, Copy)]
struct Pending {
    node: NodeId,
    /// False when it has been worked off before, and its score has risen since.
    is_new: bool,
}

pub(crate) struct Cky<'g> {
    grammar: &'g Grammar,
    chart: Chart,
    lookahead: Lookahead<'g>,
    next: Next,
    cells: Cells,
    /// The current cell's items by state. It is never cleared, so an entry may be another cell's.
    in_cell: Vec<NodeId>,
    pending: VecDeque<Pending>,
    /// The span of the current cell.
    start: u32,
    end: u32,
}

impl<'g> Cky<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            chart: Chart::default(),
            lookahead: Lookahead::new(grammar),
            next: Next::default(),
            cells: Cells::new(grammar),
            in_cell: vec![NodeId::NOTHING; grammar.automaton.states.len()],
            pending: VecDeque::new(),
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

    pub(in crate::parse) fn fill<'a, S: Scores>(
        &'a mut self,
        input: &'a Input,
        scores: &mut S,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Forest<'a>, Stop> {
        self.chart.begin(self.grammar);
        scores.clear();
        scores.add_empty_nodes(&self.chart);
        self.cells.clear();
        self.pending.clear();
        // The starts of the current column's cells that hold a right part, from right to left.
        let mut splits = Vec::new();
        for end in 1..=input.len() {
            self.chart.open_column(self.grammar, end);
            scores.add_empty_nodes(&self.chart);
            self.lookahead.at(input, end, &mut self.next);
            self.cells.open_column(end);
            splits.clear();
            self.end = end as u32;
            for start in (0..end).rev() {
                self.start = start as u32;
                let first_node = self.chart.nodes.len();
                let right_parts_before = self.cells.right_part_count();
                if start + 1 == end {
                    self.scan(&input.tokens[start], scores, observer);
                }
                meter.work(splits.len() + 1)?;
                for &split in splits.iter().rev() {
                    let joins = self.combine(split, scores, observer);
                    meter.step(joins)?;
                }
                self.close(scores, meter, observer)?;
                self.file_cell(first_node);
                if self.cells.right_part_count() > right_parts_before {
                    splits.push(start);
                }
                meter.memory(self.chart.bytes() + self.cells.bytes())?;
            }
        }
        Ok(Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        })
    }

    /// Puts the token of a cell of one word into it, as each category and word that it matches.
    fn scan<S: Scores>(&mut self, token: &Token, scores: &mut S, observer: &mut impl Observer) {
        for cat in token.cats() {
            let node = self.chart.tag(cat);
            scores.offer(node, true, 0.0);
            self.pending.push_back(Pending { node, is_new: true });
            observer.see(Event::Constituent {
                cat,
                rule: None,
                start: self.start,
                end: self.end,
                kept: true,
                score: S::KEPT.then_some(0.0),
            });
        }
        for word in token.words() {
            self.cells
                .add_right_part(self.start as usize, word, NodeId::NOTHING);
            self.project(How::Scan, word, 0.0, scores, observer);
        }
    }

    /// Joins the items that end at `split` with the daughters from there on. Gives the number of
    /// joins.
    #[inline]
    fn combine<S: Scores>(
        &mut self,
        split: usize,
        scores: &mut S,
        observer: &mut impl Observer,
    ) -> usize {
        let row = self.cells.row(split);
        let mut joins = 0;
        for number in self.cells.left_parts_of(self.start as usize, split) {
            let left = self.cells.left_part(number);
            if let Some(right) = self.cells.right_part(row, left) {
                let score = scores.of(left.item) + scores.of(right);
                self.add(How::Combine, left.to, split as u32, score, scores, observer);
                joins += 1;
            }
        }
        joins
    }

    /// Applies `project`, `finish` and `skip` until the cell stops changing.
    fn close<S: Scores>(
        &mut self,
        scores: &mut S,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let automaton = &self.grammar.automaton;
        while let Some(pending) = self.pending.pop_front() {
            meter.step(1)?;
            let state = self.chart.nodes[pending.node].state;
            let score = scores.of(pending.node);
            let cat = automaton.states[state].lhs;
            let is_constituent = automaton.is_start(state);
            if is_constituent {
                self.project(How::Project, cat.into(), score, scores, observer);
                continue;
            }
            if automaton.states[state].is_final {
                self.finish(pending, state, cat, score, scores, observer);
            }
            if self.grammar.empties.any() {
                self.skip(state, score, scores, observer);
            }
        }
        Ok(())
    }

    /// Begins each rule whose first daughter is a symbol over the whole cell.
    fn project<S: Scores>(
        &mut self,
        how: How,
        first: Sym,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        for &(_, state) in self.grammar.corners.begun_by(first) {
            let score = scores.before(state) + score;
            self.add(how, state, self.start, score, scores, observer);
        }
    }

    /// Makes a constituent of an item whose dot is at the end of `rule`.
    #[inline]
    fn finish<S: Scores>(
        &mut self,
        item: Pending,
        rule: StateId,
        cat: CatId,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        if !scores.admits(cat, self.start, self.end) {
            return;
        }
        // The chart must be told of each item only once.
        let (node, is_new) = if !item.is_new
            && let Some(node) = self.chart.find(Automaton::start(cat), self.start, self.end)
        {
            (node, false)
        } else {
            self.chart.finish(item.node, cat)
        };
        let score = score + self.grammar.automaton.scores[rule];
        let kept = scores.offer(node, is_new, score);
        if kept {
            self.pending.push_back(Pending { node, is_new });
        }
        observer.see(Event::Constituent {
            cat,
            rule: Some(rule),
            start: self.start,
            end: self.end,
            kept,
            score: S::KEPT.then_some(score),
        });
    }

    /// Moves the dot over each nullable category that can come next.
    #[inline]
    fn skip<S: Scores>(
        &mut self,
        state: StateId,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        let grammar = self.grammar;
        for (cat, to) in grammar.automaton.cat_arcs(state) {
            if grammar.empties.nullable[cat] {
                let score = score + scores.empty(cat);
                self.add(How::Skip, to, self.end, score, scores, observer);
            }
        }
    }

    /// Adds to the cell the item that reaches `state` by a last daughter that begins at `split`.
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
        let mut node = self.in_cell[state];
        let is_new = !self.is_in_cell(node, state);
        if is_new {
            if !self.next.admits(self.grammar, state) {
                return;
            }
            (node, _) = self.chart.item(state, self.start, split);
            self.in_cell[state] = node;
        } else {
            self.chart.add_split(node, split);
        }
        let kept = scores.offer(node, is_new, score);
        // While cells are being joined, an item that improves is still in the queue.
        if is_new || (kept && how != How::Combine) {
            self.pending.push_back(Pending { node, is_new });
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

    /// Whether an entry of `in_cell` is this cell's, and was not left by another cell or sentence.
    #[inline]
    fn is_in_cell(&self, entry: NodeId, state: StateId) -> bool {
        match self.chart.nodes.get(entry.index()) {
            Some(node) => node.state == state && node.start == self.start && node.end == self.end,
            None => false,
        }
    }

    /// Files the finished cell's constituents as right parts, and its items as left parts.
    fn file_cell(&mut self, first_node: usize) {
        let grammar = self.grammar;
        let start = self.start as usize;
        let first_left_part = self.cells.left_part_count();
        for node in (first_node..self.chart.nodes.len()).map(NodeId::new) {
            let state = self.chart.nodes[node].state;
            if grammar.automaton.is_start(state) {
                self.cells
                    .add_right_part(start, CatId(state.0).into(), node);
            } else {
                self.next.each_arc(grammar, state, |daughter, to| {
                    self.cells.add_left_part(node, daughter, to);
                });
            }
        }
        self.cells
            .close_cell(start, self.end as usize, first_left_part);
    }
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
