//! Left-corner chart parsing, after Moore (2000): a rule is begun only when its first daughter has been found, and only
//! if the left-corner table says that its mother can begin something that is expected there.

use fixedbitset::FixedBitSet;

use super::agenda::Agenda;
use super::trace::observed;
use super::{Answer, Engine, How, Observer, Request, Watcher};
use crate::forest::{Forest, Meter, Stop};
use crate::grammar::{Grammar, Input, Sym};

/// The table is emptied when its rows take more bits than this.
const TABLE_BITS: usize = 1 << 29;

pub(super) struct LeftCorner<'g> {
    agenda: Agenda<'g>,
    /// The left-corner table. A row is made when its category is first expected.
    table: Vec<Option<FixedBitSet>>,
    rows: usize,
    /// For each position, the left corners of all that is expected there.
    wanted: Vec<FixedBitSet>,
}

impl<'g> LeftCorner<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self { agenda: Agenda::new(grammar), table: vec![None; grammar.cat_count()], rows: 0, wanted: Vec::new() }
    }

    pub fn forest<'a>(&'a self, input: &'a Input) -> Forest<'a> {
        self.agenda.forest(input)
    }

    pub fn fill(&mut self, input: &Input, meter: &mut Meter, observer: &mut impl Observer) -> Result<(), Stop> {
        self.agenda.open(input, 0);
        for (at, token) in (0..).zip(&input.tokens) {
            if self.agenda.is_stuck() {
                break;
            }
            meter.memory(at as usize * self.table.len() / 8)?;
            self.note_wanted(at as usize);
            self.agenda.open(input, at as usize + 1);
            for word in token.words() {
                self.agenda.advance(How::Scan, word, at, meter, observer)?;
                self.project(word, at, meter, observer)?;
            }
            token.cats().for_each(|cat| self.agenda.add_tag(cat, observer));
            while let Some((cat, start)) = self.agenda.next_constituent(meter, observer)? {
                self.agenda.advance(How::Complete, cat.into(), start, meter, observer)?;
                self.project(cat.into(), start, meter, observer)?;
            }
        }
        Ok(())
    }

    fn note_wanted(&mut self, at: usize) {
        let cats = self.table.len();
        if self.rows * cats > TABLE_BITS {
            self.table.fill(None);
            self.rows = 0;
        }
        self.wanted.resize_with(self.wanted.len().max(at + 1), || FixedBitSet::with_capacity(cats));
        let wanted = &mut self.wanted[at];
        wanted.clear();
        for &cat in &self.agenda.expected {
            // The relation is transitive, so a category that is already wanted brings nothing new.
            if !wanted.contains(cat.index()) {
                self.rows += usize::from(self.table[cat].is_none());
                wanted.union_with(
                    self.table[cat].get_or_insert_with(|| self.agenda.grammar.corners.below.reachable([cat])),
                );
            }
        }
    }

    /// Begins each wanted rule whose first daughter is the symbol just found.
    #[inline]
    fn project(&mut self, sym: Sym, start: u32, meter: &mut Meter, observer: &mut impl Observer) -> Result<(), Stop> {
        let wanted = &self.wanted[start as usize];
        let mut steps = 0;
        for &(_, state) in
            self.agenda.grammar.corners.begun_by(sym).iter().filter(|(lhs, _)| wanted.contains(lhs.index()))
        {
            self.agenda.add(How::Project, state, start, start, observer);
            steps += 1;
        }
        meter.step(steps)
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
