//! Renders a timing comparison of parsers as a LaTeX table for the booktabs package.

use std::fmt::Write;

use super::{
    build_rankings, describe_fastest, describe_sentence_counts, format_bytes, method_notes,
};
use crate::eval::TimingGrid;
use crate::report::formatting::duration;

pub(crate) const HEADER_COMMENT: &str = "% A comparison of parsers.";
/// The column headings: the parser, its total time, its mean time for a sentence, its time relative
/// to the fastest parser, its steps (units of work), its peak chart size and its preparation time.
const HEADER: [&str; COLUMN_COUNT] = [
    "Parser", "Total", "Each", "Ratio", "Steps", "Chart", "Prep.",
];
const COLUMN_COUNT: usize = 7;

/// Escapes text for LaTeX. Parser names and values need only ASCII and a few symbols, so other
/// characters are dropped.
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

/// Renders a `tabular` environment with notes. The user supplies the surrounding `table`
/// environment and the caption.
pub(crate) fn table(grid: &TimingGrid) -> String {
    let mut out = format!(
        "{HEADER_COMMENT} It needs \\usepackage{{booktabs}}.\n\
         {{\\footnotesize\\setlength{{\\tabcolsep}}{{2pt}}\n\
         \\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n",
        "r".repeat(COLUMN_COUNT - 1)
    );
    out += &row(&HEADER);
    for ranking in build_rankings(grid) {
        let title = escaped(&ranking.title.replace('\n', " "));
        _ = writeln!(
            out,
            "\\midrule\n\\multicolumn{{{COLUMN_COUNT}}}{{@{{}}l}}{{\\emph{{{title}}}}} \\\\"
        );
        for (column, relative_timing) in &ranking.entries {
            let mut cells = ranking.row(column, relative_timing);
            cells.extend([
                format_bytes(relative_timing.largest_chart_bytes),
                duration(column.preparation_seconds),
            ]);
            out += &row(&cells);
        }
    }
    let mut notes = vec![describe_sentence_counts(grid), describe_fastest(grid)];
    for column in &grid.columns {
        let (parser, total) = (&column.parser, &column.total);
        if column.unsupported.is_some() {
            notes.push(format!("{parser} cannot take the grammar."));
        } else if column.ended.is_some() {
            notes.push(format!("{parser} broke down."));
        } else if column.wrong > 0 {
            notes.push(format!("{parser} was wrong on {}.", column.wrong));
        } else if total.unfinished() > 0 {
            let stopped_count = total.timeouts + total.failed;
            notes.push(format!(
                "{parser} finished {}, was stopped on {stopped_count}, and was not tried on {}.",
                total.finished, total.not_tried
            ));
        } else if total.missed > 0 {
            notes.push(format!("{parser} missed {}.", total.missed));
        }
    }
    notes.extend(method_notes(grid).into_iter().map(str::to_owned));
    notes.push(format!("One thread; {}.", grid.machine));
    _ = writeln!(
        out,
        "\\bottomrule\n\\addlinespace\n\\multicolumn{{{COLUMN_COUNT}}}{{@{{}}p{{11cm}}@{{}}}}{{\\raggedright {}}}\n\\end{{tabular}}}}",
        escaped(&notes.join(" "))
    );
    out
}
