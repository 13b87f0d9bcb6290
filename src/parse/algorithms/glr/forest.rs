//! From the daughters that reductions popped to a chart.
//!
//! A reduction meets a rule's daughters from the last to the first, and learns only then where the rule
//! began. The chart's items run from the beginning, so they are put together afterwards.

use rustc_hash::FxHashSet;

use crate::forest::{Chart, Meter, Stop};
use crate::grammar::{Grammar, Input, StateId};

/// A daughter over some words, by the dotted rule just after it. They sort by their ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Popped {
    pub end: u32,
    pub start: u32,
    pub dotted: StateId,
    /// Whether the rule's words may begin with it.
    pub is_first: bool,
}

pub(super) fn fill(
    chart: &mut Chart,
    grammar: &Grammar,
    input: &Input,
    popped: &FxHashSet<Popped>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut popped: Vec<Popped> = popped.iter().copied().collect();
    popped.sort_unstable();
    let mut popped = popped.into_iter().peekable();
    // By position: the dotted rule and the start of each item over some words that ends there.
    let mut columns: Vec<Vec<(StateId, u32)>> = vec![Vec::new()];
    for (end, token) in (1..).zip(&input.tokens) {
        chart.open_column(grammar, end as usize);
        for cat in token.cats() {
            chart.tag(cat);
        }
        let mut column = Column {
            chart,
            grammar,
            items: Vec::new(),
        };
        while let Some(daughter) = popped.next_if(|daughter| daughter.end == end) {
            meter.work(column.add_daughter(daughter, &columns[daughter.start as usize]))?;
            meter.memory(column.chart.bytes())?;
        }
        column.skip_nullable_daughters(end);
        column.items.sort_unstable();
        columns.push(column.items);
    }
    Ok(())
}

struct Column<'a> {
    chart: &'a mut Chart,
    grammar: &'a Grammar,
    items: Vec<(StateId, u32)>,
}

impl Column<'_> {
    /// Joins a daughter to each item before it, and gives the number of those.
    fn add_daughter(&mut self, daughter: Popped, before: &[(StateId, u32)]) -> usize {
        let automaton = &self.grammar.automaton;
        let split = daughter.start;
        let mut joined = 1;
        if daughter.is_first {
            self.add(daughter.dotted, split, split);
        }
        for &source in automaton.sources(daughter.dotted) {
            let first = before.partition_point(|&(dotted, _)| dotted < source);
            for &(_, start) in before[first..].iter().take_while(|item| item.0 == source) {
                self.add(daughter.dotted, start, split);
                joined += 1;
            }
        }
        joined
    }

    fn skip_nullable_daughters(&mut self, end: u32) {
        let grammar = self.grammar;
        let mut done = 0;
        while grammar.empties.any()
            && let Some(&(dotted, start)) = self.items.get(done)
        {
            for (cat, to) in grammar.automaton.cat_arcs(dotted) {
                if grammar.empties.nullable[cat] {
                    self.add(to, start, end);
                }
            }
            done += 1;
        }
    }

    fn add(&mut self, dotted: StateId, start: u32, split: u32) {
        let (item, is_new) = self.chart.item(dotted, start, split);
        if is_new {
            self.items.push((dotted, start));
            let state = self.grammar.automaton.states[dotted];
            if state.is_final {
                self.chart.finish(item, state.lhs);
            }
        }
    }
}
