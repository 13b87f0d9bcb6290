//! The sparse kernel: a fast path that only counts parses. It runs the left-corner algorithm with a
//! tree count on each item, and builds no chart.
//!
//! ```text
//! #[X, i, j] and #[A → α • β, i, j] are numbers of trees. The answer is the sum of #[S, 0, n].
//!
//!           #[w, j, j+1]            =  1 where token j is w
//! project   #[A → X • β, i, j]      =  #[X, i, j]   if A is predicted at i
//! complete  #[A → α X • β, i, j]    =  Σ over k of  #[A → α • X β, i, k] × #[X, k, j]
//! finish    #[A, i, j]              =  Σ over γ of  #[A → γ •, i, j]
//! ```
//!
//! "A is predicted at i" means that A passes the left-corner filter at position i, as in
//! `left_corner`. A dotted rule is a state of the grammar's automaton.
//!
//! The spans that end at one position are processed from the shortest to the longest, and within a
//! span the daughter of a unary rule is processed before its mother. A constituent's count is
//! therefore final before it is used, and only the items that wait for a daughter must be stored.
//! This order exists only if the grammar has no empty rules and no cycles.

use std::collections::BinaryHeap;

use crate::forest::{BudgetTracker, Count, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, Sym, Token};
use crate::parse::Request;
use crate::parse::components::{LeftCornerFilter, Lookahead, LookaheadSets, WaitingItems};

/// A dotted rule from `start` to some position, with the number of ways to derive the daughters
/// before the dot.
#[derive(Clone, Copy, Default)]
struct CountedItem {
    state: StateId,
    start: u32,
    tree_count: f64,
}

/// A heap key for a finished category. The high bits hold the category's depth in unary chains, so
/// a max-heap yields daughters before their mothers. A single integer compares faster than a pair.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FinishedCategory(u64);

impl FinishedCategory {
    fn new(depth: u32, cat: CatId) -> Self {
        Self(u64::from(depth) << 32 | u64::from(cat.0))
    }

    fn cat(self) -> CatId {
        CatId(self.0 as u32)
    }
}

pub(in crate::parse) struct SparseKernel<'g> {
    grammar: &'g Grammar,
    lookahead: Lookahead<'g>,
    next_token: LookaheadSets,
    /// The items that wait for a daughter. Each is stored with the state that it will reach after
    /// that daughter.
    waiting_items: WaitingItems<CountedItem>,
    /// The categories that items wait for at the current position.
    expected: Vec<CatId>,
    filter: LeftCornerFilter<'g>,
    /// A reusable buffer for the dotted rules that `project` starts.
    projected_states: Vec<StateId>,
    /// For each start position, the products from `complete` that end at the current position and
    /// have not been summed.
    products: Vec<Vec<CountedItem>>,
    /// The start positions that have unsummed products. The heap yields the shortest span first.
    pending_starts: BinaryHeap<u32>,
    /// The tree counts of the current span, indexed by state. A category's start state holds the
    /// count of its constituent. Unused entries are zero.
    sums: Vec<f64>,
    /// The states of the current span's items that have a count in `sums`.
    summed_states: Vec<StateId>,
    /// The categories of the current span's constituents that have yet to be processed.
    finished: BinaryHeap<FinishedCategory>,
}

