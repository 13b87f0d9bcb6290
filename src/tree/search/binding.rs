//! Binds the names in a Tregex pattern (`=n` for a node, `%x` for captured text) by backtracking
//! search.
//!
//! Three techniques prune the search. Only the candidate nodes from the set-based pass in
//! `matching` are tried. Two solutions of a subpattern count as one unless they differ in a *live*
//! name, which is a name that is read later. Failed relations are memoized. With k live names, the
//! search can still take O(n^k) time on a tree of n nodes, so each tree has a step limit.

use indexmap::IndexSet;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::matching;
use super::names::{NameSet, PatternNames};
use super::relation::Relation;
use super::subpattern::{CaptureGroup, NodeTest, Subpattern};
use super::tree_index::{NodeSet, TreeIndex};
use crate::source::{Cancellation, Diagnostic};
use crate::tree::same_word;

const MAX_STEPS_PER_TREE: usize = 20_000_000;
/// A pass over this many nodes takes about as long as one step.
const NODES_PER_STEP: usize = 16;
const MAX_MEMOIZED_FAILURES: usize = 200_000;

/// The value of each name, indexed by `NameId`: a node index, or an index into
/// `Binder::captured_texts`. An unbound name has `None`.
type NameBindings = Vec<Option<u32>>;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A subpattern that is to be matched at a node.
#[derive(Clone, Copy)]
struct MatchGoal<'a> {
    subpattern: &'a Subpattern,
    node: usize,
    /// The names that are read after this goal is solved.
    live_names: NameSet,
}

/// The memo key of a relation that had no solution: the subpattern's id, the node, and the values
/// of the names that the subpattern reads.
#[derive(PartialEq, Eq, Hash)]
struct FailedGoal {
    subpattern: usize,
    node: usize,
    bindings_read: NameBindings,
}

/// The solutions of a goal in order of discovery, with one solution for each assignment to the live
/// names.
struct SolutionSet {
    /// The live names that the goal binds. Solutions that agree on these names are duplicates.
    distinguishing_names: NameSet,
    seen: FxHashSet<NameBindings>,
    found: Vec<NameBindings>,
}

impl SolutionSet {
    fn new(goal: MatchGoal<'_>) -> Self {
        Self {
            distinguishing_names: goal.live_names & goal.subpattern.binds,
            seen: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    fn add(&mut self, solutions: Vec<NameBindings>) {
        for bindings in solutions {
            if self
                .seen
                .insert(restrict_to(&bindings, self.distinguishing_names))
            {
                self.found.push(bindings);
            }
        }
    }

    /// Returns whether the search can stop, because any further solution would be a duplicate.
    fn is_complete(&self) -> bool {
        self.distinguishing_names == 0 && !self.found.is_empty()
    }
}

/// Returns a copy of `bindings` in which only the names in `names` are bound.
fn restrict_to(bindings: &NameBindings, names: NameSet) -> NameBindings {
    let mut kept = bindings.clone();
    for (name_id, value) in kept.iter_mut().enumerate() {
        if names & (1 << name_id) == 0 {
            *value = None;
        }
    }
    kept
}

/// The state of the backtracking search in one tree.
pub(super) struct Binder<'a> {
    pattern: &'a Subpattern,
    empty_bindings: NameBindings,
    tree_index: &'a TreeIndex<'a>,
    /// The nodes that may match each subpattern, indexed by the subpattern's id.
    candidate_sets: FxHashMap<usize, NodeSet>,
    failures: FxHashSet<FailedGoal>,
    /// The interned texts that regular expression groups have captured.
    captured_texts: IndexSet<&'a str>,
    steps: usize,
    cancellation: &'a Cancellation,
}

impl<'a> Binder<'a> {
    pub fn new(
        pattern: &'a Subpattern,
        names: &PatternNames,
        tree_index: &'a TreeIndex<'a>,
        cancellation: &'a Cancellation,
    ) -> Self {
        let mut candidate_sets = FxHashMap::default();
        matching::matching_nodes(pattern, tree_index, &mut |subpattern, nodes| {
            candidate_sets.insert(subpattern.id, nodes.clone());
        });
        Self {
            pattern,
            empty_bindings: vec![None; names.count()],
            tree_index,
            candidate_sets,
            failures: FxHashSet::default(),
            captured_texts: IndexSet::new(),
            steps: 0,
            cancellation,
        }
    }

