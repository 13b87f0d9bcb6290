//! Finds the nullable categories (which derive the empty string) and the productive categories
//! (which derive some sentence).
//!
//! Both are cases of one analysis, `Derivable`, which finds the categories that can be built from a
//! given set of symbols. The analysis is a single worklist pass over the automaton of right-hand
//! sides. An arc on a category that is not yet derivable waits until the category becomes
//! derivable, so each arc is examined once.
//!
//! A state of that automaton acts as a dotted rule, and the start state of category `c` has index
//! `c`. A *tag* is a part-of-speech category. If the input consists of tags, a token matches a tag
//! directly.

use crate::grammar::{Automaton, CatId, Grammar, StateId, Sym};

/// The categories and automaton states that can be built from a set of base symbols, listed in
/// bottom-up order.
#[derive(Default)]
pub(crate) struct Derivable {
    pub cats: Vec<CatId>,
    /// The derivable states, other than start states.
    pub states: Vec<StateId>,
    /// By category: whether the category is derivable or is itself a base symbol.
    pub is_cat_derivable: Vec<bool>,
}

impl Derivable {
    pub fn new(automaton: &Automaton, is_base_symbol: impl Fn(Sym) -> bool) -> Self {
        let mut cats = Vec::new();
        let mut states = Vec::new();
        let mut is_cat_derivable: Vec<bool> = (0..automaton.cat_count)
            .map(|cat| is_base_symbol(CatId::new(cat).into()))
            .collect();
        let mut is_state_derivable = vec![false; automaton.states.len()];
        // By category: the states that become derivable as soon as the category does.
        let mut waiting_for_cat: Vec<Vec<StateId>> = vec![Vec::new(); automaton.cat_count];
        let mut pending: Vec<StateId> = (0..automaton.cat_count).map(StateId::new).collect();
        while let Some(state) = pending.pop() {
            if is_state_derivable[state] {
                continue;
            }
            is_state_derivable[state] = true;
            if !automaton.is_start(state) {
                states.push(state);
            }
            let lhs = automaton.states[state].lhs;
            if automaton.states[state].is_final && !is_cat_derivable[lhs] {
                is_cat_derivable[lhs] = true;
                cats.push(lhs);
                pending.append(&mut waiting_for_cat[lhs]);
            }
            for arc in automaton.word_arcs(state) {
                if is_base_symbol(arc.sym) {
                    pending.push(arc.to);
                }
            }
            for (cat, to) in automaton.cat_arcs(state) {
                if is_cat_derivable[cat] {
                    pending.push(to);
                } else {
                    waiting_for_cat[cat].push(to);
                }
            }
        }
        Self {
            cats,
            states,
            is_cat_derivable,
        }
    }
}

/// The results of the nullability analysis.
pub(crate) struct Nullability {
    /// The nullable categories.
    pub cats: Vec<CatId>,
    /// The states, other than start states, that nullable daughters alone lead to.
    pub states: Vec<StateId>,
    /// By category: whether it derives the empty string.
    pub nullable: Vec<bool>,
    /// By state: whether the state is final, or nullable daughters alone lead from it to a final
    /// state.
    pub has_nullable_suffix: Vec<bool>,
}

impl Nullability {
    pub(in crate::grammar) fn new(automaton: &Automaton) -> Self {
        let start_states = &automaton.states[..automaton.cat_count];
        let has_empty_rule = start_states.iter().any(|start| start.is_final);
        let derivable = if has_empty_rule {
            Derivable::new(automaton, |_| false)
        } else {
            Derivable {
                is_cat_derivable: vec![false; automaton.cat_count],
                ..Derivable::default()
            }
        };
        let nullable = derivable.is_cat_derivable;
        let has_nullable_suffix =
            can_reach_final_state(automaton, |sym| sym.cat().is_some_and(|cat| nullable[cat]));
        Self {
            cats: derivable.cats,
            states: derivable.states,
            nullable,
            has_nullable_suffix,
        }
    }

    #[inline]
    pub fn has_nullable_cats(&self) -> bool {
        !self.cats.is_empty()
    }

    pub fn is_nullable(&self, sym: Sym) -> bool {
        sym.cat().is_some_and(|cat| self.nullable[cat])
    }

