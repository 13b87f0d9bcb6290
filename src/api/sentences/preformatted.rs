//! Renders a result whose text has a fixed layout, such as a drawing of trees, in every
//! [`ReportFormat`].

use crate::api::{RenderOptions, ReportFormat};
use crate::report::Page;

/// Returns `text` or `json` unchanged for those two formats, and wraps `text` in a preformatted block
/// for the other formats.
pub(super) fn render_preformatted(
    format: ReportFormat,
    options: &RenderOptions,
    text: impl FnOnce() -> String,
    json: impl FnOnce() -> String,
) -> String {
    match format {
        ReportFormat::Text => text(),
        ReportFormat::Json => json(),
        _ => format.render(options, &(), || {
            let mut page = Page::default();
            page.verbatim(text().trim_matches('\n'));
            page
        }),
    }
}
