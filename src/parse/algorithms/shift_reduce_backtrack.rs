//! Shift-reduce parsing with backtracking, which tries every move and so finds every parse.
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
//! There is no chart. The search is depth first, and tries the reductions in file order before the
//! shifts. Each path from the axiom to the goal is the rightmost derivation of one tree, in
//! reverse. Empty rules and unary cycles would make `reduce` repeat forever, so grammars that have
//! them are rejected.
//!
//! `Stack` is the state machine that makes and undoes the moves.

use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, Input, RuleId};
use crate::parse::components::{ParseCollector, RuleMatch};
use crate::parse::trace::{observed, report_conflict};
use crate::parse::{
    Algorithm, Answer, Engine, Observer, Request, Stack, TraceEvent, Watcher, unsupported,
};
use crate::source::{Diagnostic, abbreviated_list};

/// The progress of the search from one stack configuration.
#[derive(Default)]
struct ChoicePoint {
    /// The index at which this configuration's reductions begin in the search's shared list of
    /// reductions.
    first_reduction: usize,
    /// The number of moves that have been tried. The reductions are numbered before the shifts.
    moves_tried: usize,
}

pub(in crate::parse) struct BacktrackingShiftReduce<'g> {
    grammar: &'g Grammar,
}

impl<'g> BacktrackingShiftReduce<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        reject_empty_rules_and_cycles(grammar)?;
        Ok(Self { grammar })
    }

    fn search(
        &self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let mut stack = Stack::new(self.grammar);
        let mut collector = ParseCollector::new(self.grammar, request);
        // `path` has a choice point for each configuration from the axiom to the current one.
        // `reductions` concatenates the possible reductions of those configurations.
        let mut path = vec![ChoicePoint::default()];
        let mut reductions: Vec<RuleMatch> = Vec::new();
        while let Some(point) = path.last_mut() {
            budget.count_steps(1)?;
            budget.check_memory(stack.bytes())?;
            let current_reductions = &reductions[point.first_reduction..];
            if let Some(&reduction) = current_reductions.get(point.moves_tried) {
                stack.reduce(reduction);
                observer.observe(TraceEvent::Reduce(&stack, reduction.state));
            } else if let Some(&sym) = stack
                .shifts(input)
                .get(point.moves_tried - current_reductions.len())
            {
                stack.shift(sym);
                observer.observe(TraceEvent::Shift(&stack));
            } else {
                reductions.truncate(point.first_reduction);
                path.pop();
                if stack.undo() {
                    observer.observe(TraceEvent::Undo(&stack));
                }
                continue;
            }
            point.moves_tried += 1;
            if stack.is_complete(input) {
                observer.observe(TraceEvent::Found);
                collector.add_parse(stack.rules(), || stack.derivation(input));
                if !collector.needs_more_parses() {
                    break;
                }
            }
            let first_reduction = reductions.len();
            path.push(ChoicePoint {
                first_reduction,
                moves_tried: 0,
            });
            stack.reductions(&mut reductions);
            report_conflict(&stack, input, &reductions[first_reduction..], observer);
        }
        Ok(collector.finish())
    }
}

/// Fails if an empty rule or a unary cycle is reachable from a start category.
fn reject_empty_rules_and_cycles(grammar: &Grammar) -> Result<(), Diagnostic> {
    let reachable = grammar
        .daughter_graph()
        .reachable(grammar.starts.iter().copied());
    for cat in grammar.cat_ids() {
        if reachable[cat.index()]
            && let Some(empty_rule_state) = grammar.automaton.final_state_for(cat, [])
        {
            let rule = grammar.automaton.states[empty_rule_state].rule;
            let cause = format!("empty rules: {}", grammar.rule_ref(rule).rule);
            return Err(unsupported_grammar_error(grammar, &cause, rule));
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
            let mut cause = format!("cycles: {}", abbreviated_list(texts, 4));
            if rules.len() > 1 {
                cause += &format!(" ({})", grammar.chain_text(&chain));
            }
            return Err(unsupported_grammar_error(grammar, &cause, rules[0]));
        }
    }
    Ok(())
}

fn unsupported_grammar_error(grammar: &Grammar, cause: &str, rule: RuleId) -> Diagnostic {
    let rule = grammar.rule_ref(rule);
    unsupported(Algorithm::ShiftReduceBacktrack, cause, &rule)
        .help("use glr, the shift-reduce parser that takes any grammar")
}

impl Engine for BacktrackingShiftReduce<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.search(input, request, budget, observer))
    }
}
