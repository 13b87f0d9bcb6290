//! Builds an `Answer` for a backtracking parser, which finds its parses one at a time. The
//! collector counts the parses, sums their probabilities, and keeps only as many trees as were
//! requested.

use crate::forest::{Count, Derivation, ParseCount, WideFloat};
use crate::grammar::{Grammar, StateId};
use crate::parse::answer::{Answer, Request, make_logprobs_non_increasing};

struct ScoredDerivation {
    /// The log probability if the best trees were requested. Otherwise it is zero, so the trees
    /// that were found first are kept.
    score: f64,
    derivation: Derivation,
}

pub(in crate::parse) struct ParseCollector<'a> {
    grammar: &'a Grammar,
    request: &'a Request,
    parse_count: u64,
    /// The sum of the probabilities of the parses so far, if the inside probability was requested.
    total_probability: WideFloat,
    /// The trees to return, by descending score. Ties are in the order in which they were found.
    trees: Vec<ScoredDerivation>,
}

impl<'a> ParseCollector<'a> {
    pub fn new(grammar: &'a Grammar, request: &'a Request) -> Self {
        Self {
            grammar,
            request,
            parse_count: 0,
            total_probability: WideFloat::ZERO,
            trees: Vec::new(),
        }
    }

    /// Records a parse. `rules` yields the final automaton state of each rule in the parse. `build`
    /// is called only if the tree ranks high enough to be kept.
    pub fn add_parse(
        &mut self,
        rules: impl Iterator<Item = StateId> + Clone,
        build: impl FnOnce() -> Derivation,
    ) {
        let automaton = &self.grammar.automaton;
        self.parse_count += 1;
        if self.request.needs_inside {
            let mut product = WideFloat::ONE;
            for state in rules.clone() {
                product = product * WideFloat::from(automaton.weights[state]);
            }
            self.total_probability += product;
        }
        let score = if self.request.best_first {
            rules.map(|state| automaton.scores[state]).sum()
        } else {
            0.0
        };
        let rank = self.trees.partition_point(|kept| kept.score >= score);
        if rank < self.request.max_trees {
            let derivation = build();
            self.trees
                .insert(rank, ScoredDerivation { score, derivation });
            self.trees.truncate(self.request.max_trees);
        }
    }

    /// Returns whether another parse could change the answer.
    pub fn needs_more_parses(&self) -> bool {
        let request = self.request;
        request.needs_count
            || request.best_first
            || request.needs_inside
            || self.trees.len() < request.max_trees
    }

    pub fn finish(self) -> Answer {
        if self.parse_count == 0 {
            return Answer::no_parse();
        }
        let mut answer = Answer {
            parsed: true,
            trees: self.trees.into_iter().map(|kept| kept.derivation).collect(),
            ..Answer::default()
        };
        if self.request.best_first {
            make_logprobs_non_increasing(&mut answer.trees);
        }
        if self.request.needs_count {
            // The backtracking parsers reject grammars with reachable cycles, so no parse is
            // cyclic.
            answer.parse_count = Some(ParseCount {
                count: Count::from(self.parse_count),
                cyclic: false,
            });
        }
        if self.request.needs_inside {
            answer.inside_logprob = Some(self.total_probability.ln());
        }
        answer
    }
}
