//! Finding what a pattern's names stand for, by backtracking.
//!
//! Three things keep it short. Only nodes that `matching` left possible are tried. Two ways of
//! matching a part count as one unless they differ in a name that is read later. And a relation
//! that failed is remembered. Several names that are all read later can still take the size of the
//! tree to the power of their number, so each tree has a budget of steps.

use indexmap::IndexSet;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, NodeSet};
use super::matching;
use super::names::{Names, Slots};
use super::part::{Group, Part, Test};
use super::relation::Relation;
use crate::source::{Cancellation, Diagnostic};
use crate::tree::same_word;

const STEPS_FOR_A_TREE: usize = 20_000_000;
/// A pass over so many nodes takes about as long as one step.
const NODES_IN_A_STEP: usize = 16;
const MOST_FAILURES_KEPT: usize = 200_000;

/// For each slot, the index of its node, or the number of its text.
type Values = Vec<Option<u32>>;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A part to be matched at a node.
#[derive(Clone, Copy)]
struct Goal<'a> {
    part: &'a Part,
    node: usize,
    /// The names that will be read afterwards.
    wanted: Slots,
}

#[derive(PartialEq, Eq, Hash)]
struct Failure {
    part: usize,
    node: usize,
    values_read: Values,
}

/// The ways to meet a goal that differ in a wanted name, in the order in which they were found.
struct Ways {
    telling: Slots,
    seen: FxHashSet<Values>,
    found: Vec<Values>,
}

impl Ways {
    fn new(goal: Goal<'_>) -> Self {
        Self {
            telling: goal.wanted & goal.part.binds,
            seen: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    fn add(&mut self, ways: Vec<Values>) {
        for values in ways {
            if self.seen.insert(restricted(&values, self.telling)) {
                self.found.push(values);
            }
        }
    }

    fn are_enough(&self) -> bool {
        self.telling == 0 && !self.found.is_empty()
    }
}

fn restricted(values: &Values, slots: Slots) -> Values {
    let mut kept = values.clone();
    for (slot, value) in kept.iter_mut().enumerate() {
        if slots & (1 << slot) == 0 {
            *value = None;
        }
    }
    kept
}

pub(super) struct Binder<'a> {
    whole: &'a Part,
    no_values: Values,
    layout: &'a Layout<'a>,
    /// By each part's id.
    possible: FxHashMap<usize, NodeSet>,
    failures: FxHashSet<Failure>,
    /// What groups have matched.
    texts: IndexSet<&'a str>,
    steps: usize,
    cancellation: &'a Cancellation,
}

impl<'a> Binder<'a> {
    pub fn new(
        whole: &'a Part,
        names: &Names,
        layout: &'a Layout<'a>,
        cancellation: &'a Cancellation,
    ) -> Self {
        let mut possible = FxHashMap::default();
        matching::nodes_of(whole, layout, &mut |part, nodes| {
            possible.insert(part.id, nodes.clone());
        });
        Self {
            whole,
            no_values: vec![None; names.count()],
            layout,
            possible,
            failures: FxHashSet::default(),
            texts: IndexSet::new(),
            steps: 0,
            cancellation,
        }
    }

    pub fn first_match(&mut self, node: usize) -> Result<Option<Values>> {
        if !self.possible[&self.whole.id][node] {
            return Ok(None);
        }
        let goal = Goal {
            part: self.whole,
            node,
            wanted: 0,
        };
        Ok(self.solve(goal, &self.no_values.clone())?.pop())
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.cancellation.is_cancelled() {
            return Err(Diagnostic::error(
                "partial-run",
                "the search was interrupted",
            ));
        }
        if self.steps > STEPS_FOR_A_TREE {
            let message = "the pattern's names can be matched in too many ways in this tree";
            return Err(Diagnostic::error("bad-pattern", message).help(
                "use fewer names, give the named nodes labels, \
                 or use nearer relations, such as < for <<",
            ));
        }
        Ok(())
    }

