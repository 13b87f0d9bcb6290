//! Finds "did you mean" suggestions for misspelt categories, words, keys and file names.
//!
//! Similarity is the optimal string alignment distance: edit distance in which swapping two
//! adjacent characters is one edit. That distance is slow to compute, so most candidates are first
//! excluded by their length and by their set of letters.

use crate::algorithms::common_affix_lengths;
use crate::source::Fix;

/// Returns up to `max_results` candidates that are within a small edit distance of `misspelt`,
/// nearest first. The distance ignores case, and an exact match is excluded.
pub(crate) fn near_spellings<'a>(
    misspelt: &str,
    candidates: impl Iterator<Item = &'a str>,
    max_results: usize,
) -> Vec<&'a str> {
    let lower = misspelt.to_lowercase();
    let length = misspelt.chars().count();
    let max_distance = match length {
        0..=1 => 0,
        2..=4 => 1,
        5..=200 => 2,
        _ => return Vec::new(),
    };
    let misspelt_letters = letter_set(misspelt);
    let mut near = Vec::new();
    for candidate in candidates {
        if candidate == misspelt || candidate.chars().count().abs_diff(length) > max_distance {
            continue;
        }
        let unshared_letters = (letter_set(candidate) ^ misspelt_letters).count_ones() as usize;
        if misspelt.is_ascii() && unshared_letters > 2 * max_distance + 1 {
            continue;
        }
        let distance = distance(&lower, &candidate.to_lowercase());
        if distance <= max_distance {
            near.push(SpellingCandidate {
                distance,
                has_other_letters: unshared_letters > 0,
                spelling: candidate,
            });
        }
    }
    near.sort_by_key(|near| (near.distance, near.has_other_letters));
    near.iter()
        .take(max_results)
        .map(|near| near.spelling)
        .collect()
}

struct SpellingCandidate<'a> {
    distance: usize,
    has_other_letters: bool,
    spelling: &'a str,
}

/// Returns the set of bytes in `text` as a bit mask, ignoring ASCII case. Some bytes share a bit.
fn letter_set(text: &str) -> u64 {
    let mut set = 0;
    for byte in text.bytes() {
        set |= 1 << (byte.to_ascii_lowercase() % 64);
    }
    set
}

/// Returns a suggestion that names the candidate closest to a misspelt name, if any is close.
pub fn did_you_mean<'a>(
    misspelt: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<String> {
    near_spellings(misspelt, candidates, 1)
        .first()
        .map(|near| format!("did you mean `{near}`?"))
}

/// Returns the fix that applies the suggestion from [`did_you_mean`].
pub(crate) fn spelling_fix<'a>(
    misspelt: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<Fix> {
    let near = near_spellings(misspelt, candidates, 1);
    Some(Fix::respell(misspelt, near.first()?))
}

/// Returns whether `short` is `long` with some letters after the first omitted, as `fut` is for
/// `future` and `sg` is for `singular`. Both strings must contain the same digits.
pub(crate) fn is_abbreviation(short: &str, long: &str) -> bool {
    let mut letters = long.chars();
    short.len() < long.len()
        && short.chars().next() == long.chars().next()
        && short
            .matches(char::is_numeric)
            .eq(long.matches(char::is_numeric))
        && short
            .chars()
            .all(|expected| letters.any(|letter| letter == expected))
}

/// Returns the edit distance. The common prefix and suffix are removed first, because generated
/// names are long and differ in only a few characters.
fn distance(a: &str, b: &str) -> usize {
    let (prefix, suffix) = common_affix_lengths(a, b);
    strsim::osa_distance(&a[prefix..a.len() - suffix], &b[prefix..b.len() - suffix])
}
