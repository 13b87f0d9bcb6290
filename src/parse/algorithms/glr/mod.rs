//! Generalised LR (Tomita, 1985): shift and reduce by an LR table, making every move where it has a
//! conflict, with all the stacks as one graph.
//!
//! ```text
//! Stack nodes  (s, j)   LR state s is on top after j tokens; an edge leads to each node under it
//! Axiom        (s₀, 0)
//! Goal         a reduction to S from position n down to the axiom
//!
//! shift   (s, j)                         ⊢  (goto(s, w), j+1) → (s, j)   if token j is w
//! reduce  (s, j) → … → (t, i), along γ   ⊢  (goto(t, A), j) → (t, i)     if s has A → γ •
//! ```
//!
//! The table is SLR(1): a rule is reduced only if the next token can follow its mother. Stacks that
//! reach one state at one position share their top, and an edge that is made twice is a packed
//! ambiguity.
//!
//! A reduction is made for each new edge, so none is missed when a node gains an edge late. It pops one
//! daughter at a time, and reductions that meet go on as one, which keeps the time cubic (Scott,
//! Johnstone and Economopoulos, 2007). Popping moves the dot back, so shorthand needs no fixed length.

mod forest;
mod table;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use self::forest::Popped;
use self::table::{LrState, Table};
use crate::forest::{Chart, Forest, Meter, Stop};
use crate::grammar::{Grammar, Input, StateId, Sym, id};
use crate::parse::components::{List, Lists, Lookahead, Next, empty};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Event, GlrMove, Observer, Request, Watcher};

id!(
    /// A node of the graph-structured stack.
    NodeId
);

#[derive(Clone, Copy)]
struct Node {
    state: LrState,
    at: u32,
    /// What is on the stack between it and the nodes under it.
    sym: Option<Sym>,
    edges: List,
}

/// A reduction that has popped the daughters after a dot, and so has come down to a node.
#[derive(Clone, Copy)]
struct Reduction {
    dotted: StateId,
    node: NodeId,
    /// The dotted rule that it began with, for traces.
    rule: StateId,
}

pub(in crate::parse) struct Glr<'g> {
    grammar: &'g Grammar,
    table: Table<'g>,
    lookahead: Lookahead<'g>,
    next: Next,
    /// The current position, and the symbols of the token after it.
    at: u32,
    ahead: Vec<Sym>,

    nodes: Vec<Node>,
    edges: Lists<NodeId>,
    /// The node for each state at the current position. A state that has no move there has none.
    tops: FxHashMap<LrState, Option<NodeId>>,
    pending: Vec<Reduction>,
    /// Each dot and node that a reduction has come down to at the current position.
    reached: FxHashSet<(StateId, NodeId)>,
    /// The steps that the meter has not been told of.
    offers: usize,

    popped: FxHashSet<Popped>,
    chart: Chart,
}

