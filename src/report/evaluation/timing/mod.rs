//! A comparison of parsers: as tables and notes here, and as LaTeX and plots.

mod axes;
pub(crate) mod latex;
pub(crate) mod plot;

use crate::eval::{Cell, Column, Estimate, Finds, Grid, Standing};
use crate::option_names::Setting;
use crate::report::formatting::escape::clip;
use crate::report::formatting::{duration, number, precise_duration, significant};
use crate::report::{Page, Table};
use crate::source::{Naming, plural};

pub(crate) fn page(grid: &Grid, naming: Naming) -> Page {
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
        let title = format!("Over the {}\nthat all finished", number(common));
        leagues.push(league(title, common, |column| column.common.as_ref()));
    }
    leagues.retain(|league| !league.places.is_empty());
    leagues
}

const FIGURES: [&str; 4] = ["Total", "A sentence", "Ratio", "Steps"];

impl League<'_> {
    /// A parser's name, and then the `FIGURES`.
    fn row(&self, column: &Column, standing: &Standing) -> Vec<String> {
        let Standing { seconds, ratio, .. } = standing;
        let mark = if column.finds == Finds::All { "" } else { "*" };
        let error = (100.0 * seconds.relative_error()).ceil();
        let total_interval = match error {
            ..1.0 => String::new(),
            ..=50.0 => format!(" ±{error}%"),
            _ => format!(" ({}–{})", duration(seconds.low), duration(seconds.high)),
        };
        let mut ratio_text = significant(ratio.value);
        if ratio.low < ratio.high {
            ratio_text += &format!(" ({}–{})", significant(ratio.low), significant(ratio.high));
        }
        vec![
            format!("{}{mark}", column.parser),
            precise_duration(seconds.value) + &total_interval,
            precise_duration(seconds.value / self.sentences as f64),
            ratio_text,
            standing.steps.map_or("–".to_owned(), number),
        ]
    }
}

fn bytes(size: Option<usize>) -> String {
    let size = size.unwrap_or(0);
    match size {
        0 => "–".to_owned(),
        1..999_500 => format!("{} kB", size.div_ceil(1000)),
        _ => format!("{} MB", significant(size as f64 / 1e6)),
    }
}

/// What was timed, the totals, the verdict, and what became of every sentence.
pub(in crate::report) fn standings(grid: &Grid) -> Page {
    let mut page = Page::default();
    page.heading("Time to parse and count, on one thread");
    page.list([accounting(grid), verdict(grid)]);
    for league in leagues(grid) {
        let figures = FIGURES.map(|figure| format!(">{figure}"));
        let header = std::iter::once(league.title.clone()).chain(figures);
        let rows = league
            .places
            .iter()
            .map(|(column, standing)| league.row(column, standing));
        page.table(Table::new(header).rows(rows));
    }
    let mut each = Table::new([
        "Parser",
        ">Done",
        ">Stopped",
        ">Not tried",
        ">Chart",
        ">Preparation",
        ">Rounds",
    ]);
    for column in grid.columns.iter().filter(|own| own.unsupported.is_none()) {
        let total = &column.total;
        each.row([
            column.parser.to_string(),
            number(total.finished),
            number(total.timeouts + total.failed),
            number(total.not_tried),
            bytes(total.largest_chart_bytes),
            duration(column.preparation_seconds),
            number(column.rounds),
        ]);
    }
    page.table(each);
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
        [] if grid.repeat == 0 => {
            "No parser is named the fastest, because the repeated rounds of timing were not run."
                .to_owned()
        }
        [] if grid.columns.iter().all(|column| column.finds != Finds::All) => {
            "None of these parsers counts, so none is named the fastest.".to_owned()
        }
        [] => "No parser counted every sentence, so none is named the fastest.".to_owned(),
        [only] if grid.columns.iter().filter(can_win).count() == 1 => {
            format!("Only {only} counted every sentence.")
        }
        [fastest] => format!("Fastest to find all parses: {fastest}."),
        tied => format!("Tied for fastest to find all parses: {}.", tied.join(", ")),
    }
}

pub(in crate::report) fn by_row_heading(grid: &Grid) -> &'static str {
    if grid.by_length {
        "Mean time for a sentence, by length"
    } else {
        "Time for each sentence"
    }
}

/// The places of the columns that have any time to show.
pub(in crate::report) fn shown_columns(grid: &Grid) -> Vec<usize> {
    let mut shown: Vec<usize> = (0..grid.columns.len()).collect();
    shown.retain(|&nth| grid.columns[nth].unsupported.is_none());
    shown
}

pub(in crate::report) fn by_row(grid: &Grid) -> Table {
    let shown = shown_columns(grid);
    let first = if grid.by_length {
        "Words\n(number)"
    } else {
        "Sentence"
    };
    let names = shown.iter().map(|&nth| column_heading(&grid.columns[nth]));
    let mut table = Table::new(std::iter::once(first.to_owned()).chain(names));
    for row in grid.rows.iter().filter(|_| !shown.is_empty()) {
        let label = if grid.by_length {
            format!("{} ({})", row.label, number(row.sentences))
        } else {
            sentence_label(&row.label)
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

/// Sentences that are cut short may differ only in their length.
fn sentence_label(sentence: &str) -> String {
    if clip(sentence, 24) == sentence {
        sentence.to_owned()
    } else {
        format!("{} ({})", clip(sentence, 18), sentence.split(' ').count())
    }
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

pub(in crate::report) fn notes(grid: &Grid, naming: Naming) -> Vec<String> {
    let mut notes = breakdowns(grid);
    for column in &grid.columns {
        let Column {
            parser,
            limits_hit,
            total,
            ..
        } = column;
        notes.extend(column.unsupported.as_ref().map(|cause| format!("{cause}.")));
        if column.overstates_time {
            notes.push(format!(
                "{parser} claims more time than passed; are its times in seconds?"
            ));
        }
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
    let mut sentences = vec!["Times are medians of the rounds, with 95% intervals."];
    if grid
        .columns
        .iter()
        .any(|column| (1..6).contains(&column.rounds))
    {
        sentences.push("Under six rounds, an interval is their range.");
    }
    if grid
        .columns
        .iter()
        .any(|column| column.finds != Finds::All && column.total.finished > 0)
    {
        sentences.push("* finds one parse, and gives no count.");
    }
    if grid
        .columns
        .iter()
        .any(|column| column.spells_out && column.rounds > 0)
    {
        sentences.push("Only auto, left-corner, earley, cky and viterbi unify; for the others, features are spelled out in preparation.");
    }
    sentences
}
