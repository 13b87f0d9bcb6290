//! Gathers an answer from a parser that finds its trees one at a time.

use crate::forest::{Count, Derivation, Tally, Wide};
use crate::grammar::{Grammar, StateId};
use crate::parse::answer::{Answer, Request, keep_descending};

struct Kept {
    /// Zero unless the best trees are asked for, so that the first are kept.
    score: f64,
    derivation: Derivation,
}

pub(in crate::parse) struct Collector<'a> {
    grammar: &'a Grammar,
    request: &'a Request,
    count: u64,
    inside: Wide,
    /// By falling score, and among equals in the order found.
    trees: Vec<Kept>,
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

    /// Takes a parse by the final states of its rules, and builds it only if it is to be kept.
    pub fn offer(
        &mut self,
        rules: impl Iterator<Item = StateId> + Clone,
        build: impl FnOnce() -> Derivation,
    ) {
        let automaton = &self.grammar.automaton;
        self.count += 1;
        if self.request.inside {
            let mut product = Wide::ONE;
            for state in rules.clone() {
                product = product * Wide::from(automaton.weights[state]);
            }
            self.inside += product;
        }
        let score = if self.request.best {
            rules.map(|state| automaton.scores[state]).sum()
        } else {
            0.0
        };
        let rank = self.trees.partition_point(|kept| kept.score >= score);
        if rank < self.request.trees {
            let derivation = build();
            self.trees.insert(rank, Kept { score, derivation });
            self.trees.truncate(self.request.trees);
        }
    }

    /// Whether another parse could change the answer.
    pub fn wants_more(&self) -> bool {
        let request = self.request;
        request.count || request.best || request.inside || self.trees.len() < request.trees
    }

    pub fn finish(self) -> Answer {
        if self.count == 0 {
            return Answer::none();
        }
        let mut answer = Answer {
            parsed: true,
            trees: self.trees.into_iter().map(|kept| kept.derivation).collect(),
            ..Answer::default()
        };
        if self.request.best {
            keep_descending(&mut answer.trees);
        }
        if self.request.count {
            answer.tally = Some(Tally {
                count: Count::from(self.count),
                cyclic: false,
            });
        }
        if self.request.inside {
            answer.inside = Some(self.inside.ln());
        }
        answer
    }
}
