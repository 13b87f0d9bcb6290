//! Renders diagnostics for a terminal, with an underlined excerpt of the source in the style of
//! rustc.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::formatting::escape;
use crate::source::{Diagnostic, Severity, plural};

/// Renders a diagnostic with its source excerpt, or on one line if it has no excerpt.
pub(crate) fn text(diagnostic: &Diagnostic, colour: bool, width: usize) -> String {
    // The message for an include cycle already describes the whole cycle, so it needs no excerpt.
    let Some((excerpt, span)) = diagnostic
        .excerpt()
        .filter(|_| diagnostic.code() != "include-cycle")
    else {
        return one_line(diagnostic);
    };
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let file = escape::terminal(diagnostic.file().unwrap_or_default());
    let line = diagnostic.line().unwrap_or(1);
    // Escaping changes lengths, so the underline is measured afterwards.
    let before = escape::terminal(&excerpt[..span.start]);
    let marked = escape::terminal(&excerpt[span.clone()]);
    let after = escape::terminal(&excerpt[span.end..]);
    let source = format!("{before}{marked}{after}");
    let underline = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let title = level.primary_title(escape::terminal(diagnostic.message()));
    let snippet = Snippet::source(&source)
        .line_start(line)
        .path(file)
        .annotation(underline);
    let mut report = title.id(diagnostic.code()).element(snippet);
    if let Some(help) = diagnostic.suggestion() {
        report = report.element(Level::HELP.message(escape::terminal(help)));
    }
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.term_width(width.clamp(40, 200)).render(&[report]) + "\n\n"
}

/// Renders a diagnostic as a single line that ends with a newline.
pub(crate) fn one_line(diagnostic: &Diagnostic) -> String {
    escape::terminal(&diagnostic.to_string()).replace('\n', " ") + "\n"
}

/// Summarizes the diagnostics, as in "1 error, 2 warnings" or "no problems".
pub(crate) fn summarize_counts(diagnostics: &[Diagnostic]) -> String {
    let mut parts = Vec::new();
    for severity in [Severity::Error, Severity::Warning] {
        let count = diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.severity() == severity)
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
