//! A small suite that uses every usable rule, after Purdom (1972): each sentence goes by the
//! shortest way to a rule not yet used, and takes other unused rules on the way while it stays
//! short.

use indexmap::IndexSet;

use super::Words;
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Shortest, Sym};

/// A sentence takes on extra rules only while it is no longer than this.
const COMFORTABLE: usize = 12;

/// The sentences, and the number of usable rules that have none of at most `longest` words.
pub(crate) fn cover(
    grammar: &Grammar,
    longest: usize,
    meter: &mut Meter,
) -> Result<(Vec<Words>, usize), Stop> {
    let (flat, shortest) = (grammar.flat(), Shortest::new(grammar));
    let rules_of = |production: u32| {
        flat.productions[production as usize]
            .end
            .map_or(&[][..], |end| grammar.automaton.rules_ending(end))
    };
    let mut unused = shortest.usable_rules();
    let mut targets: Vec<(usize, u32)> = (0..flat.productions.len() as u32)
        .filter_map(|production| Some((shortest.sentence_with(production)?, production)))
        .collect();
    // Phrasal rules go first, since their sentences use up much of the lexicon.
    targets.sort_by_key(|&(length, production)| {
        (
            grammar.is_lexical(flat.productions[production as usize].rule),
            length,
        )
    });
    // For each category, how many of its productions are known to be used.
    let mut spent = vec![0; flat.cat_count()];
    let mut sentences = IndexSet::new();
    for (length, target) in targets.into_iter().filter(|&(length, _)| length <= longest) {
        if !rules_of(target).iter().any(|&rule| unused[rule]) {
            continue;
        }
        rules_of(target)
            .iter()
            .for_each(|&rule| unused[rule] = false);
        // The productions from the target up to the start, each with the daughter that leads down.
        let up = |&(production, _): &(u32, usize)| {
            shortest.way_down_to(flat.productions[production as usize].lhs)
        };
        let mut path: Vec<(u32, usize)> =
            std::iter::successors(Some((target, usize::MAX)), up).collect();
        let top = flat.productions[path[path.len() - 1].0 as usize].lhs;
        let (mut words, mut room) = (Vec::new(), COMFORTABLE.min(longest).saturating_sub(length));
        // Symbols to expand, each with whether it leads to the target, and its text as its rule has
        // it.
        let mut pending = vec![(Sym::from(top), true, "")];
        while let Some((sym, on_path, text)) = pending.pop() {
            meter.step(1)?;
            let Some(cat) = sym.cat() else {
                words.push(text.to_owned());
                continue;
            };
            let mut extra = |cat: CatId| {
                let is_new =
                    |production: &u32| rules_of(*production).iter().any(|&rule| unused[rule]);
                spent[cat] += flat.of(cat)[spent[cat]..]
                    .iter()
                    .take_while(|production| !is_new(production))
                    .count();
                let growth = |production: u32| {
                    Some((
                        production,
                        shortest.length_by(production)? - shortest.length(sym)?,
                    ))
                };
                let (production, growth) = flat.of(cat)[spent[cat]..]
                    .iter()
                    .take(50)
                    .filter(|production| is_new(production))
                    .filter_map(|&production| growth(production))
                    .find(|&(_, growth)| growth <= room)?;
                room -= growth;
                Some(production)
            };
            let forced = path.pop_if(|_| on_path);
            // A large empty subtree would add nothing but time.
            let usual = || {
                shortest
                    .production_of(cat)
                    .filter(|_| shortest.length(sym) != Some(0))
            };
            match forced.or_else(|| {
                extra(cat)
                    .or_else(usual)
                    .map(|production| (production, usize::MAX))
            }) {
                Some((production, down)) => {
                    rules_of(production)
                        .iter()
                        .for_each(|&rule| unused[rule] = false);
                    let production = &flat.productions[production as usize];
                    for (at, &sym) in production.rhs.iter().enumerate().rev() {
                        let text = sym
                            .word()
                            .map_or("", |word| grammar.word_in(production.rule, at, word));
                        pending.push((sym, at == down, text));
                    }
                }
                None => words.extend(
                    (shortest.length(sym) == Some(1)).then(|| grammar.label(cat).to_owned()),
                ),
            }
        }
        sentences.insert(words);
    }
    Ok((
        sentences.into_iter().collect(),
        unused.into_iter().filter(|&unused| unused).count(),
    ))
}
