//! The stack of a shift-reduce parser, with every move reversible. Both parsers and the stepper
//! drive it.
//!
//! Nothing is ever popped by a move: each adds one entry, which points to the entry under it. So
//! the entries are also the history and the trees, and to undo a move is to drop the last. Each
//! entry lists the rules under way on it, so finding the reductions takes no search.

use std::ops::Range;

use crate::forest::Derivation;
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::tree::{Tree, TreeBuilder};

/// The reductions that fit, and a rule under way that would rather shift.
pub(crate) type Conflict = (Vec<StateId>, Option<StateId>);

/// A rule whose first daughters, or all of them, are on top of the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub state: StateId,
    /// The entry under its first daughter.
    below: usize,
    pub daughters: usize,
}

/// The entry that stands for the empty stack.
const BOTTOM: usize = 0;

/// What one move put on the stack. The last entry is always the top.
#[derive(Clone)]
struct Entry {
    sym: Sym,
    below: usize,
    /// The rule that made it, whose last daughter is the entry just before. `None` for a shifted
    /// token.
    rule: Option<StateId>,
    /// How many tokens had been shifted after the move.
    at: usize,
    /// In `Stack::matches`, the rules that have come as far as this entry.
    matches: Range<usize>,
}

pub(crate) struct Stack<'g> {
    pub grammar: &'g Grammar,
    entries: Vec<Entry>,
    matches: Vec<Match>,
}

