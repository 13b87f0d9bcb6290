//! One word of lookahead: which categories can begin with the next token, and which can end just
//! before it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::grammar::{CatGraph, CatId, Grammar, Groups, Input, StateId, Sym};

/// From this length on, a constituent is only built if the next token can follow it. That makes a
/// right-recursive list linear, but on a short sentence costs more than it saves.
const LONG_SENTENCE: usize = 100;
/// The cache is emptied when its sets take more bits than this.
const CACHED_BITS: usize = 1 << 28;

/// What can happen at one position.
#[derive(Clone, Default)]
pub(super) struct Next {
    /// The words that the next token is; none at the end.
    pub words: Vec<Sym>,
    begin: Arc<FixedBitSet>,
    precede: Option<Arc<FixedBitSet>>,
}

impl Next {
    #[inline]
    pub fn can_begin(&self, cat: CatId) -> bool {
        self.begin.contains(cat.index())
    }

    /// The arcs out of a state that the next token can begin.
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
            self.words.iter().for_each(|&word| {
                automaton
                    .step(state, word)
                    .into_iter()
                    .for_each(|to| visit(word, to))
            });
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
        automaton.states[state].is_final
            || automaton.cat_arcs(state).any(|(cat, _)| {
                self.can_begin(cat) || (grammar.empties.any() && grammar.empties.nullable[cat])
            })
            || (!automaton.word_arcs(state).is_empty()
                && self
                    .words
                    .iter()
                    .any(|&word| automaton.step(state, word).is_some()))
    }
}

pub(super) struct Lookahead<'g> {
    grammar: &'g Grammar,
    begin: FxHashMap<Vec<Sym>, Arc<FixedBitSet>>,
    precede: FxHashMap<Vec<Sym>, Arc<FixedBitSet>>,
    neighbours: Option<Neighbours>,
}

impl<'g> Lookahead<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            begin: FxHashMap::default(),
            precede: FxHashMap::default(),
            neighbours: None,
        }
    }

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
        next.precede = (input.len() >= LONG_SENTENCE).then(|| {
            let neighbours = self
                .neighbours
                .get_or_insert_with(|| Neighbours::new(grammar));
            cached(&mut self.precede, syms, || {
                neighbours.preceding(grammar, syms, &next.begin)
            })
        });
    }
}

fn cached(
    cache: &mut FxHashMap<Vec<Sym>, Arc<FixedBitSet>>,
    key: &[Sym],
    make: impl FnOnce() -> FixedBitSet,
) -> Arc<FixedBitSet> {
    if let Some(found) = cache.get(key) {
        return Arc::clone(found);
    }
    Arc::clone(cache.entry(key.to_vec()).or_insert(make().into()))
}

/// The relations behind the textbook's FOLLOW sets, read backwards.
struct Neighbours {
    /// For each symbol, the states with an arc on it.
    before: Groups<StateId>,
    /// For each category, the categories that can be its last daughter with words.
    last: CatGraph,
}

impl Neighbours {
    fn new(grammar: &Grammar) -> Self {
        let (automaton, cats) = (&grammar.automaton, grammar.cat_count());
        let inner = automaton
            .all_arcs()
            .filter(|(from, _)| !automaton.is_start(*from));
        Self {
            before: Groups::new(
                cats + grammar.words().len(),
                inner.map(|(from, arc)| (arc.sym.index(cats), from)),
            ),
            last: right_corners(grammar),
        }
    }

    /// The categories that can end just before a token, or at the end of the sentence if `syms` is
    /// empty.
    fn preceding(&self, grammar: &Grammar, syms: &[Sym], begin: &FixedBitSet) -> FixedBitSet {
        if syms.is_empty() {
            return self.last.reachable(grammar.starts.iter().copied());
        }
        let followers = begin
            .ones()
            .chain(syms.iter().map(|sym| sym.index(grammar.cat_count())));
        let mut pending: Vec<StateId> = followers
            .flat_map(|sym| self.before.get(sym))
            .copied()
            .collect();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut cats = Vec::new();
        while let Some(state) = pending.pop() {
            let cat = grammar.automaton.states[state]
                .sym
                .cat()
                .filter(|_| !grammar.automaton.is_start(state));
            cats.extend(cat);
            if cat.is_some_and(|cat| grammar.empties.nullable[cat]) && seen.insert(state) {
                pending.extend(grammar.automaton.sources(state));
            }
        }
        self.last.reachable(cats)
    }
}

/// For each category, the categories that can be its last daughter with words.
pub(super) fn right_corners(grammar: &Grammar) -> CatGraph {
    let automaton = &grammar.automaton;
    let last = automaton
        .state_ids()
        .filter(|&state| !automaton.is_start(state) && grammar.empties.can_finish[state]);
    let mut edges: Vec<(usize, CatId)> = last
        .filter_map(|state| {
            Some((
                automaton.states[state].lhs.index(),
                automaton.states[state].sym.cat()?,
            ))
        })
        .collect();
    edges.sort_unstable();
    edges.dedup();
    Groups::new(grammar.cat_count(), edges)
}
