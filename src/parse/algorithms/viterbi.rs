//! The Viterbi parser: CKY in which each entry keeps the score of its best tree.
//!
//! ```text
//! Items     [A → α • β, i, j] : s  and  [X, i, j] : s,  where s is a log probability
//! Axioms    [w, j, j+1] : 0 where token j is w
//! Goal      [S, 0, n]
//!
//! project   [X, i, j] : s                           ⊢  [A → X • β, i, j] : s
//! combine   [A → α • X β, i, k] : s, [X, k, j] : t  ⊢  [A → α X • β, i, j] : s + t
//! skip      [A → α • B β, i, j] : s                 ⊢  [A → α B • β, i, j] : s + empty(B)
//! finish    [A → γ •, i, j] : s                     ⊢  [A, i, j] : s + log p(A → γ)
//! ```
//!
//! `empty(B)` is the score of the best tree of B over no words. Of all the scores inferred for an
//! item the highest is kept, and an item that improves is worked off again.
//!
//! [`Cky`] applies the rules, and this file keeps the scores. There are no back pointers: the tree
//! is read back by following, from the top, the ways that reach those scores.

use rustc_hash::FxHashSet;

use super::cky::{Cky, Scores};
use crate::forest::{Chart, Forest, Meter, NodeId, Stop};
use crate::grammar::{CatId, EmptyScores, Grammar, Input, StateId};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Request, Watcher};

/// Constituents, each as its category, start and end.
pub(in crate::parse) type Shortlist = FxHashSet<(CatId, u32, u32)>;

struct Table<'g> {
    grammar: &'g Grammar,
    empty: EmptyScores,
    /// By node of the chart.
    best: Vec<f64>,
    /// If it is given, no other constituent is built.
    shortlist: Option<Shortlist>,
}

impl Scores for Table<'_> {
    const KEPT: bool = true;

    fn clear(&mut self) {
        self.best.clear();
        // The score of `NodeId::NOTHING`.
        self.best.push(0.0);
    }

    fn add_empty_nodes(&mut self, chart: &Chart) {
        for node in &chart.nodes[self.best.len()..] {
            let is_constituent = self.grammar.automaton.is_start(node.state);
            let score = if is_constituent {
                self.empty.cats[node.state.index()]
            } else {
                self.empty.states[node.state]
            };
            self.best.push(score);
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
        let mut best = f64::NEG_INFINITY;
        for &source in self.grammar.automaton.sources(state) {
            best = best.max(self.empty.states[source]);
        }
        best
    }

    fn empty(&self, cat: CatId) -> f64 {
        self.empty.cats[cat]
    }

    #[inline]
    fn offer(&mut self, node: NodeId, is_new: bool, score: f64) -> bool {
        if is_new {
            debug_assert_eq!(node.index(), self.best.len());
            self.best.push(score);
            return true;
        }
        let is_better = score > self.best[node];
        if is_better {
            self.best[node] = score;
        }
        is_better
    }

    #[inline]
    fn admits(&self, cat: CatId, start: u32, end: u32) -> bool {
        (self.shortlist.as_ref()).is_none_or(|listed| listed.contains(&(cat, start, end)))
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
                shortlist: None,
            },
        }
    }

    /// Gives the forest, and the best score of each of its nodes.
    pub fn fill<'a>(
        &'a mut self,
        input: &'a Input,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<(Forest<'a>, &'a [f64]), Stop> {
        self.table.shortlist = None;
        let forest =
            observed!(watcher, observer => self.cky.fill(input, &mut self.table, meter, observer))?;
        Ok((forest, &self.table.best))
    }

    /// The same, for the trees that have no constituents but these.
    pub(in crate::parse) fn fill_within<'a>(
        &'a mut self,
        input: &'a Input,
        shortlist: Shortlist,
        meter: &mut Meter,
    ) -> Result<(Forest<'a>, &'a [f64]), Stop> {
        self.table.shortlist = Some(shortlist);
        let forest = self.cky.fill(input, &mut self.table, meter, &mut ())?;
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
        let request = Request {
            count: false,
            best: true,
            viterbi: true,
            trees,
            ..request.clone()
        };
        Answer::from_forest(forest, Some(scores), &request, meter)
    }
}
