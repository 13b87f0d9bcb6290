//! Generalised LL parsing (Scott and Johnstone, 2010): recursive descent in which all call stacks
//! are merged into one graph-structured stack.
//!
//! ```text
//! Descriptors  (A → α • β, u, j)   go on with this rule at position j, and then return from u
//! Stack nodes  (B, j)              a call of B at j, with an edge to each of its return points
//! Axiom        (S → • γ, (S, 0), 0)
//! Goal         (S, 0) is popped at n
//!
//! match   (A → α • w β, u, j)  ⊢  (A → α w • β, u, j+1)   if token j is w
//! create  (A → α • B β, u, j)  ⊢  an edge from (B, j) to (A → α B • β, u), and (B → • γ, (B, j), j)
//! pop     (B → γ •, v, k)      ⊢  (A → α B • β, u, k)     for each edge from v to (A → α B • β, u)
//! ```
//!
//! A category is called only once at each position, so left recursion only adds an edge. If an edge
//! is added to a node that has already been popped, the edge receives the earlier results
//! immediately, which is sufficient to handle empty rules. The search is depth first, as in
//! recursive descent, and does not advance one word at a time. A dotted rule is a state of the
//! grammar's automaton.
//!
//! The names `add`, `create` and `pop` come from the paper, as do the sets R (pending descriptors),
//! U (all descriptors) and P (pops). The stack nodes follow Afroozeh and Izmaylova (2015). U, with
//! the start position of each descriptor's last daughter, represents the forest (Scott, Johnstone
//! and van Binsbergen, 2019).

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forest::{BudgetTracker, Chart, Forest, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, id};
use crate::parse::components::{ListArena, ListHandle, Lookahead, LookaheadSets, empty};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, GllMove, Observer, Request, TraceEvent, Watcher};

/// The approximate memory that one descriptor uses during the search and later in the chart.
const BYTES_PER_DESCRIPTOR: usize = 160;

id!(
    /// A node of the graph-structured stack.
    CallId
);

/// A node of the graph-structured stack: a call of the category `cat` at the position `at`.
struct Call {
    cat: CatId,
    at: u32,
    /// The edges to the callers, as a list in `Gll::edges`.
    edges: ListHandle,
    /// The positions at which the call has returned, as a list in `Gll::return_positions`.
    return_positions: ListHandle,
}

/// A unit of work: continue the dotted rule `state` at the position `at`, and then return from
/// `call`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Descriptor {
    state: StateId,
    call: CallId,
    at: u32,
}

pub(in crate::parse) struct Gll<'g> {
    grammar: &'g Grammar,
    lookahead: Lookahead<'g>,
    /// The lookahead at each position that the search has reached.
    lookahead_at: Vec<LookaheadSets>,

    calls: Vec<Call>,
    call_ids: FxHashMap<(CatId, u32), CallId>,
    /// The edges of the stack. Each edge holds the caller's state after the return, and the
    /// caller's stack node.
    edges: ListArena<(StateId, CallId)>,
    return_positions: ListArena<u32>,

    /// The set R: the descriptors that have yet to be processed.
    pending: Vec<Descriptor>,
    /// The set U: every descriptor, with the smallest and largest positions at which its last
    /// daughter begins.
    descriptors: FxHashMap<Descriptor, (u32, u32)>,
    /// The set P: each call, paired with each position at which it has returned.
    popped: FxHashSet<(CallId, u32)>,
    /// The calls whose category the token matched directly, without a rule, as a part-of-speech tag
    /// does.
    tag_calls: Vec<CallId>,

    chart: Chart,
}