    /// Returns the states in which a rule has not yet consumed a word: the start states, and the
    /// states after nullable daughters.
    pub fn zero_width_states(&self, automaton: &Automaton) -> impl Iterator<Item = StateId> {
        (0..automaton.cat_count)
            .map(StateId::new)
            .chain(self.states.iter().copied())
    }
}

/// The score (log weight) of the best empty derivation of each category and state, or minus
/// infinity where there is none.
pub(crate) struct EmptyScores {
    pub cats: Vec<f64>,
    pub states: Vec<f64>,
    /// A category whose score grows without bound, because an empty cycle has a weight greater than
    /// 1.
    pub divergent_cat: Option<CatId>,
}

impl EmptyScores {
    pub fn new(automaton: &Automaton, nullability: &Nullability) -> Self {
        let mut cats = vec![f64::NEG_INFINITY; automaton.cat_count];
        let mut states = vec![f64::NEG_INFINITY; automaton.states.len()];
        states[..automaton.cat_count].fill(0.0);
        let order: Vec<StateId> = if nullability.has_nullable_cats() {
            nullability.zero_width_states(automaton).collect()
        } else {
            Vec::new()
        };
        let mut last_improved_cat = None;
        // This is Bellman–Ford relaxation. Without a divergent cycle, the scores settle within this
        // many rounds.
        for _ in 0..2 * (nullability.cats.len() + nullability.states.len()) + 2 {
            last_improved_cat = None;
            for &state in &order {
                let lhs = automaton.states[state].lhs;
                let mut raise = |slot: &mut f64, score: f64| {
                    if score > *slot {
                        // The stored score is clamped, so that a divergent score keeps registering
                        // as a change instead of settling at infinity.
                        *slot = score.clamp(-1e100, 1e100);
                        last_improved_cat = Some(lhs);
                    }
                };
                let state_score = states[state];
                if automaton.states[state].is_final {
                    raise(&mut cats[lhs], state_score + automaton.scores[state]);
                }
                for (cat, to) in automaton.cat_arcs(state) {
                    raise(&mut states[to], state_score + cats[cat]);
                }
            }
            if last_improved_cat.is_none() {
                break;
            }
        }
        Self {
            cats,
            states,
            divergent_cat: last_improved_cat,
        }
    }
}

/// Which categories and automaton states can be completed with actual input.
pub(crate) struct Productivity {
    /// By category: whether the category derives some string of input tokens.
    cats: Vec<bool>,
    /// By state: whether productive symbols lead from the state to a final state.
    states: Vec<bool>,
}

impl Productivity {
    /// Returns whether a category derives some string of input tokens.
    pub fn is_productive(&self, cat: CatId) -> bool {
        self.cats[cat]
    }

    /// Returns whether a path over productive symbols leads from `state` to a final state. The
    /// start state of a productive category always qualifies, because a tag is productive without
    /// any rule.
    pub fn can_complete(&self, state: StateId) -> bool {
        // A start state has the same index as its category.
        self.states[state] || self.cats.get(state.index()) == Some(&true)
    }
}

impl Grammar {
    /// Returns the categories and states that derive some string of input tokens.
    pub(crate) fn productive(&self) -> Derivable {
        Derivable::new(&self.automaton, |sym| {
            sym.cat()
                .is_none_or(|cat| self.conventions.tags && self.is_tag(cat))
        })
    }

    pub(crate) fn productivity(&self) -> Productivity {
        let cats = self.productive().is_cat_derivable;
        Productivity {
            states: can_reach_final_state(&self.automaton, |sym| {
                sym.cat().is_none_or(|cat| cats[cat])
            }),
            cats,
        }
    }
}

/// Returns, for each state, whether arcs on symbols that satisfy `is_allowed` lead from the state
/// to a final state.
fn can_reach_final_state(automaton: &Automaton, is_allowed: impl Fn(Sym) -> bool) -> Vec<bool> {
    let mut reaches_final: Vec<bool> = automaton
        .states
        .iter()
        .map(|state| state.is_final)
        .collect();
    let mut pending: Vec<StateId> = automaton
        .state_ids()
        .filter(|&state| reaches_final[state] && is_allowed(automaton.states[state].sym))
        .collect();
    while let Some(state) = pending.pop() {
        for &from in automaton.predecessors(state) {
            if !reaches_final[from] {
                reaches_final[from] = true;
                if is_allowed(automaton.states[from].sym) {
                    pending.push(from);
                }
            }
        }
    }
    reaches_final
}
