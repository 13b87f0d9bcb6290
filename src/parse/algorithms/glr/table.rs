//! The LR(0) automaton of the GLR parser. The full automaton can have exponentially many states, so
//! states are built lazily, as sentences need them (Heering, Klint and Rekers, 1990).
//!
//! ```text
//! closure  A → α • B β  brings in  B → • γ,  and A → α B • β if B is nullable
//! goto     on X, from the state with A → α • X β, to the state with A → α X • β
//! ```
//!
//! The second half of `closure` follows Nederhof and Sarbo (1996). It ensures that no empty rule is
//! ever reduced, so hidden left recursion is harmless.
//!
//! A dotted rule is a `StateId` of the grammar's automaton. The *kernel* of an LR state is the set
//! of its dotted rules that have a non-empty daughter before the dot.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{CatId, Grammar, StateId, Sym, id};

/// The table is discarded between sentences once it has grown past this many bytes.
const MAX_BYTES: usize = 256 << 20;

id!(
    /// A state of the LR automaton: a set of dotted rules.
    LrState
);

impl LrState {
    pub const INITIAL: Self = Self(0);
}

/// The data of an LR state that is derived from its kernel.
struct Closure {
    /// The categories whose rules the state contains with the dot at the beginning.
    predicted: FixedBitSet,
    /// The dotted rules of the kernel that are complete, or that lack only nullable daughters.
    reductions: Box<[StateId]>,
}

pub(super) struct LrTable<'g> {
    grammar: &'g Grammar,
    /// The LR states, keyed by their sorted kernels. An `LrState` is an index into this map.
    states: IndexMap<Box<[StateId]>, Closure, FxBuildHasher>,
    /// The cached results of `goto`. `None` means that the state has no move on the symbol.
    gotos: FxHashMap<(LrState, Sym), Option<LrState>>,
    /// The dotted rules that have only nullable daughters, or no daughters, before the dot.
    zero_width_rules: FixedBitSet,
    /// The approximate memory use.
    pub bytes: usize,
}

impl<'g> LrTable<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut zero_width_rules = FixedBitSet::with_capacity(grammar.automaton.states.len());
        zero_width_rules.extend(
            grammar
                .nullability
                .zero_width_states(&grammar.automaton)
                .map(StateId::index),
        );
        let initial_closure = Closure {
            predicted: (grammar.left_corners.graph).reachable(grammar.starts.iter().copied()),
            reductions: Box::default(),
        };
        Self {
            grammar,
            states: IndexMap::from_iter([(Box::default(), initial_closure)]),
            gotos: FxHashMap::default(),
            zero_width_rules,
            bytes: 0,
        }
    }

    pub fn clear_if_large(&mut self) {
        if self.bytes > MAX_BYTES {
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

    /// Returns whether an LR state contains a dotted rule, either in its kernel or by prediction.
    #[inline]
    pub fn contains(&self, state: LrState, dotted: StateId) -> bool {
        self.predicts(state, dotted) || self.kernel(state).binary_search(&dotted).is_ok()
    }

    /// Returns whether an LR state contains a dotted rule by prediction, with no words before the
    /// dot.
    #[inline]
    pub fn predicts(&self, state: LrState, dotted: StateId) -> bool {
        let lhs = self.grammar.automaton.states[dotted].lhs;
        self.zero_width_rules[dotted.index()] && self.states[state.index()].predicted[lhs.index()]
    }

    /// Returns the state that follows `from` on `sym`, if there is one. The state is built on first
    /// use.
    #[inline]
    pub fn goto(&mut self, from: LrState, sym: Sym) -> Option<LrState> {
        if let Some(&cached) = self.gotos.get(&(from, sym)) {
            return cached;
        }
        let kernel = self.successor_kernel(from, sym);
        let to = (!kernel.is_empty()).then(|| self.intern_state(kernel));
        self.gotos.insert((from, sym), to);
        // This is the approximate size of one entry of `gotos`.
        self.bytes += 32;
        to
    }

    /// Returns the kernel of the state that follows `from` on `sym`. Each dot moves over `sym`, and
    /// then over any nullable daughters.
    fn successor_kernel(&self, from: LrState, sym: Sym) -> Vec<StateId> {
        let Grammar {
            automaton,
            left_corners,
            nullability,
            ..
        } = self.grammar;
        let mut kernel = Vec::new();
        for &dotted in self.kernel(from) {
            kernel.extend(automaton.next_states(dotted, sym));
        }
        let predicted = &self.states[from.index()].predicted;
        for &(lhs, dotted) in left_corners.rules_starting_with(sym) {
            if predicted[lhs.index()] {
                kernel.push(dotted);
            }
        }
        if nullability.has_nullable_cats() {
            let mut seen: FxHashSet<StateId> = kernel.iter().copied().collect();
            let mut pending = kernel.clone();
            while let Some(dotted) = pending.pop() {
                for (cat, to) in automaton.cat_arcs(dotted) {
                    if nullability.nullable[cat] && seen.insert(to) {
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

    /// Returns the LR state that has this kernel, and builds the state if it is new.
    fn intern_state(&mut self, kernel: Vec<StateId>) -> LrState {
        if let Some(index) = self.states.get_index_of(&kernel[..]) {
            return LrState::new(index);
        }
        let grammar = self.grammar;
        let mut expected: Vec<CatId> = Vec::new();
        for &dotted in &kernel {
            expected.extend(grammar.automaton.cat_arcs(dotted).map(|(cat, _)| cat));
        }
        let can_finish = |dotted: &StateId| grammar.nullability.has_nullable_suffix[*dotted];
        let closure = Closure {
            predicted: grammar.left_corners.graph.reachable(expected),
            reductions: kernel.iter().copied().filter(can_finish).collect(),
        };
        // The estimate covers a fixed overhead, the kernel and its reductions, and one bit for each
        // category.
        self.bytes += 128 + 8 * kernel.len() + grammar.cat_count() / 8;
        LrState::new(self.states.insert_full(kernel.into(), closure).0)
    }
}
