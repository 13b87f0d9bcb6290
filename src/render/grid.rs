//! The timing grid as a table.

use super::escape::clip;
use super::numbers::{duration, number};
use super::{Page, Table};
use crate::eval::{Cell, Column, Grid};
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
        .filter(|column| !column.parser.counts_parses());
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
    let first = if grid.by_length { "Words" } else { "Sentence" };
    let mut header = vec![first.to_owned()];
    header.extend(grid.columns.iter().map(column_heading));
    header.push(">Total".to_owned());
    let mut table = Table::new(header);
    for row in &grid.rows {
        let label = if grid.by_length {
            format!("{} ({})", row.label, number(row.sentences))
        } else {
            clip(&row.label, 26).into_owned()
        };
        table.row(times(grid, label, row.cells.iter()));
    }
    let totals = grid.columns.iter().map(|column| &column.total);
    table.row(times(grid, "Total".to_owned(), totals));
    if grid.repeat > 1 {
        table.row(figures(grid, "Spread", |column| {
            duration(column.total.spread)
        }));
    }
    table.row(figures(grid, "Steps", |column| {
        lower_bound(number(column.total.steps), column.total.timeouts)
    }));
    table.row(figures(grid, "Parsed", |column| {
        number(column.total.parsed)
    }));
    table.row(figures(grid, "Preparation", |column| {
        duration(column.preparation_seconds)
    }));
    table
}

/// Broken at their hyphens, seven names fit a screen.
fn column_heading(column: &Column) -> String {
    let name = column.parser.to_string().replace('-', "-\n");
    format!(">{}", name.replace("shift-\nreduce-\n", "shift-red.\n"))
}

/// A row with each parser's time, and their sum.
fn times<'a>(
    grid: &Grid,
    label: String,
    cells: impl Iterator<Item = &'a Cell> + Clone,
) -> Vec<String> {
    let seconds = cells.clone().map(|cell| cell.seconds).sum();
    let timeouts = cells.clone().map(|cell| cell.timeouts).sum();
    let mut row = vec![label];
    for (column, cell) in grid.columns.iter().zip(cells) {
        row.push(time(column, cell));
    }
    row.push(lower_bound(duration(seconds), timeouts));
    row
}

/// A row with a figure for each parser that can take the grammar.
fn figures(grid: &Grid, label: &str, figure: fn(&Column) -> String) -> Vec<String> {
    let mut row = vec![label.to_owned()];
    for column in &grid.columns {
        row.push(match column.unsupported {
            Some(_) => "–".to_owned(),
            None => figure(column),
        });
    }
    row
}

/// Work that was cut short would have taken more.
fn lower_bound(figure: String, timeouts: usize) -> String {
    if timeouts > 0 {
        format!("> {figure}")
    } else {
        figure
    }
}

fn time(column: &Column, cell: &Cell) -> String {
    if column.unsupported.is_some() {
        return "unsupported".to_owned();
    }
    match (cell.timeouts, cell.finished) {
        (0, _) => duration(cell.seconds),
        (1, 0) => "timeout".to_owned(),
        (timeouts, _) => plural(timeouts, "timeout"),
    }
}

pub(super) fn notes(grid: &Grid, naming: Naming) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(parser) = &grid.fastest {
        notes.push(format!("Fastest to find all parses: {parser}."));
    }
    for column in &grid.columns {
        let Column {
            parser,
            limits_hit,
            total,
            ..
        } = column;
        if let Some(cause) = &column.unsupported {
            notes.push(format!("{cause}."));
        }
        if total.missed > 0 {
            let missed = plural(total.missed, "sentence");
            notes.push(format!("{parser} missed {missed} that the grammar parses."));
        }
        if let Some(length) = column.given_up_from_length {
            notes.push(format!(
                "{parser} kept timing out, and was given up on for sentences of {length} words or \
                 more; see {limits_hit} and {}.",
                naming.of(Setting::GiveUpAfter)
            ));
        } else if total.timeouts > 0 {
            notes.push(format!(
                "{parser} ran out of its budget on {}; allow more with {limits_hit}.",
                plural(total.timeouts, "sentence")
            ));
        }
    }
    notes
}
