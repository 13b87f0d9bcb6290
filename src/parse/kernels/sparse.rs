//! The sparse kernel: a count and nothing else, carried along by the left-corner method with no
//! chart.
//!
//! ```text
//! #[X, i, j] and #[A → α • β, i, j] are numbers of trees. The answer is the sum of #[S, 0, n].
//!
//!           #[w, j, j+1]            =  1 where token j is w
//! project   #[A → X • β, i, j]      =  #[X, i, j]   if A is wanted at i, as in `left_corner`
//! complete  #[A → α X • β, i, j]    =  Σ over k of  #[A → α • X β, i, k] × #[X, k, j]
//! finish    #[A, i, j]              =  Σ over γ of  #[A → γ •, i, j]
//! ```
//!
//! The spans that end at one position are finished from the shortest to the longest, and the
//! categories of one span from the bottom of their unary chains up. So a constituent's count is
//! complete before anything uses it, and only the waiting items need to be kept. That order exists
//! only without empty rules and cycles.

use std::collections::BinaryHeap;

use crate::forest::{Count, Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, Sym, Token};
use crate::parse::Request;
use crate::parse::components::{Lookahead, Next, Waiting, Wanted};

/// Some first daughters of a rule, and how many trees they have.
#[derive(Clone, Copy, Default)]
struct Item {
    state: StateId,
    start: u32,
    trees: f64,
}

/// A finished category under its depth in unary chains, so that the lowest is the greatest. They
/// are packed into one number, which a heap compares faster.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Finished(u64);

impl Finished {
    fn new(depth: u32, cat: CatId) -> Self {
        Self(u64::from(depth) << 32 | u64::from(cat.0))
    }

    fn cat(self) -> CatId {
        CatId(self.0 as u32)
    }
}

pub(in crate::parse) struct Sparse<'g> {
    grammar: &'g Grammar,
    lookahead: Lookahead<'g>,
    next: Next,
    /// Each in the state that it will reach.
    waiting: Waiting<Item>,
    /// The categories that are waited for at the current position.
    expected: Vec<CatId>,
    wanted: Wanted<'g>,
    /// Scratch memory for `project`.
    begun: Vec<StateId>,
    /// By start, the terms of `complete` that end here and are not yet summed.
    arrived: Vec<Vec<Item>>,
    /// The starts that have any.
    starts: BinaryHeap<u32>,
    /// The current span's trees by state, where a start state stands for its finished category.
    /// Otherwise zero.
    sums: Vec<f64>,
    /// The states of the current span's items.
    summed: Vec<StateId>,
    /// The categories of the current span's constituents.
    finished: BinaryHeap<Finished>,
}

