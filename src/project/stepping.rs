//! Runs a recursive-descent or shift-reduce parser one move at a time. The grammar can be replaced
//! between two moves.

use self_cell::self_cell;
use serde::Serialize;

use super::{SentenceSource, Workbench};
use crate::forest::BudgetTracker;
use crate::grammar::{Grammar, Input, RuleRef};
use crate::option_names::Named;
use crate::parse::{
    Conflict, DescentStepper, LeftRecursion, NamedMove, RuleChoice, SharedGrammar,
    ShiftReduceStepper, Step,
};
use crate::source::Result;
use crate::tree::Tree;

/// An algorithm that can be run one move at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepperKind {
    /// Top-down parsing with backtracking.
    RecursiveDescent,
    /// Bottom-up parsing with a stack.
    ShiftReduce,
}

impl Named for StepperKind {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::RecursiveDescent, "recursive-descent"),
        (Self::ShiftReduce, "shift-reduce"),
    ];
}

/// A move that a user can request. Rules are numbered from 0, as [`ParserState::rules`] lists them.
#[derive(Clone, Copy)]
pub(crate) enum Move {
    /// The move that the parser would make by itself. This move is refused while the status is
    /// [`StepStatus::Looping`].
    Next,
    /// Expands by the rule with this index, or by the next untried rule.
    Expand(Option<usize>),
    Match,
    Shift,
    Reduce(usize),
    Undo,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum StepStatus {
    /// The parser can match, expand, shift or reduce.
    Searching,
    Parse,
    /// No forward move is left. Recursive descent backtracks next, and shift-reduce stops.
    DeadEnd,
    /// Recursive descent has tried every alternative.
    Exhausted,
    /// Recursive descent would repeat a left recursion forever.
    Looping,
}

/// The effect of a change of grammar on the moves of a derivation.
pub(crate) struct HistoryChange {
    /// The number of moves that were kept.
    pub kept: usize,
    /// The moves that were dropped, starting with the first move that the grammar does not allow.
    pub dropped: Vec<NamedMove>,
}

/// The current state of a parser.
#[derive(Default)]
pub(crate) struct ParserState {
    /// The partial tree, or the stack from the bottom up.
    pub trees: Vec<Tree>,
    /// The same trees with features attached to their nodes instead of written in their labels.
    pub trees_to_draw: Vec<Tree>,
    /// The symbols that remain to be expanded or matched. `None` for shift-reduce.
    pub frontier: Option<Vec<String>>,
    /// The words that have not been consumed yet.
    pub remaining: Vec<String>,
    /// The applicable rules, each with whether the rule has been tried in this state.
    pub rules: Vec<(RuleRef, bool)>,
    /// The competing moves of shift-reduce, if there is a conflict.
    pub conflict: Option<Conflict>,
    /// The left recursion that recursive descent has entered, if any.
    pub left_recursion: Option<LeftRecursion>,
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

/// A stepper of either kind, with its sentence and the parses that it has found.
pub(crate) struct StepperSession {
    workbench: Workbench,
    sentence: SentenceSource,
    pub kind: StepperKind,
    /// The tokens of the sentence, matched to the current grammar.
    pub input: Input,
    /// The parses found so far.
    pub parses: Vec<Tree>,
    stepper: OwnedStepper,
}

impl Workbench {
    pub(crate) fn start_stepping(
        &self,
        sentence: &SentenceSource,
        kind: StepperKind,
    ) -> Result<StepperSession> {
        let input = self.input(sentence)?;
        // If a feature grammar is too large to expand, only the categories of this sentence's
        // constituents are used.
        let mut grammar = self.grammar.clone();
        if grammar.context_free().is_err() {
            let budget =
                &mut BudgetTracker::new(&self.options().budget(), &self.project.host.cancellation);
            let ground = grammar.ground_for_sentence(&input, budget);
            grammar = ground.map_err(|stop| self.stop_error(stop))?.into();
        }
        let stepper = OwnedStepper::new(grammar, |grammar| match kind {
            StepperKind::RecursiveDescent => Stepper::Descent(DescentStepper::from_input(
                grammar,
                grammar.translate(&input),
            )),
            StepperKind::ShiftReduce => Stepper::ShiftReduce(ShiftReduceStepper::from_input(
                grammar,
                grammar.translate(&input),
                self.options().policy,
            )),
        });
        Ok(StepperSession {
            workbench: self.clone(),
            sentence: sentence.clone(),
            kind,
            input,
            parses: Vec::new(),
            stepper,
        })
    }
}

impl StepperSession {
    /// Returns the context-free grammar that the stepper runs.
    pub fn grammar(&self) -> &Grammar {
        let grammar = self.stepper.borrow_owner();
        grammar.context_free().unwrap_or(grammar)
    }

    pub fn reset(&mut self) -> Result<()> {
        *self = self.workbench.start_stepping(&self.sentence, self.kind)?;
        Ok(())
    }

    /// Replaces the grammar. Recursive descent keeps the moves that the new grammar allows, and
    /// shift-reduce starts again. The parses found so far are kept.
    pub fn change_grammar(&mut self, workbench: &Workbench) -> Result<HistoryChange> {
        let mut derivation = self.derivation();
        let mut changed = workbench.start_stepping(&self.sentence, self.kind)?;
        if let Stepper::Descent(old) = self.stepper.borrow_dependent() {
            changed.stepper =
                OwnedStepper::new(changed.stepper.borrow_owner().clone(), |grammar| {
                    Stepper::Descent(old.replayed_on(grammar, grammar.translate(&changed.input)))
                });
        }
        changed.parses = std::mem::take(&mut self.parses);
        *self = changed;
        self.record_parse();
        let kept = self.derivation().len();
        Ok(HistoryChange {
            kept,
            dropped: derivation.split_off(kept),
        })
    }

