//! What a grammar derives with no words, and more generally from a given stock of symbols.
//!
//! One walk of the automaton finds it. An arc on a category that is not derived yet waits until
//! that category is, so each arc is looked at once.

use crate::grammar::{Automaton, CatId, Grammar, StateId, Sym};

/// The categories and states that can be built from some symbols alone, in an order in which they
/// can be.
#[derive(Default)]
pub(crate) struct Derivable {
    pub cats: Vec<CatId>,
    /// Start states are left out.
    pub states: Vec<StateId>,
    pub has_cat: Vec<bool>,
}

impl Derivable {
    pub fn new(automaton: &Automaton, given: impl Fn(Sym) -> bool) -> Self {
        let mut cats = Vec::new();
        let mut states = Vec::new();
        let mut has_cat: Vec<bool> = (0..automaton.cats)
            .map(|cat| given(CatId::new(cat).into()))
            .collect();
        let mut has_state = vec![false; automaton.states.len()];
        let mut blocked: Vec<Vec<StateId>> = vec![Vec::new(); automaton.cats];
        let mut pending: Vec<StateId> = (0..automaton.cats).map(StateId::new).collect();
        while let Some(state) = pending.pop() {
            if has_state[state] {
                continue;
            }
            has_state[state] = true;
            if !automaton.is_start(state) {
                states.push(state);
            }
            let lhs = automaton.states[state].lhs;
            if automaton.states[state].is_final && !has_cat[lhs] {
                has_cat[lhs] = true;
                cats.push(lhs);
                pending.append(&mut blocked[lhs]);
            }
            for arc in automaton.word_arcs(state) {
                if given(arc.sym) {
                    pending.push(arc.to);
                }
            }
            for (cat, to) in automaton.cat_arcs(state) {
                if has_cat[cat] {
                    pending.push(to);
                } else {
                    blocked[cat].push(to);
                }
            }
        }
        Self {
            cats,
            states,
            has_cat,
        }
    }
}

pub(crate) struct Empties {
    /// The nullable categories.
    pub cats: Vec<CatId>,
    /// The states, start states aside, that nullable daughters alone lead to.
    pub states: Vec<StateId>,
    pub nullable: Vec<bool>,
    /// Whether nullable daughters alone lead from each state to a final one. True of final states.
    pub can_finish: Vec<bool>,
}

impl Empties {
    pub(in crate::grammar) fn new(automaton: &Automaton) -> Self {
        let start_states = &automaton.states[..automaton.cats];
        let has_empty_rule = start_states.iter().any(|start| start.is_final);
        let derivable = if has_empty_rule {
            Derivable::new(automaton, |_| false)
        } else {
            Derivable {
                has_cat: vec![false; automaton.cats],
                ..Derivable::default()
            }
        };
        let nullable = derivable.has_cat;
        let can_finish =
            leading_to_an_end(automaton, |sym| sym.cat().is_some_and(|cat| nullable[cat]));
        Self {
            cats: derivable.cats,
            states: derivable.states,
            nullable,
            can_finish,
        }
    }

    #[inline]
    pub fn any(&self) -> bool {
        !self.cats.is_empty()
    }

    pub fn is_nullable(&self, sym: Sym) -> bool {
        sym.cat().is_some_and(|cat| self.nullable[cat])
    }

    /// The states in which a rule may meet its first word: start states, and those after nullable
    /// daughters.
    pub fn entries(&self, automaton: &Automaton) -> impl Iterator<Item = StateId> {
        (0..automaton.cats)
            .map(StateId::new)
            .chain(self.states.iter().copied())
    }
}

/// The score of the best way to derive nothing, for each category and state.
pub(crate) struct EmptyScores {
    pub cats: Vec<f64>,
    pub states: Vec<f64>,
    /// A category whose score grows without end, because an empty cycle weighs more than 1.
    pub diverges: Option<CatId>,
}

impl EmptyScores {
    pub fn new(automaton: &Automaton, empties: &Empties) -> Self {
        let mut cats = vec![f64::NEG_INFINITY; automaton.cats];
        let mut states = vec![f64::NEG_INFINITY; automaton.states.len()];
        states[..automaton.cats].fill(0.0);
        let order: Vec<StateId> = if empties.any() {
            empties.entries(automaton).collect()
        } else {
            Vec::new()
        };
        let mut changed = None;
        for _ in 0..2 * (empties.cats.len() + empties.states.len()) + 2 {
            changed = None;
            for &state in &order {
                let lhs = automaton.states[state].lhs;
                let mut raise = |slot: &mut f64, score: f64| {
                    if score > *slot {
                        // Capped below the next offer, so that a divergent score never settles at
                        // infinity.
                        *slot = score.clamp(-1e100, 1e100);
                        changed = Some(lhs);
                    }
                };
                let here = states[state];
                if automaton.states[state].is_final {
                    raise(&mut cats[lhs], here + automaton.scores[state]);
                }
                for (cat, to) in automaton.cat_arcs(state) {
                    raise(&mut states[to], here + cats[cat]);
                }
            }
            if changed.is_none() {
                break;
            }
        }
        Self {
            cats,
            states,
            diverges: changed,
        }
    }
}

/// What can be finished with real words.
pub(crate) struct Finishable {
    cats: Vec<bool>,
    states: Vec<bool>,
}

impl Finishable {
    pub fn cat(&self, cat: CatId) -> bool {
        self.cats[cat]
    }

    /// Whether some way on from a state reaches the end of a rule. A tag needs no rule.
    pub fn state(&self, state: StateId) -> bool {
        // A start state has its category's number.
        self.states[state] || self.cats.get(state.index()) == Some(&true)
    }
}

impl Grammar {
    /// The categories and states from which some sentence can be derived.
    pub(crate) fn productive(&self) -> Derivable {
        Derivable::new(&self.automaton, |sym| {
            sym.cat()
                .is_none_or(|cat| self.conventions.tags && self.is_tag(cat))
        })
    }

    pub(crate) fn finishable(&self) -> Finishable {
        let cats = self.productive().has_cat;
        Finishable {
            states: leading_to_an_end(&self.automaton, |sym| sym.cat().is_none_or(|cat| cats[cat])),
            cats,
        }
    }
}

/// For each state, whether arcs on `passable` symbols lead from it to a final one.
fn leading_to_an_end(automaton: &Automaton, passable: impl Fn(Sym) -> bool) -> Vec<bool> {
    let mut leads: Vec<bool> = automaton
        .states
        .iter()
        .map(|state| state.is_final)
        .collect();
    let mut pending: Vec<StateId> = automaton
        .state_ids()
        .filter(|&state| leads[state] && passable(automaton.states[state].sym))
        .collect();
    while let Some(state) = pending.pop() {
        for &from in automaton.sources(state) {
            if !leads[from] {
                leads[from] = true;
                if passable(automaton.states[from].sym) {
                    pending.push(from);
                }
            }
        }
    }
    leads
}
