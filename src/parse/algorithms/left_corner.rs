//! Left-corner chart parsing, following Moore (2000). A rule is started only when its first
//! daughter has been found, and only if its mother can begin a category that is expected at that
//! position.
//!
//! ```text
//! Items     [A → α • β, i, j] with α not empty, and [X, i, j]
//! Axioms    [w, j, j+1] where token j is w
//! Goal      [S, 0, n]
//!
//! project   [X, i, j]                         ⊢  [A → X • β, i, j]     if A is predicted at i
//! scan      [A → α • w β, i, j], [w, j, j+1]  ⊢  [A → α w • β, i, j+1]
//! complete  [A → α • B β, i, k], [B, k, j]    ⊢  [A → α B • β, i, j]
//! skip      [A → α • B β, i, j]               ⊢  [A → α B • β, i, j]   if B is nullable
//! finish    [A → γ •, i, j]                   ⊢  [A, i, j]
//! ```
//!
//! "A is predicted at i" means that some item ends at i with its dot before B, and that A is B or a
//! transitive left corner of B. At position 0, B is a start category. `LeftCornerFilter` looks this
//! condition up in a table, which replaces Earley's prediction step. In `project`, nullable
//! daughters may precede X.
//!
//! `Agenda` implements every rule except `project`, and is shared with the Earley parser.

use crate::forest::{BudgetTracker, Chart, Forest, Stop};
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::parse::components::{Agenda, LeftCornerFilter};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, InferenceRule, Observer, Request, Watcher};

pub(in crate::parse) struct LeftCorner<'g> {
    agenda: Agenda<'g>,
    filter: LeftCornerFilter<'g>,
    /// A reusable buffer for the dotted rules that `project` starts.
    projected_states: Vec<StateId>,
}

impl<'g> LeftCorner<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            agenda: Agenda::new(grammar),
            filter: LeftCornerFilter::new(grammar),
            projected_states: Vec::new(),
        }
    }

    pub fn forest<'a>(&'a self, input: &'a Input) -> Forest<'a> {
        self.agenda.forest(input)
    }

    pub fn into_chart(self) -> Chart {
        self.agenda.chart
    }

    /// Fills the chart. Stops early if no item can accept the next token.
    pub fn fill(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.agenda.move_to(input, 0);
        for (at, token) in (0..).zip(&input.tokens) {
            if self.agenda.is_stuck() {
                break;
            }
            let bytes = self.filter.set_expected(at as usize, &self.agenda.expected);
            budget.check_memory(bytes)?;
            self.agenda.move_to(input, at as usize + 1);
            for word in token.words() {
                self.agenda.scan(word, at, budget, observer)?;
                self.project(word, at, budget, observer)?;
            }
            for cat in token.cats() {
                self.agenda.add_tag(cat, observer);
            }
            while let Some((cat, start)) = self.agenda.next_constituent(budget, observer)? {
                self.agenda.complete(cat, start, budget, observer)?;
                self.project(cat.into(), start, budget, observer)?;
            }
        }
        Ok(())
    }

    /// Starts each rule that passes the left-corner filter and whose first daughter is `sym`, which
    /// spans from `start` to the current position.
    #[inline]
    fn project(
        &mut self,
        sym: Sym,
        start: u32,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.filter
            .allowed_rules_starting_with(sym, start, &mut self.projected_states);
        for &state in &self.projected_states {
            self.agenda
                .add(InferenceRule::Project, state, start, start, observer);
        }
        budget.count_steps(self.projected_states.len())
    }
}

impl Engine for LeftCorner<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        observed!(watcher, observer => self.fill(input, budget, observer))?;
        Answer::from_forest(self.forest(input), None, request, budget)
    }
}
