//! The chart of a sentence, grouped into the cells of a CKY table.

use std::cmp::Ordering;

use serde::Serialize;

use super::common::{SentenceAddress, SentenceSpan};
use crate::editor::analysis::Analysis;
use crate::editor::messages::{EditorError, EditorResult};
use crate::editor::snapshot::Snapshot;
use crate::explain::{Edge, EdgeDerivation};
use crate::project::over_budget_error;

/// The length of the longest sentence whose chart is drawn.
const MAX_WORDS: usize = 40;
const MAX_EDGES_PER_CELL: usize = 30;
const MAX_DERIVATIONS_PER_EDGE: usize = 4;

/// The constituents that CKY finds in a sentence.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Chart {
    /// The sentence's words.
    pub words: Vec<String>,
    /// Whether the grammar has weights.
    pub is_weighted: bool,
    /// The cells that are not empty, in the order in which CKY fills them.
    pub cells: Vec<ChartCell>,
}

/// The edges over one span.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ChartCell {
    /// The index of the first word.
    pub start: usize,
    /// The index after the last word.
    pub end: usize,
    /// The number of edges, including the edges that are not listed.
    pub count: usize,
    /// The edges that belong to a complete parse come first, and then the most probable edges.
    pub edges: Vec<ChartEdge>,
}

/// A constituent with its derivations.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ChartEdge {
    /// The constituent's category and span.
    #[serde(flatten)]
    pub span: SentenceSpan,
    /// The log probability of the edge's best tree.
    pub logprob: f64,
    /// Whether some parse of the whole sentence contains the edge.
    pub used: bool,
    /// The derivations, with the most probable derivation first.
    #[serde(rename = "ways")]
    pub derivations: Vec<Derivation>,
    /// Whether the edge has derivations that are not listed.
    #[serde(rename = "more_ways")]
    pub has_more_derivations: bool,
}

/// A rule and a sequence of daughters that build an edge.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Derivation {
    /// The daughters, from left to right.
    pub daughters: Vec<Daughter>,
    /// The rule. An edge that is a token's tag has none.
    pub rule: Option<RuleReference>,
    /// The log probability of the rule alone.
    pub rule_logprob: f64,
    /// The log probability of the derivation's best tree.
    pub logprob: f64,
    /// Whether the derivation has the edge's best score. Several derivations can tie.
    pub best: bool,
}

/// One daughter of a derivation.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Daughter {
    /// The daughter's category and span.
    #[serde(flatten)]
    pub span: SentenceSpan,
    /// The log probability of the daughter's best tree.
    pub logprob: f64,
}

/// A rule, with the line on which it is written.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct RuleReference {
    /// The rule's text.
    pub rule: String,
    /// The file's path, relative to the project's folder.
    pub file: String,
    /// The line number, counted from 1.
    pub line: usize,
}

impl ChartEdge {
    fn new(snapshot: &Snapshot, edge: Edge) -> Self {
        let derivations = edge.ways.into_iter();
        Self {
            span: SentenceSpan::new(edge.part),
            logprob: edge.logprob,
            used: edge.used,
            derivations: derivations
                .map(|it| Derivation::new(snapshot, it))
                .collect(),
            has_more_derivations: edge.more_ways,
        }
    }
}

impl Derivation {
    fn new(snapshot: &Snapshot, derivation: EdgeDerivation) -> Self {
        let daughters = derivation.daughters.into_iter().map(|daughter| Daughter {
            span: SentenceSpan::new(daughter.part),
            logprob: daughter.logprob,
        });
        Self {
            daughters: daughters.collect(),
            rule: derivation.rule.map(|rule| RuleReference {
                rule: rule.rule,
                file: snapshot.shorten_paths(&rule.file),
                line: rule.line,
            }),
            rule_logprob: derivation.rule_logprob,
            logprob: derivation.logprob,
            best: derivation.best,
        }
    }
}

impl Analysis<'_> {
    /// Returns the chart of a sentence.
    ///
    /// # Errors
    /// The grammar has errors, or the sentence is missing, too long to draw or over the budget.
    pub fn chart(&self, sentence: &SentenceAddress) -> EditorResult<Chart> {
        let workbench = self.workbench()?;
        let input = workbench.input(&sentence.source())?;
        if input.len() > MAX_WORDS {
            return Err(EditorError(format!(
                "the chart is drawn for up to {MAX_WORDS} words; `parsewright chart` lists any"
            )));
        }
        let cells = workbench.with_chart_edges(&input, false, |edges| {
            let spans: Vec<(usize, usize)> = edges.parts().map(|it| (it.start, it.end)).collect();
            let mut indices: Vec<usize> = (0..spans.len()).collect();
            let mut cells = Vec::new();
            // The edges over one span are adjacent, so each run of equal spans is one cell.
            for cell in indices.chunk_by_mut(|&a, &b| spans[a] == spans[b]) {
                cell.sort_by(|&a, &b| {
                    edges
                        .sort_key(b)
                        .partial_cmp(&edges.sort_key(a))
                        .unwrap_or(Ordering::Equal)
                });
                let mut listed = Vec::new();
                for &index in cell.iter().take(MAX_EDGES_PER_CELL) {
                    let edge = edges
                        .edge(index, MAX_DERIVATIONS_PER_EDGE)
                        .map_err(over_budget_error)?;
                    listed.push(ChartEdge::new(self.snapshot, edge));
                }
                let (start, end) = spans[cell[0]];
                cells.push(ChartCell {
                    start,
                    end,
                    count: cell.len(),
                    edges: listed,
                });
            }
            Ok(cells)
        })?;
        Ok(Chart {
            words: input.words(),
            is_weighted: workbench.grammar.is_weighted(),
            cells,
        })
    }
}
