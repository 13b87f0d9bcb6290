//! The errors that stopped a run, in the formats of its reports.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::{annotations, output};
use crate::project::RunFormat;
use crate::render::{junit, stopped, timing};
use crate::source::Error;

/// `home` is the file that the run is chiefly about.
pub(super) fn text(error: &Error, format: RunFormat, path: Option<&Path>, home: &Path) -> String {
    let mut errors = output::worded(error.diagnostics());
    errors.retain(|problem| problem.is_error());
    match format {
        RunFormat::Text => stopped::page(&errors).text(output::width_for(path)),
        RunFormat::Markdown => stopped::page(&errors).markdown(),
        RunFormat::Json => stopped::json(&errors),
        RunFormat::Csv | RunFormat::TimingCsv => stopped::csv(&errors),
        RunFormat::Latex => stopped::latex(&errors),
        RunFormat::Html => stopped::html(&errors),
        RunFormat::Junit => junit::errors(&errors),
        RunFormat::Lcov => stopped::lcov(&errors),
        RunFormat::Sarif => annotations::sarif(error.diagnostics(), home, None),
        RunFormat::Github => annotations::github(error.diagnostics(), None),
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
        RunFormat::Text => &[stopped::TITLE],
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
