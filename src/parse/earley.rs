//! Earley's algorithm (1970): predict, scan and complete, with one word of lookahead.
//!
//! Nullable categories are stepped over as Aycock and Horspool do. Leo's treatment of right
//! recursion is left out: the lookahead keeps right-recursive lists linear.

use fixedbitset::FixedBitSet;

use super::agenda::Agenda;
use super::trace::observed;
use super::{Answer, Engine, Event, How, Observer, Request, Watcher};
use crate::forest::{Meter, Stop};
use crate::grammar::{Automaton, Grammar, Groups, Input, StateId};

pub(super) struct Earley<'g> {
    agenda: Agenda<'g>,
    /// For each category, its start state and those that nullable daughters lead to.
    entries: Groups<StateId>,
    predicted: FixedBitSet,
}

impl<'g> Earley<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let entries = grammar
            .empties
            .entries(&grammar.automaton)
            .map(|state| (grammar.automaton.states[state].lhs.index(), state));
        let cats = grammar.cat_count();
        Self {
            agenda: Agenda::new(grammar),
            entries: Groups::new(cats, entries),
            predicted: FixedBitSet::with_capacity(cats),
        }
    }

    fn fill(
        &mut self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.agenda.open(input, 0);
        for (at, token) in (0..).zip(&input.tokens) {
            self.predict(at, meter, observer)?;
            if self.agenda.is_stuck() {
                break;
            }
            self.agenda.open(input, at as usize + 1);
            for word in token.words() {
                self.agenda.advance(How::Scan, word, at, meter, observer)?;
            }
            token
                .cats()
                .for_each(|cat| self.agenda.add_tag(cat, observer));
            while let Some((cat, start)) = self.agenda.next_constituent(meter, observer)? {
                self.agenda
                    .advance(How::Complete, cat.into(), start, meter, observer)?;
            }
        }
        Ok(())
    }

    /// Begins the rules of every expected category. That makes more categories expected, until none
    /// is new.
    fn predict<O: Observer>(
        &mut self,
        at: u32,
        meter: &mut Meter,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let grammar = self.agenda.grammar;
        self.predicted.clear();
        while let Some(cat) = self.agenda.expected.pop() {
            if self.predicted.put(cat.index()) {
                continue;
            }
            for &state in self.entries.get(cat.index()) {
                meter.step(1)?;
                self.agenda.wait(state, at);
                let mut report = |how, state| {
                    observer.see(Event::Item {
                        how,
                        state,
                        start: at,
                        end: at,
                        kept: true,
                        score: None,
                    })
                };
                if O::ON && state != Automaton::start(cat) {
                    report(How::Skip, state);
                } else if O::ON {
                    self.agenda
                        .next
                        .each_arc(grammar, state, |_, to| report(How::Predict, to));
                }
            }
        }
        Ok(())
    }
}

impl Engine for Earley<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.fill(input, meter, observer))?;
        Answer::from_forest(self.agenda.forest(input), None, request, meter)
    }
}
