//! Renders an evaluation run as CSV. `run` writes a row for each sentence, with four columns for
//! each parser. `timings` writes a row for each combination of a sentence and a parser.

use crate::corpus::Judgement;
use crate::eval::{Outcome, ParseStatus, Run, TimingGrid};
use crate::report::formatting::escape::spreadsheet;

const SENTENCE_COLUMNS: &str = "file line id phenomenon judgement sentence length status parses \
    cyclic expected_parses verdict best_logprob gold_licensed unknown_words guessed_words";
const TIMING_COLUMNS: &str = "parser file line id sentence length status parses wrong seconds \
    seconds_low seconds_high rounds steps chart_bytes version processor date";
const PARSER_COLUMNS: [&str; 4] = ["status", "parses", "seconds", "steps"];

fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

/// Formats rows as CSV text. The rows may have different lengths.
pub(crate) fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row)
            .expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub(crate) fn run(run: &Run) -> String {
    let mut header: Vec<String> = SENTENCE_COLUMNS.split(' ').map(str::to_owned).collect();
    if let Some(first) = run.sentences.first() {
        for parser_run in &first.runs {
            for column in PARSER_COLUMNS {
                header.push(format!("{}_{column}", parser_run.parser));
            }
        }
    }
    // The `result` column is last, so that it does not shift the other columns for a program that
    // reads columns by position.
    header.push("result".to_owned());
    table(std::iter::once(header).chain(run.sentences.iter().map(sentence_row)))
}

pub(crate) fn timings(run: &Run, grid: &TimingGrid) -> String {
    let mut rows = vec![TIMING_COLUMNS.split(' ').map(str::to_owned).collect()];
    for outcome in &run.sentences {
        for (parser_run, column) in outcome.runs.iter().zip(&grid.columns) {
            // If no parser was run on the sentence, leave the time and the steps blank.
            let was_run = parser_run.seconds > Some(0.0) || parser_run.is_finished();
            rows.push(vec![
                spreadsheet(&parser_run.parser),
                spreadsheet(&outcome.file),
                outcome.line.to_string(),
                spreadsheet(outcome.id.as_deref().unwrap_or_default()),
                spreadsheet(&outcome.words.join(" ")),
                outcome.words.len().to_string(),
                parser_run.status.to_string(),
                or_blank(parser_run.parses.as_ref()),
                outcome.contradicts(parser_run).to_string(),
                or_blank(parser_run.seconds.filter(|_| was_run)),
                or_blank(parser_run.interval.map(|[low, _]| low)),
                or_blank(parser_run.interval.map(|[_, high]| high)),
                or_blank(parser_run.is_finished().then_some(column.rounds)),
                or_blank(parser_run.steps.filter(|_| was_run)),
                or_blank(parser_run.chart_bytes),
                grid.machine.version.to_owned(),
                spreadsheet(&grid.machine.processor),
                grid.machine.date.clone(),
            ]);
        }
    }
    table(rows)
}

fn sentence_row(outcome: &Outcome) -> Vec<String> {
    let mut row = vec![
        spreadsheet(&outcome.file),
        outcome.line.to_string(),
        spreadsheet(outcome.id.as_deref().unwrap_or_default()),
        spreadsheet(outcome.phenomenon.as_deref().unwrap_or_default()),
        crate::report::serialized_name(&outcome.judgement),
        spreadsheet(&outcome.words.join(" ")),
        outcome.words.len().to_string(),
        outcome.status.to_string(),
        or_blank(outcome.parses.as_ref()),
        outcome.cyclic.to_string(),
        or_blank(outcome.expected_parses.as_ref()),
        crate::report::serialized_name(&outcome.verdict),
        or_blank(outcome.best_logprob),
        or_blank(outcome.gold_licensed),
        spreadsheet(&outcome.unknown_words.join(" ")),
        spreadsheet(&outcome.guessed_words.join(" ")),
    ];
    for parser_run in &outcome.runs {
        row.extend([
            parser_run.status.to_string(),
            or_blank(parser_run.parses.as_ref()),
            or_blank(parser_run.seconds),
            or_blank(parser_run.steps),
        ]);
    }
    row.push(result_column(outcome).to_owned());
    row
}

/// Returns the `result` column, which says how the sentence counts toward coverage (the proportion
/// of grammatical sentences that parse) or overgeneration (the proportion of ungrammatical
/// sentences that parse).
fn result_column(outcome: &Outcome) -> &'static str {
    match (outcome.judgement, outcome.status) {
        _ if outcome.left_out => "left-out",
        (Judgement::Unjudged, _) => "unjudged",
        (Judgement::Ungrammatical, ParseStatus::Parsed) => "overgenerated",
        (Judgement::Ungrammatical, ParseStatus::NoParse) => "rejected",
        (Judgement::Ungrammatical, ParseStatus::UnknownWords) => "rejected-unknown-word",
        (Judgement::Ungrammatical, _) => "undecided",
        (_, ParseStatus::Parsed) => "covered",
        (_, ParseStatus::UnknownWords) => "not-covered-unknown-word",
        _ => "not-covered",
    }
}
