//! Renders the report that `eval --watch` shows after each run. The lists of existing problems do
//! not repeat a sentence that is listed elsewhere. The totals come last, where they stay on the
//! screen.

use rustc_hash::FxHashSet;

use super::run::{gate, headline_table, title};
use super::{compare, grammar_advice, sentence_lists, timing};
use crate::eval::{Run, RunComparison};
use crate::report::Page;

/// Renders the report. `changes` is the comparison with the previous run of this watch session.
pub(crate) fn page(run: &Run, changes: Option<&RunComparison>, rows: usize) -> Page {
    let mut page = Page::default();
    if let Some(grid) = &run.grid {
        page.append(timing::page(grid, run.naming));
    }
    if let Some(grammar_diagnosis) = &run.explain {
        page.append(grammar_advice::page(grammar_diagnosis, rows));
    }
    page.append(existing_problems(run, changes, rows));
    if let Some(changes) = changes {
        page.append(compare::page(changes, rows));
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
/// omitted.
fn existing_problems(run: &Run, changes: Option<&RunComparison>, rows: usize) -> Page {
    let mut shown: FxHashSet<usize> = FxHashSet::default();
    for (_, sentences) in changes.map(compare::changes_by_kind).unwrap_or_default() {
        shown.extend(sentences.iter().filter_map(|mention| mention.index));
    }
    let summary = &run.summary;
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
        for mention in sentences {
            let is_new = match mention.index {
                Some(index) => shown.insert(index),
                None => true,
            };
            if is_new {
                unseen.push(mention.clone());
            }
        }
        let remaining_count = count - (sentences.len() - unseen.len());
        page.append(sentence_lists::page(
            &name,
            remaining_count,
            &unseen,
            rows,
            run.naming,
        ));
    }
    page
}
