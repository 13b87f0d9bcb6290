//! The sparse path: a count and nothing else, carried along by the left-corner method with no
//! chart.
//!
//! The spans that end at one position are finished from the shortest to the longest, and the
//! categories of one span from the bottom of their unary chains up. So a constituent's count is
//! complete before anything uses it, and only the waiting items need to be kept. That order exists
//! only without empty rules and cycles.

use std::collections::BinaryHeap;

use super::Request;
use super::lookahead::{Lookahead, Next};
use super::waiting::Waiting;
use super::wanted::Wanted;
use crate::forest::{Count, Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, Sym};

/// Some first daughters of a rule, and how many trees they have.
#[derive(Clone, Copy, Default)]
struct Item {
    state: StateId,
    start: u32,
    trees: f64,
}

pub(super) struct Sparse<'g> {
    grammar: &'g Grammar,
    lookahead: Lookahead<'g>,
    next: Next,
    /// Each in the state that it will reach.
    waiting: Waiting<Item>,
    /// The categories that are waited for at the current position.
    expected: Vec<CatId>,
    wanted: Wanted<'g>,
    begun: Vec<StateId>,
    /// By start, the items that end here and are not yet summed; and the starts that have any.
    arrived: Vec<Vec<Item>>,
    starts: BinaryHeap<u32>,
    /// The current span's trees by state, where a start state stands for its finished category.
    /// Otherwise zero.
    sums: Vec<f64>,
    summed: Vec<StateId>,
    /// The span's finished categories, each under its depth in unary chains, so that the lowest
    /// comes first.
    finished: BinaryHeap<u64>,
}

impl<'g> Sparse<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let (next, waiting, expected, arrived, starts, summed, finished, begun) =
            Default::default();
        let sums = vec![0.0; grammar.automaton.states.len()];
        Self {
            grammar,
            lookahead: Lookahead::new(grammar),
            wanted: Wanted::new(grammar),
            begun,
            next,
            waiting,
            expected,
            arrived,
            starts,
            sums,
            summed,
            finished,
        }
    }

    pub fn takes(grammar: &Grammar, request: &Request) -> bool {
        let only_counts = request.trees == 0 && !request.inside && request.constraints.is_empty();
        only_counts && !grammar.empties.any() && grammar.cycles.components.is_empty()
    }

    /// `None` if the count is past the range of a float.
    pub fn count(&mut self, input: &Input, meter: &mut Meter) -> Result<Option<Count>, Stop> {
        let grammar = self.grammar;
        // A sentence that was stopped leaves these behind.
        self.starts
            .drain()
            .for_each(|start| self.arrived[start as usize].clear());
        self.arrived
            .resize_with(self.arrived.len().max(input.len()), Vec::new);
        self.waiting.open(0);
        self.expected.clone_from(&grammar.starts);
        let mut total = 0.0;
        for (at, token) in (0u32..).zip(&input.tokens) {
            if at > 0 && self.waiting.is_empty_here() {
                return Ok(Some(0.into()));
            }
            meter.memory(self.wanted.set(at as usize, &self.expected) + self.waiting.bytes())?;
            self.expected.clear();
            self.waiting.open(at as usize + 1);
            self.lookahead.at(input, at as usize + 1, &mut self.next);
            token.cats().for_each(|tag| self.finish(tag, 1.0));
            let mut steps: usize = token.words().map(|word| self.advance(word, at, 1.0)).sum();
            let mut start = at;
            loop {
                total = 0.0;
                while let Some(cat) = self.finished.pop().map(|key| CatId(key as u32)) {
                    let trees = std::mem::take(&mut self.sums[Automaton::start(cat)]);
                    total += if start == 0 && grammar.starts.contains(&cat) {
                        trees
                    } else {
                        0.0
                    };
                    steps += 1 + self.advance(cat.into(), start, trees);
                }
                meter.step(std::mem::take(&mut steps))?;
                let Some(earlier) = self.starts.pop() else {
                    break;
                };
                start = earlier;
                self.sum_arrivals(start);
            }
        }
        Ok(total.is_finite().then(|| Count::from_wide(total.into())))
    }

    /// Takes a symbol with this many trees from `split` to here into the rules that wait for it or
    /// begin with it.
    #[inline]
    fn advance(&mut self, sym: Sym, split: u32, trees: f64) -> usize {
        let (mut cursor, mut steps) = (self.waiting.first(split as usize, sym), 0);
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
        self.wanted.begun_by(sym, split, &mut self.begun);
        (0..self.begun.len()).for_each(|at| {
            self.go_on(Item {
                state: self.begun[at],
                start: split,
                trees,
            })
        });
        steps + self.begun.len()
    }

    fn sum_arrivals(&mut self, start: u32) {
        for Item { state, trees, .. } in self.arrived[start as usize].drain(..) {
            self.summed
                .extend((self.sums[state] == 0.0).then_some(state));
            self.sums[state] += trees;
        }
        while let Some(state) = self.summed.pop() {
            let trees = std::mem::take(&mut self.sums[state]);
            self.go_on(Item {
                state,
                start,
                trees,
            });
        }
    }

    #[inline(always)]
    fn go_on(&mut self, item: Item) {
        let state = &self.grammar.automaton.states[item.state];
        if state.is_final && self.next.can_end(state.lhs) {
            self.finish(state.lhs, item.trees);
        }
        self.next.each_arc(self.grammar, item.state, |sym, state| {
            if self.waiting.add(sym, Item { state, ..item }) {
                self.expected.extend(sym.cat());
            }
        });
    }

    #[inline]
    fn finish(&mut self, cat: CatId, trees: f64) {
        let sum = &mut self.sums[Automaton::start(cat)];
        if *sum == 0.0 {
            self.finished
                .push(u64::from(self.grammar.cycles.depth[cat]) << 32 | u64::from(cat.0));
        }
        *sum += trees;
    }
}
