//! The stack of a shift-reduce parser, in which every move can be undone. The greedy parser, the
//! backtracking parser and the interactive stepper all use this stack.
//!
//! A move never removes an entry. Each move appends one entry, which points to the entry below it
//! on the stack. The entries therefore also record the history and the trees, and undoing a move
//! drops the last entry. Each entry lists the rules that are matched up to that entry, so finding
//! the reductions needs no search. A `StateId` is a dotted rule in the grammar's automaton.

use std::ops::Range;

use super::preorder_builder::PreorderBuilder;
use crate::forest::Derivation;
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::tree::Tree;

/// The competing moves of a conflict: the final states of the possible reductions, and the partly
/// matched rule that a shift would continue, if such a rule exists.
pub(crate) type Conflict = (Vec<StateId>, Option<StateId>);

/// A rule whose first daughters, or all of whose daughters, are on top of the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RuleMatch {
    pub state: StateId,
    /// The index of the entry below the rule's first daughter.
    below: usize,
    /// The number of daughters that are matched.
    pub daughter_count: usize,
}

/// The index of the sentinel entry that represents the empty stack.
const BOTTOM: usize = 0;

/// The symbol that one move put on the stack. The last entry is always the top of the stack.
#[derive(Clone)]
struct Entry {
    sym: Sym,
    /// The index of the entry below this entry on the stack.
    below: usize,
    /// The rule that was reduced, or `None` for a shifted token. The rule's last daughter is the
    /// previous entry in `entries`.
    rule: Option<StateId>,
    /// The number of tokens that had been shifted after the move.
    position: usize,
    /// The range in `Stack::matches` of the rules that are matched up to and including this entry.
    matches: Range<usize>,
}

pub(crate) struct Stack<'g> {
    pub grammar: &'g Grammar,
    entries: Vec<Entry>,
    matches: Vec<RuleMatch>,
}

