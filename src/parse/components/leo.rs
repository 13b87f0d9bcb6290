//! The optimisation of Leo (1991), which makes the Earley parser linear on right recursion. It
//! replaces a deterministic chain of completions with a single *leap* to the topmost item of the
//! chain.
//!
//! ```text
//! leo       [A → α • B, i, k] is the only item that waits for B at k  ⊢  ⟨B, k⟩ leads to [A → α B •, i]
//!           the same, and ⟨A, i⟩ leads to some item                   ⊢  ⟨B, k⟩ leads to that
//! complete  ⟨B, k⟩ leads to [C → γ •, h], and [B, k, j]               ⊢  [C → γ •, h, j]
//! ```
//!
//! ⟨B, k⟩ is a Leo item. A leap omits the intermediate items of its chain from the chart. Trees
//! need those items, so they are restored after parsing, but only below the items that some parse
//! uses.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::linked_lists::{ListArena, ListHandle, empty};
use crate::forest::{BudgetTracker, NodeId, Stop};
use crate::grammar::{CatId, Input, StateId};
use crate::parse::{InferenceRule, Observer, TraceEvent};

/// A chain with fewer links than this is completed normally, because normal completion costs less
/// than restoring the omitted items later.
const MIN_CHAIN_LENGTH: u32 = 3;

/// One link of a chain: the only item that waits for some category at `split`, with its dot moved
/// to the end.
#[derive(Clone, Copy)]
struct LeoItem {
    state: StateId,
    start: u32,
    split: u32,
    /// The index of the next link up the chain, which waits for this item's mother.
    above: Option<usize>,
    /// The index of the topmost link of the chain.
    top: usize,
    /// The number of links from this link to the top, inclusive.
    length: u32,
}

/// The Leo items of one sentence, and a record of the leaps that used them.
#[derive(Default)]
pub(in crate::parse) struct Leo {
    links: Vec<LeoItem>,
    /// The index in `links` for each awaited category and position.
    link_index: FxHashMap<(CatId, u32), usize>,
    /// For each chart item that a leap reached, the list of the links at which those leaps began.
    leaps: FxHashMap<NodeId, ListHandle>,
    /// The storage for the lists in `leaps`.
    leap_origins: ListArena<usize>,
}

impl Leo {
    pub fn clear(&mut self) {
        self.links.clear();
        empty!(self.link_index);
        self.leaps.clear();
        self.leap_origins.clear();
    }

    /// Completes a constituent with a single leap if it starts a long enough chain. Returns false
    /// if the caller must complete the constituent normally.
    #[inline]
    pub fn complete(
        &mut self,
        agenda: &mut Agenda<'_>,
        cat: CatId,
        start: u32,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<bool, Stop> {
        let Some(first) = self.find_chain(agenda, cat, start) else {
            return Ok(false);
        };
        let LeoItem { top, length, .. } = self.links[first];
        if length < MIN_CHAIN_LENGTH {
            return Ok(false);
        }
        let top = self.links[top];
        observer.observe(TraceEvent::Leap {
            cat,
            start,
            skipped: length - 1,
        });
        let item = agenda.add_unfiltered(
            InferenceRule::Complete,
            top.state,
            top.start,
            top.split,
            observer,
        );
        let leaps = self.leaps.entry(item).or_insert(ListHandle::EMPTY);
        self.leap_origins.push(leaps, first);
        budget.count_steps(1)?;
        Ok(true)
    }

    /// Returns the index of the lowest link of the chain for `cat` at `split`, if there is a chain.
    /// Links are created on demand and memoised.
    #[inline]
    fn find_chain(&mut self, agenda: &Agenda<'_>, mut cat: CatId, mut split: u32) -> Option<usize> {
        let grammar = agenda.grammar;
        let mut missing_links = Vec::new();
        let mut above = None;
        // A chain stops at a start category at position 0, because the goal needs that constituent
        // even though no item represents the goal.
        while !(split == 0 && grammar.starts.contains(&cat))
            && let Some((state, start)) = agenda.sole_waiting_item(cat, split)
            && grammar.automaton.arcs(state).is_empty()
        {
            above = self.link_index.get(&(cat, split)).copied();
            if above.is_some() {
                break;
            }
            missing_links.push((cat, state, start, split));
            (cat, split) = (grammar.automaton.states[state].lhs, start);
        }
        for (cat, state, start, split) in missing_links.into_iter().rev() {
            let index = self.links.len();
            self.links.push(LeoItem {
                state,
                start,
                split,
                above,
                top: above.map_or(index, |above| self.links[above].top),
                length: above.map_or(1, |above| self.links[above].length + 1),
            });
            self.link_index.insert((cat, split), index);
            above = Some(index);
        }
        above
    }

    /// Traverses the forest from its roots, and restores the omitted items below each item that it
    /// visits.
    pub fn restore_omitted_items(
        &mut self,
        agenda: &mut Agenda<'_>,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let mut pending: Vec<NodeId> = agenda.forest(input).start_constituents().collect();
        let mut seen = FixedBitSet::new();
        let mut hyperedges = Vec::new();
        while !self.leaps.is_empty()
            && let Some(id) = pending.pop()
        {
            seen.grow(agenda.chart.nodes.len());
            if id == NodeId::NOTHING || seen.put(id.index()) {
                continue;
            }
            let mut leaps = self.leaps.remove(&id).unwrap_or(ListHandle::EMPTY);
            while let Some(first) = self.leap_origins.next(&mut leaps) {
                budget.record_work(self.restore_chain(
                    agenda,
                    first,
                    agenda.chart.nodes[id].end,
                ))?;
                budget.check_memory(agenda.chart.bytes())?;
            }
            hyperedges.clear();
            agenda.forest(input).hyperedges(id, &mut hyperedges);
            budget.record_work(1 + hyperedges.len())?;
            for hyperedge in &hyperedges {
                pending.extend(
                    [hyperedge.left, hyperedge.right]
                        .iter()
                        .filter(|tail| !seen.contains(tail.index())),
                );
            }
        }
        Ok(())
    }

    /// Adds the items of the chain that begins at the link `first`, and stops at an item or
    /// constituent that the chart already has. Returns the number of links restored.
    fn restore_chain(&self, agenda: &mut Agenda<'_>, first: usize, end: u32) -> usize {
        let chart = &mut agenda.chart;
        chart.reopen(end);
        let mut restored_count = 0;
        let mut next = Some(first);
        while let Some(link) = next.map(|link_index| self.links[link_index]) {
            let (item, is_new) = chart.add_item(link.state, link.start, link.split);
            let lhs = agenda.grammar.automaton.states[link.state].lhs;
            // The second result of `Chart::complete` is false if the constituent already existed.
            if !is_new || !chart.complete(item, lhs).1 {
                break;
            }
            restored_count += 1;
            next = link.above;
        }
        restored_count
    }
}
