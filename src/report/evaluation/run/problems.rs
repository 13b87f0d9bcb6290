//! Renders the part of an evaluation report that lists the unknown words and the sentences that
//! need the user's attention. A starred sentence is marked as ungrammatical, and a known failure is
//! marked with `TODO`.

use crate::eval::{ListedSentence, Run, SentenceList, Summary};
use crate::report::evaluation::sentence_lists;
use crate::report::formatting::number;
use crate::report::{Page, format_location};
use crate::source::{Diagnostic, abbreviated_list, plural};

/// Renders the lists with the most serious problems last, where they stay on the screen. `summary`
/// is either the run's summary or a version of it with longer lists.
pub(crate) fn problems(run: &Run, summary: &Summary, row_limit: usize) -> Page {
    let mut page = Page::default();
    // `hinted_unknown` lists the sentences whose unknown words an input option would fix. The field
    // `first` holds the leading entries of a list.
    if let Some(example) = summary.hinted_unknown.first.first() {
        page.line(format!(
            "Options would mend unknown words in {}. For {}, {}.",
            plural(summary.hinted_unknown.count, "sentence"),
            format_location(&example.file, example.line),
            example.detail
        ));
    }
    if !summary.unknown_words.is_empty() {
        let words = summary
            .unknown_words
            .iter()
            .map(|(word, &occurrences)| word_with_count(word, occurrences));
        page.line(format!(
            "Unknown words: {}",
            abbreviated_list(words, row_limit.saturating_add(5))
        ));
    }
    let skipped: Vec<ListedSentence> = run.skipped.iter().map(skipped_entry).collect();
    page.append(sentence_lists::page_from_complete_list(
        "Skipped", &skipped, row_limit, run.naming,
    ));
    for (heading, SentenceList { count, first, .. }, row_limit) in [
        ("Not covered", &summary.uncovered, row_limit / 2),
        (
            "Starred, but rejected for an unknown word",
            &summary.starred_unknown,
            row_limit / 2,
        ),
        (
            "Starred, but rejected only for the way that it is typed",
            &summary.starred_mistyped,
            row_limit / 2,
        ),
        (
            "Known failures that now pass; remove their TODO marks",
            &summary.now_passing,
            row_limit,
        ),
        (
            "Failed expectations",
            &summary.failed,
            row_limit.saturating_mul(2),
        ),
        ("ERROR: parsers disagree", &summary.disagreements, row_limit),
    ] {
        page.append(sentence_lists::page(
            heading, *count, first, row_limit, run.naming,
        ));
    }
    page
}

fn word_with_count(word: &str, occurrences: usize) -> String {
    if occurrences > 1 {
        format!("{word} ({})", number(occurrences))
    } else {
        word.to_owned()
    }
}

/// Converts an unreadable corpus entry to a list entry. The entry has no sentence, so the
/// diagnostic's code is shown instead.
fn skipped_entry(problem: &Diagnostic) -> ListedSentence {
    ListedSentence {
        index: None,
        id: None,
        file: problem.file().unwrap_or_default().into(),
        line: problem.line().unwrap_or(0),
        sentence: problem.code().to_owned(),
        detail: problem.message().to_owned(),
    }
}