impl<'g> Gll<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            lookahead: Lookahead::with_follow(grammar),
            lookahead_at: Vec::new(),
            calls: Vec::new(),
            call_ids: FxHashMap::default(),
            edges: ListArena::default(),
            return_positions: ListArena::default(),
            pending: Vec::new(),
            descriptors: FxHashMap::default(),
            popped: FxHashSet::default(),
            tag_calls: Vec::new(),
            chart: Chart::default(),
        }
    }

    fn search(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.clear();
        self.extend_lookahead(input, 0);
        for &start in self.grammar.starts.iter().rev() {
            let (_, is_new) = self.call(start, 0, input, budget, observer)?;
            observer.observe(TraceEvent::Gll(GllMove::Call {
                cat: start,
                at: 0,
                caller: None,
                is_new,
            }));
        }
        while let Some(descriptor) = self.pending.pop() {
            budget.count_steps(1)?;
            budget
                .check_memory(BYTES_PER_DESCRIPTOR * self.descriptors.len() + self.edges.bytes())?;
            self.extend_lookahead(input, descriptor.at);
            self.process(descriptor, input, budget, observer)?;
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.lookahead_at.clear();
        self.calls.clear();
        empty!(self.call_ids);
        self.edges.clear();
        self.return_positions.clear();
        self.pending.clear();
        empty!(self.descriptors);
        empty!(self.popped);
        self.tag_calls.clear();
    }

    /// Computes the lookahead for every position up to and including `at + 1`.
    fn extend_lookahead(&mut self, input: &Input, at: u32) {
        while self.lookahead_at.len() <= input.len().min(at as usize + 1) {
            let mut sets = LookaheadSets::default();
            self.lookahead.at(input, self.lookahead_at.len(), &mut sets);
            self.lookahead_at.push(sets);
        }
    }

    /// Applies `create`, `match` and `pop` to a descriptor, wherever the next token allows.
    fn process(
        &mut self,
        descriptor: Descriptor,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let Descriptor { state, call, at } = descriptor;
        let Grammar {
            automaton,
            nullability,
            ..
        } = self.grammar;
        let start = self.calls[call].at;
        observer.observe(TraceEvent::Gll(GllMove::Take { state, start, at }));
        // R is a stack, so the alternative to try first is pushed last. The slice holds the arcs on
        // categories, which precede the arcs on words.
        for arc in automaton.arcs(state)[..automaton.cat_arcs(state).count()]
            .iter()
            .rev()
        {
            if let Some(cat) = arc.sym.cat()
                && (self.lookahead_at[at as usize].can_begin(cat) || nullability.nullable[cat])
            {
                self.create(cat, descriptor, arc.to, input, budget, observer)?;
            }
        }
        for word in input
            .tokens
            .get(at as usize)
            .into_iter()
            .flat_map(|token| token.words())
        {
            for to in automaton.next_states(state, word) {
                budget.count_steps(1)?;
                observer.observe(TraceEvent::Gll(GllMove::Match {
                    arc: (state, to),
                    start,
                    at,
                }));
                self.add(to, call, at + 1, at);
            }
        }
        let dotted_rule = automaton.states[state];
        if dotted_rule.is_final && self.lookahead_at[at as usize].can_end(dotted_rule.lhs) {
            self.pop(call, at, Some(state), budget, observer)?;
        }
        Ok(())
    }

    /// Adds a descriptor whose last daughter begins at `split`, unless the next token rules it out.
    /// If the descriptor exists, only its range of split positions is updated.
    #[inline]
    fn add(&mut self, state: StateId, call: CallId, at: u32, split: u32) {
        if !self.lookahead_at[at as usize].is_viable(self.grammar, state) {
            return;
        }
        let descriptor = Descriptor { state, call, at };
        match self.descriptors.entry(descriptor) {
            Entry::Occupied(found) => {
                let (first, last) = found.into_mut();
                (*first, *last) = (split.min(*first), split.max(*last));
            }
            Entry::Vacant(slot) => {
                slot.insert((split, split));
                self.pending.push(descriptor);
            }
        }
    }

    /// Calls `cat` from the descriptor `from`. The caller continues in the state `to` each time the
    /// call returns.
    fn create(
        &mut self,
        cat: CatId,
        from: Descriptor,
        to: StateId,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let Descriptor {
            call: caller, at, ..
        } = from;
        let (call, is_new) = self.call(cat, at, input, budget, observer)?;
        observer.observe(TraceEvent::Gll(GllMove::Call {
            cat,
            at,
            caller: Some(((from.state, to), self.calls[caller].at)),
            is_new,
        }));
        self.edges.push(&mut self.calls[call].edges, (to, caller));
        let mut return_positions = self.calls[call].return_positions;
        let mut steps = 1;
        while let Some(end) = self.return_positions.next(&mut return_positions) {
            self.add(to, caller, end, at);
            steps += 1;
        }
        budget.count_steps(steps)
    }

    /// Returns the stack node for a category at a position, and whether the node is new. For a new
    /// node, this also schedules the category's rules.
    fn call(
        &mut self,
        cat: CatId,
        at: u32,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(CallId, bool), Stop> {
        let call = match self.call_ids.entry((cat, at)) {
            Entry::Occupied(found) => return Ok((*found.get(), false)),
            Entry::Vacant(slot) => *slot.insert(CallId::new(self.calls.len())),
        };
        self.calls.push(Call {
            cat,
            at,
            edges: ListHandle::EMPTY,
            return_positions: ListHandle::EMPTY,
        });
        let state = Automaton::start(cat);
        self.pending.push(Descriptor { state, call, at });
        let token = input.tokens.get(at as usize);
        if token.is_some_and(|token| token.syms.contains(&cat.into())) {
            self.tag_calls.push(call);
            self.pop(call, at + 1, None, budget, observer)?;
        }
        Ok((call, true))
    }

    /// Returns from a call to each of its callers. `rule` is the final state of the completed rule,
    /// or `None` if the token matched the category directly.
    fn pop(
        &mut self,
        call: CallId,
        end: u32,
        rule: Option<StateId>,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let is_new = self.popped.insert((call, end));
        let Call {
            cat, at, mut edges, ..
        } = self.calls[call];
        observer.observe(TraceEvent::Gll(GllMove::Return {
            cat,
            rule,
            span: (at, end),
            is_new,
        }));
        if !is_new {
            return Ok(());
        }
        self.return_positions
            .push(&mut self.calls[call].return_positions, end);
        let mut steps = 0;
        while let Some((to, caller)) = self.edges.next(&mut edges) {
            self.add(to, caller, end, at);
            steps += 1;
        }
        budget.count_steps(steps)
    }

    /// Copies the descriptors into the chart if the sentence has a parse. Zero-width descriptors
    /// are skipped, because the chart creates zero-width nodes itself.
    fn fill_chart(&mut self, input: &Input, budget: &mut BudgetTracker) -> Result<(), Stop> {
        let grammar = self.grammar;
        self.chart.begin(grammar);
        let end = input.len() as u32;
        let is_accepted = |start| {
            let call = self.call_ids.get(&(start, 0));
            call.is_some_and(|&call| self.popped.contains(&(call, end)))
        };
        if !grammar.starts.iter().copied().any(is_accepted) {
            return Ok(());
        }
        for at in 1..=input.len() {
            self.chart.open_column(grammar, at);
        }
        for (descriptor, &(first, last)) in &self.descriptors {
            let Call { cat, at: start, .. } = self.calls[descriptor.call];
            if start < descriptor.at {
                budget.record_work(1)?;
                self.chart.reopen(descriptor.at);
                let (item, _) = self.chart.add_item(descriptor.state, start, first);
                self.chart.add_split(item, last);
                if grammar.automaton.states[descriptor.state].is_final {
                    self.chart.complete(item, cat);
                }
            }
        }
        for &call in &self.tag_calls {
            self.chart.reopen(self.calls[call].at + 1);
            self.chart.add_tag(self.calls[call].cat);
        }
        Ok(())
    }
}

impl Engine for Gll<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.search(input, budget, observer))?;
        self.fill_chart(input, budget)?;
        let forest = Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        };
        Answer::from_forest(forest, None, request, budget)
    }
}
