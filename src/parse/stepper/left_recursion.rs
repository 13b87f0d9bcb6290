//! Detects left recursion while the recursive-descent stepper runs. The *frontier* is the sequence
//! of open symbols, which have yet to be expanded or matched.
//!
//! The search has entered a left recursion when the leftmost open category has an unfinished
//! ancestor of the same category at the same input position. The search can then never end, but it
//! may still find parses: with `NP -> Det N | NP PP`, each iteration allows one more PP. The search
//! is *looping* once further iterations cannot help, which is certain in two cases.
//!
//! 1. The last iteration examined only the first few symbols of its frontier, and the new frontier
//!    begins with the same symbols. The next iteration will therefore repeat the same moves.
//! 2. There have been more iterations than there are words left. In a parse without a cycle, each
//!    iteration covers at least one more word.

use serde::Serialize;

use crate::grammar::{CatId, Input, Production, RuleRef};
use crate::parse::Descent;

/// A left recursion that the search has entered.
#[derive(Clone, Serialize)]
pub(crate) struct LeftRecursion {
    pub category: String,
    /// The rules that lead from the category back to itself, as they are written.
    pub rules: Vec<RuleRef>,
    /// The categories that precede the recursive daughter and were expanded to nothing.
    pub empty_categories: Vec<String>,
    /// Whether the cause is a `*` or `+` on a category that can be empty.
    pub is_repetition: bool,
    /// Whether the parser would repeat the recursion forever without finding another parse.
    pub is_looping: bool,
}

/// What the detector records about one state on the path from the start to the current state.
struct PathState {
    /// The production whose expansion led to this state.
    production: Option<u32>,
    leftmost_category: Option<CatId>,
    position: usize,
    frontier_length: usize,
    /// The minimum frontier length of this state and of the abandoned states that followed it.
    min_frontier_length: usize,
    /// The number of ancestors that have the same category and input position.
    iterations: usize,
    /// The latest left recursion on the path, as two indices into `LoopDetector::path`. The outer
    /// state expanded the category, and in the inner state the same category is leftmost again.
    recursion: Option<(usize, usize)>,
    is_looping: bool,
}

/// Tracks the search path of a `Descent`. The caller must report every move that the machine makes.
pub(super) struct LoopDetector {
    path: Vec<PathState>,
    /// The user has made no move from the state at this index or from any later state.
    first_automatic_index: usize,
}

impl LoopDetector {
    /// `machine` must be at its start state.
    pub fn new(machine: &Descent<'_>) -> Self {
        Self {
            path: vec![PathState::new(machine, None, 1)],
            first_automatic_index: 0,
        }
    }

    fn current(&self) -> &PathState {
        &self.path[self.path.len() - 1]
    }

    pub fn is_at_start(&self) -> bool {
        self.path.len() == 1
    }

    pub fn is_looping(&self) -> bool {
        self.current().is_looping
    }

    /// Records an expansion by `production`, or a match if `production` is `None`.
    pub fn advance(
        &mut self,
        machine: &Descent<'_>,
        input: &Input,
        production: Option<u32>,
        is_by_user: bool,
    ) {
        let daughter_count = production.map_or(0, |index| production_at(machine, index).rhs.len());
        let mut state = PathState::new(
            machine,
            production,
            self.current().frontier_length - 1 + daughter_count,
        );
        state.recursion = self.current().recursion;
        self.path.push(state);
        let inner = self.path.len() - 1;
        if is_by_user {
            self.first_automatic_index = inner;
        }
        let category = self.current().leftmost_category;
        let has_category = |&index: &usize| self.path[index].leftmost_category == category;
        let Some(outer) = category.and_then(|_| self.ancestors(inner).find(has_category)) else {
            return;
        };
        let iterations = self.path[outer].iterations + 1;
        // These are the two cases in the module documentation. A move by the user breaks the
        // argument that the next iteration will repeat the same moves.
        let is_looping = iterations > input.len() - machine.position()
            || (outer >= self.first_automatic_index && self.repeats_iteration(machine, outer));
        let state = &mut self.path[inner];
        state.iterations = iterations;
        state.recursion = Some((outer, inner));
        state.is_looping = is_looping;
    }

