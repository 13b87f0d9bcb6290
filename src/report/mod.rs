//! Runs, trees and diagnostics as text, CSV, JSON and the rest: the only code that knows how things
//! look.

pub(crate) mod ci;
pub(crate) mod diagnostics;
pub(crate) mod draw;
pub(crate) mod evaluation;
pub(crate) mod formatting;
pub(crate) mod grammars;
pub(crate) mod html;
pub(crate) mod parsing;
pub(crate) mod treebank;
pub(crate) mod why;

use serde::Serialize;

pub(crate) use formatting::{JsonList, Page, Table};

/// The number in the `format` field of every JSON report.
const JSON_FORMAT: u32 = 1;

/// A report as one line of JSON.
pub(crate) fn json(report: &impl Serialize) -> String {
    #[derive(Serialize)]
    struct Numbered<'a, T> {
        format: u32,
        #[serde(flatten)]
        report: &'a T,
    }
    json_line(&Numbered {
        format: JSON_FORMAT,
        report,
    })
}

pub(crate) fn json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("reports have only string keys") + "\n"
}

/// `file:line`, or the file alone where the line is not known.
fn place(file: &str, line: usize) -> String {
    if line == 0 {
        file.to_owned()
    } else {
        format!("{file}:{line}")
    }
}

/// The name that JSON gives a plain enum's value.
fn name_of(value: &impl Serialize) -> String {
    json_line(value).trim_matches(['"', '\n']).to_owned()
}
