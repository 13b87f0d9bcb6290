//! The stack of a shift-reduce parser, with every move reversible. Both parsers and the stepper
//! drive it.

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

/// What one move put on the stack. Entry 0 is the bottom, and the last entry is always the top.
#[derive(Clone)]
struct Entry {
    sym: Sym,
    below: usize,
    /// The rule that made it, whose last daughter is the entry just before. `None` for a shifted
    /// token.
    rule: Option<StateId>,
    /// How many tokens had been shifted after the move.
    at: usize,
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
            below: 0,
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

    fn top(&self) -> &Entry {
        &self.entries[self.entries.len() - 1]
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
        self.down(self.entries.len() - 1, 0)
            .map(|entry| self.entries[entry].sym)
    }

    fn push(&mut self, sym: Sym, below: usize, rule: Option<StateId>, at: usize) {
        let automaton = &self.grammar.automaton;
        let from = self.matches.len();
        for index in self.entries[below].matches.clone() {
            let longer = self.matches[index];
            self.matches
                .extend(automaton.step(longer.state, sym).map(|state| Match {
                    state,
                    daughters: longer.daughters + 1,
                    ..longer
                }));
        }
        // Empty rules never fire, so a rule must begin with this very symbol.
        let begun = self
            .grammar
            .corners
            .begun_by(sym)
            .iter()
            .filter(|(_, state)| automaton.is_start(automaton.sources(*state)[0]));
        self.matches.extend(begun.map(|&(_, state)| Match {
            state,
            below,
            daughters: 1,
        }));
        self.entries.push(Entry {
            sym,
            below,
            rule,
            at,
            matches: from..self.matches.len(),
        });
    }

    /// Shifts the next token as one of its symbols.
    pub fn shift(&mut self, sym: Sym) {
        self.push(sym, self.entries.len() - 1, None, self.position() + 1);
    }

    /// Applies one of [`Self::reductions`].
    pub fn reduce(&mut self, by: Match) {
        self.push(
            self.grammar.automaton.states[by.state].lhs.into(),
            by.below,
            Some(by.state),
            self.position(),
        );
    }

    pub fn undo(&mut self) -> bool {
        let undone = self.entries.len() > 1 && self.entries.pop().is_some();
        self.matches.truncate(self.top().matches.end);
        undone
    }

    /// The rules that match the top of the stack, in file order, a longer match of one rule before
    /// a shorter. A rule that would put a category over itself is left out, so reducing always
    /// ends.
    pub fn reductions(&self, out: &mut Vec<Match>) {
        let states = &self.grammar.automaton.states;
        let loops = |found: &Match| {
            let lhs = states[found.state].lhs;
            found.daughters == 1
                && self.grammar.cycles.is_cyclic(lhs)
                && self.unary_chain().any(|sym| sym == lhs.into())
        };
        let from = out.len();
        out.extend(
            self.matches[self.top().matches.clone()]
                .iter()
                .filter(|found| states[found.state].is_final && !loops(found)),
        );
        out[from..].sort_unstable_by_key(|found| (states[found.state].rule, found.below));
    }

    /// The top symbol and those under it over the same words.
    fn unary_chain(&self) -> impl Iterator<Item = Sym> {
        let only_daughter = |&at: &usize| {
            let entry = &self.entries[at];
            (entry.rule.is_some() && self.entries[at - 1].below == entry.below).then(|| at - 1)
        };
        std::iter::successors(Some(self.entries.len() - 1), only_daughter)
            .map(|at| self.entries[at].sym)
    }

    /// A rule under way on top of the stack whose next daughter can begin with the next token.
    pub fn wants_shift(&self, input: &Input) -> Option<StateId> {
        let (grammar, token) = (self.grammar, input.tokens.get(self.position())?);
        let begins = grammar.corners.above(&token.syms);
        let goes_on = |&state: &StateId| {
            grammar
                .automaton
                .cat_arcs(state)
                .any(|(cat, _)| begins[cat.index()])
                || token
                    .words()
                    .any(|word| grammar.automaton.step(state, word).is_some())
        };
        self.matches[self.top().matches.clone()]
            .iter()
            .map(|found| found.state)
            .find(goes_on)
    }

    /// If more than one move may lead to a parse: the reductions, and a rule that a shift would go
    /// on with.
    pub fn conflict(&self, input: &Input, reductions: &[Match]) -> Option<Conflict> {
        let shift_for = reductions.first().and_then(|_| self.wants_shift(input));
        (shift_for.is_some() || reductions.len() > 1).then(|| {
            (
                reductions.iter().map(|found| found.state).collect(),
                shift_for,
            )
        })
    }

    pub fn is_complete(&self, input: &Input) -> bool {
        let top = self.top();
        top.at == input.len()
            && self.entries.len() > 1
            && top.below == 0
            && top
                .sym
                .cat()
                .is_some_and(|cat| self.grammar.starts.contains(&cat))
    }

    pub fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.entries.iter().filter_map(|entry| entry.rule)
    }

    /// The tree on top of the stack.
    pub fn derivation(&self, input: &Input) -> Derivation {
        self.derivation_of(self.entries.len() - 1, input)
    }

    /// The trees on the stack, from the bottom up.
    pub fn trees(&self, input: &Input) -> Vec<Tree> {
        let mut trees: Vec<Tree> = self
            .down(self.entries.len() - 1, 0)
            .map(|entry| self.derivation_of(entry, input).tree)
            .collect();
        trees.reverse();
        trees
    }

    fn derivation_of(&self, entry: usize, input: &Input) -> Derivation {
        let (mut tree, mut rules) = (TreeBuilder::default(), Vec::new());
        // Entries to write; the bottom's number closes a phrase.
        let mut tasks = vec![entry];
        while let Some(at) = tasks.pop() {
            let entry = &self.entries[at];
            match (entry.rule, entry.sym.cat()) {
                _ if at == 0 => tree.close(),
                (Some(rule), _) => {
                    tree.open(self.grammar.text(entry.sym));
                    rules.push(rule);
                    tasks.push(0);
                    tasks.extend(self.down(at - 1, entry.below));
                }
                (None, Some(tag)) => {
                    tree.tagged(self.grammar.name(tag), &input.tokens[entry.at - 1].text)
                }
                (None, None) => input.tokens[entry.at - 1].add_leaf(&mut tree),
            }
        }
        Derivation::new(self.grammar, tree.finish(), rules)
    }

    pub fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.entries) + size_of_val(&*self.matches))
    }
}
