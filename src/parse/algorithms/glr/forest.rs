//! Builds a chart from the daughters that the GLR parser's reductions popped.
//!
//! A reduction visits a rule's daughters from right to left, and learns only at the end where the
//! rule began. A chart item (a dotted rule over a span) grows from left to right, so the items are
//! assembled after parsing, one end position at a time.

use rustc_hash::FxHashSet;

use crate::forest::{BudgetTracker, Chart, Stop};
use crate::grammar::{Grammar, Input, StateId};

/// A non-empty daughter that a reduction popped. The derived order sorts by end position first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PoppedDaughter {
    pub end: u32,
    pub start: u32,
    /// The dotted rule whose dot is just after the daughter.
    pub dotted: StateId,
    /// Whether the daughter can be the first non-empty daughter of its rule.
    pub is_first: bool,
}

/// Adds to `chart` the items and constituents that the popped daughters form.
pub(super) fn fill(
    chart: &mut Chart,
    grammar: &Grammar,
    input: &Input,
    popped: &FxHashSet<PoppedDaughter>,
    budget: &mut BudgetTracker,
) -> Result<(), Stop> {
    let mut popped: Vec<PoppedDaughter> = popped.iter().copied().collect();
    popped.sort_unstable();
    let mut popped = popped.into_iter().peekable();
    // For each position, the sorted dotted rules and start positions of the non-empty items that
    // end there.
    let mut columns: Vec<Vec<(StateId, u32)>> = vec![Vec::new()];
    for (end, token) in (1..).zip(&input.tokens) {
        chart.open_column(grammar, end as usize);
        for cat in token.cats() {
            chart.add_tag(cat);
        }
        let mut column = Column {
            chart,
            grammar,
            items: Vec::new(),
        };
        while let Some(daughter) = popped.next_if(|daughter| daughter.end == end) {
            budget.record_work(column.add_daughter(daughter, &columns[daughter.start as usize]))?;
            budget.check_memory(column.chart.bytes())?;
        }
        column.skip_nullable_daughters(end);
        column.items.sort_unstable();
        columns.push(column.items);
    }
    Ok(())
}

/// The items that end at one position, while they are being added to the chart.
struct Column<'a> {
    chart: &'a mut Chart,
    grammar: &'a Grammar,
    /// The dotted rule and the start position of each item.
    items: Vec<(StateId, u32)>,
}

impl Column<'_> {
    /// Advances over `daughter` each matching item in `before`, which holds the items that end
    /// where the daughter starts. Returns the amount of work done.
    fn add_daughter(&mut self, daughter: PoppedDaughter, before: &[(StateId, u32)]) -> usize {
        let automaton = &self.grammar.automaton;
        let split = daughter.start;
        let mut work = 1;
        if daughter.is_first {
            self.add(daughter.dotted, split, split);
        }
        for &source in automaton.predecessors(daughter.dotted) {
            let first = before.partition_point(|&(dotted, _)| dotted < source);
            for &(_, start) in before[first..].iter().take_while(|item| item.0 == source) {
                self.add(daughter.dotted, start, split);
                work += 1;
            }
        }
        work
    }

    /// Moves the dot of each item over any nullable daughters. The items that this adds are
    /// processed in turn.
    fn skip_nullable_daughters(&mut self, end: u32) {
        let grammar = self.grammar;
        let mut next_index = 0;
        while grammar.nullability.has_nullable_cats()
            && let Some(&(dotted, start)) = self.items.get(next_index)
        {
            for (cat, to) in grammar.automaton.cat_arcs(dotted) {
                if grammar.nullability.nullable[cat] {
                    self.add(to, start, end);
                }
            }
            next_index += 1;
        }
    }

    /// Adds an item whose last daughter begins at `split`, and also its constituent if the item is
    /// complete.
    fn add(&mut self, dotted: StateId, start: u32, split: u32) {
        let (item, is_new) = self.chart.add_item(dotted, start, split);
        if is_new {
            self.items.push((dotted, start));
            let state = self.grammar.automaton.states[dotted];
            if state.is_final {
                self.chart.complete(item, state.lhs);
            }
        }
    }
}
