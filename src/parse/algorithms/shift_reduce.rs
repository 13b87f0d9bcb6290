//! Shift-reduce parsing in one pass: push words on a stack, and replace the daughters of a rule on
//! top of it by their mother.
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
//! Where more than one move is possible a [`Policy`] picks one, and it is never taken back. So the
//! parser finds at most one parse, and may miss it. [`Stack`] is the machine that makes the moves.

use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::components::Match;
use crate::parse::trace::{observed, report_conflict};
use crate::parse::{Answer, Engine, Event, Observer, Policy, Request, Stack, Watcher};

pub(in crate::parse) struct Greedy<'g> {
    grammar: &'g Grammar,
    policy: Policy,
}

impl<'g> Greedy<'g> {
    pub fn new(grammar: &'g Grammar, policy: Policy) -> Self {
        Self { grammar, policy }
    }

    /// Moves until the stack is a parse or no move is left.
    fn run(
        &self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Stack<'g>, Stop> {
        let mut stack = Stack::new(self.grammar);
        let mut reductions: Vec<Match> = Vec::new();
        while !stack.is_complete(input) {
            reductions.clear();
            stack.reductions(&mut reductions);
            report_conflict(&stack, input, &reductions, observer);
            if let Some(by) = self.policy.choose(&stack, input, &reductions) {
                stack.reduce(by);
                observer.see(Event::Reduce(&stack, by.state));
            } else if let Some(&sym) = stack.shifts(input).first() {
                stack.shift(sym);
                observer.see(Event::Shift(&stack));
            } else {
                break;
            }
            meter.step(1)?;
            meter.memory(stack.bytes())?;
        }
        Ok(stack)
    }
}

impl Engine for Greedy<'_> {
    /// It cannot know how many parses there are, not even that there are none.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let stack = observed!(watcher, observer => self.run(input, meter, observer))?;
        let mut answer = Answer {
            parsed: stack.is_complete(input),
            ..Answer::default()
        };
        if answer.parsed && request.trees > 0 {
            answer.trees.push(stack.derivation(input));
        }
        Ok(answer)
    }
}