    /// Records that the last move was undone, or that the machine went on to another start category.
    pub fn backtrack(&mut self, machine: &Descent<'_>, is_by_user: bool) {
        if self.is_at_start() {
            *self = Self::new(machine);
            return;
        }
        let abandoned = self.current().min_frontier_length;
        self.path.pop();
        let length = self.path.len();
        let state = &mut self.path[length - 1];
        state.min_frontier_length = state.min_frontier_length.min(abandoned);
        if is_by_user || self.first_automatic_index > length {
            self.first_automatic_index = length;
        }
    }

    /// Returns the indices of the states that expanded the ancestors of a state's leftmost symbol
    /// at the same input position, nearest first. A category is finished once the frontier is
    /// shorter than it was when the category was expanded.
    fn ancestors(&self, index: usize) -> impl Iterator<Item = usize> {
        let position = self.path[index].position;
        let mut shortest = self.path[index].frontier_length;
        (0..index)
            .rev()
            .take_while(move |&earlier| self.path[earlier].position == position)
            .filter(move |&earlier| {
                let length = self.path[earlier].frontier_length;
                shortest = shortest.min(length);
                length == shortest
            })
    }

    /// Returns whether the current frontier begins with all the symbols that the search has
    /// examined in the frontier at `outer`. The older frontier is a suffix of the current frontier,
    /// except for its first symbol.
    fn repeats_iteration(&self, machine: &Descent<'_>, outer: usize) -> bool {
        let outer_length = self.path[outer].frontier_length;
        let lengths = self.path[outer..].iter();
        let shortest = lengths.map(|state| state.min_frontier_length).min();
        let examined = outer_length - shortest.unwrap_or(outer_length);
        let growth = self.current().frontier_length - outer_length;
        let older = machine.frontier().skip(1 + growth).take(examined);
        older.eq(machine.frontier().skip(1).take(examined))
    }

    /// Returns the latest left recursion on the path to the current state.
    pub fn left_recursion(&self, machine: &Descent<'_>) -> Option<LeftRecursion> {
        let (outer, inner) = self.current().recursion?;
        let Descent { grammar, flat, .. } = *machine;
        let name = |cat: CatId| grammar.bare_name(flat.owner(cat)).to_owned();
        let mut cycle: Vec<usize> = self.ancestors(inner).collect();
        cycle.retain(|&index| index >= outer);
        cycle.reverse();
        cycle.push(inner);

        let (mut rules, mut empty_categories) = (Vec::new(), Vec::new());
        let mut is_repetition = true;
        for pair in cycle.windows(2) {
            let (mother, daughter) = (pair[0], pair[1]);
            let production = production_at(machine, self.path[mother + 1].production?);
            // A helper category stands for the rest of a rule. Recursion through helper categories
            // alone comes from a `*` or `+`.
            is_repetition &= flat.is_helper(production.lhs);
            let rule = grammar.rule_ref(production.rule);
            if !rules.contains(&rule) {
                rules.push(rule);
            }
            let empty_daughter_count =
                self.path[mother + 1].frontier_length - self.path[daughter].frontier_length;
            for cat in production.rhs[..empty_daughter_count]
                .iter()
                .filter_map(|sym| sym.cat())
            {
                if !empty_categories.contains(&name(cat)) {
                    empty_categories.push(name(cat));
                }
            }
        }
        Some(LeftRecursion {
            category: name(self.path[inner].leftmost_category?),
            rules,
            empty_categories,
            is_repetition,
            is_looping: self.is_looping(),
        })
    }
}

impl PathState {
    fn new(machine: &Descent<'_>, production: Option<u32>, frontier_length: usize) -> Self {
        Self {
            production,
            leftmost_category: machine.frontier().next().and_then(|sym| sym.cat()),
            position: machine.position(),
            frontier_length,
            min_frontier_length: frontier_length,
            iterations: 0,
            recursion: None,
            is_looping: false,
        }
    }
}

fn production_at<'g>(machine: &Descent<'g>, index: u32) -> &'g Production {
    &machine.flat.productions[index as usize]
}
