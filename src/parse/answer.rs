//! The request that every parser takes and the answer that every parser returns. This file also
//! computes an answer (trees, parse count and inside probability) from a parse forest.

use crate::forest::{
    BudgetTracker, Constraints, Count, Derivation, Forest, ForestView, MaxRuleScores, ParseCount,
    Stop, TreeEnumerator, ViterbiSemiring, fold,
};
use crate::grammar::{Decoding, Grammar, Input, Runaway};
use crate::option_names::OptionId;
use crate::source::{OptionNames, thousands};

/// The approximate size of one node of a built tree.
const BYTES_PER_TREE_NODE: usize = 32;

/// The results that a parser should compute for a sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// Whether to count the parses.
    pub needs_count: bool,
    /// Whether to compute every digit of a large count.
    pub needs_exact_count: bool,
    /// The maximum number of trees to list.
    pub max_trees: usize,
    /// Whether to list the most probable trees in order of probability, instead of the first trees
    /// in rule order.
    pub best_first: bool,
    /// Whether to rank trees by probability even if the grammar specifies max-rule decoding.
    pub force_viterbi: bool,
    /// Whether to compute the inside probability of the sentence.
    pub needs_inside: bool,
    /// Required and forbidden constituents. Only the chart parsers apply constraints. The
    /// constraints restrict the trees and the count, but not the inside probability.
    pub constraints: Constraints,
}

impl Request {
    /// Returns a copy of the request without the count and the inside probability.
    pub fn only_trees(&self) -> Self {
        Self {
            needs_count: false,
            needs_inside: false,
            ..self.clone()
        }
    }

    /// Returns whether the trees must be chosen by max-rule decoding, which maximises the product
    /// of the posterior probabilities of a tree's rules.
    pub fn uses_max_rule(&self, grammar: &Grammar) -> bool {
        let grammar_uses_max_rule = grammar.conventions.decode == Decoding::MaxRule;
        grammar_uses_max_rule && self.best_first && self.max_trees > 0 && !self.force_viterbi
    }
}

/// The results that a parser computed for a sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    /// Whether the parser found at least one parse.
    pub parsed: bool,
    /// The parse count. It may be `None` if no count was requested, or if the parser does not
    /// count.
    pub parse_count: Option<ParseCount>,
    pub trees: Vec<Derivation>,
    /// The natural log of the inside probability, which is the summed probability of all the trees
    /// of the sentence.
    pub inside_logprob: Option<f64>,
    /// Whether the list of trees was cut short because the next tree would not fit in memory. The
    /// enumerator checks only subtrees that cover no words, because only such a subtree can use a
    /// forest node twice and so be exponentially larger than the forest. For example, `A -> B B`
    /// and `B -> C C` double the size at each level if C is empty.
    pub has_oversized_tree: bool,
    /// A rule of a feature grammar that exceeded the size limits on feature values while the
    /// features of a listed tree were being built.
    pub runaway: Option<Runaway>,
}

impl Answer {
    /// Returns the answer of a complete parser for a sentence that has no parse.
    pub fn no_parse() -> Self {
        Self {
            parse_count: Some(ParseCount {
                count: 0.into(),
                cyclic: false,
            }),
            ..Self::default()
        }
    }

