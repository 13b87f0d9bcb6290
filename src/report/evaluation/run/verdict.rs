//! Whether a run passes, and why not: its gates, and what changed since its baseline.

use crate::eval::{Gate, Run};
use crate::report::Page;
use crate::report::evaluation::compare;
use crate::source::{Naming, plural};

pub(super) fn page(run: &Run, rows: usize) -> Page {
    let mut page = Page::default();
    if let Some(comparison) = &run.baseline {
        page.append(compare::page(comparison, rows));
    }
    if !run.gates.is_empty() {
        page.heading("Gates");
        page.list(run.gates.iter().map(|found| gate(found, run.naming)));
    }
    page
}

pub(crate) fn gate(gate: &Gate, naming: Naming) -> String {
    let result = if gate.passed { "passed" } else { "FAILED" };
    format!("{result} {}: {}", naming.of(gate.gate), gate.message)
}

/// Each reason that the run fails, in a line.
pub(crate) fn shortfalls(run: &Run) -> Vec<String> {
    let mut counts = Vec::new();
    for (_, name, sentences) in run.regressions() {
        counts.push((name.to_lowercase(), sentences.len()));
    }
    counts.push(("expectations".to_owned(), run.failed_expectations()));
    counts.push((
        "parsers disagree".to_owned(),
        run.summary.disagreements.count,
    ));

    let mut lines = Vec::new();
    if run.partial {
        lines.push("PARTIAL: the run was interrupted".to_owned());
    }
    for (check, count) in counts {
        if count > 0 {
            lines.push(format!("FAILED {check}: {}", plural(count, "sentence")));
        }
    }
    for found in &run.gates {
        if !found.passed {
            lines.push(gate(found, run.naming));
        }
    }
    lines
}
