//! The grammar as plain productions, for the code that works rule by rule.
//!
//! Shorthand is spelled out along the paths of the automaton, so each tree still has one
//! derivation. Where paths loop or are too many, a helper category stands for the rest of the rule.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Automaton, CatId, Grammar, Groups, RuleId, StateId, Sym};

/// Past this many productions for one piece of shorthand, its paths share helpers wherever they
/// meet.
const MOST_PATHS: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub lhs: CatId,
    pub rhs: Vec<Sym>,
    pub weight: f64,
    /// The rule that this finishes or, if it ends in a helper, the first that it may go on to
    /// finish.
    pub rule: RuleId,
    /// The automaton's final state, unless this ends in a helper.
    pub end: Option<StateId>,
}

pub(crate) struct Flat {
    /// In file order within each left side.
    pub productions: Vec<Production>,
    by_lhs: Groups<u32>,
    /// The category that each helper serves. Helpers are numbered after the grammar's own
    /// categories.
    owners: Vec<CatId>,
    own_cats: usize,
}

impl Flat {
    pub(in crate::grammar) fn new(grammar: &Grammar) -> Self {
        let mut flat = Self {
            productions: Vec::new(),
            by_lhs: Groups::default(),
            owners: Vec::new(),
            own_cats: grammar.cat_count(),
        };
        for cat in grammar.cat_ids() {
            let rules = grammar.rules_of(cat);
            let shorthand = rules
                .iter()
                // The paths of a ground rule branch and meet as those of shorthand do.
                .filter(|&&rule| {
                    grammar.rules[rule].pattern.is_some() || grammar.grounding.is_some()
                })
                .count();
            let meetings = if shorthand > 0 {
                MeetingPoints::new(&grammar.automaton, cat)
            } else {
                MeetingPoints::default()
            };
            let most = rules.len() + shorthand * MOST_PATHS;
            let fits = flat.spell_out(&grammar.automaton, cat, &meetings.loops, most);
            if !fits {
                flat.spell_out(&grammar.automaton, cat, &meetings.joins, usize::MAX);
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

    /// Adds the paths of one category, cut at `cuts`. Adds nothing and is false if there are more
    /// than `most`.
    fn spell_out(
        &mut self,
        automaton: &Automaton,
        cat: CatId,
        cuts: &[StateId],
        most: usize,
    ) -> bool {
        let helpers: FxHashMap<StateId, CatId> = cuts
            .iter()
            .copied()
            .zip((self.cat_count()..).map(CatId::new))
            .collect();
        let before = self.productions.len();
        let helper_roots = cuts.iter().map(|cut| (helpers[cut], *cut));
        for (lhs, from) in std::iter::once((cat, Automaton::start(cat))).chain(helper_roots) {
            let mut path = Vec::new();
            let mut pending = vec![(from, 0)];
            while let Some((state, depth)) = pending.pop() {
                let here = automaton.states[state];
                if depth > 0 {
                    path.truncate(depth - 1);
                    path.push(here.sym);
                }
                if depth > 0
                    && let Some(&helper) = helpers.get(&state)
                {
                    let rhs = path.iter().copied().chain([helper.into()]).collect();
                    self.productions.push(Production {
                        lhs,
                        rhs,
                        weight: 1.0,
                        rule: here.rule,
                        end: None,
                    });
                } else {
                    if here.is_final {
                        let weight = automaton.weights[state];
                        self.productions.push(Production {
                            lhs,
                            rhs: path.clone(),
                            weight,
                            rule: here.rule,
                            end: Some(state),
                        });
                    }
                    for arc in automaton.arcs(state).iter().rev() {
                        pending.push((arc.to, depth + 1));
                    }
                }
                if self.productions.len() - before > most {
                    self.productions.truncate(before);
                    return false;
                }
            }
        }
        self.owners.extend(std::iter::repeat_n(cat, cuts.len()));
        true
    }

    /// The grammar's categories and the helpers.
    pub fn cat_count(&self) -> usize {
        self.own_cats + self.owners.len()
    }

    pub fn is_helper(&self, cat: CatId) -> bool {
        cat.index() >= self.own_cats
    }

    /// The category itself or, for a helper, the one whose rule it continues.
    pub fn owner(&self, cat: CatId) -> CatId {
        match cat.index().checked_sub(self.own_cats) {
            Some(helper) => self.owners[helper],
            None => cat,
        }
    }

    /// Indices into `productions`.
    #[inline]
    pub fn of(&self, cat: CatId) -> &[u32] {
        self.by_lhs.get(cat.index())
    }
}

/// The states of a category where paths through its automaton meet.
#[derive(Default)]
struct MeetingPoints {
    /// Those where a loop closes.
    loops: Vec<StateId>,
    /// All of them.
    joins: Vec<StateId>,
}

impl MeetingPoints {
    /// Depth first, where an arc to a state on the current path closes a loop.
    fn new(automaton: &Automaton, cat: CatId) -> Self {
        let mut found = Self::default();
        let mut seen = FxHashSet::default();
        let mut on_path = FxHashSet::default();
        // Each state on the path, and which of its arcs is next.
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
