//! The contexts in which a member of a unary cycle can occur, which are needed to count its trees.
//!
//! No counted tree contains a category inside itself over the same words, so a member's ancestors
//! in a unary chain limit the members that can occur below it. A *context* is a member together
//! with the set of members that it can still reach. The contexts form an acyclic graph whose arcs
//! are unary rules. A cycle is *countable* if it is small enough for this enumeration.

use rustc_hash::FxHashMap;

use super::tables::KernelTables;
use crate::grammar::{CatId, Cycle, Grammar};

/// The contexts of all the countable cycles of a grammar.
#[derive(Default)]
pub(super) struct CycleContexts {
    pub members: Vec<CatId>,
    /// For each category, its index in `members`, if it is in a countable cycle.
    pub member_indices: Vec<Option<usize>>,
    /// The contexts in topological order: each context follows all the contexts that its arcs lead
    /// to.
    pub contexts: Vec<CycleContext>,
    /// For each member, the index of its context when it has no ancestor in the cycle.
    pub root_contexts: Vec<usize>,
}

pub(super) struct CycleContext {
    /// An index into `CycleContexts::members`.
    pub member: usize,
    pub arcs: Vec<ContextArc>,
}

/// A unary rule, as an index into the tables' `unary_rules`, and the index of its daughter's
/// context.
pub(super) struct ContextArc {
    pub rule: usize,
    pub to: usize,
}

/// The unary rules within one cycle, grouped by mother. Each entry holds the rule's index and the
/// daughter's index among the cycle's members.
type CycleRules = Vec<Vec<(usize, usize)>>;

impl CycleContexts {
    pub fn new(grammar: &Grammar, tables: &KernelTables) -> Self {
        let mut contexts = Self {
            member_indices: vec![None; grammar.cat_count()],
            ..Self::default()
        };
        for cycle in grammar
            .cycles
            .components
            .iter()
            .filter(|cycle| cycle.is_countable)
        {
            let rules = rules_of(cycle, tables);
            let first = contexts.members.len();
            let mut memo = FxHashMap::default();
            for (nth, &cat) in cycle.members.iter().enumerate() {
                contexts.member_indices[cat] = Some(first + nth);
                contexts.members.push(cat);
                let root_context = contexts.add_context(nth, u64::MAX, &rules, first, &mut memo);
                contexts.root_contexts.push(root_context);
            }
        }
        contexts
    }

    /// Returns the index of a member's context, and adds that context and its descendants if they
    /// are new. `allowed` is the bit set of the members that are not ancestors, and `first` is the
    /// cycle's offset in `members`. The recursion depth is at most the size of the cycle, and a
    /// countable cycle has at most 64 members.
    fn add_context(
        &mut self,
        member: usize,
        allowed: u64,
        rules: &CycleRules,
        first: usize,
        memo: &mut FxHashMap<(usize, u64), usize>,
    ) -> usize {
        let reachable_members = reachable(member, allowed & !(1 << member), rules);
        if let Some(&context) = memo.get(&(member, reachable_members)) {
            return context;
        }
        let mut arcs = Vec::new();
        for &(rule, daughter) in &rules[member] {
            if reachable_members & (1 << daughter) != 0 {
                let to = self.add_context(daughter, reachable_members, rules, first, memo);
                arcs.push(ContextArc { rule, to });
            }
        }
        memo.insert((member, reachable_members), self.contexts.len());
        self.contexts.push(CycleContext {
            member: first + member,
            arcs,
        });
        self.contexts.len() - 1
    }
}

fn rules_of(cycle: &Cycle, tables: &KernelTables) -> CycleRules {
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

/// Returns the bit set of the members that unary rules reach from `top` through `allowed` members
/// only.
fn reachable(top: usize, allowed: u64, rules: &CycleRules) -> u64 {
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
