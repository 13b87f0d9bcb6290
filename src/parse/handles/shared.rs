//! A grammar, and parsers for it, that borrow nothing: for a front end that keeps them from one
//! request to the next.

use std::ops::Deref;
use std::sync::Arc;

use self_cell::self_cell;

use crate::forest::Stop;
use crate::grammar::Grammar;
use crate::parse::kernels::SharedTables;
use crate::parse::{Algorithm, Parse, Parser, Policy, Prepared};
use crate::source::Result;

/// A handle on a grammar and on the tables that parsers build for it. Clones share both.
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
    dense: SharedTables,
}

impl SharedGrammar {
    /// A parser that keeps the grammar alive. `configure` sets what it is to find, by the methods
    /// of [`Parser`].
    ///
    /// # Errors
    /// The algorithm cannot take the grammar.
    pub fn parser(
        &self,
        algorithm: Algorithm,
        configure: impl for<'g> FnOnce(Parser<'g>) -> Parser<'g>,
    ) -> Result<OwnedParser> {
        let cell = ParserCell::try_new(self.clone(), |grammar| {
            let engine = grammar.prepared(Policy::default()).engine(algorithm);
            engine.map(|engine| configure(Parser::around(grammar, engine)))
        })?;
        Ok(OwnedParser(cell))
    }

    pub(crate) fn prepared(&self, policy: Policy) -> Prepared<'_> {
        Prepared {
            grammar: &self.grammar,
            policy,
            dense: self.dense.clone(),
        }
    }
}

impl From<Grammar> for SharedGrammar {
    fn from(grammar: Grammar) -> Self {
        Self {
            grammar: Arc::new(grammar),
            dense: SharedTables::default(),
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

/// A [`Parser`] that owns a handle on its grammar. [`SharedGrammar::parser`] makes one.
pub struct OwnedParser(ParserCell);

impl OwnedParser {
    /// As [`Parser::parse`].
    ///
    /// # Errors
    /// The budget ran out.
    pub fn parse(&mut self, words: &[impl AsRef<str>]) -> Result<Parse, Stop> {
        self.0.with_dependent_mut(|_, parser| parser.parse(words))
    }

    /// As [`Parser::parse_tagged`].
    ///
    /// # Errors
    /// The budget ran out.
    pub fn parse_tagged(&mut self, tagged: &[(&str, &str)]) -> Result<Parse, Stop> {
        self.0
            .with_dependent_mut(|_, parser| parser.parse_tagged(tagged))
    }
}
