//! Renders a list of sentences under a heading. Each entry starts with `file:line`, so that an
//! editor can jump to the sentence.

use crate::eval::ListedSentence;
use crate::option_names::OptionId;
use crate::report::formatting::escape::truncate;
use crate::report::formatting::number;
use crate::report::{Page, format_location};
use crate::source::OptionNames;

const MAX_SENTENCE_WIDTH: usize = 80;

/// Renders at most `rows` entries. `count` is the list's full length, and `first` holds its
/// available leading entries. An empty list produces an empty page, with no heading.
pub(super) fn page(
    heading: &str,
    count: usize,
    first: &[ListedSentence],
    rows: usize,
    naming: OptionNames,
) -> Page {
    let mut page = Page::default();
    if count == 0 {
        return page;
    }
    let shown = &first[..first.len().min(rows)];
    page.heading(format!("{heading} ({})", number(count)));
    page.list(shown.iter().map(line));
    if count > shown.len() {
        page.more(
            format!("{} more", number(count - shown.len())),
            format!("{} lists them", naming.name_of(OptionId::All)),
        );
    }
    page
}

/// Renders at most `rows` entries of a list whose entries are all available.
pub(super) fn page_from_complete_list(
    heading: &str,
    all: &[ListedSentence],
    rows: usize,
    naming: OptionNames,
) -> Page {
    page(heading, all.len(), all, rows, naming)
}

fn line(mention: &ListedSentence) -> String {
    let name = mention
        .id
        .as_ref()
        .map(|id| format!("({id}) "))
        .unwrap_or_default();
    format!(
        "{}: {name}{} — {}",
        format_location(&mention.file, mention.line),
        truncate(&mention.sentence, MAX_SENTENCE_WIDTH),
        mention.detail
    )
}
