//! What `check` would report, and why `eval` would fail, for the text as the page has it.

use std::time::Duration;

use lsp_types as lsp;
use serde::Serialize;

use super::listing::NamedFile;
use super::{broken_part, unit};
use crate::eval::Run;
use crate::lsp::{Answer, Context, KEYS, Unit, path_of, problems_of_check};
use crate::report::ci::located_problems::run_diagnostics;
use crate::report::evaluation::run::failure_reasons;
use crate::source::{Diagnostic, Error};

/// How many errors of one file or project are spelled out.
pub(super) const MAX_ERRORS: usize = 5;

#[derive(Serialize)]
pub(super) struct Problem {
    #[serde(flatten)]
    file: NamedFile,
    diagnostic: lsp::Diagnostic,
}

pub(super) fn of_check(context: &Context) -> Answer<Vec<Problem>> {
    let unit = unit(context)?;
    let mut problems = Vec::new();
    for (uri, (_, diagnostics)) in problems_of_check(unit) {
        let real = unit.key(path_of(&uri));
        problems.extend(diagnostics.into_iter().map(|diagnostic| Problem {
            file: NamedFile::new(unit, &real),
            diagnostic,
        }));
    }
    Ok(problems)
}

/// The reasons why `eval` would fail. There are none if it would pass.
pub(super) fn of_eval(context: &Context) -> Answer<Vec<String>> {
    let unit = unit(context)?;
    if !unit.problems.is_empty() {
        return Ok(unit
            .problems
            .iter()
            .take(MAX_ERRORS)
            .map(|it| one_line(unit, it))
            .collect());
    }
    let Some(workbench) = unit.workbench() else {
        return Ok(vec![format!("{} has errors", broken_part(unit))]);
    };
    if unit.project.corpora.is_empty() {
        return Ok(vec![
            "the project has no sentences yet; type a sentence below, and press Enter".to_owned(),
        ]);
    }
    let staged = unit.results(Duration::MAX, &context.cancellation).run;
    let workbench = workbench.cancellation(context.cancellation.clone());
    Ok(match workbench.run_as_eval(staged) {
        Ok(run) => reasons(unit, &run),
        Err(Error(problems)) => {
            let errors = problems.iter().take(MAX_ERRORS);
            errors.map(|it| one_line(unit, it)).collect()
        }
    })
}

/// Each kind of failure with its count, and then the first sentences that fail.
fn reasons(unit: &Unit, run: &Run) -> Vec<String> {
    let mut reasons = failure_reasons(run);
    let sentences = run_diagnostics(run, &[]).into_iter();
    let sentences = sentences.filter(|it| it.is_error() && it.code() != "gate");
    reasons.extend(
        sentences
            .take(MAX_ERRORS)
            .map(|it| it.with_option_names(KEYS).message().to_owned()),
    );
    reasons.iter().map(|it| unit.shorten(it)).collect()
}

/// A diagnostic with its place and its suggestion.
pub(super) fn one_line(unit: &Unit, problem: &Diagnostic) -> String {
    let place = match (problem.file(), problem.line()) {
        (Some(file), Some(line)) => format!("{file}:{line}: "),
        (Some(file), None) => format!("{file}: "),
        (None, _) => String::new(),
    };
    let worded = problem.with_option_names(KEYS);
    let suggestion = worded
        .suggestion()
        .map_or(String::new(), |it| format!("; {it}"));
    unit.shorten(&format!("{place}{}{suggestion}", worded.message()))
}
