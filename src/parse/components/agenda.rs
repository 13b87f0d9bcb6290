//! The agenda and the inference rules that the Earley parser and the left-corner parser share:
//! `scan`, `complete`, `skip` and `finish`.
//!
//! An item is a dotted rule over a span, and a dotted rule is a state of the grammar's automaton. A
//! constituent is a complete category over a span. The chart is filled one end position at a time,
//! and each new item goes on the agenda. When an item is processed, it is indexed under each
//! daughter that it can take next, so `scan` and `complete` look items up by daughter and never
//! search.

use super::active_items::WaitingItems;
use super::lookahead::{Lookahead, LookaheadSets};
use crate::forest::{BudgetTracker, Chart, Forest, NodeId, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};
use crate::parse::{InferenceRule, Observer, TraceEvent};

/// An item that waits for a daughter.
#[derive(Clone, Copy, Default)]
struct WaitingItem {
    /// The state that the item reaches when its dot moves over the daughter.
    to: StateId,
    start: u32,
}

/// A chart that is being filled from left to right, together with its unprocessed nodes.
pub(in crate::parse) struct Agenda<'g> {
    pub grammar: &'g Grammar,
    pub chart: Chart,
    /// The lookahead at the current position.
    pub next_token: LookaheadSets,
    /// The categories that items wait for at the current position, in the order of first
    /// occurrence.
    pub expected: Vec<CatId>,
    lookahead: Lookahead<'g>,
    /// The chart nodes that end at the current position and have not been processed.
    pending: Vec<NodeId>,
    waiting_items: WaitingItems<WaitingItem>,
    /// The current position, at which every new node ends.
    end: u32,
}

