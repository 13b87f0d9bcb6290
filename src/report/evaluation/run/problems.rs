//! The words and sentences of a run that need a user's attention.

use crate::eval::{Listed, Mention, Run, Summary};
use crate::report::evaluation::sentence_lists;
use crate::report::formatting::number;
use crate::report::{Page, place};
use crate::source::{Diagnostic, plural, some_of};

/// The worst last, where it stays on the screen. `summary` is the run's own, or one with longer
/// lists.
pub(crate) fn problems(run: &Run, summary: &Summary, rows: usize) -> Page {
    let mut page = Page::default();
    if let Some(first) = summary.hinted_unknown.first.first() {
        page.line(format!(
            "Options would mend unknown words in {}. For {}, {}.",
            plural(summary.hinted_unknown.count, "sentence"),
            place(&first.file, first.line),
            first.detail
        ));
    }
    if !summary.unknown_words.is_empty() {
        let words = summary
            .unknown_words
            .iter()
            .map(|(word, &times)| with_times(word, times));
        page.line(format!(
            "Unknown words: {}",
            some_of(words, rows.saturating_add(5))
        ));
    }
    let skipped: Vec<Mention> = run.skipped.iter().map(skipped_entry).collect();
    page.append(sentence_lists::of_all(
        "Skipped", &skipped, rows, run.naming,
    ));
    for (heading, Listed { count, first, .. }, rows) in [
        ("Not covered", &summary.uncovered, rows / 2),
        (
            "Starred, but rejected for an unknown word",
            &summary.starred_unknown,
            rows / 2,
        ),
        (
            "Starred, but rejected only for the way that it is typed",
            &summary.starred_mistyped,
            rows / 2,
        ),
        (
            "Known failures that now pass; remove their TODO marks",
            &summary.now_passing,
            rows,
        ),
        (
            "Failed expectations",
            &summary.failed,
            rows.saturating_mul(2),
        ),
        ("ERROR: parsers disagree", &summary.disagreements, rows),
    ] {
        page.append(sentence_lists::page(
            heading, *count, first, rows, run.naming,
        ));
    }
    page
}

fn with_times(word: &str, times: usize) -> String {
    if times > 1 {
        format!("{word} ({})", number(times))
    } else {
        word.to_owned()
    }
}

/// An entry that could not be read has no sentence, so its code stands in for one.
fn skipped_entry(problem: &Diagnostic) -> Mention {
    Mention {
        index: None,
        id: None,
        file: problem.file().unwrap_or_default().into(),
        line: problem.line().unwrap_or(0),
        sentence: problem.code().to_owned(),
        detail: problem.message().to_owned(),
    }
}
