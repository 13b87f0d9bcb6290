//! One deterministic automaton for each category, over the right-hand sides of its rules.
//!
//! For `NP -> Det N | Det Adj* N PP` it is this, where a state in double brackets is final:
//!
//! ```text
//! (0) ─Det→ (1) ─N→ ((2)) ─PP→ ((4))
//!            │                   ↑
//!           Adj                  PP
//!            ↓                   │
//!      Adj ↻(3) ───────N──────→ (5)
//! ```
//!
//! A state is a set of dotted rules, found by the subset construction. State 0 has the dot at the
//! start of both rules. Moving it over `Det` gives state 1, {`Det • N`, `Det • Adj* N PP`}. Moving
//! it over `N` from there gives state 2, {`Det N •`, `Det Adj* N • PP`}, which is final because a
//! rule ends in it. Without shorthand no set comes twice, and the automaton is a trie.
//!
//! A parser's item is a state and a span, so rules that begin alike share their work. Because the
//! automaton is deterministic, a sequence of daughters has one path through it however many ways
//! shorthand could match them, so counting paths counts trees. Every arc into a state has the same
//! symbol, and none leads to a start state.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::shorthand::Dots;
use crate::grammar::{CatId, Groups, Rule, RuleId, StateId, Sym};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    pub lhs: CatId,
    /// The symbol on the arcs into this state.
    pub sym: Sym,
    /// The first rule that ends here or, if none does, the first that passes through.
    pub rule: RuleId,
    pub is_final: bool,
    /// This state's arcs: on categories up to `word_arcs`, then on words.
    arcs: u32,
    word_arcs: u32,
    arcs_end: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub sym: Sym,
    pub to: StateId,
}

#[derive(Default)]
pub(crate) struct Automaton {
    /// State `c` is the start state of category `c`.
    pub states: Vec<State>,
    /// The summed weight of the rules that end in each state.
    pub weights: Vec<f64>,
    /// The same as a [`score_of`].
    pub scores: Vec<f64>,
    arcs: Vec<Arc>,
    sources: Groups<StateId>,
    /// All the rules of the final states that several share.
    pub shared: FxHashMap<StateId, Vec<RuleId>>,
    pub cats: usize,
}

/// A state of an automaton that is made by other means than from rules.
pub(in crate::grammar) struct GroundState {
    lhs: CatId,
    sym: Sym,
    /// The rules that end here or, if none does, one that passes through.
    pub rules: Vec<RuleId>,
    pub is_final: bool,
    pub weight: f64,
    pub arcs: Vec<(Sym, StateId)>,
}

impl GroundState {
    pub fn new(lhs: CatId, sym: Sym) -> Self {
        Self {
            lhs,
            sym,
            rules: Vec::new(),
            is_final: false,
            weight: 0.0,
            arcs: Vec::new(),
        }
    }
}

/// A weight's natural log, rounded down to a multiple of 2^-38. Sums of such scores are exact
/// whatever their order, so equally probable trees tie exactly, in every parser and on every
/// processor.
pub(crate) fn score_of(weight: f64) -> f64 {
    const GRAIN: f64 = (1u64 << 38) as f64;
    // Finite for a weight of 0, so that its trees are still found, last.
    if weight > 0.0 {
        (weight.ln() * GRAIN).floor() / GRAIN
    } else {
        -1e9
    }
}

