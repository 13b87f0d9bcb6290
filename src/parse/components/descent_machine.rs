//! The machine of recursive descent, with every move reversible. The parser and the stepper both
//! drive it, and [`super::recursive_descent`] gives its rules.
//!
//! The recursion is kept as a list of states, so that a user can step through it and a long
//! sentence cannot overflow the stack. The states' open symbols are linked lists that share their
//! tails, so an expansion costs the length of its rule, and taking it back costs nothing.

use crate::grammar::{CatId, Flat, Grammar, Input, StateId, Sym};
use crate::tree::{Tree, TreeBuilder};

/// How a state was reached from the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// Begin with this start category.
    Start(CatId),
    /// An index into `Flat::productions`.
    Expand(u32),
    Match,
}

impl Move {
    fn production(self) -> Option<u32> {
        match self {
            Self::Expand(production) => Some(production),
            Self::Start(_) | Self::Match => None,
        }
    }
}

/// What one step of the search did.
#[derive(Clone, Copy)]
pub(in crate::parse) enum Stepped {
    Expanded(u32),
    Matched,
    /// With the production that was taken back, if it was an expansion.
    Backtracked(Option<u32>),
}

/// The index in `Descent::links` of the empty list.
const EMPTY: u32 = 0;

/// An open symbol, and the list of those to its right.
#[derive(Clone, Copy, Default)]
struct Link {
    sym: Sym,
    rest: u32,
}

/// An item, and how far the search from it has come.
#[derive(Clone, Copy)]
struct State {
    reached_by: Move,
    /// The open symbols from left to right, as a list in `Descent::links`.
    frontier: u32,
    /// How many tokens have been matched.
    at: usize,
    /// The productions before this one have been tried here.
    next_production: usize,
    match_tried: bool,
    links_in_use: usize,
}

/// A production that a user tried out of turn.
struct Chosen {
    /// The length of the history then.
    depth: usize,
    production: u32,
}

/// It is given the input at each move.
pub(crate) struct Descent<'g> {
    pub grammar: &'g Grammar,
    pub flat: &'g Flat,
    /// The states from the axiom to the present one.
    history: Vec<State>,
    links: Vec<Link>,
    chosen: Vec<Chosen>,
}

