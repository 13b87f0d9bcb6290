//! What `eval --watch` shows after each run: each sentence at most once, and the totals last, where
//! they stay in view.

use rustc_hash::FxHashSet;

use super::run::{gate, headline_table, title};
use super::{compare, grammar_advice, sentence_lists, timing};
use crate::eval::{Comparison, Run};
use crate::report::Page;

/// `changes` are those since the run before.
pub(crate) fn page(run: &Run, changes: Option<&Comparison>, rows: usize) -> Page {
    let mut page = Page::default();
    if let Some(grid) = &run.grid {
        page.append(timing::page(grid, run.naming));
    }
    if let Some(found) = &run.explain {
        page.append(grammar_advice::page(found, rows));
    }
    page.append(standing_problems(run, changes, rows));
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
            compare::tally(comparison),
        ]);
    }
    page.table(totals);
    page.list(
        run.gates
            .iter()
            .filter(|found| !found.passed)
            .map(|found| gate(found, run.naming)),
    );
    page
}

/// What was already wrong before the last change.
fn standing_problems(run: &Run, changes: Option<&Comparison>, rows: usize) -> Page {
    let mut shown: FxHashSet<usize> = FxHashSet::default();
    for (_, sentences) in changes.map(compare::kinds).unwrap_or_default() {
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
        let left = count - (sentences.len() - unseen.len());
        page.append(sentence_lists::page(&name, left, &unseen, rows, run.naming));
    }
    page
}
