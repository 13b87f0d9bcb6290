//! One word of lookahead: which categories can begin with the next token, and which can end just
//! before it.
//!
//! These are the textbook's FIRST and FOLLOW sets read backwards, from a token to the categories.
//! Whole tables would be too large for a large lexicon, so a token's sets are made when it is first
//! met, and cached.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{CatGraph, CatId, Grammar, Groups, Input, StateId, Sym};

/// From this length on, a constituent is only built if the next token can follow it. That makes a
/// right-recursive list linear, but on a short sentence costs more than it saves.
const LONG_SENTENCE: usize = 100;
/// The cache is emptied when its sets take more bits than this.
const CACHED_BITS: usize = 1 << 28;

/// What can happen at one position.
#[derive(Clone, Default)]
pub(in crate::parse) struct Next {
    /// The words that the next token is; none at the end.
    pub words: Vec<Sym>,
    /// The categories that can begin with the next token.
    begin: Arc<FixedBitSet>,
    /// The categories that can end before it. `None` if the sentence is short, which allows all.
    precede: Option<Arc<FixedBitSet>>,
}

impl Next {
    #[inline]
    pub fn can_begin(&self, cat: CatId) -> bool {
        self.begin.contains(cat.index())
    }

    /// The arcs out of a state that the next token can begin. `visit` is called in two places, so
    /// in a hot loop it must ask to be inlined.
    #[inline(always)]
    pub fn each_arc(&self, grammar: &Grammar, state: StateId, mut visit: impl FnMut(Sym, StateId)) {
        let automaton = &grammar.automaton;
        let begin = &*self.begin;
        for (cat, to) in automaton.cat_arcs(state) {
            if begin.contains(cat.index()) {
                visit(cat.into(), to);
            }
        }
        if !automaton.word_arcs(state).is_empty() {
            for &word in &self.words {
                for to in automaton.steps(state, word) {
                    visit(word, to);
                }
            }
        }
    }

    #[inline]
    pub fn can_end(&self, cat: CatId) -> bool {
        self.precede
            .as_ref()
            .is_none_or(|cats| cats.contains(cat.index()))
    }

    /// Whether an item in this state can finish here or go on.
    #[inline]
    pub fn admits(&self, grammar: &Grammar, state: StateId) -> bool {
        let automaton = &grammar.automaton;
        if automaton.states[state].is_final {
            return true;
        }
        for (cat, _) in automaton.cat_arcs(state) {
            if self.can_begin(cat) || (grammar.empties.any() && grammar.empties.nullable[cat]) {
                return true;
            }
        }
        if automaton.word_arcs(state).is_empty() {
            return false;
        }
        self.words
            .iter()
            .any(|&word| automaton.step(state, word).is_some())
    }
}

/// Sets of categories, by the symbols of a token.
type Cache = FxHashMap<Vec<Sym>, Arc<FixedBitSet>>;

pub(in crate::parse) struct Lookahead<'g> {
    grammar: &'g Grammar,
    begin: Cache,
    precede: Cache,
    neighbours: Option<Neighbours>,
    /// The length of sentence from which on it says what can end.
    follows_from: usize,
}

impl<'g> Lookahead<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            begin: FxHashMap::default(),
            precede: FxHashMap::default(),
            neighbours: None,
            follows_from: LONG_SENTENCE,
        }
    }

    /// For the parsers whose tables have FOLLOW sets at every length.
    pub fn with_follow(grammar: &'g Grammar) -> Self {
        Self {
            follows_from: 0,
            ..Self::new(grammar)
        }
    }

    /// Makes `next` say what can happen at a position.
    pub fn at(&mut self, input: &Input, at: usize, next: &mut Next) {
        let grammar = self.grammar;
        let syms = input.tokens.get(at).map_or(&[][..], |token| &token.syms);
        if (self.begin.len() + 1) * (grammar.cat_count() + 1024) > CACHED_BITS {
            self.begin.clear();
            self.precede.clear();
        }
        next.words.clear();
        next.words
            .extend(syms.iter().filter(|sym| sym.word().is_some()));
        next.begin = cached(&mut self.begin, syms, || grammar.corners.above(syms));
        next.precede = None;
        if input.len() >= self.follows_from {
            let neighbours = self
                .neighbours
                .get_or_insert_with(|| Neighbours::new(grammar));
            let preceding = || neighbours.preceding(grammar, syms, &next.begin);
            next.precede = Some(cached(&mut self.precede, syms, preceding));
        }
    }

    /// The same, for a parser that asks only what can end there.
    pub fn ends_at(&mut self, input: &Input, at: usize, next: &mut Next) {
        if input.len() >= self.follows_from {
            self.at(input, at, next);
        } else {
            next.precede = None;
        }
    }
}

fn cached(cache: &mut Cache, key: &[Sym], make: impl FnOnce() -> FixedBitSet) -> Arc<FixedBitSet> {
    if let Some(found) = cache.get(key) {
        return Arc::clone(found);
    }
    let made = Arc::new(make());
    cache.insert(key.to_vec(), Arc::clone(&made));
    made
}

/// The relations behind the FOLLOW sets.
struct Neighbours {
    /// For each symbol, the states after some daughter that have an arc on it.
    before: Groups<StateId>,
    /// For each category, the categories that can be its last daughter with words.
    last: CatGraph,
}

impl Neighbours {
    fn new(grammar: &Grammar) -> Self {
        let automaton = &grammar.automaton;
        let cats = grammar.cat_count();
        let inner_arcs = automaton
            .all_arcs()
            .filter(|&(from, _)| !automaton.is_start(from))
            .map(|(from, arc)| (arc.sym.index(cats), from));
        Self {
            before: Groups::new(cats + grammar.words().len(), inner_arcs),
            last: right_corners(grammar),
        }
    }

    /// The categories that can end just before a token, or at the end of the sentence if `syms` is
    /// empty.
    fn preceding(&self, grammar: &Grammar, syms: &[Sym], begin: &FixedBitSet) -> FixedBitSet {
        if syms.is_empty() {
            return self.last.reachable(grammar.starts.iter().copied());
        }
        let automaton = &grammar.automaton;
        // The states from which a rule can go on with the token.
        let mut pending: Vec<StateId> = Vec::new();
        for cat in begin.ones() {
            pending.extend(self.before.get(cat));
        }
        for sym in syms {
            pending.extend(self.before.get(sym.index(grammar.cat_count())));
        }
        let mut seen = FxHashSet::default();
        let mut cats = Vec::new();
        while let Some(state) = pending.pop() {
            if automaton.is_start(state) {
                continue;
            }
            let Some(daughter) = automaton.states[state].sym.cat() else {
                continue;
            };
            cats.push(daughter);
            // If this daughter is empty, the one before it is next to the token.
            if grammar.empties.nullable[daughter] && seen.insert(state) {
                pending.extend(automaton.sources(state));
            }
        }
        self.last.reachable(cats)
    }
}

/// For each category, the categories that can be its last daughter with words.
pub(in crate::parse) fn right_corners(grammar: &Grammar) -> CatGraph {
    let automaton = &grammar.automaton;
    let mut edges: Vec<(usize, CatId)> = Vec::new();
    for id in automaton.state_ids() {
        let state = &automaton.states[id];
        if !automaton.is_start(id)
            && grammar.empties.can_finish[id]
            && let Some(daughter) = state.sym.cat()
        {
            edges.push((state.lhs.index(), daughter));
        }
    }
    edges.sort_unstable();
    edges.dedup();
    Groups::new(grammar.cat_count(), edges)
}
