//! The timing section of the HTML report: the plots and, if parsers were compared, the tables of
//! times. The table of times by sentence or length is shaded as a heat map on a logarithmic scale.

use super::blocks;
use super::text::Linker;
use crate::eval::{Run, TimingGrid, TimingTotals};
use crate::report::Page;
use crate::report::evaluation::timing;
use crate::report::evaluation::timing::plot::{self, PlotTarget};

pub(super) fn html(run: &Run, linker: &mut Linker<'_>) -> String {
    let plots =
        [plot::time_by_length, plot::sentences_finished].map(|plot| plot(run, PlotTarget::Page));
    let plots: Vec<String> = plots.into_iter().flatten().collect();
    let plots = if plots.is_empty() {
        String::new()
    } else {
        format!("<div class=\"plots\">{}</div>", plots.concat())
    };
    let Some(grid) = &run.grid else {
        return plots;
    };
    let (scale, shown_columns) = (HeatScale::from_grid(grid), timing::shown_columns(grid));
    let shade = |row: usize, column: usize| {
        // The table's first column holds labels, and its last row may hold growth exponents.
        // Neither has a cell in the grid.
        let cell = (grid.rows.get(row).zip(column.checked_sub(1)))
            .map(|(row, shown_index)| &row.cells[shown_columns[shown_index]]);
        cell.map_or(String::new(), |cell| scale.attributes(cell))
    };
    let mut notes = Page::default();
    notes.list(timing::notes(grid, linker.naming));
    format!(
        "{}{plots}<h3>{}</h3>{}<p class=\"note\">A stronger shade is more time, on a log scale.</p>{}",
        blocks::page(&timing::overview(grid), linker),
        timing::times_table_heading(grid),
        blocks::table(&timing::times_table(grid), &shade, linker),
        blocks::page(&notes, linker)
    )
}

/// Returns the logarithm of the cell's mean time. Returns `None` if the cell has unfinished
/// sentences or no measurable time.
fn log_time(cell: &TimingTotals) -> Option<f64> {
    let log = cell.seconds_a_sentence?.ln();
    (cell.unfinished() == 0 && log.is_finite()).then_some(log)
}

/// The minimum and maximum `log_time` over all cells.
struct HeatScale {
    low: f64,
    high: f64,
}

impl HeatScale {
    fn from_grid(grid: &TimingGrid) -> Self {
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

    /// Returns a cell's HTML attributes. The shade ranges from 4% for the fastest cell to at most
    /// 60% for the slowest cell. A cell with no `log_time` gets a separate colour.
    fn attributes(&self, cell: &TimingTotals) -> String {
        let Some(log) = log_time(cell) else {
            return " data-heat=\"out\"".to_owned();
        };
        let heat = 4.0 + 56.0 * (log - self.low) / (self.high - self.low).max(1.0);
        format!(" data-heat style=\"--heat:{heat:.0}%\"")
    }
}
