//! Stretches of a sentence in labelled brackets.

use crate::explain::Part;
use crate::report::formatting::escape::clip_middle;

/// `[NP the dog]`, with a phrase of over `most` columns cut in the middle.
pub(super) fn bracket(part: &Part, most: usize) -> String {
    let text = clip_middle(&part.text, most);
    match &part.category {
        Some(category) if *category != part.text => {
            format!("[{category} {text}]").replace(" ]", "]")
        }
        _ => text.into_owned(),
    }
}

pub(super) fn brackets(parts: &[Part], most: usize) -> String {
    if parts.is_empty() {
        return "ε".to_owned();
    }
    let each: Vec<String> = parts.iter().map(|part| bracket(part, most)).collect();
    each.join(" ")
}
