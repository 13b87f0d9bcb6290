//! The timing grid, shaded by the log of the time for one sentence, so that rows of different sizes
//! compare.

use super::blocks;
use super::text::Links;
use crate::eval::{Cell, Grid};
use crate::render::escape::xml;
use crate::render::{Page, grid};

pub(super) fn html(timing: &Grid, links: &mut Links<'_>) -> String {
    let scale = Scale::of(timing);
    let shade = |row, column| attributes(timing, &scale, row, column);
    let mut notes = Page::default();
    notes.list(grid::notes(timing, links.naming));
    format!(
        "<h3>{}</h3>{}<p class=\"note\">A stronger shade is more time for each sentence, \
         on a log scale.</p>{}",
        xml(&grid::heading(timing)),
        blocks::table(&grid::table(timing), &shade, links),
        blocks::page(&notes, links)
    )
}

/// `None` if the cell took no time that could be measured.
fn log_time(cell: &Cell, sentences: usize) -> Option<f64> {
    Some((cell.seconds / sentences as f64).ln()).filter(|log| log.is_finite())
}

/// The least and the greatest log of a cell with no timeout.
struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    fn of(timing: &Grid) -> Self {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for row in &timing.rows {
            for cell in &row.cells {
                if cell.timeouts == 0
                    && let Some(log) = log_time(cell, row.sentences)
                {
                    low = low.min(log);
                    high = high.max(log);
                }
            }
        }
        Self { low, high }
    }

    /// As a percentage of the full colour.
    fn heat(&self, log: f64) -> f64 {
        4.0 + 56.0 * (log - self.low) / (self.high - self.low).max(1.0)
    }
}

/// The table has a column of labels before the grid's cells, and totals after and under them.
fn attributes(timing: &Grid, scale: &Scale, row: usize, column: usize) -> String {
    if row == timing.rows.len() {
        return " data-total".to_owned();
    }
    if column > 0
        && let Some(row) = timing.rows.get(row)
        && let Some(cell) = row.cells.get(column - 1)
    {
        if cell.timeouts > 0 {
            return " data-heat=\"out\"".to_owned();
        }
        if let Some(log) = log_time(cell, row.sentences) {
            return format!(" data-heat style=\"--heat:{:.0}%\"", scale.heat(log));
        }
    }
    String::new()
}
