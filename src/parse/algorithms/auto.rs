//! The default parser, which picks the fastest exact method for the grammar and the sentence.
//!
//! A kernel is a fast path that builds no forest. A problem is *sparse* if few categories cover
//! each span. The sparse kernel and the left-corner parser are then fastest, because they visit
//! only those categories. A problem is *dense* if nearly all categories cover each span, as with a
//! treebank grammar. The dense kernel, which does vector arithmetic over all categories, is then
//! far faster. The choice depends on step counts and never on time, so it is the same on every
//! machine.

use super::left_corner::LeftCorner;
use super::viterbi::Viterbi;
use crate::forest::{BudgetTracker, Constraints, Count, Forest, ParseCount, Stop};
use crate::grammar::{Grammar, Input};
use crate::parse::features::{FeatureChart, GroundForest, Strategy};
use crate::parse::kernels::{
    DenseKernel, ExpectedCounts, SharedTables, SparseKernel, pruned_chart,
};
use crate::parse::{
    Answer, ConstituentCounts, Engine, Request, RuleWeights, ValuesByState, Watcher,
};

/// A grammar with at most this many phrasal rules is never treated as dense.
const MAX_SMALL_GRAMMAR_RULES: usize = 500;
/// A larger grammar is dense if it averages at least this many phrasal rules per phrasal category.
const MIN_DENSE_RULES_PER_CATEGORY: usize = 60;
/// Under a sparse grammar, a sentence is treated as dense once the sparse method has used this many
/// steps per word.
const MAX_SPARSE_STEPS_PER_WORD: u64 = 3000;

/// Builds forests with the chart parser that is fastest for the grammar. For a dense grammar, it
/// can also compute some statistics without a forest.
pub(crate) struct AutoChartParser<'g> {
    sparse_parser: LeftCorner<'g>,
    /// Present only if the grammar is dense.
    dense_parser: Option<Viterbi<'g>>,
    /// Computes statistics for a dense grammar without building a chart.
    kernel: DenseKernel,
    tables: SharedTables,
    grammar: &'g Grammar,
    /// The parser for a feature grammar.
    feature_chart: Option<Box<FeatureChart<'g>>>,
    /// The forest of the last sentence that was parsed with a feature grammar.
    ground_forest: Option<GroundForest>,
}

