//! A run as CSV: a row for each sentence with four columns for each parser, or a row for each of both.

use crate::corpus::Judgement;
use crate::eval::{Grid, Outcome, Run, Status};
use crate::report::formatting::escape::spreadsheet;

const SENTENCE_COLUMNS: &str = "file line id phenomenon judgement sentence length status parses \
    cyclic expected_parses verdict best_logprob gold_licensed unknown_words guessed_words";
const TIMING_COLUMNS: &str = "parser file line id sentence length status parses wrong seconds \
    seconds_low seconds_high rounds steps chart_bytes version processor date";
const PARSER_COLUMNS: [&str; 4] = ["status", "parses", "seconds", "steps"];

fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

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
        for run in &first.runs {
            for column in PARSER_COLUMNS {
                header.push(format!("{}_{column}", run.parser));
            }
        }
    }
    // This column is last so that a program which reads columns by position finds the others.
    header.push("result".to_owned());
    table(std::iter::once(header).chain(run.sentences.iter().map(row)))
}

pub(crate) fn timings(run: &Run, grid: &Grid) -> String {
    let mut rows = vec![TIMING_COLUMNS.split(' ').map(str::to_owned).collect()];
    for outcome in &run.sentences {
        for (own, column) in outcome.runs.iter().zip(&grid.columns) {
            // A sentence that no parser was given has no time, and no steps.
            let was_run = own.seconds > Some(0.0) || own.is_finished();
            rows.push(vec![
                spreadsheet(&own.parser),
                spreadsheet(&outcome.file),
                outcome.line.to_string(),
                spreadsheet(outcome.id.as_deref().unwrap_or_default()),
                spreadsheet(&outcome.words.join(" ")),
                outcome.words.len().to_string(),
                own.status.to_string(),
                or_blank(own.parses.as_ref()),
                outcome.contradicts(own).to_string(),
                or_blank(own.seconds.filter(|_| was_run)),
                or_blank(own.interval.map(|[low, _]| low)),
                or_blank(own.interval.map(|[_, high]| high)),
                or_blank(own.is_finished().then_some(column.rounds)),
                or_blank(own.steps.filter(|_| was_run)),
                or_blank(own.chart_bytes),
                grid.machine.version.to_owned(),
                spreadsheet(&grid.machine.processor),
                grid.machine.date.clone(),
            ]);
        }
    }
    table(rows)
}

fn row(outcome: &Outcome) -> Vec<String> {
    let mut row = vec![
        spreadsheet(&outcome.file),
        outcome.line.to_string(),
        spreadsheet(outcome.id.as_deref().unwrap_or_default()),
        spreadsheet(outcome.phenomenon.as_deref().unwrap_or_default()),
        crate::report::name_of(&outcome.judgement),
        spreadsheet(&outcome.words.join(" ")),
        outcome.words.len().to_string(),
        outcome.status.to_string(),
        or_blank(outcome.parses.as_ref()),
        outcome.cyclic.to_string(),
        or_blank(outcome.expected_parses.as_ref()),
        crate::report::name_of(&outcome.verdict),
        or_blank(outcome.best_logprob),
        or_blank(outcome.gold_licensed),
        spreadsheet(&outcome.unknown_words.join(" ")),
        spreadsheet(&outcome.guessed_words.join(" ")),
    ];
    for run in &outcome.runs {
        row.extend([
            run.status.to_string(),
            or_blank(run.parses.as_ref()),
            or_blank(run.seconds),
            or_blank(run.steps),
        ]);
    }
    row.push(result(outcome).to_owned());
    row
}

/// What a sentence contributes to coverage or overgeneration.
fn result(outcome: &Outcome) -> &'static str {
    match (outcome.judgement, outcome.status) {
        _ if outcome.left_out => "left-out",
        (Judgement::Unjudged, _) => "unjudged",
        (Judgement::Ungrammatical, Status::Parsed) => "overgenerated",
        (Judgement::Ungrammatical, Status::NoParse) => "rejected",
        (Judgement::Ungrammatical, Status::UnknownWords) => "rejected-unknown-word",
        (Judgement::Ungrammatical, _) => "undecided",
        (_, Status::Parsed) => "covered",
        (_, Status::UnknownWords) => "not-covered-unknown-word",
        _ => "not-covered",
    }
}
