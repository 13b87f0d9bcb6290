//! Recursive descent and shift-reduce, one move at a time. They drive the same machines as the
//! parsers.

use std::fmt;

use super::parser::tidied;
use super::recursive_descent::Move;
use super::stack::Match;
use super::{Descent, Event, Observer, Policy, Stack};
use crate::grammar::{Grammar, Input, InputOptions, RuleRef, Sym};
use crate::tree::Tree;

/// A rule that a stepper can apply in its present state. It displays as the rule.
#[derive(Clone, Debug, PartialEq)]
pub struct RuleChoice {
    pub(crate) rule: RuleRef,
    /// Tells apart the matches of one rule: a production, or a number of daughters.
    index: usize,
}

impl RuleChoice {
    /// The file and line where the rule is written.
    pub fn place(&self) -> (&str, usize) {
        (&self.rule.file, self.rule.line)
    }
}

impl fmt::Display for RuleChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rule.rule)
    }
}

/// A move that a stepper made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// The leftmost open category was expanded by this rule.
    Expand(RuleChoice),
    /// This word was matched.
    Match(String),
    /// The last move was taken back.
    Backtrack,
    /// This word was shifted.
    Shift(String),
    /// The top of the stack was reduced by this rule.
    Reduce(RuleChoice),
}

fn input_of(grammar: &Grammar, words: &[impl AsRef<str>]) -> Input {
    grammar.input(
        &tidied(words.iter().map(AsRef::as_ref)),
        None,
        &InputOptions::default(),
    )
}

fn words_from(input: &Input, position: usize) -> Vec<&str> {
    input.tokens[position..]
        .iter()
        .map(|token| &*token.text)
        .collect()
}

/// A recursive-descent parser that waits to be told each move. It takes left recursion, and lets a
/// user watch it loop.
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
    machine: Descent<'g>,
    input: Input,
    parses: Vec<Tree>,
}

/// Keeps what kind of move the machine last made.
struct LastMove(Option<Option<Move>>);

impl Observer for LastMove {
    const ON: bool = false;

    fn see(&mut self, event: Event<'_>) {
        self.0 = Some(match event {
            Event::Expand(_, production) => Some(Move::Expand(production)),
            Event::Match(_) => Some(Move::Match),
            _ => None,
        });
    }
}

