//! The automaton of a ground grammar, in which each parse has one path.
//!
//! The items that lead to a mother are already an automaton over her daughters. But two of its paths
//! are one parse if their rules are the same once bound. So each arc is given a *reading*: its
//! daughter as the rule asks for it, under the bindings that the path ends with and with its
//! choices of values narrowed by that daughter. The subset construction over daughters and readings
//! then merges exactly the paths that are one parse.
//!
//! Arcs with one daughter and two readings stay apart, so unlike any other grammar's, this automaton
//! can have several arcs on one symbol.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::numbering::{BEGINNING, Numbering};
use crate::features::Term;
use crate::grammar::features::Store;
use crate::grammar::model::GroundState;
use crate::grammar::{Automaton, CatId, RuleId, StateId, Sym};

/// One way for a rule to end, with all the paths that lead there.
struct Ending {
    rule: RuleId,
    last_item: usize,
    /// Each step's item before, daughter, and item after. They are sorted.
    steps: Vec<(usize, Sym, usize)>,
    /// For a rule with rivals: its bound daughters, and how many variables its mother has.
    bound: Option<(Vec<Option<Term>>, u32)>,
}

/// A point on the way to an ending.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Point {
    ending: usize,
    item: usize,
    /// The variables that the path has met, in order. Readings are numbered by this.
    variables: Vec<u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Reading {
    /// A rule with no rival is never the same as another.
    Rule(RuleId),
    Rivals(usize, Option<Term>),
}

pub(super) struct Determiniser<'a, 'f> {
    store: &'a mut Store<'f>,
    numbering: &'a Numbering,
    states: Vec<GroundState>,
    last_items: FxHashMap<StateId, usize>,
    room: usize,
}

impl<'a, 'f> Determiniser<'a, 'f> {
    /// The states name the rules as written. With the automaton comes an item for each final state.
    pub fn run(
        store: &'a mut Store<'f>,
        numbering: &'a Numbering,
    ) -> Result<(Automaton, FxHashMap<StateId, usize>), RuleId> {
        let cats = numbering.categories.len();
        let mut determiniser = Self {
            // What a chart had room for, its ground grammar has too.
            room: store.features.expansion + 8 * numbering.items.len(),
            states: (0..cats)
                .map(|cat| GroundState::new(CatId::new(cat), Sym::default()))
                .collect(),
            last_items: FxHashMap::default(),
            store,
            numbering,
        };
        for cat in (0..cats).map(CatId::new) {
            determiniser.add_category(cat)?;
        }
        let automaton = Automaton::from_states(cats, determiniser.states);
        Ok((automaton, determiniser.last_items))
    }

    fn spend(&mut self, amount: usize, rule: RuleId) -> Result<(), RuleId> {
        if self.store.cancellation.is_cancelled() {
            return Err(rule);
        }
        self.room = self.room.checked_sub(amount).ok_or(rule)?;
        Ok(())
    }

    fn ending(&mut self, last_item: usize) -> Result<Ending, RuleId> {
        let (dotted, dot) = self.numbering.items[last_item];
        let rule = self.store.dotted(dotted).rule;
        let mut steps = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![last_item];
        while let Some(item) = pending.pop() {
            for &(before, daughter) in self.numbering.steps.get(item) {
                steps.push((before, daughter, item));
                if before != BEGINNING && before != last_item && seen.insert(before) {
                    pending.push(before);
                }
            }
        }
        self.spend(steps.len(), rule)?;
        steps.sort_unstable();
        let has_rivals = self.store.features.rules[rule].rivals.is_some();
        Ok(Ending {
            rule,
            last_item: if dot == 0 { BEGINNING } else { last_item },
            steps,
            bound: has_rivals.then(|| self.store.bound_daughters(dotted)),
        })
    }

    fn add_category(&mut self, cat: CatId) -> Result<(), RuleId> {
        let mut endings = Vec::new();
        for &item in self.numbering.finished.get(cat.index()) {
            endings.push(self.ending(item)?);
        }
        endings.sort_by_key(|ending| ending.rule);
        let beginnings = endings.iter().enumerate().map(|(ending, own)| Point {
            ending,
            item: BEGINNING,
            variables: (0..own.bound.as_ref().map_or(0, |bound| bound.1)).collect(),
        });
        let mut known: FxHashMap<(Sym, Vec<Point>), StateId> = FxHashMap::default();
        let mut pending = VecDeque::from([(Automaton::start(cat), beginnings.collect::<Vec<_>>())]);
        while let Some((state, points)) = pending.pop_front() {
            let Some(first) = points.first() else {
                continue;
            };
            let first_rule = endings[first.ending].rule;
            self.finish(state, &points, &endings);
            for ((daughter, _), mut next) in self.moves(&points, &endings) {
                self.spend(next.len(), first_rule)?;
                next.sort_unstable();
                next.dedup();
                let to = *known
                    .entry((daughter, next))
                    .or_insert_with_key(|(_, next)| {
                        let fresh = StateId::new(self.states.len());
                        self.states.push(GroundState::new(cat, daughter));
                        pending.push_back((fresh, next.clone()));
                        fresh
                    });
                self.states[state].arcs.push((daughter, to));
            }
        }
        Ok(())
    }

    /// Gives a state its rules: those that end there or, if none does, the first that passes.
    fn finish(&mut self, id: StateId, points: &[Point], endings: &[Ending]) {
        let state = &mut self.states[id];
        for point in points {
            let ending = &endings[point.ending];
            if point.item == ending.last_item && !state.rules.contains(&ending.rule) {
                state.is_final = true;
                state.rules.push(ending.rule);
                state.weight += self.store.features.rules[ending.rule].weight;
                self.last_items.entry(id).or_insert(ending.last_item);
            }
        }
        if !state.is_final {
            state.rules.push(endings[points[0].ending].rule);
        }
    }

    fn moves(
        &mut self,
        points: &[Point],
        endings: &[Ending],
    ) -> IndexMap<(Sym, Reading), Vec<Point>, FxBuildHasher> {
        let mut moves: IndexMap<_, Vec<Point>, FxBuildHasher> = IndexMap::default();
        for point in points {
            let ending = &endings[point.ending];
            let first = ending.steps.partition_point(|step| step.0 < point.item);
            let own = ending.steps[first..].iter();
            for &(_, daughter, item) in own.take_while(|step| step.0 == point.item) {
                let mut next = Point {
                    item,
                    ..point.clone()
                };
                let rule = &self.store.features.rules[ending.rule];
                let reading = match (rule.rivals, &ending.bound) {
                    (Some(class), Some((daughters, _))) => {
                        let (_, dot) = self.numbering.items[item];
                        let mut term = daughters[dot as usize - 1].clone();
                        if let Some(term) = &mut term {
                            if let Some(cat) = daughter.cat().filter(|_| rule.compares_choices) {
                                let found = self.numbering.categories[cat];
                                *term = self.store.with_choices_narrowed(term, found);
                            }
                            term.renumber(&mut next.variables);
                        }
                        Reading::Rivals(class, term)
                    }
                    _ => Reading::Rule(ending.rule),
                };
                moves.entry((daughter, reading)).or_default().push(next);
            }
        }
        moves
    }
}
