//! The inference rules that Earley's parser and the left-corner parser share: `scan`, `complete`,
//! `skip` and `finish`.
//!
//! The chart is filled one end position at a time. A new item goes on the agenda. When it is worked
//! off, it is filed under each daughter that it can take next, so that `scan` and `complete` find
//! it by that daughter and never search.

use super::active_items::Waiting;
use super::lookahead::{Lookahead, Next};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};
use crate::parse::{Event, How, Observer};

/// An item that waits for a daughter.
#[derive(Clone, Copy, Default)]
struct WaitingItem {
    /// The state that it reaches with that daughter.
    to: StateId,
    start: u32,
}

pub(in crate::parse) struct Agenda<'g> {
    pub grammar: &'g Grammar,
    pub chart: Chart,
    pub next: Next,
    /// The categories that items wait for at the current position, in order of first need.
    pub expected: Vec<CatId>,
    lookahead: Lookahead<'g>,
    /// The agenda proper: the nodes that end here and have not been worked off.
    pending: Vec<NodeId>,
    waiting: Waiting<WaitingItem>,
    /// The current position.
    end: u32,
}

impl<'g> Agenda<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            chart: Chart::default(),
            next: Next::default(),
            expected: Vec::new(),
            lookahead: Lookahead::new(grammar),
            pending: Vec::new(),
            waiting: Waiting::default(),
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
            self.add_admitted(how, state, start, split, observer);
        }
    }

    /// The same for an item that is finished, or that the next token is known to let go on.
    #[inline]
    pub fn add_admitted(
        &mut self,
        how: How,
        state: StateId,
        start: u32,
        split: u32,
        observer: &mut impl Observer,
    ) -> NodeId {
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
        item
    }

    /// If just one item waits for a category at a position: the state that it reaches, and its start.
    #[inline]
    pub fn only_one_waiting(&self, cat: CatId, at: u32) -> Option<(StateId, u32)> {
        let mut cursor = self.waiting.first(at as usize, cat.into());
        let item = self.waiting.next(&mut cursor)?;
        let is_alone = self.waiting.next(&mut cursor).is_none();
        is_alone.then_some((item.to, item.start))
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
        self.next.each_arc(
            self.grammar,
            state,
            #[inline(always)]
            |sym, to| {
                let is_first = self.waiting.add(sym, WaitingItem { to, start });
                if is_first && let Some(cat) = sym.cat() {
                    self.expected.push(cat);
                }
            },
        );
    }

    /// Moves the dot over a word that lies between `start` and here.
    #[inline]
    pub fn scan(
        &mut self,
        word: Sym,
        start: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.advance(How::Scan, word, start, meter, observer)
    }

    /// Moves the dot over a constituent that lies between `start` and here.
    #[inline]
    pub fn complete(
        &mut self,
        cat: CatId,
        start: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.advance(How::Complete, cat.into(), start, meter, observer)
    }

    /// Advances the items that wait at `split` for a symbol that has been found from there to here.
    #[inline]
    fn advance(
        &mut self,
        how: How,
        sym: Sym,
        split: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let mut cursor = self.waiting.first(split as usize, sym);
        let mut steps = 0;
        while let Some(item) = self.waiting.next(&mut cursor) {
            self.add(how, item.to, item.start, split, observer);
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
            let state = &grammar.automaton.states[node.state];
            // The only constituents on the agenda are tags.
            if grammar.automaton.is_start(node.state) {
                return Ok(Some((state.lhs, node.start)));
            }
            self.wait(node.state, node.start);
            if grammar.empties.any() {
                self.skip(node.state, node.start, observer);
            }
            if state.is_final && self.next.can_end(state.lhs) {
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
            if grammar.empties.nullable[cat] {
                self.add(How::Skip, to, start, self.end, observer);
            }
        }
    }

    /// Makes a constituent of an item whose dot is at the end, and says whether it is new.
    #[inline]
    fn finish<O: Observer>(&mut self, item: NodeId, cat: CatId, observer: &mut O) -> bool {
        let (_, is_new) = self.chart.finish(item, cat);
        if O::ON {
            let node = self.chart.nodes[item];
            observer.see(Event::Constituent {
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
