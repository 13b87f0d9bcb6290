//! The holes of a failed sentence: each constituent whose presence alone would complete a parse.
//!
//! The start over the whole sentence is a hole. So is a daughter of a hole when real constituents
//! can be all its sisters. Sets of positions are bit masks, which bounds the length of the
//! sentence.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::islands::Islands;
use crate::forest::{Meter, Stop};
use crate::grammar::{Automaton, CatId, Groups, StateId, Sym};

pub(super) const LONGEST: usize = 127;

/// For each symbol and start, the ends that would do. A hole may have no width, and a word may be
/// one.
pub(super) type Holes = BTreeMap<(Sym, usize), u128>;

pub(super) fn positions(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}

pub(super) fn holes(islands: &Islands<'_>, meter: &mut Meter) -> Result<Holes, Stop> {
    let (grammar, automaton) = (islands.grammar, &islands.grammar.automaton);
    let mut found: FxHashMap<Sym, Vec<(usize, u128)>> = FxHashMap::default();
    for (start, symbols) in islands.from.iter().enumerate() {
        symbols.iter().for_each(|(&sym, ends)| {
            found
                .entry(sym)
                .or_default()
                .push((start, ends.iter().fold(0, |mask, end| mask | 1 << end)))
        });
    }
    // A lexical rule holds no hole that its category does not, and there may be a million of them.
    let phrasal = automaton.all_arcs().filter(|(_, arc)| {
        !grammar.is_lexical(automaton.states[arc.to].rule) || !automaton.arcs(arc.to).is_empty()
    });
    let real = |sym: Sym| found.get(&sym).map_or(&[][..], Vec::as_slice);
    let arcs: Groups<(StateId, Sym, StateId)> = Groups::new(
        grammar.cat_count(),
        phrasal.map(|(from, arc)| (automaton.states[from].lhs.index(), (from, arc.sym, arc.to))),
    );

    let mut holes: Holes = grammar
        .starts
        .iter()
        .map(|&start| ((start.into(), 0), 1 << islands.input.len()))
        .collect();
    let mut pending: BTreeSet<(usize, CatId)> =
        grammar.starts.iter().map(|&start| (0, start)).collect();
    // For each state: where real daughters lead to it from the start, and from where they lead on
    // to an end of the hole.
    let (mut before, mut after) = (
        vec![0u128; automaton.states.len()],
        vec![0u128; automaton.states.len()],
    );
    while let Some((start, cat)) = pending.pop_first() {
        let (arcs, ends) = (arcs.get(cat.index()), holes[&(cat.into(), start)]);
        for &(_, _, to) in arcs {
            (before[to], after[to]) = (
                0,
                if automaton.states[to].is_final {
                    ends
                } else {
                    0
                },
            );
        }
        before[Automaton::start(cat)] = 1 << start;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            meter.work(4 * arcs.len())?;
            let mut grow = |mask: &mut u128, more: u128| {
                changed |= std::mem::replace(mask, *mask | more) != *mask
            };
            for &(from, sym, to) in arcs {
                let reached = if before[from] == 0 { &[] } else { real(sym) }
                    .iter()
                    .filter(|(at, _)| before[from] >> at & 1 != 0)
                    .fold(0, |all, (_, ends)| all | ends);
                grow(&mut before[to], reached);
            }
            for &(from, sym, to) in arcs.iter().rev().filter(|arc| !automaton.is_start(arc.0)) {
                let leading = if after[to] == 0 {
                    0
                } else {
                    real(sym)
                        .iter()
                        .filter(|(_, ends)| ends & after[to] != 0)
                        .fold(0, |all, (at, _)| all | 1 << at)
                };
                grow(&mut after[from], leading);
            }
        }
        for &(from, sym, to) in arcs {
            for at in positions(before[from]).filter(|&at| after[to] >> at != 0) {
                let known = holes.entry((sym, at)).or_default();
                if std::mem::replace(known, *known | after[to] >> at << at) != *known {
                    pending.extend(sym.cat().map(|cat| (at, cat)));
                }
            }
        }
    }
    Ok(holes)
}
