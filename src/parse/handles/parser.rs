//! The library's public parsing interface: `Parser`, which parses sentences with one grammar, and
//! `Parse`, which holds the results for one sentence.

use crate::forest::{Budget, BudgetTracker, Count, Stop};
use crate::grammar::{Grammar, InputOptions};
use crate::parse::algorithms::GreedyShiftReduce;
use crate::parse::features::ExpandedGrammarEngine;
use crate::parse::{Algorithm, Answer, Engine, EngineFactory, Policy, Request};
use crate::source::{Cancellation, Result, normalize_text};
use crate::tree::Tree;

/// A parser for one grammar. It reuses its memory from sentence to sentence, so give each thread
/// its own parser.
pub struct Parser<'g> {
    grammar: &'g Grammar,
    engine: Box<dyn Engine + 'g>,
    request: Request,
    budget: Budget,
    cancellation: Cancellation,
}

/// The results that a [`Parser`] found for one sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parse {
    /// Whether the parser found a parse.
    pub parsed: bool,
    /// The number of trees in which no category contains itself over the same words. The
    /// shift-reduce and Viterbi parsers do not count trees.
    pub count: Option<Count>,
    /// Whether cycles allow infinitely many trees beyond those that are counted.
    pub cyclic: bool,
    /// The requested trees. The list ends early at a tree whose empty constituents alone would
    /// exceed the memory budget.
    pub trees: Vec<ScoredTree>,
    /// The natural log of the summed probability of all trees, if the best trees were requested.
    pub inside_logprob: Option<f64>,
    /// The words that the grammar lacks. A sentence with such a word has no parse.
    pub unknown_words: Vec<String>,
}

/// A parse tree with its probability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoredTree {
    /// The tree, with any grammar annotation removed.
    pub tree: Tree,
    /// The natural log of the product of the weights of the tree's rules. Rules without weights
    /// have uniform probabilities.
    pub logprob: f64,
}

impl<'g> Parser<'g> {
    /// Creates a parser that counts the parses and lists the first ten trees.
    ///
    /// # Errors
    /// Fails if the algorithm does not support the grammar.
    pub fn new(grammar: &'g Grammar, algorithm: Algorithm) -> Result<Self> {
        let engine = EngineFactory::new(grammar).engine(algorithm)?;
        Ok(Self::with_engine(grammar, engine))
    }

    /// Creates a shift-reduce parser that resolves its conflicts by `policy`.
    pub fn shift_reduce(grammar: &'g Grammar, policy: Policy) -> Self {
        // Shift-reduce parsing cannot unify, so a feature grammar is expanded into a context-free
        // grammar. If the feature grammar is too large to expand fully, it is expanded for short
        // phrases only.
        let ground = grammar.best_effort_expansion();
        let mut engine: Box<dyn Engine> = Box::new(GreedyShiftReduce::new(ground, policy));
        if grammar.has_features() {
            engine = Box::new(ExpandedGrammarEngine { ground, engine });
        }
        Self::with_engine(grammar, engine)
    }

    pub(super) fn with_engine(grammar: &'g Grammar, engine: Box<dyn Engine + 'g>) -> Self {
        Self {
            grammar,
            engine,
            request: Request {
                needs_count: true,
                max_trees: 10,
                ..Request::default()
            },
            budget: Budget::default(),
            cancellation: Cancellation::default(),
        }
    }

    /// Lists up to this many trees, in the order of the rules.
    #[must_use]
    pub fn max_trees(mut self, trees: usize) -> Self {
        self.request.max_trees = trees;
        self.request.best_first = false;
        self.request.needs_inside = false;
        self
    }

    /// Lists up to this many trees, the most probable first.
    #[must_use]
    pub fn best(mut self, trees: usize) -> Self {
        self.request.max_trees = trees;
        self.request.best_first = true;
        self.request.needs_inside = true;
        self
    }

    /// Computes every digit of counts of 2^53 and more, up to 500,000 digits.
    #[must_use]
    pub fn exact(mut self) -> Self {
        self.request.needs_exact_count = true;
        self
    }

    /// Sets the limits on the time, steps and memory for one sentence.
    #[must_use]
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Lets another thread stop the parser, which then returns [`Stop::Interrupted`].
    #[must_use]
    pub fn cancellation(mut self, cancellation: Cancellation) -> Self {
        self.cancellation = cancellation;
        self
    }

    /// Parses a sentence.
    ///
    /// # Errors
    /// Fails if the budget runs out or the parse is cancelled.
    pub fn parse(&mut self, words: &[impl AsRef<str>]) -> Result<Parse, Stop> {
        self.run(&normalise_words(words.iter().map(AsRef::as_ref)), None)
    }

    /// Parses the tags of `(word, tag)` pairs.
    ///
    /// # Errors
    /// Fails if the budget runs out or the parse is cancelled.
    pub fn parse_tagged(&mut self, tagged: &[(&str, &str)]) -> Result<Parse, Stop> {
        let words = normalise_words(tagged.iter().map(|&(word, _)| word));
        let tags = normalise_words(tagged.iter().map(|&(_, tag)| tag));
        self.run(&words, Some(&tags))
    }

    fn run(&mut self, words: &[String], tags: Option<&[String]>) -> Result<Parse, Stop> {
        let input = self.grammar.input(words, tags, &InputOptions::default());
        let mut budget = BudgetTracker::new(&self.budget, &self.cancellation);
        // An engine requires every token to match a symbol of the grammar.
        let answer = if input.are_all_tokens_matched() {
            self.engine
                .answer(&input, &self.request, &mut budget, None)?
        } else {
            Answer::no_parse()
        };
        let mut trees = Vec::with_capacity(answer.trees.len());
        for derivation in answer.trees {
            trees.push(ScoredTree {
                tree: self.grammar.remove_annotation(derivation.tree),
                logprob: derivation.logprob,
            });
        }
        Ok(Parse {
            parsed: answer.parsed,
            cyclic: answer
                .parse_count
                .as_ref()
                .is_some_and(|parse_count| parse_count.cyclic),
            count: answer.parse_count.map(|parse_count| parse_count.count),
            trees,
            inside_logprob: answer.inside_logprob,
            unknown_words: input.unknown_words(),
        })
    }
}

/// Gives words the same Unicode normalisation as the text of a grammar, so that the two match.
pub(in crate::parse) fn normalise_words<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    words.map(|word| normalize_text(word.to_owned())).collect()
}