    /// Computes the requested results from a forest. `scores` holds the best log probability of
    /// each node, if the parser computed those scores.
    pub fn from_forest(
        forest: Forest<'_>,
        scores: Option<&[f64]>,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        if !forest.has_parse() {
            return Ok(Self::no_parse());
        }
        let is_constrained = !request.constraints.is_empty();
        let mut view = if is_constrained {
            ForestView::restricted(forest, &request.constraints)
        } else {
            ForestView::unrestricted(forest)
        };
        // The scores rank the trees. Under constraints, the parser's scores no longer apply, and
        // the recomputed scores also show which nodes still have a tree.
        let folded;
        let mut scores = scores;
        if is_constrained || (request.best_first && request.max_trees > 0 && scores.is_none()) {
            folded = fold(
                &mut view,
                &ViterbiSemiring(&forest.grammar.automaton),
                budget,
            )?;
            if *folded.root() == f64::NEG_INFINITY {
                return Ok(Self::no_parse());
            }
            scores = Some(&folded.values);
        }
        let mut answer = Self {
            parsed: true,
            ..Self::default()
        };
        // There are no max-rule scores if the sentence's probability is zero or infinite, because
        // posterior probabilities are then undefined. The trees are ranked by their own
        // probabilities in that case.
        if request.uses_max_rule(forest.grammar)
            && let Some(max_rule) = MaxRuleScores::new(&mut view, budget)?
        {
            answer.list_trees(TreeEnumerator::by_max_rule(view, max_rule), request, budget)?;
        } else if request.max_trees > 0 {
            answer.list_trees(
                TreeEnumerator::new(view, scores, request.best_first),
                request,
                budget,
            )?;
            if request.best_first {
                make_logprobs_non_increasing(&mut answer.trees);
            }
        }
        if request.needs_count {
            answer.parse_count =
                Some(forest.count(&request.constraints, request.needs_exact_count, budget)?);
        }
        if request.needs_inside {
            // The inside probability is the probability of the sentence itself, so it sums over all
            // trees, including the trees that the constraints exclude.
            answer.inside_logprob = Some(forest.inside(budget)?);
        }
        Ok(answer)
    }

    fn list_trees(
        &mut self,
        mut enumerator: TreeEnumerator<'_>,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let mut bytes = 0;
        while self.trees.len() < request.max_trees
            && let Some(derivation) = enumerator.next(budget)?
        {
            bytes += derivation.tree.nodes().len() * BYTES_PER_TREE_NODE;
            budget.check_memory(bytes)?;
            self.trees.push(derivation);
        }
        self.has_oversized_tree = enumerator.stopped_at_oversized_tree;
        // A count is useful without trees. With neither a count nor a tree, report the memory
        // limit.
        if self.has_oversized_tree && self.trees.is_empty() && !request.needs_count {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    /// Converts trees of the ground grammar, which has one category for each feature structure,
    /// into trees of the feature grammar as written.
    pub fn add_features(
        &mut self,
        ground: &Grammar,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        for derivation in &mut self.trees {
            if let Some(analysis) =
                ground.recover_features(&derivation.tree, &derivation.rules, input)
            {
                // Recovering features is slow, so each rule is charged as 100 units of work. This
                // charge only decides how soon the deadline is checked.
                budget.record_work(100 * derivation.rules.len())?;
                self.runaway = self.runaway.or(analysis.replay.runaway);
                derivation.tree = analysis.tree;
            }
        }
        Ok(())
    }

    /// Returns a message that explains why the answer has less than was requested, or `None` if
    /// nothing is missing.
    pub fn caveat(
        &self,
        grammar: &Grammar,
        needs_exact_count: bool,
        option_names: OptionNames,
    ) -> Option<String> {
        let mut caveats = Vec::new();
        if let Some(ParseCount { count, .. }) = &self.parse_count {
            if count.is_infinite() {
                caveats.push(grammar.infinite_count_reason());
            } else if needs_exact_count && count.has_too_many_digits() {
                let digits = thousands(&Count::MAX_EXACT_DIGITS.to_string());
                caveats.push(format!(
                    "{} gives at most {digits} digits",
                    option_names.name_of(OptionId::Exact)
                ));
            }
        }
        if self.has_oversized_tree {
            let limit = option_names.name_of(OptionId::MaxChartMb);
            caveats.push(format!(
                "a tree has too many empty constituents to be built within {limit}"
            ));
        }
        caveats.extend(self.runaway.map(|runaway| runaway.describe(grammar)));
        if caveats.is_empty() {
            None
        } else {
            Some(caveats.join("; "))
        }
    }
}

/// Makes the log probabilities of ranked trees non-increasing. Equally probable trees add the same
/// logs in different orders, so rounding could otherwise make a later tree look more probable.
pub(super) fn make_logprobs_non_increasing(trees: &mut [Derivation]) {
    for at in 1..trees.len() {
        trees[at].logprob = trees[at].logprob.min(trees[at - 1].logprob);
    }
}
