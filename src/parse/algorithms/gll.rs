//! Generalised LL (Scott and Johnstone, 2010): recursive descent whose call stacks are one graph.
//!
//! ```text
//! Descriptors  (A → α • β, u, j)   go on with this rule at position j, and then return from u
//! Stack nodes  (B, j)              a call of B at j, with an edge to each place that it returns to
//! Axiom        (S → • γ, (S, 0), 0)
//! Goal         (S, 0) is popped at n
//!
//! match   (A → α • w β, u, j)  ⊢  (A → α w • β, u, j+1)   if token j is w
//! create  (A → α • B β, u, j)  ⊢  an edge from (B, j) to (A → α B • β, u), and (B → • γ, (B, j), j)
//! pop     (B → γ •, v, k)      ⊢  (A → α B • β, u, k)     for each edge from v to (A → α B • β, u)
//! ```
//!
//! A category is called once at each position, so left recursion only adds an edge. An edge that
//! comes after its node was popped is given those results at once, which is all that empty rules
//! need. The search is depth first, as in recursive descent, and not one word at a time.
//!
//! The names `add`, `create` and `pop` are the paper's, as are R for the descriptors still to do, U
//! for all that were made, and P for the pops. Stack nodes are those of Afroozeh and Izmaylova
//! (2015). U with the position of each last daughter is the forest (Scott, Johnstone and van
//! Binsbergen, 2019).

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::forest::{Chart, Forest, Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, StateId, id};
use crate::parse::components::{List, Lists, Lookahead, Next, empty};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Event, GllMove, Observer, Request, Watcher};

/// About what a descriptor takes here, and then in the chart.
const BYTES_PER_DESCRIPTOR: usize = 160;

id!(
    /// A node of the graph-structured stack.
    CallId
);

struct Call {
    cat: CatId,
    at: u32,
    edges: List,
    /// The positions at which it has been popped.
    results: List,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Descriptor {
    state: StateId,
    call: CallId,
    at: u32,
}

pub(in crate::parse) struct Gll<'g> {
    grammar: &'g Grammar,
    lookahead: Lookahead<'g>,
    /// By position, as far as the search has come.
    next: Vec<Next>,

    calls: Vec<Call>,
    call_ids: FxHashMap<(CatId, u32), CallId>,
    /// An edge is the state to go on in, and the call that this is part of.
    edges: Lists<(StateId, CallId)>,
    results: Lists<u32>,

    /// R.
    pending: Vec<Descriptor>,
    /// U: each with the first and the last position where its last daughter begins.
    made: FxHashMap<Descriptor, (u32, u32)>,
    /// P.
    popped: FxHashSet<(CallId, u32)>,
    /// The calls that a token answered with its own tag.
    tags: Vec<CallId>,

    chart: Chart,
}

