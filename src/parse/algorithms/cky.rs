//! The Cocke-Kasami-Younger (CKY) algorithm. It fills a cell for every span by combining two
//! shorter spans at every split point.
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
//! The textbook's single rule, `[B, i, k], [C, k, j] ⊢ [A, i, j]` for `A → B C`, corresponds to
//! `project`, `combine` and `finish` in sequence. Separating these steps removes the need for
//! Chomsky normal form, because an item represents a prefix of a long rule. In `project`, nullable
//! daughters may precede X. A dotted rule is a state of the grammar's automaton.
//!
//! Only `combine` reads other cells. The other rules work within one cell and are applied until the
//! cell stops changing. An item is kept only if it is complete or can continue with the next token.
//! There is no top-down prediction, so the chart holds every constituent, even one that no parse
//! uses.

use std::collections::VecDeque;

use crate::forest::{BudgetTracker, Chart, Forest, NodeId, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, Sym, Token};
use crate::parse::components::{Cells, Lookahead, LookaheadSets};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, InferenceRule, Observer, Request, TraceEvent, Watcher};

/// Per-node data: none for plain CKY, which uses `()`, and the best log probability for Viterbi.
pub(in crate::parse) trait NodeScores {
    /// Whether scores are stored. If not, every score is 0.
    const IS_STORED: bool;

    /// Discards the scores of the previous sentence.
    fn clear(&mut self);
    /// Records the scores of the zero-width nodes that a new column has added to the chart.
    fn add_empty_nodes(&mut self, chart: &Chart);
    fn score_of(&self, node: NodeId) -> f64;
    /// Returns the best score of the nullable daughters that can precede the first non-empty
    /// daughter of `state`.
    fn nullable_prefix_score(&self, state: StateId) -> f64;
    /// Returns the best score with which a nullable category derives the empty string.
    fn empty_score(&self, cat: CatId) -> f64;
    /// Records a derivation of `node` that has this score. Returns whether the node is new or its
    /// score improved.
    fn update(&mut self, node: NodeId, is_new: bool, score: f64) -> bool;
    /// Returns whether a constituent may be built. This allows the chart to be pruned.
    fn allows_constituent(&self, _cat: CatId, _start: u32, _end: u32) -> bool {
        true
    }
}

impl NodeScores for () {
    const IS_STORED: bool = false;

    fn clear(&mut self) {}

    fn add_empty_nodes(&mut self, _: &Chart) {}

    fn score_of(&self, _: NodeId) -> f64 {
        0.0
    }

    fn nullable_prefix_score(&self, _: StateId) -> f64 {
        0.0
    }

    fn empty_score(&self, _: CatId) -> f64 {
        0.0
    }

    fn update(&mut self, _: NodeId, is_new: bool, _: f64) -> bool {
        is_new
    }
}

/// A node of the current cell that has yet to be processed.
#[derive(Clone, Copy)]
struct PendingNode {
    node: NodeId,
    /// False if the node was queued before and its score has improved since.
    is_new: bool,
}

/// The CKY parser with its reusable memory.
pub(crate) struct Cky<'g> {
    grammar: &'g Grammar,
    chart: Chart,
    lookahead: Lookahead<'g>,
    /// The lookahead at the end position of the current cell.
    next_token: LookaheadSets,
    /// An index of the finished cells. The index calls an item that can be extended a left part,
    /// and a daughter that can extend an item a right part.
    cells: Cells,
    /// The current cell's items, indexed by state. The vector is never cleared, so an entry may be
    /// stale, which `is_in_cell` detects.
    item_by_state: Vec<NodeId>,
    pending: VecDeque<PendingNode>,
    /// The start position of the current cell.
    start: u32,
    /// The end position of the current cell.
    end: u32,
}

