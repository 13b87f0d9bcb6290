//! The library's way in: a parser for one grammar, and what it finds.

use crate::forest::{Budget, Count, Meter, Stop};
use crate::grammar::{Grammar, InputOptions};
use crate::parse::algorithms::Greedy;
use crate::parse::features::Spelled;
use crate::parse::{Algorithm, Answer, Engine, Policy, Prepared, Request};
use crate::source::{Cancellation, Result, tidy};
use crate::tree::Tree;

/// A parser for one grammar. It reuses its memory from sentence to sentence; give each thread its
/// own.
pub struct Parser<'g> {
    grammar: &'g Grammar,
    engine: Box<dyn Engine + 'g>,
    request: Request,
    budget: Budget,
    cancellation: Cancellation,
}

/// What a [`Parser`] found for one sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parse {
    /// Whether the parser found a parse.
    pub parsed: bool,
    /// The number of trees in which no category contains itself over the same words. Shift-reduce
    /// and Viterbi do not count.
    pub count: Option<Count>,
    /// Whether cycles allow endlessly many more trees than are counted.
    pub cyclic: bool,
    /// As many trees as were asked for, up to the first whose empty constituents alone would not
    /// fit in the budget.
    pub trees: Vec<ScoredTree>,
    /// The natural log of the sum over all trees, if the best trees were asked for.
    pub inside_logprob: Option<f64>,
    /// The words that the grammar lacks. If there are any, there is no parse.
    pub unknown_words: Vec<String>,
}

/// A parse tree and how probable it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoredTree {
    /// The tree, with any annotation undone.
    pub tree: Tree,
    /// The natural log of the product of its rules' weights. Rules with no weights are uniform.
    pub logprob: f64,
}

impl<'g> Parser<'g> {
    /// A parser that counts, and lists the first ten trees.
    ///
    /// # Errors
    /// The algorithm cannot take the grammar.
    pub fn new(grammar: &'g Grammar, algorithm: Algorithm) -> Result<Self> {
        let engine = Prepared::new(grammar).engine(algorithm)?;
        Ok(Self::around(grammar, engine))
    }

    /// A shift-reduce parser that settles its conflicts by `policy`.
    pub fn shift_reduce(grammar: &'g Grammar, policy: Policy) -> Self {
        // A feature grammar that is too large to spell out is spelled out for short sentences.
        let ground = grammar.stepping_ground();
        let mut engine: Box<dyn Engine> = Box::new(Greedy::new(ground, policy));
        if grammar.has_features() {
            engine = Box::new(Spelled { ground, engine });
        }
        Self::around(grammar, engine)
    }

    pub(super) fn around(grammar: &'g Grammar, engine: Box<dyn Engine + 'g>) -> Self {
        Self {
            grammar,
            engine,
            request: Request {
                count: true,
                trees: 10,
                ..Request::default()
            },
            budget: Budget::default(),
            cancellation: Cancellation::default(),
        }
    }

    /// Lists up to this many trees, in the order of the rules.
    #[must_use]
    pub fn max_trees(mut self, trees: usize) -> Self {
        self.request.trees = trees;
        self.request.best = false;
        self.request.inside = false;
        self
    }

    /// Lists up to this many trees, the most probable first.
    #[must_use]
    pub fn best(mut self, trees: usize) -> Self {
        self.request.trees = trees;
        self.request.best = true;
        self.request.inside = true;
        self
    }

    /// Gives every digit of counts of 2^53 and more, up to 500,000 digits.
    #[must_use]
    pub fn exact(mut self) -> Self {
        self.request.exact = true;
        self
    }

    /// Sets what one sentence may cost.
    #[must_use]
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Lets another thread stop the parser, which then gives [`Stop::Interrupted`].
    #[must_use]
    pub fn cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellation = cancellation;
        self
    }

    /// Parses a sentence.
    ///
    /// # Errors
    /// The budget ran out.
    pub fn parse(&mut self, words: &[impl AsRef<str>]) -> Result<Parse, Stop> {
        self.run(&tidied(words.iter().map(AsRef::as_ref)), None)
    }

    /// Parses the tags of `(word, tag)` pairs.
    ///
    /// # Errors
    /// The budget ran out.
    pub fn parse_tagged(&mut self, tagged: &[(&str, &str)]) -> Result<Parse, Stop> {
        let words = tidied(tagged.iter().map(|&(word, _)| word));
        let tags = tidied(tagged.iter().map(|&(_, tag)| tag));
        self.run(&words, Some(&tags))
    }

    fn run(&mut self, words: &[String], tags: Option<&[String]>) -> Result<Parse, Stop> {
        let input = self.grammar.input(words, tags, &InputOptions::default());
        let mut meter = Meter::new(&self.budget, &self.cancellation);
        let answer = if input.is_known() {
            self.engine
                .answer(&input, &self.request, &mut meter, None)?
        } else {
            Answer::none()
        };
        let mut trees = Vec::with_capacity(answer.trees.len());
        for found in answer.trees {
            trees.push(ScoredTree {
                tree: self.grammar.restore(found.tree),
                logprob: found.logprob,
            });
        }
        Ok(Parse {
            parsed: answer.parsed,
            cyclic: answer.tally.as_ref().is_some_and(|tally| tally.cyclic),
            count: answer.tally.map(|tally| tally.count),
            trees,
            inside_logprob: answer.inside,
            unknown_words: input.unknown_words(),
        })
    }
}

pub(in crate::parse) fn tidied<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    words.map(|word| tidy(word.to_owned())).collect()
}
