//! A run's main figures: the tiles at the top of the page, and the tables with bars in them.

use super::blocks::{no_attributes, table};
use super::text::Links;
use crate::eval::{Group, Run, Share, Summary};
use crate::report::Table;
use crate::report::evaluation::run;
use crate::report::formatting::{number, numbers, percent, share};
use crate::source::plural;

pub(super) struct Tile {
    pub name: &'static str,
    pub figure: String,
    pub note: String,
}

pub(super) fn tiles(run: &Run) -> Vec<Tile> {
    let summary = &run.summary;
    let mut tiles = Vec::new();
    add_share(&mut tiles, "Coverage", summary.coverage, "parse");
    add_share(
        &mut tiles,
        "Overgeneration",
        summary.overgeneration,
        "starred parse",
    );
    add_share(
        &mut tiles,
        "Gold trees licensed",
        run::gold_licensed(summary),
        "trees",
    );
    if let Some(figures) = &summary.parseval {
        let brackets = figures.brackets;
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
    if let Some(found) = &run.explain
        && !found.partial
    {
        add_share(
            &mut tiles,
            "Rule coverage",
            found.rule_coverage,
            "usable rules",
        );
    }
    tiles
}

/// A share of nothing has no tile.
fn add_share(tiles: &mut Vec<Tile>, name: &'static str, share: Share, what: &str) {
    if let Some(value) = share.percent() {
        tiles.push(Tile {
            name,
            figure: percent(value),
            note: format!("{} of {} {what}", number(share.count), number(share.of)),
        });
    }
}

/// The attributes of a cell that the style sheet fills so far.
fn bar(kind: &str, fraction: f64) -> String {
    format!(
        " data-bar=\"{kind}\" style=\"--bar:{:.1}%\"",
        100.0 * fraction
    )
}

fn share_bar(kind: &str, share: Share) -> String {
    match share.percent() {
        Some(value) => bar(kind, value / 100.0),
        None => String::new(),
    }
}

pub(super) fn coverage(run: &Run, links: &mut Links<'_>) -> String {
    let summary = &run.summary;
    let mut tables = String::new();
    if summary.by_phenomenon.keys().any(Option::is_some) {
        let groups: Vec<&Group> = summary.by_phenomenon.values().collect();
        tables += &coverage_table("Phenomenon", &groups, summary, links);
    }
    let groups: Vec<&Group> = summary.by_length.values().collect();
    tables += &coverage_table("Words", &groups, summary, links);
    format!("<div class=\"pair\">{tables}</div>")
}

/// Each figure has an empty cell after it, for its bar.
fn coverage_table(
    name: &str,
    groups: &[&Group],
    summary: &Summary,
    links: &mut Links<'_>,
) -> String {
    let mut header = vec![name, ">Coverage", ""];
    if summary.overgeneration.of > 0 {
        header.extend([">Overgeneration", ""]);
    }
    let mut figures = Table::new(header);
    for group in groups {
        figures.row([
            group.name.clone(),
            share(group.coverage),
            String::new(),
            share(group.overgeneration),
        ]);
    }
    let bars = |row: usize, column: usize| match column {
        2 => share_bar("good", groups[row].coverage),
        4 => share_bar("bad", groups[row].overgeneration),
        _ => String::new(),
    };
    table(&figures, &bars, links)
}

pub(super) fn ambiguity(run: &Run, links: &mut Links<'_>) -> String {
    let found = &run.summary.ambiguity;
    let Some(most) = found.histogram.iter().map(|bin| bin.sentences).max() else {
        return String::new();
    };
    let mut histogram = Table::new([">Parses", ">Sentences", ""]);
    for bin in &found.histogram {
        histogram.row([bin.parses.to_owned(), number(bin.sentences)]);
    }
    let bars = |row: usize, column: usize| match column {
        2 => bar("plain", found.histogram[row].sentences as f64 / most as f64),
        _ => String::new(),
    };
    let mut tables = table(&histogram, &bars, links);
    if !found.most_ambiguous.is_empty() {
        tables += &table(&run::most_ambiguous(&run.summary), &no_attributes, links);
    }
    let mut html = format!("<div class=\"pair\">{tables}</div>");
    if found.cyclic > 0 {
        html += &format!(
            "<p class=\"note\">{} cyclic: counts leave out trees in which a category contains \
             itself over the same words.</p>",
            plural(found.cyclic, "sentence")
        );
    }
    html
}
