//! Renders a list of sentences under a heading. Each entry starts with `file:line`, so that an
//! editor can jump to the sentence.

use crate::eval::ListedSentence;
use crate::option_names::OptionId;
use crate::report::formatting::escape::truncate;
use crate::report::formatting::number;
use crate::report::{Page, format_location};
use crate::source::OptionNames;

const MAX_SENTENCE_WIDTH: usize = 80;

/// Renders at most `row_limit` entries. `total_count` is the list's full length, and
/// `leading_entries` holds the entries that are available. An empty list produces an empty page,
/// with no heading.
pub(super) fn page(
    heading: &str,
    total_count: usize,
    leading_entries: &[ListedSentence],
    row_limit: usize,
    option_names: OptionNames,
) -> Page {
    let mut page = Page::default();
    if total_count == 0 {
        return page;
    }
    let shown = &leading_entries[..leading_entries.len().min(row_limit)];
    page.heading(format!("{heading} ({})", number(total_count)));
    page.list(shown.iter().map(line));
    if total_count > shown.len() {
        page.more(
            format!("{} more", number(total_count - shown.len())),
            format!("{} lists them", option_names.name_of(OptionId::All)),
        );
    }
    page
}

/// Renders at most `row_limit` entries of a list whose entries are all available.
pub(super) fn page_from_complete_list(
    heading: &str,
    all: &[ListedSentence],
    row_limit: usize,
    option_names: OptionNames,
) -> Page {
    page(heading, all.len(), all, row_limit, option_names)
}

fn line(listed_sentence: &ListedSentence) -> String {
    let id_prefix = listed_sentence
        .id
        .as_ref()
        .map(|id| format!("({id}) "))
        .unwrap_or_default();
    format!(
        "{}: {id_prefix}{} — {}",
        format_location(&listed_sentence.file, listed_sentence.line),
        truncate(&listed_sentence.sentence, MAX_SENTENCE_WIDTH),
        listed_sentence.detail
    )
}
