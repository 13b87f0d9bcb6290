//! Renders the report that `eval --watch` shows after each run. The lists of existing problems do
//! not repeat a sentence that is listed elsewhere. The totals come last, where they stay on the
//! screen.

use rustc_hash::FxHashSet;

use super::run::{gate, headline_table, title};
use super::{compare, grammar_advice, sentence_lists, timing};
use crate::eval::{Run, RunComparison};
use crate::report::Page;

/// Renders the report. `changes` is the comparison with the previous run of this watch session.
pub(crate) fn page(run: &Run, changes: Option<&RunComparison>, row_limit: usize) -> Page {
    let mut page = Page::default();
    if let Some(grid) = &run.grid {
        page.append(timing::page(grid, run.naming));
    }
    if let Some(grammar_diagnosis) = &run.explain {
        page.append(grammar_advice::page(grammar_diagnosis, row_limit));
    }
    page.append(existing_problems(run, changes, row_limit));
    if let Some(changes) = changes {
        page.append(compare::page(changes, row_limit));
    }
    page.heading(format!(
        "{}: {}",
        if run.failed() { "FAILED" } else { "Passed" },
        title(run)
    ));
    let mut totals = headline_table(run, ["", ""]);
    if let Some(comparison) = &run.baseline {
        totals.row([
            "Against the baseline".to_owned(),
            compare::summarize_changes(comparison),
        ]);
    }
    page.table(totals);
    page.list(
        run.gates
            .iter()
            .filter(|result| !result.passed)
            .map(|result| gate(result, run.naming)),
    );
    page
}

/// Lists the problems that existed before the last change. Sentences that appear in `changes` are
/// omitted. The baseline is a saved run, and is distinct from the previous run that `changes`
/// describes.
fn existing_problems(run: &Run, changes: Option<&RunComparison>, row_limit: usize) -> Page {
    let mut shown_indices: FxHashSet<usize> = FxHashSet::default();
    for (_, sentences) in changes.map(compare::changes_by_kind).unwrap_or_default() {
        shown_indices.extend(
            sentences
                .iter()
                .filter_map(|listed_sentence| listed_sentence.index),
        );
    }
    let summary = &run.summary;
    // Each entry is a heading, the full length of a list, and the list's available sentences.
    let mut lists = vec![(
        "ERROR: parsers disagree".to_owned(),
        summary.disagreements.count,
        &summary.disagreements.first[..],
    )];
    for (_, name, sentences) in run.regressions() {
        lists.push((
            format!("{name} since the baseline"),
            sentences.len(),
            sentences,
        ));
    }
    for (name, listed) in [
        ("Failed expectations", &summary.failed),
        ("Known failures that now pass", &summary.now_passing),
        ("Not covered", &summary.uncovered),
    ] {
        lists.push((name.to_owned(), listed.count, &listed.first));
    }
    let mut page = Page::default();
    for (name, count, sentences) in lists {
        let mut unseen = Vec::new();
        for listed_sentence in sentences {
            let is_new = match listed_sentence.index {
                Some(index) => shown_indices.insert(index),
                None => true,
            };
            if is_new {
                unseen.push(listed_sentence.clone());
            }
        }
        let remaining_count = count - (sentences.len() - unseen.len());
        page.append(sentence_lists::page(
            &name,
            remaining_count,
            &unseen,
            row_limit,
            run.naming,
        ));
    }
    page
}