impl<'g> Stack<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let bottom = Entry {
            sym: Sym::default(),
            below: BOTTOM,
            rule: None,
            at: 0,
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

    fn matches_on_top(&self) -> &[Match] {
        &self.matches[self.top().matches.clone()]
    }

    /// How many tokens have been shifted.
    pub fn position(&self) -> usize {
        self.top().at
    }

    /// The entries from `top` down to, but without, `bottom`.
    fn down(&self, top: usize, bottom: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(top), |&entry| Some(self.entries[entry].below))
            .take_while(move |&entry| entry != bottom)
    }

    /// From the top down.
    pub fn symbols(&self) -> impl Iterator<Item = Sym> {
        self.down(self.top_index(), BOTTOM)
            .map(|entry| self.entries[entry].sym)
    }

    /// Puts a symbol on the entry `below`, with the rules that go on or begin with it.
    fn push(&mut self, sym: Sym, below: usize, rule: Option<StateId>, at: usize) {
        let automaton = &self.grammar.automaton;
        let first_match = self.matches.len();
        for index in self.entries[below].matches.clone() {
            let shorter = self.matches[index];
            for state in automaton.steps(shorter.state, sym) {
                self.matches.push(Match {
                    state,
                    below: shorter.below,
                    daughters: shorter.daughters + 1,
                });
            }
        }
        for &(_, state) in self.grammar.corners.begun_by(sym) {
            // Empty rules never fire, so a rule must begin with this very symbol.
            if automaton.is_start(automaton.sources(state)[0]) {
                self.matches.push(Match {
                    state,
                    below,
                    daughters: 1,
                });
            }
        }
        self.entries.push(Entry {
            sym,
            below,
            rule,
            at,
            matches: first_match..self.matches.len(),
        });
    }

    /// The symbols as which the next token can be shifted; none at the end.
    pub fn shifts<'a>(&self, input: &'a Input) -> &'a [Sym] {
        match input.tokens.get(self.position()) {
            Some(token) => &token.syms,
            None => &[],
        }
    }

    /// The rule `shift`, by one of [`Self::shifts`].
    pub fn shift(&mut self, sym: Sym) {
        self.push(sym, self.top_index(), None, self.position() + 1);
    }

    /// The rule `reduce`, by one of [`Self::reductions`].
    pub fn reduce(&mut self, by: Match) {
        let state = &self.grammar.automaton.states[by.state];
        debug_assert!(state.is_final);
        self.push(state.lhs.into(), by.below, Some(by.state), self.position());
    }

    /// Takes back the last move. False if there is none.
    pub fn undo(&mut self) -> bool {
        if self.top_index() == BOTTOM {
            return false;
        }
        self.entries.pop();
        self.matches.truncate(self.top().matches.end);
        true
    }

    /// Appends the rules that match the top of the stack, in file order, a longer match of one rule
    /// before a shorter. A rule that would put a category over itself is left out, so reducing
    /// always ends.
    pub fn reductions(&self, out: &mut Vec<Match>) {
        let states = &self.grammar.automaton.states;
        let from = out.len();
        for &found in self.matches_on_top() {
            let state = &states[found.state];
            if !state.is_final {
                continue;
            }
            let loops = found.daughters == 1
                && self.grammar.cycles.is_cyclic(state.lhs)
                && self.unary_chain_has(state.lhs.into());
            if !loops {
                out.push(found);
            }
        }
        out[from..].sort_unstable_by_key(|found| (states[found.state].rule, found.below));
    }

    /// Whether a symbol is the top of the stack, or stands under it over the same words.
    fn unary_chain_has(&self, sym: Sym) -> bool {
        let mut index = self.top_index();
        loop {
            let entry = &self.entries[index];
            if entry.sym == sym {
                return true;
            }
            let is_unary = entry.rule.is_some() && self.entries[index - 1].below == entry.below;
            if !is_unary {
                return false;
            }
            index -= 1;
        }
    }

    /// A rule under way on top of the stack whose next daughter can begin with the next token.
    pub fn wants_shift(&self, input: &Input) -> Option<StateId> {
        let automaton = &self.grammar.automaton;
        let token = input.tokens.get(self.position())?;
        let begins = self.grammar.corners.above(&token.syms);
        let takes_token = |&state: &StateId| {
            let mut cats = automaton.cat_arcs(state);
            let mut words = token.words();
            cats.any(|(cat, _)| begins[cat.index()])
                || words.any(|word| automaton.step(state, word).is_some())
        };
        let mut under_way = self.matches_on_top().iter().map(|found| found.state);
        under_way.find(takes_token)
    }

    /// If more than one move may lead to a parse: the reductions, and a rule that a shift would go
    /// on with.
    pub fn conflict(&self, input: &Input, reductions: &[Match]) -> Option<Conflict> {
        if reductions.is_empty() {
            return None;
        }
        let shift_for = self.wants_shift(input);
        if reductions.len() == 1 && shift_for.is_none() {
            return None;
        }
        let states = reductions.iter().map(|found| found.state).collect();
        Some((states, shift_for))
    }

    /// Whether the present item is the goal.
    pub fn is_complete(&self, input: &Input) -> bool {
        let top = self.top();
        let starts = &self.grammar.starts;
        top.at == input.len()
            && self.top_index() != BOTTOM
            && top.below == BOTTOM
            && top.sym.cat().is_some_and(|cat| starts.contains(&cat))
    }

    /// The final states of the rules used so far.
    pub fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.entries.iter().filter_map(|entry| entry.rule)
    }

    /// The tree on top of the stack.
    pub fn derivation(&self, input: &Input) -> Derivation {
        self.derivation_of(self.top_index(), input)
    }

    /// The trees on the stack, from the bottom up.
    pub fn trees(&self, input: &Input) -> Vec<Tree> {
        let mut trees: Vec<Tree> = self
            .down(self.top_index(), BOTTOM)
            .map(|entry| self.derivation_of(entry, input).tree)
            .collect();
        trees.reverse();
        trees
    }

    fn derivation_of(&self, entry: usize, input: &Input) -> Derivation {
        enum Task {
            Write(usize),
            Close,
        }
        let mut tree = TreeBuilder::default();
        let mut rules = Vec::new();
        let mut tasks = vec![Task::Write(entry)];
        while let Some(task) = tasks.pop() {
            let Task::Write(index) = task else {
                tree.close();
                continue;
            };
            let entry = &self.entries[index];
            if let Some(rule) = entry.rule {
                tree.open(self.grammar.text(entry.sym));
                rules.push(rule);
                tasks.push(Task::Close);
                for daughter in self.down(index - 1, entry.below) {
                    tasks.push(Task::Write(daughter));
                }
                continue;
            }
            let token = &input.tokens[entry.at - 1];
            match entry.sym.cat() {
                Some(tag) => tree.tagged(self.grammar.name(tag), &token.text),
                None => token.add_leaf(&mut tree),
            }
        }
        Derivation::new(self.grammar, tree.finish(), rules)
    }

    pub fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.entries) + size_of_val(&*self.matches))
    }
}
