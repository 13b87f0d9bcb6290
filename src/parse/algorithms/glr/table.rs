//! The LR(0) automaton, built as far as sentences need it (Heering, Klint and Rekers, 1990). The whole
//! of it can have exponentially many states.
//!
//! ```text
//! closure  A → α • B β  brings in  B → • γ,  and A → α B • β if B is nullable
//! goto     on X, from the state with A → α • X β, to the state with A → α X • β
//! ```
//!
//! The second half of `closure` is Nederhof and Sarbo's (1996). With it no empty rule is ever reduced,
//! so hidden left recursion does no harm.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{CatId, Grammar, StateId, Sym, id};

/// The table is begun afresh between sentences when it has grown past this many bytes.
const MOST_BYTES: usize = 256 << 20;

id!(
    /// A state of the LR automaton: a set of dotted rules.
    LrState
);

impl LrState {
    pub const FIRST: Self = Self(0);
}

/// What a state has besides its kernel.
struct Closure {
    /// The categories whose rules it has with the dot at the beginning.
    predicted: FixedBitSet,
    /// The dotted rules of its kernel that are finished, or lack only nullable daughters.
    reductions: Box<[StateId]>,
}

pub(super) struct Table<'g> {
    grammar: &'g Grammar,
    /// By kernel: the dotted rules, in order, that have some words before the dot.
    states: IndexMap<Box<[StateId]>, Closure, FxBuildHasher>,
    gotos: FxHashMap<(LrState, Sym), Option<LrState>>,
    /// The states, start states included, that nullable daughters alone lead to.
    is_entry: FixedBitSet,
    pub bytes: usize,
}

impl<'g> Table<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut is_entry = FixedBitSet::with_capacity(grammar.automaton.states.len());
        is_entry.extend(
            grammar
                .empties
                .entries(&grammar.automaton)
                .map(StateId::index),
        );
        let first = Closure {
            predicted: (grammar.corners.below).reachable(grammar.starts.iter().copied()),
            reductions: Box::default(),
        };
        Self {
            grammar,
            states: IndexMap::from_iter([(Box::default(), first)]),
            gotos: FxHashMap::default(),
            is_entry,
            bytes: 0,
        }
    }

    pub fn forget_if_large(&mut self) {
        if self.bytes > MOST_BYTES {
            *self = Self::new(self.grammar);
        }
    }

    pub fn kernel(&self, state: LrState) -> &[StateId] {
        let (kernel, _) = self.states.get_index(state.index()).expect("it is built");
        kernel
    }

    #[inline]
    pub fn reductions(&self, state: LrState) -> &[StateId] {
        &self.states[state.index()].reductions
    }

    /// Whether a state has a dotted rule.
    #[inline]
    pub fn has(&self, state: LrState, dotted: StateId) -> bool {
        self.begins(state, dotted) || self.kernel(state).binary_search(&dotted).is_ok()
    }

    /// Whether it has it with no words before the dot.
    #[inline]
    pub fn begins(&self, state: LrState, dotted: StateId) -> bool {
        let lhs = self.grammar.automaton.states[dotted].lhs;
        self.is_entry[dotted.index()] && self.states[state.index()].predicted[lhs.index()]
    }

    #[inline]
    pub fn goto(&mut self, from: LrState, sym: Sym) -> Option<LrState> {
        if let Some(&known) = self.gotos.get(&(from, sym)) {
            return known;
        }
        let kernel = self.moved_over(from, sym);
        let to = (!kernel.is_empty()).then(|| self.state_of(kernel));
        self.gotos.insert((from, sym), to);
        self.bytes += 32;
        to
    }

    /// The dotted rules of a state with the dot moved over a symbol, and over nullable ones after it.
    fn moved_over(&self, from: LrState, sym: Sym) -> Vec<StateId> {
        let Grammar {
            automaton,
            corners,
            empties,
            ..
        } = self.grammar;
        let mut kernel = Vec::new();
        for &dotted in self.kernel(from) {
            kernel.extend(automaton.steps(dotted, sym));
        }
        let predicted = &self.states[from.index()].predicted;
        for &(lhs, dotted) in corners.begun_by(sym) {
            if predicted[lhs.index()] {
                kernel.push(dotted);
            }
        }
        if empties.any() {
            let mut seen: FxHashSet<StateId> = kernel.iter().copied().collect();
            let mut pending = kernel.clone();
            while let Some(dotted) = pending.pop() {
                for (cat, to) in automaton.cat_arcs(dotted) {
                    if empties.nullable[cat] && seen.insert(to) {
                        kernel.push(to);
                        pending.push(to);
                    }
                }
            }
        }
        kernel.sort_unstable();
        kernel.dedup();
        kernel
    }

    fn state_of(&mut self, kernel: Vec<StateId>) -> LrState {
        if let Some(index) = self.states.get_index_of(&kernel[..]) {
            return LrState::new(index);
        }
        let grammar = self.grammar;
        let mut wanted: Vec<CatId> = Vec::new();
        for &dotted in &kernel {
            wanted.extend(grammar.automaton.cat_arcs(dotted).map(|(cat, _)| cat));
        }
        let can_finish = |dotted: &StateId| grammar.empties.can_finish[*dotted];
        let closure = Closure {
            predicted: grammar.corners.below.reachable(wanted),
            reductions: kernel.iter().copied().filter(can_finish).collect(),
        };
        self.bytes += 128 + 8 * kernel.len() + grammar.cat_count() / 8;
        LrState::new(self.states.insert_full(kernel.into(), closure).0)
    }
}
