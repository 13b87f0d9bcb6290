//! The new rules that would fill a hole, the most like the grammar's own rules first.
//!
//! Likeness is a bigram model over right-hand sides, learnt from the grammar. It backs off to the
//! stems of names, so that `VP_pl -> V_pl NP` speaks for `VP_sg -> V_sg NP`, and it favours
//! categories that no rule uses yet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::holes::Holes;
use super::islands::Islands;
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Grammar, Sym};

const MOST_DAUGHTERS: usize = 5;
const MOST_PARTIAL_RULES: usize = 300_000;
/// In nats: the cost of each word that the new rule spans, which favours the repair that disturbs
/// least.
const WORD_COST: f64 = 0.1;
/// The cost of a rule with no parallel in the grammar, and the further cost if it has only one
/// daughter.
const UNPARALLELED: f64 = 4.0;
const UNARY: f64 = 2.0;

/// A symbol of the model: `None` is the edge of a right-hand side.
type Slot = Option<Sym>;
/// A mother and a previous daughter, by symbol or by stem; either may be left out.
type Context = (u8, u32, u32);

/// A rule with something left open: its mother's suffix, or its mother altogether.
type Outline = (Option<u32>, Vec<Option<(u32, Option<u32>)>>);

pub(super) struct RuleModel {
    stems: Vec<u32>,
    /// What is left of each name without its stem, such as `_sg`.
    suffixes: Vec<u32>,
    seen: FxHashMap<(Context, u32), f64>,
    totals: FxHashMap<Context, f64>,
    /// By category: how likely it is as a daughter, given nothing, and as a mother.
    as_daughter: Vec<f64>,
    as_mother: Vec<f64>,
    outlines: FxHashSet<Outline>,
}

impl RuleModel {
    pub fn new(grammar: &Grammar) -> Self {
        let (mut stems, mut suffixes) = (IndexSet::new(), IndexSet::from([""]));
        let split = |cat| {
            let name: &str = grammar.name(cat);
            let (stem, suffix) = name.split_at(
                name.char_indices()
                    .skip(1)
                    .find(|(_, c)| !c.is_alphabetic())
                    .map_or(name.len(), |(at, _)| at),
            );
            (
                stems.insert_full(stem).0 as u32,
                suffixes
                    .insert_full(suffix.split(['\'', '/']).next().unwrap_or_default())
                    .0 as u32,
            )
        };
        let (stems, suffixes) = grammar.cat_ids().map(split).unzip();
        let cats = grammar.cat_count();
        let mut model = Self {
            stems,
            suffixes,
            seen: FxHashMap::default(),
            totals: FxHashMap::default(),
            as_daughter: vec![0.0; cats],
            as_mother: vec![0.0; cats],
            outlines: FxHashSet::default(),
        };
        let flat = grammar.flat();
        for production in flat
            .productions
            .iter()
            .filter(|production| !grammar.is_lexical(production.rule))
        {
            let mother = flat.owner(production.lhs);
            let own = production
                .rhs
                .iter()
                .copied()
                .filter(|sym| sym.cat().is_none_or(|cat| !flat.is_helper(cat)));
            let slots: Vec<Slot> = [None]
                .into_iter()
                .chain(own.map(Some))
                .chain([None])
                .collect();
            model.as_mother[mother] += 1.0;
            model.outlines.extend(
                model.outlines_of(mother, &slots.iter().flatten().copied().collect::<Vec<_>>()),
            );
            for pair in slots.windows(2) {
                pair[1]
                    .and_then(Sym::cat)
                    .into_iter()
                    .for_each(|cat| model.as_daughter[cat] += 1.0);
                for (context, outcome) in model.views(mother, pair[0], pair[1]) {
                    *model.seen.entry((context, outcome)).or_default() += 1.0;
                    *model.totals.entry(context).or_default() += 1.0;
                }
            }
        }
        // A category that nothing uses, or that has no way to end, is waiting for a rule.
        let (reached, productive) = (
            grammar
                .daughter_graph()
                .reachable(grammar.starts.iter().copied()),
            grammar.productive().has_cat,
        );
        let (daughters, mothers) = (
            model.as_daughter.iter().sum::<f64>() + 1.0,
            model.as_mother.iter().sum::<f64>() + 1.0,
        );
        for cat in grammar.cat_ids() {
            let uses = model.as_daughter[cat];
            model.as_daughter[cat] = ((uses + 0.5) / daughters).max(if reached[cat.index()] {
                0.0
            } else {
                (1.0 + uses).powf(-0.5)
            });
            model.as_mother[cat] = if productive[cat] {
                ((model.as_mother[cat] + 1e-4) / mothers).sqrt()
            } else {
                1.0 / (1.0 + model.as_mother[cat])
            };
        }
        model
    }

