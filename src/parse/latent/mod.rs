//! The best trees under a grammar's latent splits. Its own parser still says whether there are any,
//! and how many.
//!
//! Max-rule decoding (Petrov and Klein, 2007) goes from coarse to fine:
//!
//! 1. The dense kernel finds the constituents that are likely under the rules alone.
//! 2. Those make a `graph`, whose edges a small refinement prunes.
//! 3. Each full refinement finds the posteriors of the edges that are left, summed over the splits.
//! 4. The tree with the greatest product of all those posteriors wins (Petrov, 2010).
//!
//! Viterbi decoding is exact, and is done by the usual parser on the splits spelled out.

mod graph;
mod passes;
mod ranking;

use self::graph::{Graph, Pruning, Rules};
use self::passes::{Model, Passes};
use self::ranking::Ranking;
use super::algorithms::Auto;
use super::kernels::{Dense, SharedTables};
use super::{Answer, Engine, Request, Watcher};
use crate::forest::{Meter, Stop};
use crate::grammar::{Grammar, Input, Latent, Refinement};

/// The second is for when the first leaves no tree.
const PRUNINGS: [Pruning; 2] = [
    Pruning {
        constituent: 2e-4,
        edge: 2e-5,
        coarse_edge: 2e-4,
        fine_edge: 1e-6,
        chain: 3,
    },
    Pruning {
        constituent: 1e-8,
        edge: 1e-10,
        coarse_edge: 0.0,
        fine_edge: 0.0,
        chain: 8,
    },
];
/// One member's doubt counts for no more than this.
const LEAST_POSTERIOR: f32 = 1e-12;

pub(super) struct Refined<'g> {
    grammar: &'g Grammar,
    latent: &'g Latent,
    plain: Box<dyn Engine + 'g>,
    is_viterbi: bool,
    tables: SharedTables,
    dense: Dense,
    rules: Option<Rules>,
    passes: Passes,
    exact: Option<Auto<'g>>,
}

impl<'g> Refined<'g> {
    /// `plain` is a parser for the rules alone.
    pub fn new(
        (grammar, latent): (&'g Grammar, &'g Latent),
        plain: Box<dyn Engine + 'g>,
        is_viterbi: bool,
        tables: SharedTables,
    ) -> Self {
        Self {
            grammar,
            latent,
            plain,
            is_viterbi,
            tables,
            dense: Dense::default(),
            rules: None,
            passes: Passes::default(),
            exact: None,
        }
    }

