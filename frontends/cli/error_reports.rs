//! Decides where an error may be written in place of a result: as JSON on standard output, or over
//! the file of an earlier report.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::sync::atomic::Ordering;

use clap::ArgMatches;
use parsewright_engine::api::{Error, EvalFormat, RenderOptions};

use super::writer::STDOUT_USED;
use super::{host, output};

/// The number of bytes that are read to recognize an earlier report.
const MAX_PREFIX_BYTES: u64 = 4096;

/// Prints the error as JSON if the command was to write JSON to standard output. After part of a
/// result has been written there, nothing is added, because a reader could not parse the mixture.
pub(super) fn print_if_json(error: &Error, matches: &ArgMatches) {
    let value = |name: &str| matches.try_get_raw(name).ok()??.next_back();
    let wants_json = value("format").is_some_and(|format| format.eq_ignore_ascii_case("json"));
    let writes_to_stdout = value("output").is_none_or(|path| path == "-")
        && value("save").is_none_or(|path| path != "-");
    if wants_json && writes_to_stdout && !STDOUT_USED.load(Ordering::Relaxed) {
        let report = host::empty_project().error_report(error, "");
        let json = report.render(EvalFormat::Json, &RenderOptions::default());
        // The error also goes to standard error, so a failure to write it here loses nothing.
        _ = output::write_result(&json, None);
    }
}

/// Returns whether a file is missing, is empty, or holds an earlier report in this format. If the
/// project file could not be read, any other file might be one of the project's inputs.
pub(super) fn is_safe_to_overwrite(path: &Path, format: EvalFormat) -> bool {
    let mut prefix = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_PREFIX_BYTES).read_to_end(&mut prefix)) {
        Ok(_) => prefix.is_empty() || format.recognizes(&String::from_utf8_lossy(&prefix)),
        Err(error) => error.kind() == ErrorKind::NotFound,
    }
}