impl<'g> Descent<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut descent = Self {
            grammar,
            flat: grammar.flat(),
            history: Vec::new(),
            links: Vec::new(),
            chosen: Vec::new(),
        };
        descent.begin(grammar.starts[0]);
        descent
    }

    /// Goes to the axiom of a start category.
    pub fn begin(&mut self, start: CatId) {
        self.history.clear();
        self.chosen.clear();
        self.links.clear();
        self.links.push(Link::default());
        let frontier = self.link(start.into(), EMPTY);
        self.push(Move::Start(start), frontier, 0);
    }

    /// The list of `sym` and then `rest`.
    fn link(&mut self, sym: Sym, rest: u32) -> u32 {
        self.links.push(Link { sym, rest });
        self.links.len() as u32 - 1
    }

    fn push(&mut self, reached_by: Move, frontier: u32, at: usize) {
        self.history.push(State {
            reached_by,
            frontier,
            at,
            next_production: 0,
            match_tried: false,
            links_in_use: self.links.len(),
        });
    }

    fn now(&self) -> &State {
        &self.history[self.history.len() - 1]
    }

    fn now_mut(&mut self) -> &mut State {
        let last = self.history.len() - 1;
        &mut self.history[last]
    }

    /// How many tokens have been matched.
    pub fn position(&self) -> usize {
        self.now().at
    }

    fn first_of(&self, list: u32) -> Option<Link> {
        (list != EMPTY).then(|| self.links[list as usize])
    }

    fn leftmost(&self) -> Option<Link> {
        self.first_of(self.now().frontier)
    }

    /// The open symbols from left to right.
    pub fn frontier(&self) -> impl Iterator<Item = Sym> {
        std::iter::successors(self.leftmost(), |link| self.first_of(link.rest)).map(|link| link.sym)
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> + Clone {
        self.history.iter().map(|state| state.reached_by)
    }

    /// Whether the present item is the goal.
    pub fn is_complete(&self, input: &Input) -> bool {
        self.now().frontier == EMPTY && self.position() == input.len()
    }

    /// The productions of the leftmost open symbol.
    #[inline]
    pub fn expandable(&self) -> &'g [u32] {
        match self.leftmost().and_then(|link| link.sym.cat()) {
            Some(cat) => self.flat.of(cat),
            None => &[],
        }
    }

    /// Those of [`Self::expandable`] that have not been tried here.
    pub fn untried(&self) -> impl Iterator<Item = u32> {
        let rest = &self.expandable()[self.now().next_production..];
        rest.iter()
            .copied()
            .filter(|&production| !self.was_chosen_here(production))
    }

    fn was_chosen_here(&self, production: u32) -> bool {
        self.chosen
            .iter()
            .rev()
            .take_while(|chosen| chosen.depth == self.history.len())
            .any(|chosen| chosen.production == production)
    }

    /// Whether there is a word to compare with the leftmost open symbol, and that has not been done
    /// here.
    pub fn match_is_untried(&self, input: &Input) -> bool {
        if self.now().match_tried {
            return false;
        }
        match (self.leftmost(), input.tokens.get(self.position())) {
            (Some(Link { sym, .. }), Some(token)) => {
                sym.word().is_some() || token.syms.contains(&sym)
            }
            _ => false,
        }
    }

    /// The rule `match`. False if the leftmost open symbol is not the next token.
    pub fn try_match(&mut self, input: &Input) -> bool {
        self.now_mut().match_tried = true;
        let at = self.position();
        if let Some(leftmost) = self.leftmost()
            && let Some(token) = input.tokens.get(at)
            && token.syms.contains(&leftmost.sym)
        {
            self.push(Move::Match, leftmost.rest, at + 1);
            return true;
        }
        false
    }

    /// The rule `expand`.
    pub fn expand(&mut self, production: u32) {
        debug_assert!(self.expandable().contains(&production));
        if self.expandable().get(self.now().next_production) == Some(&production) {
            self.now_mut().next_production += 1;
        } else {
            let depth = self.history.len();
            self.chosen.push(Chosen { depth, production });
        }
        let State { frontier, at, .. } = *self.now();
        let mut frontier = self.links[frontier as usize].rest;
        for &sym in self.flat.productions[production as usize].rhs.iter().rev() {
            frontier = self.link(sym, frontier);
        }
        self.push(Move::Expand(production), frontier, at);
    }

    /// Takes back the last move, if there is one.
    pub fn backtrack(&mut self) -> Option<Move> {
        let undone = self.now().reached_by;
        if let Move::Start(_) = undone {
            return None;
        }
        self.history.pop();
        while let Some(chosen) = self.chosen.last()
            && chosen.depth > self.history.len()
        {
            self.chosen.pop();
        }
        self.links.truncate(self.now().links_in_use);
        Some(undone)
    }

    /// Matches if it can, or else expands, or else backtracks. `None` when everything has been
    /// tried.
    #[inline(always)]
    pub(in crate::parse) fn step(&mut self, input: &Input) -> Option<Stepped> {
        if self.match_is_untried(input) && self.try_match(input) {
            return Some(Stepped::Matched);
        }
        let untried = self.untried().next();
        if let Some(production) = untried {
            self.expand(production);
            return Some(Stepped::Expanded(production));
        }
        if let Some(undone) = self.backtrack() {
            return Some(Stepped::Backtracked(undone.production()));
        }
        self.begin(self.next_start()?);
        Some(Stepped::Backtracked(None))
    }

    /// The start category after the one that this search began with.
    fn next_start(&self) -> Option<CatId> {
        let starts = &self.grammar.starts;
        let began = self.history[0].reached_by;
        let index = starts.iter().position(|&cat| Move::Start(cat) == began)?;
        starts.get(index + 1).copied()
    }

    /// The final states of the rules used so far.
    pub(in crate::parse) fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.moves()
            .filter_map(Move::production)
            .filter_map(|production| self.flat.productions[production as usize].end)
    }

    /// The same for a complete parse, in the order of the tree's nodes. A rule that goes on in a
    /// helper is only known after its first daughters' rules.
    pub(in crate::parse) fn leftmost_rules(&self) -> Vec<StateId> {
        let mut rules = Vec::new();
        let mut unfinished = Vec::new();
        for production in self.moves().filter_map(Move::production) {
            let production = &self.flat.productions[production as usize];
            if !self.flat.is_helper(production.lhs) {
                unfinished.push(rules.len());
                rules.push(StateId::default());
            }
            if let Some(end) = production.end
                && let Some(at) = unfinished.pop()
            {
                rules[at] = end;
            }
        }
        rules
    }

    /// The tree so far. An open category has no children, and a word still to be matched is in
    /// quotes.
    pub fn tree(&self, input: &Input) -> Tree {
        enum Task {
            Write(Sym),
            Close,
        }
        // The moves are a leftmost derivation, so they come in the order of the tree's nodes.
        let mut moves = self.moves();
        let mut matched = 0;
        let mut tree = TreeBuilder::default();
        let mut tasks = Vec::new();
        if let Some(Move::Start(start)) = moves.next() {
            tasks.push(Task::Write(start.into()));
        }
        while let Some(task) = tasks.pop() {
            let Task::Write(sym) = task else {
                tree.close();
                continue;
            };
            match (moves.next(), sym.cat()) {
                (Some(Move::Expand(production)), Some(cat)) => {
                    if !self.flat.is_helper(cat) {
                        tree.open(self.grammar.name(cat));
                        tasks.push(Task::Close);
                    }
                    for &daughter in self.flat.productions[production as usize].rhs.iter().rev() {
                        tasks.push(Task::Write(daughter));
                    }
                }
                (Some(_), tag) => {
                    let token = &input.tokens[matched];
                    matched += 1;
                    match tag {
                        Some(tag) => tree.tagged(self.grammar.name(tag), &token.text),
                        None => token.add_leaf(&mut tree),
                    }
                }
                (None, Some(cat)) => {
                    let is_helper = self.flat.is_helper(cat);
                    tree.open(if is_helper {
                        "…"
                    } else {
                        self.grammar.name(cat)
                    });
                    tree.close();
                }
                (None, None) => tree.word(&self.grammar.spell(sym)),
            }
        }
        tree.finish()
    }

    pub(in crate::parse) fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.history) + size_of_val(&*self.links))
    }
}
