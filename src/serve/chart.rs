//! The chart of a sentence, cell by cell.

use serde::{Deserialize, Serialize};

use super::sentence::Pointer;
use super::{refusal, workbench};
use crate::explain::Edge;
use crate::lsp::{Answer, Context};
use crate::project::over_budget;

const LONGEST_CHART: usize = 40;
const MAX_IN_A_CELL: usize = 30;
const MAX_WAYS: usize = 4;

#[derive(Deserialize)]
pub(super) struct Charted {
    sentence: Pointer,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Chart {
    words: Vec<String>,
    is_weighted: bool,
    /// Those that are not empty, in the order in which they are filled.
    cells: Vec<Cell>,
}

#[derive(Serialize)]
struct Cell {
    start: usize,
    end: usize,
    count: usize,
    /// Those of a whole parse first, and then the most probable.
    edges: Vec<Edge>,
}

pub(super) fn chart(context: &Context, asked: Charted) -> Answer<Chart> {
    let (unit, workbench) = workbench(context)?;
    let input = workbench.input(&asked.sentence.subject())?;
    if input.len() > LONGEST_CHART {
        return Err(refusal(format!(
            "the chart is drawn for up to {LONGEST_CHART} words; `parsewright chart` lists any"
        )));
    }
    let cells = workbench.with_chart_edges(&input, false, |edges| {
        let spans: Vec<(usize, (usize, usize))> = edges
            .parts()
            .map(|part| (part.start, part.end))
            .enumerate()
            .collect();
        let mut cells = Vec::new();
        for cell in spans.chunk_by(|a, b| a.1 == b.1) {
            let (start, end) = cell[0].1;
            let mut own: Vec<usize> = cell.iter().map(|&(nth, _)| nth).collect();
            own.sort_by(|&a, &b| {
                edges
                    .sort_key(b)
                    .partial_cmp(&edges.sort_key(a))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
            let mut shown = Vec::new();
            for nth in own.into_iter().take(MAX_IN_A_CELL) {
                let mut edge = edges.edge(nth, MAX_WAYS).map_err(over_budget)?;
                for rule in edge.ways.iter_mut().filter_map(|way| way.rule.as_mut()) {
                    rule.file = unit.shorten(&rule.file);
                }
                shown.push(edge);
            }
            cells.push(Cell {
                start,
                end,
                count: cell.len(),
                edges: shown,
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
