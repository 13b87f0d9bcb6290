//! Proposes new rules that would fill a hole, which is a missing constituent whose presence would
//! complete a parse. The rules that most resemble the grammar's existing rules come first.
//!
//! A uniform-cost search extends rules one daughter at a time, using the constituents that were
//! found in the sentence. No step lowers a rule's cost, so finished rules leave the agenda in order
//! of increasing cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::missing_constituents::Holes;
use super::rule_model::RuleModel;
use crate::explain::failure::partial_parses::FoundConstituents;
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{CatId, Sym};

const MAX_DAUGHTERS: usize = 5;
const MAX_PARTIAL_RULES: usize = 300_000;
/// The cost, in nats, of each word that a new rule spans. This cost favours the most local repair.
const WORD_COST: f64 = 0.1;

#[derive(Clone)]
pub(super) struct NewRule {
    pub lhs: CatId,
    pub rhs: Vec<Sym>,
    pub span: (usize, usize),
    pub cost: f64,
    /// Whether the rule has all its daughters, and its cost includes the cost of ending.
    is_finished: bool,
}

impl NewRule {
    /// Returns whether the rule differs enough from the rules in `found`. Near duplicates, such as
    /// NP and NP_sg over the same words, would otherwise displace other proposals.
    fn is_novel(&self, found: &[Self]) -> bool {
        let is_same = |other: &Self| other.lhs == self.lhs && other.rhs == self.rhs;
        let is_near_duplicate = |other: &&Self| {
            (other.lhs == self.lhs && other.span == self.span) || other.rhs == self.rhs
        };
        !found.iter().any(is_same) && found.iter().filter(is_near_duplicate).count() < 2
    }
}

#[derive(Default)]
struct RuleAgenda {
    /// Every rule that has been pushed.
    rules: Vec<NewRule>,
    /// For each queued rule, its cost in millionths of a nat and its index in `rules`.
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl RuleAgenda {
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

/// Returns, for each position, the non-empty constituents and words that begin there, each with its
/// end position.
fn possible_daughters(constituents: &FoundConstituents<'_>) -> Vec<Vec<(Sym, usize)>> {
    let mut daughters = Vec::new();
    for (at, symbols) in constituents.by_start.iter().enumerate() {
        let mut daughters_at_position = Vec::new();
        for (&sym, ends) in symbols {
            daughters_at_position
                .extend(ends.iter().filter(|&&end| end > at).map(|&end| (sym, end)));
        }
        daughters_at_position.sort_unstable();
        daughters.push(daughters_at_position);
    }
    daughters
}

/// Returns up to `max_rules` rules in order of increasing cost.
pub(super) fn propose_rules(
    model: &RuleModel,
    constituents: &FoundConstituents<'_>,
    holes: &Holes,
    max_rules: usize,
    budget: &mut BudgetTracker,
) -> Result<Vec<NewRule>, Stop> {
    let daughters = possible_daughters(constituents);
    let mut agenda = RuleAgenda::default();
    for &(sym, start) in holes.keys() {
        if let Some(lhs) = sym.cat() {
            agenda.push(NewRule {
                lhs,
                rhs: Vec::new(),
                span: (start, start),
                cost: model.start_cost(lhs),
                is_finished: false,
            });
        }
    }
    let mut found = Vec::new();
    while found.len() < max_rules
        && let Some(rule) = agenda.pop()
    {
        if rule.is_finished {
            if rule.is_novel(&found) {
                found.push(rule);
            }
            continue;
        }
        let (start, end) = rule.span;
        // Bit i of this mask is set if the hole can end at position i.
        let hole_ends = holes[&(rule.lhs.into(), start)];
        // A rule over a single word is a lexical entry, which is proposed separately.
        let is_lexical = matches!(rule.rhs[..], [only] if only.word().is_some());
        if hole_ends >> end & 1 != 0 && !is_lexical {
            agenda.push(NewRule {
                cost: rule.cost + model.end_cost(constituents.grammar, rule.lhs, &rule.rhs),
                is_finished: true,
                ..rule.clone()
            });
        }
        budget.record_work(daughters[end].len())?;
        if rule.rhs.len() >= MAX_DAUGHTERS || agenda.rules.len() >= MAX_PARTIAL_RULES {
            continue;
        }
        for &(sym, daughter_end) in &daughters[end] {
            let is_in_hole = hole_ends >> daughter_end != 0;
            if is_in_hole {
                let daughter_cost = model.cost(rule.lhs, rule.rhs.last().copied(), Some(sym));
                agenda.push(NewRule {
                    rhs: [&rule.rhs[..], &[sym]].concat(),
                    span: (start, daughter_end),
                    cost: rule.cost + daughter_cost + WORD_COST * (daughter_end - end) as f64,
                    ..rule
                });
            }
        }
    }
    Ok(found)
}
