//! What can be asked of a parser, and how its answer is read from a chart.

use crate::forest::{
    Best, Constraints, Count, Derivation, Forest, Listing, MaxRule, Meter, Stop, Tally, View, fold,
};
use crate::grammar::{Decoding, Grammar, Input, Runaway};
use crate::option_names::Setting;
use crate::source::{Naming, thousands};

/// About what a node of a finished tree takes up.
const BYTES_PER_TREE_NODE: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub count: bool,
    /// Every digit of the count.
    pub exact: bool,
    /// The most trees to list.
    pub trees: usize,
    /// The most probable trees, in order, rather than the first.
    pub best: bool,
    /// The most probable even under a grammar that asks for max-rule decoding.
    pub viterbi: bool,
    pub inside: bool,
    /// Only chart parsers heed these.
    pub constraints: Constraints,
}

impl Request {
    pub fn only_trees(&self) -> Self {
        Self {
            count: false,
            inside: false,
            ..self.clone()
        }
    }

    pub fn is_for_max_rule(&self, grammar: &Grammar) -> bool {
        let is_asked = grammar.conventions.decode == Decoding::MaxRule;
        is_asked && self.best && self.trees > 0 && !self.viterbi
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub parsed: bool,
    /// `None` if not asked for, or if the parser does not count.
    pub tally: Option<Tally>,
    pub trees: Vec<Derivation>,
    /// The natural log of the inside probability.
    pub inside: Option<f64>,
    /// Whether there are fewer trees than were asked for, because the next would not fit in memory.
    pub huge_tree: bool,
    /// A rule whose features could not be built for some tree.
    pub runaway: Option<Runaway>,
}

impl Answer {
    /// A complete parser's answer when there is no parse.
    pub fn none() -> Self {
        Self {
            tally: Some(Tally {
                count: 0.into(),
                cyclic: false,
            }),
            ..Self::default()
        }
    }

    /// `scores` are the best score of each node, if the parser kept them.
    pub fn from_forest(
        forest: Forest<'_>,
        scores: Option<&[f64]>,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        if !forest.has_parse() {
            return Ok(Self::none());
        }
        let constrained = !request.constraints.is_empty();
        let mut view = if constrained {
            View::restricted(forest, &request.constraints)
        } else {
            View::whole(forest)
        };
        // Scores order the best trees. Under constraints they also tell which nodes have a tree.
        let folded;
        let mut scores = scores;
        if constrained || (request.best && request.trees > 0 && scores.is_none()) {
            folded = fold(&mut view, &Best(&forest.grammar.automaton), meter)?;
            if *folded.root() == f64::NEG_INFINITY {
                return Ok(Self::none());
            }
            scores = Some(&folded.values);
        }
        let mut answer = Self {
            parsed: true,
            ..Self::default()
        };
        if request.is_for_max_rule(forest.grammar)
            && let Some(max_rule) = MaxRule::new(&mut view, meter)?
        {
            answer.list_trees(Listing::by_max_rule(view, max_rule), request, meter)?;
        } else if request.trees > 0 {
            answer.list_trees(Listing::new(view, scores, request.best), request, meter)?;
            if request.best {
                keep_descending(&mut answer.trees);
            }
        }
        if request.count {
            answer.tally = Some(forest.count(&request.constraints, request.exact, meter)?);
        }
        if request.inside {
            answer.inside = Some(forest.inside(meter)?);
        }
        Ok(answer)
    }

    fn list_trees(
        &mut self,
        mut listing: Listing<'_>,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut bytes = 0;
        while self.trees.len() < request.trees
            && let Some(derivation) = listing.next(meter)?
        {
            bytes += derivation.tree.nodes().len() * BYTES_PER_TREE_NODE;
            meter.memory(bytes)?;
            self.trees.push(derivation);
        }
        self.huge_tree = listing.met_huge_tree;
        // A count is still an answer. With no count and no tree, there is none.
        if self.huge_tree && self.trees.is_empty() && !request.count {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    /// Turns the trees of a ground grammar into those of the grammar as written.
    pub fn add_features(
        &mut self,
        ground: &Grammar,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for found in &mut self.trees {
            if let Some(analysis) = ground.analyse(&found.tree, &found.rules, input) {
                meter.work(100 * found.rules.len())?;
                self.runaway = self.runaway.or(analysis.replay.runaway);
                found.tree = analysis.tree;
            }
        }
        Ok(())
    }

    /// Why an answer with a parse has less than was asked for, if it has.
    pub fn caveat(&self, grammar: &Grammar, exact: bool, naming: Naming) -> Option<String> {
        let mut caveats = Vec::new();
        if let Some(Tally { count, .. }) = &self.tally {
            if count.is_infinite() {
                caveats.push(grammar.why_infinite());
            } else if exact && count.has_too_many_digits() {
                let digits = thousands(&Count::MOST_EXACT_DIGITS.to_string());
                caveats.push(format!(
                    "{} gives at most {digits} digits",
                    naming.of(Setting::Exact)
                ));
            }
        }
        if self.huge_tree {
            let limit = naming.of(Setting::MaxChartMb);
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

/// Equally probable trees add the same logs in different orders; this keeps rounding from making
/// the list rise.
pub(super) fn keep_descending(trees: &mut [Derivation]) {
    for at in 1..trees.len() {
        trees[at].logprob = trees[at].logprob.min(trees[at - 1].logprob);
    }
}
