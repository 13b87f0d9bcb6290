//! Formats words and constituents of a sentence in labelled brackets, for use in explanations.

use crate::explain::SentencePart;
use crate::report::formatting::escape::truncate_middle;

/// Formats a part as `[NP the dog]`. Text that is wider than `max_width` columns is truncated in
/// the middle.
pub(super) fn bracket(part: &SentencePart, max_width: usize) -> String {
    let text = truncate_middle(&part.text, max_width);
    match &part.category {
        Some(category) if *category != part.text => {
            format!("[{category} {text}]").replace(" ]", "]")
        }
        _ => text.into_owned(),
    }
}

/// Formats each part with `bracket`. An empty list is shown as `ε`.
pub(super) fn brackets(parts: &[SentencePart], max_width: usize) -> String {
    if parts.is_empty() {
        return "ε".to_owned();
    }
    let bracketed_parts: Vec<String> = parts.iter().map(|part| bracket(part, max_width)).collect();
    bracketed_parts.join(" ")
}
