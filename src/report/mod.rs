//! Renders evaluation runs, trees, diagnostics and other results as text, Markdown, JSON, CSV, HTML
//! and other formats. Presentation belongs in this module and its submodules. Most renderers build
//! a `Page`, which can be shown in several formats.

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

use crate::grammar::RuleRef;
pub(crate) use crate::source::json_line;
pub(crate) use formatting::{JsonList, Page, Table};

/// The number in the `format` field of every JSON report.
const JSON_FORMAT_VERSION: u32 = 1;

/// Serializes a report as one line of JSON, with the `format` version field added.
pub(crate) fn json(report: &impl Serialize) -> String {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        format: u32,
        #[serde(flatten)]
        report: &'a T,
    }
    json_line(&Versioned {
        format: JSON_FORMAT_VERSION,
        report,
    })
}

/// Formats a location as `file:line`, or as the file alone if `line` is 0, which means unknown.
fn format_location(file: &str, line: usize) -> String {
    if line == 0 {
        file.to_owned()
    } else {
        format!("{file}:{line}")
    }
}

/// Formats the location of a rule as `file:line`.
fn rule_location(rule: &RuleRef) -> String {
    format_location(&rule.file, rule.line)
}

/// Formats a rule for a list, as `S -> NP VP  (file:line)`.
fn rule_with_location(rule: &RuleRef) -> String {
    format!("{}  ({})", rule.rule, rule_location(rule))
}

/// Returns the name that a unit variant of an enum has in JSON.
fn serialized_name(value: &impl Serialize) -> String {
    json_line(value).trim_matches(['"', '\n']).to_owned()
}
