//! Compiles the right-hand sides of each category's rules into one deterministic finite automaton.
//! A right-hand side may use *shorthand*: the regular operators `( ) { | } ? * +`.
//!
//! For `NP -> Det N | Det Adj* N PP` the automaton is as follows. A state in double brackets is
//! final.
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
//! start of both rules. Moving the dot over `Det` gives state 1, {`Det • N`, `Det • Adj* N PP`}.
//! Moving the dot over `N` from there gives state 2, {`Det N •`, `Det Adj* N • PP`}, which is final
//! because one of its rules is complete. Without shorthand no set occurs twice, and the automaton
//! is a trie.
//!
//! A parser's item is a state and a span, so rules with a common prefix share their work. Because
//! the automaton is deterministic, a sequence of daughters has one path even if the shorthand is
//! ambiguous, so the number of paths equals the number of trees. All arcs into a state have the
//! same symbol, and no arc leads to a start state.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::shorthand::PositionAutomaton;
use crate::grammar::{CatId, Groups, Rule, RuleId, StateId, Sym};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AutomatonState {
    pub lhs: CatId,
    /// The symbol on the arcs into this state.
    pub sym: Sym,
    /// The first rule that is complete in this state or, if there is none, the first rule that
    /// passes through the state.
    pub rule: RuleId,
    pub is_final: bool,
    /// The state's outgoing arcs, as offsets into `Automaton::arcs`. Arcs on categories begin at
    /// `arcs_start`, and arcs on words at `word_arcs_start`.
    arcs_start: u32,
    word_arcs_start: u32,
    arcs_end: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub sym: Sym,
    pub to: StateId,
}

/// The automata of all categories, with their states numbered together.
#[derive(Default)]
pub(crate) struct Automaton {
    /// State `c` is the start state of category `c`.
    pub states: Vec<AutomatonState>,
    /// By state: the summed weight of the rules that are complete in the state.
    pub weights: Vec<f64>,
    /// By state: the score (rounded log) of its weight if the state is final, and otherwise 0. See
    /// [`score_of`].
    pub scores: Vec<f64>,
    arcs: Vec<Arc>,
    /// By state: the states that have an arc into it.
    predecessors: Groups<StateId>,
    /// The complete rules of each final state that has more than one.
    pub rules_of_shared_states: FxHashMap<StateId, Vec<RuleId>>,
    pub cat_count: usize,
}

/// A state for `Automaton::from_states`, which builds an automaton without the subset construction.
/// The expansion of a feature grammar supplies its states in this form.
pub(in crate::grammar) struct StateSpec {
    lhs: CatId,
    sym: Sym,
    /// The rules that are complete in this state or, if there are none, one rule that passes
    /// through the state.
    pub rules: Vec<RuleId>,
    pub is_final: bool,
    pub weight: f64,
    pub arcs: Vec<(Sym, StateId)>,
}

