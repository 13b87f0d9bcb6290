//! Lists of sentences, each led by its place so that an editor can jump there.

use crate::eval::Mention;
use crate::option_names::Setting;
use crate::report::formatting::escape::clip;
use crate::report::formatting::number;
use crate::report::{Page, place};
use crate::source::Naming;

const SENTENCE_WIDTH: usize = 80;

/// At most `rows` of the `first` sentences of a list of `count`. An empty list has no heading.
pub(super) fn page(
    heading: &str,
    count: usize,
    first: &[Mention],
    rows: usize,
    naming: Naming,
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
            format!("{} lists them", naming.of(Setting::All)),
        );
    }
    page
}

/// The same, for a list that is all at hand.
pub(super) fn of_all(heading: &str, all: &[Mention], rows: usize, naming: Naming) -> Page {
    page(heading, all.len(), all, rows, naming)
}

fn line(mention: &Mention) -> String {
    let name = mention
        .id
        .as_ref()
        .map(|id| format!("({id}) "))
        .unwrap_or_default();
    format!(
        "{}: {name}{} — {}",
        place(&mention.file, mention.line),
        clip(&mention.sentence, SENTENCE_WIDTH),
        mention.detail
    )
}
