//! The stand-ins for unknown words. Saved grammars name them, so their spelling never changes.

use crate::grammar::UnknownModel;

/// The stand-ins for a word, from the most specific to plain `<unk>`. A word takes the first that
/// its grammar has.
pub(crate) fn signatures(word: &str, first_in_sentence: bool, model: UnknownModel) -> Vec<String> {
    let mut found = Vec::new();
    if model == UnknownModel::Shape {
        let class = class(word, first_in_sentence);
        let lower: Vec<char> = word.chars().flat_map(char::to_lowercase).collect();
        let letters_at_end = lower.iter().rev().take_while(|c| c.is_alphabetic()).count();
        // In a script without case one character is often a morpheme, so a short stem will do.
        let stem = if class.starts_with("uncased") { 1 } else { 2 };
        let longest = letters_at_end.min(lower.len().saturating_sub(stem)).min(3);
        for length in (1..=longest).rev() {
            let ending = String::from_iter(&lower[lower.len() - length..]);
            found.push(format!("<unk-{class}~{ending}>"));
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
    let upper = has(char::is_uppercase);
    let lower = has(char::is_lowercase);
    let letters = has(char::is_alphabetic);
    let case = if upper && !lower {
        "upper"
    } else if word.starts_with(char::is_uppercase) {
        if first_in_sentence {
            "initial"
        } else {
            "capital"
        }
    } else if upper {
        "mixed"
    } else if lower {
        "lower"
    } else if letters {
        "uncased"
    } else if has(char::is_numeric) {
        "number"
    } else {
        "symbol"
    };
    let mut class = case.to_owned();
    if letters && has(char::is_numeric) {
        class.push_str("-digit");
    }
    if word.chars().count() > 1 && word.contains(['-', '‐', '‑', '–']) {
        class.push_str("-hyphen");
    }
    class
}