impl<'g> Gll<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            lookahead: Lookahead::with_follow(grammar),
            next: Vec::new(),
            calls: Vec::new(),
            call_ids: FxHashMap::default(),
            edges: Lists::default(),
            results: Lists::default(),
            pending: Vec::new(),
            made: FxHashMap::default(),
            popped: FxHashSet::default(),
            tags: Vec::new(),
            chart: Chart::default(),
        }
    }

    fn search(
        &mut self,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.clear();
        self.look_past(input, 0);
        for &start in self.grammar.starts.iter().rev() {
            let (_, is_new) = self.call(start, 0, input, meter, observer)?;
            observer.see(Event::Gll(GllMove::Call {
                cat: start,
                at: 0,
                caller: None,
                is_new,
            }));
        }
        while let Some(descriptor) = self.pending.pop() {
            meter.step(1)?;
            meter.memory(BYTES_PER_DESCRIPTOR * self.made.len() + self.edges.bytes())?;
            self.look_past(input, descriptor.at);
            self.go_on(descriptor, input, meter, observer)?;
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.next.clear();
        self.calls.clear();
        empty!(self.call_ids);
        self.edges.clear();
        self.results.clear();
        self.pending.clear();
        empty!(self.made);
        empty!(self.popped);
        self.tags.clear();
    }

    /// Makes the lookahead ready for a position and the one after it.
    fn look_past(&mut self, input: &Input, at: u32) {
        while self.next.len() <= input.len().min(at as usize + 1) {
            let mut next = Next::default();
            self.lookahead.at(input, self.next.len(), &mut next);
            self.next.push(next);
        }
    }

    /// Takes each way on from a descriptor that the next token allows.
    fn go_on(
        &mut self,
        descriptor: Descriptor,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let Descriptor { state, call, at } = descriptor;
        let Grammar {
            automaton, empties, ..
        } = self.grammar;
        let start = self.calls[call].at;
        observer.see(Event::Gll(GllMove::Take { state, start, at }));
        // R is a stack, so what is to be tried first goes on last.
        for arc in automaton.arcs(state)[..automaton.cat_arcs(state).count()]
            .iter()
            .rev()
        {
            if let Some(cat) = arc.sym.cat()
                && (self.next[at as usize].can_begin(cat) || empties.nullable[cat])
            {
                self.create(cat, descriptor, arc.to, input, meter, observer)?;
            }
        }
        for word in input
            .tokens
            .get(at as usize)
            .into_iter()
            .flat_map(|token| token.words())
        {
            for to in automaton.steps(state, word) {
                meter.step(1)?;
                observer.see(Event::Gll(GllMove::Match {
                    arc: (state, to),
                    start,
                    at,
                }));
                self.add(to, call, at + 1, at);
            }
        }
        let own = automaton.states[state];
        if own.is_final && self.next[at as usize].can_end(own.lhs) {
            self.pop(call, at, Some(state), meter, observer)?;
        }
        Ok(())
    }

    /// Makes a descriptor whose last daughter begins at `split`, unless it has been made or the next
    /// token rules it out.
    #[inline]
    fn add(&mut self, state: StateId, call: CallId, at: u32, split: u32) {
        if !self.next[at as usize].admits(self.grammar, state) {
            return;
        }
        let descriptor = Descriptor { state, call, at };
        match self.made.entry(descriptor) {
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

    /// Calls a category, to go on in the state `to` whenever it returns.
    fn create(
        &mut self,
        cat: CatId,
        from: Descriptor,
        to: StateId,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let Descriptor {
            call: caller, at, ..
        } = from;
        let (call, is_new) = self.call(cat, at, input, meter, observer)?;
        observer.see(Event::Gll(GllMove::Call {
            cat,
            at,
            caller: Some(((from.state, to), self.calls[caller].at)),
            is_new,
        }));
        self.edges.push(&mut self.calls[call].edges, (to, caller));
        let mut results = self.calls[call].results;
        let mut steps = 1;
        while let Some(end) = self.results.next(&mut results) {
            self.add(to, caller, end, at);
            steps += 1;
        }
        meter.step(steps)
    }

    /// The stack node of a category at a position, and whether it is new. A new one begins its rules.
    fn call(
        &mut self,
        cat: CatId,
        at: u32,
        input: &Input,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(CallId, bool), Stop> {
        let call = match self.call_ids.entry((cat, at)) {
            Entry::Occupied(found) => return Ok((*found.get(), false)),
            Entry::Vacant(slot) => *slot.insert(CallId::new(self.calls.len())),
        };
        self.calls.push(Call {
            cat,
            at,
            edges: List::EMPTY,
            results: List::EMPTY,
        });
        let state = Automaton::start(cat);
        self.pending.push(Descriptor { state, call, at });
        let token = input.tokens.get(at as usize);
        if token.is_some_and(|token| token.syms.contains(&cat.into())) {
            self.tags.push(call);
            self.pop(call, at + 1, None, meter, observer)?;
        }
        Ok((call, true))
    }

    /// Returns from a call to each of its callers. `rule` is the final state, unless it is a tag.
    fn pop(
        &mut self,
        call: CallId,
        end: u32,
        rule: Option<StateId>,
        meter: &mut Meter,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let is_new = self.popped.insert((call, end));
        let Call {
            cat, at, mut edges, ..
        } = self.calls[call];
        observer.see(Event::Gll(GllMove::Return {
            cat,
            rule,
            span: (at, end),
            is_new,
        }));
        if !is_new {
            return Ok(());
        }
        self.results.push(&mut self.calls[call].results, end);
        let mut steps = 0;
        while let Some((to, caller)) = self.edges.next(&mut edges) {
            self.add(to, caller, end, at);
            steps += 1;
        }
        meter.step(steps)
    }

    /// Files the descriptors in a chart, which has those over no words already.
    fn fill_chart(&mut self, input: &Input, meter: &mut Meter) -> Result<(), Stop> {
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
        for (descriptor, &(first, last)) in &self.made {
            let Call { cat, at: start, .. } = self.calls[descriptor.call];
            if start < descriptor.at {
                meter.work(1)?;
                self.chart.reopen(descriptor.at);
                let (item, _) = self.chart.item(descriptor.state, start, first);
                self.chart.add_split(item, last);
                if grammar.automaton.states[descriptor.state].is_final {
                    self.chart.finish(item, cat);
                }
            }
        }
        for &call in &self.tags {
            self.chart.reopen(self.calls[call].at + 1);
            self.chart.tag(self.calls[call].cat);
        }
        Ok(())
    }
}

impl Engine for Gll<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.search(input, meter, observer))?;
        self.fill_chart(input, meter)?;
        let forest = Forest {
            grammar: self.grammar,
            input,
            chart: &self.chart,
        };
        Answer::from_forest(forest, None, request, meter)
    }
}
