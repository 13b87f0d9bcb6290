//! Grammar and parser handles that have no lifetime parameter, for a front end that keeps them from
//! one request to the next. `SharedGrammar` is reference-counted, and `OwnedParser` keeps its
//! grammar alive.

use std::ops::Deref;
use std::sync::Arc;

use self_cell::self_cell;

use super::engine_pool::{EnginePool, PooledEngine};
use crate::forest::Stop;
use crate::grammar::Grammar;
use crate::parse::kernels::SharedTables;
use crate::parse::{Algorithm, EngineFactory, Parse, Parser, Policy};
use crate::source::Result;

/// A reference-counted handle to a grammar and to the tables that parsers build for the grammar.
/// Clones share both.
///
/// ```
/// use parsewright::{Algorithm, Grammar, SharedGrammar};
///
/// let grammar = SharedGrammar::from("S -> S S | 'a'".parse::<Grammar>()?);
/// let mut parser = grammar.parser(Algorithm::Auto, |parser| parser.max_trees(0))?;
/// drop(grammar);
/// let parse = std::thread::spawn(move || parser.parse(&["a"; 4])).join().unwrap()?;
/// assert_eq!(parse.count, Some(5.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SharedGrammar {
    grammar: Arc<Grammar>,
    dense_tables: SharedTables,
    idle_engines: EnginePool,
}

impl SharedGrammar {
    /// Creates a parser that keeps the grammar alive. `configure` chooses the results to compute,
    /// using the builder methods of [`Parser`].
    ///
    /// # Errors
    /// Fails if the algorithm does not support the grammar.
    pub fn parser(
        &self,
        algorithm: Algorithm,
        configure: impl for<'g> FnOnce(Parser<'g>) -> Parser<'g>,
    ) -> Result<OwnedParser> {
        let cell = ParserCell::try_new(self.clone(), |grammar| {
            let engine = grammar.engine_factory(Policy::default()).engine(algorithm);
            engine.map(|engine| configure(Parser::with_engine(grammar, engine)))
        })?;
        Ok(OwnedParser(cell))
    }

    /// Takes an idle engine (a parser with its reusable memory) from the grammar's pool, or creates
    /// an engine if none is idle. Fails if the algorithm does not support the grammar.
    pub(crate) fn pooled_engine(
        &self,
        algorithm: Algorithm,
        policy: Policy,
    ) -> Result<PooledEngine> {
        self.idle_engines
            .take(&self.grammar, &self.dense_tables, algorithm, policy)
    }

    pub(crate) fn engine_factory(&self, policy: Policy) -> EngineFactory<'_> {
        EngineFactory {
            grammar: &self.grammar,
            policy,
            dense_tables: self.dense_tables.clone(),
        }
    }
}

impl From<Grammar> for SharedGrammar {
    fn from(grammar: Grammar) -> Self {
        Self {
            grammar: Arc::new(grammar),
            dense_tables: SharedTables::default(),
            idle_engines: EnginePool::default(),
        }
    }
}

impl Deref for SharedGrammar {
    type Target = Grammar;

    fn deref(&self) -> &Grammar {
        &self.grammar
    }
}

self_cell!(
    struct ParserCell {
        owner: SharedGrammar,
        #[not_covariant]
        dependent: Parser,
    }
);

/// A [`Parser`] that owns a handle to its grammar. It is created by [`SharedGrammar::parser`].
pub struct OwnedParser(ParserCell);

impl OwnedParser {
    /// Parses a sentence, like [`Parser::parse`].
    ///
    /// # Errors
    /// Fails if the budget runs out or the parse is cancelled.
    pub fn parse(&mut self, words: &[impl AsRef<str>]) -> Result<Parse, Stop> {
        self.0.with_dependent_mut(|_, parser| parser.parse(words))
    }

    /// Parses the tags of `(word, tag)` pairs, like [`Parser::parse_tagged`].
    ///
    /// # Errors
    /// Fails if the budget runs out or the parse is cancelled.
    pub fn parse_tagged(&mut self, tagged: &[(&str, &str)]) -> Result<Parse, Stop> {
        self.0
            .with_dependent_mut(|_, parser| parser.parse_tagged(tagged))
    }
}