    /// The ways to meet a goal, each of which adds to `values`.
    fn solve(&mut self, goal: Goal<'a>, values: &Values) -> Result<Vec<Values>> {
        let Goal { part, node, .. } = goal;
        // Values are copied at each step, so this bounds memory too.
        self.spend(values.len())?;
        if !self.possible[&part.id][node] {
            return Ok(Vec::new());
        }
        if !part.has_names() {
            return Ok(vec![values.clone()]);
        }
        let holds = match &part.test {
            Test::Any | Test::Root | Test::Label(..) => true,
            Test::SameNode(slot) => values[*slot] == Some(node as u32),
            Test::SameLabel(form, slot) => values[*slot].is_some_and(|named| {
                let named = self.label(named as usize);
                same_word(form.of(named), form.of(self.label(node)))
            }),
            Test::Not(inner) => {
                let goal = Goal {
                    part: inner,
                    node,
                    wanted: 0,
                };
                self.solve(goal, values)?.is_empty()
            }
            Test::Optional(inner) => {
                let goal = Goal {
                    part: inner,
                    ..goal
                };
                if inner.has_names() {
                    let ways = self.solve(goal, values)?;
                    if !ways.is_empty() {
                        return Ok(ways);
                    }
                }
                true
            }
            Test::Name(slot) => {
                let mut values = values.clone();
                values[*slot] = Some(node as u32);
                return Ok(vec![values]);
            }
            Test::Groups(form, regex, groups) => {
                return Ok(self.groups(regex, groups, form.of(self.label(node)), values));
            }
            Test::Related {
                relation,
                path,
                other,
            } => return self.related(goal, *relation, path.as_deref(), other, values),
            Test::All(parts) => return self.all(goal, parts, values),
            Test::Either(parts) => return self.either(goal, parts, values),
        };
        Ok(if holds {
            vec![values.clone()]
        } else {
            Vec::new()
        })
    }

    fn label(&self, node: usize) -> &'a str {
        self.layout.tree.node(node).label()
    }

    fn groups(
        &mut self,
        regex: &Regex,
        groups: &[Group],
        label: &'a str,
        values: &Values,
    ) -> Vec<Values> {
        let Some(captures) = regex.captures(label) else {
            return Vec::new();
        };
        let mut values = values.clone();
        for group in groups {
            let text = captures.get(group.number).map_or("", |text| text.as_str());
            let number = self.texts.insert_full(text).0 as u32;
            if *values[group.variable].get_or_insert(number) != number {
                return Vec::new();
            }
        }
        vec![values]
    }

    fn related(
        &mut self,
        goal: Goal<'a>,
        relation: Relation,
        path: Option<&Part>,
        other: &'a Part,
        values: &Values,
    ) -> Result<Vec<Values>> {
        let failure = Failure {
            part: goal.part.id,
            node: goal.node,
            values_read: restricted(values, goal.part.reads),
        };
        if self.failures.contains(&failure) {
            return Ok(Vec::new());
        }
        let layout = self.layout;
        self.spend(layout.size() / NODES_IN_A_STEP)?;
        let path = path.map_or(&[][..], |path| &self.possible[&path.id]);
        let reached = layout.related(relation.converse(), path, &layout.only(goal.node));
        let possible = &self.possible[&other.id];
        let candidates: Vec<usize> = (0..layout.size())
            .filter(|&node| reached[node] && possible[node])
            .collect();

        let mut ways = Ways::new(goal);
        for node in candidates {
            let goal = Goal {
                part: other,
                node,
                wanted: goal.wanted,
            };
            ways.add(self.solve(goal, values)?);
            if ways.are_enough() {
                break;
            }
        }
        if ways.found.is_empty() {
            if self.failures.len() == MOST_FAILURES_KEPT {
                self.failures.clear();
            }
            self.failures.insert(failure);
        }
        Ok(ways.found)
    }

    fn either(
        &mut self,
        goal: Goal<'a>,
        parts: &'a [Part],
        values: &Values,
    ) -> Result<Vec<Values>> {
        let mut ways = Ways::new(goal);
        for part in parts {
            ways.add(self.solve(Goal { part, ..goal }, values)?);
            if ways.are_enough() {
                break;
            }
        }
        Ok(ways.found)
    }

    /// Depth first on a stack of its own, since a node may have any number of relations.
    fn all(&mut self, goal: Goal<'a>, parts: &'a [Part], values: &Values) -> Result<Vec<Values>> {
        let mut wanted_from = vec![goal.wanted; parts.len() + 1];
        for (at, part) in parts.iter().enumerate().rev() {
            wanted_from[at] = wanted_from[at + 1] | part.reads;
        }
        self.spend(parts.len())?;
        let mut ways = Ways::new(goal);
        let mut tried = FxHashSet::default();
        let mut pending = vec![(0, values.clone())];
        while !ways.are_enough()
            && let Some((at, values)) = pending.pop()
        {
            if at == parts.len() {
                ways.add(vec![values]);
            } else if tried.insert((at, restricted(&values, wanted_from[at]))) {
                let goal = Goal {
                    part: &parts[at],
                    node: goal.node,
                    wanted: wanted_from[at + 1],
                };
                for way in self.solve(goal, &values)?.into_iter().rev() {
                    pending.push((at + 1, way));
                }
            }
        }
        Ok(ways.found)
    }
}
