//! The `chart` operation for a program: the packed parse forest of a sentence as typed values.

use std::fmt;
use std::ops::Range;

use crate::explain::{ChartGraph, GraphDaughter, GraphDerivation, GraphEdge};
use crate::project::{SentenceSource, Workbench, over_budget_error};
use crate::source::Result;

/// A request for [`Workbench::chart`] or [`Workbench::chart_listing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChartRequest {
    /// The sentence to parse.
    pub sentence: SentenceSource,
    /// Whether to keep only the edges that a complete parse uses.
    pub used_only: bool,
    /// The maximum number of derivations for each edge. The most probable derivations are kept. With
    /// `None`, a [`ParseChart`] has every derivation, and a listing uses the limit of its format.
    pub max_derivations: Option<usize>,
}

impl ChartRequest {
    /// Returns a request for every edge of a sentence.
    pub fn new(sentence: impl Into<SentenceSource>) -> Self {
        Self {
            sentence: sentence.into(),
            used_only: false,
            max_derivations: None,
        }
    }
}

/// Every constituent that a bottom-up parser finds in a sentence, whether or not the sentence parses.
///
/// An *edge* is a category over a span of words. A *derivation* builds an edge from a rule and a
/// sequence of daughters, which are edges or words. Under a feature grammar, two constituents with
/// different features are different edges. If the grammar has cycles, an edge can be its own
/// descendant.
///
/// The chart borrows neither the workbench nor the grammar.
#[derive(Clone, Debug)]
pub struct ParseChart {
    words: Vec<String>,
    graph: ChartGraph,
}

/// A constituent in a [`ParseChart`]. `Display` writes the label and the span, as in `NP(0,2)`.
#[derive(Clone, Copy)]
pub struct ChartEdge<'a> {
    chart: &'a ParseChart,
    index: usize,
}

/// A rule and a sequence of daughters that together build a [`ChartEdge`].
#[derive(Clone, Copy)]
pub struct ChartDerivation<'a> {
    chart: &'a ParseChart,
    data: &'a GraphDerivation,
}

/// A daughter in a [`ChartDerivation`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ChartDaughter<'a> {
    /// A constituent.
    Edge(ChartEdge<'a>),
    /// The word at this index of [`ParseChart::words`].
    Word(usize),
}

impl Workbench {
    /// Parses a sentence and returns its chart.
    ///
    /// ```
    /// use parsewright::{ChartDaughter, ChartEdge, ChartRequest, Grammar, Project};
    ///
    /// fn count_trees(edge: ChartEdge<'_>) -> u64 {
    ///     let count_daughter = |daughter| match daughter {
    ///         ChartDaughter::Edge(edge) => count_trees(edge),
    ///         _ => 1,
    ///     };
    ///     let derivations = edge.derivations();
    ///     derivations.map(|derivation| derivation.daughters().map(count_daughter).product::<u64>()).sum()
    /// }
    ///
    /// let grammar: Grammar = "N -> N N | 'n'".parse()?;
    /// let chart = Project::default().with_grammar(grammar).chart(&ChartRequest::new("n n n n"))?;
    /// let root = chart.roots().next().unwrap();
    /// assert_eq!((root.category(), root.span()), ("N", 0..4));
    /// assert_eq!(count_trees(root), 5);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence cannot be read or is too long, the budget ran out, or the work was cancelled. The
    /// number of derivations can be exponential in the length of a rule, so a large grammar may need
    /// [`ChartRequest::max_derivations`] in order to stay within the budget.
    pub fn chart(&self, request: &ChartRequest) -> Result<ParseChart> {
        let input = self.input(&request.sentence)?;
        let max_derivations = request.max_derivations.unwrap_or(usize::MAX);
        let graph = self.with_chart_edges(&input, request.used_only, |edges| {
            ChartGraph::new(edges, max_derivations).map_err(over_budget_error)
        })?;
        Ok(ParseChart {
            words: input.words(),
            graph,
        })
    }
}