impl<'g> Agenda<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            chart: Chart::default(),
            next_token: LookaheadSets::default(),
            expected: Vec::new(),
            lookahead: Lookahead::new(grammar),
            pending: Vec::new(),
            waiting_items: WaitingItems::default(),
            end: 0,
        }
    }

    pub fn forest<'a>(&'a self, input: &'a Input) -> Forest<'a> {
        Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        }
    }

    /// Moves to the position `end`. Positions must be visited in order, and position 0 starts a new
    /// sentence.
    pub fn move_to(&mut self, input: &Input, end: usize) {
        self.expected.clear();
        if end == 0 {
            self.chart.begin(self.grammar);
            self.pending.clear();
            self.expected.extend(&self.grammar.starts);
        } else {
            self.chart.open_column(self.grammar, end);
        }
        self.waiting_items.move_to(end);
        self.end = end as u32;
        self.lookahead.at(input, end, &mut self.next_token);
    }

    /// Returns whether no item at the current position can accept the next token.
    pub fn is_stuck(&self) -> bool {
        self.waiting_items.is_empty_at_current_position() && self.expected.is_empty()
    }

    /// Adds the item in `state` that spans from `start` to the current position, unless the
    /// lookahead rules the item out. The last daughter before the dot begins at `split`.
    #[inline]
    pub fn add(
        &mut self,
        inference: InferenceRule,
        state: StateId,
        start: u32,
        split: u32,
        observer: &mut impl Observer,
    ) {
        if self.next_token.is_viable(self.grammar, state) {
            self.add_unfiltered(inference, state, start, split, observer);
        }
    }

    /// Adds an item without the lookahead check, and returns its node. The caller must know that
    /// the item is complete or can continue with the next token.
    #[inline]
    pub fn add_unfiltered(
        &mut self,
        inference: InferenceRule,
        state: StateId,
        start: u32,
        split: u32,
        observer: &mut impl Observer,
    ) -> NodeId {
        let (item, is_new) = self.chart.add_item(state, start, split);
        if is_new {
            self.pending.push(item);
        }
        observer.observe(TraceEvent::Item {
            inference,
            state,
            start,
            end: self.end,
            kept: is_new,
            score: None,
        });
        item
    }

    /// If exactly one item waits for `cat` at position `at`, returns that item's next state and
    /// start position.
    #[inline]
    pub fn sole_waiting_item(&self, cat: CatId, at: u32) -> Option<(StateId, u32)> {
        let mut cursor = self.waiting_items.cursor(at as usize, cat.into());
        let item = self.waiting_items.next(&mut cursor)?;
        let is_alone = self.waiting_items.next(&mut cursor).is_none();
        is_alone.then_some((item.to, item.start))
    }

    /// Adds a constituent of category `cat` over the previous token, which matches the category
    /// directly.
    pub fn add_tag(&mut self, cat: CatId, observer: &mut impl Observer) {
        let constituent = self.chart.add_tag(cat);
        self.pending.push(constituent);
        observer.observe(TraceEvent::Constituent {
            cat,
            rule: None,
            start: self.end - 1,
            end: self.end,
            kept: true,
            score: None,
        });
    }

    /// Indexes an item that ends at the current position under each next daughter that can begin
    /// with the next token.
    #[inline]
    pub fn index_waiting_item(&mut self, state: StateId, start: u32) {
        self.next_token.for_each_viable_arc(
            self.grammar,
            state,
            #[inline(always)]
            |sym, to| {
                let is_first = self.waiting_items.add(sym, WaitingItem { to, start });
                if is_first && let Some(cat) = sym.cat() {
                    self.expected.push(cat);
                }
            },
        );
    }

    /// Moves the dot over a word that spans from `start` to the current position.
    #[inline]
    pub fn scan(
        &mut self,
        word: Sym,
        start: u32,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.advance(InferenceRule::Scan, word, start, budget, observer)
    }

    /// Moves the dot over a constituent that spans from `start` to the current position.
    #[inline]
    pub fn complete(
        &mut self,
        cat: CatId,
        start: u32,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.advance(InferenceRule::Complete, cat.into(), start, budget, observer)
    }

    /// Advances the items that wait at `split` for `sym`, which spans from `split` to the current
    /// position.
    #[inline]
    fn advance(
        &mut self,
        inference: InferenceRule,
        sym: Sym,
        split: u32,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let mut cursor = self.waiting_items.cursor(split as usize, sym);
        let mut steps = 0;
        while let Some(item) = self.waiting_items.next(&mut cursor) {
            self.add(inference, item.to, item.start, split, observer);
            steps += 1;
        }
        budget.count_steps(steps)
    }

    /// Processes the agenda until a new constituent is found, and returns the constituent's
    /// category and start position. Returns `None` when the agenda is empty.
    #[inline]
    pub fn next_constituent(
        &mut self,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<Option<(CatId, u32)>, Stop> {
        let grammar = self.grammar;
        while let Some(id) = self.pending.pop() {
            budget.count_steps(1)?;
            budget.check_memory(self.chart.bytes() + self.waiting_items.bytes())?;
            let node = self.chart.nodes[id];
            let state = &grammar.automaton.states[node.state];
            // A node in a start state is a constituent. Only `add_tag` puts constituents on the
            // agenda, because a constituent that `finish` builds is returned immediately.
            if grammar.automaton.is_start(node.state) {
                return Ok(Some((state.lhs, node.start)));
            }
            self.index_waiting_item(node.state, node.start);
            if grammar.nullability.has_nullable_cats() {
                self.skip(node.state, node.start, observer);
            }
            if state.is_final && self.next_token.can_end(state.lhs) {
                let is_new = self.finish(id, state.lhs, observer);
                if is_new {
                    return Ok(Some((state.lhs, node.start)));
                }
            }
        }
        Ok(None)
    }

    /// Moves the dot over each nullable category that can come next.
    #[inline]
    fn skip(&mut self, state: StateId, start: u32, observer: &mut impl Observer) {
        let grammar = self.grammar;
        for (cat, to) in grammar.automaton.cat_arcs(state) {
            if grammar.nullability.nullable[cat] {
                self.add(InferenceRule::Skip, to, start, self.end, observer);
            }
        }
    }

    /// Makes a constituent from an item whose dot is at the end. Returns whether the constituent is
    /// new.
    #[inline]
    fn finish<O: Observer>(&mut self, item: NodeId, cat: CatId, observer: &mut O) -> bool {
        let (_, is_new) = self.chart.complete(item, cat);
        if O::IS_ENABLED {
            let node = self.chart.nodes[item];
            observer.observe(TraceEvent::Constituent {
                cat,
                rule: Some(node.state),
                start: node.start,
                end: self.end,
                kept: is_new,
                score: None,
            });
        }
        is_new
    }
}
