//! Diagnostics for a code host to show on their lines: SARIF, and GitHub's workflow commands.
//!
//! A host knows a file by its path from the root of the repository, so that is how the diagnostics
//! should name them.

use std::fmt::Write;

use indexmap::IndexSet;
use serde_json::json;

use super::codes::describe;
use crate::report::formatting::escape::terminal;
use crate::source::{Diagnostic, Naming, Severity};

fn full_message(problem: &Diagnostic) -> String {
    match problem.suggestion() {
        Some(help) => format!("{}; {help}", problem.message()),
        None => problem.message().to_owned(),
    }
}

fn forward_slashes(file: &str) -> String {
    let file = file.replace(std::path::MAIN_SEPARATOR, "/");
    file.strip_prefix("./").unwrap_or(&file).to_owned()
}

/// Text that cannot end a workflow command, or begin another.
fn data(text: &str) -> String {
    let encoded = text
        .replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A");
    terminal(&encoded).into_owned()
}

pub(crate) fn github(problems: &[Diagnostic]) -> String {
    let mut out = String::new();
    for problem in problems {
        match problem.severity() {
            Severity::Note => out.push_str("::notice "),
            severity => _ = write!(out, "::{severity} "),
        }
        if let Some(file) = problem.file() {
            _ = write!(
                out,
                "file={},",
                data(&forward_slashes(file))
                    .replace(':', "%3A")
                    .replace(',', "%2C")
            );
        }
        if let Some(line) = problem.line() {
            _ = write!(out, "line={line},");
        }
        if let Some(column) = problem.column() {
            _ = write!(out, "col={column},");
        }
        _ = writeln!(
            out,
            "title={}::{}",
            problem.code(),
            data(&full_message(problem))
        );
    }
    out
}

fn uri(file: &str) -> String {
    let mut path = String::new();
    for byte in forward_slashes(file).bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            path.push(char::from(byte));
        } else {
            _ = write!(path, "%{byte:02X}");
        }
    }
    if path.starts_with('/') {
        format!("file://{path}")
    } else {
        path
    }
}

/// GitHub refuses a result with no location, so a problem that is in no file is put in `home`.
pub(crate) fn sarif(problems: &[Diagnostic], home: &str, naming: Naming) -> String {
    let codes: IndexSet<&str> = problems.iter().map(Diagnostic::code).collect();
    let mut rules = Vec::new();
    for code in &codes {
        let (meaning, remedy) = describe(code, naming);
        rules.push(json!({
            "id": code,
            "shortDescription": {"text": code.replace('-', " ")},
            "fullDescription": {"text": meaning},
            "help": {"text": remedy},
        }));
    }
    let mut results = Vec::new();
    for problem in problems {
        let file = json!({"uri": uri(problem.file().unwrap_or(home))});
        let region = json!({
            "startLine": problem.line().unwrap_or(1),
            "startColumn": problem.column().unwrap_or(1),
        });
        results.push(json!({
            "ruleId": problem.code(),
            "ruleIndex": codes.get_index_of(problem.code()),
            "level": problem.severity(),
            "message": {"text": full_message(problem)},
            "locations": [{"physicalLocation": {"artifactLocation": file, "region": region}}],
        }));
    }
    let version = env!("CARGO_PKG_VERSION");
    let tool = json!({"driver": {"name": "Parsewright", "version": version, "rules": rules}});
    let run = json!({"tool": tool, "columnKind": "unicodeCodePoints", "results": results});
    crate::report::json_line(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [run],
    }))
}