impl<'g> DescentStepper<'g> {
    /// Begins at the start category, with nothing matched.
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>]) -> Self {
        Self::on(grammar, input_of(grammar, words))
    }

    pub(crate) fn on(grammar: &'g Grammar, input: Input) -> Self {
        Self {
            machine: Descent::new(grammar),
            input,
            parses: Vec::new(),
        }
    }

    /// Begins again on another sentence.
    pub fn initialise(&mut self, words: &[impl AsRef<str>]) {
        *self = Self::new(self.machine.grammar, words);
    }

    /// Matches if that is untried and succeeds, or else expands by the next untried rule, or else
    /// backtracks. `None` when everything has been tried.
    pub fn step(&mut self) -> Option<Step> {
        let mut last = LastMove(None);
        self.machine.step(&self.input, &mut last);
        Some(last.0?.map_or(Step::Backtrack, |made| self.made(made)))
    }

    fn made(&mut self, made: Move) -> Step {
        if self.is_complete() {
            let tree = self.machine.grammar.restore(self.tree());
            self.parses
                .extend(Some(tree).filter(|tree| !self.parses.contains(tree)));
        }
        match made {
            Move::Expand(production) => Step::Expand(self.choice(production)),
            _ => Step::Match(self.input.tokens[self.machine.position() - 1].text.clone()),
        }
    }

    fn choice(&self, index: u32) -> RuleChoice {
        let (grammar, production) = (
            self.machine.grammar,
            &self.machine.flat.productions[index as usize],
        );
        RuleChoice {
            rule: RuleRef {
                rule: grammar.production_text(production),
                ..grammar.rule_ref(production.rule)
            },
            index: index as usize,
        }
    }

    /// Expands the leftmost open category by its next untried rule, if there is one.
    pub fn expand(&mut self) -> Option<Step> {
        let next = self.machine.untried().next()?;
        self.expand_by(&self.choice(next))
    }

    /// Expands by one of [`Self::expandable_rules`], tried or not. Does nothing with any other
    /// rule.
    pub fn expand_by(&mut self, rule: &RuleChoice) -> Option<Step> {
        let production = *self.machine.expandable().iter().find(|&&production| {
            production as usize == rule.index && self.choice(production) == *rule
        })?;
        self.machine.expand(production);
        Some(self.made(Move::Expand(production)))
    }

    /// Matches the leftmost open symbol with the next word, if they are the same.
    pub fn match_word(&mut self) -> Option<Step> {
        self.machine
            .try_match(&self.input)
            .then(|| self.made(Move::Match))
    }

    /// Takes back the last move, if there is one.
    pub fn backtrack(&mut self) -> Option<Step> {
        self.machine.backtrack().map(|_| Step::Backtrack)
    }

    /// The open symbols from left to right, with words in quotes.
    pub fn frontier(&self) -> Vec<String> {
        self.machine
            .frontier()
            .map(|sym| {
                self.machine
                    .grammar
                    .spell_flat(self.machine.flat, sym)
                    .into_owned()
            })
            .collect()
    }

    /// The words not yet matched.
    pub fn remaining(&self) -> Vec<&str> {
        words_from(&self.input, self.machine.position())
    }

    /// The partial tree. An open category has no children, and a word not yet matched is in quotes.
    pub fn tree(&self) -> Tree {
        self.machine.tree(&self.input)
    }

    /// The rules of the leftmost open category, with shorthand spelled out.
    pub fn expandable_rules(&self) -> Vec<RuleChoice> {
        self.machine
            .expandable()
            .iter()
            .map(|&production| self.choice(production))
            .collect()
    }

    /// Those of [`Self::expandable_rules`] not yet tried in this state.
    pub fn untried_rules(&self) -> Vec<RuleChoice> {
        self.machine
            .untried()
            .map(|production| self.choice(production))
            .collect()
    }

    /// Whether the leftmost open symbol is a word that has not yet been compared with the next one.
    pub fn match_is_untried(&self) -> bool {
        self.machine.match_is_untried(&self.input)
    }

    /// Whether the partial tree is a parse.
    pub fn is_complete(&self) -> bool {
        self.machine.is_complete(&self.input)
    }

    /// The distinct parses found so far.
    pub fn parses(&self) -> &[Tree] {
        &self.parses
    }

    /// The grammar in use.
    pub fn grammar(&self) -> &'g Grammar {
        self.machine.grammar
    }

    /// Changes the grammar. The moves so far are kept up to the first that the new grammar does not
    /// allow, and so are the parses.
    pub fn set_grammar(&mut self, grammar: &'g Grammar) {
        let words = words_from(&self.input, 0);
        let tags: Option<Vec<&str>> = self
            .input
            .tokens
            .iter()
            .map(|token| token.tag.as_deref())
            .collect();
        *self = self.carried_over(
            grammar,
            grammar.input(&words, tags.as_deref(), &InputOptions::default()),
        );
    }

    /// The stepper that [`Self::set_grammar`] makes, given the sentence as the new grammar reads
    /// it.
    pub(crate) fn carried_over<'new>(
        &self,
        grammar: &'new Grammar,
        input: Input,
    ) -> DescentStepper<'new> {
        let mut new = DescentStepper::on(grammar, input);
        for made in self.machine.moves() {
            let redone = match made {
                Move::Start(cat) => grammar
                    .starts
                    .iter()
                    .find(|&&start| grammar.name(start) == self.grammar().name(cat))
                    .map(|&start| new.machine.begin(start)),
                Move::Match => new.match_word().map(drop),
                Move::Expand(production) => {
                    let text = self.choice(production).to_string();
                    new.expandable_rules()
                        .iter()
                        .find(|rule| rule.to_string() == text)
                        .and_then(|rule| new.expand_by(rule))
                        .map(drop)
                }
            };
            if redone.is_none() {
                break;
            }
        }
        DescentStepper {
            parses: self.parses.clone(),
            ..new
        }
    }
}

/// A shift-reduce parser that waits to be told each move.
pub struct ShiftReduceStepper<'g> {
    pub(crate) machine: Stack<'g>,
    pub(crate) input: Input,
    policy: Policy,
}

impl<'g> ShiftReduceStepper<'g> {
    /// Begins with an empty stack. `policy` is only used by [`Self::step`].
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>], policy: Policy) -> Self {
        Self::on(grammar, input_of(grammar, words), policy)
    }

    pub(crate) fn on(grammar: &'g Grammar, input: Input, policy: Policy) -> Self {
        Self {
            machine: Stack::new(grammar),
            input,
            policy,
        }
    }

    /// Makes the move that the policy chooses. `None` when there is a parse, or no move.
    pub fn step(&mut self) -> Option<Step> {
        if self.is_complete() {
            return None;
        }
        match self
            .policy
            .choose(&self.machine, &self.input, &self.matches())
        {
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
        let rule = format!(
            "{} -> {}",
            grammar.spell(state.lhs.into()),
            grammar.spell_daughters(state.rule, &daughters)
        );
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
        Some(Step::Reduce(rule.clone()))
    }

    /// Takes back the last move, if there is one.
    pub fn undo(&mut self) -> Option<Step> {
        self.machine.undo().then_some(Step::Backtrack)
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
        self.machine.trees(&self.input)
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
