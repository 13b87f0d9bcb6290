//! Renders the detailed tables of an evaluation report: results by phenomenon (a named section of
//! the corpus), sentence length, ambiguity, constituent label and parser, followed by the diagnosis
//! of the grammar. A `>` before a column heading makes the column right-aligned.

use crate::eval::{GroupStats, Run, Summary};
use crate::report::evaluation::{grammar_advice, score, timing};
use crate::report::formatting::escape::truncate;
use crate::report::formatting::{bar, number, numbers, share};
use crate::report::{Page, Table, format_location};

pub(super) fn page(run: &Run, row_limit: usize) -> Page {
    let summary = &run.summary;
    let mut page = Page::default();
    if summary.by_phenomenon.keys().any(Option::is_some) {
        page.table(coverage_table(
            "Phenomenon",
            summary.by_phenomenon.values(),
            summary,
        ));
    }
    if summary.by_length.len() > 1 {
        page.table(coverage_table("Words", summary.by_length.values(), summary));
    }
    if !summary.ambiguity.most_ambiguous.is_empty() {
        page.table(histogram(summary));
        page.table(most_ambiguous(summary));
    }
    page.table(score::labels(&summary.labels, row_limit.saturating_add(2)));
    if let Some(grid) = &run.grid {
        page.append(timing::page(grid, run.naming));
    }
    if let Some(grammar_diagnosis) = &run.explain {
        page.append(grammar_advice::page(grammar_diagnosis, row_limit));
    }
    page
}

/// Renders each group's coverage, and its overgeneration if the corpus has ungrammatical sentences.
/// `name` is the heading of the first column.
fn coverage_table<'a>(
    name: &str,
    groups: impl Iterator<Item = &'a GroupStats>,
    summary: &Summary,
) -> Table {
    let mut header = vec![name, ">Coverage"];
    if summary.overgeneration.of > 0 {
        header.push(">Overgeneration");
    }
    let mut table = Table::new(header);
    for group in groups {
        table.row([
            group.name.clone(),
            share(group.coverage),
            share(group.overgeneration),
        ]);
    }
    table
}

fn histogram(summary: &Summary) -> Table {
    let bins = &summary.ambiguity.histogram;
    let largest_bin_size = bins.iter().map(|bin| bin.sentences).max().unwrap_or(0);
    let mut table = Table::new([">Parses", ">Sentences", ""]);
    for bin in bins {
        table.row([
            bin.parses.to_owned(),
            number(bin.sentences),
            bar(bin.sentences, largest_bin_size, 30),
        ]);
    }
    table
}

pub(crate) fn most_ambiguous(summary: &Summary) -> Table {
    let mut table = Table::new([">Parses", "Most ambiguous", "Place"]);
    for entry in &summary.ambiguity.most_ambiguous {
        table.row([
            numbers::count(&entry.parses),
            truncate(&entry.listed.sentence, 56).into_owned(),
            format_location(&entry.listed.file, entry.listed.line),
        ]);
    }
    table
}