impl<'g> AutoChartParser<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            sparse_parser: LeftCorner::new(grammar),
            dense_parser: is_dense(grammar).then(|| Viterbi::new(grammar)),
            feature_chart: grammar
                .has_features()
                .then(|| Box::new(FeatureChart::new(grammar, Strategy::LeftCorner))),
            ground_forest: None,
            kernel: DenseKernel::default(),
            tables: SharedTables::default(),
            grammar,
        }
    }

    /// Creates a parser that treats the grammar as dense, whatever its size.
    pub fn for_dense(grammar: &'g Grammar) -> Self {
        let mut parser = Self::new(grammar);
        parser
            .dense_parser
            .get_or_insert_with(|| Viterbi::new(grammar));
        parser
    }

    /// Runs the inside-outside algorithm, and returns the sentence's log probability and the
    /// expected rule counts. A sentence with no parse has a log probability of minus infinity.
    pub fn expected_counts(
        &mut self,
        input: &Input,
        weights: &RuleWeights,
        budget: &mut BudgetTracker,
    ) -> Result<ExpectedCounts, Stop> {
        if let Some(kernel_input) = self
            .dense_parser
            .as_ref()
            .and_then(|_| self.tables.kernel_input(self.grammar, input))
            && let Some(expected) =
                weights.expected_counts_by_kernel(&mut self.kernel, kernel_input, budget)?
        {
            return Ok(expected);
        }
        weights.expected_counts_in_forest(self.parse(input, budget)?, budget)
    }

    /// Returns the inside and outside tree counts of every constituent. Returns `None` if the
    /// grammar is not dense or the dense kernel has no reliable result.
    pub fn dense_counts(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Vec<ConstituentCounts>>, Stop> {
        match self
            .dense_parser
            .as_ref()
            .and_then(|_| self.tables.kernel_input(self.grammar, input))
        {
            Some(kernel_input) => self.kernel.constituent_counts(kernel_input, budget),
            None => Ok(None),
        }
    }

    /// Returns the rules that the parses use and, if `with_entropy` is set, each rule's
    /// contribution to the ambiguity in bits. Returns `None` if the grammar is not dense or the
    /// dense kernel has no reliable result.
    pub fn dense_rule_usage(
        &mut self,
        input: &Input,
        with_entropy: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Option<ValuesByState>, Stop> {
        match self
            .dense_parser
            .as_ref()
            .and_then(|_| self.tables.kernel_input(self.grammar, input))
        {
            Some(kernel_input) => self.kernel.rule_usage(kernel_input, with_entropy, budget),
            None => Ok(None),
        }
    }

    /// Builds the forest of a sentence. For a feature grammar, the forest refers to a ground
    /// grammar that is built for this sentence: a context-free grammar with one category for each
    /// feature structure that was found.
    pub fn parse<'a>(
        &'a mut self,
        input: &'a Input,
        budget: &mut BudgetTracker,
    ) -> Result<Forest<'a>, Stop> {
        self.parse_with_constraints(input, &Constraints::default(), budget)
    }

    /// Counts the parses of a candidate sentence. If unification builds ever larger features, the
    /// count is zero instead of an error.
    pub fn count_candidate_parses(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Count, Stop> {
        match self.parse(input, budget) {
            Ok(forest) => Ok(forest.count(&Constraints::default(), false, budget)?.count),
            Err(Stop::Runaway(_)) => Ok(0.into()),
            Err(stop) => Err(stop),
        }
    }

    /// Builds the forest of a sentence, for a caller that will apply `constraints` to the forest.
    pub fn parse_with_constraints<'a>(
        &'a mut self,
        input: &'a Input,
        constraints: &Constraints,
        budget: &mut BudgetTracker,
    ) -> Result<Forest<'a>, Stop> {
        if let Some(chart) = &mut self.feature_chart {
            let grounded = GroundForest::new(chart, input, constraints, budget)?;
            return Ok(self.ground_forest.insert(grounded).forest());
        }
        if let Some(viterbi) = &mut self.dense_parser {
            let (forest, _) = viterbi.fill(input, budget, None)?;
            return Ok(forest);
        }
        self.sparse_parser.fill(input, budget, &mut ())?;
        Ok(self.sparse_parser.forest(input))
    }

    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Answer, Stop> {
        let Some(viterbi) = &mut self.dense_parser else {
            return self.sparse_parser.answer(input, request, budget, None);
        };
        let (forest, scores) = viterbi.fill(input, budget, None)?;
        Answer::from_forest(forest, Some(scores), request, budget)
    }
}

/// Returns whether the grammar resembles a treebank grammar, in which nearly every category covers
/// every span.
fn is_dense(grammar: &Grammar) -> bool {
    if grammar.has_features() {
        return false;
    }
    let mut phrasal_cats = 0;
    let mut phrasal_rules = 0;
    for cat in grammar.cat_ids() {
        let rules = grammar.rules_of(cat).iter();
        let phrasal = rules.filter(|&&rule| !grammar.is_lexical(rule)).count();
        if phrasal > 0 {
            phrasal_cats += 1;
            phrasal_rules += phrasal;
        }
    }
    // An annotated grammar spreads its rules over many split categories, so it is treated as dense
    // even if its average number of rules per category is low.
    phrasal_rules > MAX_SMALL_GRAMMAR_RULES
        && (phrasal_rules >= MIN_DENSE_RULES_PER_CATEGORY * phrasal_cats || grammar.is_annotated())
}

/// The engine for `Algorithm::Auto`. It tries the kernels and falls back to a chart parser.
pub(in crate::parse) struct AutoParser<'g> {
    grammar: &'g Grammar,
    chart_parser: AutoChartParser<'g>,
    tables: SharedTables,
    dense_kernel: DenseKernel,
    sparse_kernel: SparseKernel<'g>,
    /// Parses with only the constituents that the dense kernel has selected. Created on first use.
    pruned_parser: Option<Viterbi<'g>>,
}

impl<'g> AutoParser<'g> {
    pub fn new(grammar: &'g Grammar, tables: SharedTables) -> Self {
        Self {
            grammar,
            chart_parser: AutoChartParser::new(grammar),
            tables,
            dense_kernel: DenseKernel::default(),
            sparse_kernel: SparseKernel::new(grammar),
            pruned_parser: None,
        }
    }

