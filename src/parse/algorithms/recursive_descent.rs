//! Recursive descent: expand the leftmost open category, match words, and backtrack.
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
//! There is no chart. The search is depth first, by rules in file order, and each path from the
//! axiom to the goal is the leftmost derivation of one tree. Left recursion would let `expand` go
//! on for ever, so it is refused.
//!
//! [`Descent`] is the machine that makes the moves and takes them back.

use crate::forest::{Derivation, Meter, Stop};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::option_names::Setting;
use crate::parse::components::{Collector, Stepped};
use crate::parse::trace::observed;
use crate::parse::{
    Algorithm, Answer, Descent, Engine, Event, Observer, Request, Watcher, unsupported,
};
use crate::source::{Diagnostic, Term, phrase, some_of};

pub(in crate::parse) struct RecursiveDescent<'g> {
    descent: Descent<'g>,
}

impl<'g> RecursiveDescent<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        refuse_left_recursion(grammar)?;
        Ok(Self {
            descent: Descent::new(grammar),
        })
    }

    fn search(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let descent = &mut self.descent;
        let grammar = descent.grammar;
        let mut found = Collector::new(grammar, request);
        descent.begin(grammar.starts[0]);
        while let Some(stepped) = descent.step(input) {
            observer.see(match stepped {
                Stepped::Expanded(production) => Event::Expand(descent, production),
                Stepped::Matched => Event::Match(descent),
                Stepped::Backtracked(production) => Event::Backtrack(descent, production),
            });
            meter.step(1)?;
            meter.memory(descent.bytes())?;
            // The goal has no moves, so it is left at once and never seen twice.
            if descent.is_complete(input) {
                observer.see(Event::Found);
                found.offer(descent.rules(), || {
                    Derivation::new(grammar, descent.tree(input), descent.leftmost_rules())
                });
                if !found.wants_more() {
                    break;
                }
            }
        }
        Ok(found.finish())
    }
}

/// Fails, naming the cycle, if a search from the start could expand for ever without matching a
/// word.
pub(crate) fn refuse_left_recursion(grammar: &Grammar) -> Result<(), Diagnostic> {
    let reachable = grammar
        .daughter_graph()
        .reachable(grammar.starts.iter().copied());
    if let Some(found) = grammar.left_recursion(|cat| reachable[cat.index()]).next() {
        let rules: Vec<&str> = found.rules.iter().map(|rule| &*rule.rule).collect();
        let mut cause = format!("left recursion: {}", some_of(&rules, 4));
        if rules.len() > 1 {
            cause += &format!(" ({})", found.chain.join(" → "));
        }
        if !found.hidden_behind.is_empty() {
            cause += &format!(", since {} can be empty", found.hidden_behind.join(" and "));
        }
        return Err(refusal(&cause, &found.rules[0]));
    }
    for rule in grammar.empty_repetitions() {
        if reachable[grammar.rules[rule].lhs.index()] {
            let rule = grammar.rule_ref(rule);
            let cause = format!(
                "the repetition of a category that can be empty: {}",
                rule.rule
            );
            return Err(refusal(&cause, &rule));
        }
    }
    Ok(())
}

fn refusal(cause: &str, rule: &RuleRef) -> Diagnostic {
    let convert = Term::call("convert", Setting::To.given("no-left-recursion"));
    unsupported(Algorithm::RecursiveDescent, cause, rule).help(phrase![
        "use gll, the top-down parser that takes any grammar, or ",
        convert
    ])
}

impl Engine for RecursiveDescent<'_> {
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
