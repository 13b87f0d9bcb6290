//! The `parse` operation on one sentence, and the options that the operation shares with the parsing
//! of a stream of sentences.

use super::parse_result::ParseResult;
use crate::api::Presentation;
use crate::eval::ParseReport;
use crate::grammar::Input;
use crate::parse::{Algorithm, TraceEvent, Watcher};
use crate::project::{ConstraintSpec, ParsePlan, SentenceSource, Workbench};
use crate::report::parsing::trace::{TraceLine, Tracer};
use crate::source::Result;

/// The parser to use, and the results to compute for a sentence. Tokenization and the budget are set
/// by the project's [`Options`](crate::api::Options).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParseOptions {
    /// The parsing algorithm.
    pub parser: Algorithm,
    /// Whether to count the parses. The default is `true`.
    pub count: bool,
    /// The maximum number of trees to list. The default is 10. If the grammar has weights, the most
    /// probable trees come first.
    pub max_trees: usize,
    /// Whether to rank the trees by probability even if the grammar has no weights. Together with
    /// `count`, this option also computes the sentence's probability and each tree's share of that
    /// probability.
    pub best: bool,
    /// Whether to compute each tree's leftmost derivation.
    pub derivations: bool,
    /// The constituents that every tree must contain, each written like `NP 2 7`. Positions lie
    /// between words, and are counted from 0.
    pub require: Vec<String>,
    /// The constituents that no tree may contain, written in the same way.
    pub forbid: Vec<String>,
    /// Whether to record the parser's moves, and in how much detail.
    pub trace: Option<TraceLevel>,
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self {
            parser: Algorithm::Auto,
            count: true,
            max_trees: 10,
            best: false,
            derivations: false,
            require: Vec::new(),
            forbid: Vec::new(),
            trace: None,
        }
    }
}

impl ParseOptions {
    pub(super) fn plan(&self) -> ParsePlan {
        ParsePlan {
            parser: self.parser,
            count: self.count,
            max_trees: self.max_trees,
            best: self.best,
            derivations: self.derivations,
            constraint_spec: ConstraintSpec {
                require: self.require.clone(),
                forbid: self.forbid.clone(),
                ..ConstraintSpec::default()
            },
        }
    }
}

/// The amount of detail in a trace of a parser's moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceLevel {
    /// The moves that a textbook shows.
    Basic,
    /// Every move, with the file and line of its rule.
    Detailed,
}

/// A request for [`Workbench::parse`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParseRequest {
    /// The sentence to parse.
    pub sentence: SentenceSource,
    /// The parser to use, and the results to compute.
    pub options: ParseOptions,
}

impl ParseRequest {
    /// Returns a request to count the parses of a sentence and to list its first ten trees.
    pub fn new(sentence: impl Into<SentenceSource>) -> Self {
        Self {
            sentence: sentence.into(),
            options: ParseOptions::default(),
        }
    }
}

impl Workbench {
    /// Parses one sentence. The grammar keeps the parser's tables for later calls, including calls
    /// on other workbenches that share the grammar.
    ///
    /// ```
    /// use parsewright::{Grammar, ParseRequest, Project};
    ///
    /// let grammar: Grammar = "N -> N N | 'toy' | 'car' | 'shop'".parse()?;
    /// let workbench = Project::default().with_grammar(grammar);
    /// let mut request = ParseRequest::new("toy car shop");
    /// assert_eq!(workbench.parse(&request)?.count(), Some(&2.into()));
    ///
    /// request.options.require.push("N 0 2".to_owned());
    /// let result = workbench.parse(&request)?;
    /// let trees: Vec<_> = result.trees().map(|parsed| parsed.tree().to_string()).collect();
    /// assert_eq!(trees, ["(N (N (N toy) (N car)) (N shop))"]);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence cannot be read, a constraint is invalid, or the algorithm does not support the
    /// grammar. A sentence that has no parse or exceeds its budget is not an error: see
    /// [`ParseResult::outcome`].
    pub fn parse(&self, request: &ParseRequest) -> Result<ParseResult> {
        let input = self.input(&request.sentence)?;
        let prepared = self.prepare_parser(&request.options.plan(), Some(&input))?;
        self.parse_and_collect_trace(&input, request.options.trace, |watcher| {
            prepared.parse_with_pooled_engine(&input, watcher)
        })
    }

    /// Calls `parse`, with a watcher that collects the parser's moves if a trace is requested.
    pub(super) fn parse_and_collect_trace(
        &self,
        input: &Input,
        level: Option<TraceLevel>,
        parse: impl FnOnce(Option<Watcher<'_>>) -> Result<ParseReport>,
    ) -> Result<ParseResult> {
        let presentation = Presentation::of(&self.project);
        let Some(level) = level else {
            return Ok(ParseResult::new(parse(None)?, None, presentation));
        };
        let tracer = self.tracer(input, level);
        let mut moves: Vec<TraceLine> = Vec::new();
        let report = parse(Some(&mut |event: TraceEvent<'_>| {
            moves.extend(tracer.line(event))
        }))?;
        Ok(ParseResult::new(report, Some(moves), presentation))
    }

    pub(super) fn tracer<'a>(&'a self, input: &'a Input, level: TraceLevel) -> Tracer<'a> {
        Tracer {
            grammar: &self.grammar,
            input,
            level: match level {
                TraceLevel::Basic => 1,
                TraceLevel::Detailed => 2,
            },
        }
    }
}
