//! The holes of a failed sentence: each constituent whose presence alone would complete a parse.
//!
//! The start over the whole sentence is a hole. So is a daughter of a hole when real constituents
//! can be all its sisters. Sets of positions are bit masks, which bounds the length of the
//! sentence.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::explain::failure::partial_parses::Islands;
use crate::forest::{Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Groups, StateId, Sym};

pub(super) const LONGEST: usize = 127;

/// For each symbol and start, the ends that would do. A hole may have no width, and a word may be
/// one.
pub(super) type Holes = BTreeMap<(Sym, usize), u128>;

/// An arc of the automaton.
#[derive(Clone, Copy)]
struct Transition {
    from: StateId,
    sym: Sym,
    to: StateId,
}

/// The members of a set of positions, from the lowest up.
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

/// Adds to a set of positions, and tells whether it grew.
fn grow(mask: &mut u128, more: u128) -> bool {
    let grows = more & !*mask != 0;
    *mask |= more;
    grows
}

/// The constituents that the sentence really has: for each symbol, its starts, each with its ends.
struct Constituents(FxHashMap<Sym, Vec<(usize, u128)>>);

impl Constituents {
    fn new(islands: &Islands<'_>) -> Self {
        let mut found: FxHashMap<Sym, Vec<(usize, u128)>> = FxHashMap::default();
        for (start, symbols) in islands.from.iter().enumerate() {
            for (&sym, ends) in symbols {
                let ends = ends.iter().fold(0, |mask, end| mask | 1 << end);
                found.entry(sym).or_default().push((start, ends));
            }
        }
        Self(found)
    }

    fn of(&self, sym: Sym) -> &[(usize, u128)] {
        self.0.get(&sym).map_or(&[], Vec::as_slice)
    }

    /// Where a `sym` ends that begins at one of `starts`.
    fn ends(&self, sym: Sym, starts: u128) -> u128 {
        if starts == 0 {
            return 0;
        }
        self.of(sym)
            .iter()
            .filter(|(start, _)| starts >> start & 1 != 0)
            .fold(0, |all, (_, ends)| all | ends)
    }

    /// Where a `sym` begins that ends at one of `ends`.
    fn starts(&self, sym: Sym, ends: u128) -> u128 {
        if ends == 0 {
            return 0;
        }
        self.of(sym)
            .iter()
            .filter(|(_, own)| own & ends != 0)
            .fold(0, |all, (start, _)| all | 1 << start)
    }
}

/// By category. A lexical rule holds no hole that its category does not, and there may be a million
/// of them, so they are left out.
fn phrasal_arcs(grammar: &Grammar) -> Groups<Transition> {
    let automaton = &grammar.automaton;
    let mut arcs = Vec::new();
    for (from, arc) in automaton.all_arcs() {
        let (sym, to) = (arc.sym, arc.to);
        if !grammar.is_lexical(automaton.states[to].rule) || !automaton.arcs(to).is_empty() {
            arcs.push((
                automaton.states[from].lhs.index(),
                Transition { from, sym, to },
            ));
        }
    }
    Groups::new(grammar.cat_count(), arcs)
}

pub(super) fn holes(islands: &Islands<'_>, meter: &mut Meter) -> Result<Holes, Stop> {
    let grammar = islands.grammar;
    let automaton = &grammar.automaton;
    let real = Constituents::new(islands);
    let arcs_by_cat = phrasal_arcs(grammar);

    let mut holes = Holes::new();
    let mut pending: BTreeSet<(usize, CatId)> = BTreeSet::new();
    for &start in &grammar.starts {
        holes.insert((start.into(), 0), 1 << islands.input.len());
        pending.insert((0, start));
    }
    // For each state: where real daughters lead to it from the start of the hole, and from where
    // they lead on to an end of it.
    let mut before = vec![0u128; automaton.states.len()];
    let mut after = vec![0u128; automaton.states.len()];
    while let Some((start, cat)) = pending.pop_first() {
        let arcs = arcs_by_cat.get(cat.index());
        let ends = holes[&(cat.into(), start)];
        for &Transition { to, .. } in arcs {
            before[to] = 0;
            after[to] = if automaton.states[to].is_final {
                ends
            } else {
                0
            };
        }
        before[Automaton::start(cat)] = 1 << start;
        let mut changed = true;
        while changed {
            changed = false;
            meter.work(4 * arcs.len())?;
            for &Transition { from, sym, to } in arcs {
                let reached = real.ends(sym, before[from]);
                changed |= grow(&mut before[to], reached);
            }
            for &Transition { from, sym, to } in arcs.iter().rev() {
                if !automaton.is_start(from) {
                    let leading = real.starts(sym, after[to]);
                    changed |= grow(&mut after[from], leading);
                }
            }
        }
        for &Transition { from, sym, to } in arcs {
            for at in positions(before[from]) {
                let later_ends = after[to] >> at << at;
                if later_ends == 0 {
                    continue;
                }
                let has_grown = grow(holes.entry((sym, at)).or_default(), later_ends);
                if has_grown && let Some(daughter) = sym.cat() {
                    pending.insert((at, daughter));
                }
            }
        }
    }
    Ok(holes)
}
