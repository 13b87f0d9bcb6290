//! The state machine for recursive descent, in which every move can be undone. Both the
//! recursive-descent parser and the interactive stepper run this machine.
//!
//! The *frontier* is the sequence of open symbols, which have yet to be expanded or matched. A move
//! either expands the leftmost open category by a production or matches the leftmost open symbol
//! with the next token. The search keeps an explicit stack of states, so a user can step through it
//! and a long sentence cannot overflow the call stack. The frontiers are linked lists that share
//! their tails, so an expansion takes time proportional to the production's length, and undoing it
//! takes constant time.

use super::preorder_builder::PreorderBuilder;
use crate::grammar::{CatId, FlatGrammar, Grammar, Input, StateId, Sym};
use crate::tree::Tree;

/// The move that led to a state from the previous state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// The search began with this start category.
    Start(CatId),
    /// An expansion by the production at this index in `FlatGrammar::productions`.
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

/// The outcome of one step of the search.
#[derive(Clone, Copy)]
pub(in crate::parse) enum StepOutcome {
    /// A category was expanded by the production at this index in `FlatGrammar::productions`.
    Expanded(u32),
    Matched,
    /// A move was undone. Holds the production if that move was an expansion.
    Backtracked(Option<u32>),
}

/// The index in `Descent::links` of the empty list.
const EMPTY_LIST: u32 = 0;

/// A cell of a linked list: an open symbol, and the index of the list of symbols to its right.
#[derive(Clone, Copy, Default)]
struct Link {
    sym: Sym,
    rest: u32,
}

/// A frontier and an input position, with a record of the moves that have been tried from them.
#[derive(Clone, Copy)]
struct SearchState {
    reached_by: Move,
    /// The open symbols from left to right, as a list in `Descent::links`.
    frontier: u32,
    /// The number of tokens that have been matched.
    position: usize,
    /// The index, among the leftmost category's productions, of the next production to try in
    /// order.
    next_production: usize,
    match_tried: bool,
    /// The length of `links` when this state was created. Backtracking truncates `links` to this
    /// length.
    links_in_use: usize,
}

/// A production that a user tried out of order, and that the search must not try again in the same
/// state.
struct UserChoice {
    /// The length of the history when the production was tried.
    depth: usize,
    production: u32,
}

/// A recursive-descent search in progress. It does not store the input, which is passed to each
/// move.
pub(crate) struct Descent<'g> {
    pub grammar: &'g Grammar,
    /// The grammar as plain productions. Helper categories stand in for groups, choices and
    /// repetitions.
    pub flat: &'g FlatGrammar,
    /// The states on the path from the start state to the current state.
    history: Vec<SearchState>,
    /// The cells of all the frontier lists.
    links: Vec<Link>,
    user_choices: Vec<UserChoice>,
}

