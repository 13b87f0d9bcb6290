//! Recursive descent: expand the leftmost open category, match words, and backtrack.
//!
//! The recursion is kept as a list of states, so that a user can step through it and a long
//! sentence cannot overflow the stack.

use super::answer::Collector;
use super::trace::observed;
use super::{Algorithm, Answer, Engine, Event, Observer, Request, Watcher, unsupported};
use crate::forest::{Derivation, Meter, Stop};
use crate::grammar::{CatId, Flat, Grammar, Input, StateId, Sym};
use crate::source::{Diagnostic, Setting, Term, phrase};
use crate::tree::{Tree, TreeBuilder};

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
        if let Self::Expand(production) = self {
            Some(production)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy)]
struct State {
    reached_by: Move,
    /// The open symbols from left to right, as a list in `Descent::links`; 0 is the empty list.
    frontier: u32,
    /// How many tokens have been matched.
    at: usize,
    /// The productions before this one have been tried here.
    next_production: usize,
    match_tried: bool,
    links_in_use: usize,
}

/// The machine that the parser and the stepper both drive. It is given the input at each move.
pub(crate) struct Descent<'g> {
    pub grammar: &'g Grammar,
    pub flat: &'g Flat,
    history: Vec<State>,
    /// Lists that share their tails: a symbol and the rest.
    links: Vec<(Sym, u32)>,
    /// Productions that were tried out of turn, each with the length of the history then.
    chosen: Vec<(usize, u32)>,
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

    pub fn begin(&mut self, start: CatId) {
        self.history.clear();
        self.chosen.clear();
        self.links = vec![(Sym::default(), 0), (start.into(), 0)];
        self.push(Move::Start(start), 1, 0);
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

    pub fn frontier(&self) -> impl Iterator<Item = Sym> {
        let link = |at: u32| (at != 0).then(|| self.links[at as usize]);
        std::iter::successors(link(self.now().frontier), move |&(_, rest)| link(rest))
            .map(|(sym, _)| sym)
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> + Clone {
        self.history.iter().map(|state| state.reached_by)
    }

    pub fn is_complete(&self, input: &Input) -> bool {
        self.now().frontier == 0 && self.position() == input.len()
    }

    /// The productions of the leftmost open symbol.
    pub fn expandable(&self) -> &'g [u32] {
        self.frontier()
            .next()
            .and_then(Sym::cat)
            .map_or(&[], |cat| self.flat.of(cat))
    }

    pub fn untried(&self) -> impl Iterator<Item = u32> {
        let chosen_here = self
            .chosen
            .iter()
            .rev()
            .take_while(|(depth, _)| *depth == self.history.len());
        let rest = self.expandable()[self.now().next_production..]
            .iter()
            .copied();
        rest.filter(move |&production| {
            !chosen_here.clone().any(|&(_, chosen)| chosen == production)
        })
    }

    /// Whether there is a word to compare with the leftmost open symbol, and that has not been done
    /// here.
    pub fn match_is_untried(&self, input: &Input) -> bool {
        let comparable = |(sym, token): (Sym, &crate::grammar::Token)| {
            sym.word().is_some() || token.syms.contains(&sym)
        };
        !self.now().match_tried
            && self
                .frontier()
                .next()
                .zip(input.tokens.get(self.position()))
                .is_some_and(comparable)
    }

    pub fn try_match(&mut self, input: &Input) -> bool {
        self.now_mut().match_tried = true;
        let State { frontier, at, .. } = *self.now();
        let (sym, rest) = self.links[frontier as usize];
        let matches = frontier != 0
            && input
                .tokens
                .get(at)
                .is_some_and(|token| token.syms.contains(&sym));
        if matches {
            self.push(Move::Match, rest, at + 1);
        }
        matches
    }

    /// Expands by one of [`Self::expandable`].
    pub fn expand(&mut self, production: u32) {
        if self.expandable().get(self.now().next_production) == Some(&production) {
            self.now_mut().next_production += 1;
        } else {
            self.chosen.push((self.history.len(), production));
        }
        let State { frontier, at, .. } = *self.now();
        let mut frontier = self.links[frontier as usize].1;
        for &sym in self.flat.productions[production as usize].rhs.iter().rev() {
            self.links.push((sym, frontier));
            frontier = self.links.len() as u32 - 1;
        }
        self.push(Move::Expand(production), frontier, at);
    }

    /// Takes back the last move, if there is one.
    pub fn backtrack(&mut self) -> Option<Move> {
        let undone = self
            .history
            .pop_if(|state| !matches!(state.reached_by, Move::Start(_)))?;
        while self
            .chosen
            .pop_if(|(depth, _)| *depth > self.history.len())
            .is_some()
        {}
        self.links.truncate(self.now().links_in_use);
        Some(undone.reached_by)
    }

    /// Matches if it can, or else expands, or else backtracks. False when everything has been
    /// tried.
    #[inline]
    pub fn step(&mut self, input: &Input, observer: &mut impl Observer) -> bool {
        if self.match_is_untried(input) && self.try_match(input) {
            observer.see(Event::Match(self));
        } else if let Some(production) = { self.untried().next() } {
            self.expand(production);
            observer.see(Event::Expand(self, production));
        } else if let Some(undone) = self.backtrack() {
            observer.see(Event::Backtrack(self, undone.production()));
        } else {
            let started = self
                .grammar
                .starts
                .iter()
                .position(|&cat| Move::Start(cat) == self.history[0].reached_by);
            let Some(&start) = started.and_then(|at| self.grammar.starts.get(at + 1)) else {
                return false;
            };
            self.begin(start);
            observer.see(Event::Backtrack(self, None));
        }
        true
    }

    fn rules(&self) -> impl Iterator<Item = StateId> + Clone {
        self.moves()
            .filter_map(|made| self.flat.productions[made.production()? as usize].end)
    }

    /// The tree so far. An open category has no children, and a word still to be matched is in
    /// quotes.
    pub fn tree(&self, input: &Input) -> Tree {
        let mut moves = self.moves();
        let mut tokens = input.tokens.iter();
        let mut tree = TreeBuilder::default();
        // Symbols to write; `None` closes a phrase.
        let mut tasks: Vec<Option<Sym>> = Vec::new();
        if let Some(Move::Start(start)) = moves.next() {
            tasks.push(Some(start.into()));
        }
        while let Some(task) = tasks.pop() {
            let Some(sym) = task else {
                tree.close();
                continue;
            };
            match (moves.next(), sym.cat()) {
                (Some(Move::Expand(production)), Some(cat)) => {
                    if !self.flat.is_helper(cat) {
                        tree.open(self.grammar.name(cat));
                        tasks.push(None);
                    }
                    tasks.extend(
                        self.flat.productions[production as usize]
                            .rhs
                            .iter()
                            .rev()
                            .copied()
                            .map(Some),
                    );
                }
                (Some(_), Some(cat)) => tokens
                    .next()
                    .into_iter()
                    .for_each(|token| tree.tagged(self.grammar.name(cat), &token.text)),
                (Some(_), None) => tokens
                    .next()
                    .into_iter()
                    .for_each(|token| token.add_leaf(&mut tree)),
                (None, Some(cat)) => {
                    tree.open(if self.flat.is_helper(cat) {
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

    fn bytes(&self) -> usize {
        2 * (size_of_val(&*self.history) + size_of_val(&*self.links))
    }
}

pub(super) struct RecursiveDescent<'g>(Descent<'g>);

impl<'g> RecursiveDescent<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<Self, Diagnostic> {
        refuse_left_recursion(grammar)?;
        Ok(Self(Descent::new(grammar)))
    }

    fn search(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<Answer, Stop> {
        let (grammar, descent) = (self.0.grammar, &mut self.0);
        let mut found = Collector::new(grammar, request);
        descent.begin(grammar.starts[0]);
        while descent.step(input, observer) {
            meter.step(1)?;
            meter.memory(descent.bytes())?;
            // A complete state has no moves, so it is left at once and never seen twice.
            if descent.is_complete(input) {
                observer.see(Event::Found);
                if !found.offer(descent.rules(), || {
                    Derivation::new(grammar, descent.tree(input), descent.rules().collect())
                }) {
                    break;
                }
            }
        }
        Ok(found.finish())
    }
}

/// Fails, naming the cycle, if a search from the start could expand for ever without matching a
/// word.
pub(crate) fn refuse_left_recursion(grammar: &Grammar) -> Result<(), Diagnostic> {
    let reachable = grammar
        .daughter_graph()
        .reachable(grammar.starts.iter().copied());
    let help = phrase![
        "use another parser, or ",
        Term::call("convert", Setting::To.given("no-left-recursion"))
    ];
    if let Some(found) = grammar.left_recursion(|cat| reachable[cat.index()]).next() {
        let mut cause = format!("left recursion: {}", found.chain.join(" → "));
        if !found.hidden_behind.is_empty() {
            cause += &format!(", since {} can be empty", found.hidden_behind.join(" and "));
        }
        return Err(unsupported(Algorithm::RecursiveDescent, &cause, &found.rules[0]).help(help));
    }
    match grammar
        .empty_repetitions()
        .find(|&rule| reachable[grammar.rules[rule].lhs.index()])
    {
        Some(rule) => Err(unsupported(
            Algorithm::RecursiveDescent,
            "the repetition of a category that can be empty",
            &grammar.rule_ref(rule),
        )
        .help(help)),
        None => Ok(()),
    }
}

impl Engine for RecursiveDescent<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.search(input, request, meter, observer))
    }
}
