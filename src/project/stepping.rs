//! A parser that makes one move at a time, and whose grammar can be changed on the way.

use self_cell::self_cell;

use super::{Subject, Workbench};
use crate::forest::Meter;
use crate::grammar::{Grammar, Input, RuleRef};
use crate::parse::{Conflict, DescentStepper, RuleChoice, SharedGrammar, ShiftReduceStepper, Step};
use crate::source::{Named, Result};
use crate::tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Machine {
    RecursiveDescent,
    ShiftReduce,
}

impl Named for Machine {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::RecursiveDescent, "recursive-descent"),
        (Self::ShiftReduce, "shift-reduce"),
    ];
}

/// What a user can ask for. Rules are numbered from 0, as [`Position::rules`] lists them.
#[derive(Clone, Copy)]
pub(crate) enum Move {
    /// The one that the parser would make.
    Next,
    /// By this rule, or by the next untried one.
    Expand(Option<usize>),
    Match,
    Shift,
    Reduce(usize),
    Undo,
}

/// Where a parser stands.
#[derive(Default)]
pub(crate) struct Position {
    /// The partial tree, or the stack from the bottom up.
    pub trees: Vec<Tree>,
    /// Only of recursive descent.
    pub frontier: Option<Vec<String>>,
    pub remaining: Vec<String>,
    /// The rules that fit, each with whether it has been tried here.
    pub rules: Vec<(RuleRef, bool)>,
    /// Only of shift-reduce.
    pub conflict: Option<Conflict>,
}

enum Stepper<'g> {
    Descent(DescentStepper<'g>),
    ShiftReduce(ShiftReduceStepper<'g>),
}

self_cell!(
    struct OwnedStepper {
        owner: SharedGrammar,
        #[covariant]
        dependent: Stepper,
    }
);

pub(crate) struct Stepping {
    workbench: Workbench,
    subject: Subject,
    pub machine: Machine,
    /// The sentence, as the present grammar reads it.
    pub input: Input,
    /// The parses found so far.
    pub parses: Vec<Tree>,
    stepper: OwnedStepper,
}

impl Workbench {
    pub(crate) fn step(&self, subject: &Subject, machine: Machine) -> Result<Stepping> {
        let input = self.input(subject)?;
        // Where there are too many categories, those of this sentence's constituents will do.
        let mut grammar = self.grammar.clone();
        if grammar.context_free().is_err() {
            let meter = &mut Meter::new(&self.options().budget(), &self.project.host.cancellation);
            let ground = grammar.ground_for(&input, meter);
            grammar = ground.map_err(|stop| self.stopped(stop))?.into();
        }
        let stepper = OwnedStepper::new(grammar, |grammar| match machine {
            Machine::RecursiveDescent => {
                Stepper::Descent(DescentStepper::on(grammar, grammar.translate(&input)))
            }
            Machine::ShiftReduce => Stepper::ShiftReduce(ShiftReduceStepper::on(
                grammar,
                grammar.translate(&input),
                self.options().policy,
            )),
        });
        Ok(Stepping {
            workbench: self.clone(),
            subject: subject.clone(),
            machine,
            input,
            parses: Vec::new(),
            stepper,
        })
    }
}

impl Stepping {
    /// The grammar that the moves are made in.
    pub fn grammar(&self) -> &Grammar {
        let grammar = self.stepper.borrow_owner();
        grammar.context_free().unwrap_or(grammar)
    }

    pub fn reset(&mut self) -> Result<()> {
        *self = self.workbench.step(&self.subject, self.machine)?;
        Ok(())
    }

    /// Recursive descent keeps the moves that the new grammar allows; shift-reduce begins again.
    /// The parses are kept.
    pub fn change_grammar(&mut self, workbench: &Workbench) -> Result<()> {
        let mut changed = workbench.step(&self.subject, self.machine)?;
        if let Stepper::Descent(old) = self.stepper.borrow_dependent() {
            changed.stepper =
                OwnedStepper::new(changed.stepper.borrow_owner().clone(), |grammar| {
                    Stepper::Descent(old.carried_over(grammar, grammar.translate(&changed.input)))
                });
        }
        changed.parses = std::mem::take(&mut self.parses);
        *self = changed;
        self.keep_parse();
        Ok(())
    }

    /// `None` if the move cannot be made here, or is not one of this machine's.
    pub fn make(&mut self, wanted: Move) -> Option<Step> {
        let nth = |rules: Vec<RuleChoice>, nth: usize| rules.into_iter().nth(nth);
        let made = self
            .stepper
            .with_dependent_mut(|_, stepper| match (stepper, wanted) {
                (Stepper::Descent(stepper), Move::Next) => stepper.step(),
                (Stepper::Descent(stepper), Move::Expand(None)) => stepper.expand(),
                (Stepper::Descent(stepper), Move::Expand(Some(rule))) => {
                    stepper.expand_by(&nth(stepper.expandable_rules(), rule)?)
                }
                (Stepper::Descent(stepper), Move::Match) => stepper.match_word(),
                (Stepper::Descent(stepper), Move::Undo) => stepper.backtrack(),
                (Stepper::ShiftReduce(stepper), Move::Next) => stepper.step(),
                (Stepper::ShiftReduce(stepper), Move::Shift) => stepper.shift(),
                (Stepper::ShiftReduce(stepper), Move::Reduce(rule)) => {
                    stepper.reduce_by(&nth(stepper.reducible_rules(), rule)?)
                }
                (Stepper::ShiftReduce(stepper), Move::Undo) => stepper.undo(),
                _ => None,
            });
        self.keep_parse();
        made
    }

    fn keep_parse(&mut self) {
        let found = match self.stepper.borrow_dependent() {
            _ if !self.is_complete() => return,
            Stepper::Descent(stepper) => stepper.parses().to_vec(),
            Stepper::ShiftReduce(stepper) => stepper.stack(),
        };
        for tree in found {
            if !self.parses.contains(&tree) {
                self.parses.push(tree);
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        match self.stepper.borrow_dependent() {
            Stepper::Descent(stepper) => stepper.is_complete(),
            Stepper::ShiftReduce(stepper) => stepper.is_complete(),
        }
    }

    pub fn position(&self) -> Position {
        let owned = |words: Vec<&str>| words.into_iter().map(str::to_owned).collect();
        match self.stepper.borrow_dependent() {
            Stepper::Descent(stepper) => {
                let mut untried = stepper.untried_rules().into_iter().peekable();
                let mut rules = Vec::new();
                for choice in stepper.expandable_rules() {
                    let is_tried = untried.next_if_eq(&choice).is_none();
                    rules.push((choice.rule, is_tried));
                }
                Position {
                    trees: vec![stepper.tree()],
                    frontier: Some(stepper.frontier()),
                    remaining: owned(stepper.remaining()),
                    rules,
                    conflict: None,
                }
            }
            Stepper::ShiftReduce(stepper) => Position {
                trees: stepper.stack(),
                frontier: None,
                remaining: owned(stepper.remaining()),
                rules: stepper
                    .reducible_rules()
                    .into_iter()
                    .map(|choice| (choice.rule, false))
                    .collect(),
                conflict: stepper.machine.conflict(&stepper.input, &stepper.matches()),
            },
        }
    }
}
