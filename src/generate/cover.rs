//! A small suite that uses every usable rule, after Purdom (1972): each sentence goes by the
//! shortest way to a rule not yet used, and takes other unused rules on the way while it stays
//! short.

use indexmap::IndexSet;

use super::Words;
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Flat, Grammar, RuleId, Shortest, Sym};

/// A sentence takes on extra rules only while it is no longer than this.
const COMFORTABLE: usize = 12;
/// How many of a category's productions are looked at for an extra rule.
const MOST_TRIED: usize = 50;

/// A production to expand a category by.
#[derive(Clone, Copy)]
struct Expansion {
    production: u32,
    /// The daughter that leads down to the target, if the target is below.
    down: Option<usize>,
}

/// A symbol that is still to be expanded.
struct Pending<'g> {
    sym: Sym,
    leads_to_target: bool,
    /// For a word, its spelling in its rule.
    text: &'g str,
}

struct Coverage<'g> {
    grammar: &'g Grammar,
    flat: &'g Flat,
    shortest: Shortest<'g>,
    /// By rule as written: whether it is usable, and in no sentence so far.
    unused: Vec<bool>,
    /// By category: how many of its first productions are known to be used.
    spent: Vec<usize>,
}

/// The sentences, and the number of usable rules that have none of at most `longest` words.
pub(crate) fn cover(
    grammar: &Grammar,
    longest: usize,
    meter: &mut Meter,
) -> Result<(Vec<Words>, usize), Stop> {
    let flat = grammar.flat();
    let shortest = Shortest::new(grammar);
    let mut targets: Vec<(usize, u32)> = (0..flat.productions.len() as u32)
        .filter_map(|production| Some((shortest.sentence_with(production)?, production)))
        .collect();
    // Phrasal rules go first, since their sentences use up much of the lexicon.
    targets.sort_by_key(|&(length, production)| {
        let rule = flat.productions[production as usize].rule;
        (grammar.is_lexical(rule), length)
    });
    let mut unused = Vec::new();
    for (rule, is_usable) in grammar.rule_ids().zip(shortest.usable_rules()) {
        let written = grammar.origin(rule);
        unused.resize(unused.len().max(written.index() + 1), false);
        unused[written] |= is_usable;
    }
    let mut coverage = Coverage {
        grammar,
        flat,
        unused,
        shortest,
        spent: vec![0; flat.cat_count()],
    };
    let mut sentences = IndexSet::new();
    for (length, target) in targets {
        if length <= longest && coverage.is_new(target) {
            let room = COMFORTABLE.min(longest).saturating_sub(length);
            sentences.insert(coverage.sentence_with(target, room, meter)?);
        }
    }
    let missed = coverage.unused.iter().filter(|&&unused| unused).count();
    Ok((sentences.into_iter().collect(), missed))
}

impl<'g> Coverage<'g> {
    /// The rules that a production completes.
    fn rules_of(&self, production: u32) -> &'g [RuleId] {
        match self.flat.productions[production as usize].end {
            Some(end) => self.grammar.automaton.rules_ending(end),
            None => &[],
        }
    }

    fn is_new(&self, production: u32) -> bool {
        self.rules_of(production)
            .iter()
            .any(|&rule| self.unused[self.grammar.origin(rule)])
    }

    fn mark_used(&mut self, production: u32) {
        for &rule in self.rules_of(production) {
            self.unused[self.grammar.origin(rule)] = false;
        }
    }

    /// A sentence that uses `target`, and is at most `room` words longer than it need be.
    fn sentence_with(
        &mut self,
        target: u32,
        mut room: usize,
        meter: &mut Meter,
    ) -> Result<Words, Stop> {
        let (grammar, flat) = (self.grammar, self.flat);
        self.mark_used(target);
        // From the target up to the start.
        let mut path = vec![Expansion {
            production: target,
            down: None,
        }];
        let mut top = flat.productions[target as usize].lhs;
        while let Some((production, down)) = self.shortest.way_down_to(top) {
            path.push(Expansion {
                production,
                down: Some(down),
            });
            top = flat.productions[production as usize].lhs;
        }

        let mut words = Vec::new();
        let mut pending = vec![Pending {
            sym: top.into(),
            leads_to_target: true,
            text: "",
        }];
        while let Some(next) = pending.pop() {
            meter.step(1)?;
            let Some(cat) = next.sym.cat() else {
                words.push(next.text.to_owned());
                continue;
            };
            let expansion = if next.leads_to_target {
                path.pop()
            } else {
                let production = self.free_choice(cat, &mut room);
                production.map(|production| Expansion {
                    production,
                    down: None,
                })
            };
            let Some(Expansion { production, down }) = expansion else {
                // It is a tag, or empty.
                if self.shortest.length(next.sym) == Some(1) {
                    words.push(grammar.label(cat).to_owned());
                }
                continue;
            };
            self.mark_used(production);
            let production = &flat.productions[production as usize];
            for (at, &sym) in production.rhs.iter().enumerate().rev() {
                let text = sym
                    .word()
                    .map_or("", |word| grammar.word_in(production.rule, at, word));
                pending.push(Pending {
                    sym,
                    leads_to_target: down == Some(at),
                    text,
                });
            }
        }
        Ok(words)
    }

    /// An unused production whose extra words can be taken out of `room`, or else the shortest.
    fn free_choice(&mut self, cat: CatId, room: &mut usize) -> Option<u32> {
        let productions = self.flat.of(cat);
        while self.spent[cat] < productions.len() && !self.is_new(productions[self.spent[cat]]) {
            self.spent[cat] += 1;
        }
        let least = self.shortest.length(cat.into())?;
        for &production in productions[self.spent[cat]..].iter().take(MOST_TRIED) {
            if self.is_new(production)
                && let Some(length) = self.shortest.length_by(production)
                && length - least <= *room
            {
                *room -= length - least;
                return Some(production);
            }
        }
        // A large empty subtree would add nothing but time.
        if least == 0 {
            return None;
        }
        self.shortest.production_of(cat)
    }
}
