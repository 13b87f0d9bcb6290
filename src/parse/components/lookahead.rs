//! One token of lookahead: which categories can begin with the next token, and which categories can
//! end just before it.
//!
//! These sets are the FIRST and FOLLOW relations inverted, so that they map a token to categories.
//! Complete tables would be too large for a large lexicon, so a token's sets are computed on first
//! use and cached. A state is a dotted rule in the grammar's automaton, and an arc moves the dot
//! over one daughter.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{CatGraph, CatId, Grammar, Groups, Input, StateId, Sym};

/// In a sentence of at least this many tokens, a constituent is built only if the next token can
/// follow it. The check makes right-recursive lists linear, but on a short sentence it costs more
/// than it saves.
const MIN_TOKENS_FOR_FOLLOW_CHECK: usize = 100;
/// The caches are cleared when the cached FIRST sets take more than about this many bits.
const MAX_CACHED_BITS: usize = 1 << 28;

/// The lookahead at one position of a sentence.
#[derive(Clone, Default)]
pub(in crate::parse) struct LookaheadSets {
    /// The grammar words that the next token matches. The list is empty at the end of the sentence.
    pub words: Vec<Sym>,
    /// The categories that can begin with the next token.
    beginning_cats: Arc<FixedBitSet>,
    /// The categories that can end just before the next token. `None` allows every category, and is
    /// used for short sentences.
    preceding_cats: Option<Arc<FixedBitSet>>,
}

impl LookaheadSets {
    #[inline]
    pub fn can_begin(&self, cat: CatId) -> bool {
        self.beginning_cats.contains(cat.index())
    }

    /// Visits each arc out of `state` whose symbol can begin with the next token. `visit` has two
    /// call sites, so in a hot loop the closure must be marked `#[inline(always)]`.
    #[inline(always)]
    pub fn for_each_viable_arc(
        &self,
        grammar: &Grammar,
        state: StateId,
        mut visit: impl FnMut(Sym, StateId),
    ) {
        let automaton = &grammar.automaton;
        let beginning_cats = &*self.beginning_cats;
        for (cat, to) in automaton.cat_arcs(state) {
            if beginning_cats.contains(cat.index()) {
                visit(cat.into(), to);
            }
        }
        if !automaton.word_arcs(state).is_empty() {
            for &word in &self.words {
                for to in automaton.next_states(state, word) {
                    visit(word, to);
                }
            }
        }
    }

    /// Returns whether the next token can follow `cat`. This is always true if the FOLLOW check is
    /// off.
    #[inline]
    pub fn can_end(&self, cat: CatId) -> bool {
        self.preceding_cats
            .as_ref()
            .is_none_or(|cats| cats.contains(cat.index()))
    }

    /// Returns whether an item in `state` is complete, or can continue with the next token or with
    /// a nullable daughter.
    #[inline]
    pub fn is_viable(&self, grammar: &Grammar, state: StateId) -> bool {
        let automaton = &grammar.automaton;
        if automaton.states[state].is_final {
            return true;
        }
        for (cat, _) in automaton.cat_arcs(state) {
            if self.can_begin(cat)
                || (grammar.nullability.has_nullable_cats() && grammar.nullability.nullable[cat])
            {
                return true;
            }
        }
        if automaton.word_arcs(state).is_empty() {
            return false;
        }
        self.words
            .iter()
            .any(|&word| automaton.next_state(state, word).is_some())
    }
}

/// Sets of categories, keyed by the symbols that a token matches.
type CategorySetCache = FxHashMap<Vec<Sym>, Arc<FixedBitSet>>;

/// Computes and caches the lookahead sets of a grammar.
pub(in crate::parse) struct Lookahead<'g> {
    grammar: &'g Grammar,
    beginning_cache: CategorySetCache,
    preceding_cache: CategorySetCache,
    follow_relations: Option<FollowRelations>,
    /// The minimum sentence length for which the FOLLOW check is on.
    min_tokens_for_follow: usize,
}

