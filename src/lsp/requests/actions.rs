//! Quick fixes: the mends of a grammar's diagnostics, and the repairs of a sentence.

use lsp_types as lsp;

use super::{Scene, repairs};
use crate::grammar::{QuickFix, SourceEdit};
use crate::lsp::client::APPLY;
use crate::lsp::diagnostics::{convert, range_of};
use crate::lsp::unit::Part;
use crate::source::{Diagnostic, Fix};

/// A selection of a whole file may hold thousands.
const MAX_PROBLEMS: usize = 20;

pub(super) fn offer(
    scene: &Scene<'_>,
    params: lsp::CodeActionParams,
) -> Option<lsp::CodeActionResponse> {
    let mut actions = Vec::new();
    let is_wanted = |kind: &lsp::CodeActionKind| ["", "quickfix"].contains(&kind.as_str());
    if params
        .context
        .only
        .is_some_and(|kinds| !kinds.iter().any(is_wanted))
    {
        return Some(actions);
    }
    let text = &scene.document.text;
    if scene.part == Part::Corpus {
        let line = params.range.start.line;
        let mut told = params.context.diagnostics;
        told.retain(|it| {
            it.range.start.line == line && it.source.as_deref() == Some("parsewright")
        });
        for fix in repairs::of_line(scene, text.line_number(params.range.start)) {
            actions.extend(action(scene, fix, told.clone(), false));
        }
        return Some(actions);
    }

    let unit = scene.unit;
    let mut problems: Vec<(lsp::Range, &Diagnostic)> = Vec::new();
    for problem in unit.problems.iter().chain(&unit.analysis.check().problems) {
        if problem.file().is_some_and(|name| scene.is_named(name)) {
            let range = range_of(problem, text);
            if range.start.line <= params.range.end.line
                && range.end.line >= params.range.start.line
            {
                problems.push((range, problem));
            }
        }
    }
    // Those under the cursor come before the others on its line.
    problems
        .sort_by_key(|(range, _)| range.end < params.range.start || range.start > params.range.end);
    problems.truncate(MAX_PROBLEMS);
    let mut excuses = Vec::new();
    for (_, problem) in problems {
        let told = vec![convert(problem, text, unit)];
        let fixes = match scene.grammar_file() {
            Some((syntax, _)) => {
                excuses.extend(
                    syntax
                        .suppression_fix(problem)
                        .and_then(|fix| action(scene, fix, told.clone(), false)),
                );
                syntax.quick_fixes(problem)
            }
            None => respelt_key(problem).into_iter().collect(),
        };
        for (nth, fix) in fixes.into_iter().enumerate() {
            actions.extend(action(scene, fix, told.clone(), nth == 0));
        }
    }
    actions.append(&mut excuses);
    Some(actions)
}

/// The mend of a mistake in the project file.
fn respelt_key(problem: &Diagnostic) -> Option<QuickFix> {
    let Fix::Replace { text, .. } = problem.fixes().first()? else {
        return None;
    };
    let edit = SourceEdit {
        file: problem.file()?.to_owned(),
        bytes: problem.span()?,
        text: text.clone(),
    };
    Some(QuickFix::replacement(edit, ""))
}

fn action(
    scene: &Scene<'_>,
    fix: QuickFix,
    told: Vec<lsp::Diagnostic>,
    is_preferred: bool,
) -> Option<lsp::CodeActionOrCommand> {
    let edit = scene.context.workspace_edit(scene.unit, fix.edits)?;
    if !scene.client.takes_edits_in_actions {
        let arguments = vec![serde_json::json!(edit)];
        return Some(lsp::Command::new(fix.title, APPLY.to_owned(), Some(arguments)).into());
    }
    let action = lsp::CodeAction {
        title: fix.title,
        kind: Some(lsp::CodeActionKind::QUICKFIX),
        diagnostics: Some(told).filter(|told| !told.is_empty()),
        edit: Some(edit),
        is_preferred: is_preferred.then_some(true),
        ..Default::default()
    };
    Some(action.into())
}
