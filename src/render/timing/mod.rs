//! A comparison of parsers: as tables and notes here, and as LaTeX and plots.

mod axes;
pub(crate) mod latex;
pub(crate) mod plot;

use super::escape::clip;
use super::numbers::{duration, number, precise_duration, significant};
use super::{Page, Table};
use crate::eval::{Cell, Column, Estimate, Finds, Grid, Standing};
use crate::source::{Naming, Setting, plural};

pub(super) fn page(grid: &Grid, naming: Naming) -> Page {
    let mut page = standings(grid);
    page.section(by_row_heading(grid), by_row(grid));
    page.list(notes(grid, naming));
    page
}

/// Some parsers over sentences that each of them finished, the quickest first.
struct League<'a> {
    title: String,
    sentences: usize,
    places: Vec<(&'a Column, &'a Standing)>,
}

/// One over all the sentences and, if some parser did not finish them, one over those that all did.
fn leagues(grid: &Grid) -> Vec<League<'_>> {
    let league = |title, sentences, standing: fn(&Column) -> Option<&Standing>| {
        let columns = grid.columns.iter();
        let mut places: Vec<_> = columns
            .filter_map(|column| Some((column, standing(column)?)))
            .collect();
        places.sort_by(|a, b| a.1.seconds.value.total_cmp(&b.1.seconds.value));
        League {
            title,
            sentences,
            places,
        }
    };
    let (timed, common) = (grid.sentences.timed, grid.sentences.common);
    let title = format!("Over {}", plural(timed, "sentence"));
    let mut leagues = vec![league(title, timed, |column| column.overall.as_ref())];
    if common < timed {
        let title = format!("Over the {} that all finished", number(common));
        leagues.push(league(title, common, |column| column.common.as_ref()));
    }
    leagues.retain(|league| !league.places.is_empty());
    leagues
}

const FIGURES: [&str; 7] = [
    "Total",
    "A sentence",
    "Ratio",
    "Steps",
    "Chart",
    "Preparation",
    "Rounds",
];

impl League<'_> {
    /// Each parser's name, and then the `FIGURES`.
    fn rows(&self) -> Vec<Vec<String>> {
        let or_dash = |figure: Option<String>| figure.unwrap_or_else(|| "–".to_owned());
        let mut rows = Vec::new();
        for (column, standing) in &self.places {
            let Standing { seconds, ratio, .. } = standing;
            let mark = if column.finds == Finds::All { "" } else { "*" };
            rows.push(vec![
                format!("{}{mark}", column.parser),
                precise_duration(seconds.value) + &error(seconds),
                precise_duration(seconds.value / self.sentences as f64),
                significant(ratio.value) + &error(ratio),
                or_dash(standing.steps.map(number)),
                or_dash(
                    standing
                        .largest_chart_bytes
                        .filter(|&size| size > 0)
                        .map(bytes),
                ),
                duration(column.preparation_seconds),
                number(column.rounds),
            ]);
        }
        rows
    }
}

/// ` ±3%`, rounded up, if there is an interval.
fn error(estimate: &Estimate) -> String {
    if estimate.low < estimate.high {
        format!(" ±{}%", (100.0 * estimate.relative_error()).ceil())
    } else {
        String::new()
    }
}

fn bytes(size: usize) -> String {
    match size {
        ..999_500 => format!("{} kB", size.div_ceil(1000)),
        _ => format!("{} MB", significant(size as f64 / 1e6)),
    }
}

/// What was timed, the totals, the verdict, and what became of every sentence.
pub(super) fn standings(grid: &Grid) -> Page {
    let mut page = Page::default();
    page.heading("Time to parse and count, on one thread");
    page.list([accounting(grid), verdict(grid)]);
    for league in leagues(grid) {
        let figures = FIGURES.map(|figure| format!(">{figure}"));
        let header = std::iter::once(league.title.clone()).chain(figures);
        page.table(Table::new(header).rows(league.rows()));
    }
    let mut unfinished = Table::new([
        "Did not finish",
        ">Finished",
        ">Timeouts",
        ">Not tried",
        ">Failed",
    ]);
    for Column { parser, total, .. } in &grid.columns {
        if total.unfinished() > 0 {
            let counts = [
                total.finished,
                total.timeouts,
                total.not_tried,
                total.failed,
            ];
            unfinished.row(std::iter::once(parser.to_string()).chain(counts.map(number)));
        }
    }
    page.table(unfinished);
    page
}

fn accounting(grid: &Grid) -> String {
    let sentences = &grid.sentences;
    let all = sentences.timed + sentences.unknown_words + sentences.too_long;
    let mut text = format!(
        "Timed {} of {}",
        number(sentences.timed),
        plural(all, "sentence")
    );
    for (count, cause) in [
        (sentences.unknown_words, "with unknown words"),
        (sentences.too_long, "too long"),
    ] {
        if count > 0 {
            text += &format!("; {} {cause}", number(count));
        }
    }
    text + "."
}