    /// Creates a parser that treats the grammar as dense, whatever its size.
    pub fn for_dense(grammar: &'g Grammar) -> Self {
        Self {
            chart_parser: AutoChartParser::for_dense(grammar),
            ..Self::new(grammar, SharedTables::default())
        }
    }

    /// Answers with the sparse kernel if that is sufficient for the request, and otherwise with the
    /// left-corner parser.
    fn answer_sparsely(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Answer, Stop> {
        if SparseKernel::supports(self.grammar, request)
            && let Some(count) = self.sparse_kernel.count(input, budget)?
            && (count.is_exact() || !request.needs_exact_count)
        {
            return Ok(Answer {
                parsed: !count.is_zero(),
                parse_count: Some(ParseCount {
                    count,
                    cyclic: false,
                }),
                ..Answer::default()
            });
        }
        self.chart_parser
            .sparse_parser
            .answer(input, request, budget, None)
    }

    /// Runs the sparse method. Returns `None` if it exceeds `MAX_SPARSE_STEPS_PER_WORD`.
    fn try_sparse(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Answer>, Stop> {
        let original_max_steps = budget.max_steps;
        budget.max_steps = original_max_steps
            .min(budget.steps + MAX_SPARSE_STEPS_PER_WORD * (input.len() as u64 + 1));
        let answer = self.answer_sparsely(input, request, budget);
        budget.max_steps = original_max_steps;
        match answer {
            Ok(answer) => Ok(Some(answer)),
            // Only the temporary limit was exceeded, so the caller can still try the dense method.
            Err(Stop::Steps) if budget.steps <= original_max_steps => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// Answers with the dense kernel. Returns `None` if the kernel does not support the grammar or
    /// has no reliable result.
    fn try_dense(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Answer>, Stop> {
        let Some(kernel_input) = self.tables.kernel_input(self.grammar, input) else {
            return Ok(None);
        };
        let is_max_rule = request.uses_max_rule(self.grammar);
        // The kernel can build only the most probable tree, so it answers alone if no tree or only
        // that tree is requested. If other trees are requested, the kernel still computes the count
        // and the inside probability, and a chart supplies the trees.
        if request.max_trees <= usize::from(request.best_first && !is_max_rule) {
            return self.dense_kernel.answer(kernel_input, request, budget);
        }
        let mut answer = Answer::default();
        if request.needs_count || request.needs_inside || !request.best_first {
            let only_sums = Request {
                max_trees: 0,
                ..request.clone()
            };
            match self.dense_kernel.answer(kernel_input, &only_sums, budget)? {
                Some(sums) if sums.parsed => answer = sums,
                none => return Ok(none),
            }
        }
        let pruned_parser = (self.pruned_parser).get_or_insert_with(|| Viterbi::new(self.grammar));
        let trees = if is_max_rule {
            pruned_chart::max_rule_trees(
                &mut self.dense_kernel,
                pruned_parser,
                kernel_input,
                request,
                budget,
            )?
        } else if request.best_first {
            pruned_chart::most_probable_trees(
                &mut self.dense_kernel,
                pruned_parser,
                kernel_input,
                request,
                budget,
            )?
        } else {
            None
        };
        answer.trees = match trees {
            Some(trees) => trees,
            None => {
                self.chart_parser
                    .answer(input, &request.only_trees(), budget)?
                    .trees
            }
        };
        Ok(Some(if answer.trees.is_empty() {
            Answer::no_parse()
        } else {
            Answer {
                parsed: true,
                ..answer
            }
        }))
    }
}

impl Engine for AutoParser<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        budget: &mut BudgetTracker,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        // The kernels report no trace events, so a traced parse uses the left-corner parser.
        if watcher.is_some() {
            return self
                .chart_parser
                .sparse_parser
                .answer(input, request, budget, watcher);
        }
        if !request.constraints.is_empty() || !DenseKernel::supports(self.grammar, input) {
            return self.chart_parser.answer(input, request, budget);
        }
        if self.chart_parser.dense_parser.is_none()
            && let Some(answer) = self.try_sparse(input, request, budget)?
        {
            return Ok(answer);
        }
        match self.try_dense(input, request, budget)? {
            Some(answer) => Ok(answer),
            None => self.chart_parser.answer(input, request, budget),
        }
    }
}
