//! One deterministic automaton for each category, over the right-hand sides of its rules.
//!
//! For plain rules it is a trie. Because it is deterministic, a sequence of daughters has one path
//! through it however many ways shorthand could match them, so counting paths counts trees. Every
//! arc into a state has the same symbol, and none leads to a start state.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::shorthand::Dots;
use super::{CatId, Groups, Rule, RuleId, StateId, Sym};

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

/// A place in a rule: before its first symbol (0), or just after one.
type Dot = (RuleId, u32);

impl Automaton {
    /// Fails with the rule whose shorthand used up `limit`.
    pub(super) fn new(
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
        automaton
            .states
            .extend((0..automaton.cats).map(|cat| State {
                lhs: CatId::new(cat),
                ..State::default()
            }));
        automaton.weights.resize(automaton.cats, 0.0);
        let mut subsets = Subsets {
            rules,
            daughters,
            room: limit,
            scratch: Scratch::default(),
        };
        for cat in 0..automaton.cats {
            subsets.add_category(&mut automaton, CatId::new(cat), by_lhs.get(cat))?;
        }
        let score = |(state, &weight): (&State, &f64)| {
            if state.is_final {
                score_of(weight)
            } else {
                0.0
            }
        };
        automaton.scores = automaton
            .states
            .iter()
            .zip(&automaton.weights)
            .map(score)
            .collect();
        let sources = automaton
            .all_arcs()
            .map(|(from, arc)| (arc.to.index(), from));
        automaton.sources = Groups::new(automaton.states.len(), sources);
        Ok(automaton)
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

    /// The final state of a local tree, if some rule matches it.
    pub fn accept(&self, lhs: CatId, daughters: impl IntoIterator<Item = Sym>) -> Option<StateId> {
        let end = daughters
            .into_iter()
            .try_fold(Self::start(lhs), |state, sym| self.step(state, sym));
        end.filter(|&state| self.states[state].is_final)
    }

    /// The states with an arc into this one. The first is the nearest to the start.
    #[inline]
    pub fn sources(&self, state: StateId) -> &[StateId] {
        self.sources.get(state.index())
    }

    /// The shortest sequence of daughters that leads to a state.
    pub fn path_to(&self, state: StateId) -> Vec<Sym> {
        let back =
            std::iter::successors(Some(state), |&state| self.sources(state).first().copied());
        let mut path: Vec<Sym> = back
            .filter(|&state| !self.is_start(state))
            .map(|state| self.states[state].sym)
            .collect();
        path.reverse();
        path
    }

    /// The rules that end in a final state.
    pub fn rules_ending(&self, state: StateId) -> &[RuleId] {
        self.shared.get(&state).map_or(
            std::slice::from_ref(&self.states[state].rule),
            Vec::as_slice,
        )
    }
}

/// The subset construction, breadth first.
struct Subsets<'a> {
    rules: &'a [Rule],
    daughters: &'a [Sym],
    room: usize,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    /// States to expand, each with the length of its set of dots, which is next in `dots`.
    pending: VecDeque<(StateId, usize)>,
    dots: VecDeque<Dot>,
    moves: Vec<(Sym, Dot)>,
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
        let mut known: FxHashMap<Vec<Dot>, StateId> = FxHashMap::default();
        let Scratch {
            pending,
            dots,
            moves,
            ending,
        } = &mut self.scratch;
        pending.push_back((Automaton::start(cat), own.len()));
        dots.extend(own.iter().map(|&rule| (rule, 0)));
        while let Some((state, size)) = pending.pop_front() {
            moves.clear();
            ending.clear();
            let first_rule = dots
                .front()
                .filter(|_| size > 0)
                .map_or(RuleId(0), |dot| dot.0);
            for (rule, dot) in dots.drain(..size) {
                let symbols = self.rules[rule].symbols_in(self.daughters);
                let may_end = if let Some(pattern) = patterns.get(&rule) {
                    let next = &pattern.next[dot as usize];
                    self.room = self.room.checked_sub(next.len() + 1).ok_or(rule)?;
                    moves.extend(
                        next.iter()
                            .map(|&dot| (symbols[dot as usize - 1], (rule, dot))),
                    );
                    pattern.may_end[dot as usize]
                } else {
                    moves.extend(symbols.get(dot as usize).map(|&sym| (sym, (rule, dot + 1))));
                    dot as usize == symbols.len()
                };
                if may_end && ending.last() != Some(&rule) {
                    ending.push(rule);
                }
            }
            moves.sort_unstable();
            moves.dedup();
            let arcs = automaton.arcs.len();
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let (sym, fresh) = (group[0].0, StateId::new(automaton.states.len()));
                let set = group.iter().map(|&(_, dot)| dot);
                // Without shorthand no set of dots comes twice.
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
                    pending.push_back((fresh, group.len()));
                    dots.extend(set);
                }
                automaton.arcs.push(Arc { sym, to });
            }
            let word_arcs =
                arcs + automaton.arcs[arcs..].partition_point(|arc| arc.sym.cat().is_some());
            automaton.states[state] = State {
                rule: ending.first().copied().unwrap_or(first_rule),
                is_final: !ending.is_empty(),
                arcs: arcs as u32,
                word_arcs: word_arcs as u32,
                arcs_end: automaton.arcs.len() as u32,
                ..automaton.states[state]
            };
            automaton.weights[state] = ending.iter().map(|&rule| self.rules[rule].weight).sum();
            if ending.len() > 1 {
                automaton.shared.insert(state, ending.clone());
            }
        }
        Ok(())
    }
}
