//! Reads statistics and tables from a treebank: corpus statistics, subcategorisation frames and
//! prepositional phrase attachments. This module also selects trees for drawing and reshapes trees
//! for conversion.

mod attachments;
mod frames;
mod groups;
mod reshaping;
mod stats;

use serde::Serialize;

pub(crate) use attachments::{Attachment, AttachmentCounter, AttachmentRow, read_attachments};
pub(crate) use frames::FrameCounts;
pub(crate) use groups::read_groups;
pub(crate) use reshaping::ReshapeOptions;
pub(crate) use stats::{CorpusStats, DistributionSummary};

/// A label, a rule or another string, with its frequency.
#[derive(Serialize)]
pub(crate) struct ItemFrequency {
    pub item: String,
    pub count: usize,
}

impl ItemFrequency {
    pub fn as_pair(&self) -> (&str, usize) {
        (&self.item, self.count)
    }
}

/// Sorts the items by decreasing frequency, and breaks ties by their text.
fn by_frequency(counts: impl IntoIterator<Item = (String, usize)>) -> Vec<ItemFrequency> {
    let mut counted: Vec<ItemFrequency> = counts
        .into_iter()
        .map(|(item, count)| ItemFrequency { item, count })
        .collect();
    counted.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.item.cmp(&b.item)));
    counted
}

fn is_verb(tag: &str) -> bool {
    tag.starts_with(['V', 'v']) || tag == "MD"
}
