//! The native chart. Python refers to an edge by its index, and fetches each edge when it is needed.

use parsewright_engine::api::{ChartDaughter, ChartEdge, ParseChart};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

/// An edge's category, features, start, end, log probability, and whether a parse uses the edge.
type EdgeFields = (String, Option<String>, usize, usize, f64, bool);
/// A daughter: `(false, position)` for a word, or `(true, index)` for an edge.
type DaughterFields = (bool, usize);
/// A derivation's rule index, daughters, log probability, and whether it is a best derivation.
type DerivationFields = (Option<usize>, Vec<DaughterFields>, f64, bool);

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Chart(pub ParseChart);

impl Chart {
    fn edge_at(&self, index: usize) -> PyResult<ChartEdge<'_>> {
        let edge = self.0.edge(index);
        edge.ok_or_else(|| PyIndexError::new_err("the chart has no such edge"))
    }
}

#[pymethods]
impl Chart {
    fn words(&self) -> Vec<String> {
        self.0.words().to_vec()
    }

    fn edge_count(&self) -> usize {
        self.0.edges().len()
    }

    fn roots(&self) -> Vec<usize> {
        self.0.roots().map(ChartEdge::index).collect()
    }

    fn edge(&self, index: usize) -> PyResult<EdgeFields> {
        let edge = self.edge_at(index)?;
        Ok((
            edge.category().to_owned(),
            edge.features().map(str::to_owned),
            edge.span().start,
            edge.span().end,
            edge.logprob(),
            edge.is_used(),
        ))
    }

    fn derivations(&self, index: usize) -> PyResult<Vec<DerivationFields>> {
        let derivations = self.edge_at(index)?.derivations().map(|derivation| {
            let daughters = derivation
                .daughters()
                .filter_map(|daughter| match daughter {
                    ChartDaughter::Edge(edge) => Some((true, edge.index())),
                    ChartDaughter::Word(position) => Some((false, position)),
                    _ => None,
                });
            (
                derivation.rule_index(),
                daughters.collect(),
                derivation.logprob(),
                derivation.is_best(),
            )
        });
        Ok(derivations.collect())
    }
}
