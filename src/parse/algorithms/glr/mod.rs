//! Generalised LR parsing (Tomita, 1985). The parser shifts and reduces according to an LR table,
//! makes every move when the table has a conflict, and merges all stacks into one graph-structured
//! stack.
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
//! The table is SLR(1): a rule is reduced only if the next token can follow the rule's mother.
//! Stacks that reach the same state at the same position share their top node, and an edge that is
//! derived twice is a packed ambiguity.
//!
//! Reductions are started for each new edge, so no reduction is missed when a node gains an edge
//! late. A reduction pops one daughter at a time, and reductions that reach the same node with the
//! same dotted rule are merged, which keeps the time cubic (Scott, Johnstone and Economopoulos,
//! 2007). Each pop moves the dot back through the grammar's automaton, so a rule with `?`, `*` or
//! `+` needs no fixed length.

mod forest;
mod table;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use self::forest::PoppedDaughter;
use self::table::{LrState, LrTable};
use crate::forest::{BudgetTracker, Chart, Forest, Stop};
use crate::grammar::{Grammar, Input, StateId, Sym, id};
use crate::parse::components::{ListArena, ListHandle, Lookahead, LookaheadSets, empty};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, GlrMove, Observer, Request, TraceEvent, Watcher};

id!(
    /// A node of the graph-structured stack.
    StackNodeId
);

#[derive(Clone, Copy)]
struct StackNode {
    state: LrState,
    /// The input position of the node, which is the number of tokens that had been shifted.
    at: u32,
    /// The symbol that labels every edge out of this node. It is `None` for the bottom node.
    sym: Option<Sym>,
    /// The nodes directly under this node, as a list in `Glr::edges`.
    edges: ListHandle,
}

/// A reduction in progress. It has popped the daughters after the dot of `dotted`, and has reached
/// `node`.
#[derive(Clone, Copy)]
struct Reduction {
    dotted: StateId,
    node: StackNodeId,
    /// The dotted rule with which the reduction began. It is used only in traces.
    rule: StateId,
}

pub(in crate::parse) struct Glr<'g> {
    grammar: &'g Grammar,
    table: LrTable<'g>,
    lookahead: Lookahead<'g>,
    next_token: LookaheadSets,
    /// The current position.
    at: u32,
    /// The symbols that the next token matches.
    next_symbols: Vec<Sym>,

    nodes: Vec<StackNode>,
    edges: ListArena<StackNodeId>,
    /// The stack node for each LR state at the current position, or `None` if the state has no move
    /// on the next token.
    tops: FxHashMap<LrState, Option<StackNodeId>>,
    pending: Vec<Reduction>,
    /// The pairs of dotted rule and stack node that reductions have reached at the current
    /// position.
    reached: FxHashSet<(StateId, StackNodeId)>,
    /// The number of steps that have not yet been reported to the budget.
    unreported_steps: usize,

    /// Every daughter that a reduction has popped. The chart is built from this set.
    popped: FxHashSet<PoppedDaughter>,
    chart: Chart,
}

