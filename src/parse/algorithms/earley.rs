//! Earley's algorithm (1970): from left to right, begin every rule that is expected, and move its
//! dot over each daughter that is found.
//!
//! ```text
//! Items     [A → α • β, i, j] and [A, i, j]
//! Axioms    [S → • γ, 0, 0]
//! Goal      [S, 0, n]
//!
//! predict   [A → α • B β, i, j]             ⊢  [B → • γ, j, j]
//! scan      [A → α • w β, i, j]             ⊢  [A → α w • β, i, j+1]   if token j is w
//! complete  [A → α • B β, i, k], [B, k, j]  ⊢  [A → α B • β, i, j]
//! skip      [A → α • B β, i, j]             ⊢  [A → α B • β, i, j]     if B is nullable
//! finish    [A → γ •, i, j]                 ⊢  [A, i, j]
//! ```
//!
//! All but `predict` are shared with the left-corner parser, and are in [`Agenda`]. An item is kept
//! only if it is finished or the next token lets it go on.
//!
//! `skip` is Aycock and Horspool's treatment of empty rules. Where `complete` would set off a
//! chain with no choice in it, as right recursion does, [`Leo`] leaps to its end.

use fixedbitset::FixedBitSet;

use crate::forest::{Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Groups, Input, StateId};
use crate::parse::components::{Agenda, Leo};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Event, How, Observer, Request, Watcher};

pub(in crate::parse) struct Earley<'g> {
    agenda: Agenda<'g>,
    /// For each category, its start state and those that nullable daughters lead to.
    entries: Groups<StateId>,
    /// The categories predicted at the current position.
    predicted: FixedBitSet,
    leo: Leo,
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
            leo: Leo::default(),
        }
    }

    fn fill(
        &mut self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.agenda.open(input, 0);
        self.leo.clear();
        for (at, token) in (0..).zip(&input.tokens) {
            self.predict(at, meter, observer)?;
            if self.agenda.is_stuck() {
                break;
            }
            self.agenda.open(input, at as usize + 1);
            for word in token.words() {
                self.agenda.scan(word, at, meter, observer)?;
            }
            for cat in token.cats() {
                self.agenda.add_tag(cat, observer);
            }
            while let Some((cat, start)) = self.agenda.next_constituent(meter, observer)? {
                if !self
                    .leo
                    .complete(&mut self.agenda, cat, start, meter, observer)?
                {
                    self.agenda.complete(cat, start, meter, observer)?;
                }
            }
        }
        self.leo.put_back(&mut self.agenda, input, meter)
    }

    /// Begins the rules of every expected category. That makes more categories expected, until none
    /// is new.
    fn predict<O: Observer>(
        &mut self,
        at: u32,
        meter: &mut Meter,
        observer: &mut O,
    ) -> Result<(), Stop> {
        self.predicted.clear();
        while let Some(cat) = self.agenda.expected.pop() {
            let was_predicted = self.predicted.put(cat.index());
            if was_predicted {
                continue;
            }
            for &state in self.entries.get(cat.index()) {
                meter.step(1)?;
                self.agenda.wait(state, at);
                if O::ON {
                    self.report_prediction(cat, state, at, observer);
                }
            }
        }
        Ok(())
    }

    /// All the rules of a category share its start state, so a trace is told of each first daughter
    /// that the lookahead allows.
    fn report_prediction(&self, cat: CatId, state: StateId, at: u32, observer: &mut impl Observer) {
        let event = |how, state| Event::Item {
            how,
            state,
            start: at,
            end: at,
            kept: true,
            score: None,
        };
        if state == Automaton::start(cat) {
            let Agenda { grammar, next, .. } = &self.agenda;
            next.each_arc(grammar, state, |_, to| {
                observer.see(event(How::Predict, to))
            });
        } else {
            observer.see(event(How::Skip, state));
        }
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