fn verdict(grid: &Grid) -> String {
    let can_win = |column: &&Column| column.overall.is_some() && column.can_win();
    match &grid.tied_for_fastest[..] {
        [] => "No parser rightly counted every sentence, so none is the fastest.".to_owned(),
        [only] if grid.columns.iter().filter(can_win).count() == 1 => {
            format!("Only {only} counted every sentence.")
        }
        [fastest] => format!("Fastest to find all parses: {fastest}."),
        tied => format!("Tied for fastest to find all parses: {}.", tied.join(", ")),
    }
}

pub(super) fn by_row_heading(grid: &Grid) -> &'static str {
    if grid.by_length {
        "Mean time for a sentence, by length"
    } else {
        "Time for each sentence"
    }
}

/// The places of the columns that have any time to show.
pub(super) fn shown_columns(grid: &Grid) -> Vec<usize> {
    let mut shown: Vec<usize> = (0..grid.columns.len()).collect();
    shown.retain(|&nth| grid.columns[nth].unsupported.is_none());
    shown
}

pub(super) fn by_row(grid: &Grid) -> Table {
    let shown = shown_columns(grid);
    let first = if grid.by_length {
        "Words (sentences)"
    } else {
        "Sentence"
    };
    let names = shown.iter().map(|&nth| column_heading(&grid.columns[nth]));
    let mut table = Table::new(std::iter::once(first.to_owned()).chain(names));
    for row in grid.rows.iter().filter(|_| !shown.is_empty()) {
        let label = if grid.by_length {
            format!("{} ({})", row.label, number(row.sentences))
        } else {
            clip(&row.label, 24).into_owned()
        };
        let times = shown
            .iter()
            .map(|&nth| time(&row.cells[nth], row.sentences));
        table.row(std::iter::once(label).chain(times));
    }
    if grid.growth.iter().any(|growth| growth.exponent.is_some()) {
        let exponents = shown.iter().map(|&nth| match &grid.growth[nth].exponent {
            Some(exponent) => exponent_text(exponent),
            None => "–".to_owned(),
        });
        table.row(std::iter::once("Growth exponent".to_owned()).chain(exponents));
    }
    table
}

fn exponent_text(exponent: &Estimate) -> String {
    let arm = (10.0 * (exponent.high - exponent.value)).ceil().max(1.0) / 10.0;
    format!("{:.1} ±{arm:.1}", exponent.value)
}

/// Broken at their hyphens, nine names fit a screen.
fn column_heading(column: &Column) -> String {
    if column.external {
        format!(">{}", column.parser)
    } else {
        format!(">{}", column.parser.replace('-', "-\n"))
    }
}

/// A mean over some of the sentences would leave out the slowest.
fn time(cell: &Cell, sentences: usize) -> String {
    match cell.seconds_a_sentence {
        Some(seconds) if cell.unfinished() == 0 => duration(seconds),
        _ if cell.not_tried == sentences => "not tried".to_owned(),
        _ if sentences > 1 => format!("{}/{sentences} done", cell.finished),
        _ if cell.failed > 0 => "failed".to_owned(),
        _ => "timeout".to_owned(),
    }
}

/// What has gone wrong with other people's parsers.
pub(crate) fn breakdowns(grid: &Grid) -> Vec<String> {
    let mut notes = Vec::new();
    for Column { parser, ended, .. } in &grid.columns {
        notes.extend(
            ended
                .as_ref()
                .map(|cause| format!("{parser} was ended: it {cause}.")),
        );
    }
    notes
}

pub(super) fn notes(grid: &Grid, naming: Naming) -> Vec<String> {
    let mut notes = breakdowns(grid);
    for column in &grid.columns {
        let Column {
            parser,
            limits_hit,
            total,
            ..
        } = column;
        notes.extend(column.unsupported.as_ref().map(|cause| format!("{cause}.")));
        if column.wrong > 0 {
            let wrong = plural(column.wrong, "sentence");
            notes.push(format!(
                "{parser} gave another answer on {wrong}, and so cannot win."
            ));
        } else if total.missed > 0 {
            let missed = plural(total.missed, "sentence");
            notes.push(format!("{parser} missed {missed} that the grammar parses."));
        }
        if let Some(length) = column.given_up_from_length {
            notes.push(format!(
                "{parser} was given up on from {length} words on; see {limits_hit} and {}.",
                naming.of(Setting::GiveUpAfter)
            ));
        } else if total.timeouts > 0 {
            notes.push(format!(
                "{parser} ran out of its budget on {}; allow more with {limits_hit}.",
                plural(total.timeouts, "sentence")
            ));
        }
    }
    notes.push(method(grid).join(" "));
    notes.push(format!("{}.", grid.machine));
    notes
}

/// What the figures are, a sentence each.
fn method(grid: &Grid) -> Vec<&'static str> {
    let mut sentences = vec!["Times are medians of the rounds; ± is a 95% interval."];
    if grid
        .columns
        .iter()
        .any(|column| (1..6).contains(&column.rounds))
    {
        sentences.push("Under six rounds it is their range.");
    }
    if grid
        .columns
        .iter()
        .any(|column| column.finds != Finds::All && column.total.finished > 0)
    {
        sentences.push("* finds one parse, and gives no count.");
    }
    sentences
}
