//! What can be asked of a parser, and its answer, from a chart or from trees found one by one.

use crate::forest::{
    Best, Constraints, Count, Derivation, Forest, Listing, Meter, Stop, Tally, View, Wide, fold,
};
use crate::grammar::{Grammar, StateId};
use crate::source::{Naming, Setting, thousands};

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub count: bool,
    /// Every digit of the count.
    pub exact: bool,
    pub trees: usize,
    /// The most probable trees, in order, rather than the first.
    pub best: bool,
    pub inside: bool,
    /// Only chart parsers heed these.
    pub constraints: Constraints,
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
        let mut folded = None;
        if constrained || (request.best && request.trees > 0 && scores.is_none()) {
            let best = folded.insert(fold(&mut view, &Best(&forest.grammar.automaton), meter)?);
            if *best.root() == f64::NEG_INFINITY {
                return Ok(Self::none());
            }
        }
        let mut trees: Vec<Derivation> = Vec::new();
        let mut huge_tree = false;
        if request.trees > 0 {
            let mut listing = Listing::new(
                view,
                folded.as_ref().map(|best| &*best.values).or(scores),
                request.best,
            );
            let mut bytes = 0;
            while trees.len() < request.trees
                && let Some(derivation) = listing.next(meter)?
            {
                bytes += derivation.tree.nodes().len() * 32;
                meter.memory(bytes)?;
                trees.push(derivation);
            }
            huge_tree = listing.met_huge_tree;
            // A count is still an answer. With no count and no tree, there is none.
            if huge_tree && trees.is_empty() && !request.count {
                return Err(Stop::Memory);
            }
        }
        Ok(Self {
            parsed: true,
            tally: request
                .count
                .then(|| forest.count(&request.constraints, request.exact, meter))
                .transpose()?,
            inside: request.inside.then(|| forest.inside(meter)).transpose()?,
            trees: if request.best {
                descending(trees)
            } else {
                trees
            },
            huge_tree,
        })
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
        if caveats.is_empty() {
            None
        } else {
            Some(caveats.join("; "))
        }
    }
}

/// Equally probable trees add the same logs in different orders; this keeps rounding from making
/// the list rise.
fn descending(mut trees: Vec<Derivation>) -> Vec<Derivation> {
    (1..trees.len())
        .for_each(|at| trees[at].logprob = trees[at].logprob.min(trees[at - 1].logprob));
    trees
}

/// Gathers an answer from a parser that finds its trees one at a time.
pub(super) struct Collector<'a> {
    grammar: &'a Grammar,
    request: &'a Request,
    count: u64,
    inside: Wide,
    trees: Vec<(f64, Derivation)>,
}

impl<'a> Collector<'a> {
    pub fn new(grammar: &'a Grammar, request: &'a Request) -> Self {
        Self {
            grammar,
            request,
            count: 0,
            inside: Wide::ZERO,
            trees: Vec::new(),
        }
    }

    /// Takes a parse, building it only if it is to be kept. False when nothing more is wanted.
    pub fn offer(
        &mut self,
        rules: impl Iterator<Item = StateId> + Clone,
        build: impl FnOnce() -> Derivation,
    ) -> bool {
        let (automaton, request) = (&self.grammar.automaton, self.request);
        self.count += 1;
        if request.inside {
            self.inside += rules.clone().fold(Wide::ONE, |product, state| {
                product * automaton.weights[state].into()
            });
        }
        let score = if request.best {
            rules.map(|state| automaton.scores[state]).sum()
        } else {
            0.0
        };
        let place = self.trees.partition_point(|(kept, _)| *kept >= score);
        if place < request.trees {
            self.trees.insert(place, (score, build()));
            self.trees.truncate(request.trees);
        }
        request.count || request.best || request.inside || self.trees.len() < request.trees
    }

    pub fn finish(self) -> Answer {
        if self.count == 0 {
            return Answer::none();
        }
        let trees = self.trees.into_iter().map(|(_, tree)| tree).collect();
        Answer {
            parsed: true,
            tally: self.request.count.then(|| Tally {
                count: Count::from(self.count),
                cyclic: false,
            }),
            inside: self.request.inside.then(|| self.inside.ln()),
            trees: if self.request.best {
                descending(trees)
            } else {
                trees
            },
            huge_tree: false,
        }
    }
}
