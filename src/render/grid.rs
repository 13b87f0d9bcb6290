//! The timing grid as a table.

use super::escape::clip;
use super::numbers::{duration, number};
use super::{Page, Table};
use crate::eval::{Cell, Column, Grid};
use crate::parse::Algorithm;
use crate::source::{Naming, Setting, plural};

pub(super) fn page(grid: &Grid, naming: Naming) -> Page {
    let mut page = Page::default();
    page.section(heading(grid), table(grid));
    page.list(notes(grid, naming));
    page
}

pub(super) fn heading(grid: &Grid) -> String {
    let repeats = if grid.repeat > 1 {
        format!(", median of {} runs", grid.repeat)
    } else {
        String::new()
    };
    let uncounting = grid
        .columns
        .iter()
        .filter(|column| [Algorithm::ShiftReduce, Algorithm::Viterbi].contains(&column.parser));
    let uncounting: Vec<String> = uncounting.map(|column| column.parser.to_string()).collect();
    let aside = if uncounting.is_empty() {
        String::new()
    } else {
        format!("; no count from {}", uncounting.join(" or "))
    };
    format!("Time to parse, count and build one tree (one thread{repeats}{aside})")
}

/// Rows of sentences, then the total, then figures that are not times of parsing.
pub(super) fn table(grid: &Grid) -> Table {
    // Broken at their hyphens, seven names fit a screen.
    let names = grid.columns.iter().map(|column| {
        format!(
            ">{}",
            column
                .parser
                .to_string()
                .replace('-', "-\n")
                .replace("shift-\nreduce-\n", "shift-red.\n")
        )
    });
    let first = if grid.by_length { "Words" } else { "Sentence" };
    let mut table = Table::new(
        [first.to_owned()]
            .into_iter()
            .chain(names)
            .chain([">Total".to_owned()]),
    );
    let mut timed_row = |label: String, cells: Vec<&Cell>| {
        let sum = Cell {
            seconds: cells.iter().map(|cell| cell.seconds).sum(),
            timeouts: cells.iter().map(|cell| cell.timeouts).sum(),
            ..Cell::default()
        };
        let total = format!(
            "{}{}",
            if sum.timeouts > 0 { "> " } else { "" },
            duration(sum.seconds)
        );
        table.row(
            [label]
                .into_iter()
                .chain(
                    grid.columns
                        .iter()
                        .zip(cells)
                        .map(|(column, cell)| time(column, cell)),
                )
                .chain([total]),
        );
    };
    for row in &grid.rows {
        let label = if grid.by_length {
            format!("{} ({})", row.label, number(row.sentences))
        } else {
            clip(&row.label, 26).into_owned()
        };
        timed_row(label, row.cells.iter().collect());
    }
    timed_row(
        "Total".to_owned(),
        grid.columns.iter().map(|column| &column.total).collect(),
    );
    let mut footer = |label: &str, figure: &dyn Fn(&Column) -> String| {
        table.row(
            [label.to_owned()]
                .into_iter()
                .chain(grid.columns.iter().map(|column| {
                    if column.unsupported.is_some() {
                        "–".to_owned()
                    } else {
                        figure(column)
                    }
                })),
        );
    };
    if grid.repeat > 1 {
        footer("Spread", &|column| duration(column.total.spread));
    }
    footer("Steps", &|column| {
        format!(
            "{}{}",
            if column.total.timeouts > 0 { "> " } else { "" },
            number(column.total.steps)
        )
    });
    footer("Parsed", &|column| number(column.total.parsed));
    footer("Preparation", &|column| {
        duration(column.preparation_seconds)
    });
    table
}

fn time(column: &Column, cell: &Cell) -> String {
    match (cell.timeouts, cell.finished) {
        _ if column.unsupported.is_some() => "unsupported".to_owned(),
        (0, _) => duration(cell.seconds),
        (1, 0) => "timeout".to_owned(),
        (timeouts, _) => plural(timeouts, "timeout"),
    }
}

pub(super) fn notes(grid: &Grid, naming: Naming) -> Vec<String> {
    let mut notes: Vec<String> = grid
        .fastest
        .iter()
        .map(|parser| format!("Fastest to find all parses: {parser}."))
        .collect();
    for Column {
        parser,
        unsupported,
        given_up_from_length,
        limits_hit,
        total,
        ..
    } in &grid.columns
    {
        notes.extend(unsupported.iter().map(|cause| format!("{cause}.")));
        notes.extend((total.missed > 0).then(|| {
            format!(
                "{parser} missed {} that the grammar parses.",
                plural(total.missed, "sentence")
            )
        }));
        notes.extend(match given_up_from_length {
            Some(length) => Some(format!("{parser} kept timing out, and was given up on for sentences of {length} words or more; see {limits_hit} and {}.", naming.of(Setting::GiveUpAfter))),
            None => (total.timeouts > 0).then(|| format!("{parser} ran out of its budget on {}; allow more with {limits_hit}.", plural(total.timeouts, "sentence"))),
        });
    }
    notes
}