impl ParseChart {
    /// Returns the tokens of the sentence.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Returns the edges, ordered by length and then by start position.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = ChartEdge<'_>> + DoubleEndedIterator {
        (0..self.graph.edges.len()).map(|index| ChartEdge { chart: self, index })
    }

    /// Returns the edge that has this [index](ChartEdge::index).
    pub fn edge(&self, index: usize) -> Option<ChartEdge<'_>> {
        (index < self.graph.edges.len()).then_some(ChartEdge { chart: self, index })
    }

    /// Returns the edges that have a start category and span the whole sentence. There are no such
    /// edges if the sentence has no parse.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = ChartEdge<'_>> {
        self.graph
            .roots
            .iter()
            .map(|&index| ChartEdge { chart: self, index })
    }
}

impl<'a> ChartEdge<'a> {
    /// Returns the edge's position in [`ParseChart::edges`], which identifies the edge in its chart.
    pub fn index(self) -> usize {
        self.index
    }

    /// Returns the name of the category, without features.
    pub fn category(self) -> &'a str {
        &self.data().category
    }

    /// Returns the text that follows the name of a category with features, such as `[NUM=sg]/NP`.
    /// Features that cannot affect parsing, such as most meanings, are computed only for trees, and so
    /// are missing here.
    pub fn features(self) -> Option<&'a str> {
        self.data().features.as_deref()
    }

    /// Returns the indices of the words that the edge covers. An empty constituent has an empty span.
    pub fn span(self) -> Range<usize> {
        self.data().span.clone()
    }

    /// Returns the words that the edge covers.
    pub fn words(self) -> &'a [String] {
        &self.chart.words[self.span()]
    }

    /// Returns the natural log of the probability of the edge's best tree. In a grammar without
    /// weights, the rules of a category are equally probable.
    pub fn logprob(self) -> f64 {
        self.data().logprob
    }

    /// Returns whether some parse of the whole sentence contains the edge.
    pub fn is_used(self) -> bool {
        self.data().is_used
    }

    /// Returns the derivations of the edge, with the most probable derivation first.
    pub fn derivations(self) -> impl ExactSizeIterator<Item = ChartDerivation<'a>> {
        let chart = self.chart;
        let derivations = &chart.graph.derivations[self.data().derivations.clone()];
        derivations
            .iter()
            .map(move |data| ChartDerivation { chart, data })
    }

    /// Returns whether [`Self::derivations`] omits some derivations. That happens if the request
    /// limited their number, or if `*` or `+` repeats an empty category and so allows infinitely many
    /// derivations.
    pub fn has_more_derivations(self) -> bool {
        self.data().has_more_derivations
    }

    fn data(self) -> &'a GraphEdge {
        &self.chart.graph.edges[self.index]
    }
}

impl fmt::Display for ChartEdge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { start, end } = self.span();
        let features = self.features().unwrap_or_default();
        write!(f, "{}{features}({start},{end})", self.category())
    }
}

impl fmt::Debug for ChartEdge<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<'a> ChartDerivation<'a> {
    /// Returns the index of the rule among the grammar's rules. Returns `None` if the word itself has
    /// the edge's category, either as a tag or as a guess for an unknown word.
    pub fn rule_index(self) -> Option<usize> {
        self.data.rule
    }

    /// Returns the daughters from left to right. An empty rule has no daughters.
    pub fn daughters(self) -> impl ExactSizeIterator<Item = ChartDaughter<'a>> {
        let chart = self.chart;
        let daughters = &chart.graph.daughters[self.data.daughters.clone()];
        daughters.iter().map(move |daughter| match *daughter {
            GraphDaughter::Edge(index) => ChartDaughter::Edge(ChartEdge {
                chart,
                index: index as usize,
            }),
            GraphDaughter::Word(position) => ChartDaughter::Word(position as usize),
        })
    }

    /// Returns the natural log of the rule's weight, or 0 if there is no rule.
    pub fn rule_logprob(self) -> f64 {
        self.data.rule_logprob
    }

    /// Returns the natural log of the probability of the best tree that has this derivation at its
    /// root.
    pub fn logprob(self) -> f64 {
        self.data.logprob
    }

    /// Returns whether the derivation has the edge's best probability. Several derivations can tie.
    pub fn is_best(self) -> bool {
        self.data.is_best
    }
}

impl fmt::Debug for ChartDerivation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChartDerivation")
            .field("rule_index", &self.rule_index())
            .field("daughters", &self.daughters().collect::<Vec<_>>())
            .finish()
    }
}
