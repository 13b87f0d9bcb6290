//! The grammar as plain productions, for the code that works rule by rule.
//!
//! Shorthand is spelled out along the paths of the automaton, so each tree still has one
//! derivation. Where paths loop or are too many, a helper category stands for the rest of the rule.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Automaton, CatId, Grammar, Groups, RuleId, StateId, Sym};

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
    pub(super) fn new(grammar: &Grammar) -> Self {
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
                .filter(|&&rule| grammar.rules[rule].pattern.is_some())
                .count();
            let (loops, joins) = if shorthand > 0 {
                meeting_points(&grammar.automaton, cat)
            } else {
                Default::default()
            };
            if !flat.spell_out(
                &grammar.automaton,
                cat,
                &loops,
                rules.len() + shorthand * MOST_PATHS,
            ) {
                flat.spell_out(&grammar.automaton, cat, &joins, usize::MAX);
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
        for (lhs, from) in std::iter::once((cat, Automaton::start(cat)))
            .chain(cuts.iter().map(|cut| (helpers[cut], *cut)))
        {
            let mut path = Vec::new();
            let mut pending = vec![(from, 0)];
            while let Some((state, depth)) = pending.pop() {
                let here = automaton.states[state];
                if depth > 0 {
                    path.truncate(depth - 1);
                    path.push(here.sym);
                }
                if let Some(&helper) = helpers.get(&state).filter(|_| depth > 0) {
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
                    pending.extend(
                        automaton
                            .arcs(state)
                            .iter()
                            .rev()
                            .map(|arc| (arc.to, depth + 1)),
                    );
                }
                if self.productions.len() - before > most {
                    self.productions.truncate(before);
                    return false;
                }
            }
        }
        self.owners.extend(cuts.iter().map(|_| cat));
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
        cat.index()
            .checked_sub(self.own_cats)
            .map_or(cat, |helper| self.owners[helper])
    }

    /// Indices into `productions`.
    #[inline]
    pub fn of(&self, cat: CatId) -> &[u32] {
        self.by_lhs.get(cat.index())
    }
}

/// The states of a category where a loop closes, and those where any paths meet.
fn meeting_points(automaton: &Automaton, cat: CatId) -> (Vec<StateId>, Vec<StateId>) {
    let (mut loops, mut joins) = (Vec::new(), Vec::new());
    let (mut seen, mut on_path) = (FxHashSet::default(), FxHashSet::default());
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
            joins.push(arc.to);
            loops.extend(on_path.get(&arc.to));
        }
    }
    for states in [&mut loops, &mut joins] {
        states.sort_unstable();
        states.dedup();
    }
    (loops, joins)
}
