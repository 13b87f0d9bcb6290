//! Predicts whether `parsewright eval` would pass on the unsaved text.

use std::time::Duration;

use crate::editor::analysis::Analysis;
use crate::editor::messages::{MAX_LISTED_ERRORS, PROJECT_FILE_KEYS};
use crate::editor::snapshot::Snapshot;
use crate::eval::Run;
use crate::report::ci::located_problems::run_diagnostics;
use crate::report::evaluation::run::failure_reasons;
use crate::source::{Diagnostic, Error};

impl Analysis<'_> {
    /// Returns the reasons why `eval` would fail. The list is empty if `eval` would pass.
    pub fn verdict(&self) -> Vec<String> {
        let snapshot = self.snapshot;
        let list_errors = |errors: &[Diagnostic]| {
            errors
                .iter()
                .take(MAX_LISTED_ERRORS)
                .map(|it| snapshot.format_on_one_line(it))
                .collect()
        };
        if !snapshot.project_file_problems.is_empty() {
            return list_errors(&snapshot.project_file_problems);
        }
        let Ok(workbench) = self.workbench() else {
            return vec![format!("{} has errors", snapshot.invalid_part())];
        };
        if snapshot.project.corpora.is_empty() {
            return vec![
                "the project has no sentences yet; type a sentence below, and press Enter"
                    .to_owned(),
            ];
        }
        let editor_run = snapshot.wait_for_run(Duration::MAX, self.cancellation).run;
        match workbench.run_as_eval(editor_run) {
            Ok(run) => list_failures(snapshot, &run),
            Err(Error(errors)) => list_errors(&errors),
        }
    }
}

/// Lists each kind of failure with its count, and then the first sentences that fail.
fn list_failures(snapshot: &Snapshot, run: &Run) -> Vec<String> {
    let mut reasons = failure_reasons(run);
    let sentences = (run_diagnostics(run, &[]).into_iter())
        // A gate is a threshold that the whole run must meet. The failed gates are already among
        // the reasons.
        .filter(|it| it.is_error() && it.code() != "gate")
        .take(MAX_LISTED_ERRORS);
    reasons
        .extend(sentences.map(|it| it.with_option_names(PROJECT_FILE_KEYS).message().to_owned()));
    reasons
        .iter()
        .map(|it| snapshot.shorten_paths(it))
        .collect()
}