impl<'g> Cky<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            chart: Chart::default(),
            lookahead: Lookahead::new(grammar),
            next_token: LookaheadSets::default(),
            cells: Cells::new(grammar),
            item_by_state: vec![NodeId::NOTHING; grammar.automaton.states.len()],
            pending: VecDeque::new(),
            start: 0,
            end: 0,
        }
    }

    /// Fills the chart and returns it as a forest. The input may contain tokens that match no
    /// symbol.
    pub fn parse<'a>(
        &'a mut self,
        input: &'a Input,
        budget: &mut BudgetTracker,
    ) -> Result<Forest<'a>, Stop> {
        self.fill(input, &mut (), budget, &mut ())
    }

    pub(in crate::parse) fn fill<'a, S: NodeScores>(
        &'a mut self,
        input: &'a Input,
        scores: &mut S,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<Forest<'a>, Stop> {
        self.chart.begin(self.grammar);
        scores.clear();
        scores.add_empty_nodes(&self.chart);
        self.cells.clear();
        self.pending.clear();
        // The start positions, from right to left, of the current column's cells that contain a
        // constituent or a word. Only these positions can be split points.
        let mut splits = Vec::new();
        for end in 1..=input.len() {
            self.chart.open_column(self.grammar, end);
            scores.add_empty_nodes(&self.chart);
            self.lookahead.at(input, end, &mut self.next_token);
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
                budget.record_work(splits.len() + 1)?;
                for &split in splits.iter().rev() {
                    let combinations = self.combine(split, scores, observer);
                    budget.count_steps(combinations)?;
                }
                self.close_cell(scores, budget, observer)?;
                self.index_cell(first_node);
                if self.cells.right_part_count() > right_parts_before {
                    splits.push(start);
                }
                budget.check_memory(self.chart.bytes() + self.cells.bytes())?;
            }
        }
        Ok(Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        })
    }

    /// Fills a one-token cell with each word that the token matches, and with each category that
    /// the token matches directly, such as its part-of-speech tag.
    fn scan<S: NodeScores>(&mut self, token: &Token, scores: &mut S, observer: &mut impl Observer) {
        for cat in token.cats() {
            let node = self.chart.add_tag(cat);
            scores.update(node, true, 0.0);
            self.pending.push_back(PendingNode { node, is_new: true });
            observer.observe(TraceEvent::Constituent {
                cat,
                rule: None,
                start: self.start,
                end: self.end,
                kept: true,
                score: S::IS_STORED.then_some(0.0),
            });
        }
        for word in token.words() {
            self.cells
                .add_right_part(self.start as usize, word, NodeId::NOTHING);
            self.project(InferenceRule::Scan, word, 0.0, scores, observer);
        }
    }

    /// Combines the items from the cell's start to `split` with the daughters from `split` to the
    /// cell's end. Returns the number of combinations.
    #[inline]
    fn combine<S: NodeScores>(
        &mut self,
        split: usize,
        scores: &mut S,
        observer: &mut impl Observer,
    ) -> usize {
        let row = self.cells.row_offset(split);
        let mut combinations = 0;
        for index in self.cells.left_parts_of(self.start as usize, split) {
            let left = self.cells.left_part(index);
            if let Some(right) = self.cells.right_part(row, left) {
                let score = scores.score_of(left.item) + scores.score_of(right);
                self.add_item(
                    InferenceRule::Combine,
                    left.to,
                    split as u32,
                    score,
                    scores,
                    observer,
                );
                combinations += 1;
            }
        }
        combinations
    }

    /// Applies `project`, `finish` and `skip` until the cell stops changing.
    fn close_cell<S: NodeScores>(
        &mut self,
        scores: &mut S,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let automaton = &self.grammar.automaton;
        while let Some(pending) = self.pending.pop_front() {
            budget.count_steps(1)?;
            let state = self.chart.nodes[pending.node].state;
            let score = scores.score_of(pending.node);
            let cat = automaton.states[state].lhs;
            let is_constituent = automaton.is_start(state);
            if is_constituent {
                self.project(InferenceRule::Project, cat.into(), score, scores, observer);
                continue;
            }
            if automaton.states[state].is_final {
                self.finish(pending, state, cat, score, scores, observer);
            }
            if self.grammar.nullability.has_nullable_cats() {
                self.skip(state, score, scores, observer);
            }
        }
        Ok(())
    }

    /// Starts each rule whose first daughter is `first`, a symbol that spans the whole cell.
    fn project<S: NodeScores>(
        &mut self,
        inference: InferenceRule,
        first: Sym,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        for &(_, state) in self.grammar.left_corners.rules_starting_with(first) {
            let score = scores.nullable_prefix_score(state) + score;
            self.add_item(inference, state, self.start, score, scores, observer);
        }
    }

    /// Makes a constituent from an item whose dot is at the end of its rule.
    #[inline]
    fn finish<S: NodeScores>(
        &mut self,
        item: PendingNode,
        final_state: StateId,
        cat: CatId,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        if !scores.allows_constituent(cat, self.start, self.end) {
            return;
        }
        // `Chart::complete` must be called only once for each item, so an item whose score has
        // merely improved looks up its existing constituent.
        let (node, is_new) = if !item.is_new
            && let Some(node) = self.chart.find(Automaton::start(cat), self.start, self.end)
        {
            (node, false)
        } else {
            self.chart.complete(item.node, cat)
        };
        let score = score + self.grammar.automaton.scores[final_state];
        let kept = scores.update(node, is_new, score);
        if kept {
            self.pending.push_back(PendingNode { node, is_new });
        }
        observer.observe(TraceEvent::Constituent {
            cat,
            rule: Some(final_state),
            start: self.start,
            end: self.end,
            kept,
            score: S::IS_STORED.then_some(score),
        });
    }

    /// Moves the dot over each nullable category that can come next.
    #[inline]
    fn skip<S: NodeScores>(
        &mut self,
        state: StateId,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        let grammar = self.grammar;
        for (cat, to) in grammar.automaton.cat_arcs(state) {
            if grammar.nullability.nullable[cat] {
                let score = score + scores.empty_score(cat);
                self.add_item(InferenceRule::Skip, to, self.end, score, scores, observer);
            }
        }
    }

    /// Adds the item in `state` to the current cell. The last daughter before the dot begins at
    /// `split`.
    #[inline]
    fn add_item<S: NodeScores>(
        &mut self,
        inference: InferenceRule,
        state: StateId,
        split: u32,
        score: f64,
        scores: &mut S,
        observer: &mut impl Observer,
    ) {
        let mut node = self.item_by_state[state];
        let is_new = !self.is_in_cell(node, state);
        if is_new {
            if !self.next_token.is_viable(self.grammar, state) {
                return;
            }
            (node, _) = self.chart.add_item(state, self.start, split);
            self.item_by_state[state] = node;
        } else {
            self.chart.add_split(node, split);
        }
        let kept = scores.update(node, is_new, score);
        // An item that `combine` improves is still in the queue, so it need not be queued again.
        if is_new || (kept && inference != InferenceRule::Combine) {
            self.pending.push_back(PendingNode { node, is_new });
        }
        observer.observe(TraceEvent::Item {
            inference,
            state,
            start: self.start,
            end: self.end,
            kept,
            score: S::IS_STORED.then_some(score),
        });
    }

    /// Returns whether an entry of `item_by_state` belongs to the current cell, and is not left
    /// over from another cell or sentence.
    #[inline]
    fn is_in_cell(&self, entry: NodeId, state: StateId) -> bool {
        match self.chart.nodes.get(entry.index()) {
            Some(node) => node.state == state && node.start == self.start && node.end == self.end,
            None => false,
        }
    }

    /// Indexes the finished cell for `combine`: its constituents as right parts, and its items as
    /// left parts. The cell's nodes begin at `first_node`.
    fn index_cell(&mut self, first_node: usize) {
        let grammar = self.grammar;
        let start = self.start as usize;
        let first_left_part = self.cells.left_part_count();
        for node in (first_node..self.chart.nodes.len()).map(NodeId::new) {
            let state = self.chart.nodes[node].state;
            if grammar.automaton.is_start(state) {
                self.cells
                    .add_right_part(start, CatId(state.0).into(), node);
            } else {
                self.next_token
                    .for_each_viable_arc(grammar, state, |daughter, to| {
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
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let forest = observed!(watcher, observer => self.fill(input, &mut (), budget, observer))?;
        Answer::from_forest(forest, None, request, budget)
    }
}
