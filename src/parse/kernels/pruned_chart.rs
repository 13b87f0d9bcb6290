//! Finds the k best trees, or the max-rule trees, under a dense grammar such as a treebank's, for
//! which a full chart is slow to build.
//!
//! The dense kernel, a vectorised parser that builds no forest, first selects a shortlist of the
//! constituents that matter. The trees are then read from a Viterbi chart that has only those
//! constituents.

use super::dense::{DenseKernel, KernelInput};
use crate::forest::{BudgetTracker, Derivation, Stop};
use crate::parse::{Answer, Request, Viterbi};

/// The limit on the margin below the best log probability. With a wider margin, the shortlist would
/// hold most of the chart.
const MAX_MARGIN: f64 = 100.0;
/// Constituents whose posterior probability is below a threshold are pruned. The second threshold
/// is used if the first leaves no tree.
const POSTERIOR_THRESHOLDS: [f64; 2] = [1e-4, 1e-9];

/// Returns the most probable trees, exactly as the full chart would list them. The shortlist holds
/// the constituents of all trees within a margin of the best log probability, and the margin grows
/// until it covers enough trees. Returns `None` if the full chart is needed.
pub(in crate::parse) fn most_probable_trees(
    kernel: &mut DenseKernel,
    parser: &mut Viterbi<'_>,
    kernel_input: KernelInput<'_>,
    request: &Request,
    budget: &mut BudgetTracker,
) -> Result<Option<Vec<Derivation>>, Stop> {
    let Some(best) = kernel.best_score(kernel_input, budget)? else {
        return Ok(Some(Vec::new()));
    };
    let scores = &kernel_input.grammar.automaton.scores;
    let loss = |tree: &Derivation| best - tree.rules.iter().map(|&rule| scores[rule]).sum::<f64>();
    // The first margin is a guess that grows with the number of trees. The minimum of 0.5 keeps the
    // margin above zero, so that doubling widens it.
    let mut margin = (request.max_trees as f64).ln().max(0.5);
    while margin < MAX_MARGIN {
        let shortlist = kernel.near_best_constituents(kernel_input, best, margin, budget)?;
        let (forest, scores) = parser.fill_pruned(kernel_input.input, shortlist, budget)?;
        let trees = Answer::from_forest(forest, Some(scores), &request.only_trees(), budget)?.trees;
        // If the last tree is outside the margin, a better tree may be missing from the shortlist.
        margin = match trees.get(request.max_trees - 1).map(loss) {
            Some(last_loss) if last_loss <= margin => return Ok(Some(trees)),
            Some(last_loss) => last_loss.min(2.0 * margin),
            None => 2.0 * margin,
        };
    }
    Ok(None)
}

/// Returns the max-rule trees, whose rules have the greatest product of posterior probabilities,
/// from a chart that is pruned by posterior probability. Returns `None` if the full chart is
/// needed.
pub(in crate::parse) fn max_rule_trees(
    kernel: &mut DenseKernel,
    parser: &mut Viterbi<'_>,
    kernel_input: KernelInput<'_>,
    request: &Request,
    budget: &mut BudgetTracker,
) -> Result<Option<Vec<Derivation>>, Stop> {
    for threshold in POSTERIOR_THRESHOLDS {
        let Some(likely) = kernel.likely_constituents(kernel_input, threshold, budget)? else {
            break;
        };
        let spans = likely.iter().map(|constituent| {
            (
                constituent.cat,
                constituent.start as u32,
                constituent.end as u32,
            )
        });
        let (forest, scores) = parser.fill_pruned(kernel_input.input, spans.collect(), budget)?;
        if forest.has_parse() {
            let answer = Answer::from_forest(forest, Some(scores), &request.only_trees(), budget)?;
            return Ok(Some(answer.trees));
        }
    }
    Ok(None)
}