    /// Returns the moves that built the partial tree or the stack, except the undone moves.
    pub fn derivation(&self) -> Vec<NamedMove> {
        match self.stepper.borrow_dependent() {
            Stepper::Descent(stepper) => stepper.named_moves(),
            Stepper::ShiftReduce(stepper) => stepper.named_moves(),
        }
    }

    /// Makes a move that is identified by name. Returns `None` if the move is not possible in this
    /// state.
    pub fn make_named_move(&mut self, named_move: &NamedMove) -> Option<Step> {
        let step = self.stepper.with_dependent_mut(|_, stepper| match stepper {
            Stepper::Descent(stepper) => stepper.apply_named_move(named_move),
            Stepper::ShiftReduce(stepper) => stepper.apply_named_move(named_move),
        });
        self.record_parse();
        step
    }

    /// Makes [`Move::Next`] without describing it. Returns false if the parser has no move.
    pub fn advance(&mut self) -> Result<bool> {
        self.workbench.project.host.cancellation.check()?;
        let has_moved = self.stepper.with_dependent_mut(|_, stepper| match stepper {
            Stepper::Descent(stepper) => !stepper.is_looping() && stepper.advance(),
            Stepper::ShiftReduce(stepper) => stepper.step().is_some(),
        });
        self.record_parse();
        Ok(has_moved)
    }

    /// Makes the parser's moves until it reaches a parse, has no move, or has made `max_moves`.
    /// Returns the number of moves.
    pub fn search(&mut self, max_moves: usize) -> Result<usize> {
        let mut count = 0;
        while count < max_moves && self.advance()? {
            count += 1;
            if self.is_complete() {
                break;
            }
        }
        Ok(count)
    }

    /// Makes a move. Returns `None` if the move is not possible in this state or for this algorithm.
    pub fn make_move(&mut self, requested: Move) -> Option<Step> {
        let nth = |rules: Vec<RuleChoice>, nth: usize| rules.into_iter().nth(nth);
        let step = self
            .stepper
            .with_dependent_mut(|_, stepper| match (stepper, requested) {
                (Stepper::Descent(stepper), Move::Next) if !stepper.is_looping() => stepper.step(),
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
        self.record_parse();
        step
    }

    fn current_parse(&self) -> Option<Tree> {
        match self.stepper.borrow_dependent() {
            _ if !self.is_complete() => None,
            Stepper::Descent(stepper) => stepper.current_parse(),
            Stepper::ShiftReduce(stepper) => stepper.stack().pop(),
        }
    }

    fn record_parse(&mut self) {
        if let Some(tree) = self.current_parse()
            && !self.parses.contains(&tree)
        {
            self.parses.push(tree);
        }
    }

    /// Returns the index of the current tree in [`Self::parses`], if the tree is a parse.
    pub fn parse_index(&self) -> Option<usize> {
        let tree = self.current_parse()?;
        self.parses.iter().position(|parse| *parse == tree)
    }

    /// Returns whether recursive descent has predicted the next word of the sentence.
    pub fn predicts_next_word(&self) -> bool {
        matches!(self.stepper.borrow_dependent(), Stepper::Descent(stepper) if stepper.predicts_next_word())
    }

    pub fn status(&self) -> StepStatus {
        match self.stepper.borrow_dependent() {
            _ if self.is_complete() => StepStatus::Parse,
            Stepper::Descent(stepper) if stepper.is_looping() => StepStatus::Looping,
            Stepper::Descent(stepper) if stepper.can_go_forward() => StepStatus::Searching,
            Stepper::Descent(stepper) if !stepper.can_backtrack() => StepStatus::Exhausted,
            Stepper::ShiftReduce(stepper) if stepper.can_go_forward() => StepStatus::Searching,
            _ => StepStatus::DeadEnd,
        }
    }

    pub fn is_complete(&self) -> bool {
        match self.stepper.borrow_dependent() {
            Stepper::Descent(stepper) => stepper.is_complete(),
            Stepper::ShiftReduce(stepper) => stepper.is_complete(),
        }
    }

    pub fn state(&self) -> ParserState {
        let owned = |words: Vec<&str>| words.into_iter().map(str::to_owned).collect();
        match self.stepper.borrow_dependent() {
            Stepper::Descent(stepper) => {
                let mut untried = stepper.untried_rules().into_iter().peekable();
                let mut rules = Vec::new();
                for choice in stepper.expandable_rules() {
                    let is_tried = untried.next_if_eq(&choice).is_none();
                    rules.push((choice.rule, is_tried));
                }
                ParserState {
                    trees: vec![stepper.tree()],
                    trees_to_draw: vec![stepper.tree_to_draw()],
                    frontier: Some(stepper.frontier()),
                    remaining: owned(stepper.remaining()),
                    rules,
                    conflict: None,
                    left_recursion: stepper.left_recursion(),
                }
            }
            Stepper::ShiftReduce(stepper) => ParserState {
                trees: stepper.stack(),
                trees_to_draw: stepper.stack_to_draw(),
                frontier: None,
                remaining: owned(stepper.remaining()),
                rules: stepper
                    .reducible_rules()
                    .into_iter()
                    .map(|choice| (choice.rule, false))
                    .collect(),
                conflict: stepper
                    .machine
                    .conflict(&stepper.input, &stepper.possible_reductions()),
                left_recursion: None,
            },
        }
    }
}