impl<'g> Glr<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            table: LrTable::new(grammar),
            lookahead: Lookahead::with_follow(grammar),
            next_token: LookaheadSets::default(),
            at: 0,
            next_symbols: Vec::new(),
            nodes: Vec::new(),
            edges: ListArena::default(),
            tops: FxHashMap::default(),
            pending: Vec::new(),
            reached: FxHashSet::default(),
            unreported_steps: 0,
            popped: FxHashSet::default(),
            chart: Chart::default(),
        }
    }

    /// Runs the parser over the input. Returns false if every stack dies before the last token is
    /// shifted.
    fn search(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<bool, Stop> {
        self.begin();
        let initial_table_bytes = self.table.bytes;
        let mut first_top = 0;
        for token in &input.tokens {
            let tops = first_top..self.nodes.len();
            if tops.is_empty() {
                return Ok(false);
            }
            first_top = tops.end;
            self.advance_position(input);
            for top in tops.map(StackNodeId::new) {
                for &sym in &token.syms {
                    budget.count_steps(1)?;
                    self.push(top, sym, None, observer);
                }
            }
            while let Some(reduction) = self.pending.pop() {
                self.reduce(reduction, observer);
                budget.count_steps(std::mem::take(&mut self.unreported_steps))?;
                // The LR table is kept between sentences, so only its growth counts against this
                // sentence.
                budget.check_memory(self.bytes() + self.table.bytes - initial_table_bytes)?;
            }
        }
        Ok(true)
    }

    fn begin(&mut self) {
        self.table.clear_if_large();
        self.at = 0;
        self.unreported_steps = 0;
        self.edges.clear();
        self.pending.clear();
        empty!(self.popped);
        self.nodes.clear();
        self.nodes.push(StackNode {
            state: LrState::INITIAL,
            at: 0,
            sym: None,
            edges: ListHandle::EMPTY,
        });
    }

    /// Moves to the next position and computes its lookahead.
    fn advance_position(&mut self, input: &Input) {
        self.at += 1;
        self.tops.clear();
        self.reached.clear();
        self.lookahead
            .at(input, self.at as usize, &mut self.next_token);
        self.next_symbols.clear();
        if let Some(token) = input.tokens.get(self.at as usize) {
            self.next_symbols.extend(&token.syms);
        }
    }

    /// Estimates the memory of the search, at 32 bytes for each node and each hash set entry.
    fn bytes(&self) -> usize {
        32 * (self.nodes.len() + self.popped.len() + self.reached.len()) + self.edges.bytes()
    }

    /// Pushes a symbol that ends at the current position onto the node `under`, and starts the
    /// reductions along the new edge. `rule` is `None` for a shift, and is the reduced rule
    /// otherwise.
    fn push<O: Observer>(
        &mut self,
        under: StackNodeId,
        sym: Sym,
        rule: Option<StateId>,
        observer: &mut O,
    ) {
        let StackNode { state, at, .. } = self.nodes[under];
        let first_new = self.nodes.len();
        let to = self.table.goto(state, sym);
        let top = to.and_then(|to| self.find_or_add_top(to, sym));
        if O::IS_ENABLED && (to.is_some() || rule.is_some()) {
            observer.observe(TraceEvent::Glr(GlrMove::Push {
                sym,
                rule,
                span: (at, self.at),
                under: under.index(),
                top: top.map(StackNodeId::index),
                kernel: match top {
                    Some(top) if top.index() < first_new => &[],
                    _ => to.map_or(&[], |to| self.table.kernel(to)),
                },
            }));
        }
        let Some(top) = top else {
            return;
        };
        if O::IS_ENABLED && top.index() >= first_new {
            self.report_conflict(top, observer);
        }
        self.edges.push(&mut self.nodes[top].edges, under);
        let state = self.nodes[top].state;
        for nth in 0..self.table.reductions(state).len() {
            let rule = self.table.reductions(state)[nth];
            let dotted_rule = &self.grammar.automaton.states[rule];
            // If the symbol before the dot differs, the dot has skipped a nullable daughter after
            // this edge, and the dotted rule before the skip covers the reduction.
            if dotted_rule.sym == sym && self.next_token.can_end(dotted_rule.lhs) {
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

    /// Returns the node for `state` at the current position, creating it if necessary. Returns
    /// `None` if the state has no move on the next token.
    fn find_or_add_top(&mut self, state: LrState, sym: Sym) -> Option<StackNodeId> {
        let slot = match self.tops.entry(state) {
            Entry::Occupied(found) => return *found.get(),
            Entry::Vacant(slot) => slot,
        };
        let states = &self.grammar.automaton.states;
        let can_reduce = |&rule: &StateId| self.next_token.can_end(states[rule].lhs);
        let has_move = self.table.reductions(state).iter().any(can_reduce)
            || (self.next_symbols.iter()).any(|&next| self.table.goto(state, next).is_some());
        if !has_move {
            return *slot.insert(None);
        }
        self.nodes.push(StackNode {
            state,
            at: self.at,
            sym: Some(sym),
            edges: ListHandle::EMPTY,
        });
        *slot.insert(Some(StackNodeId::new(self.nodes.len() - 1)))
    }

    /// Pops one more daughter of a reduction, or pushes the rule's mother if no daughter is left.
    fn reduce(&mut self, reduction: Reduction, observer: &mut impl Observer) {
        let grammar = self.grammar;
        let Reduction { dotted, node, rule } = reduction;
        let state = grammar.automaton.states[dotted];
        if grammar.automaton.is_start(dotted) {
            return self.push(node, state.lhs.into(), Some(rule), observer);
        }
        let StackNode { sym, mut edges, .. } = self.nodes[node];
        if sym == Some(state.sym) {
            while let Some(under) = self.edges.next(&mut edges) {
                self.pop(reduction, under, observer);
            }
        }
        // A nullable daughter may be empty, in which case it was never pushed.
        if grammar.nullability.is_nullable(state.sym) {
            self.move_dot_back(reduction, node, observer);
        }
    }

    /// Pops the daughter before the dot, along one edge.
    #[inline]
    fn pop(&mut self, reduction: Reduction, under: StackNodeId, observer: &mut impl Observer) {
        if self.move_dot_back(reduction, under, observer) {
            let sources = self.grammar.automaton.predecessors(reduction.dotted);
            let is_predicted =
                |&source: &StateId| self.table.predicts(self.nodes[under].state, source);
            self.popped.insert(PoppedDaughter {
                is_first: sources.iter().any(is_predicted),
                end: self.nodes[reduction.node].at,
                start: self.nodes[under].at,
                dotted: reduction.dotted,
            });
        }
    }

    /// Continues a reduction at `node` with the dot one daughter earlier. Returns whether the
    /// node's LR state contains such a dotted rule.
    #[inline]
    fn move_dot_back(
        &mut self,
        reduction: Reduction,
        node: StackNodeId,
        observer: &mut impl Observer,
    ) -> bool {
        let mut has_rule = false;
        for &dotted in self.grammar.automaton.predecessors(reduction.dotted) {
            self.unreported_steps += 1;
            if !self.table.contains(self.nodes[node].state, dotted) {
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
                observer.observe(TraceEvent::Glr(GlrMove::Pack {
                    rule: reduction.rule,
                    end: self.at,
                    node: node.index(),
                }));
            }
        }
        has_rule
    }

    /// Reports a fork to the observer if the node `top` has more than one move.
    fn report_conflict(&mut self, top: StackNodeId, observer: &mut impl Observer) {
        let state = self.nodes[top].state;
        let states = &self.grammar.automaton.states;
        let mut reductions = self.table.reductions(state).to_vec();
        reductions
            .retain(|&rule| states[rule].is_final && self.next_token.can_end(states[rule].lhs));
        let can_shift =
            (self.next_symbols.iter()).any(|&next| self.table.goto(state, next).is_some());
        if reductions.len() + usize::from(can_shift) > 1 {
            observer.observe(TraceEvent::Glr(GlrMove::Fork {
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
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let grammar = self.grammar;
        if !observed!(watcher, observer => self.search(input, budget, observer))? {
            return Ok(Answer::no_parse());
        }
        self.chart.begin(grammar);
        forest::fill(&mut self.chart, grammar, input, &self.popped, budget)?;
        let forest = Forest {
            grammar,
            input,
            chart: &self.chart,
        };
        Answer::from_forest(forest, None, request, budget)
    }
}
