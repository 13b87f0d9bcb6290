//! Unknown-word signatures: placeholder words such as `<unk-lower~ing>`, which describe a word's
//! case, digits, hyphens and suffix. Saved grammars contain these signatures, so their format must
//! never change.

use crate::grammar::UnknownModel;

/// Returns a word's signatures, from the most specific to plain `<unk>`. An unknown word is
/// replaced by the first signature that the grammar has.
pub(crate) fn unknown_word_signatures(
    word: &str,
    first_in_sentence: bool,
    model: UnknownModel,
) -> Vec<String> {
    let mut signatures = Vec::new();
    if model == UnknownModel::Shape {
        let class = shape_class(word, first_in_sentence);
        let lower: Vec<char> = word.chars().flat_map(char::to_lowercase).collect();
        let letters_at_end = lower.iter().rev().take_while(|c| c.is_alphabetic()).count();
        // In a script without case, one character is often a morpheme, so a shorter stem is
        // allowed.
        let min_stem_length = if class.starts_with("uncased") { 1 } else { 2 };
        // A suffix has at most three letters, and must leave a stem.
        let max_suffix_length = letters_at_end
            .min(lower.len().saturating_sub(min_stem_length))
            .min(3);
        for length in (1..=max_suffix_length).rev() {
            let suffix = String::from_iter(&lower[lower.len() - length..]);
            signatures.push(format!("<unk-{class}~{suffix}>"));
        }
        signatures.push(format!("<unk-{class}>"));
    }
    if model != UnknownModel::None {
        signatures.push("<unk>".to_owned());
    }
    signatures
}

/// Returns the part of a signature that describes case, digits and hyphens, such as
/// `capital-hyphen`.
fn shape_class(word: &str, first_in_sentence: bool) -> String {
    let has = |test: fn(char) -> bool| word.chars().any(test);
    let has_upper = has(char::is_uppercase);
    let has_lower = has(char::is_lowercase);
    let has_letters = has(char::is_alphabetic);
    let case = if has_upper && !has_lower {
        "upper"
    } else if word.starts_with(char::is_uppercase) {
        // A capital says less about the first word of a sentence, so that word gets a separate
        // class.
        if first_in_sentence {
            "initial"
        } else {
            "capital"
        }
    } else if has_upper {
        "mixed"
    } else if has_lower {
        "lower"
    } else if has_letters {
        "uncased"
    } else if has(char::is_numeric) {
        "number"
    } else {
        "symbol"
    };
    let mut class = case.to_owned();
    if has_letters && has(char::is_numeric) {
        class.push_str("-digit");
    }
    if word.chars().count() > 1 && word.contains(['-', '‐', '‑', '–']) {
        class.push_str("-hyphen");
    }
    class
}
