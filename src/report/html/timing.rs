//! The section on time: the plots, and a comparison's tables. The times by length are shaded by their
//! logs.

use super::blocks;
use super::text::Links;
use crate::eval::{Cell, Grid, Run};
use crate::report::Page;
use crate::report::evaluation::timing;
use crate::report::evaluation::timing::plot::{self, Medium};

pub(super) fn html(run: &Run, links: &mut Links<'_>) -> String {
    let plots =
        [plot::time_by_length, plot::sentences_finished].map(|plot| plot(run, Medium::Page));
    let plots: Vec<String> = plots.into_iter().flatten().collect();
    let plots = if plots.is_empty() {
        String::new()
    } else {
        format!("<div class=\"plots\">{}</div>", plots.concat())
    };
    let Some(grid) = &run.grid else {
        return plots;
    };
    let (scale, shown) = (Scale::of(grid), timing::shown_columns(grid));
    let shade = |row: usize, column: usize| {
        // The table has a column of labels before the cells, and perhaps exponents under them.
        let cell = (grid.rows.get(row).zip(column.checked_sub(1)))
            .map(|(row, nth)| &row.cells[shown[nth]]);
        cell.map_or(String::new(), |cell| scale.attributes(cell))
    };
    let mut notes = Page::default();
    notes.list(timing::notes(grid, links.naming));
    format!(
        "{}{plots}<h3>{}</h3>{}<p class=\"note\">A stronger shade is more time, on a log scale.</p>{}",
        blocks::page(&timing::standings(grid), links),
        timing::by_row_heading(grid),
        blocks::table(&timing::by_row(grid), &shade, links),
        blocks::page(&notes, links)
    )
}

/// `None` if the cell is unfinished, or took no time that could be measured.
fn log_time(cell: &Cell) -> Option<f64> {
    let log = cell.seconds_a_sentence?.ln();
    (cell.unfinished() == 0 && log.is_finite()).then_some(log)
}

/// The least and the greatest log of a cell.
struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    fn of(grid: &Grid) -> Self {
        let logs = grid
            .rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter_map(log_time);
        Self {
            low: logs.clone().fold(f64::MAX, f64::min),
            high: logs.fold(f64::MIN, f64::max),
        }
    }

    fn attributes(&self, cell: &Cell) -> String {
        let Some(log) = log_time(cell) else {
            return " data-heat=\"out\"".to_owned();
        };
        let heat = 4.0 + 56.0 * (log - self.low) / (self.high - self.low).max(1.0);
        format!(" data-heat style=\"--heat:{heat:.0}%\"")
    }
}