impl<'g> Descent<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut descent = Self {
            grammar,
            flat: grammar.flat(),
            history: Vec::new(),
            links: Vec::new(),
            user_choices: Vec::new(),
        };
        descent.begin(grammar.starts[0]);
        descent
    }

    /// Restarts the search with a frontier that holds only the category `start`.
    pub fn begin(&mut self, start: CatId) {
        self.history.clear();
        self.user_choices.clear();
        self.links.clear();
        self.links.push(Link::default());
        let frontier = self.prepend(start.into(), EMPTY_LIST);
        self.push(Move::Start(start), frontier, 0);
    }

    /// Returns a new list that consists of `sym` followed by the list `rest`.
    fn prepend(&mut self, sym: Sym, rest: u32) -> u32 {
        self.links.push(Link { sym, rest });
        self.links.len() as u32 - 1
    }

    fn push(&mut self, reached_by: Move, frontier: u32, position: usize) {
        self.history.push(SearchState {
            reached_by,
            frontier,
            position,
            next_production: 0,
            match_tried: false,
            links_in_use: self.links.len(),
        });
    }

    fn current(&self) -> &SearchState {
        &self.history[self.history.len() - 1]
    }

    fn current_mut(&mut self) -> &mut SearchState {
        let last = self.history.len() - 1;
        &mut self.history[last]
    }

    /// Returns the number of tokens that have been matched.
    pub fn position(&self) -> usize {
        self.current().position
    }

    fn first_of(&self, list: u32) -> Option<Link> {
        (list != EMPTY_LIST).then(|| self.links[list as usize])
    }

    fn leftmost(&self) -> Option<Link> {
        self.first_of(self.current().frontier)
    }

    /// Returns the open symbols from left to right.
    pub fn frontier(&self) -> impl Iterator<Item = Sym> {
        std::iter::successors(self.leftmost(), |link| self.first_of(link.rest)).map(|link| link.sym)
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> + Clone {
        self.history.iter().map(|state| state.reached_by)
    }

    /// Returns whether the current state is a parse: the frontier is empty and every token is
    /// matched.
    pub fn is_complete(&self, input: &Input) -> bool {
        self.current().frontier == EMPTY_LIST && self.position() == input.len()
    }

    /// Returns the productions of the leftmost open symbol, or an empty slice if that symbol is not
    /// a category.
    #[inline]
    pub fn expandable_productions(&self) -> &'g [u32] {
        match self.leftmost().and_then(|link| link.sym.cat()) {
            Some(cat) => self.flat.productions_of(cat),
            None => &[],
        }
    }

    /// Returns the productions from [`Self::expandable_productions`] that have not been tried in
    /// the current state.
    pub fn untried_productions(&self) -> impl Iterator<Item = u32> {
        let rest = &self.expandable_productions()[self.current().next_production..];
        rest.iter()
            .copied()
            .filter(|&production| !self.was_chosen_here(production))
    }

    fn was_chosen_here(&self, production: u32) -> bool {
        self.user_choices
            .iter()
            .rev()
            .take_while(|choice| choice.depth == self.history.len())
            .any(|choice| choice.production == production)
    }

    /// Returns whether the leftmost open symbol can be compared with the next token, and has not
    /// yet been compared in the current state.
    pub fn match_is_untried(&self, input: &Input) -> bool {
        if self.current().match_tried {
            return false;
        }
        match (self.leftmost(), input.tokens.get(self.position())) {
            (Some(Link { sym, .. }), Some(token)) => {
                sym.word().is_some() || token.syms.contains(&sym)
            }
            _ => false,
        }
    }

    /// Applies the inference rule `match`. Returns false if the leftmost open symbol does not match
    /// the next token.
    pub fn try_match(&mut self, input: &Input) -> bool {
        self.current_mut().match_tried = true;
        let position = self.position();
        if let Some(leftmost) = self.leftmost()
            && let Some(token) = input.tokens.get(position)
            && token.syms.contains(&leftmost.sym)
        {
            self.push(Move::Match, leftmost.rest, position + 1);
            return true;
        }
        false
    }

    /// Applies the inference rule `expand` to the leftmost open category.
    pub fn expand(&mut self, production: u32) {
        debug_assert!(self.expandable_productions().contains(&production));
        if self
            .expandable_productions()
            .get(self.current().next_production)
            == Some(&production)
        {
            self.current_mut().next_production += 1;
        } else {
            let depth = self.history.len();
            self.user_choices.push(UserChoice { depth, production });
        }
        let SearchState {
            frontier, position, ..
        } = *self.current();
        let mut frontier = self.links[frontier as usize].rest;
        for &sym in self.flat.productions[production as usize].rhs.iter().rev() {
            frontier = self.prepend(sym, frontier);
        }
        self.push(Move::Expand(production), frontier, position);
    }

    /// Undoes the last move and returns it. Returns `None` in the start state.
    pub fn backtrack(&mut self) -> Option<Move> {
        let undone = self.current().reached_by;
        if let Move::Start(_) = undone {
            return None;
        }
        self.history.pop();
        while let Some(choice) = self.user_choices.last()
            && choice.depth > self.history.len()
        {
            self.user_choices.pop();
        }
        self.links.truncate(self.current().links_in_use);
        Some(undone)
    }

    /// Makes the next move of the search: a match if possible, otherwise an expansion, and
    /// otherwise a backtrack. Returns `None` when the search is exhausted.
    #[inline(always)]
    pub(in crate::parse) fn step(&mut self, input: &Input) -> Option<StepOutcome> {
        if self.match_is_untried(input) && self.try_match(input) {
            return Some(StepOutcome::Matched);
        }
        let untried = self.untried_productions().next();
        if let Some(production) = untried {
            self.expand(production);
            return Some(StepOutcome::Expanded(production));
        }
        if let Some(undone) = self.backtrack() {
            return Some(StepOutcome::Backtracked(undone.production()));
        }
        self.begin(self.next_start()?);
        Some(StepOutcome::Backtracked(None))
    }

    /// Returns the start category that follows the start category of the current search.
    fn next_start(&self) -> Option<CatId> {
        let starts = &self.grammar.starts;
        let began = self.history[0].reached_by;
        let index = starts.iter().position(|&cat| Move::Start(cat) == began)?;
        starts.get(index + 1).copied()
    }

    /// Returns the final automaton state of each rule that has been used so far.
    pub(in crate::parse) fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.moves()
            .filter_map(Move::production)
            .filter_map(|production| self.flat.productions[production as usize].final_state)
    }

    /// Returns the final automaton states of a complete parse's rules, in preorder. If a rule
    /// continues in a helper category, its final state is known only after the rules of its first
    /// daughters, so a placeholder is pushed first and overwritten later.
    pub(in crate::parse) fn rules_in_preorder(&self) -> Vec<StateId> {
        let mut rules = Vec::new();
        let mut unfinished_rule_indices = Vec::new();
        for production in self.moves().filter_map(Move::production) {
            let production = &self.flat.productions[production as usize];
            if !self.flat.is_helper(production.lhs) {
                unfinished_rule_indices.push(rules.len());
                rules.push(StateId::default());
            }
            if let Some(final_state) = production.final_state
                && let Some(rule_index) = unfinished_rule_indices.pop()
            {
                rules[rule_index] = final_state;
            }
        }
        rules
    }

    /// Returns the partial tree. An open category has no children, and an unmatched word is in
    /// quotes.
    pub fn tree(&self, input: &Input) -> Tree {
        // The moves form a leftmost derivation, so they visit the tree's nodes in preorder.
        let mut moves = self.moves();
        let mut matched = 0;
        let mut builder = PreorderBuilder::<Sym>::new();
        if let Some(Move::Start(start)) = moves.next() {
            builder.push(start.into());
        }
        while let Some(sym) = builder.next_node() {
            // A node is expanded, matched or still open. A category is matched if the token has
            // that category as its part-of-speech tag or as a guess.
            match (moves.next(), sym.cat()) {
                (Some(Move::Expand(production)), Some(cat)) => {
                    if !self.flat.is_helper(cat) {
                        builder.open_phrase(self.grammar.name(cat));
                    }
                    for &daughter in self.flat.productions[production as usize].rhs.iter().rev() {
                        builder.push(daughter);
                    }
                }
                (Some(_), tag) => {
                    let token = &input.tokens[matched];
                    matched += 1;
                    match tag {
                        Some(tag) => builder.tree.tagged(self.grammar.name(tag), &token.text),
                        None => token.add_leaf(&mut builder.tree),
                    }
                }
                (None, Some(cat)) => {
                    let is_helper = self.flat.is_helper(cat);
                    builder.tree.open(if is_helper {
                        "…"
                    } else {
                        self.grammar.name(cat)
                    });
                    builder.tree.close();
                }
                (None, None) => builder.tree.word(&self.grammar.format_symbol(sym)),
            }
        }
        builder.tree.finish()
    }

    /// Returns the approximate memory use in bytes, including spare capacity.
    pub(in crate::parse) fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.history) + size_of_val(&*self.links))
    }
}
