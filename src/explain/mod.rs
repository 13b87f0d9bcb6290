//! Why a sentence fails, why it is ambiguous, and what a corpus says about its grammar.
//!
//! A failure is read off a bottom-up chart, which holds every constituent whether or not a sentence
//! could use it. Ambiguity is read off the forest, by inside and outside counts. Advice is only
//! given once it has been tried on the sentence.

mod ambiguity;
mod coverage;
mod edges;
mod failure;
mod features;

use indexmap::IndexSet;
use serde::Serialize;

pub(crate) use ambiguity::{Alternative, Choice, Choices, Part, constraint_names};
pub(crate) use coverage::{Miner, Suspect, Usability, Usage, rule_usability};
pub(crate) use edges::{Edge, EdgeWay, Edges};
pub(crate) use failure::{
    Failure, Kind as RepairKind, Marked, Remedy, Repair, Repairs, Respelling, Stuck, TiedAnalysis,
    UnknownWord, hint,
};
pub(crate) use features::{Clash, Contrast, Origin, OtherForms, Slack, SlackKind};

use self::failure::{RuleModel, WordClasses, read_again};
use self::features::{ClashSearch, TiedAnalyses, slack};
use crate::forest::{
    Budget, Constraints, Count, Derivation, Forest, LocalTree, Meter, Stop, missing_local_trees,
};
use crate::grammar::{Grammar, Input, RuleRef};
use crate::parse::{Answer, AnyChart, Cky, Prepared, Request};
use crate::source::{Host, Naming};
use crate::tree::Tree;

/// Explains sentences under one grammar. Each thread has its own.
pub(crate) struct Explainer<'g> {
    grammar: &'g Grammar,
    budget: Budget,
    host: Host,
    chart: AnyChart<'g>,
    cky: Cky<'g>,
    classes: WordClasses,
    model: Option<RuleModel>,
    /// For a grammar with features.
    clash_search: Option<ClashSearch<'g>>,
}

/// What `why` is asked about a sentence.
pub(crate) struct Question {
    /// Whether it should not parse.
    pub starred: bool,
    pub gold: Option<Tree>,
    pub constraints: Constraints,
    /// The most choices to give, and the most readings of each.
    pub most: (usize, usize),
    /// Look for repairs even if other options would mend it.
    pub all_repairs: bool,
}

/// All that `why` says about a sentence.
#[derive(Serialize)]
pub(crate) struct Why {
    pub words: Vec<String>,
    pub status: &'static str,
    pub parses: Count,
    pub cyclic: bool,
    /// Whether constraints narrowed the parses.
    pub narrowed: bool,
    /// The names of the settings that did.
    #[serde(skip)]
    pub narrowed_by: String,
    pub starred: bool,
    /// Why there are no trees, or endlessly many.
    pub reason: Option<String>,
    /// The first two trees or, with weights, the best two.
    pub trees: Vec<Tree>,
    /// The rules of the first tree.
    pub rules: Vec<RuleRef>,
    pub failure: Option<Failure>,
    /// With features: what the first tree of a starred sentence leaves open, and two parses that
    /// have one shape.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unconstrained: Vec<Slack>,
    #[serde(rename = "same_shape", skip_serializing_if = "Option::is_none")]
    pub contrast: Option<Contrast>,
    #[serde(flatten)]
    pub choices: Choices,
    pub gold: Option<Gold>,
    #[serde(skip)]
    pub naming: Naming,
}

#[derive(Serialize)]
pub(crate) struct Gold {
    pub tree: Tree,
    pub licensed: bool,
    pub missing: Vec<LocalTree>,
}

impl Gold {
    fn new(grammar: &Grammar, input: &Input, tree: Tree, parsed: Option<&Derivation>) -> Self {
        let missing = missing_local_trees(grammar, &tree, input);
        let tree = grammar.without_features(&tree);
        Self {
            licensed: missing.is_empty(),
            missing,
            tree: match parsed {
                Some(parsed) => tree.at_level_of(&parsed.tree),
                None => tree,
            },
        }
    }
}

