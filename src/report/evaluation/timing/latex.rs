//! A comparison of parsers as a booktabs table.

use std::fmt::Write;

use super::{accounting, bytes, leagues, method, verdict};
use crate::eval::Grid;
use crate::report::formatting::duration;

pub(crate) const OPENING: &str = "% A comparison of parsers.";
const HEADER: [&str; COLUMNS] = [
    "Parser", "Total", "Each", "Ratio", "Steps", "Chart", "Prep.",
];
const COLUMNS: usize = 7;

/// Names and figures hold only ASCII and a few signs.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '±' => out += "$\\pm$",
            'µ' => out += "$\\mu$",
            '–' => out += "--",
            '%' | '_' | '&' | '#' | '$' | '{' | '}' => out.extend(['\\', c]),
            '\\' | '^' | '~' => {}
            _ if c.is_ascii() => out.push(c),
            _ => {}
        }
    }
    out
}

fn row(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| escaped(cell.as_ref())).collect();
    format!("{} \\\\\n", cells.join(" & "))
}

/// A `tabular` with its notes, to go inside the reader's own `table` and caption.
pub(crate) fn table(grid: &Grid) -> String {
    let mut out = format!(
        "{OPENING} It needs \\usepackage{{booktabs}}.\n\
         {{\\footnotesize\\setlength{{\\tabcolsep}}{{2pt}}\n\
         \\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n",
        "r".repeat(COLUMNS - 1)
    );
    out += &row(&HEADER);
    for league in leagues(grid) {
        let title = escaped(&league.title.replace('\n', " "));
        _ = writeln!(
            out,
            "\\midrule\n\\multicolumn{{{COLUMNS}}}{{@{{}}l}}{{\\emph{{{title}}}}} \\\\"
        );
        for (column, standing) in &league.places {
            let mut cells = league.row(column, standing);
            cells.extend([
                bytes(standing.largest_chart_bytes),
                duration(column.preparation_seconds),
            ]);
            out += &row(&cells);
        }
    }
    let mut notes = vec![accounting(grid), verdict(grid)];
    for column in &grid.columns {
        let (parser, total) = (&column.parser, &column.total);
        if column.unsupported.is_some() {
            notes.push(format!("{parser} cannot take the grammar."));
        } else if column.ended.is_some() {
            notes.push(format!("{parser} broke down."));
        } else if column.wrong > 0 {
            notes.push(format!("{parser} was wrong on {}.", column.wrong));
        } else if total.unfinished() > 0 {
            let stopped = total.timeouts + total.failed;
            notes.push(format!(
                "{parser} finished {}, was stopped on {stopped}, and was not tried on {}.",
                total.finished, total.not_tried
            ));
        } else if total.missed > 0 {
            notes.push(format!("{parser} missed {}.", total.missed));
        }
    }
    notes.extend(method(grid).into_iter().map(str::to_owned));
    notes.push(format!("One thread; {}.", grid.machine));
    _ = writeln!(
        out,
        "\\bottomrule\n\\addlinespace\n\\multicolumn{{{COLUMNS}}}{{@{{}}p{{11cm}}@{{}}}}{{\\raggedright {}}}\n\\end{{tabular}}}}",
        escaped(&notes.join(" "))
    );
    out
}
