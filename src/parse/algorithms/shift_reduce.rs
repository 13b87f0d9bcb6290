//! Greedy shift-reduce parsing. The parser pushes words onto a stack, and replaces a rule's
//! daughters on top of the stack with the rule's mother.
//!
//! ```text
//! Items   [α •, j]   the stack α, with its top on the right, covers the first j tokens
//! Axiom   [•, 0]
//! Goal    [S •, n]
//!
//! shift   [α •, j]    ⊢  [α w •, j+1]   if token j is w
//! reduce  [α γ •, j]  ⊢  [α B •, j]     for a rule B → γ, where γ is not empty
//! ```
//!
//! When several moves are possible, a `Policy` picks one, and the move is never undone. The parser
//! therefore finds at most one parse, and may fail on a grammatical sentence. `Stack` is the state
//! machine that makes the moves.

use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::components::RuleMatch;
use crate::parse::trace::{observed, report_conflict};
use crate::parse::{Answer, Engine, Observer, Policy, Request, Stack, TraceEvent, Watcher};

pub(in crate::parse) struct GreedyShiftReduce<'g> {
    grammar: &'g Grammar,
    policy: Policy,
}

impl<'g> GreedyShiftReduce<'g> {
    pub fn new(grammar: &'g Grammar, policy: Policy) -> Self {
        Self { grammar, policy }
    }

    /// Makes moves until the stack holds a parse or no move is possible, and returns the final
    /// stack.
    fn run(
        &self,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<Stack<'g>, Stop> {
        let mut stack = Stack::new(self.grammar);
        let mut reductions: Vec<RuleMatch> = Vec::new();
        while !stack.is_complete(input) {
            reductions.clear();
            stack.reductions(&mut reductions);
            report_conflict(&stack, input, &reductions, observer);
            if let Some(reduction) = self.policy.choose(&stack, input, &reductions) {
                stack.reduce(reduction);
                observer.observe(TraceEvent::Reduce(&stack, reduction.state));
            } else if let Some(&sym) = stack.shifts(input).first() {
                stack.shift(sym);
                observer.observe(TraceEvent::Shift(&stack));
            } else {
                break;
            }
            budget.count_steps(1)?;
            budget.check_memory(stack.bytes())?;
        }
        Ok(stack)
    }
}

impl Engine for GreedyShiftReduce<'_> {
    /// Returns no count, because a greedy parser cannot know how many parses exist, or even that
    /// none exists.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let stack = observed!(watcher, observer => self.run(input, budget, observer))?;
        let mut answer = Answer {
            parsed: stack.is_complete(input),
            ..Answer::default()
        };
        if answer.parsed && request.max_trees > 0 {
            answer.trees.push(stack.derivation(input));
        }
        Ok(answer)
    }
}
