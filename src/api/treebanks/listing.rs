//! What the treebank tools share when they write to an `Output`: the formats of a list, and the
//! messages about entries that could not be read.

use crate::source::{Diagnostic, OptionNames, Output, plural};

/// The maximum number of skipped entries that are reported individually.
const MAX_REPORTED_ENTRIES: usize = 30;

/// A format for a list of results that is written one item at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListingFormat {
    /// Lines of text.
    #[default]
    Text,
    /// One line of JSON, in which the last field is the array of items.
    Json,
}

/// Sends a warning for each of the first skipped entries, and then the number of skipped entries.
pub(super) fn report_skipped(skipped: &[Diagnostic], names: OptionNames, out: &mut dyn Output) {
    for problem in skipped.iter().take(MAX_REPORTED_ENTRIES) {
        out.message(
            &problem
                .with_option_names(names)
                .into_warning()
                .render_line(),
        );
    }
    if !skipped.is_empty() {
        let entries = plural(skipped.len(), "entry");
        out.message(&format!("skipped {entries} that could not be read\n"));
    }
}