impl<'g> Sparse<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            lookahead: Lookahead::new(grammar),
            next: Next::default(),
            waiting: Waiting::default(),
            expected: Vec::new(),
            wanted: Wanted::new(grammar),
            begun: Vec::new(),
            arrived: Vec::new(),
            starts: BinaryHeap::new(),
            sums: vec![0.0; grammar.automaton.states.len()],
            summed: Vec::new(),
            finished: BinaryHeap::new(),
        }
    }

    pub fn takes(grammar: &Grammar, request: &Request) -> bool {
        let only_counts = request.trees == 0 && !request.inside && request.constraints.is_empty();
        only_counts && !grammar.empties.any() && grammar.cycles.components.is_empty()
    }

    /// `None` if the count is past the range of a float.
    pub fn count(&mut self, input: &Input, meter: &mut Meter) -> Result<Option<Count>, Stop> {
        self.begin(input);
        // The trees of the start categories over all the tokens so far.
        let mut total = 0.0;
        for (at, token) in (0u32..).zip(&input.tokens) {
            if at > 0 && self.waiting.is_empty_here() {
                return Ok(Some(0.into()));
            }
            let wanted_bytes = self.wanted.set(at as usize, &self.expected);
            meter.memory(wanted_bytes + self.waiting.bytes())?;
            self.expected.clear();
            self.waiting.open(at as usize + 1);
            self.lookahead.at(input, at as usize + 1, &mut self.next);
            total = self.count_column(token, at, meter)?;
        }
        if !total.is_finite() {
            return Ok(None);
        }
        Ok(Some(Count::from_wide(total.into())))
    }

    fn begin(&mut self, input: &Input) {
        // A sentence that was stopped leaves these behind.
        for start in self.starts.drain() {
            self.arrived[start as usize].clear();
        }
        if self.arrived.len() < input.len() {
            self.arrived.resize_with(input.len(), Vec::new);
        }
        self.waiting.open(0);
        self.expected.clone_from(&self.grammar.starts);
    }

    /// Counts every span that ends with the token at `at`. Gives the trees of the start categories
    /// from position 0.
    #[inline]
    fn count_column(&mut self, token: &Token, at: u32, meter: &mut Meter) -> Result<f64, Stop> {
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
                let trees = std::mem::take(&mut self.sums[Automaton::start(cat)]);
                if start == 0 && self.grammar.starts.contains(&cat) {
                    total += trees;
                }
                steps += 1;
                steps += self.complete(cat.into(), start, trees);
                steps += self.project(cat.into(), start, trees);
            }
            meter.step(steps)?;
            steps = 0;
            let Some(earlier) = self.starts.pop() else {
                return Ok(total);
            };
            debug_assert!(earlier < start);
            start = earlier;
            self.sum_arrivals(start);
        }
    }

    /// Takes a symbol with this many trees from `split` to here into the items that wait for it.
    /// The products are summed when their span's turn comes. Gives the number of steps.
    #[inline]
    fn complete(&mut self, sym: Sym, split: u32, trees: f64) -> usize {
        let mut cursor = self.waiting.first(split as usize, sym);
        let mut steps = 0;
        while let Some(waiting) = self.waiting.next(&mut cursor) {
            let arrived = &mut self.arrived[waiting.start as usize];
            if arrived.is_empty() {
                self.starts.push(waiting.start);
            }
            arrived.push(Item {
                trees: waiting.trees * trees,
                ..waiting
            });
            steps += 1;
        }
        steps
    }

    /// Begins each wanted rule whose first daughter is that symbol. Gives the number of steps.
    #[inline]
    fn project(&mut self, sym: Sym, start: u32, trees: f64) -> usize {
        self.wanted.begun_by(sym, start, &mut self.begun);
        for index in 0..self.begun.len() {
            let state = self.begun[index];
            self.work_off(Item {
                state,
                start,
                trees,
            });
        }
        self.begun.len()
    }

    /// Sums the products of `complete` from `start` to here, state by state.
    fn sum_arrivals(&mut self, start: u32) {
        for Item { state, trees, .. } in self.arrived[start as usize].drain(..) {
            if self.sums[state] == 0.0 {
                self.summed.push(state);
            }
            self.sums[state] += trees;
        }
        while let Some(state) = self.summed.pop() {
            let trees = std::mem::take(&mut self.sums[state]);
            self.work_off(Item {
                state,
                start,
                trees,
            });
        }
    }

    /// Finishes an item if its dot is at the end, and makes it wait for each next daughter.
    #[inline(always)]
    fn work_off(&mut self, item: Item) {
        let state = &self.grammar.automaton.states[item.state];
        if state.is_final && self.next.can_end(state.lhs) {
            self.finish(state.lhs, item.trees);
        }
        self.next.each_arc(
            self.grammar,
            item.state,
            #[inline(always)]
            |sym, state| {
                let is_first = self.waiting.add(sym, Item { state, ..item });
                if is_first && let Some(cat) = sym.cat() {
                    self.expected.push(cat);
                }
            },
        );
    }

    /// Adds trees to a constituent of the current span.
    #[inline]
    fn finish(&mut self, cat: CatId, trees: f64) {
        let sum = &mut self.sums[Automaton::start(cat)];
        if *sum == 0.0 {
            let depth = self.grammar.cycles.depth[cat];
            self.finished.push(Finished::new(depth, cat));
        }
        *sum += trees;
    }
}