    /// `VP_sg -> V_sg NP` and `VP_pl -> V_pl NP` share the first outline, `S -> S Conj S` and
    /// `AP -> AP Conj AP` the second.
    fn outlines_of(&self, mother: CatId, rhs: &[Sym]) -> [Outline; 2] {
        let exact = |sym: Sym| (sym.index(self.stems.len()) as u32, Some(u32::MAX));
        let open = |cat: CatId| {
            (
                self.stems[cat],
                Some(self.suffixes[cat])
                    .filter(|&suffix| suffix != self.suffixes[mother] || suffix == 0),
            )
        };
        let by_suffix = rhs
            .iter()
            .map(|&sym| Some(sym.cat().map_or(exact(sym), open)));
        let by_mother = rhs
            .iter()
            .map(|&sym| (sym != mother.into()).then(|| exact(sym)));
        [
            (Some(self.stems[mother]), by_suffix.collect()),
            (None, by_mother.collect()),
        ]
    }

    /// The cost of ending a rule here.
    fn closing(&self, grammar: &Grammar, mother: CatId, rhs: &[Sym]) -> f64 {
        let [by_suffix, by_mother] = self.outlines_of(mother, rhs);
        let has_parallel = self.outlines.contains(&by_suffix)
            || (rhs.contains(&mother.into()) && self.outlines.contains(&by_mother));
        let is_cycle = |only: CatId| grammar.cycles.unary.get(only.index()).contains(&mother);
        let oddity = match rhs {
            [] => 3.0 * UNPARALLELED,
            [only] if only.cat().is_some_and(is_cycle) => 3.0 * UNPARALLELED,
            _ if has_parallel => 0.0,
            [_] => UNPARALLELED + UNARY,
            _ => UNPARALLELED,
        };
        oddity + self.cost(mother, rhs.last().copied(), None)
    }

    /// The contexts in which a daughter is counted, each with the daughter as that context sees it.
    fn views(&self, mother: CatId, previous: Slot, next: Slot) -> [(Context, u32); 4] {
        let exact = |slot: Slot| slot.map_or(u32::MAX, |sym| sym.index(self.stems.len()) as u32);
        let stem = |slot: Slot| {
            slot.and_then(Sym::cat)
                .map_or(exact(slot), |cat| self.stems[cat])
        };
        let edge = u32::from(previous.is_none()) * u32::MAX;
        [
            ((0, mother.0, exact(previous)), exact(next)),
            ((1, self.stems[mother], stem(previous)), stem(next)),
            ((2, edge & self.stems[mother], exact(previous)), exact(next)),
            ((3, self.stems[mother], edge), stem(next)),
        ]
    }

    fn cost(&self, mother: CatId, previous: Slot, next: Slot) -> f64 {
        let share = |(context, outcome): (Context, u32)| {
            self.seen
                .get(&(context, outcome))
                .map_or(0.0, |seen| seen / (self.totals[&context] + 1.0))
        };
        let learnt: f64 = self
            .views(mother, previous, next)
            .into_iter()
            .zip([0.2, 0.4, 0.1, 0.1])
            .map(|(view, weight)| weight * share(view))
            .sum();
        let Some(sym) = next else {
            return -(learnt + 0.1).ln();
        };
        let Some(cat) = sym.cat() else {
            return -(learnt + 1e-4).ln();
        };
        // Names that share a suffix, or begin alike, tend to be mother and head.
        let agrees = self.suffixes[cat] != 0 && self.suffixes[cat] == self.suffixes[mother];
        let clashes =
            previous.is_none() && !agrees && self.suffixes[cat] != 0 && self.suffixes[mother] != 0;
        let likeness = if agrees {
            2.0
        } else if clashes {
            0.3
        } else {
            1.0
        };
        -((learnt + 0.2 * self.as_daughter[cat]) * likeness)
            .min(1.0)
            .ln()
    }
}

