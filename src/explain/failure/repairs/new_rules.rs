//! The new rules that would fill a hole, the most like the grammar's own rules first.
//!
//! A best-first search grows rules a daughter at a time, out of the constituents that the sentence
//! has. No step lowers a rule's cost, so finished rules come off the agenda cheapest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::missing_constituents::Holes;
use super::rule_model::RuleModel;
use crate::explain::failure::partial_parses::Islands;
use crate::forest::{Meter, Stop};
use crate::grammar::{CatId, Sym};

const MOST_DAUGHTERS: usize = 5;
const MOST_PARTIAL_RULES: usize = 300_000;
/// In nats: the cost of each word that the new rule spans, which favours the repair that disturbs
/// least.
const WORD_COST: f64 = 0.1;

#[derive(Clone)]
pub(super) struct NewRule {
    pub lhs: CatId,
    pub rhs: Vec<Sym>,
    pub span: (usize, usize),
    pub cost: f64,
    is_finished: bool,
}

impl NewRule {
    /// Near twins, such as NP and NP_sg for the same words, would crowd out other ideas.
    fn adds_to(&self, found: &[Self]) -> bool {
        let is_same = |other: &Self| other.lhs == self.lhs && other.rhs == self.rhs;
        let is_twin = |other: &&Self| {
            (other.lhs == self.lhs && other.span == self.span) || other.rhs == self.rhs
        };
        !found.iter().any(is_same) && found.iter().filter(is_twin).count() < 2
    }
}

#[derive(Default)]
struct Agenda {
    /// Every rule that has been pushed.
    rules: Vec<NewRule>,
    /// The cost, in millionths, of each that is still waiting, and its place in `rules`.
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Agenda {
    fn push(&mut self, rule: NewRule) {
        self.heap
            .push(Reverse(((rule.cost * 1e6) as u64, self.rules.len())));
        self.rules.push(rule);
    }

    fn pop(&mut self) -> Option<NewRule> {
        let Reverse((_, at)) = self.heap.pop()?;
        Some(self.rules[at].clone())
    }
}

/// For each position, the symbols that begin there and are not empty, each with its end.
fn daughters(islands: &Islands<'_>) -> Vec<Vec<(Sym, usize)>> {
    let mut daughters = Vec::new();
    for (at, symbols) in islands.from.iter().enumerate() {
        let mut here = Vec::new();
        for (&sym, ends) in symbols {
            here.extend(ends.iter().filter(|&&end| end > at).map(|&end| (sym, end)));
        }
        here.sort_unstable();
        daughters.push(here);
    }
    daughters
}

/// The cheapest `most` rules.
pub(super) fn new_rules(
    model: &RuleModel,
    islands: &Islands<'_>,
    holes: &Holes,
    most: usize,
    meter: &mut Meter,
) -> Result<Vec<NewRule>, Stop> {
    let daughters = daughters(islands);
    let mut agenda = Agenda::default();
    for &(sym, start) in holes.keys() {
        if let Some(lhs) = sym.cat() {
            agenda.push(NewRule {
                lhs,
                rhs: Vec::new(),
                span: (start, start),
                cost: model.opening(lhs),
                is_finished: false,
            });
        }
    }
    let mut found = Vec::new();
    while found.len() < most
        && let Some(rule) = agenda.pop()
    {
        if rule.is_finished {
            if rule.adds_to(&found) {
                found.push(rule);
            }
            continue;
        }
        let (start, end) = rule.span;
        let hole_ends = holes[&(rule.lhs.into(), start)];
        // A rule over one word is a matter for the lexicon, and is offered as that.
        let is_lexical = matches!(rule.rhs[..], [only] if only.word().is_some());
        if hole_ends >> end & 1 != 0 && !is_lexical {
            agenda.push(NewRule {
                cost: rule.cost + model.closing(islands.grammar, rule.lhs, &rule.rhs),
                is_finished: true,
                ..rule.clone()
            });
        }
        meter.work(daughters[end].len())?;
        if rule.rhs.len() >= MOST_DAUGHTERS || agenda.rules.len() >= MOST_PARTIAL_RULES {
            continue;
        }
        for &(sym, further) in &daughters[end] {
            let is_in_hole = hole_ends >> further != 0;
            if is_in_hole {
                let step = model.cost(rule.lhs, rule.rhs.last().copied(), Some(sym));
                agenda.push(NewRule {
                    rhs: [&rule.rhs[..], &[sym]].concat(),
                    span: (start, further),
                    cost: rule.cost + step + WORD_COST * (further - end) as f64,
                    ..rule
                });
            }
        }
    }
    Ok(found)
}
