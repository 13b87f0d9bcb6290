//! Renders a timing comparison of parsers as tables and notes. The submodules render the comparison
//! as LaTeX and as plots.
//!
//! The comparison is a `TimingGrid`, which has a column for each parser and a row for each sentence
//! or range of lengths. A round is one timed pass over the sentences. A step is a parser's unit of
//! work, which is the same on every machine. A `>` before a column heading makes the column
//! right-aligned.

mod axes;
pub(crate) mod latex;
pub(crate) mod plot;

use crate::algorithms::IndirectSort;
use crate::eval::{Estimate, ParserColumn, ParsesFound, RelativeTiming, TimingGrid, TimingTotals};
use crate::option_names::OptionId;
use crate::report::formatting::escape::truncate;
use crate::report::formatting::{duration, number, precise_duration, three_significant_digits};
use crate::report::{Page, Table};
use crate::source::{OptionNames, plural};

pub(crate) fn page(grid: &TimingGrid, option_names: OptionNames) -> Page {
    let mut page = overview(grid);
    page.section(times_table_heading(grid), times_table(grid));
    page.list(notes(grid, option_names));
    page
}

/// A ranking of parsers, fastest first, over a set of sentences that all of those parsers finished.
struct ParserRanking<'a> {
    title: String,
    sentence_count: usize,
    entries: Vec<(&'a ParserColumn, &'a RelativeTiming)>,
}

/// Returns a ranking over all the timed sentences. If some parser did not finish them all, a second
/// ranking covers the sentences that every parser finished.
fn build_rankings(grid: &TimingGrid) -> Vec<ParserRanking<'_>> {
    let ranking =
        |title, sentence_count, relative_timing: fn(&ParserColumn) -> Option<&RelativeTiming>| {
            let columns = grid.columns.iter();
            let mut entries: Vec<_> = columns
                .filter_map(|column| Some((column, relative_timing(column)?)))
                .collect();
            entries.indirect_sort_by(|a, b| a.1.seconds.value.total_cmp(&b.1.seconds.value));
            ParserRanking {
                title,
                sentence_count,
                entries,
            }
        };
    let (timed, common) = (grid.sentences.timed, grid.sentences.common);
    let title = format!("Over {}", plural(timed, "sentence"));
    let mut rankings = vec![ranking(title, timed, |column| column.overall.as_ref())];
    if common < timed {
        let title = format!("Over the {}\nthat all finished", number(common));
        rankings.push(ranking(title, common, |column| column.common.as_ref()));
    }
    rankings.retain(|ranking| !ranking.entries.is_empty());
    rankings
}

const RANKING_COLUMNS: [&str; 4] = ["Total", "A sentence", "Ratio", "Steps"];

impl ParserRanking<'_> {
    /// Returns the parser's name, followed by a value for each of the `RANKING_COLUMNS`.
    fn row(&self, column: &ParserColumn, relative_timing: &RelativeTiming) -> Vec<String> {
        let RelativeTiming { seconds, ratio, .. } = relative_timing;
        // A star marks a parser that finds only one parse. `method_notes` explains the star to the
        // user.
        let mark = if column.finds == ParsesFound::All {
            ""
        } else {
            "*"
        };
        // An error of up to 50% is shown as a percentage, and a larger error is shown as a range.
        let error_percent = (100.0 * seconds.relative_error()).ceil();
        let total_interval = match error_percent {
            ..1.0 => String::new(),
            ..=50.0 => format!(" ±{error_percent}%"),
            _ => format!(" ({}–{})", duration(seconds.low), duration(seconds.high)),
        };
        let mut ratio_text = three_significant_digits(ratio.value);
        if ratio.low < ratio.high {
            ratio_text += &format!(
                " ({}–{})",
                three_significant_digits(ratio.low),
                three_significant_digits(ratio.high)
            );
        }
        vec![
            format!("{}{mark}", column.parser),
            precise_duration(seconds.value) + &total_interval,
            precise_duration(seconds.value / self.sentence_count as f64),
            ratio_text,
            relative_timing.steps.map_or("–".to_owned(), number),
        ]
    }
}

