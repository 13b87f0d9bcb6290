//! The stand-ins for unknown words. Saved grammars name them, so their spelling never changes.

use super::UnknownModel;

/// The stand-ins for a word, from the most telling to plain `<unk>`. A word takes the first that
/// its grammar has.
pub(crate) fn signatures(word: &str, first_in_sentence: bool, model: UnknownModel) -> Vec<String> {
    let mut found = Vec::new();
    if model == UnknownModel::Shape {
        let class = class(word, first_in_sentence);
        let lower: Vec<char> = word.chars().flat_map(char::to_lowercase).collect();
        let letters_at_end = lower.iter().rev().take_while(|c| c.is_alphabetic()).count();
        // In a script without case one character is often a morpheme, so a short stem will do.
        let stem = if class.starts_with("uncased") { 1 } else { 2 };
        for length in (1..=letters_at_end.min(lower.len().saturating_sub(stem)).min(3)).rev() {
            found.push(format!(
                "<unk-{class}~{}>",
                String::from_iter(&lower[lower.len() - length..])
            ));
        }
        found.push(format!("<unk-{class}>"));
    }
    if model != UnknownModel::None {
        found.push("<unk>".to_owned());
    }
    found
}

fn class(word: &str, first_in_sentence: bool) -> String {
    let has = |test: fn(char) -> bool| word.chars().any(test);
    let (upper, lower, letters) = (
        has(char::is_uppercase),
        has(char::is_lowercase),
        has(char::is_alphabetic),
    );
    let mut class = match (word.starts_with(char::is_uppercase), upper, lower) {
        (_, true, false) => "upper",
        (true, ..) if first_in_sentence => "initial",
        (true, ..) => "capital",
        (_, true, true) => "mixed",
        (_, false, true) => "lower",
        _ if letters => "uncased",
        _ if has(char::is_numeric) => "number",
        _ => "symbol",
    }
    .to_owned();
    if letters && has(char::is_numeric) {
        class.push_str("-digit");
    }
    if word.chars().count() > 1 && word.contains(['-', '‐', '‑', '–']) {
        class.push_str("-hyphen");
    }
    class
}
