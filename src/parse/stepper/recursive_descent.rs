//! An interactive recursive-descent parser, which makes one move at a time. The user can choose
//! each move or let the parser choose it.
//!
//! An *open* symbol is a leaf of the partial tree that has yet to be expanded or matched, and the
//! *frontier* is the sequence of open symbols.

use super::labels::CategoryLabels;
use super::left_recursion::{LeftRecursion, LoopDetector};
use super::{NamedMove, RuleChoice, Step, expand_features, input_of, words_from};
use crate::grammar::{Grammar, Input, InputOptions, RuleRef};
use crate::parse::Descent;
use crate::parse::components::{Move, StepOutcome};
use crate::tree::Tree;

/// A recursive-descent parser that makes one move at a time. It accepts left-recursive grammars, so
/// a user can watch it loop.
///
/// ```
/// let grammar = "S -> 'a' S | 'b'".parse()?;
/// let mut stepper = parsewright::DescentStepper::new(&grammar, &["a", "b"]);
/// stepper.expand();
/// assert_eq!(stepper.frontier(), ["'a'", "S"]);
/// while stepper.step().is_some() {}
/// assert_eq!(stepper.parses()[0].to_string(), "(S a (S b))");
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct DescentStepper<'g> {
    grammar: &'g Grammar,
    /// The search. For a feature grammar, it runs on the grammar's context-free expansion.
    machine: Descent<'g>,
    labels: CategoryLabels<'g>,
    loop_detector: LoopDetector,
    input: Input,
    parses: Vec<Tree>,
}