pub(super) struct NewRule {
    pub lhs: CatId,
    pub rhs: Vec<Sym>,
    pub span: (usize, usize),
    pub cost: f64,
}

/// The cheapest `most` rules, by a best-first search over the constituents that can fill each hole.
pub(super) fn new_rules(
    model: &RuleModel,
    islands: &Islands<'_>,
    holes: &Holes,
    most: usize,
    meter: &mut Meter,
) -> Result<Vec<NewRule>, Stop> {
    let mut daughters: Vec<Vec<(Sym, usize)>> = Vec::new();
    for (at, symbols) in islands.from.iter().enumerate() {
        let mut here: Vec<(Sym, usize)> = symbols
            .iter()
            .flat_map(|(&sym, ends)| ends.iter().map(move |&end| (sym, end)))
            .filter(|&(_, end)| end > at)
            .collect();
        here.sort_unstable();
        daughters.push(here);
    }
    // A rule so far, and whether it is finished. The heap holds each one's cost, in millionths, and
    // its place here.
    let mut partial: Vec<(NewRule, bool)> = Vec::new();
    let mut heap = BinaryHeap::new();
    let push = |partial: &mut Vec<_>, heap: &mut BinaryHeap<_>, rule: NewRule, finished: bool| {
        heap.push(Reverse(((rule.cost * 1e6) as u64, partial.len())));
        partial.push((rule, finished));
    };
    for (lhs, start) in holes
        .keys()
        .filter_map(|&(sym, start)| Some((sym.cat()?, start)))
    {
        push(
            &mut partial,
            &mut heap,
            NewRule {
                lhs,
                rhs: Vec::new(),
                span: (start, start),
                cost: -model.as_mother[lhs].ln(),
            },
            false,
        );
    }
    let mut found: IndexMap<_, NewRule> = IndexMap::new();
    while found.len() < most
        && let Some(Reverse((_, at))) = heap.pop()
    {
        let (
            NewRule {
                lhs,
                ref rhs,
                span: (start, end),
                cost,
            },
            finished,
        ) = partial[at];
        let (rhs, ends) = (rhs.clone(), holes[&(lhs.into(), start)]);
        if finished {
            // Near twins, such as NP and NP_sg for the same words, would crowd out other ideas.
            let twins = found
                .values()
                .filter(|other| (other.lhs, other.span) == (lhs, (start, end)) || other.rhs == rhs)
                .count();
            if twins < 2 {
                found.entry((lhs, rhs.clone())).or_insert(NewRule {
                    lhs,
                    rhs,
                    span: (start, end),
                    cost,
                });
            }
            continue;
        }
        // A rule over one word is a matter for the lexicon, and is offered as that.
        let is_lexical = matches!(rhs[..], [only] if only.word().is_some());
        if ends >> end & 1 != 0 && !is_lexical {
            let closing = model.closing(islands.grammar, lhs, &rhs);
            push(
                &mut partial,
                &mut heap,
                NewRule {
                    lhs,
                    rhs: rhs.clone(),
                    span: (start, end),
                    cost: cost + closing,
                },
                true,
            );
        }
        meter.work(daughters[end].len())?;
        let room = rhs.len() < MOST_DAUGHTERS && partial.len() < MOST_PARTIAL_RULES;
        for &(sym, further) in daughters[end]
            .iter()
            .filter(|&&(_, further)| room && ends >> further != 0)
        {
            let cost = cost
                + model.cost(lhs, rhs.last().copied(), Some(sym))
                + WORD_COST * (further - end) as f64;
            push(
                &mut partial,
                &mut heap,
                NewRule {
                    lhs,
                    rhs: [&rhs[..], &[sym]].concat(),
                    span: (start, further),
                    cost,
                },
                false,
            );
        }
    }
    Ok(found.into_values().collect())
}
