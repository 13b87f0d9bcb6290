//! Renders the main statistics of the HTML report: the summary tiles at the top of the page, and
//! the coverage and ambiguity tables with their bar charts.
//!
//! Coverage is the proportion of grammatical sentences that parse, and overgeneration is the
//! proportion of starred (ungrammatical) sentences that parse. A gold tree from a treebank is
//! licensed if the grammar can derive that tree.

use super::blocks::{no_attributes, table};
use super::text::Linker;
use crate::eval::{GroupStats, Proportion, Run, Summary};
use crate::report::Table;
use crate::report::evaluation::run;
use crate::report::formatting::{number, numbers, percent, share};
use crate::source::plural;

/// A box at the top of the report that shows one statistic.
pub(super) struct Tile {
    pub name: &'static str,
    pub figure: String,
    pub note: String,
}

pub(super) fn tiles(run: &Run) -> Vec<Tile> {
    let summary = &run.summary;
    let mut tiles = Vec::new();
    add_proportion_tile(&mut tiles, "Coverage", summary.coverage, "parse");
    add_proportion_tile(
        &mut tiles,
        "Overgeneration",
        summary.overgeneration,
        "starred parse",
    );
    add_proportion_tile(
        &mut tiles,
        "Gold trees licensed",
        run::gold_licensed(summary),
        "trees",
    );
    if let Some(parseval_totals) = &summary.parseval {
        let brackets = parseval_totals.brackets;
        tiles.push(Tile {
            name: "Labelled F1",
            figure: format!("{:.2}", brackets.f1()),
            note: format!(
                "precision {:.1}, recall {:.1}",
                brackets.precision(),
                brackets.recall()
            ),
        });
    }
    if let (Some(median), Some(maximum)) = (&summary.ambiguity.median, &summary.ambiguity.maximum) {
        tiles.push(Tile {
            name: "Ambiguity",
            figure: numbers::count(median),
            note: format!("median parses; at most {}", numbers::count(maximum)),
        });
    }
    if let Some(diagnosis) = &run.explain
        && !diagnosis.partial
    {
        add_proportion_tile(
            &mut tiles,
            "Rule coverage",
            diagnosis.rule_coverage,
            "usable rules",
        );
    }
    tiles
}

/// Adds a tile for a proportion, unless its denominator is zero.
fn add_proportion_tile(
    tiles: &mut Vec<Tile>,
    name: &'static str,
    share: Proportion,
    note_suffix: &str,
) {
    if let Some(value) = share.percent() {
        tiles.push(Tile {
            name,
            figure: percent(value),
            note: format!(
                "{} of {} {note_suffix}",
                number(share.count),
                number(share.of)
            ),
        });
    }
}

/// Returns the attributes that make the style sheet fill `fraction` of a cell with a bar. `kind`
/// selects the bar's colour.
fn bar_attributes(kind: &str, fraction: f64) -> String {
    format!(
        " data-bar=\"{kind}\" style=\"--bar:{:.1}%\"",
        100.0 * fraction
    )
}

fn proportion_bar_attributes(kind: &str, share: Proportion) -> String {
    match share.percent() {
        Some(value) => bar_attributes(kind, value / 100.0),
        None => String::new(),
    }
}

pub(super) fn coverage(run: &Run, linker: &mut Linker<'_>) -> String {
    let summary = &run.summary;
    let mut tables = String::new();
    if summary.by_phenomenon.keys().any(Option::is_some) {
        let groups: Vec<&GroupStats> = summary.by_phenomenon.values().collect();
        tables += &coverage_table("Phenomenon", &groups, summary, linker);
    }
    let groups: Vec<&GroupStats> = summary.by_length.values().collect();
    tables += &coverage_table("Words", &groups, summary, linker);
    format!("<div class=\"pair\">{tables}</div>")
}

/// Renders coverage and overgeneration for each group. Each value is followed by an empty cell for
/// its bar.
fn coverage_table(
    name: &str,
    groups: &[&GroupStats],
    summary: &Summary,
    linker: &mut Linker<'_>,
) -> String {
    let mut header = vec![name, ">Coverage", ""];
    if summary.overgeneration.of > 0 {
        header.extend([">Overgeneration", ""]);
    }
    let mut group_table = Table::new(header);
    for group in groups {
        group_table.row([
            group.name.clone(),
            share(group.coverage),
            String::new(),
            share(group.overgeneration),
        ]);
    }
    let bars = |row: usize, column: usize| match column {
        2 => proportion_bar_attributes("good", groups[row].coverage),
        4 => proportion_bar_attributes("bad", groups[row].overgeneration),
        _ => String::new(),
    };
    table(&group_table, &bars, linker)
}

pub(super) fn ambiguity(run: &Run, linker: &mut Linker<'_>) -> String {
    let stats = &run.summary.ambiguity;
    let Some(largest_bin_size) = stats.histogram.iter().map(|bin| bin.sentences).max() else {
        return String::new();
    };
    let mut histogram = Table::new([">Parses", ">Sentences", ""]);
    for bin in &stats.histogram {
        histogram.row([bin.parses.to_owned(), number(bin.sentences)]);
    }
    let bars = |row: usize, column: usize| match column {
        2 => bar_attributes(
            "plain",
            stats.histogram[row].sentences as f64 / largest_bin_size as f64,
        ),
        _ => String::new(),
    };
    let mut tables = table(&histogram, &bars, linker);
    if !stats.most_ambiguous.is_empty() {
        tables += &table(&run::most_ambiguous(&run.summary), &no_attributes, linker);
    }
    let mut html = format!("<div class=\"pair\">{tables}</div>");
    if stats.cyclic > 0 {
        html += &format!(
            "<p class=\"note\">{} cyclic: counts leave out trees in which a category contains \
             itself over the same words.</p>",
            plural(stats.cyclic, "sentence")
        );
    }
    html
}
