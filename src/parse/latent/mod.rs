//! Finds the best trees under a grammar with latent subcategories (Petrov et al., 2006). A
//! *refinement* splits each category into subcategories and gives weights to the split rules. The
//! *base grammar* has no subcategories, and its parser still supplies the parse count.
//!
//! Max-rule decoding (Petrov and Klein, 2007) works from coarse to fine:
//!
//! 1. The dense kernel finds the constituents that are likely under the base grammar.
//! 2. Those constituents form a forest, whose edges a coarse refinement prunes.
//! 3. Each full refinement computes the remaining edges' posteriors, summed over subcategories.
//! 4. The tree with the greatest product of all those posteriors wins (Petrov, 2010).
//!
//! Viterbi decoding is exact. It runs the default parser on an expanded grammar that has one
//! category for each subcategory.

mod inside_outside;
mod k_best;
mod pruned_forest;

use self::inside_outside::{LatentInsideOutside, RefinedGrammar};
use self::k_best::KBestLists;
use self::pruned_forest::{PrunedForest, PruningThresholds, RuleIndex};
use super::algorithms::AutoParser;
use super::kernels::{DenseKernel, SharedTables};
use super::{Answer, Engine, Request, Watcher};
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Grammar, Input, LatentSplits, Refinement};

/// The thresholds to try in order. The looser second set is used if the first set leaves no tree.
const PRUNING_SCHEDULE: [PruningThresholds; 2] = [
    PruningThresholds {
        constituent: 2e-4,
        edge: 2e-5,
        coarse_edge: 2e-4,
        fine_edge: 1e-6,
        max_unary_chain: 3,
    },
    PruningThresholds {
        constituent: 1e-8,
        edge: 1e-10,
        coarse_edge: 0.0,
        fine_edge: 0.0,
        max_unary_chain: 8,
    },
];
/// The floor on an edge's posterior, which limits how much one refinement can penalise the edge.
const MIN_EDGE_POSTERIOR: f32 = 1e-12;

/// An engine that ranks trees with the latent subcategories, and delegates all other requests to a
/// parser for the base grammar.
pub(super) struct LatentDecoder<'g> {
    grammar: &'g Grammar,
    latent: &'g LatentSplits,
    base_engine: Box<dyn Engine + 'g>,
    /// Whether the user chose the Viterbi algorithm, which overrides max-rule decoding.
    is_viterbi: bool,
    tables: SharedTables,
    dense_kernel: DenseKernel,
    rule_index: Option<RuleIndex>,
    inside_outside: LatentInsideOutside,
    /// The parser for the expanded grammar, which is created on first use.
    expanded_parser: Option<AutoParser<'g>>,
}

impl<'g> LatentDecoder<'g> {
    /// Creates a decoder. `base_engine` is a parser for the base grammar.
    pub fn new(
        (grammar, latent): (&'g Grammar, &'g LatentSplits),
        base_engine: Box<dyn Engine + 'g>,
        is_viterbi: bool,
        tables: SharedTables,
    ) -> Self {
        Self {
            grammar,
            latent,
            base_engine,
            is_viterbi,
            tables,
            dense_kernel: DenseKernel::default(),
            rule_index: None,
            inside_outside: LatentInsideOutside::default(),
            expanded_parser: None,
        }
    }

