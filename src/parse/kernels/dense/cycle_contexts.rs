//! The places where a member of a unary cycle can stand, as far as they limit its trees.
//!
//! No counted tree has a category inside itself over the same words. All that matters of a member's
//! ancestors is which members they leave it to reach, so a context is a member with that set.

use rustc_hash::FxHashMap;

use super::tables::Tables;
use crate::grammar::{CatId, Cycle, Grammar};

/// Those of the countable cycles.
#[derive(Default)]
pub(super) struct Contexts {
    pub members: Vec<CatId>,
    /// By category, its index in `members`.
    pub member_of: Vec<Option<usize>>,
    /// Each after all that it leads to.
    pub states: Vec<Context>,
    /// By member, its context under no other.
    pub tops: Vec<usize>,
}

pub(super) struct Context {
    pub member: usize,
    pub arcs: Vec<Arc>,
}

/// A unary rule, by its index in the tables, and the context that it gives its daughter.
pub(super) struct Arc {
    pub rule: usize,
    pub to: usize,
}

/// The rules of one cycle, by mother: each with its daughter's place among the members.
type Rules = Vec<Vec<(usize, usize)>>;

impl Contexts {
    pub fn new(grammar: &Grammar, tables: &Tables) -> Self {
        let mut contexts = Self {
            member_of: vec![None; grammar.cat_count()],
            ..Self::default()
        };
        for cycle in grammar
            .cycles
            .components
            .iter()
            .filter(|cycle| cycle.countable)
        {
            let rules = rules_of(cycle, tables);
            let first = contexts.members.len();
            let mut known = FxHashMap::default();
            for (nth, &cat) in cycle.members.iter().enumerate() {
                contexts.member_of[cat] = Some(first + nth);
                contexts.members.push(cat);
                let top = contexts.add(nth, u64::MAX, &rules, first, &mut known);
                contexts.tops.push(top);
            }
        }
        contexts
    }

    /// `allowed` are the members that stand nowhere above. It recurses at most once for each member,
    /// and a countable cycle has no more than 64.
    fn add(
        &mut self,
        member: usize,
        allowed: u64,
        rules: &Rules,
        first: usize,
        known: &mut FxHashMap<(usize, u64), usize>,
    ) -> usize {
        let below = reachable(member, allowed & !(1 << member), rules);
        if let Some(&state) = known.get(&(member, below)) {
            return state;
        }
        let mut arcs = Vec::new();
        for &(rule, daughter) in &rules[member] {
            if below & (1 << daughter) != 0 {
                let to = self.add(daughter, below, rules, first, known);
                arcs.push(Arc { rule, to });
            }
        }
        known.insert((member, below), self.states.len());
        self.states.push(Context {
            member: first + member,
            arcs,
        });
        self.states.len() - 1
    }
}

fn rules_of(cycle: &Cycle, tables: &Tables) -> Rules {
    let mut rules = vec![Vec::new(); cycle.members.len()];
    for (index, rule) in tables.unary_rules.iter().enumerate() {
        if let Ok(mother) = cycle.members.binary_search(&rule.mother)
            && let Ok(daughter) = cycle.members.binary_search(&rule.daughter)
        {
            rules[mother].push((index, daughter));
        }
    }
    rules
}

fn reachable(top: usize, allowed: u64, rules: &Rules) -> u64 {
    let (mut reached, mut pending) = (0, vec![top]);
    while let Some(mother) = pending.pop() {
        for &(_, daughter) in &rules[mother] {
            if allowed & !reached & (1 << daughter) != 0 {
                reached |= 1 << daughter;
                pending.push(daughter);
            }
        }
    }
    reached
}
