//! The errors that stopped a run, in the formats of its reports.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::atomic::Ordering;

use clap::ArgMatches;

use super::writer::STDOUT_USED;
use super::{annotations, output};
use crate::project::EvalFormat;
use crate::report::ci::{aborted_run, junit};
use crate::report::evaluation::timing;
use crate::source::Error;

/// `home` is the file that the run is chiefly about.
pub(super) fn text(error: &Error, format: EvalFormat, path: Option<&Path>, home: &Path) -> String {
    let mut errors = output::worded(error.diagnostics());
    errors.retain(|problem| problem.is_error());
    match format {
        EvalFormat::Text => aborted_run::page(&errors).text(output::width_for(path)),
        EvalFormat::Markdown => aborted_run::page(&errors).markdown(),
        EvalFormat::Json => aborted_run::json(&errors),
        EvalFormat::Csv | EvalFormat::TimingCsv => aborted_run::csv(&errors),
        EvalFormat::Latex => aborted_run::latex(&errors),
        EvalFormat::Html => aborted_run::html(&errors),
        EvalFormat::Junit => junit::errors(&errors),
        EvalFormat::Lcov => aborted_run::lcov(&errors),
        EvalFormat::Sarif => annotations::sarif(error.diagnostics(), home, None),
        EvalFormat::Github => annotations::github(error.diagnostics(), None),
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
        _ = output::deliver(&text(error, EvalFormat::Json, None, Path::new("")), None);
    }
}

/// Whether a file is missing, empty, or an earlier report in this format. While the project file is
/// broken, any other might be one of its inputs.
pub(super) fn is_expendable(file: &Path, format: EvalFormat) -> bool {
    let mut head = Vec::new();
    if let Err(error) = File::open(file).and_then(|file| file.take(4096).read_to_end(&mut head)) {
        return error.kind() == ErrorKind::NotFound;
    }
    let head = String::from_utf8_lossy(&head);
    let openings: &[&str] = match format {
        EvalFormat::Text if head.contains("\nCoverage  ") => return true,
        EvalFormat::Text => &[aborted_run::TITLE],
        EvalFormat::Markdown => &["### Passed: ", "### Failed: "],
        EvalFormat::Json => &[r#"{"format":1,"grammar":"#, r#"{"format":1,"error":"#],
        EvalFormat::Csv => &["file,line,id,phenomenon,", "file,line,error,"],
        EvalFormat::TimingCsv => &["parser,file,line,", "file,line,error,"],
        EvalFormat::Latex => &[timing::latex::HEADER_COMMENT],
        EvalFormat::Html => &["<!doctype html>", "<!DOCTYPE html>"],
        EvalFormat::Junit => &["<?xml"],
        EvalFormat::Lcov => &["TN:", "SF:", "# error["],
        EvalFormat::Sarif => &[r#"{"$schema":"#],
        EvalFormat::Github => &["::error ", "::warning ", "::notice "],
    };
    head.is_empty() || openings.iter().any(|opening| head.starts_with(opening))
}