    fn decode_viterbi(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Answer, Stop> {
        let expanded = self.latent.expanded_grammar(self.grammar);
        let parser =
            (self.expanded_parser).get_or_insert_with(|| AutoParser::for_dense(&expanded.grammar));
        let request = Request {
            needs_count: false,
            best_first: true,
            max_trees: if request.best_first {
                request.max_trees
            } else {
                1
            },
            ..request.clone()
        };
        let mut answer = parser.answer(&expanded.translate_input(input), &request, budget, None)?;
        for derivation in &mut answer.trees {
            derivation.tree = expanded.restore_tree(self.grammar, &derivation.tree);
            // The rule ids belong to the expanded grammar, so they are meaningless to the caller.
            derivation.rules.clear();
        }
        Ok(answer)
    }

    fn decode_max_rule(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Answer, Stop> {
        let mut answer = Answer::default();
        for pruning in &PRUNING_SCHEDULE {
            let Some((forest, inside)) = self.scored_forest(input, pruning, budget)? else {
                continue;
            };
            let ranking = KBestLists::new(&forest, request.max_trees, budget)?;
            for rank in 0..ranking.len() {
                let (mut derivation, mut edges) = ranking.tree(self.grammar, input, rank);
                edges.sort_unstable();
                // The log probability of one tree is the inside value of the forest that has only
                // the tree's edges.
                let single_tree = forest.filter_edges(|edge| edges.binary_search(&edge).is_ok());
                derivation.logprob = self.mean_logprob(&single_tree, budget)?;
                answer.trees.push(derivation);
            }
            answer.inside_logprob = request.needs_inside.then_some(inside);
            break;
        }
        Ok(answer)
    }

    /// Returns the pruned forest with its edges scored, and the forest's log probability averaged
    /// over the refinements. Returns `None` if pruning leaves no tree.
    fn scored_forest(
        &mut self,
        input: &Input,
        pruning: &PruningThresholds,
        budget: &mut BudgetTracker,
    ) -> Result<Option<(PrunedForest, f64)>, Stop> {
        let grammar = self.grammar;
        let Some(kernel_input) = self.tables.kernel_input(grammar, input) else {
            return Ok(None);
        };
        let likely = self
            .dense_kernel
            .likely_constituents(kernel_input, pruning.constituent, budget)?
            .unwrap_or_default();
        let rules = self
            .rule_index
            .get_or_insert_with(|| RuleIndex::new(grammar));
        let mut forest = PrunedForest::new((grammar, rules), input, likely, *pruning, budget)?;
        if let Some(coarse) = &self.latent.pruning {
            if self.compute_posteriors(coarse, &forest, budget)?.is_none() {
                return Ok(None);
            }
            forest = forest
                .filter_edges(|edge| self.inside_outside.posteriors[edge] > pruning.coarse_edge);
        }
        let refinements = &self.latent.members;
        let mut logprob_sum = 0.0;
        for (nth, refinement) in refinements.iter().enumerate() {
            // The posteriors of the first refinement prune the forest once more, which makes the
            // remaining refinements faster.
            if nth == 1 {
                forest = forest
                    .filter_edges(|edge| self.inside_outside.posteriors[edge] > pruning.fine_edge);
            }
            let Some(logprob) = self.compute_posteriors(refinement, &forest, budget)? else {
                return Ok(None);
            };
            logprob_sum += logprob;
            for (edge, posterior) in forest.edges.iter_mut().zip(&self.inside_outside.posteriors) {
                edge.score += posterior.clamp(MIN_EDGE_POSTERIOR, 1.0).ln();
            }
        }
        Ok(Some((forest, logprob_sum / refinements.len() as f64)))
    }

    /// Computes the posteriors of the edges under one refinement, and returns the log probability
    /// of the forest. Returns `None` if the probability is zero.
    fn compute_posteriors(
        &mut self,
        refinement: &Refinement,
        forest: &PrunedForest,
        budget: &mut BudgetTracker,
    ) -> Result<Option<f64>, Stop> {
        let model = RefinedGrammar {
            grammar: self.grammar,
            refinement,
        };
        if forest.edges.is_empty() {
            return Ok(None);
        }
        let total = self.inside_outside.inside(model, forest, budget)?;
        if total.is_zero() {
            return Ok(None);
        }
        self.inside_outside.outside(model, forest, budget)?;
        Ok(Some(total.ln()))
    }

    /// Returns the log probability of a forest, averaged over the refinements.
    fn mean_logprob(
        &mut self,
        forest: &PrunedForest,
        budget: &mut BudgetTracker,
    ) -> Result<f64, Stop> {
        let mut sum = 0.0;
        for refinement in &self.latent.members {
            let model = RefinedGrammar {
                grammar: self.grammar,
                refinement,
            };
            sum += self.inside_outside.inside(model, forest, budget)?.ln();
        }
        Ok(sum / self.latent.members.len() as f64)
    }
}

impl Engine for LatentDecoder<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        let is_ranked = request.best_first || self.is_viterbi;
        let needs_subcategories = request.max_trees > 0 || request.needs_inside;
        if !is_ranked
            || !needs_subcategories
            || !request.constraints.is_empty()
            || watcher.is_some()
        {
            return self.base_engine.answer(input, request, budget, watcher);
        }
        if request.max_trees == 0 {
            // The sentence's probability is a by-product of finding its best tree.
            let one_tree = Request {
                max_trees: 1,
                ..request.clone()
            };
            let mut answer = self.answer(input, &one_tree, budget, None)?;
            answer.trees.clear();
            return Ok(answer);
        }
        // Only the parser that the user chose counts towards the step limit.
        let mut answer = budget.without_counting_steps(|budget| {
            if request.uses_max_rule(self.grammar) && !self.is_viterbi {
                self.decode_max_rule(input, request, budget)
            } else {
                self.decode_viterbi(input, request, budget)
            }
        })?;
        if answer.trees.is_empty() {
            // Decoding found no tree, so fall back to the most probable trees of the base grammar.
            let viterbi_request = Request {
                force_viterbi: true,
                ..request.clone()
            };
            return self
                .base_engine
                .answer(input, &viterbi_request, budget, None);
        }
        answer.parsed = true;
        if request.needs_count {
            let only_count = Request {
                max_trees: 0,
                needs_inside: false,
                ..request.clone()
            };
            answer.parse_count = self
                .base_engine
                .answer(input, &only_count, budget, None)?
                .parse_count;
        }
        Ok(answer)
    }
}
