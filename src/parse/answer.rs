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
    pub count: bool,
    /// Whether to compute every digit of a large count.
    pub exact: bool,
    /// The maximum number of trees to list.
    pub trees: usize,
    /// Whether to list the most probable trees in order of probability, instead of the first trees
    /// in rule order.
    pub best: bool,
    /// Whether to rank trees by probability even if the grammar specifies max-rule decoding.
    pub viterbi: bool,
    /// Whether to compute the inside probability of the sentence.
    pub inside: bool,
    /// Required and forbidden constituents. Only the chart parsers apply constraints.
    pub constraints: Constraints,
}

impl Request {
    /// Returns a copy of the request without the count and the inside probability.
    pub fn only_trees(&self) -> Self {
        Self {
            count: false,
            inside: false,
            ..self.clone()
        }
    }

    /// Returns whether the trees must be chosen by max-rule decoding, which maximises the product
    /// of the posterior probabilities of a tree's rules.
    pub fn uses_max_rule(&self, grammar: &Grammar) -> bool {
        let grammar_uses_max_rule = grammar.conventions.decode == Decoding::MaxRule;
        grammar_uses_max_rule && self.best && self.trees > 0 && !self.viterbi
    }
}

/// The results that a parser computed for a sentence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub parsed: bool,
    /// The parse count. It may be `None` if no count was requested, or if the parser does not
    /// count.
    pub tally: Option<ParseCount>,
    pub trees: Vec<Derivation>,
    /// The natural log of the inside probability.
    pub inside: Option<f64>,
    /// Whether the list of trees was cut short because the next tree would not fit in memory.
    pub has_oversized_tree: bool,
    /// A rule whose features could not be built for some tree.
    pub runaway: Option<Runaway>,
}

impl Answer {
    /// Returns the answer of a complete parser for a sentence that has no parse.
    pub fn no_parse() -> Self {
        Self {
            tally: Some(ParseCount {
                count: 0.into(),
                cyclic: false,
            }),
            ..Self::default()
        }
    }

    /// Computes the requested results from a forest. `scores` holds the best log probability of
    /// each node, if the parser computed that.
    pub fn from_forest(
        forest: Forest<'_>,
        scores: Option<&[f64]>,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        if !forest.has_parse() {
            return Ok(Self::no_parse());
        }
        let constrained = !request.constraints.is_empty();
        let mut view = if constrained {
            ForestView::restricted(forest, &request.constraints)
        } else {
            ForestView::unrestricted(forest)
        };
        // The scores rank the trees. Under constraints, they also show which nodes still have a
        // tree.
        let folded;
        let mut scores = scores;
        if constrained || (request.best && request.trees > 0 && scores.is_none()) {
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
        if request.uses_max_rule(forest.grammar)
            && let Some(max_rule) = MaxRuleScores::new(&mut view, budget)?
        {
            answer.list_trees(TreeEnumerator::by_max_rule(view, max_rule), request, budget)?;
        } else if request.trees > 0 {
            answer.list_trees(
                TreeEnumerator::new(view, scores, request.best),
                request,
                budget,
            )?;
            if request.best {
                make_logprobs_non_increasing(&mut answer.trees);
            }
        }
        if request.count {
            answer.tally = Some(forest.count(&request.constraints, request.exact, budget)?);
        }
        if request.inside {
            answer.inside = Some(forest.inside(budget)?);
        }
        Ok(answer)
    }

    fn list_trees(
        &mut self,
        mut listing: TreeEnumerator<'_>,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        let mut bytes = 0;
        while self.trees.len() < request.trees
            && let Some(derivation) = listing.next(budget)?
        {
            bytes += derivation.tree.nodes().len() * BYTES_PER_TREE_NODE;
            budget.check_memory(bytes)?;
            self.trees.push(derivation);
        }
        self.has_oversized_tree = listing.stopped_at_huge_tree;
        // A count is useful without trees. With neither a count nor a tree, report the memory
        // limit.
        if self.has_oversized_tree && self.trees.is_empty() && !request.count {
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
                budget.record_work(100 * derivation.rules.len())?;
                self.runaway = self.runaway.or(analysis.replay.runaway);
                derivation.tree = analysis.tree;
            }
        }
        Ok(())
    }

    /// Returns a message that explains why the answer has less than was requested, or `None` if
    /// nothing is missing.
    pub fn caveat(&self, grammar: &Grammar, exact: bool, naming: OptionNames) -> Option<String> {
        let mut caveats = Vec::new();
        if let Some(ParseCount { count, .. }) = &self.tally {
            if count.is_infinite() {
                caveats.push(grammar.infinite_count_reason());
            } else if exact && count.has_too_many_digits() {
                let digits = thousands(&Count::MAX_EXACT_DIGITS.to_string());
                caveats.push(format!(
                    "{} gives at most {digits} digits",
                    naming.name_of(OptionId::Exact)
                ));
            }
        }
        if self.has_oversized_tree {
            let limit = naming.name_of(OptionId::MaxChartMb);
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
