//! Renders the part of an evaluation report that says whether the run passes. This part shows the
//! changes since the baseline (a saved earlier run) and the results of the gates (thresholds that
//! the run must meet).

use crate::eval::{GateResult, Run};
use crate::report::Page;
use crate::report::evaluation::compare;
use crate::source::{OptionNames, plural};

pub(super) fn page(run: &Run, row_limit: usize) -> Page {
    let mut page = Page::default();
    if let Some(comparison) = &run.baseline {
        page.append(compare::page(comparison, row_limit));
    }
    if !run.gates.is_empty() {
        page.heading("Gates");
        page.list(
            run.gates
                .iter()
                .map(|gate_result| gate(gate_result, run.naming)),
        );
    }
    page
}

pub(crate) fn gate(gate: &GateResult, option_names: OptionNames) -> String {
    let result = if gate.passed { "passed" } else { "FAILED" };
    format!(
        "{result} {}: {}",
        option_names.name_of(gate.gate),
        gate.message
    )
}

/// Returns one line for each reason that the run fails.
pub(crate) fn failure_reasons(run: &Run) -> Vec<String> {
    let mut failure_counts = Vec::new();
    for (_, name, sentences) in run.regressions() {
        failure_counts.push((name.to_lowercase(), sentences.len()));
    }
    failure_counts.push(("expectations".to_owned(), run.failed_expectations()));
    failure_counts.push((
        "parsers disagree".to_owned(),
        run.summary.disagreements.count,
    ));

    let mut lines = Vec::new();
    if run.partial {
        lines.push("PARTIAL: the run was interrupted".to_owned());
    }
    for (check, count) in failure_counts {
        if count > 0 {
            lines.push(format!("FAILED {check}: {}", plural(count, "sentence")));
        }
    }
    for gate_result in &run.gates {
        if !gate_result.passed {
            lines.push(gate(gate_result, run.naming));
        }
    }
    lines
}