impl<'g> Glr<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            table: Table::new(grammar),
            lookahead: Lookahead::with_follow(grammar),
            next: Next::default(),
            at: 0,
            ahead: Vec::new(),
            nodes: Vec::new(),
            edges: Lists::default(),
            tops: FxHashMap::default(),
            pending: Vec::new(),
            reached: FxHashSet::default(),
            offers: 0,
            popped: FxHashSet::default(),
            chart: Chart::default(),
        }
    }

    /// Says whether some stack lasts to the last token.
    fn search(
        &mut self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<bool, Stop> {
        self.begin();
        let table_bytes = self.table.bytes;
        let mut first_top = 0;
        for token in &input.tokens {
            let tops = first_top..self.nodes.len();
            if tops.is_empty() {
                return Ok(false);
            }
            first_top = tops.end;
            self.move_on(input);
            for top in tops.map(NodeId::new) {
                for &sym in &token.syms {
                    meter.step(1)?;
                    self.push(top, sym, None, observer);
                }
            }
            while let Some(reduction) = self.pending.pop() {
                self.reduce(reduction, observer);
                meter.step(std::mem::take(&mut self.offers))?;
                meter.memory(self.bytes() + self.table.bytes - table_bytes)?;
            }
        }
        Ok(true)
    }

    fn begin(&mut self) {
        self.table.forget_if_large();
        self.at = 0;
        self.offers = 0;
        self.edges.clear();
        self.pending.clear();
        empty!(self.popped);
        self.nodes.clear();
        self.nodes.push(Node {
            state: LrState::FIRST,
            at: 0,
            sym: None,
            edges: List::EMPTY,
        });
    }

    fn move_on(&mut self, input: &Input) {
        self.at += 1;
        self.tops.clear();
        self.reached.clear();
        self.lookahead.at(input, self.at as usize, &mut self.next);
        self.ahead.clear();
        if let Some(token) = input.tokens.get(self.at as usize) {
            self.ahead.extend(&token.syms);
        }
    }

    fn bytes(&self) -> usize {
        32 * (self.nodes.len() + self.popped.len() + self.reached.len()) + self.edges.bytes()
    }

    /// Puts a symbol that ends here on top of a node: a shift or, with a rule, the end of a reduction.
    fn push<O: Observer>(
        &mut self,
        under: NodeId,
        sym: Sym,
        rule: Option<StateId>,
        observer: &mut O,
    ) {
        let Node { state, at, .. } = self.nodes[under];
        let first_new = self.nodes.len();
        let to = self.table.goto(state, sym);
        let top = to.and_then(|to| self.top(to, sym));
        if O::ON && (to.is_some() || rule.is_some()) {
            observer.see(Event::Glr(GlrMove::Push {
                sym,
                rule,
                span: (at, self.at),
                under: under.index(),
                top: top.map(NodeId::index),
                kernel: match top {
                    Some(top) if top.index() < first_new => &[],
                    _ => to.map_or(&[], |to| self.table.kernel(to)),
                },
            }));
        }
        let Some(top) = top else {
            return;
        };
        if O::ON && top.index() >= first_new {
            self.report_conflict(top, observer);
        }
        self.edges.push(&mut self.nodes[top].edges, under);
        let state = self.nodes[top].state;
        for nth in 0..self.table.reductions(state).len() {
            let rule = self.table.reductions(state)[nth];
            let own = &self.grammar.automaton.states[rule];
            // With any other last symbol, the dot has skipped a daughter since the edge.
            if own.sym == sym && self.next.can_end(own.lhs) {
                let node = top;
                self.pop(
                    Reduction {
                        dotted: rule,
                        node,
                        rule,
                    },
                    under,
                    observer,
                );
            }
        }
    }

    /// The node for a state at the current position, unless the next token leaves it no move.
    fn top(&mut self, state: LrState, sym: Sym) -> Option<NodeId> {
        let slot = match self.tops.entry(state) {
            Entry::Occupied(found) => return *found.get(),
            Entry::Vacant(slot) => slot,
        };
        let states = &self.grammar.automaton.states;
        let can_reduce = |&rule: &StateId| self.next.can_end(states[rule].lhs);
        let has_move = self.table.reductions(state).iter().any(can_reduce)
            || (self.ahead.iter()).any(|&next| self.table.goto(state, next).is_some());
        if !has_move {
            return *slot.insert(None);
        }
        self.nodes.push(Node {
            state,
            at: self.at,
            sym: Some(sym),
            edges: List::EMPTY,
        });
        *slot.insert(Some(NodeId::new(self.nodes.len() - 1)))
    }

    /// Takes a reduction one daughter further down or, with none left, pushes its mother.
    fn reduce(&mut self, reduction: Reduction, observer: &mut impl Observer) {
        let grammar = self.grammar;
        let Reduction { dotted, node, rule } = reduction;
        let state = grammar.automaton.states[dotted];
        if grammar.automaton.is_start(dotted) {
            return self.push(node, state.lhs.into(), Some(rule), observer);
        }
        let Node { sym, mut edges, .. } = self.nodes[node];
        if sym == Some(state.sym) {
            while let Some(under) = self.edges.next(&mut edges) {
                self.pop(reduction, under, observer);
            }
        }
        // An empty daughter was never pushed.
        if grammar.empties.is_nullable(state.sym) {
            self.move_dot_back(reduction, node, observer);
        }
    }

    /// Pops the daughter before the dot, along one edge.
    #[inline]
    fn pop(&mut self, reduction: Reduction, under: NodeId, observer: &mut impl Observer) {
        if self.move_dot_back(reduction, under, observer) {
            let sources = self.grammar.automaton.sources(reduction.dotted);
            let begins = |&source: &StateId| self.table.begins(self.nodes[under].state, source);
            self.popped.insert(Popped {
                is_first: sources.iter().any(begins),
                end: self.nodes[reduction.node].at,
                start: self.nodes[under].at,
                dotted: reduction.dotted,
            });
        }
    }

    /// Goes on at a node with the dot one daughter earlier. Says whether its state has that rule.
    #[inline]
    fn move_dot_back(
        &mut self,
        reduction: Reduction,
        node: NodeId,
        observer: &mut impl Observer,
    ) -> bool {
        let mut has_rule = false;
        for &dotted in self.grammar.automaton.sources(reduction.dotted) {
            self.offers += 1;
            if !self.table.has(self.nodes[node].state, dotted) {
                continue;
            }
            has_rule = true;
            if self.reached.insert((dotted, node)) {
                self.pending.push(Reduction {
                    dotted,
                    node,
                    ..reduction
                });
            } else {
                observer.see(Event::Glr(GlrMove::Pack {
                    rule: reduction.rule,
                    end: self.at,
                    node: node.index(),
                }));
            }
        }
        has_rule
    }

    fn report_conflict(&mut self, top: NodeId, observer: &mut impl Observer) {
        let state = self.nodes[top].state;
        let states = &self.grammar.automaton.states;
        let mut reductions = self.table.reductions(state).to_vec();
        reductions.retain(|&rule| states[rule].is_final && self.next.can_end(states[rule].lhs));
        let can_shift = (self.ahead.iter()).any(|&next| self.table.goto(state, next).is_some());
        if reductions.len() + usize::from(can_shift) > 1 {
            observer.see(Event::Glr(GlrMove::Fork {
                node: top.index(),
                reductions: &reductions,
                can_shift,
            }));
        }
    }
}

impl Engine for Glr<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let grammar = self.grammar;
        if !observed!(watcher, observer => self.search(input, meter, observer))? {
            return Ok(Answer::none());
        }
        self.chart.begin(grammar);
        forest::fill(&mut self.chart, grammar, input, &self.popped, meter)?;
        let forest = Forest {
            grammar,
            input,
            chart: &self.chart,
        };
        Answer::from_forest(forest, None, request, meter)
    }
}
