//! Renders, in each output format, the report for an evaluation that an error prevented from
//! running. This report overwrites the previous report, which might otherwise still show a pass.

use askama::Template;

use crate::report::Page;
use crate::report::diagnostics::one_line;
use crate::report::evaluation::csv;
use crate::report::formatting::escape::spreadsheet;
use crate::source::Diagnostic;

pub(crate) const TITLE: &str = "Failed: the run could not be made";

/// Formats each error on one line, with no trailing newline.
fn error_lines(errors: &[Diagnostic]) -> Vec<String> {
    errors
        .iter()
        .map(|error| one_line(error).trim_end().to_owned())
        .collect()
}

pub(crate) fn page(errors: &[Diagnostic]) -> Page {
    let mut page = Page::default();
    page.heading(TITLE);
    page.list(error_lines(errors));
    page
}

pub(crate) fn json(errors: &[Diagnostic]) -> String {
    crate::report::json(&serde_json::json!({"error": TITLE, "diagnostics": errors}))
}

pub(crate) fn csv(errors: &[Diagnostic]) -> String {
    let mut rows = vec![
        ["file", "line", "error", "message", "help"]
            .map(String::from)
            .to_vec(),
    ];
    for error in errors {
        rows.push(vec![
            spreadsheet(error.file().unwrap_or_default()),
            error.line().map_or(String::new(), |line| line.to_string()),
            error.code().to_owned(),
            spreadsheet(error.message()),
            spreadsheet(error.suggestion().unwrap_or_default()),
        ]);
    }
    csv::table(rows)
}

/// Renders an LCOV file with no records, and with the errors as comments.
pub(crate) fn lcov(errors: &[Diagnostic]) -> String {
    error_lines(errors)
        .iter()
        .map(|line| format!("# {line}\n"))
        .collect()
}

pub(crate) fn html(errors: &[Diagnostic]) -> String {
    #[derive(Template)]
    #[template(path = "stopped.html")]
    struct ErrorPage {
        title: &'static str,
        errors: Vec<String>,
    }
    ErrorPage {
        title: TITLE,
        errors: error_lines(errors),
    }
    .to_string()
}

/// Renders LaTeX that raises an error, so that a paper is not built with a missing table.
pub(crate) fn latex(errors: &[Diagnostic]) -> String {
    let mut out = format!(
        "{}\n",
        crate::report::evaluation::timing::latex::HEADER_COMMENT
    );
    for error in errors {
        out += &format!("% {}\n", error.message().replace('\n', " "));
    }
    out + "\\errmessage{The comparison of parsers could not be made}\n"
}
