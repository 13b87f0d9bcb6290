//! Diagnostics with their lines of source.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::escape;
use crate::source::{Diagnostic, Severity, plural};

/// A diagnostic with no place in a line takes one line; the others show an excerpt.
pub(crate) fn text(problem: &Diagnostic, colour: bool, width: usize) -> String {
    // A cycle of includes is told whole by its message.
    let Some((excerpt, span)) = problem
        .excerpt()
        .filter(|_| problem.code() != "include-cycle")
    else {
        return one_line(problem);
    };
    let level = match problem.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let (file, line) = (
        escape::terminal(problem.file().unwrap_or_default()),
        problem.line().unwrap_or(1),
    );
    let (before, marked, after) = (
        &excerpt[..span.start],
        &excerpt[span.clone()],
        &excerpt[span.end..],
    );
    let [before, marked, after] = [before, marked, after].map(escape::terminal);
    let source = format!("{before}{marked}{after}");
    let underline = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let mut report = (level
        .primary_title(escape::terminal(problem.message()))
        .id(problem.code()))
    .element(
        Snippet::source(&source)
            .line_start(line)
            .path(file)
            .annotation(underline),
    );
    if let Some(help) = problem.suggestion() {
        report = report.element(Level::HELP.message(escape::terminal(help)));
    }
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.term_width(width.clamp(40, 200)).render(&[report]) + "\n\n"
}

pub(crate) fn one_line(problem: &Diagnostic) -> String {
    escape::terminal(&problem.to_string()).replace('\n', " ") + "\n"
}

/// "1 error, 2 warnings", or "no problems".
pub(crate) fn tally(problems: &[Diagnostic]) -> String {
    let count = |severity| {
        problems
            .iter()
            .filter(|problem| problem.severity() == severity)
            .count()
    };
    let kinds = [
        (count(Severity::Error), "error"),
        (count(Severity::Warning), "warning"),
    ];
    let parts: Vec<String> = kinds
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, kind)| plural(count, kind))
        .collect();
    if parts.is_empty() {
        "no problems".to_owned()
    } else {
        parts.join(", ")
    }
}
