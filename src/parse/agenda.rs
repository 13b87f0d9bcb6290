//! What Earley's parser and the left-corner parser share: a column of the chart worked off from an
//! agenda, and the items that wait at each position for their next daughter.

use super::lookahead::{Lookahead, Next};
use super::waiting::Waiting;
use super::{Event, How, Observer};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};

pub(super) struct Agenda<'g> {
    pub grammar: &'g Grammar,
    pub chart: Chart,
    pub next: Next,
    /// The categories that items wait for at the current position, in order of first need.
    pub expected: Vec<CatId>,
    lookahead: Lookahead<'g>,
    pending: Vec<NodeId>,
    /// Each as the state that it will reach, and its start.
    waiting: Waiting<(StateId, u32)>,
    end: u32,
}

impl<'g> Agenda<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let (chart, next, lookahead) = (Chart::default(), Next::default(), Lookahead::new(grammar));
        let (expected, pending, waiting) = Default::default();
        Self {
            grammar,
            chart,
            next,
            expected,
            lookahead,
            pending,
            waiting,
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

    /// Moves to a position: 0, and then each in turn.
    pub fn open(&mut self, input: &Input, end: usize) {
        self.expected.clear();
        if end == 0 {
            self.chart.begin(self.grammar);
            self.pending.clear();
            self.expected.extend(&self.grammar.starts);
        } else {
            self.chart.open_column(self.grammar, end);
        }
        self.waiting.open(end);
        self.end = end as u32;
        self.lookahead.at(input, end, &mut self.next);
    }

    /// Whether nothing at the current position can take the next token.
    pub fn is_stuck(&self) -> bool {
        self.waiting.is_empty_here() && self.expected.is_empty()
    }

    /// Adds the item that reaches `state` at the current position, by a last daughter that begins
    /// at `split`.
    #[inline]
    pub fn add(
        &mut self,
        how: How,
        state: StateId,
        start: u32,
        split: u32,
        observer: &mut impl Observer,
    ) {
        if self.next.admits(self.grammar, state) {
            let (item, kept) = self.chart.item(state, start, split);
            if kept {
                self.pending.push(item);
            }
            observer.see(Event::Item {
                how,
                state,
                start,
                end: self.end,
                kept,
                score: None,
            });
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
        self.next.each_arc(self.grammar, state, |sym, to| {
            if self.waiting.add(sym, (to, start)) {
                self.expected.extend(sym.cat());
            }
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
        let (mut cursor, mut steps) = (self.waiting.first(split as usize, sym), 0);
        while let Some((to, start)) = self.waiting.next(&mut cursor) {
            self.add(how, to, start, split, observer);
            steps += 1;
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
            meter.memory(self.chart.bytes() + self.waiting.bytes())?;
            let node = self.chart.nodes[id];
            let (state, start) = (&grammar.automaton.states[node.state], node.start);
            if grammar.automaton.is_start(node.state) {
                return Ok(Some((state.lhs, start)));
            }
            self.wait(node.state, start);
            if grammar.empties.any() {
                for (_, to) in grammar
                    .automaton
                    .cat_arcs(node.state)
                    .filter(|&(cat, _)| grammar.empties.nullable[cat])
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
