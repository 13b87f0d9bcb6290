//! Figures and tables read off a treebank.

mod attachments;
mod frames;
mod groups;
mod reshaping;
mod stats;

use serde::Serialize;

pub(crate) use attachments::{Attachment, Tabulated, Tabulation, read_attachments};
pub(crate) use frames::Frames;
pub(crate) use groups::read_groups;
pub(crate) use reshaping::Reshaping;
pub(crate) use stats::Stats;

/// Something, and how often it was seen.
#[derive(Serialize)]
pub(crate) struct Counted {
    pub item: String,
    pub count: usize,
}

/// The commonest first, and then in order of text.
fn by_frequency(counts: impl IntoIterator<Item = (String, usize)>) -> Vec<Counted> {
    let mut counted: Vec<Counted> = counts
        .into_iter()
        .map(|(item, count)| Counted { item, count })
        .collect();
    counted.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.item.cmp(&b.item)));
    counted
}

fn is_verb(tag: &str) -> bool {
    tag.starts_with(['V', 'v']) || tag == "MD"
}
