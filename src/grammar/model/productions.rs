//! Expands a grammar into plain context-free productions, for algorithms that work one rule at a
//! time.
//!
//! A rule may use *shorthand* (the regular operators `( ) { | } ? * +`). Each path through a
//! category's deterministic automaton becomes one production, so each tree still has exactly one
//! derivation. Where paths loop or are too numerous, they are cut at a state, and a new *helper*
//! category derives the rest of the rule from that state.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Automaton, CatId, Grammar, Groups, RuleId, StateId, Sym};

/// The number of productions allowed per shorthand rule. If a category needs more, its paths are
/// cut at every state where they join, and not only at loops.
const MAX_PATHS_PER_RULE: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub lhs: CatId,
    pub rhs: Vec<Sym>,
    pub weight: f64,
    /// The rule that this production completes. If the production ends in a helper, this is the
    /// first rule that the helper may complete.
    pub rule: RuleId,
    /// The automaton's final state, or `None` if the production ends in a helper.
    pub final_state: Option<StateId>,
}

pub(crate) struct FlatGrammar {
    /// The productions, in file order within each left-hand side.
    pub productions: Vec<Production>,
    /// By category: the indices of its productions.
    by_lhs: Groups<u32>,
    /// By helper: the category whose rules it continues. Helpers are numbered after the grammar's
    /// categories.
    owners: Vec<CatId>,
    original_cat_count: usize,
}

impl FlatGrammar {
    pub(in crate::grammar) fn new(grammar: &Grammar) -> Self {
        let mut flat = Self {
            productions: Vec::new(),
            by_lhs: Groups::default(),
            owners: Vec::new(),
            original_cat_count: grammar.cat_count(),
        };
        for cat in grammar.cat_ids() {
            let rules = grammar.rules_of(cat);
            let shorthand_rule_count = rules
                .iter()
                // In a ground grammar (an expanded feature grammar), a rule's paths branch and join
                // as they do for shorthand.
                .filter(|&&rule| {
                    grammar.rules[rule].pattern.is_some() || grammar.grounding.is_some()
                })
                .count();
            let join_states = if shorthand_rule_count > 0 {
                JoinStates::new(&grammar.automaton, cat)
            } else {
                JoinStates::default()
            };
            let max_productions = rules.len() + shorthand_rule_count * MAX_PATHS_PER_RULE;
            let is_within_limit =
                flat.expand_category(&grammar.automaton, cat, &join_states.loops, max_productions);
            if !is_within_limit {
                flat.expand_category(&grammar.automaton, cat, &join_states.joins, usize::MAX);
            }
        }
        flat.productions.sort_by_key(|production| production.rule);
        let numbered = flat
            .productions
            .iter()
            .zip(0..)
            .map(|(production, index)| (production.lhs.index(), index));
        flat.by_lhs = Groups::new(flat.cat_count(), numbered);
        flat
    }

    /// Adds a production for each path through a category's automaton, with a helper for each state
    /// in `cut_states`. Returns false and adds nothing if there would be more than
    /// `max_productions`.
    fn expand_category(
        &mut self,
        automaton: &Automaton,
        cat: CatId,
        cut_states: &[StateId],
        max_productions: usize,
    ) -> bool {
        let helpers: FxHashMap<StateId, CatId> = cut_states
            .iter()
            .copied()
            .zip((self.cat_count()..).map(CatId::new))
            .collect();
        let initial_count = self.productions.len();
        let helper_roots = cut_states.iter().map(|cut| (helpers[cut], *cut));
        for (lhs, from) in std::iter::once((cat, Automaton::start(cat))).chain(helper_roots) {
            let mut path = Vec::new();
            // Each entry is a state and the number of symbols on the path to the state.
            let mut pending = vec![(from, 0)];
            while let Some((state, depth)) = pending.pop() {
                let current = automaton.states[state];
                if depth > 0 {
                    path.truncate(depth - 1);
                    path.push(current.sym);
                }
                if depth > 0
                    && let Some(&helper) = helpers.get(&state)
                {
                    let rhs = path.iter().copied().chain([helper.into()]).collect();
                    self.productions.push(Production {
                        lhs,
                        rhs,
                        weight: 1.0,
                        rule: current.rule,
                        final_state: None,
                    });
                } else {
                    if current.is_final {
                        let weight = automaton.weights[state];
                        self.productions.push(Production {
                            lhs,
                            rhs: path.clone(),
                            weight,
                            rule: current.rule,
                            final_state: Some(state),
                        });
                    }
                    for arc in automaton.arcs(state).iter().rev() {
                        pending.push((arc.to, depth + 1));
                    }
                }
                if self.productions.len() - initial_count > max_productions {
                    self.productions.truncate(initial_count);
                    return false;
                }
            }
        }
        self.owners
            .extend(std::iter::repeat_n(cat, cut_states.len()));
        true
    }

    /// Returns the number of categories, including helpers.
    pub fn cat_count(&self) -> usize {
        self.original_cat_count + self.owners.len()
    }

    pub fn is_helper(&self, cat: CatId) -> bool {
        cat.index() >= self.original_cat_count
    }

    /// Returns the category whose rule a helper continues. Any other category is returned
    /// unchanged.
    pub fn owner(&self, cat: CatId) -> CatId {
        match cat.index().checked_sub(self.original_cat_count) {
            Some(helper) => self.owners[helper],
            None => cat,
        }
    }

    /// Returns the indices in `productions` of a category's productions.
    #[inline]
    pub fn productions_of(&self, cat: CatId) -> &[u32] {
        self.by_lhs.get(cat.index())
    }
}

/// The states of one category's automaton that have more than one incoming arc.
#[derive(Default)]
struct JoinStates {
    /// The targets of back edges, which close loops.
    loops: Vec<StateId>,
    /// All states with more than one incoming arc, including the states in `loops`.
    joins: Vec<StateId>,
}

impl JoinStates {
    /// Finds the states by depth-first search. An arc to a state on the current path closes a loop.
    fn new(automaton: &Automaton, cat: CatId) -> Self {
        let mut found = Self::default();
        let mut seen = FxHashSet::default();
        let mut on_path = FxHashSet::default();
        // Each state on the current path, with the index of its next arc to follow.
        let mut path = vec![(Automaton::start(cat), 0)];
        while let Some((state, next)) = path.pop() {
            let Some(arc) = automaton.arcs(state).get(next) else {
                on_path.remove(&state);
                continue;
            };
            path.push((state, next + 1));
            if seen.insert(arc.to) {
                on_path.insert(arc.to);
                path.push((arc.to, 0));
            } else {
                found.joins.push(arc.to);
                if on_path.contains(&arc.to) {
                    found.loops.push(arc.to);
                }
            }
        }
        for states in [&mut found.loops, &mut found.joins] {
            states.sort_unstable();
            states.dedup();
        }
        found
    }
}
