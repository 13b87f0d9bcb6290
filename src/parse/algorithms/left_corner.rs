//! Left-corner chart parsing, after Moore (2000): a rule is begun only when its first daughter has
//! been found, and only if its mother can begin something that is expected there.
//!
//! ```text
//! Items     [A → α • β, i, j] with α not empty, and [X, i, j]
//! Axioms    [w, j, j+1] where token j is w
//! Goal      [S, 0, n]
//!
//! project   [X, i, j]                         ⊢  [A → X • β, i, j]     if A is wanted at i
//! scan      [A → α • w β, i, j], [w, j, j+1]  ⊢  [A → α w • β, i, j+1]
//! complete  [A → α • B β, i, k], [B, k, j]    ⊢  [A → α B • β, i, j]
//! skip      [A → α • B β, i, j]               ⊢  [A → α B • β, i, j]   if B is nullable
//! finish    [A → γ •, i, j]                   ⊢  [A, i, j]
//! ```
//!
//! A is wanted at i if it is B, or a left corner of B at any depth, for some item that ends at i
//! with its dot before B. At 0, B is the start. [`Wanted`] looks that up in a table, where Earley's
//! parser would predict. In `project`, nullable daughters may stand before X.
//!
//! All but `project` are shared with Earley's parser, and are in [`Agenda`].

use crate::forest::{Chart, Forest, Meter, Stop};
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::parse::components::{Agenda, Wanted};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, How, Observer, Request, Watcher};

pub(in crate::parse) struct LeftCorner<'g> {
    agenda: Agenda<'g>,
    wanted: Wanted<'g>,
    /// Scratch memory for `project`.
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

    pub fn into_chart(self) -> Chart {
        self.agenda.chart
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
            let bytes = self.wanted.set(at as usize, &self.agenda.expected);
            meter.memory(bytes)?;
            self.agenda.open(input, at as usize + 1);
            for word in token.words() {
                self.agenda.scan(word, at, meter, observer)?;
                self.project(word, at, meter, observer)?;
            }
            for cat in token.cats() {
                self.agenda.add_tag(cat, observer);
            }
            while let Some((cat, start)) = self.agenda.next_constituent(meter, observer)? {
                self.agenda.complete(cat, start, meter, observer)?;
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
        for &state in &self.begun {
            self.agenda.add(How::Project, state, start, start, observer);
        }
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
