//! Recursive-descent parsing: expand the leftmost unexpanded category, match words, and backtrack.
//!
//! ```text
//! Items   [• β, j]   the first j tokens are matched, and β must cover the rest
//! Axiom   [• S, 0]
//! Goal    [•, n]
//!
//! expand  [• B β, j]  ⊢  [• γ β, j]     for a rule B → γ
//! match   [• w β, j]  ⊢  [• β, j+1]     if token j is w
//! ```
//!
//! There is no chart. The search is depth first and tries rules in file order. Each path from the
//! axiom to the goal is the leftmost derivation of one tree. Left recursion would make `expand`
//! repeat forever, so a left-recursive grammar is rejected.
//!
//! `Descent` is the state machine that makes and undoes the moves.

use crate::forest::{BudgetTracker, Derivation, Stop};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::option_names::OptionId;
use crate::parse::components::{ParseCollector, StepOutcome};
use crate::parse::trace::observed;
use crate::parse::{
    Algorithm, Answer, Descent, Engine, Observer, Request, TraceEvent, Watcher, unsupported,
};
use crate::source::{Diagnostic, InterfaceTerm, abbreviated_list, message};

pub(in crate::parse) struct RecursiveDescent<'g> {
    descent: Descent<'g>,
}

impl<'g> RecursiveDescent<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        reject_left_recursion(grammar)?;
        Ok(Self {
            descent: Descent::new(grammar),
        })
    }

    fn search(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let descent = &mut self.descent;
        let grammar = descent.grammar;
        let mut collector = ParseCollector::new(grammar, request);
        descent.begin(grammar.starts[0]);
        while let Some(outcome) = descent.step(input) {
            observer.observe(match outcome {
                StepOutcome::Expanded(production) => TraceEvent::Expand(descent, production),
                StepOutcome::Matched => TraceEvent::Match(descent),
                StepOutcome::Backtracked(production) => TraceEvent::Backtrack(descent, production),
            });
            budget.count_steps(1)?;
            budget.check_memory(descent.bytes())?;
            // The goal state has no moves, so the next step backtracks and no parse is recorded
            // twice.
            if descent.is_complete(input) {
                observer.observe(TraceEvent::Found);
                collector.add_parse(descent.rules(), || {
                    Derivation::new(grammar, descent.tree(input), descent.rules_in_preorder())
                });
                if !collector.needs_more_parses() {
                    break;
                }
            }
        }
        Ok(collector.finish())
    }
}

/// Fails if a search from a start category could expand forever without matching a word. The cause
/// is either left recursion or the repetition of a nullable category, and the error names the
/// rules.
pub(crate) fn reject_left_recursion(grammar: &Grammar) -> Result<(), Diagnostic> {
    let reachable = grammar
        .daughter_graph()
        .reachable(grammar.starts.iter().copied());
    if let Some(recursion) = grammar.left_recursion(|cat| reachable[cat.index()]).next() {
        let rules: Vec<&str> = recursion.rules.iter().map(|rule| &*rule.rule).collect();
        let mut cause = format!("left recursion: {}", abbreviated_list(&rules, 4));
        if rules.len() > 1 {
            cause += &format!(" ({})", recursion.chain.join(" → "));
        }
        // In hidden left recursion, nullable categories precede the recursive daughter.
        if !recursion.hidden_behind.is_empty() {
            cause += &format!(
                ", since {} can be empty",
                recursion.hidden_behind.join(" and ")
            );
        }
        return Err(unsupported_grammar_error(&cause, &recursion.rules[0]));
    }
    for rule in grammar.rules_with_empty_repetition() {
        if reachable[grammar.rules[rule].lhs.index()] {
            let rule = grammar.rule_ref(rule);
            let cause = format!(
                "the repetition of a category that can be empty: {}",
                rule.rule
            );
            return Err(unsupported_grammar_error(&cause, &rule));
        }
    }
    Ok(())
}

fn unsupported_grammar_error(cause: &str, rule: &RuleRef) -> Diagnostic {
    let convert = InterfaceTerm::call("convert", OptionId::To.with_value("no-left-recursion"));
    unsupported(Algorithm::RecursiveDescent, cause, rule).help(message![
        "use gll, the top-down parser that takes any grammar, or ",
        convert
    ])
}

impl Engine for RecursiveDescent<'_> {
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
