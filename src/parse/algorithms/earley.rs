//! The algorithm of Earley (1970). Working from left to right, it predicts the rules of every
//! expected category and moves each rule's dot over the daughters that are found.
//!
//! ```text
//! Items     [A → α • β, i, j] and [A, i, j]
//! Axioms    [S → • γ, 0, 0]
//! Goal      [S, 0, n]
//!
//! predict   [A → α • B β, i, j]             ⊢  [B → • γ, j, j]
//! scan      [A → α • w β, i, j]             ⊢  [A → α w • β, i, j+1]   if token j is w
//! complete  [A → α • B β, i, k], [B, k, j]  ⊢  [A → α B • β, i, j]
//! skip      [A → α • B β, i, j]             ⊢  [A → α B • β, i, j]     if B is nullable
//! finish    [A → γ •, i, j]                 ⊢  [A, i, j]
//! ```
//!
//! `Agenda` implements every rule except `predict`, and is shared with the left-corner parser. A
//! dotted rule is a state of the grammar's automaton. An item is kept only if it is complete or can
//! continue with the next token.
//!
//! `skip` handles empty rules as in Aycock and Horspool (2002). Where `complete` would start a
//! deterministic chain of completions, as in right recursion, the method of Leo (1991) jumps to the
//! end of the chain.

use fixedbitset::FixedBitSet;

use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Groups, Input, StateId};
use crate::parse::components::{Agenda, Leo};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, InferenceRule, Observer, Request, TraceEvent, Watcher};

pub(in crate::parse) struct Earley<'g> {
    agenda: Agenda<'g>,
    /// For each category, its start state and the states that are reachable from there over
    /// nullable daughters.
    zero_width_states_by_cat: Groups<StateId>,
    /// The categories predicted at the current position.
    predicted: FixedBitSet,
    leo: Leo,
}

impl<'g> Earley<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let zero_width_states_by_cat = grammar
            .nullability
            .zero_width_states(&grammar.automaton)
            .map(|state| (grammar.automaton.states[state].lhs.index(), state));
        let cat_count = grammar.cat_count();
        Self {
            agenda: Agenda::new(grammar),
            zero_width_states_by_cat: Groups::new(cat_count, zero_width_states_by_cat),
            predicted: FixedBitSet::with_capacity(cat_count),
            leo: Leo::default(),
        }
    }

    /// Fills the chart. Stops early if no item can accept the next token.
    fn fill(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.agenda.move_to(input, 0);
        self.leo.clear();
        for (at, token) in (0..).zip(&input.tokens) {
            self.predict(at, budget, observer)?;
            if self.agenda.is_stuck() {
                break;
            }
            self.agenda.move_to(input, at as usize + 1);
            for word in token.words() {
                self.agenda.scan(word, at, budget, observer)?;
            }
            // A token can also match a category directly, as its part-of-speech tag or as a guess
            // for an unknown word.
            for cat in token.cats() {
                self.agenda.add_tag(cat, observer);
            }
            while let Some((cat, start)) = self.agenda.next_constituent(budget, observer)? {
                if !self
                    .leo
                    .complete(&mut self.agenda, cat, start, budget, observer)?
                {
                    self.agenda.complete(cat, start, budget, observer)?;
                }
            }
        }
        // Leo's method left the middle of each chain out of the chart, and the trees need those
        // items.
        self.leo
            .restore_omitted_items(&mut self.agenda, input, budget)
    }

    /// Predicts the rules of every expected category. A prediction can make more categories
    /// expected, so this continues until no category is new.
    fn predict<O: Observer>(
        &mut self,
        at: u32,
        budget: &mut BudgetTracker,
        observer: &mut O,
    ) -> Result<(), Stop> {
        self.predicted.clear();
        while let Some(cat) = self.agenda.expected.pop() {
            let was_predicted = self.predicted.put(cat.index());
            if was_predicted {
                continue;
            }
            for &state in self.zero_width_states_by_cat.get(cat.index()) {
                budget.count_steps(1)?;
                self.agenda.index_waiting_item(state, at);
                if O::IS_ENABLED {
                    self.report_prediction(cat, state, at, observer);
                }
            }
        }
        Ok(())
    }

    /// Reports a prediction to the observer. All the rules of a category share one start state, so
    /// there is one event for each first daughter that the lookahead allows.
    fn report_prediction(&self, cat: CatId, state: StateId, at: u32, observer: &mut impl Observer) {
        let event = |inference, state| TraceEvent::Item {
            inference,
            state,
            start: at,
            end: at,
            kept: true,
            score: None,
        };
        if state == Automaton::start(cat) {
            let Agenda {
                grammar,
                next_token,
                ..
            } = &self.agenda;
            next_token.for_each_viable_arc(grammar, state, |_, to| {
                observer.observe(event(InferenceRule::Predict, to))
            });
        } else {
            observer.observe(event(InferenceRule::Skip, state));
        }
    }
}

impl Engine for Earley<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.fill(input, budget, observer))?;
        Answer::from_forest(self.agenda.forest(input), None, request, budget)
    }
}