impl<'g> Stack<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let bottom = Entry {
            sym: Sym::default(),
            below: BOTTOM,
            rule: None,
            position: 0,
            matches: 0..0,
        };
        Self {
            grammar,
            entries: vec![bottom],
            matches: Vec::new(),
        }
    }

    fn top_index(&self) -> usize {
        self.entries.len() - 1
    }

    fn top(&self) -> &Entry {
        &self.entries[self.top_index()]
    }

    fn matches_on_top(&self) -> &[RuleMatch] {
        &self.matches[self.top().matches.clone()]
    }

    /// Returns the number of tokens that have been shifted.
    pub fn position(&self) -> usize {
        self.top().position
    }

    /// Returns the indices of the stack entries from `top` down to `bottom`, excluding `bottom`.
    fn entries_between(&self, top: usize, bottom: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(top), |&entry| Some(self.entries[entry].below))
            .take_while(move |&entry| entry != bottom)
    }

    /// Returns the symbols on the stack, from the top down.
    pub fn symbols(&self) -> impl Iterator<Item = Sym> {
        self.entries_between(self.top_index(), BOTTOM)
            .map(|entry| self.entries[entry].sym)
    }

    /// Pushes a symbol onto the entry `below`, and records the rules that the symbol continues or
    /// begins.
    fn push(&mut self, sym: Sym, below: usize, rule: Option<StateId>, position: usize) {
        let automaton = &self.grammar.automaton;
        let first_match = self.matches.len();
        for index in self.entries[below].matches.clone() {
            let shorter = self.matches[index];
            for state in automaton.next_states(shorter.state, sym) {
                self.matches.push(RuleMatch {
                    state,
                    below: shorter.below,
                    daughter_count: shorter.daughter_count + 1,
                });
            }
        }
        for &(_, state) in self.grammar.left_corners.rules_starting_with(sym) {
            // Empty rules are never reduced, so skip a rule in which nullable daughters precede
            // this symbol.
            if automaton.is_start(automaton.predecessors(state)[0]) {
                self.matches.push(RuleMatch {
                    state,
                    below,
                    daughter_count: 1,
                });
            }
        }
        self.entries.push(Entry {
            sym,
            below,
            rule,
            position,
            matches: first_match..self.matches.len(),
        });
    }

    /// Returns the symbols as which the next token can be shifted. The slice is empty at the end of
    /// the input.
    pub fn shifts<'a>(&self, input: &'a Input) -> &'a [Sym] {
        match input.tokens.get(self.position()) {
            Some(token) => &token.syms,
            None => &[],
        }
    }

    /// Applies the inference rule `shift`. `sym` must come from [`Self::shifts`].
    pub fn shift(&mut self, sym: Sym) {
        self.push(sym, self.top_index(), None, self.position() + 1);
    }

    /// Applies the inference rule `reduce`. `reduction` must come from [`Self::reductions`].
    pub fn reduce(&mut self, reduction: RuleMatch) {
        let state = &self.grammar.automaton.states[reduction.state];
        debug_assert!(state.is_final);
        self.push(
            state.lhs.into(),
            reduction.below,
            Some(reduction.state),
            self.position(),
        );
    }

    /// Undoes the last move. Returns false if there is no move to undo.
    pub fn undo(&mut self) -> bool {
        if self.top_index() == BOTTOM {
            return false;
        }
        self.entries.pop();
        self.matches.truncate(self.top().matches.end);
        true
    }

    /// Appends to `out` the complete rules that match the top of the stack. They are in file order,
    /// and a longer match of a rule precedes a shorter match. A unary rule that would repeat a
    /// category over the same words is omitted, so every sequence of reductions terminates.
    pub fn reductions(&self, out: &mut Vec<RuleMatch>) {
        let states = &self.grammar.automaton.states;
        let first_new = out.len();
        for &rule_match in self.matches_on_top() {
            let state = &states[rule_match.state];
            if !state.is_final {
                continue;
            }
            let repeats_category = rule_match.daughter_count == 1
                && self.grammar.cycles.is_cyclic(state.lhs)
                && self.unary_chain_has(state.lhs.into());
            if !repeats_category {
                out.push(rule_match);
            }
        }
        out[first_new..]
            .sort_unstable_by_key(|rule_match| (states[rule_match.state].rule, rule_match.below));
    }

    /// Returns whether `sym` is the top of the stack, or is below the top symbol in a chain of
    /// unary rules.
    fn unary_chain_has(&self, sym: Sym) -> bool {
        let mut index = self.top_index();
        loop {
            let entry = &self.entries[index];
            if entry.sym == sym {
                return true;
            }
            // The previous entry is the rule's last daughter. The rule is unary if that daughter
            // and the mother have the same entry below them.
            let is_unary = entry.rule.is_some() && self.entries[index - 1].below == entry.below;
            if !is_unary {
                return false;
            }
            index -= 1;
        }
    }

    /// Returns a partly matched rule on top of the stack whose next daughter can begin with the
    /// next token.
    pub fn rule_continued_by_shift(&self, input: &Input) -> Option<StateId> {
        let automaton = &self.grammar.automaton;
        let token = input.tokens.get(self.position())?;
        let beginning_cats = self.grammar.left_corners.cats_starting_with(&token.syms);
        let accepts_token = |&state: &StateId| {
            let mut cats = automaton.cat_arcs(state);
            let mut words = token.words();
            cats.any(|(cat, _)| beginning_cats[cat.index()])
                || words.any(|word| automaton.next_state(state, word).is_some())
        };
        let mut partial_rules = self
            .matches_on_top()
            .iter()
            .map(|rule_match| rule_match.state);
        partial_rules.find(accepts_token)
    }

    /// Returns the competing moves if there are several reductions, or if there is both a reduction
    /// and a shift that continues a rule.
    pub fn conflict(&self, input: &Input, reductions: &[RuleMatch]) -> Option<Conflict> {
        if reductions.is_empty() {
            return None;
        }
        let shift_for = self.rule_continued_by_shift(input);
        if reductions.len() == 1 && shift_for.is_none() {
            return None;
        }
        let states = reductions
            .iter()
            .map(|rule_match| rule_match.state)
            .collect();
        Some((states, shift_for))
    }

    /// Returns whether the stack holds exactly one start category that covers the whole input.
    pub fn is_complete(&self, input: &Input) -> bool {
        let top = self.top();
        let starts = &self.grammar.starts;
        top.position == input.len()
            && self.top_index() != BOTTOM
            && top.below == BOTTOM
            && top.sym.cat().is_some_and(|cat| starts.contains(&cat))
    }

    /// Returns the final state of each rule that has been reduced so far.
    pub fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.entries.iter().filter_map(|entry| entry.rule)
    }

    /// Returns the derivation of the symbol on top of the stack.
    pub fn derivation(&self, input: &Input) -> Derivation {
        self.derivation_of(self.top_index(), input)
    }

    /// Returns the trees on the stack, from the bottom up.
    pub fn trees(&self, input: &Input) -> Vec<Tree> {
        let mut trees: Vec<Tree> = self
            .entries_between(self.top_index(), BOTTOM)
            .map(|entry| self.derivation_of(entry, input).tree)
            .collect();
        trees.reverse();
        trees
    }

    fn derivation_of(&self, entry: usize, input: &Input) -> Derivation {
        let mut rules = Vec::new();
        let mut builder = PreorderBuilder::new();
        builder.push(entry);
        while let Some(index) = builder.next_node() {
            let entry = &self.entries[index];
            if let Some(rule) = entry.rule {
                builder.open_phrase(self.grammar.text(entry.sym));
                rules.push(rule);
                for daughter in self.entries_between(index - 1, entry.below) {
                    builder.push(daughter);
                }
                continue;
            }
            let token = &input.tokens[entry.position - 1];
            // A token that was shifted as a category, such as its part-of-speech tag, becomes a
            // preterminal.
            match entry.sym.cat() {
                Some(tag) => builder.tree.tagged(self.grammar.name(tag), &token.text),
                None => token.add_leaf(&mut builder.tree),
            }
        }
        Derivation::new(self.grammar, builder.tree.finish(), rules)
    }

    /// Returns the approximate memory use in bytes, including spare capacity.
    pub fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.entries) + size_of_val(&*self.matches))
    }
}
