//! Leo's items (1991), which make Earley's parser linear on right recursion.
//!
//! ```text
//! leo       [A → α • B, i, k] is the only item that waits for B at k  ⊢  ⟨B, k⟩ leads to [A → α B •, i]
//!           the same, and ⟨A, i⟩ leads to some item                   ⊢  ⟨B, k⟩ leads to that
//! complete  ⟨B, k⟩ leads to [C → γ •, h], and [B, k, j]               ⊢  [C → γ •, h, j]
//! ```
//!
//! The items on the way are left out. A tree needs them, so once the sentence is parsed they are put
//! back, but only under the items that some parse uses.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::linked_lists::{List, Lists, empty};
use crate::forest::{Meter, NodeId, Stop};
use crate::grammar::{CatId, Input, StateId};
use crate::parse::{Event, How, Observer};

/// A shorter chain is completed in the usual way, which costs less than putting it back.
const SHORTEST_CHAIN: u32 = 3;

/// The only item that waits for some category at `split`, with its dot moved to the end.
#[derive(Clone, Copy)]
struct Link {
    state: StateId,
    start: u32,
    split: u32,
    /// The links for its mother and for the last of the chain, and how many there are from here up.
    above: Option<usize>,
    top: usize,
    length: u32,
}

#[derive(Default)]
pub(in crate::parse) struct Leo {
    links: Vec<Link>,
    known: FxHashMap<(CatId, u32), usize>,
    /// For each item that was reached by leaps, the links that they began at.
    leaps: FxHashMap<NodeId, List>,
    beginnings: Lists<usize>,
}

impl Leo {
    pub fn clear(&mut self) {
        self.links.clear();
        empty!(self.known);
        self.leaps.clear();
        self.beginnings.clear();
    }

    /// Completes a constituent by one leap, if it has a chain. Says whether it had.
    #[inline]
    pub fn complete(
        &mut self,
        agenda: &mut Agenda<'_>,
        cat: CatId,
        start: u32,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<bool, Stop> {
        let Some(first) = self.chain(agenda, cat, start) else {
            return Ok(false);
        };
        let Link { top, length, .. } = self.links[first];
        if length < SHORTEST_CHAIN {
            return Ok(false);
        }
        let top = self.links[top];
        observer.see(Event::Leap {
            cat,
            start,
            skipped: length - 1,
        });
        let item = agenda.add_admitted(How::Complete, top.state, top.start, top.split, observer);
        let leaps = self.leaps.entry(item).or_insert(List::EMPTY);
        self.beginnings.push(leaps, first);
        meter.step(1)?;
        Ok(true)
    }

    /// The first link of the chain for a category at a position. Each link is made once.
    #[inline]
    fn chain(&mut self, agenda: &Agenda<'_>, mut cat: CatId, mut split: u32) -> Option<usize> {
        let grammar = agenda.grammar;
        let mut unmade = Vec::new();
        let mut above = None;
        // The goal waits for a start category at 0, though no item does.
        while !(split == 0 && grammar.starts.contains(&cat))
            && let Some((state, start)) = agenda.only_one_waiting(cat, split)
            && grammar.automaton.arcs(state).is_empty()
        {
            above = self.known.get(&(cat, split)).copied();
            if above.is_some() {
                break;
            }
            unmade.push((cat, state, start, split));
            (cat, split) = (grammar.automaton.states[state].lhs, start);
        }
        for (cat, state, start, split) in unmade.into_iter().rev() {
            let own = self.links.len();
            self.links.push(Link {
                state,
                start,
                split,
                above,
                top: above.map_or(own, |above| self.links[above].top),
                length: above.map_or(1, |above| self.links[above].length + 1),
            });
            self.known.insert((cat, split), own);
            above = Some(own);
        }
        above
    }

    /// Goes down from the goal, and puts back what was leapt over under each item that it meets.
    pub fn put_back(
        &mut self,
        agenda: &mut Agenda<'_>,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut pending: Vec<NodeId> = agenda.forest(input).tops().collect();
        let mut seen = FixedBitSet::new();
        let mut ways = Vec::new();
        while !self.leaps.is_empty()
            && let Some(id) = pending.pop()
        {
            seen.grow(agenda.chart.nodes.len());
            if id == NodeId::NOTHING || seen.put(id.index()) {
                continue;
            }
            let mut leaps = self.leaps.remove(&id).unwrap_or(List::EMPTY);
            while let Some(first) = self.beginnings.next(&mut leaps) {
                meter.work(self.climb(agenda, first, agenda.chart.nodes[id].end))?;
                meter.memory(agenda.chart.bytes())?;
            }
            ways.clear();
            agenda.forest(input).ways(id, &mut ways);
            meter.work(1 + ways.len())?;
            for way in &ways {
                pending.extend(
                    [way.left, way.right]
                        .iter()
                        .filter(|part| !seen.contains(part.index())),
                );
            }
        }
        Ok(())
    }

    /// Adds the items of a chain, as far as one that the chart has. Gives their number.
    fn climb(&self, agenda: &mut Agenda<'_>, first: usize, end: u32) -> usize {
        let chart = &mut agenda.chart;
        chart.reopen(end);
        let mut added = 0;
        let mut next = Some(first);
        while let Some(link) = next.map(|at| self.links[at]) {
            let (item, is_new) = chart.item(link.state, link.start, link.split);
            let lhs = agenda.grammar.automaton.states[link.state].lhs;
            if !is_new || !chart.finish(item, lhs).1 {
                break;
            }
            added += 1;
            next = link.above;
        }
        added
    }
}
