//! Shift-reduce parsing, one move at a time.

use super::labels::CategoryLabels;
use super::{NamedMove, RuleChoice, Step, input_of, spelled_out, words_from};
use crate::grammar::{Grammar, Input, RuleRef, Sym};
use crate::parse::components::Match;
use crate::parse::{Policy, Stack};
use crate::tree::Tree;

/// A shift-reduce parser that waits to be told each move.
pub struct ShiftReduceStepper<'g> {
    pub(crate) machine: Stack<'g>,
    pub(crate) input: Input,
    policy: Policy,
    labels: CategoryLabels<'g>,
    /// The moves that built the stack.
    derivation: Vec<NamedMove>,
}

impl<'g> ShiftReduceStepper<'g> {
    /// Begins with an empty stack. `policy` is only used by [`Self::step`].
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>], policy: Policy) -> Self {
        Self::on(grammar, input_of(grammar, words), policy)
    }

    pub(crate) fn on(grammar: &'g Grammar, input: Input, policy: Policy) -> Self {
        let (ground, input) = spelled_out(grammar, input);
        Self {
            machine: Stack::new(ground),
            input,
            policy,
            labels: CategoryLabels::new(ground),
            derivation: Vec::new(),
        }
    }

    /// Makes the move that the policy chooses. `None` when there is a parse, or no move.
    pub fn step(&mut self) -> Option<Step> {
        if self.is_complete() {
            return None;
        }
        let reductions = self.matches();
        match self.policy.choose(&self.machine, &self.input, &reductions) {
            Some(by) => self.reduce_by(&self.choice(&by)),
            None => self.shift(),
        }
    }

    pub(crate) fn matches(&self) -> Vec<Match> {
        let mut found = Vec::new();
        self.machine.reductions(&mut found);
        found
    }

    fn choice(&self, found: &Match) -> RuleChoice {
        let grammar = self.machine.grammar;
        let state = grammar.automaton.states[found.state];
        let mut daughters: Vec<Sym> = self.machine.symbols().take(found.daughters).collect();
        daughters.reverse();
        let rule = self.labels.production(state.rule, state.lhs, &daughters);
        RuleChoice {
            rule: RuleRef {
                rule,
                ..grammar.rule_ref(state.rule)
            },
            index: found.daughters,
        }
    }

    /// Shifts the next word, if there is one that the grammar knows.
    pub fn shift(&mut self) -> Option<Step> {
        let token = self.input.tokens.get(self.machine.position())?;
        self.machine.shift(*token.syms.first()?);
        self.derivation.push(NamedMove::Word);
        Some(Step::Shift(token.text.clone()))
    }

    /// Reduces by the first rule in file order that fits, if one does.
    pub fn reduce(&mut self) -> Option<Step> {
        self.reduce_by(self.reducible_rules().first()?)
    }

    /// Reduces by one of [`Self::reducible_rules`]. Does nothing with any other rule.
    pub fn reduce_by(&mut self, rule: &RuleChoice) -> Option<Step> {
        let by = self
            .matches()
            .into_iter()
            .find(|found| self.choice(found) == *rule)?;
        self.machine.reduce(by);
        self.derivation.push(NamedMove::Rule(rule.to_string()));
        Some(Step::Reduce(rule.clone()))
    }

    /// Makes the move if it is possible in this state.
    pub(crate) fn make_named(&mut self, named: &NamedMove) -> Option<Step> {
        let NamedMove::Rule(text) = named else {
            return self.shift();
        };
        let rules = self.reducible_rules();
        self.reduce_by(rules.iter().find(|choice| choice.rule.rule == *text)?)
    }

    pub(crate) fn derivation(&self) -> Vec<NamedMove> {
        self.derivation.clone()
    }

    /// Whether a shift or a reduction is possible.
    pub(crate) fn can_go_forward(&self) -> bool {
        !self.machine.shifts(&self.input).is_empty() || !self.matches().is_empty()
    }

    /// Takes back the last move, if there is one.
    pub fn undo(&mut self) -> Option<Step> {
        if self.machine.undo() {
            self.derivation.pop();
            Some(Step::Backtrack)
        } else {
            None
        }
    }

    /// The rules that fit the top of the stack, in file order.
    pub fn reducible_rules(&self) -> Vec<RuleChoice> {
        self.matches()
            .iter()
            .map(|found| self.choice(found))
            .collect()
    }

    /// The stack from the bottom up. A shifted word is a tree of that word alone.
    pub fn stack(&self) -> Vec<Tree> {
        let trees = self.machine.trees(&self.input).into_iter();
        trees
            .map(|tree| self.labels.with_inline_features(tree))
            .collect()
    }

    /// The stack with bare labels, and with its features attached.
    pub(crate) fn stack_to_draw(&self) -> Vec<Tree> {
        let trees = self.machine.trees(&self.input).into_iter();
        trees
            .map(|tree| self.labels.with_attached_features(tree))
            .collect()
    }

    /// The words not yet shifted.
    pub fn remaining(&self) -> Vec<&str> {
        words_from(&self.input, self.machine.position())
    }

    /// Whether the stack is one tree of a start category over all the words.
    pub fn is_complete(&self) -> bool {
        self.machine.is_complete(&self.input)
    }
}
