//! An interactive shift-reduce parser, which makes one move at a time. The user can choose or undo
//! each move, or let a conflict-resolution policy choose the move.

use super::labels::CategoryLabels;
use super::{NamedMove, RuleChoice, Step, expand_features, input_of, words_from};
use crate::grammar::{Grammar, Input, RuleRef, Sym};
use crate::parse::components::RuleMatch;
use crate::parse::{Policy, Stack};
use crate::tree::Tree;

/// A shift-reduce parser that makes one move at a time.
pub struct ShiftReduceStepper<'g> {
    pub(crate) machine: Stack<'g>,
    pub(crate) input: Input,
    policy: Policy,
    labels: CategoryLabels<'g>,
    /// The moves that built the stack.
    moves: Vec<NamedMove>,
}

impl<'g> ShiftReduceStepper<'g> {
    /// Creates a stepper with an empty stack. `policy` is used only by [`Self::step`].
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>], policy: Policy) -> Self {
        Self::from_input(grammar, input_of(grammar, words), policy)
    }

    pub(crate) fn from_input(grammar: &'g Grammar, input: Input, policy: Policy) -> Self {
        // A feature grammar is run as a ground grammar, which is a context-free grammar with one
        // category for each feature structure.
        let (ground, input) = expand_features(grammar, input);
        Self {
            machine: Stack::new(ground),
            input,
            policy,
            labels: CategoryLabels::new(ground),
            moves: Vec::new(),
        }
    }

    /// Makes the move that the policy chooses. Returns `None` if the parse is complete or no move
    /// is possible.
    pub fn step(&mut self) -> Option<Step> {
        if self.is_complete() {
            return None;
        }
        let reductions = self.possible_reductions();
        match self.policy.choose(&self.machine, &self.input, &reductions) {
            Some(reduction) => self.reduce_by(&self.choice(&reduction)),
            None => self.shift(),
        }
    }

    /// Returns the possible reductions, in file order.
    pub(crate) fn possible_reductions(&self) -> Vec<RuleMatch> {
        let mut reductions = Vec::new();
        self.machine.reductions(&mut reductions);
        reductions
    }

    fn choice(&self, reduction: &RuleMatch) -> RuleChoice {
        let grammar = self.machine.grammar;
        let state = grammar.automaton.states[reduction.state];
        let mut daughters: Vec<Sym> = self
            .machine
            .symbols()
            .take(reduction.daughter_count)
            .collect();
        daughters.reverse();
        let rule = self.labels.production(state.rule, state.lhs, &daughters);
        RuleChoice {
            rule: RuleRef {
                rule,
                ..grammar.rule_ref(state.rule)
            },
            index: reduction.daughter_count,
        }
    }

    /// Shifts the next word. Returns `None` at the end of the input, or if the grammar lacks the
    /// word.
    pub fn shift(&mut self) -> Option<Step> {
        let token = self.input.tokens.get(self.machine.position())?;
        self.machine.shift(*token.syms.first()?);
        self.moves.push(NamedMove::Word);
        Some(Step::Shift(token.text.clone()))
    }

    /// Reduces by the first rule in file order that matches the top of the stack, if there is one.
    pub fn reduce(&mut self) -> Option<Step> {
        self.reduce_by(self.reducible_rules().first()?)
    }

    /// Reduces by one of [`Self::reducible_rules`]. Returns `None` and does nothing for any other
    /// rule.
    pub fn reduce_by(&mut self, rule: &RuleChoice) -> Option<Step> {
        let reduction = self
            .possible_reductions()
            .into_iter()
            .find(|candidate| self.choice(candidate) == *rule)?;
        self.machine.reduce(reduction);
        self.moves.push(NamedMove::Rule(rule.to_string()));
        Some(Step::Reduce(rule.clone()))
    }

    /// Makes a move if it is possible in the current state.
    pub(crate) fn apply_named_move(&mut self, named: &NamedMove) -> Option<Step> {
        let NamedMove::Rule(text) = named else {
            return self.shift();
        };
        let rules = self.reducible_rules();
        self.reduce_by(rules.iter().find(|choice| choice.rule.rule == *text)?)
    }

    pub(crate) fn named_moves(&self) -> Vec<NamedMove> {
        self.moves.clone()
    }

    /// Whether a shift or a reduction is possible.
    pub(crate) fn can_go_forward(&self) -> bool {
        !self.machine.shifts(&self.input).is_empty() || !self.possible_reductions().is_empty()
    }

    /// Undoes the last move, if there is one.
    pub fn undo(&mut self) -> Option<Step> {
        if self.machine.undo() {
            self.moves.pop();
            Some(Step::Backtrack)
        } else {
            None
        }
    }

    /// Returns the rules that match the top of the stack, in file order.
    pub fn reducible_rules(&self) -> Vec<RuleChoice> {
        self.possible_reductions()
            .iter()
            .map(|reduction| self.choice(reduction))
            .collect()
    }

    /// Returns the trees on the stack, from the bottom up. A shifted word is a tree that consists
    /// of only that word.
    pub fn stack(&self) -> Vec<Tree> {
        let trees = self.machine.trees(&self.input).into_iter();
        trees
            .map(|tree| self.labels.with_inline_features(tree))
            .collect()
    }

    /// Returns the trees on the stack with only category names as labels, and with their features
    /// attached separately.
    pub(crate) fn stack_to_draw(&self) -> Vec<Tree> {
        let trees = self.machine.trees(&self.input).into_iter();
        trees
            .map(|tree| self.labels.with_attached_features(tree))
            .collect()
    }

    /// Returns the words that have not been shifted.
    pub fn remaining(&self) -> Vec<&str> {
        words_from(&self.input, self.machine.position())
    }

    /// Returns whether the stack holds exactly one tree of a start category that covers all the
    /// words.
    pub fn is_complete(&self) -> bool {
        self.machine.is_complete(&self.input)
    }
}