/// Empty rules can double a score once for each category. It must not reach minus infinity, which
/// means no tree.
#[inline]
pub(crate) fn bounded_score(score: f64) -> f64 {
    if score.is_finite() {
        score.clamp(-1e100, 1e100)
    } else {
        score
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct DottedRule {
    rule: RuleId,
    /// 0 before the rule's first symbol, and `n` just after the `n`th that it mentions.
    dot: u32,
}

impl Automaton {
    /// Fails with the rule whose shorthand used up `limit`.
    pub(in crate::grammar) fn new(
        rules: &[Rule],
        daughters: &[Sym],
        by_lhs: &Groups<RuleId>,
        limit: usize,
    ) -> Result<Self, RuleId> {
        let mut automaton = Self {
            cats: by_lhs.keys(),
            ..Self::default()
        };
        automaton.states.reserve(automaton.cats + daughters.len());
        for cat in 0..automaton.cats {
            automaton.states.push(State {
                lhs: CatId::new(cat),
                ..State::default()
            });
        }
        automaton.weights.resize(automaton.cats, 0.0);
        let mut subsets = Subsets {
            rules,
            daughters,
            room: limit,
            ..Subsets::default()
        };
        for cat in 0..automaton.cats {
            subsets.add_category(&mut automaton, CatId::new(cat), by_lhs.get(cat))?;
        }
        Ok(automaton.finished())
    }

    /// The first `cats` states are the start states, and the others are breadth first from each.
    pub(in crate::grammar) fn from_states(cats: usize, states: Vec<GroundState>) -> Self {
        let mut automaton = Self {
            cats,
            ..Self::default()
        };
        for mut state in states {
            state.arcs.sort_unstable();
            let arcs = automaton.arcs.len();
            let cat_arcs = state.arcs.partition_point(|(sym, _)| sym.cat().is_some());
            let own = state.arcs.iter().map(|&(sym, to)| Arc { sym, to });
            automaton.arcs.extend(own);
            automaton.states.push(State {
                lhs: state.lhs,
                sym: state.sym,
                rule: state.rules.first().copied().unwrap_or_default(),
                is_final: state.is_final,
                arcs: arcs as u32,
                word_arcs: (arcs + cat_arcs) as u32,
                arcs_end: automaton.arcs.len() as u32,
            });
            automaton.weights.push(state.weight);
            if state.rules.len() > 1 {
                let id = StateId::new(automaton.states.len() - 1);
                automaton.shared.insert(id, state.rules);
            }
        }
        automaton.finished()
    }

    /// Gives each rule a new id, which may depend on its left side.
    pub(in crate::grammar) fn rename_rules(&mut self, rename: impl Fn(RuleId, CatId) -> RuleId) {
        for state in &mut self.states {
            state.rule = rename(state.rule, state.lhs);
        }
        for (&state, rules) in &mut self.shared {
            for rule in rules {
                *rule = rename(*rule, self.states[state].lhs);
            }
        }
    }

    fn finished(mut self) -> Self {
        self.scores = vec![0.0; self.states.len()];
        for (index, state) in self.states.iter().enumerate() {
            if state.is_final {
                self.scores[index] = score_of(self.weights[index]);
            }
        }
        let sources = self.all_arcs().map(|(from, arc)| (arc.to.index(), from));
        self.sources = Groups::new(self.states.len(), sources);
        self
    }

    #[inline]
    pub fn start(cat: CatId) -> StateId {
        StateId(cat.0)
    }

    #[inline]
    pub fn is_start(&self, state: StateId) -> bool {
        state.index() < self.cats
    }

    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The arcs out of a state, sorted by symbol.
    #[inline]
    pub fn arcs(&self, state: StateId) -> &[Arc] {
        let state = &self.states[state];
        &self.arcs[state.arcs as usize..state.arcs_end as usize]
    }

    #[inline]
    pub fn cat_arcs(&self, state: StateId) -> impl Iterator<Item = (CatId, StateId)> {
        let state = &self.states[state];
        self.arcs[state.arcs as usize..state.word_arcs as usize]
            .iter()
            .map(|arc| (CatId::new(arc.sym.index(0)), arc.to))
    }

    #[inline]
    pub fn word_arcs(&self, state: StateId) -> &[Arc] {
        let state = &self.states[state];
        &self.arcs[state.word_arcs as usize..state.arcs_end as usize]
    }

    pub fn all_arcs(&self) -> impl Iterator<Item = (StateId, Arc)> {
        self.state_ids()
            .flat_map(|from| self.arcs(from).iter().map(move |&arc| (from, arc)))
    }

    #[inline]
    pub fn step(&self, state: StateId, sym: Sym) -> Option<StateId> {
        let arcs = if sym.word().is_some() {
            self.word_arcs(state)
        } else {
            self.arcs(state)
        };
        arcs.binary_search_by_key(&sym, |arc| arc.sym)
            .ok()
            .map(|found| arcs[found].to)
    }

    /// The states that a symbol leads to. Only in a ground grammar can there be several.
    #[inline]
    pub fn steps(&self, state: StateId, sym: Sym) -> impl Iterator<Item = StateId> {
        let arcs = if sym.word().is_some() {
            self.word_arcs(state)
        } else {
            self.arcs(state)
        };
        let first = arcs.partition_point(|arc| arc.sym < sym);
        let own = arcs[first..].iter().take_while(move |arc| arc.sym == sym);
        own.map(|arc| arc.to)
    }

    /// The final state of a local tree, if some rule matches it.
    pub fn accept(&self, lhs: CatId, daughters: impl IntoIterator<Item = Sym>) -> Option<StateId> {
        let mut state = Self::start(lhs);
        for sym in daughters {
            state = self.step(state, sym)?;
        }
        self.states[state].is_final.then_some(state)
    }

    /// The states with an arc into this one. The first is the nearest to the start.
    #[inline]
    pub fn sources(&self, state: StateId) -> &[StateId] {
        self.sources.get(state.index())
    }

    /// The shortest sequence of daughters that leads to a state.
    pub fn path_to(&self, mut state: StateId) -> Vec<Sym> {
        let mut path = Vec::new();
        while !self.is_start(state) {
            path.push(self.states[state].sym);
            state = self.sources(state)[0];
        }
        path.reverse();
        path
    }

    /// The rules that end in a final state.
    pub fn rules_ending(&self, state: StateId) -> &[RuleId] {
        match self.shared.get(&state) {
            Some(rules) => rules,
            None => std::slice::from_ref(&self.states[state].rule),
        }
    }
}

/// The subset construction, breadth first. Its buffers serve for every category.
#[derive(Default)]
struct Subsets<'a> {
    rules: &'a [Rule],
    daughters: &'a [Sym],
    /// How much more shorthand may expand.
    room: usize,
    /// States to expand, each with the size of its set, which is next in `sets`.
    pending: VecDeque<(StateId, usize)>,
    sets: VecDeque<DottedRule>,
    /// For the state being expanded: each symbol that may come next, with where it moves a dot.
    moves: Vec<(Sym, DottedRule)>,
    /// For the same state: the rules that may end there.
    ending: Vec<RuleId>,
}

impl Subsets<'_> {
    fn add_category(
        &mut self,
        automaton: &mut Automaton,
        cat: CatId,
        own: &[RuleId],
    ) -> Result<(), RuleId> {
        let mut patterns = FxHashMap::default();
        for &rule in own {
            if let Some(pattern) = &self.rules[rule].pattern {
                patterns.insert(rule, Dots::new(pattern, &mut self.room).ok_or(rule)?);
            }
        }
        let mut known: FxHashMap<Vec<DottedRule>, StateId> = FxHashMap::default();
        self.pending.push_back((Automaton::start(cat), own.len()));
        self.sets
            .extend(own.iter().map(|&rule| DottedRule { rule, dot: 0 }));
        while let Some((state, size)) = self.pending.pop_front() {
            // Only the start state of a category with no rules has an empty set.
            let first_rule = if size > 0 {
                self.sets[0].rule
            } else {
                RuleId(0)
            };
            self.find_moves(size, &patterns)?;

            let arcs = automaton.arcs.len();
            for moves in self.moves.chunk_by(|a, b| a.0 == b.0) {
                let sym = moves[0].0;
                let set = moves.iter().map(|&(_, dotted)| dotted);
                let fresh = StateId::new(automaton.states.len());
                let to = if patterns.is_empty() {
                    fresh
                } else {
                    *known.entry(set.clone().collect()).or_insert(fresh)
                };
                if to == fresh {
                    automaton.states.push(State {
                        lhs: cat,
                        sym,
                        ..State::default()
                    });
                    automaton.weights.push(0.0);
                    self.pending.push_back((fresh, moves.len()));
                    self.sets.extend(set);
                }
                automaton.arcs.push(Arc { sym, to });
            }

            let cat_arcs = automaton.arcs[arcs..].partition_point(|arc| arc.sym.cat().is_some());
            automaton.states[state] = State {
                rule: self.ending.first().copied().unwrap_or(first_rule),
                is_final: !self.ending.is_empty(),
                arcs: arcs as u32,
                word_arcs: (arcs + cat_arcs) as u32,
                arcs_end: automaton.arcs.len() as u32,
                ..automaton.states[state]
            };
            let weights = self.ending.iter().map(|&rule| self.rules[rule].weight);
            automaton.weights[state] = weights.sum();
            if self.ending.len() > 1 {
                automaton.shared.insert(state, self.ending.clone());
            }
        }
        Ok(())
    }

    /// Takes the next set, of `size` dotted rules, and fills `moves` and `ending` for it.
    fn find_moves(
        &mut self,
        size: usize,
        patterns: &FxHashMap<RuleId, Dots>,
    ) -> Result<(), RuleId> {
        self.moves.clear();
        self.ending.clear();
        for DottedRule { rule, dot } in self.sets.drain(..size) {
            let symbols = self.rules[rule].symbols_in(self.daughters);
            let may_end = if let Some(pattern) = patterns.get(&rule) {
                let next = &pattern.next[dot as usize];
                self.room = self.room.checked_sub(next.len() + 1).ok_or(rule)?;
                for &dot in next {
                    self.moves
                        .push((symbols[dot as usize - 1], DottedRule { rule, dot }));
                }
                pattern.may_end[dot as usize]
            } else if let Some(&sym) = symbols.get(dot as usize) {
                self.moves.push((sym, DottedRule { rule, dot: dot + 1 }));
                false
            } else {
                true
            };
            if may_end && self.ending.last() != Some(&rule) {
                self.ending.push(rule);
            }
        }
        self.moves.sort_unstable();
        self.moves.dedup();
        Ok(())
    }
}