/// The rules of a tree, each once.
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
            chart: AnyChart::new(grammar),
            cky: Cky::new(grammar),
            classes: WordClasses::new(grammar),
            model: None,
            clash_search: ClashSearch::new(grammar),
        }
    }

    fn meter(&self) -> Meter {
        Meter::new(&self.budget, &self.host.cancellation)
    }

    pub fn why(&mut self, input: &Input, question: Question) -> Result<Why, Stop> {
        let Question {
            starred,
            gold,
            ref constraints,
            most,
            all_repairs,
        } = question;
        let repairs = match (starred, all_repairs) {
            (true, _) => Repairs::Never,
            (false, true) => Repairs::Always,
            (false, false) => Repairs::UnlessRemedied,
        };
        let grammar = self.grammar;
        let meter = &mut self.meter();
        let mut counts = None;
        if constraints.is_empty() {
            counts = meter.apart_from_steps(|meter| self.chart.dense_counts(input, meter))?;
        }
        let forest = self.chart.parse_for(input, constraints, meter)?;
        let own_constraints = &constraints.on(forest.grammar);
        // Features that are required of a constituent are put into it, and may leave no parse.
        let has_parse =
            forest.has_parse() || (constraints.required.iter()).any(|span| span.features.is_some());
        let request = Request {
            count: true,
            trees: if grammar.has_features() {
                Contrast::MOST_PARSES
            } else {
                2
            },
            best: grammar.is_weighted(),
            constraints: own_constraints.clone(),
            ..Request::default()
        };
        let is_refined = grammar.latent.is_some() && constraints.is_empty() && forest.has_parse();
        let mut answer = if is_refined || (counts.is_some() && request.best) {
            let mut engine = Prepared::new(grammar).auto();
            meter.apart_from_steps(|meter| engine.answer(input, &request, meter, None))?
        } else {
            Answer::from_forest(forest, None, &request, meter)?
        };
        let choices = if answer.parsed {
            Choices::new(
                forest,
                own_constraints,
                counts.as_deref(),
                most,
                self.host.naming,
                meter,
            )?
        } else {
            Choices::default()
        };
        let mut rules = Vec::new();
        let mut unconstrained = Vec::new();
        if let Some(first) = answer.trees.first() {
            rules = rules_of(grammar, forest, first);
            if starred
                && let Some(found) = forest
                    .grammar
                    .analyse(&first.tree, &first.rules, forest.input)
            {
                unconstrained = slack(grammar, input, &found.replay);
            }
        }
        let contrast = if grammar.has_features() {
            Contrast::among(grammar, forest, &answer.trees)
        } else {
            None
        };
        answer.trees.truncate(2);
        answer.add_features(forest.grammar, forest.input, meter)?;
        let first = answer.trees.first();
        let gold = gold.map(|tree| Gold::new(grammar, input, tree, first));
        Ok(Why {
            words: input.words(),
            starred,
            reason: answer.caveat(grammar, false, self.host.naming),
            status: if answer.parsed {
                "parsed"
            } else if input.is_known() {
                "no-parse"
            } else {
                "unknown-words"
            },
            cyclic: answer.tally.as_ref().is_some_and(|tally| tally.cyclic),
            parses: answer.tally.map_or(0.into(), |tally| tally.count),
            narrowed: !constraints.is_empty(),
            narrowed_by: constraint_names(constraints, self.host.naming),
            trees: answer
                .trees
                .into_iter()
                .map(|found| grammar.restore(found.tree))
                .collect(),
            failure: if has_parse {
                None
            } else {
                Some(self.failure(input, repairs)?)
            },
            rules,
            unconstrained,
            contrast,
            choices,
            gold,
            naming: self.host.naming,
        })
    }

    /// The clashes of the nearest analysis of a sentence with no parse, if features are to blame.
    pub fn clashes(&mut self, input: &Input) -> Result<Vec<Clash>, Stop> {
        let nearest = self.nearest_analysis(input, &mut self.meter())?;
        Ok(nearest.map_or(Vec::new(), |analyses| {
            Clash::all_of(self.grammar, input, &analyses.best)
        }))
    }

    /// The most plausible analyses with the fewest clashes, if the backbone has a parse.
    fn nearest_analysis(
        &mut self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Option<TiedAnalyses<'g>>, Stop> {
        match &mut self.clash_search {
            Some(search) if self.cky.parse(input, meter)?.has_parse() => search.find(input, meter),
            _ => Ok(None),
        }
    }

    /// Which rules the parses of a sentence use.
    pub fn usage(&mut self, input: &Input, charge: bool) -> Result<Usage, Stop> {
        let meter = &mut self.meter();
        if let Some(by_state) = self.chart.dense_usage(input, charge, meter)? {
            return Ok(Usage::of_states(self.grammar, by_state));
        }
        Usage::new(self.chart.parse(input, meter)?, charge, meter)
    }
}
