//! Shift-reduce parsing that tries every move, and so finds every parse.
//!
//! ```text
//! Items   [α •, j]   the stack α, with its top on the right, covers the first j tokens
//! Axiom   [•, 0]
//! Goal    [S •, n]
//!
//! shift   [α •, j]    ⊢  [α w •, j+1]   if token j is w
//! reduce  [α γ •, j]  ⊢  [α B •, j]     for a rule B → γ
//! ```
//!
//! There is no chart. The search is depth first: the reductions in file order, and then the shifts.
//! Each path from the axiom to the goal is the rightmost derivation of one tree, backwards. Empty
//! rules and cycles would let `reduce` go on for ever, so they are refused.
//!
//! [`Stack`] is the machine that makes the moves and takes them back.

use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input, RuleId};
use crate::parse::components::{Collector, Match};
use crate::parse::trace::{observed, report_conflict};
use crate::parse::{
    Algorithm, Answer, Engine, Event, Observer, Request, Stack, Watcher, unsupported,
};
use crate::source::{Diagnostic, some_of};

/// How far the search from one item has come.
#[derive(Default)]
struct ChoicePoint {
    /// Where its reductions begin in the list of those on the path.
    first_reduction: usize,
    /// How many of its moves have been tried.
    tried: usize,
}

pub(in crate::parse) struct Backtracking<'g> {
    grammar: &'g Grammar,
}

impl<'g> Backtracking<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        refuse_empty_rules_and_cycles(grammar)?;
        Ok(Self { grammar })
    }

    fn search(
        &self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let mut stack = Stack::new(self.grammar);
        let mut found = Collector::new(self.grammar, request);
        // The items from the axiom to the present one, and the reductions of each, end to end.
        let mut path = vec![ChoicePoint::default()];
        let mut reductions: Vec<Match> = Vec::new();
        while let Some(point) = path.last_mut() {
            meter.step(1)?;
            meter.memory(stack.bytes())?;
            let own = &reductions[point.first_reduction..];
            if let Some(&by) = own.get(point.tried) {
                stack.reduce(by);
                observer.see(Event::Reduce(&stack, by.state));
            } else if let Some(&sym) = stack.shifts(input).get(point.tried - own.len()) {
                stack.shift(sym);
                observer.see(Event::Shift(&stack));
            } else {
                reductions.truncate(point.first_reduction);
                path.pop();
                if stack.undo() {
                    observer.see(Event::Undo(&stack));
                }
                continue;
            }
            point.tried += 1;
            if stack.is_complete(input) {
                observer.see(Event::Found);
                found.offer(stack.rules(), || stack.derivation(input));
                if !found.wants_more() {
                    break;
                }
            }
            let first_reduction = reductions.len();
            path.push(ChoicePoint {
                first_reduction,
                tried: 0,
            });
            stack.reductions(&mut reductions);
            report_conflict(&stack, input, &reductions[first_reduction..], observer);
        }
        Ok(found.finish())
    }
}

/// Only what the start leads to counts.
fn refuse_empty_rules_and_cycles(grammar: &Grammar) -> Result<(), Diagnostic> {
    let reachable = grammar
        .daughter_graph()
        .reachable(grammar.starts.iter().copied());
    for cat in grammar.cat_ids() {
        if reachable[cat.index()]
            && let Some(empty) = grammar.automaton.accept(cat, [])
        {
            let rule = grammar.automaton.states[empty].rule;
            let cause = format!("empty rules: {}", grammar.rule_ref(rule).rule);
            return Err(refusal(grammar, &cause, rule));
        }
    }
    for cycle in &grammar.cycles.components {
        let first = cycle.members[0];
        if reachable[first.index()] {
            let chain = grammar.cycles.unary.shortest_cycle(first, &cycle.members);
            let links = chain.windows(2);
            let rules: Vec<RuleId> = links
                .map(|link| grammar.unary_rule(link[0], link[1]))
                .collect();
            let texts = rules.iter().map(|&rule| grammar.rule_ref(rule).rule);
            let mut cause = format!("cycles: {}", some_of(texts, 4));
            if rules.len() > 1 {
                cause += &format!(" ({})", grammar.chain_text(&chain));
            }
            return Err(refusal(grammar, &cause, rules[0]));
        }
    }
    Ok(())
}

fn refusal(grammar: &Grammar, cause: &str, rule: RuleId) -> Diagnostic {
    let rule = grammar.rule_ref(rule);
    unsupported(Algorithm::ShiftReduceBacktrack, cause, &rule)
        .help("use glr, the shift-reduce parser that takes any grammar")
}

impl Engine for Backtracking<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.search(input, request, meter, observer))
    }
}
