//! What Earley's parser and the left-corner parser share: a column of the chart worked off from an agenda, and the
//! items that wait at each position for their next daughter.

use rustc_hash::FxHashMap;

use super::lookahead::{Lookahead, Next};
use super::{Event, How, Observer};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};

/// An item that goes on to state `to` if the symbol that it waits for is found.
#[derive(Clone, Copy, Default)]
struct Waiting {
    to: StateId,
    start: u32,
    /// The previous one that waits for the same symbol at the same place; 0 for none.
    next: u32,
}

pub(super) struct Agenda<'g> {
    pub grammar: &'g Grammar,
    pub chart: Chart,
    pub next: Next,
    /// The categories that items wait for at the current position, in order of first need.
    pub expected: Vec<CatId>,
    lookahead: Lookahead<'g>,
    pending: Vec<NodeId>,
    waiting: Vec<Waiting>,
    /// For each position, the last item that waits there for each symbol.
    last_waiting: Vec<FxHashMap<Sym, u32>>,
    end: u32,
}

impl<'g> Agenda<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let (chart, next, lookahead) = (Chart::default(), Next::default(), Lookahead::new(grammar));
        let (expected, pending, waiting, last_waiting) = Default::default();
        Self { grammar, chart, next, expected, lookahead, pending, waiting, last_waiting, end: 0 }
    }

    pub fn forest<'a>(&'a self, input: &'a Input) -> Forest<'a> {
        Forest { grammar: self.grammar, input, chart: &self.chart }
    }

    /// Moves to a position: 0, and then each in turn.
    pub fn open(&mut self, input: &Input, end: usize) {
        self.expected.clear();
        if end == 0 {
            self.chart.begin(self.grammar);
            self.pending.clear();
            self.waiting.clear();
            self.waiting.push(Waiting::default());
            self.expected.extend(&self.grammar.starts);
        } else {
            self.chart.open_column(self.grammar, end);
        }
        self.last_waiting.resize_with(self.last_waiting.len().max(end + 1), FxHashMap::default);
        self.last_waiting[end].clear();
        self.end = end as u32;
        self.lookahead.at(input, end, &mut self.next);
    }

    /// Whether nothing at the current position can take the next token.
    pub fn is_stuck(&self) -> bool {
        self.last_waiting[self.end as usize].is_empty() && self.expected.is_empty()
    }

    /// Adds the item that reaches `state` at the current position, by a last daughter that begins at `split`.
    #[inline]
    pub fn add(&mut self, how: How, state: StateId, start: u32, split: u32, observer: &mut impl Observer) {
        if self.next.admits(self.grammar, state) {
            let (item, kept) = self.chart.item(state, start, split);
            if kept {
                self.pending.push(item);
            }
            observer.see(Event::Item { how, state, start, end: self.end, kept, score: None });
        }
    }

    /// Adds the token before the current position as a constituent.
    pub fn add_tag(&mut self, cat: CatId, observer: &mut impl Observer) {
        let constituent = self.chart.tag(cat);
        self.pending.push(constituent);
        observer.see(Event::Constituent {
            cat,
            rule: None,
            start: self.end - 1,
            end: self.end,
            kept: true,
            score: None,
        });
    }

    /// Makes an item that ends here wait for each next daughter that can begin with the next token.
    #[inline]
    pub fn wait(&mut self, state: StateId, start: u32) {
        let Self { waiting, expected, .. } = self;
        let last_waiting = &mut self.last_waiting[self.end as usize];
        self.next.each_arc(self.grammar, state, |sym, to| {
            let last = last_waiting.entry(sym).or_insert_with(|| {
                expected.extend(sym.cat());
                0
            });
            waiting.push(Waiting { to, start, next: std::mem::replace(last, waiting.len() as u32) });
        });
    }

    /// Advances the items that wait at `split` for a symbol that has been found from there to here.
    #[inline]
    pub fn advance(
        &mut self,
        how: How,
        sym: Sym,
        split: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let mut at = self.last_waiting[split as usize].get(&sym).copied().unwrap_or(0);
        let mut steps = 0;
        while at != 0 {
            let Waiting { to, start, next } = self.waiting[at as usize];
            self.add(how, to, start, split, observer);
            (at, steps) = (next, steps + 1);
        }
        meter.step(steps)
    }

    /// Works off items until one finishes a new constituent, and gives its category and start.
    #[inline]
    pub fn next_constituent(
        &mut self,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Option<(CatId, u32)>, Stop> {
        let grammar = self.grammar;
        while let Some(id) = self.pending.pop() {
            meter.step(1)?;
            meter.memory(self.chart.bytes() + self.waiting.len() * 24)?;
            let node = self.chart.nodes[id];
            let (state, start) = (&grammar.automaton.states[node.state], node.start);
            if grammar.automaton.is_start(node.state) {
                return Ok(Some((state.lhs, start)));
            }
            self.wait(node.state, start);
            if grammar.empties.any() {
                for (_, to) in grammar.automaton.cat_arcs(node.state).filter(|&(cat, _)| grammar.empties.nullable[cat])
                {
                    self.add(How::Skip, to, start, self.end, observer);
                }
            }
            if state.is_final && self.next.can_end(state.lhs) {
                let (_, kept) = self.chart.finish(id, state.lhs);
                observer.see(Event::Constituent {
                    cat: state.lhs,
                    rule: Some(node.state),
                    start,
                    end: self.end,
                    kept,
                    score: None,
                });
                if kept {
                    return Ok(Some((state.lhs, start)));
                }
            }
        }
        Ok(None)
    }
}