    /// Returns the bindings of the first match of the whole pattern at `node`, if there is a match.
    pub fn first_match(&mut self, node: usize) -> Result<Option<NameBindings>> {
        if !self.candidate_sets[&self.pattern.id][node] {
            return Ok(None);
        }
        let goal = MatchGoal {
            subpattern: self.pattern,
            node,
            live_names: 0,
        };
        Ok(self.solve(goal, &self.empty_bindings.clone())?.pop())
    }

    /// Counts steps, and fails if the search is cancelled or exceeds the step limit.
    fn count_steps(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.cancellation.is_cancelled() {
            return Err(Diagnostic::error(
                "partial-run",
                "the search was interrupted",
            ));
        }
        if self.steps > MAX_STEPS_PER_TREE {
            let message = "the pattern's names can be matched in too many ways in this tree";
            return Err(Diagnostic::error("bad-pattern", message).help(
                "use fewer names, give the named nodes labels, \
                 or use nearer relations, such as < for <<",
            ));
        }
        Ok(())
    }

    /// Returns the solutions of a goal. Each solution extends `bindings`.
    fn solve(&mut self, goal: MatchGoal<'a>, bindings: &NameBindings) -> Result<Vec<NameBindings>> {
        let MatchGoal {
            subpattern, node, ..
        } = goal;
        // The bindings are copied in each call, so counting their length also limits memory.
        self.count_steps(bindings.len())?;
        if !self.candidate_sets[&subpattern.id][node] {
            return Ok(Vec::new());
        }
        if !subpattern.has_names() {
            return Ok(vec![bindings.clone()]);
        }
        let holds = match &subpattern.test {
            NodeTest::Any | NodeTest::Root | NodeTest::Label(..) => true,
            NodeTest::SameNode(name_id) => bindings[*name_id] == Some(node as u32),
            NodeTest::SameLabel(label_form, name_id) => bindings[*name_id].is_some_and(|named| {
                let named = self.label(named as usize);
                same_word(
                    label_form.extract(named),
                    label_form.extract(self.label(node)),
                )
            }),
            NodeTest::Not(inner) => {
                let goal = MatchGoal {
                    subpattern: inner,
                    node,
                    live_names: 0,
                };
                self.solve(goal, bindings)?.is_empty()
            }
            NodeTest::Optional(inner) => {
                let goal = MatchGoal {
                    subpattern: inner,
                    ..goal
                };
                if inner.has_names() {
                    let solutions = self.solve(goal, bindings)?;
                    if !solutions.is_empty() {
                        return Ok(solutions);
                    }
                }
                true
            }
            NodeTest::BindName(name_id) => {
                let mut bindings = bindings.clone();
                bindings[*name_id] = Some(node as u32);
                return Ok(vec![bindings]);
            }
            NodeTest::Captures(label_form, regex, groups) => {
                return Ok(self.bind_groups(
                    regex,
                    groups,
                    label_form.extract(self.label(node)),
                    bindings,
                ));
            }
            NodeTest::Related {
                relation,
                path,
                other,
            } => return self.solve_relation(goal, *relation, path.as_deref(), other, bindings),
            NodeTest::And(subpatterns) => {
                return self.solve_conjunction(goal, subpatterns, bindings);
            }
            NodeTest::Or(subpatterns) => {
                return self.solve_disjunction(goal, subpatterns, bindings);
            }
        };
        Ok(if holds {
            vec![bindings.clone()]
        } else {
            Vec::new()
        })
    }

    fn label(&self, node: usize) -> &'a str {
        self.tree_index.tree.node(node).label()
    }