    fn by_viterbi(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer, Stop> {
        let split = self.latent.spelled_out(self.grammar);
        let exact = (self.exact).get_or_insert_with(|| Auto::for_dense(&split.grammar));
        let request = Request {
            count: false,
            best: true,
            trees: if request.best { request.trees } else { 1 },
            ..request.clone()
        };
        let mut answer = exact.answer(&split.translate(input), &request, meter, None)?;
        for found in &mut answer.trees {
            found.tree = split.restore(self.grammar, &found.tree);
            // They are another grammar's.
            found.rules.clear();
        }
        Ok(answer)
    }

    fn by_max_rule(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer, Stop> {
        let mut answer = Answer::default();
        for pruning in &PRUNINGS {
            let Some((graph, inside)) = self.scored_graph(input, pruning, meter)? else {
                continue;
            };
            let ranking = Ranking::new(&graph, request.trees, meter)?;
            for rank in 0..ranking.len() {
                let (mut found, mut edges) = ranking.tree(self.grammar, input, rank);
                edges.sort_unstable();
                let alone = graph.keeping(|edge| edges.binary_search(&edge).is_ok());
                found.logprob = self.mean_logprob(&alone, meter)?;
                answer.trees.push(found);
            }
            answer.inside = request.inside.then_some(inside);
            break;
        }
        Ok(answer)
    }

    /// The pruned graph with its edges' scores, and the mean log of its probability.
    fn scored_graph(
        &mut self,
        input: &Input,
        pruning: &Pruning,
        meter: &mut Meter,
    ) -> Result<Option<(Graph, f64)>, Stop> {
        let grammar = self.grammar;
        let Some(subject) = self.tables.subject(grammar, input) else {
            return Ok(None);
        };
        let likely = self
            .dense
            .likely(subject, pruning.constituent, meter)?
            .unwrap_or_default();
        let rules = self.rules.get_or_insert_with(|| Rules::new(grammar));
        let mut graph = Graph::new((grammar, rules), input, likely, *pruning, meter)?;
        if let Some(coarse) = &self.latent.pruning {
            if self.weigh(coarse, &graph, meter)?.is_none() {
                return Ok(None);
            }
            graph = graph.keeping(|edge| self.passes.posteriors[edge] > pruning.coarse_edge);
        }
        let members = &self.latent.members;
        let mut logprobs = 0.0;
        for (nth, member) in members.iter().enumerate() {
            if nth == 1 {
                graph = graph.keeping(|edge| self.passes.posteriors[edge] > pruning.fine_edge);
            }
            let Some(logprob) = self.weigh(member, &graph, meter)? else {
                return Ok(None);
            };
            logprobs += logprob;
            for (edge, posterior) in graph.edges.iter_mut().zip(&self.passes.posteriors) {
                edge.score += posterior.clamp(LEAST_POSTERIOR, 1.0).ln();
            }
        }
        Ok(Some((graph, logprobs / members.len() as f64)))
    }

    /// Finds the edges' posteriors, and gives the log of the graph's probability, if it has any.
    fn weigh(
        &mut self,
        refinement: &Refinement,
        graph: &Graph,
        meter: &mut Meter,
    ) -> Result<Option<f64>, Stop> {
        let model = Model {
            grammar: self.grammar,
            refinement,
        };
        if graph.edges.is_empty() {
            return Ok(None);
        }
        let total = self.passes.inside(model, graph, meter)?;
        if total.is_zero() {
            return Ok(None);
        }
        self.passes.outside(model, graph, meter)?;
        Ok(Some(total.ln()))
    }

    fn mean_logprob(&mut self, graph: &Graph, meter: &mut Meter) -> Result<f64, Stop> {
        let mut sum = 0.0;
        for refinement in &self.latent.members {
            let model = Model {
                grammar: self.grammar,
                refinement,
            };
            sum += self.passes.inside(model, graph, meter)?.ln();
        }
        Ok(sum / self.latent.members.len() as f64)
    }
}

impl Engine for Refined<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let is_ranked = request.best || self.is_viterbi;
        let needs_splits = request.trees > 0 || request.inside;
        if !is_ranked || !needs_splits || !request.constraints.is_empty() || watcher.is_some() {
            return self.plain.answer(input, request, meter, watcher);
        }
        if request.trees == 0 {
            // The sentence's probability is found on the way to its best tree.
            let one = Request {
                trees: 1,
                ..request.clone()
            };
            let mut answer = self.answer(input, &one, meter, None)?;
            answer.trees.clear();
            return Ok(answer);
        }
        // Steps are those of the parser that was named.
        let mut answer = meter.apart_from_steps(|meter| {
            if request.is_for_max_rule(self.grammar) && !self.is_viterbi {
                self.by_max_rule(input, request, meter)
            } else {
                self.by_viterbi(input, request, meter)
            }
        })?;
        if answer.trees.is_empty() {
            // Any tree that the rules have is better than none.
            let exact = Request {
                viterbi: true,
                ..request.clone()
            };
            return self.plain.answer(input, &exact, meter, None);
        }
        answer.parsed = true;
        if request.count {
            let only_count = Request {
                trees: 0,
                inside: false,
                ..request.clone()
            };
            answer.tally = self.plain.answer(input, &only_count, meter, None)?.tally;
        }
        Ok(answer)
    }
}
