//! Finds the holes of a failed sentence. A hole is a missing constituent or word whose presence
//! alone would complete a parse.
//!
//! The search is top-down. A start category over the whole sentence is a hole. A daughter of a hole
//! is also a hole if constituents that were actually found can be all its sisters. Sets of
//! positions are 128-bit masks, which limits the length of the sentence.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::explain::failure::partial_parses::FoundConstituents;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Groups, StateId, Sym};

/// The maximum number of words. A sentence of n words has n + 1 positions, which must fit in a
/// mask.
pub(super) const MAX_HOLE_SEARCH_LENGTH: usize = 127;

/// For each symbol and start position, the mask of the end positions that form a hole. A hole may
/// have zero width, and its symbol may be a word.
pub(super) type Holes = BTreeMap<(Sym, usize), u128>;

/// An arc of the automaton that encodes a category's rules.
#[derive(Clone, Copy)]
struct AutomatonTransition {
    from: StateId,
    sym: Sym,
    to: StateId,
}

/// Iterates over the positions in a mask in increasing order.
fn positions(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let lowest = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        Some(lowest)
    })
}

/// Adds the positions in `more` to `mask`, and returns whether the mask changed.
fn add_positions(mask: &mut u128, more: u128) -> bool {
    let grows = more & !*mask != 0;
    *mask |= more;
    grows
}

/// The constituents that were found in the sentence: for each symbol, its start positions, each
/// with a mask of end positions.
struct ConstituentMasks(FxHashMap<Sym, Vec<(usize, u128)>>);

impl ConstituentMasks {
    fn new(constituents: &FoundConstituents<'_>) -> Self {
        let mut found: FxHashMap<Sym, Vec<(usize, u128)>> = FxHashMap::default();
        for (start, symbols) in constituents.by_start.iter().enumerate() {
            for (&sym, ends) in symbols {
                let ends = ends.iter().fold(0, |mask, end| mask | 1 << end);
                found.entry(sym).or_default().push((start, ends));
            }
        }
        Self(found)
    }

    fn spans_of(&self, sym: Sym) -> &[(usize, u128)] {
        self.0.get(&sym).map_or(&[], Vec::as_slice)
    }

    /// Returns the end positions of the `sym` constituents that begin at any of `starts`.
    fn ends(&self, sym: Sym, starts: u128) -> u128 {
        if starts == 0 {
            return 0;
        }
        self.spans_of(sym)
            .iter()
            .filter(|(start, _)| starts >> start & 1 != 0)
            .fold(0, |all, (_, ends)| all | ends)
    }

    /// Returns the start positions of the `sym` constituents that end at any of `ends`.
    fn starts(&self, sym: Sym, ends: u128) -> u128 {
        if ends == 0 {
            return 0;
        }
        self.spans_of(sym)
            .iter()
            .filter(|(_, end_mask)| end_mask & ends != 0)
            .fold(0, |all, (start, _)| all | 1 << start)
    }
}

/// Returns the automaton's arcs, grouped by category. Lexical rules are omitted, because they add
/// no hole beyond their category's hole and there may be a million of them.
fn phrasal_arcs(grammar: &Grammar) -> Groups<AutomatonTransition> {
    let automaton = &grammar.automaton;
    let mut arcs = Vec::new();
    for (from, arc) in automaton.all_arcs() {
        let (sym, to) = (arc.sym, arc.to);
        if !grammar.is_lexical(automaton.states[to].rule) || !automaton.arcs(to).is_empty() {
            arcs.push((
                automaton.states[from].lhs.index(),
                AutomatonTransition { from, sym, to },
            ));
        }
    }
    Groups::new(grammar.cat_count(), arcs)
}

pub(super) fn find_holes(
    constituents: &FoundConstituents<'_>,
    budget: &mut BudgetTracker,
) -> Result<Holes, Stop> {
    let grammar = constituents.grammar;
    let automaton = &grammar.automaton;
    let masks = ConstituentMasks::new(constituents);
    let arcs_by_cat = phrasal_arcs(grammar);

    let mut holes = Holes::new();
    let mut pending: BTreeSet<(usize, CatId)> = BTreeSet::new();
    for &start in &grammar.starts {
        holes.insert((start.into(), 0), 1 << constituents.input.len());
        pending.insert((0, start));
    }
    // For each state, `forward` holds the positions that found daughters reach from the hole's
    // start. `backward` holds the positions from which found daughters reach an end of the hole.
    let mut forward = vec![0u128; automaton.states.len()];
    let mut backward = vec![0u128; automaton.states.len()];
    while let Some((start, cat)) = pending.pop_first() {
        let arcs = arcs_by_cat.get(cat.index());
        let ends = holes[&(cat.into(), start)];
        for &AutomatonTransition { to, .. } in arcs {
            forward[to] = 0;
            backward[to] = if automaton.states[to].is_final {
                ends
            } else {
                0
            };
        }
        forward[Automaton::start(cat)] = 1 << start;
        let mut changed = true;
        while changed {
            changed = false;
            budget.record_work(4 * arcs.len())?;
            for &AutomatonTransition { from, sym, to } in arcs {
                let reached = masks.ends(sym, forward[from]);
                changed |= add_positions(&mut forward[to], reached);
            }
            for &AutomatonTransition { from, sym, to } in arcs.iter().rev() {
                if !automaton.is_start(from) {
                    let start_positions = masks.starts(sym, backward[to]);
                    changed |= add_positions(&mut backward[from], start_positions);
                }
            }
        }
        for &AutomatonTransition { from, sym, to } in arcs {
            for at in positions(forward[from]) {
                // The two shifts clear the positions before `at`.
                let later_ends = backward[to] >> at << at;
                if later_ends == 0 {
                    continue;
                }
                let has_grown = add_positions(holes.entry((sym, at)).or_default(), later_ends);
                if has_grown && let Some(daughter) = sym.cat() {
                    pending.insert((at, daughter));
                }
            }
        }
    }
    Ok(holes)
}