impl<'g> SparseKernel<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            lookahead: Lookahead::new(grammar),
            next_token: LookaheadSets::default(),
            waiting_items: WaitingItems::default(),
            expected: Vec::new(),
            filter: LeftCornerFilter::new(grammar),
            projected_states: Vec::new(),
            products: Vec::new(),
            pending_starts: BinaryHeap::new(),
            sums: vec![0.0; grammar.automaton.states.len()],
            summed_states: Vec::new(),
            finished: BinaryHeap::new(),
        }
    }

    /// Returns whether the kernel can answer the request under this grammar.
    pub fn supports(grammar: &Grammar, request: &Request) -> bool {
        let only_counts =
            request.max_trees == 0 && !request.needs_inside && request.constraints.is_empty();
        only_counts
            && !grammar.nullability.has_nullable_cats()
            && grammar.cycles.components.is_empty()
    }

    /// Counts the parses of the input. Returns `None` if the count overflows an `f64`.
    pub fn count(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Count>, Stop> {
        self.begin(input);
        // The number of trees of the start categories that span all the tokens read so far.
        let mut total = 0.0;
        for (at, token) in (0u32..).zip(&input.tokens) {
            if at > 0 && self.waiting_items.is_empty_at_current_position() {
                return Ok(Some(0.into()));
            }
            let filter_bytes = self.filter.set_expected(at as usize, &self.expected);
            budget.check_memory(filter_bytes + self.waiting_items.bytes())?;
            self.expected.clear();
            self.waiting_items.move_to(at as usize + 1);
            self.lookahead
                .at(input, at as usize + 1, &mut self.next_token);
            total = self.count_column(token, at, budget)?;
        }
        if !total.is_finite() {
            return Ok(None);
        }
        Ok(Some(Count::from_wide(total.into())))
    }

    fn begin(&mut self, input: &Input) {
        // A parse that was stopped early may have left unsummed products.
        for start in self.pending_starts.drain() {
            self.products[start as usize].clear();
        }
        if self.products.len() < input.len() {
            self.products.resize_with(input.len(), Vec::new);
        }
        self.waiting_items.move_to(0);
        self.expected.clone_from(&self.grammar.starts);
    }

    /// Counts the trees of every span whose last token is at `at`. Returns the number of trees of
    /// the start categories that begin at position 0.
    #[inline]
    fn count_column(
        &mut self,
        token: &Token,
        at: u32,
        budget: &mut BudgetTracker,
    ) -> Result<f64, Stop> {
        // A token can match a category directly, as its part-of-speech tag or as a guess for an
        // unknown word.
        for tag in token.cats() {
            self.finish(tag, 1.0);
        }
        let mut steps = 0;
        for word in token.words() {
            steps += self.complete(word, at, 1.0);
            steps += self.project(word, at, 1.0);
        }
        let mut total = 0.0;
        let mut start = at;
        loop {
            while let Some(finished) = self.finished.pop() {
                let cat = finished.cat();
                let tree_count = std::mem::take(&mut self.sums[Automaton::start(cat)]);
                if start == 0 && self.grammar.starts.contains(&cat) {
                    total += tree_count;
                }
                steps += 1;
                steps += self.complete(cat.into(), start, tree_count);
                steps += self.project(cat.into(), start, tree_count);
            }
            budget.count_steps(steps)?;
            steps = 0;
            let Some(earlier) = self.pending_starts.pop() else {
                return Ok(total);
            };
            debug_assert!(earlier < start);
            start = earlier;
            self.sum_products(start);
        }
    }

    /// Advances the items that wait at `split` for `sym`, which has `tree_count` trees from `split`
    /// to the current position. The products are summed later, when their span is processed.
    /// Returns the number of steps.
    #[inline]
    fn complete(&mut self, sym: Sym, split: u32, tree_count: f64) -> usize {
        let mut cursor = self.waiting_items.cursor(split as usize, sym);
        let mut steps = 0;
        while let Some(waiting_item) = self.waiting_items.next(&mut cursor) {
            let products = &mut self.products[waiting_item.start as usize];
            if products.is_empty() {
                self.pending_starts.push(waiting_item.start);
            }
            products.push(CountedItem {
                tree_count: waiting_item.tree_count * tree_count,
                ..waiting_item
            });
            steps += 1;
        }
        steps
    }

    /// Starts each rule that passes the left-corner filter and whose first daughter is `sym`.
    /// Returns the number of steps.
    #[inline]
    fn project(&mut self, sym: Sym, start: u32, tree_count: f64) -> usize {
        self.filter
            .allowed_rules_starting_with(sym, start, &mut self.projected_states);
        for index in 0..self.projected_states.len() {
            let state = self.projected_states[index];
            self.process_item(CountedItem {
                state,
                start,
                tree_count,
            });
        }
        self.projected_states.len()
    }

    /// Sums the products that span from `start` to the current position by state, and processes
    /// each resulting item.
    fn sum_products(&mut self, start: u32) {
        for CountedItem {
            state, tree_count, ..
        } in self.products[start as usize].drain(..)
        {
            if self.sums[state] == 0.0 {
                self.summed_states.push(state);
            }
            self.sums[state] += tree_count;
        }
        while let Some(state) = self.summed_states.pop() {
            let tree_count = std::mem::take(&mut self.sums[state]);
            self.process_item(CountedItem {
                state,
                start,
                tree_count,
            });
        }
    }

    /// Finishes an item if its dot is at the end, and indexes the item under each daughter that it
    /// can take next.
    #[inline(always)]
    fn process_item(&mut self, item: CountedItem) {
        let state = &self.grammar.automaton.states[item.state];
        if state.is_final && self.next_token.can_end(state.lhs) {
            self.finish(state.lhs, item.tree_count);
        }
        self.next_token.for_each_viable_arc(
            self.grammar,
            item.state,
            #[inline(always)]
            |sym, state| {
                let is_first = self.waiting_items.add(sym, CountedItem { state, ..item });
                if is_first && let Some(cat) = sym.cat() {
                    self.expected.push(cat);
                }
            },
        );
    }

    /// Adds `tree_count` to the count of a constituent of the current span.
    #[inline]
    fn finish(&mut self, cat: CatId, tree_count: f64) {
        let sum = &mut self.sums[Automaton::start(cat)];
        if *sum == 0.0 {
            let depth = self.grammar.cycles.depth[cat];
            self.finished.push(FinishedCategory::new(depth, cat));
        }
        *sum += tree_count;
    }
}
