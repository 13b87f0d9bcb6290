//! Explains why a sentence fails to parse, why a sentence is ambiguous, and what a corpus reveals
//! about its grammar. `Explainer` is the entry point.
//!
//! A failure is explained from a bottom-up chart, which holds every constituent whether or not a
//! complete parse could use it. Ambiguity is explained from inside and outside counts over the
//! parse forest. Every suggestion is tested on the sentence before it is reported.

mod ambiguity;
mod chart_graph;
mod coverage;
mod edges;
mod failure;
mod features;

use indexmap::IndexSet;
use serde::Serialize;

pub(crate) use ambiguity::{Choice, ChoiceReading, Choices, SentencePart, constraint_names};
pub(crate) use chart_graph::{ChartGraph, GraphDaughter, GraphDerivation, GraphEdge};
pub(crate) use coverage::{ErrorMiner, RuleUsage, SuspiciousForm, Usability, rule_usability};
pub(crate) use edges::{Edge, EdgeDerivation, Edges};
pub(crate) use failure::{
    Failure, FailurePoint, Kind as RepairKind, MarkedSentence, Repair, RepairPolicy, Respelling,
    SuggestedOption, TiedAnalysis, UnknownWord, hint,
};
pub(crate) use features::{
    ClashReport, ClashValueOrigin, FormReplacements, ParseContrast, UnconstrainedFeature,
    UnconstrainedKind,
};

use self::failure::{RuleModel, WordClasses, rebuild_input};
use self::features::{ClashSearch, TiedAnalyses, find_unconstrained_features};
use crate::forest::{
    Budget, BudgetTracker, Constraints, Count, Derivation, Forest, MissingLocalTree, Stop,
    missing_local_trees,
};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::parse::{Answer, AutoChartParser, Cky, EngineFactory, Request};
use crate::source::{Host, OptionNames};
use crate::tree::Tree;

/// Explains sentences under one grammar. Each thread has a separate `Explainer`.
pub(crate) struct Explainer<'g> {
    grammar: &'g Grammar,
    budget: Budget,
    host: Host,
    chart: AutoChartParser<'g>,
    /// A bottom-up parser that ignores features, and so parses with the context-free backbone.
    cky: Cky<'g>,
    classes: WordClasses,
    /// The model that scores proposed rules. It is built on first use.
    rule_model: Option<RuleModel>,
    /// Present only for a grammar with features.
    clash_search: Option<ClashSearch<'g>>,
}

/// The options of the `why` command for one sentence.
pub(crate) struct WhyRequest {
    /// Whether the sentence is marked as ungrammatical, and so should not parse.
    pub starred: bool,
    pub gold: Option<Tree>,
    pub constraints: Constraints,
    /// The maximum number of choice points (ambiguous constituents) to report, and the maximum
    /// number of readings (sequences of daughters) for each choice point.
    pub choice_limits: (usize, usize),
    /// Whether to search for repairs, which are single changes to the sentence or the grammar, even
    /// if other input options would make the sentence parse.
    pub all_repairs: bool,
}

/// The complete result of the `why` command for one sentence.
#[derive(Serialize)]
pub(crate) struct WhyReport {
    pub words: Vec<String>,
    pub status: &'static str,
    pub parses: Count,
    /// Whether cycles allow infinitely many trees beyond the trees that `parses` counts.
    pub cyclic: bool,
    /// Whether constraints narrowed the parses.
    pub narrowed: bool,
    /// The names of the options that supplied those constraints.
    #[serde(skip)]
    pub narrowed_by: String,
    pub starred: bool,
    /// The reason why there are no trees, or infinitely many trees.
    pub reason: Option<String>,
    /// The first two trees, or the best two trees if the grammar has weights.
    pub trees: Vec<Tree>,
    /// The rules of the first tree.
    pub rules: Vec<RuleRef>,
    pub failure: Option<Failure>,
    /// For a sentence that is marked as ungrammatical, the features that its first tree leaves
    /// unconstrained.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unconstrained: Vec<UnconstrainedFeature>,
    /// For a feature grammar, the differences between two parses that have the same tree shape.
    #[serde(rename = "same_shape", skip_serializing_if = "Option::is_none")]
    pub contrast: Option<ParseContrast>,
    #[serde(flatten)]
    pub choices: Choices,
    pub gold: Option<GoldTreeCheck>,
    #[serde(skip)]
    pub naming: OptionNames,
}

/// A gold tree, with the local trees that the grammar would need in order to derive it.
#[derive(Serialize)]
pub(crate) struct GoldTreeCheck {
    pub tree: Tree,
    /// Whether the grammar derives the tree.
    pub licensed: bool,
    pub missing: Vec<MissingLocalTree>,
}

impl GoldTreeCheck {
    fn new(grammar: &Grammar, input: &Input, tree: Tree, parsed: Option<&Derivation>) -> Self {
        let missing = missing_local_trees(grammar, &tree, input);
        let tree = grammar.without_features(&tree);
        Self {
            licensed: missing.is_empty(),
            missing,
            tree: match parsed {
                Some(parsed) => tree.unwrapped_to_match(&parsed.tree),
                None => tree,
            },
        }
    }
}

/// Returns the rules of a derivation without duplicates.
fn rules_of(grammar: &Grammar, forest: Forest<'_>, derivation: &Derivation) -> Vec<RuleRef> {
    let states = &forest.grammar.automaton.states;
    let rules: IndexSet<_> = derivation
        .rules
        .iter()
        .map(|&state| forest.grammar.origin(states[state].rule))
        .collect();
    rules
        .into_iter()
        .map(|rule| grammar.rule_ref(rule))
        .collect()
}