fn format_bytes(size: Option<usize>) -> String {
    let size = size.unwrap_or(0);
    match size {
        0 => "–".to_owned(),
        // A size that would round to 1,000 kB or more is shown in megabytes.
        1..999_500 => format!("{} kB", size.div_ceil(1000)),
        _ => format!("{} MB", three_significant_digits(size as f64 / 1e6)),
    }
}

/// Renders the number of timed sentences, the fastest parser, the rankings, and a table of how many
/// sentences each parser finished.
pub(in crate::report) fn overview(grid: &TimingGrid) -> Page {
    let mut page = Page::default();
    page.heading("Time to parse and count, on one thread");
    page.list([describe_sentence_counts(grid), describe_fastest(grid)]);
    for ranking in build_rankings(grid) {
        let figures = RANKING_COLUMNS.map(|figure| format!(">{figure}"));
        let header = std::iter::once(ranking.title.clone()).chain(figures);
        let rows = ranking
            .entries
            .iter()
            .map(|(column, relative_timing)| ranking.row(column, relative_timing));
        page.table(Table::new(header).rows(rows));
    }
    let mut completion_table = Table::new([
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
        completion_table.row([
            column.parser.to_string(),
            number(total.finished),
            number(total.timeouts + total.failed),
            number(total.not_tried),
            format_bytes(total.largest_chart_bytes),
            duration(column.preparation_seconds),
            number(column.rounds),
        ]);
    }
    page.table(completion_table);
    page
}

fn describe_sentence_counts(grid: &TimingGrid) -> String {
    let sentences = &grid.sentences;
    let total_count = sentences.timed + sentences.unknown_words + sentences.too_long;
    let mut text = format!(
        "Timed {} of {}",
        number(sentences.timed),
        plural(total_count, "sentence")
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

fn describe_fastest(grid: &TimingGrid) -> String {
    let is_eligible =
        |column: &&ParserColumn| column.overall.is_some() && column.is_eligible_for_fastest();
    match &grid.tied_for_fastest[..] {
        [] if grid.repeat == 0 => {
            "No parser is named the fastest, because the repeated rounds of timing were not run."
                .to_owned()
        }
        [] if grid
            .columns
            .iter()
            .all(|column| column.finds != ParsesFound::All) =>
        {
            "None of these parsers counts, so none is named the fastest.".to_owned()
        }
        [] => "No parser counted every sentence, so none is named the fastest.".to_owned(),
        [only] if grid.columns.iter().filter(is_eligible).count() == 1 => {
            format!("Only {only} counted every sentence.")
        }
        [fastest] => format!("Fastest to find all parses: {fastest}."),
        tied => format!("Tied for fastest to find all parses: {}.", tied.join(", ")),
    }
}

pub(in crate::report) fn times_table_heading(grid: &TimingGrid) -> &'static str {
    if grid.by_length {
        "Mean time for a sentence, by length"
    } else {
        "Time for each sentence"
    }
}

/// Returns the indices of the columns whose parsers support the grammar.
pub(in crate::report) fn shown_columns(grid: &TimingGrid) -> Vec<usize> {
    let mut shown: Vec<usize> = (0..grid.columns.len()).collect();
    shown.retain(|&column_index| grid.columns[column_index].unsupported.is_none());
    shown
}

pub(in crate::report) fn times_table(grid: &TimingGrid) -> Table {
    let shown = shown_columns(grid);
    let first_heading = if grid.by_length {
        "Words\n(number)"
    } else {
        "Sentence"
    };
    let names = shown
        .iter()
        .map(|&column_index| column_heading(&grid.columns[column_index]));
    let mut table = Table::new(std::iter::once(first_heading.to_owned()).chain(names));
    for row in grid.rows.iter().filter(|_| !shown.is_empty()) {
        let label = if grid.by_length {
            format!("{} ({})", row.label, number(row.sentences))
        } else {
            sentence_label(&row.label)
        };
        let times = shown
            .iter()
            .map(|&column_index| format_mean_time(&row.cells[column_index], row.sentences));
        table.row(std::iter::once(label).chain(times));
    }
    if grid.growth.iter().any(|growth| growth.exponent.is_some()) {
        let exponents =
            shown
                .iter()
                .map(|&column_index| match &grid.growth[column_index].exponent {
                    Some(exponent) => exponent_text(exponent),
                    None => "–".to_owned(),
                });
        table.row(std::iter::once("Growth exponent".to_owned()).chain(exponents));
    }
    table
}

/// Truncates a long sentence and appends its word count, because truncated sentences may differ
/// only in their length.
fn sentence_label(sentence: &str) -> String {
    if truncate(sentence, 24) == sentence {
        sentence.to_owned()
    } else {
        format!(
            "{} ({})",
            truncate(sentence, 18),
            sentence.split(' ').count()
        )
    }
}

/// Formats a growth exponent, which is k in time = c × length^k, as in `2.9 ±0.2`. The half-width
/// of the interval is rounded up to a tenth.
fn exponent_text(exponent: &Estimate) -> String {
    let half_width = (10.0 * (exponent.high - exponent.value)).ceil().max(1.0) / 10.0;
    format!("{:.1} ±{half_width:.1}", exponent.value)
}

/// Returns a right-aligned heading. A built-in parser's name is broken at its hyphens, so that nine
/// columns fit on a screen.
fn column_heading(column: &ParserColumn) -> String {
    if column.external {
        format!(">{}", column.parser)
    } else {
        format!(">{}", column.parser.replace('-', "-\n"))
    }
}

/// Formats a cell's mean time. No time is shown if any sentence is unfinished, because the mean
/// would exclude the slowest sentences.
fn format_mean_time(cell: &TimingTotals, sentence_count: usize) -> String {
    match cell.seconds_a_sentence {
        Some(seconds) if cell.unfinished() == 0 => duration(seconds),
        _ if cell.not_tried == sentence_count => "not tried".to_owned(),
        _ if sentence_count > 1 => format!("{}/{sentence_count} done", cell.finished),
        _ if cell.failed > 0 => "failed".to_owned(),
        _ => "timeout".to_owned(),
    }
}

/// Returns a note for each external parser that was terminated.
pub(crate) fn termination_notes(grid: &TimingGrid) -> Vec<String> {
    let mut notes = Vec::new();
    for ParserColumn { parser, ended, .. } in &grid.columns {
        notes.extend(
            ended
                .as_ref()
                .map(|cause| format!("{parser} was ended: it {cause}.")),
        );
    }
    notes
}

/// Returns notes on each parser's problems, followed by notes on the method and the machine.
pub(in crate::report) fn notes(grid: &TimingGrid, option_names: OptionNames) -> Vec<String> {
    let mut notes = termination_notes(grid);
    for column in &grid.columns {
        let ParserColumn {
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
                option_names.name_of(OptionId::GiveUpAfter)
            ));
        } else if total.timeouts > 0 {
            notes.push(format!(
                "{parser} ran out of its budget on {}; allow more with {limits_hit}.",
                plural(total.timeouts, "sentence")
            ));
        }
    }
    notes.push(method_notes(grid).join(" "));
    notes.push(format!("{}.", grid.machine));
    notes
}

/// Returns sentences that explain how the times were measured.
fn method_notes(grid: &TimingGrid) -> Vec<&'static str> {
    let mut notes = vec!["Times are medians of the rounds, with 95% intervals."];
    if grid
        .columns
        .iter()
        .any(|column| (1..6).contains(&column.rounds))
    {
        notes.push("Under six rounds, an interval is their range.");
    }
    if grid
        .columns
        .iter()
        .any(|column| column.finds != ParsesFound::All && column.total.finished > 0)
    {
        notes.push("* finds one parse, and gives no count.");
    }
    if grid
        .columns
        .iter()
        .any(|column| column.spells_out && column.rounds > 0)
    {
        notes.push("Only auto, left-corner, earley, cky and viterbi unify; for the others, features are spelled out in preparation.");
    }
    notes
}
