//! Recursive descent, one move at a time.

use super::{RuleChoice, Step, input_of, spelled_out, words_from};
use crate::grammar::{Grammar, Input, InputOptions, RuleRef};
use crate::parse::descent::{Descent, Move, Stepped};
use crate::tree::Tree;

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
    grammar: &'g Grammar,
    /// If the grammar has features, this runs on it spelled out.
    machine: Descent<'g>,
    input: Input,
    parses: Vec<Tree>,
}

impl<'g> DescentStepper<'g> {
    /// Begins at the start category, with nothing matched.
    pub fn new(grammar: &'g Grammar, words: &[impl AsRef<str>]) -> Self {
        Self::on(grammar, input_of(grammar, words))
    }

    pub(crate) fn on(grammar: &'g Grammar, input: Input) -> Self {
        let (ground, input) = spelled_out(grammar, input);
        Self {
            grammar,
            machine: Descent::new(ground),
            input,
            parses: Vec::new(),
        }
    }

    /// Begins again on another sentence.
    pub fn initialise(&mut self, words: &[impl AsRef<str>]) {
        *self = Self::new(self.grammar, words);
    }

    /// Matches if that is untried and succeeds, or else expands by the next untried rule, or else
    /// backtracks. `None` when everything has been tried.
    pub fn step(&mut self) -> Option<Step> {
        Some(match self.machine.step(&self.input)? {
            Stepped::Expanded(production) => self.after_expanding(production),
            Stepped::Matched => self.after_matching(),
            Stepped::Backtracked(_) => Step::Backtrack,
        })
    }

    fn after_expanding(&mut self, production: u32) -> Step {
        self.keep_parse();
        Step::Expand(self.choice(production))
    }

    fn after_matching(&mut self) -> Step {
        self.keep_parse();
        let token = &self.input.tokens[self.machine.position() - 1];
        Step::Match(token.text.clone())
    }

    /// Keeps the tree if it is a parse. A user may come to the same one twice.
    fn keep_parse(&mut self) {
        if self.is_complete() {
            let tree = self.machine.grammar.restore(self.tree());
            if !self.parses.contains(&tree) {
                self.parses.push(tree);
            }
        }
    }

    fn choice(&self, index: u32) -> RuleChoice {
        let grammar = self.machine.grammar;
        let production = &self.machine.flat.productions[index as usize];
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
        let production = rule.index as u32;
        if !self.machine.expandable().contains(&production) || self.choice(production) != *rule {
            return None;
        }
        self.machine.expand(production);
        Some(self.after_expanding(production))
    }

    /// Matches the leftmost open symbol with the next word, if they are the same.
    pub fn match_word(&mut self) -> Option<Step> {
        if !self.machine.try_match(&self.input) {
            return None;
        }
        Some(self.after_matching())
    }

    /// Takes back the last move, if there is one.
    pub fn backtrack(&mut self) -> Option<Step> {
        self.machine.backtrack()?;
        Some(Step::Backtrack)
    }

    /// The open symbols from left to right, with words in quotes.
    pub fn frontier(&self) -> Vec<String> {
        let Descent { grammar, flat, .. } = self.machine;
        let open = self.machine.frontier();
        open.map(|sym| grammar.spell_flat(flat, sym).into_owned())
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
        self.grammar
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
        let input = grammar.input(&words, tags.as_deref(), &InputOptions::default());
        *self = self.carried_over(grammar, input);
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
            if !new.repeat(made, self) {
                break;
            }
        }
        new.parses.clone_from(&self.parses);
        new
    }

    /// Makes a move that a stepper made under another grammar. False if this grammar does not allow
    /// it. Ids differ between grammars, so categories and rules are matched by their text.
    fn repeat(&mut self, made: Move, old: &DescentStepper<'_>) -> bool {
        let grammar = self.machine.grammar;
        match made {
            Move::Start(cat) => {
                let name = old.machine.grammar.name(cat);
                for &start in &grammar.starts {
                    if grammar.name(start) == name {
                        self.machine.begin(start);
                        return true;
                    }
                }
                false
            }
            Move::Match => self.match_word().is_some(),
            Move::Expand(production) => {
                let text = old.choice(production).to_string();
                for rule in self.expandable_rules() {
                    if rule.to_string() == text {
                        return self.expand_by(&rule).is_some();
                    }
                }
                false
            }
        }
    }
}