impl<'g> Explainer<'g> {
    pub fn new(grammar: &'g Grammar, budget: Budget, host: &Host) -> Self {
        Self {
            host: host.clone(),
            grammar,
            budget,
            chart: AutoChartParser::new(grammar),
            cky: Cky::new(grammar),
            classes: WordClasses::new(grammar),
            rule_model: None,
            clash_search: ClashSearch::new(grammar),
        }
    }

    fn start_budget_tracker(&self) -> BudgetTracker {
        BudgetTracker::new(&self.budget, &self.host.cancellation)
    }

    pub fn why(&mut self, input: &Input, why_request: WhyRequest) -> Result<WhyReport, Stop> {
        let WhyRequest {
            starred,
            gold,
            ref constraints,
            choice_limits,
            all_repairs,
        } = why_request;
        let repair_policy = match (starred, all_repairs) {
            (true, _) => RepairPolicy::Never,
            (false, true) => RepairPolicy::Always,
            (false, false) => RepairPolicy::UnlessOptionsHelp,
        };
        let grammar = self.grammar;
        let budget = &mut self.start_budget_tracker();
        // If the vectorised CKY parser applies, it counts the trees and contexts of each
        // constituent.
        let mut dense_counts = None;
        if constraints.is_empty() {
            dense_counts =
                budget.without_counting_steps(|budget| self.chart.dense_counts(input, budget))?;
        }
        let forest = self
            .chart
            .parse_with_constraints(input, constraints, budget)?;
        let resolved_constraints = &constraints.resolve_for(forest.grammar);
        // The parser unifies required features into their constituent, which can remove every
        // parse. That is not a failure of the sentence.
        let has_parse =
            forest.has_parse() || (constraints.required.iter()).any(|span| span.features.is_some());
        let request = Request {
            needs_count: true,
            max_trees: if grammar.has_features() {
                ParseContrast::MAX_PARSES
            } else {
                2
            },
            best_first: grammar.is_weighted(),
            constraints: resolved_constraints.clone(),
            ..Request::default()
        };
        let uses_latent_splits =
            grammar.latent.is_some() && constraints.is_empty() && forest.has_parse();
        let mut answer = if uses_latent_splits || (dense_counts.is_some() && request.best_first) {
            let mut engine = EngineFactory::new(grammar).auto();
            budget.without_counting_steps(|budget| engine.answer(input, &request, budget, None))?
        } else {
            Answer::from_forest(forest, None, &request, budget)?
        };
        let choices = if answer.parsed {
            Choices::new(
                forest,
                resolved_constraints,
                dense_counts.as_deref(),
                choice_limits,
                self.host.option_names,
                budget,
            )?
        } else {
            Choices::default()
        };
        let mut rules = Vec::new();
        let mut unconstrained = Vec::new();
        if let Some(first) = answer.trees.first() {
            rules = rules_of(grammar, forest, first);
            if starred
                && let Some(found) =
                    forest
                        .grammar
                        .recover_features(&first.tree, &first.rules, forest.input)
            {
                unconstrained = find_unconstrained_features(grammar, input, &found.replay);
            }
        }
        let contrast = if grammar.has_features() {
            ParseContrast::find_among(grammar, forest, &answer.trees)
        } else {
            None
        };
        answer.trees.truncate(2);
        answer.add_features(forest.grammar, forest.input, budget)?;
        let first = answer.trees.first();
        let gold = gold.map(|tree| GoldTreeCheck::new(grammar, input, tree, first));
        Ok(WhyReport {
            words: input.words(),
            starred,
            reason: answer.caveat(grammar, false, self.host.option_names),
            status: if answer.parsed {
                "parsed"
            } else if input.are_all_tokens_matched() {
                "no-parse"
            } else {
                "unknown-words"
            },
            cyclic: answer
                .parse_count
                .as_ref()
                .is_some_and(|tally| tally.cyclic),
            parses: answer.parse_count.map_or(0.into(), |tally| tally.count),
            narrowed: !constraints.is_empty(),
            narrowed_by: constraint_names(constraints, self.host.option_names),
            trees: answer
                .trees
                .into_iter()
                .map(|found| grammar.remove_annotation(found.tree))
                .collect(),
            failure: if has_parse {
                None
            } else {
                Some(self.explain_failure(input, repair_policy)?)
            },
            rules,
            unconstrained,
            contrast,
            choices,
            gold,
            naming: self.host.option_names,
        })
    }

    /// Returns the feature clashes of the most plausible analysis of a sentence that has no parse.
    /// The result is empty unless features cause the failure.
    pub fn clashes(&mut self, input: &Input) -> Result<Vec<ClashReport>, Stop> {
        let nearest = self.nearest_analysis(input, &mut self.start_budget_tracker())?;
        Ok(nearest.map_or(Vec::new(), |analyses| {
            ClashReport::all_of(self.grammar, input, &analyses.best)
        }))
    }

    /// Returns the most plausible analyses with the fewest feature clashes, if the context-free
    /// backbone has a parse.
    fn nearest_analysis(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        match &mut self.clash_search {
            Some(search) if self.cky.parse(input, budget)?.has_parse() => {
                search.find(input, budget)
            }
            _ => Ok(None),
        }
    }

    /// Returns the rules that the parses of a sentence use. If `measure_ambiguity` is set, the
    /// result also has each rule's share of the ambiguity.
    pub fn usage(&mut self, input: &Input, measure_ambiguity: bool) -> Result<RuleUsage, Stop> {
        let budget = &mut self.start_budget_tracker();
        if let Some(by_state) = self
            .chart
            .dense_rule_usage(input, measure_ambiguity, budget)?
        {
            return Ok(RuleUsage::from_states(self.grammar, by_state));
        }
        RuleUsage::new(self.chart.parse(input, budget)?, measure_ambiguity, budget)
    }
}
