//! The errors that stopped a run, in the formats of its reports.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::atomic::Ordering;

use clap::ArgMatches;

use super::writer::STDOUT_USED;
use super::{annotations, output};
use crate::project::RunFormat;
use crate::report::ci::{aborted_run, junit};
use crate::report::evaluation::timing;
use crate::source::Error;

/// `home` is the file that the run is chiefly about.
pub(super) fn text(error: &Error, format: RunFormat, path: Option<&Path>, home: &Path) -> String {
    let mut errors = output::worded(error.diagnostics());
    errors.retain(|problem| problem.is_error());
    match format {
        RunFormat::Text => aborted_run::page(&errors).text(output::width_for(path)),
        RunFormat::Markdown => aborted_run::page(&errors).markdown(),
        RunFormat::Json => aborted_run::json(&errors),
        RunFormat::Csv | RunFormat::TimingCsv => aborted_run::csv(&errors),
        RunFormat::Latex => aborted_run::latex(&errors),
        RunFormat::Html => aborted_run::html(&errors),
        RunFormat::Junit => junit::errors(&errors),
        RunFormat::Lcov => aborted_run::lcov(&errors),
        RunFormat::Sarif => annotations::sarif(error.diagnostics(), home, None),
        RunFormat::Github => annotations::github(error.diagnostics(), None),
    }
}

/// Prints the error as JSON if the command was to write JSON to standard output. After part of a
/// result has been written there, nothing is added, because a reader could not parse the mixture.
pub(super) fn print_if_json(error: &Error, matches: &ArgMatches) {
    let value = |name: &str| matches.try_get_raw(name).ok()??.next_back();
    let wants_json = value("format").is_some_and(|format| format.eq_ignore_ascii_case("json"));
    let writes_to_stdout = value("output").is_none_or(|path| path == "-")
        && value("save").is_none_or(|path| path != "-");
    if wants_json && writes_to_stdout && !STDOUT_USED.load(Ordering::Relaxed) {
        // The error also goes to standard error, so a failure to write it here loses nothing.
        _ = output::deliver(&text(error, RunFormat::Json, None, Path::new("")), None);
    }
}

/// Whether a file is missing, empty, or an earlier report in this format. While the project file is
/// broken, any other might be one of its inputs.
pub(super) fn is_expendable(file: &Path, format: RunFormat) -> bool {
    let mut head = Vec::new();
    if let Err(error) = File::open(file).and_then(|file| file.take(4096).read_to_end(&mut head)) {
        return error.kind() == ErrorKind::NotFound;
    }
    let head = String::from_utf8_lossy(&head);
    let openings: &[&str] = match format {
        RunFormat::Text if head.contains("\nCoverage  ") => return true,
        RunFormat::Text => &[aborted_run::TITLE],
        RunFormat::Markdown => &["### Passed: ", "### Failed: "],
        RunFormat::Json => &[r#"{"format":1,"grammar":"#, r#"{"format":1,"error":"#],
        RunFormat::Csv => &["file,line,id,phenomenon,", "file,line,error,"],
        RunFormat::TimingCsv => &["parser,file,line,", "file,line,error,"],
        RunFormat::Latex => &[timing::latex::OPENING],
        RunFormat::Html => &["<!doctype html>", "<!DOCTYPE html>"],
        RunFormat::Junit => &["<?xml"],
        RunFormat::Lcov => &["TN:", "SF:", "# error["],
        RunFormat::Sarif => &[r#"{"$schema":"#],
        RunFormat::Github => &["::error ", "::warning ", "::notice "],
    };
    head.is_empty() || openings.iter().any(|opening| head.starts_with(opening))
}