impl StateSpec {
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

/// Returns the score of a weight: its natural log, rounded down to a multiple of 2^-38. Sums of
/// such scores are exact in any order, so equally probable trees tie exactly in every parser and on
/// every processor.
pub(crate) fn score_of(weight: f64) -> f64 {
    const SCALE: f64 = (1u64 << 38) as f64;
    // A weight of 0 gets a finite score, so that trees that use the rule are still found, and rank
    // last.
    if weight > 0.0 {
        (weight.ln() * SCALE).floor() / SCALE
    } else {
        -1e9
    }
}

/// Clamps a finite score to ±1e100. Nested empty rules can double a score once per category, and
/// the result must not overflow to minus infinity, which means that there is no tree.
#[inline]
pub(crate) fn clamp_score(score: f64) -> f64 {
    if score.is_finite() {
        score.clamp(-1e100, 1e100)
    } else {
        score
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct DottedRule {
    rule: RuleId,
    /// The position of the dot: 0 before the rule's first symbol, and `n` just after its `n`th
    /// symbol as written.
    dot: u32,
}

impl Automaton {
    /// Builds the automata. `limit` bounds the total work of expanding shorthand, and the error is
    /// the rule at which the limit was exceeded.
    pub(in crate::grammar) fn new(
        rules: &[Rule],
        daughters: &[Sym],
        by_lhs: &Groups<RuleId>,
        limit: usize,
    ) -> Result<Self, RuleId> {
        let mut automaton = Self {
            cat_count: by_lhs.key_count(),
            ..Self::default()
        };
        automaton
            .states
            .reserve(automaton.cat_count + daughters.len());
        for cat in 0..automaton.cat_count {
            automaton.states.push(AutomatonState {
                lhs: CatId::new(cat),
                ..AutomatonState::default()
            });
        }
        automaton.weights.resize(automaton.cat_count, 0.0);
        let mut construction = SubsetConstruction {
            rules,
            daughters,
            remaining_expansion: limit,
            ..SubsetConstruction::default()
        };
        for cat in 0..automaton.cat_count {
            construction.add_category(&mut automaton, CatId::new(cat), by_lhs.get(cat))?;
        }
        Ok(automaton.finish())
    }

    /// Builds the automata from explicit states. The first `cat_count` states must be the start
    /// states, and each category's other states must be in breadth-first order.
    pub(in crate::grammar) fn from_states(cat_count: usize, states: Vec<StateSpec>) -> Self {
        let mut automaton = Self {
            cat_count,
            ..Self::default()
        };
        for mut state in states {
            state.arcs.sort_unstable();
            let arcs_start = automaton.arcs.len();
            let cat_arc_count = state.arcs.partition_point(|(sym, _)| sym.cat().is_some());
            let state_arcs = state.arcs.iter().map(|&(sym, to)| Arc { sym, to });
            automaton.arcs.extend(state_arcs);
            automaton.states.push(AutomatonState {
                lhs: state.lhs,
                sym: state.sym,
                rule: state.rules.first().copied().unwrap_or_default(),
                is_final: state.is_final,
                arcs_start: arcs_start as u32,
                word_arcs_start: (arcs_start + cat_arc_count) as u32,
                arcs_end: automaton.arcs.len() as u32,
            });
            automaton.weights.push(state.weight);
            if state.rules.len() > 1 {
                let id = StateId::new(automaton.states.len() - 1);
                automaton.rules_of_shared_states.insert(id, state.rules);
            }
        }
        automaton.finish()
    }

    /// Replaces each rule id with the result of `rename`, which also receives the rule's left-hand
    /// side.
    pub(in crate::grammar) fn renumber_rules(&mut self, rename: impl Fn(RuleId, CatId) -> RuleId) {
        for state in &mut self.states {
            state.rule = rename(state.rule, state.lhs);
        }
        for (&state, rules) in &mut self.rules_of_shared_states {
            for rule in rules {
                *rule = rename(*rule, self.states[state].lhs);
            }
        }
    }

    /// Computes the scores and the predecessor lists.
    fn finish(mut self) -> Self {
        self.scores = vec![0.0; self.states.len()];
        for (index, state) in self.states.iter().enumerate() {
            if state.is_final {
                self.scores[index] = score_of(self.weights[index]);
            }
        }
        let predecessors = self.all_arcs().map(|(from, arc)| (arc.to.index(), from));
        self.predecessors = Groups::new(self.states.len(), predecessors);
        self
    }

    #[inline]
    pub fn start(cat: CatId) -> StateId {
        StateId(cat.0)
    }

    #[inline]
    pub fn is_start(&self, state: StateId) -> bool {
        state.index() < self.cat_count
    }

    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// Returns the outgoing arcs of a state, sorted by symbol.
    #[inline]
    pub fn arcs(&self, state: StateId) -> &[Arc] {
        let state = &self.states[state];
        &self.arcs[state.arcs_start as usize..state.arcs_end as usize]
    }

    #[inline]
    pub fn cat_arcs(&self, state: StateId) -> impl Iterator<Item = (CatId, StateId)> {
        let state = &self.states[state];
        self.arcs[state.arcs_start as usize..state.word_arcs_start as usize]
            .iter()
            .map(|arc| (CatId::new(arc.sym.index(0)), arc.to))
    }

    #[inline]
    pub fn word_arcs(&self, state: StateId) -> &[Arc] {
        let state = &self.states[state];
        &self.arcs[state.word_arcs_start as usize..state.arcs_end as usize]
    }

    pub fn all_arcs(&self) -> impl Iterator<Item = (StateId, Arc)> {
        self.state_ids()
            .flat_map(|from| self.arcs(from).iter().map(move |&arc| (from, arc)))
    }

    /// Follows the arc on `sym`, if the state has one.
    #[inline]
    pub fn next_state(&self, state: StateId, sym: Sym) -> Option<StateId> {
        let arcs = if sym.word().is_some() {
            self.word_arcs(state)
        } else {
            self.arcs(state)
        };
        arcs.binary_search_by_key(&sym, |arc| arc.sym)
            .ok()
            .map(|found| arcs[found].to)
    }

    /// Returns every state that an arc on `sym` leads to. There can be more than one only in a
    /// ground grammar (the context-free expansion of a feature grammar).
    #[inline]
    pub fn next_states(&self, state: StateId, sym: Sym) -> impl Iterator<Item = StateId> {
        let arcs = if sym.word().is_some() {
            self.word_arcs(state)
        } else {
            self.arcs(state)
        };
        let first = arcs.partition_point(|arc| arc.sym < sym);
        let matching_arcs = arcs[first..].iter().take_while(move |arc| arc.sym == sym);
        matching_arcs.map(|arc| arc.to)
    }

    /// Returns the final state for `lhs -> daughters`, or `None` if no rule matches.
    pub fn final_state_for(
        &self,
        lhs: CatId,
        daughters: impl IntoIterator<Item = Sym>,
    ) -> Option<StateId> {
        let mut state = Self::start(lhs);
        for sym in daughters {
            state = self.next_state(state, sym)?;
        }
        self.states[state].is_final.then_some(state)
    }

    /// Returns the states that have an arc into `state`. The first is the closest to the start
    /// state.
    #[inline]
    pub fn predecessors(&self, state: StateId) -> &[StateId] {
        self.predecessors.get(state.index())
    }

    /// Returns the shortest sequence of daughters that leads to a state.
    pub fn path_to(&self, mut state: StateId) -> Vec<Sym> {
        let mut path = Vec::new();
        while !self.is_start(state) {
            path.push(self.states[state].sym);
            state = self.predecessors(state)[0];
        }
        path.reverse();
        path
    }

    /// Returns the rules that are complete in a final state. For any other state, returns the first
    /// rule that passes through the state.
    pub fn rules_ending(&self, state: StateId) -> &[RuleId] {
        match self.rules_of_shared_states.get(&state) {
            Some(rules) => rules,
            None => std::slice::from_ref(&self.states[state].rule),
        }
    }
}

/// The breadth-first subset construction (Rabin and Scott, 1959). Its buffers are reused for every
/// category.
#[derive(Default)]
struct SubsetConstruction<'a> {
    rules: &'a [Rule],
    daughters: &'a [Sym],
    /// How much of the limit on shorthand expansion is left.
    remaining_expansion: usize,
    /// The states that remain to be expanded, each with the size of its set of dotted rules. The
    /// sets are concatenated in `sets`, in the same order.
    pending: VecDeque<(StateId, usize)>,
    sets: VecDeque<DottedRule>,
    /// Each symbol that can follow the state being expanded, with the dotted rule that results.
    moves: Vec<(Sym, DottedRule)>,
    /// The rules that are complete in the state being expanded.
    completed_rules: Vec<RuleId>,
}

impl SubsetConstruction<'_> {
    fn add_category(
        &mut self,
        automaton: &mut Automaton,
        cat: CatId,
        cat_rules: &[RuleId],
    ) -> Result<(), RuleId> {
        let mut patterns = FxHashMap::default();
        for &rule in cat_rules {
            if let Some(pattern) = &self.rules[rule].pattern {
                patterns.insert(
                    rule,
                    PositionAutomaton::new(pattern, &mut self.remaining_expansion).ok_or(rule)?,
                );
            }
        }
        let mut states_by_set: FxHashMap<Vec<DottedRule>, StateId> = FxHashMap::default();
        self.pending
            .push_back((Automaton::start(cat), cat_rules.len()));
        self.sets
            .extend(cat_rules.iter().map(|&rule| DottedRule { rule, dot: 0 }));
        while let Some((state, size)) = self.pending.pop_front() {
            // Only the start state of a category with no rules has an empty set.
            let first_rule = if size > 0 {
                self.sets[0].rule
            } else {
                RuleId(0)
            };
            self.find_moves(size, &patterns)?;

            let arcs_start = automaton.arcs.len();
            for moves in self.moves.chunk_by(|a, b| a.0 == b.0) {
                let sym = moves[0].0;
                let set = moves.iter().map(|&(_, dotted)| dotted);
                let new_state = StateId::new(automaton.states.len());
                // Without shorthand no set occurs twice, so the lookup is skipped.
                let to = if patterns.is_empty() {
                    new_state
                } else {
                    *states_by_set
                        .entry(set.clone().collect())
                        .or_insert(new_state)
                };
                if to == new_state {
                    automaton.states.push(AutomatonState {
                        lhs: cat,
                        sym,
                        ..AutomatonState::default()
                    });
                    automaton.weights.push(0.0);
                    self.pending.push_back((new_state, moves.len()));
                    self.sets.extend(set);
                }
                automaton.arcs.push(Arc { sym, to });
            }

            let cat_arc_count =
                automaton.arcs[arcs_start..].partition_point(|arc| arc.sym.cat().is_some());
            automaton.states[state] = AutomatonState {
                rule: self.completed_rules.first().copied().unwrap_or(first_rule),
                is_final: !self.completed_rules.is_empty(),
                arcs_start: arcs_start as u32,
                word_arcs_start: (arcs_start + cat_arc_count) as u32,
                arcs_end: automaton.arcs.len() as u32,
                ..automaton.states[state]
            };
            let weights = self
                .completed_rules
                .iter()
                .map(|&rule| self.rules[rule].weight);
            automaton.weights[state] = weights.sum();
            if self.completed_rules.len() > 1 {
                automaton
                    .rules_of_shared_states
                    .insert(state, self.completed_rules.clone());
            }
        }
        Ok(())
    }

    /// Removes the next `size` dotted rules from `sets`, and fills `moves` and `completed_rules`
    /// for them.
    fn find_moves(
        &mut self,
        size: usize,
        patterns: &FxHashMap<RuleId, PositionAutomaton>,
    ) -> Result<(), RuleId> {
        self.moves.clear();
        self.completed_rules.clear();
        for DottedRule { rule, dot } in self.sets.drain(..size) {
            let symbols = self.rules[rule].symbols_in(self.daughters);
            let may_end = if let Some(pattern) = patterns.get(&rule) {
                let next = &pattern.next[dot as usize];
                self.remaining_expansion = self
                    .remaining_expansion
                    .checked_sub(next.len() + 1)
                    .ok_or(rule)?;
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
            if may_end && self.completed_rules.last() != Some(&rule) {
                self.completed_rules.push(rule);
            }
        }
        self.moves.sort_unstable();
        self.moves.dedup();
        Ok(())
    }
}