    /// Matches `regex` against `label`, and binds the variable of each group. There is no solution
    /// if a variable is already bound to different text.
    fn bind_groups(
        &mut self,
        regex: &Regex,
        groups: &[CaptureGroup],
        label: &'a str,
        bindings: &NameBindings,
    ) -> Vec<NameBindings> {
        let Some(captures) = regex.captures(label) else {
            return Vec::new();
        };
        let mut bindings = bindings.clone();
        for group in groups {
            let text = captures.get(group.number).map_or("", |text| text.as_str());
            let number = self.captured_texts.insert_full(text).0 as u32;
            if *bindings[group.variable].get_or_insert(number) != number {
                return Vec::new();
            }
        }
        vec![bindings]
    }

    /// Solves `other` at each node to which the goal's node has `relation`.
    fn solve_relation(
        &mut self,
        goal: MatchGoal<'a>,
        relation: Relation,
        path: Option<&Subpattern>,
        other: &'a Subpattern,
        bindings: &NameBindings,
    ) -> Result<Vec<NameBindings>> {
        let failure = FailedGoal {
            subpattern: goal.subpattern.id,
            node: goal.node,
            bindings_read: restrict_to(bindings, goal.subpattern.reads),
        };
        if self.failures.contains(&failure) {
            return Ok(Vec::new());
        }
        let tree_index = self.tree_index;
        self.count_steps(tree_index.node_count() / NODES_PER_STEP)?;
        let path = path.map_or(&[][..], |path| &self.candidate_sets[&path.id]);
        let reached = tree_index.related(
            relation.converse(),
            path,
            &tree_index.singleton_set(goal.node),
        );
        let may_match = &self.candidate_sets[&other.id];
        let candidates: Vec<usize> = (0..tree_index.node_count())
            .filter(|&node| reached[node] && may_match[node])
            .collect();

        let mut solutions = SolutionSet::new(goal);
        for node in candidates {
            let goal = MatchGoal {
                subpattern: other,
                node,
                live_names: goal.live_names,
            };
            solutions.add(self.solve(goal, bindings)?);
            if solutions.is_complete() {
                break;
            }
        }
        if solutions.found.is_empty() {
            if self.failures.len() == MAX_MEMOIZED_FAILURES {
                self.failures.clear();
            }
            self.failures.insert(failure);
        }
        Ok(solutions.found)
    }

    fn solve_disjunction(
        &mut self,
        goal: MatchGoal<'a>,
        subpatterns: &'a [Subpattern],
        bindings: &NameBindings,
    ) -> Result<Vec<NameBindings>> {
        let mut solutions = SolutionSet::new(goal);
        for subpattern in subpatterns {
            solutions.add(self.solve(MatchGoal { subpattern, ..goal }, bindings)?);
            if solutions.is_complete() {
                break;
            }
        }
        Ok(solutions.found)
    }

    /// Solves a conjunction by depth-first search. The search uses an explicit stack, because a
    /// node may have any number of relations.
    fn solve_conjunction(
        &mut self,
        goal: MatchGoal<'a>,
        subpatterns: &'a [Subpattern],
        bindings: &NameBindings,
    ) -> Result<Vec<NameBindings>> {
        let mut live_names_from = vec![goal.live_names; subpatterns.len() + 1];
        for (at, subpattern) in subpatterns.iter().enumerate().rev() {
            live_names_from[at] = live_names_from[at + 1] | subpattern.reads;
        }
        self.count_steps(subpatterns.len())?;
        let mut solutions = SolutionSet::new(goal);
        let mut tried = FxHashSet::default();
        let mut pending = vec![(0, bindings.clone())];
        while !solutions.is_complete()
            && let Some((at, bindings)) = pending.pop()
        {
            if at == subpatterns.len() {
                solutions.add(vec![bindings]);
            } else if tried.insert((at, restrict_to(&bindings, live_names_from[at]))) {
                let goal = MatchGoal {
                    subpattern: &subpatterns[at],
                    node: goal.node,
                    live_names: live_names_from[at + 1],
                };
                for solution in self.solve(goal, &bindings)?.into_iter().rev() {
                    pending.push((at + 1, solution));
                }
            }
        }
        Ok(solutions.found)
    }
}
