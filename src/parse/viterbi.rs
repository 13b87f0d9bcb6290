//! The Viterbi parser: CKY in which each entry keeps only the score of its best tree. The tree is
//! read back by following, from the top, the ways that reach those scores.

use super::cky::{Cky, Scores};
use super::trace::observed;
use super::{Answer, Engine, Request, Watcher};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, EmptyScores, Grammar, Input, StateId};

struct Table<'g> {
    grammar: &'g Grammar,
    empty: EmptyScores,
    best: Vec<f64>,
}

impl Scores for Table<'_> {
    const KEPT: bool = true;

    fn open_column(&mut self, chart: &Chart, first: bool) {
        if first {
            self.best.clear();
            self.best.push(0.0);
        }
        for node in &chart.nodes[self.best.len()..] {
            let is_constituent = self.grammar.automaton.is_start(node.state);
            self.best.push(if is_constituent {
                self.empty.cats[node.state.index()]
            } else {
                self.empty.states[node.state]
            });
        }
    }

    #[inline]
    fn of(&self, node: NodeId) -> f64 {
        self.best[node]
    }

    #[inline]
    fn before(&self, state: StateId) -> f64 {
        if !self.grammar.empties.any() {
            return 0.0;
        }
        self.grammar
            .automaton
            .sources(state)
            .iter()
            .map(|&source| self.empty.states[source])
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn empty(&self, cat: CatId) -> f64 {
        self.empty.cats[cat]
    }

    #[inline]
    fn offer(&mut self, node: NodeId, new: bool, score: f64) -> bool {
        if new {
            self.best.push(score);
        } else if score > self.best[node] {
            self.best[node] = score;
        } else {
            return false;
        }
        true
    }
}

pub(crate) struct Viterbi<'g> {
    cky: Cky<'g>,
    table: Table<'g>,
}

impl<'g> Viterbi<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let empty = EmptyScores::new(&grammar.automaton, &grammar.empties);
        Self {
            cky: Cky::new(grammar),
            table: Table {
                grammar,
                empty,
                best: Vec::new(),
            },
        }
    }

    pub fn fill<'a>(
        &'a mut self,
        input: &'a Input,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<(Forest<'a>, &'a [f64]), Stop> {
        let forest =
            observed!(watcher, observer => self.cky.fill(input, &mut self.table, meter, observer))?;
        Ok((forest, &self.table.best))
    }
}

impl Engine for Viterbi<'_> {
    /// Gives more than one tree only when the best several are asked for, and never counts.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let (forest, scores) = self.fill(input, meter, watcher)?;
        let trees = if request.best {
            request.trees
        } else {
            request.trees.min(1)
        };
        Answer::from_forest(
            forest,
            Some(scores),
            &Request {
                count: false,
                best: true,
                trees,
                ..request.clone()
            },
            meter,
        )
    }
}
