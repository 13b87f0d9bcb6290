//! Parsers at work: the steppers, and the chart cell by cell.

use serde::{Deserialize, Serialize};

use super::sentence::Pointer;
use super::trees::{DrawnNode, drawn};
use super::{refusal, workbench};
use crate::explain::Edge;
use crate::lsp::{Answer, Context};
use crate::project::{Machine, Move, Stepping, over_budget};
use crate::render::step::{State, describe};
use crate::source::{Named, plural};

/// A search for the next parse gives up after so many moves, or so many in a row that match no word.
const LONGEST_RUN: usize = 20_000;
const LONGEST_DESCENT: usize = 60;
const MOST_RULES: usize = 200;
const LONGEST_CHART: usize = 40;
const MOST_IN_A_CELL: usize = 30;
const MOST_WAYS: usize = 4;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Wanted {
    Next,
    /// The parser's own moves, up to its next parse.
    Parse,
    /// Expand or reduce by a rule of the list.
    Rule(usize),
    /// Match or shift the next word.
    Word,
}

#[derive(Deserialize)]
pub(super) struct Moves {
    sentence: Pointer,
    parser: String,
    /// From the beginning, so that going back is leaving one out.
    moves: Vec<Wanted>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Stepped {
    /// How many of the moves could be made.
    made: usize,
    message: String,
    words: Vec<String>,
    remaining: usize,
    trees: Vec<Vec<DrawnNode>>,
    /// Each with whether it has been tried here.
    rules: Vec<(String, bool)>,
    rule_count: usize,
    conflict: Option<String>,
    complete: bool,
    parses: usize,
}

/// What was done, if anything could be.
fn make(stepping: &mut Stepping, wanted: Wanted, context: &Context) -> Option<String> {
    let is_descent = stepping.machine == Machine::RecursiveDescent;
    let step = stepping.make(match wanted {
        Wanted::Next => Move::Next,
        Wanted::Rule(nth) if is_descent => Move::Expand(Some(nth)),
        Wanted::Rule(nth) => Move::Reduce(nth),
        Wanted::Word if is_descent => Move::Match,
        Wanted::Word => Move::Shift,
        Wanted::Parse => return run_on(stepping, context),
    });
    step.as_ref().map(describe)
}

fn run_on(stepping: &mut Stepping, context: &Context) -> Option<String> {
    let mut expansions = 0;
    for made in 0..LONGEST_RUN {
        let Some(step) = stepping
            .make(Move::Next)
            .filter(|_| !context.cancellation.is_cancelled())
        else {
            return (made > 0).then(|| format!("stuck after {}", plural(made, "move")));
        };
        if stepping.is_complete() {
            return Some(format!("after {}:", plural(made + 1, "move")));
        }
        expansions = if matches!(step, crate::parse::Step::Expand(_)) {
            expansions + 1
        } else {
            0
        };
        if expansions == LONGEST_DESCENT {
            return Some(
                "it keeps expanding and matches no word; a left-recursive rule may be looping"
                    .to_owned(),
            );
        }
    }
    let moves = plural(LONGEST_RUN, "move");
    Some(format!(
        "no parse after {moves}; left-recursive rules can keep it busy for ever"
    ))
}

pub(super) fn step(context: &Context, asked: Moves) -> Answer<Stepped> {
    let (unit, workbench) = workbench(context)?;
    let machine = Machine::from_name(&asked.parser).map_err(refusal)?;
    let mut stepping = workbench.step(&asked.sentence.subject(), machine)?;
    let (mut made, mut message) = (0, String::new());
    for &wanted in asked
        .moves
        .iter()
        .take_while(|_| !context.cancellation.is_cancelled())
    {
        let Some(done) = make(&mut stepping, wanted, context) else {
            break;
        };
        (made, message) = (made + 1, done);
    }
    let state = State::new(&stepping, &message);
    let rules = state.rules.iter().take(MOST_RULES);
    Ok(Stepped {
        made,
        message,
        words: stepping.input.words(),
        remaining: state.remaining.len(),
        trees: state
            .trees
            .iter()
            .map(|tree| drawn(unit, stepping.grammar(), tree))
            .collect(),
        rules: rules
            .map(|(rule, is_tried)| (rule.rule.clone(), *is_tried))
            .collect(),
        rule_count: state.rules.len(),
        conflict: state.conflict.map(|text| unit.shorten(&text)),
        complete: state.complete,
        parses: state.parses.len(),
    })
}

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
    let cells = workbench.chart(&input, false, |edges| {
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
                    .rank(b)
                    .partial_cmp(&edges.rank(a))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
            let mut shown = Vec::new();
            for nth in own.into_iter().take(MOST_IN_A_CELL) {
                let mut edge = edges.edge(nth, MOST_WAYS).map_err(over_budget)?;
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