impl<'g> DescentStepper<'g> {
    /// Creates a stepper at the start category, with no word matched.
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>]) -> Self {
        Self::from_input(grammar, input_of(grammar, words))
    }

    pub(crate) fn from_input(grammar: &'g Grammar, input: Input) -> Self {
        let (ground, input) = expand_features(grammar, input);
        let machine = Descent::new(ground);
        Self {
            grammar,
            labels: CategoryLabels::new(ground),
            loop_detector: LoopDetector::new(&machine),
            machine,
            input,
            parses: Vec::new(),
        }
    }

    /// Restarts the stepper on another sentence.
    pub fn initialise(&mut self, words: &[impl AsRef<str>]) {
        *self = Self::new(self.grammar, words);
    }

    /// Makes the parser's next move: an untried match if it succeeds, otherwise an expansion by the
    /// next untried rule, and otherwise a backtrack. Returns `None` when every alternative has been
    /// tried.
    pub fn step(&mut self) -> Option<Step> {
        let outcome = self.machine.step(&self.input)?;
        self.record(outcome, false);
        Some(self.describe(outcome))
    }

    /// Makes the same move as [`Self::step`] without the cost of describing it. Returns false when
    /// every alternative has been tried.
    pub(crate) fn advance(&mut self) -> bool {
        let Some(outcome) = self.machine.step(&self.input) else {
            return false;
        };
        self.record(outcome, false);
        true
    }

    /// Updates the loop detector and the list of parses. This must be called after each move of the
    /// machine.
    fn record(&mut self, outcome: StepOutcome, is_by_user: bool) {
        let production = match outcome {
            StepOutcome::Expanded(production) => Some(production),
            StepOutcome::Matched => None,
            StepOutcome::Backtracked(_) => {
                return self.loop_detector.backtrack(&self.machine, is_by_user);
            }
        };
        self.loop_detector
            .advance(&self.machine, &self.input, production, is_by_user);
        // A user may reach the same parse twice.
        if let Some(tree) = self.current_parse()
            && !self.parses.contains(&tree)
        {
            self.parses.push(tree);
        }
    }

    fn record_user_move(&mut self, outcome: StepOutcome) -> Option<Step> {
        self.record(outcome, true);
        Some(self.describe(outcome))
    }

    fn describe(&self, outcome: StepOutcome) -> Step {
        match outcome {
            StepOutcome::Expanded(production) => Step::Expand(self.choice(production)),
            StepOutcome::Matched => {
                let token = &self.input.tokens[self.machine.position() - 1];
                Step::Match(token.text.clone())
            }
            StepOutcome::Backtracked(_) => Step::Backtrack,
        }
    }

    /// Returns the current tree if it is a complete parse.
    pub(crate) fn current_parse(&self) -> Option<Tree> {
        self.is_complete()
            .then(|| self.machine.grammar.remove_annotation(self.tree()))
    }

    fn production_text(&self, index: u32) -> String {
        let production = &self.machine.flat.productions[index as usize];
        self.labels
            .production(production.rule, production.lhs, &production.rhs)
    }

    fn choice(&self, index: u32) -> RuleChoice {
        let grammar = self.machine.grammar;
        let rule = self.machine.flat.productions[index as usize].rule;
        let (file, line) = grammar.file_and_line(grammar.rules[rule].span);
        RuleChoice {
            rule: RuleRef {
                rule: self.production_text(index),
                file: file.to_owned(),
                line,
            },
            index: index as usize,
        }
    }

    /// Expands the leftmost open category by its next untried rule, if there is one.
    pub fn expand(&mut self) -> Option<Step> {
        let next = self.machine.untried_productions().next()?;
        self.expand_by(&self.choice(next))
    }

    /// Expands by one of [`Self::expandable_rules`], even if the rule has been tried. Returns
    /// `None` and does nothing for any other rule.
    pub fn expand_by(&mut self, rule: &RuleChoice) -> Option<Step> {
        let production = rule.index as u32;
        if !self.machine.expandable_productions().contains(&production)
            || self.choice(production) != *rule
        {
            return None;
        }
        self.machine.expand(production);
        self.record_user_move(StepOutcome::Expanded(production))
    }

    /// Matches the leftmost open symbol with the next word. Returns `None` if they differ.
    pub fn match_word(&mut self) -> Option<Step> {
        if !self.machine.try_match(&self.input) {
            return None;
        }
        self.record_user_move(StepOutcome::Matched)
    }

    /// Undoes the last move, if there is one.
    pub fn backtrack(&mut self) -> Option<Step> {
        self.machine.backtrack()?;
        self.record_user_move(StepOutcome::Backtracked(None))
    }

    /// Returns the open symbols from left to right, with words in quotes.
    pub fn frontier(&self) -> Vec<String> {
        let open = self.machine.frontier();
        open.map(|sym| self.labels.symbol(sym).into_owned())
            .collect()
    }

    /// Returns the words that have not been matched.
    pub fn remaining(&self) -> Vec<&str> {
        words_from(&self.input, self.machine.position())
    }

    /// Returns the partial tree. An open category has no children, and an unmatched word is in
    /// quotes.
    pub fn tree(&self) -> Tree {
        self.labels
            .with_inline_features(self.machine.tree(&self.input))
    }

    /// Returns the partial tree with only category names as labels, and with its features attached
    /// separately.
    pub(crate) fn tree_to_draw(&self) -> Tree {
        self.labels
            .with_attached_features(self.machine.tree(&self.input))
    }

    /// Returns the latest left recursion among the moves that built the partial tree.
    pub(crate) fn left_recursion(&self) -> Option<LeftRecursion> {
        self.loop_detector.left_recursion(&self.machine)
    }

    /// Whether [`Self::step`] would repeat a left recursion forever and find no further parse.
    pub(crate) fn is_looping(&self) -> bool {
        self.loop_detector.is_looping()
    }

    /// Whether the leftmost open symbol matches the next word.
    pub(crate) fn predicts_next_word(&self) -> bool {
        let token = self.input.tokens.get(self.machine.position());
        let leftmost = self.machine.frontier().next().zip(token);
        leftmost.is_some_and(|(sym, token)| token.syms.contains(&sym))
    }

    /// Whether the parser has an untried match or expansion that can succeed in this state.
    pub(crate) fn can_go_forward(&self) -> bool {
        (self.predicts_next_word() && self.match_is_untried())
            || self.machine.untried_productions().next().is_some()
    }

    /// Whether there is a move to undo, or another start category to try.
    pub(crate) fn can_backtrack(&self) -> bool {
        let last_start = self.machine.grammar.starts.last().copied();
        !self.loop_detector.is_at_start()
            || self.machine.moves().next() != last_start.map(Move::Start)
    }

    /// Returns the rules of the leftmost open category, with groups, choices and repetitions
    /// expanded.
    pub fn expandable_rules(&self) -> Vec<RuleChoice> {
        self.machine
            .expandable_productions()
            .iter()
            .map(|&production| self.choice(production))
            .collect()
    }

    /// Returns the rules from [`Self::expandable_rules`] that have not been tried in the current
    /// state.
    pub fn untried_rules(&self) -> Vec<RuleChoice> {
        self.machine
            .untried_productions()
            .map(|production| self.choice(production))
            .collect()
    }

    /// Returns whether the leftmost open symbol is a word that has not yet been compared with the
    /// next input word.
    pub fn match_is_untried(&self) -> bool {
        self.machine.match_is_untried(&self.input)
    }

    /// Returns whether the partial tree is a complete parse.
    pub fn is_complete(&self) -> bool {
        self.machine.is_complete(&self.input)
    }

    /// Returns the distinct parses found so far.
    pub fn parses(&self) -> &[Tree] {
        &self.parses
    }

    /// Returns the grammar in use.
    pub fn grammar(&self) -> &'g Grammar {
        self.grammar
    }

    /// Changes the grammar. The moves so far are made again from the start, up to the first move
    /// that the new grammar does not allow. The parses that have been found are kept.
    pub fn set_grammar(&mut self, grammar: &'g Grammar) {
        let words = words_from(&self.input, 0);
        let tags: Option<Vec<&str>> = self
            .input
            .tokens
            .iter()
            .map(|token| token.tag.as_deref())
            .collect();
        let input = grammar.input(&words, tags.as_deref(), &InputOptions::default());
        *self = self.replayed_on(grammar, input);
    }

    /// Returns a stepper for `grammar` that has made this stepper's moves again, as
    /// [`Self::set_grammar`] describes. `input` is the same sentence, matched against the new
    /// grammar.
    pub(crate) fn replayed_on<'new>(
        &self,
        grammar: &'new Grammar,
        input: Input,
    ) -> DescentStepper<'new> {
        let mut new = DescentStepper::from_input(grammar, input);
        for named in self.named_moves() {
            if new.apply_named_move(&named).is_none() {
                break;
            }
        }
        new.parses.clone_from(&self.parses);
        new
    }

    /// Returns the moves that built the partial tree, without the moves that were undone.
    pub(crate) fn named_moves(&self) -> Vec<NamedMove> {
        let named = self.machine.moves().filter_map(|applied| match applied {
            Move::Start(_) => None,
            Move::Match => Some(NamedMove::Word),
            Move::Expand(production) => Some(NamedMove::Rule(self.production_text(production))),
        });
        named.collect()
    }

    /// Makes a move if it is possible in the current state. The first rule may expand any start
    /// category.
    pub(crate) fn apply_named_move(&mut self, named: &NamedMove) -> Option<Step> {
        let NamedMove::Rule(text) = named else {
            return self.match_word();
        };
        let has_text = |production: &u32| self.production_text(*production) == *text;
        let all = self.machine.expandable_productions().iter().copied();
        let applicable = self.machine.untried_productions().chain(all).find(has_text);
        let production = match applicable {
            Some(production) => production,
            None if self.loop_detector.is_at_start() => {
                let Descent { grammar, flat, .. } = self.machine;
                let start_rules = grammar
                    .starts
                    .iter()
                    .flat_map(|&start| flat.productions_of(start));
                let production = start_rules.copied().find(has_text)?;
                self.machine
                    .begin(flat.productions[production as usize].lhs);
                self.loop_detector = LoopDetector::new(&self.machine);
                production
            }
            None => return None,
        };
        self.expand_by(&self.choice(production))
    }
}
