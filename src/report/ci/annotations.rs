//! Renders diagnostics as SARIF and as GitHub Actions workflow commands, so that a code hosting
//! service can show each diagnostic on its source line.
//!
//! These services identify a file by its path from the root of the repository, so callers should
//! pass diagnostics with such paths.

use std::fmt::Write;

use indexmap::IndexSet;
use serde_json::json;

use super::codes::describe_code;
use crate::report::formatting::escape::terminal;
use crate::source::{Diagnostic, OptionNames, Severity};

fn full_message(diagnostic: &Diagnostic) -> String {
    match diagnostic.suggestion() {
        Some(help) => format!("{}; {help}", diagnostic.message()),
        None => diagnostic.message().to_owned(),
    }
}

fn forward_slashes(file: &str) -> String {
    let file = file.replace(std::path::MAIN_SEPARATOR, "/");
    file.strip_prefix("./").unwrap_or(&file).to_owned()
}

/// Escapes text so that it cannot end a workflow command or begin another command.
fn escape_command_data(text: &str) -> String {
    let encoded = text
        .replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A");
    terminal(&encoded).into_owned()
}

/// Renders each diagnostic as a GitHub Actions workflow command, such as `::error
/// file=a.cfg,line=3,title=cycle::message`.
pub(crate) fn github(diagnostics: &[Diagnostic]) -> String {
    let mut out = String::new();
    for diagnostic in diagnostics {
        match diagnostic.severity() {
            Severity::Note => out.push_str("::notice "),
            severity => _ = write!(out, "::{severity} "),
        }
        if let Some(file) = diagnostic.file() {
            _ = write!(
                out,
                "file={},",
                escape_command_data(&forward_slashes(file))
                    .replace(':', "%3A")
                    .replace(',', "%2C")
            );
        }
        if let Some(line) = diagnostic.line() {
            _ = write!(out, "line={line},");
        }
        if let Some(column) = diagnostic.column() {
            _ = write!(out, "col={column},");
        }
        _ = writeln!(
            out,
            "title={}::{}",
            diagnostic.code(),
            escape_command_data(&full_message(diagnostic))
        );
    }
    out
}

/// Percent-encodes a path. A path that starts with `/` becomes a `file://` URI, and any other path
/// becomes a relative reference.
fn file_uri(file: &str) -> String {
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

/// Renders a SARIF 2.1.0 log. GitHub rejects a result with no location, so a diagnostic that has no
/// file is placed in `default_file`.
pub(crate) fn sarif(
    diagnostics: &[Diagnostic],
    default_file: &str,
    option_names: OptionNames,
) -> String {
    let codes: IndexSet<&str> = diagnostics.iter().map(Diagnostic::code).collect();
    let mut rules = Vec::new();
    for code in &codes {
        let (meaning, help) = describe_code(code, option_names);
        rules.push(json!({
            "id": code,
            "shortDescription": {"text": code.replace('-', " ")},
            "fullDescription": {"text": meaning},
            "help": {"text": help},
        }));
    }
    let mut results = Vec::new();
    for diagnostic in diagnostics {
        let file = json!({"uri": file_uri(diagnostic.file().unwrap_or(default_file))});
        let region = json!({
            "startLine": diagnostic.line().unwrap_or(1),
            "startColumn": diagnostic.column().unwrap_or(1),
        });
        results.push(json!({
            "ruleId": diagnostic.code(),
            "ruleIndex": codes.get_index_of(diagnostic.code()),
            "level": diagnostic.severity(),
            "message": {"text": full_message(diagnostic)},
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
