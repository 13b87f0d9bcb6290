//! Shift-reduce parsing: one pass that settles each conflict by a policy, and a search that tries
//! every move.

use super::answer::Collector;
use super::stack::Match;
use super::trace::observed;
use super::{Algorithm, Answer, Engine, Event, Observer, Request, Stack, Watcher, unsupported};
use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input};
use crate::source::Diagnostic;
use crate::source::Named;

/// How the shift-reduce parser chooses between moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Reduce whenever a rule fits, by the first in file order.
    #[default]
    First,
    /// Reduce whenever a rule fits, by the one with most daughters.
    Longest,
    /// Shift while a rule under way can go on with the next word; otherwise reduce by the longest
    /// rule.
    ShiftFirst,
}

impl Named for Policy {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::First, "first"),
        (Self::Longest, "longest"),
        (Self::ShiftFirst, "shift-first"),
    ];
}

impl Policy {
    /// The reduction to make; none means shift.
    pub(super) fn choose(
        self,
        stack: &Stack<'_>,
        input: &Input,
        reductions: &[Match],
    ) -> Option<Match> {
        let longest = || {
            reductions
                .iter()
                .rev()
                .max_by_key(|found| found.daughters)
                .copied()
        };
        match self {
            Self::First => reductions.first().copied(),
            Self::Longest => longest(),
            Self::ShiftFirst => longest().filter(|_| stack.wants_shift(input).is_none()),
        }
    }

    /// Makes one move. False if none is left.
    fn step(
        self,
        stack: &mut Stack<'_>,
        input: &Input,
        reductions: &mut Vec<Match>,
        observer: &mut impl Observer,
    ) -> bool {
        reductions.clear();
        stack.reductions(reductions);
        report_conflict(stack, input, reductions, observer);
        if let Some(by) = self.choose(stack, input, reductions) {
            stack.reduce(by);
            observer.see(Event::Reduce(stack, by.state));
        } else if let Some(&sym) = input
            .tokens
            .get(stack.position())
            .and_then(|token| token.syms.first())
        {
            stack.shift(sym);
            observer.see(Event::Shift(stack));
        } else {
            return false;
        }
        true
    }
}

#[inline]
fn report_conflict<O: Observer>(
    stack: &Stack<'_>,
    input: &Input,
    reductions: &[Match],
    observer: &mut O,
) {
    if O::ON
        && let Some((reductions, shift_for)) = stack.conflict(input, reductions)
    {
        observer.see(Event::Conflict {
            reductions: &reductions,
            shift_for,
        });
    }
}

pub(super) struct Greedy<'g> {
    grammar: &'g Grammar,
    policy: Policy,
}

impl<'g> Greedy<'g> {
    pub fn new(grammar: &'g Grammar, policy: Policy) -> Self {
        Self { grammar, policy }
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
        let (mut stack, mut reductions) = (Stack::new(self.grammar), Vec::new());
        observed!(watcher, observer => {
            while !stack.is_complete(input) && self.policy.step(&mut stack, input, &mut reductions, observer) {
                meter.step(1)?;
                meter.memory(stack.bytes())?;
            }
        });
        let parsed = stack.is_complete(input);
        let trees = (parsed && request.trees > 0).then(|| stack.derivation(input));
        Ok(Answer {
            parsed,
            trees: trees.into_iter().collect(),
            ..Answer::default()
        })
    }
}

pub(super) struct Backtracking<'g> {
    grammar: &'g Grammar,
}

impl<'g> Backtracking<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        let reachable = grammar
            .daughter_graph()
            .reachable(grammar.starts.iter().copied());
        let refuse = |cause: String, rule| {
            Err(unsupported(
                Algorithm::ShiftReduceBacktrack,
                &cause,
                &grammar.rule_ref(rule),
            )
            .help("use a chart parser, such as earley"))
        };
        for cat in grammar.cat_ids().filter(|cat| reachable[cat.index()]) {
            if let Some(empty) = grammar.automaton.accept(cat, []) {
                let rule = grammar.automaton.states[empty].rule;
                return refuse(format!("empty rules: {}", grammar.rule_text(rule)), rule);
            }
        }
        if let Some(cycle) = grammar
            .cycles
            .components
            .iter()
            .find(|cycle| reachable[cycle.members[0].index()])
        {
            let chain = grammar
                .cycles
                .unary
                .shortest_cycle(cycle.members[0], &cycle.members);
            return refuse(
                format!("cycles: {}", grammar.chain_text(&chain)),
                grammar.unary_rule(chain[0], chain[1]),
            );
        }
        Ok(Self { grammar })
    }

    /// Each tree has one rightmost derivation, so one sequence of moves finds it.
    fn search(
        &self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let mut stack = Stack::new(self.grammar);
        let mut found = Collector::new(self.grammar, request);
        let mut reductions = Vec::new();
        // For each state on the way here: where its reductions begin, and how many of its moves
        // have been tried.
        let mut path = vec![(0, 0)];
        while let Some((from, tried)) = path.last_mut() {
            meter.step(1)?;
            meter.memory(stack.bytes())?;
            let own: &[Match] = &reductions[*from..];
            let next_token = input.tokens.get(stack.position());
            if let Some(&by) = own.get(*tried) {
                stack.reduce(by);
                observer.see(Event::Reduce(&stack, by.state));
            } else if let Some(&sym) =
                next_token.and_then(|token| token.syms.get(*tried - own.len()))
            {
                stack.shift(sym);
                observer.see(Event::Shift(&stack));
            } else {
                reductions.truncate(*from);
                path.pop();
                if stack.undo() {
                    observer.see(Event::Undo(&stack));
                }
                continue;
            }
            *tried += 1;
            if stack.is_complete(input) {
                observer.see(Event::Found);
                if !found.offer(stack.rules(), || stack.derivation(input)) {
                    break;
                }
            }
            let from = reductions.len();
            path.push((from, 0));
            stack.reductions(&mut reductions);
            report_conflict(&stack, input, &reductions[from..], observer);
        }
        Ok(found.finish())
    }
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
