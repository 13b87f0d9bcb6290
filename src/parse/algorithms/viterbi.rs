//! The Viterbi parser: CKY in which each chart entry stores the log probability of its best tree.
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
//! `empty(B)` is the score of the best tree in which B derives the empty string. The highest score
//! that is inferred for an item is kept, and an item whose score improves is processed again.
//!
//! `Cky` applies the inference rules, and this file stores the scores. There are no back pointers.
//! The best tree is recovered from the root down, by following the hyperedges that achieve the
//! stored scores.

use rustc_hash::FxHashSet;

use super::cky::{Cky, NodeScores};
use crate::forest::{BudgetTracker, Chart, Forest, NodeId, Stop};
use crate::grammar::{CatId, EmptyScores, Grammar, Input, StateId};
use crate::parse::trace::observed;
use crate::parse::{Answer, Engine, Request, Watcher};

/// The constituents that a pruned chart may contain, each as its category, start and end.
pub(in crate::parse) type Shortlist = FxHashSet<(CatId, u32, u32)>;

/// The best score of each node of a CKY chart.
struct ViterbiScores<'g> {
    grammar: &'g Grammar,
    /// The best scores with which categories and rule prefixes derive the empty string.
    empty_scores: EmptyScores,
    /// The best log probability of each chart node, indexed by `NodeId`.
    best: Vec<f64>,
    /// If present, only these constituents are built.
    shortlist: Option<Shortlist>,
}

impl NodeScores for ViterbiScores<'_> {
    const IS_STORED: bool = true;

    fn clear(&mut self) {
        self.best.clear();
        // The score of `NodeId::NOTHING`.
        self.best.push(0.0);
    }

    fn add_empty_nodes(&mut self, chart: &Chart) {
        for node in &chart.nodes[self.best.len()..] {
            let is_constituent = self.grammar.automaton.is_start(node.state);
            // A constituent's state is the start state of its category, which has the same index as
            // the category.
            let score = if is_constituent {
                self.empty_scores.cats[node.state.index()]
            } else {
                self.empty_scores.states[node.state]
            };
            self.best.push(score);
        }
    }

    #[inline]
    fn score_of(&self, node: NodeId) -> f64 {
        self.best[node]
    }

    #[inline]
    fn nullable_prefix_score(&self, state: StateId) -> f64 {
        if !self.grammar.nullability.has_nullable_cats() {
            return 0.0;
        }
        let mut best = f64::NEG_INFINITY;
        for &source in self.grammar.automaton.predecessors(state) {
            best = best.max(self.empty_scores.states[source]);
        }
        best
    }

    fn empty_score(&self, cat: CatId) -> f64 {
        self.empty_scores.cats[cat]
    }

    #[inline]
    fn update(&mut self, node: NodeId, is_new: bool, score: f64) -> bool {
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
    fn allows_constituent(&self, cat: CatId, start: u32, end: u32) -> bool {
        (self.shortlist.as_ref()).is_none_or(|shortlist| shortlist.contains(&(cat, start, end)))
    }
}

pub(crate) struct Viterbi<'g> {
    cky: Cky<'g>,
    scores: ViterbiScores<'g>,
}

impl<'g> Viterbi<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let empty_scores = EmptyScores::new(&grammar.automaton, &grammar.nullability);
        Self {
            cky: Cky::new(grammar),
            scores: ViterbiScores {
                grammar,
                empty_scores,
                best: Vec::new(),
                shortlist: None,
            },
        }
    }

    /// Fills the chart. Returns the forest and the best score of each of its nodes.
    pub fn fill<'a>(
        &'a mut self,
        input: &'a Input,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<(Forest<'a>, &'a [f64]), Stop> {
        self.scores.shortlist = None;
        let forest = observed!(watcher, observer => self.cky.fill(input, &mut self.scores, budget, observer))?;
        Ok((forest, &self.scores.best))
    }

    /// Fills the chart with only the constituents in `shortlist`. Returns the forest and the best
    /// score of each of its nodes.
    pub(in crate::parse) fn fill_pruned<'a>(
        &'a mut self,
        input: &'a Input,
        shortlist: Shortlist,
        budget: &mut BudgetTracker,
    ) -> Result<(Forest<'a>, &'a [f64]), Stop> {
        self.scores.shortlist = Some(shortlist);
        let forest = self.cky.fill(input, &mut self.scores, budget, &mut ())?;
        Ok((forest, &self.scores.best))
    }
}

impl Engine for Viterbi<'_> {
    /// Returns more than one tree only if the k best trees are requested, and never counts the
    /// parses.
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let (forest, scores) = self.fill(input, budget, watcher)?;
        let max_trees = if request.best_first {
            request.max_trees
        } else {
            request.max_trees.min(1)
        };
        let request = Request {
            needs_count: false,
            best_first: true,
            force_viterbi: true,
            max_trees,
            ..request.clone()
        };
        Answer::from_forest(forest, Some(scores), &request, budget)
    }
}
