//! Left-corner chart parsing, after Moore (2000): a rule is begun only when its first daughter has
//! been found, and only if the left-corner table says that its mother can begin something that is
//! expected there.

use super::agenda::Agenda;
use super::trace::observed;
use super::wanted::Wanted;
use super::{Answer, Engine, How, Observer, Request, Watcher};
use crate::forest::{Forest, Meter, Stop};
use crate::grammar::{Grammar, Input, StateId, Sym};

pub(super) struct LeftCorner<'g> {
    agenda: Agenda<'g>,
    wanted: Wanted<'g>,
    begun: Vec<StateId>,
}

impl<'g> LeftCorner<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            agenda: Agenda::new(grammar),
            wanted: Wanted::new(grammar),
            begun: Vec::new(),
        }
    }

    pub fn forest<'a>(&'a self, input: &'a Input) -> Forest<'a> {
        self.agenda.forest(input)
    }

    pub fn fill(
        &mut self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.agenda.open(input, 0);
        for (at, token) in (0..).zip(&input.tokens) {
            if self.agenda.is_stuck() {
                break;
            }
            meter.memory(self.wanted.set(at as usize, &self.agenda.expected))?;
            self.agenda.open(input, at as usize + 1);
            for word in token.words() {
                self.agenda.advance(How::Scan, word, at, meter, observer)?;
                self.project(word, at, meter, observer)?;
            }
            token
                .cats()
                .for_each(|cat| self.agenda.add_tag(cat, observer));
            while let Some((cat, start)) = self.agenda.next_constituent(meter, observer)? {
                self.agenda
                    .advance(How::Complete, cat.into(), start, meter, observer)?;
                self.project(cat.into(), start, meter, observer)?;
            }
        }
        Ok(())
    }

    /// Begins each wanted rule whose first daughter is the symbol just found.
    #[inline]
    fn project(
        &mut self,
        sym: Sym,
        start: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.wanted.begun_by(sym, start, &mut self.begun);
        self.begun
            .iter()
            .for_each(|&state| self.agenda.add(How::Project, state, start, start, observer));
        meter.step(self.begun.len())
    }
}

impl Engine for LeftCorner<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.fill(input, meter, observer))?;
        Answer::from_forest(self.forest(input), None, request, meter)
    }
}
