//! Diagnostics with their lines of source.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::formatting::escape;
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
    let file = escape::terminal(problem.file().unwrap_or_default());
    let line = problem.line().unwrap_or(1);
    // Escaping changes lengths, so the underline is measured afterwards.
    let before = escape::terminal(&excerpt[..span.start]);
    let marked = escape::terminal(&excerpt[span.clone()]);
    let after = escape::terminal(&excerpt[span.end..]);
    let source = format!("{before}{marked}{after}");
    let underline = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let title = level.primary_title(escape::terminal(problem.message()));
    let snippet = Snippet::source(&source)
        .line_start(line)
        .path(file)
        .annotation(underline);
    let mut report = title.id(problem.code()).element(snippet);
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
    let mut parts = Vec::new();
    for severity in [Severity::Error, Severity::Warning] {
        let count = problems
            .iter()
            .filter(|problem| problem.severity() == severity)
            .count();
        if count > 0 {
            parts.push(plural(count, &severity.to_string()));
        }
    }
    if parts.is_empty() {
        "no problems".to_owned()
    } else {
        parts.join(", ")
    }
}