impl<'g> Lookahead<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            beginning_cache: FxHashMap::default(),
            preceding_cache: FxHashMap::default(),
            follow_relations: None,
            min_tokens_for_follow: MIN_TOKENS_FOR_FOLLOW_CHECK,
        }
    }

    /// Creates a lookahead whose FOLLOW check is on for every sentence length, as GLL and GLR need.
    pub fn with_follow(grammar: &'g Grammar) -> Self {
        Self {
            min_tokens_for_follow: 0,
            ..Self::new(grammar)
        }
    }

    /// Stores the lookahead for the position `at` in `sets`.
    pub fn at(&mut self, input: &Input, at: usize, sets: &mut LookaheadSets) {
        let grammar = self.grammar;
        let syms = input.tokens.get(at).map_or(&[][..], |token| &token.syms);
        // Each cache entry is estimated at one bit for each category, plus 1024 bits of overhead.
        if (self.beginning_cache.len() + 1) * (grammar.cat_count() + 1024) > MAX_CACHED_BITS {
            self.beginning_cache.clear();
            self.preceding_cache.clear();
        }
        sets.words.clear();
        sets.words
            .extend(syms.iter().filter(|sym| sym.word().is_some()));
        sets.beginning_cats = get_or_compute(&mut self.beginning_cache, syms, || {
            grammar.left_corners.cats_starting_with(syms)
        });
        sets.preceding_cats = None;
        if input.len() >= self.min_tokens_for_follow {
            let follow_relations = self
                .follow_relations
                .get_or_insert_with(|| FollowRelations::new(grammar));
            let preceding = || follow_relations.preceding(grammar, syms, &sets.beginning_cats);
            sets.preceding_cats = Some(get_or_compute(&mut self.preceding_cache, syms, preceding));
        }
    }

    /// Updates `sets` for a parser that calls only `can_end`. This skips the work if the FOLLOW
    /// check is off.
    pub fn update_follow(&mut self, input: &Input, at: usize, sets: &mut LookaheadSets) {
        if input.len() >= self.min_tokens_for_follow {
            self.at(input, at, sets);
        } else {
            sets.preceding_cats = None;
        }
    }
}

fn get_or_compute(
    cache: &mut CategorySetCache,
    key: &[Sym],
    make: impl FnOnce() -> FixedBitSet,
) -> Arc<FixedBitSet> {
    if let Some(found) = cache.get(key) {
        return Arc::clone(found);
    }
    let computed = Arc::new(make());
    cache.insert(key.to_vec(), Arc::clone(&computed));
    computed
}

/// The relations from which the FOLLOW sets are computed.
struct FollowRelations {
    /// For each symbol, the states other than start states that have an arc on the symbol.
    states_before: Groups<StateId>,
    /// For each category, the categories that can be its last non-empty daughter.
    last_daughters: CatGraph,
}

impl FollowRelations {
    fn new(grammar: &Grammar) -> Self {
        let automaton = &grammar.automaton;
        let cat_count = grammar.cat_count();
        let inner_arcs = automaton
            .all_arcs()
            .filter(|&(from, _)| !automaton.is_start(from))
            .map(|(from, arc)| (arc.sym.index(cat_count), from));
        Self {
            states_before: Groups::new(cat_count + grammar.words().len(), inner_arcs),
            last_daughters: right_corners(grammar),
        }
    }

    /// Returns the categories that can end just before a token, or at the end of the sentence if
    /// `syms` is empty. `syms` are the token's symbols, and `beginning_cats` are the categories
    /// that can begin with the token.
    fn preceding(
        &self,
        grammar: &Grammar,
        syms: &[Sym],
        beginning_cats: &FixedBitSet,
    ) -> FixedBitSet {
        if syms.is_empty() {
            return self
                .last_daughters
                .reachable(grammar.starts.iter().copied());
        }
        let automaton = &grammar.automaton;
        // The states from which a rule can continue with the token.
        let mut pending: Vec<StateId> = Vec::new();
        for cat in beginning_cats.ones() {
            pending.extend(self.states_before.get(cat));
        }
        for sym in syms {
            pending.extend(self.states_before.get(sym.index(grammar.cat_count())));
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
            // If this daughter is empty, the previous daughter is adjacent to the token.
            if grammar.nullability.nullable[daughter] && seen.insert(state) {
                pending.extend(automaton.predecessors(state));
            }
        }
        self.last_daughters.reachable(cats)
    }
}

/// Returns, for each category, the categories that can be its last non-empty daughter.
pub(in crate::parse) fn right_corners(grammar: &Grammar) -> CatGraph {
    let automaton = &grammar.automaton;
    let mut edges: Vec<(usize, CatId)> = Vec::new();
    for id in automaton.state_ids() {
        let state = &automaton.states[id];
        if !automaton.is_start(id)
            && grammar.nullability.has_nullable_suffix[id]
            && let Some(daughter) = state.sym.cat()
        {
            edges.push((state.lhs.index(), daughter));
        }
    }
    edges.sort_unstable();
    edges.dedup();
    Groups::new(grammar.cat_count(), edges)
}
