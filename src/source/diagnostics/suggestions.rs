//! "Did you mean" for categories, words, keys and file names.
//!
//! Nearness is edit distance, with a swap of neighbours as one edit. That is slow to find, so most
//! candidates are first ruled out by their length and by the letters that they use.

use crate::source::Mend;

/// The candidates that are a slip of the finger away from `wanted`, nearest first. Case counts for
/// little.
pub(crate) fn near_spellings<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = &'a str>,
    most: usize,
) -> Vec<&'a str> {
    let lower = wanted.to_lowercase();
    let length = wanted.chars().count();
    let allowed = match length {
        0..=1 => 0,
        2..=4 => 1,
        5..=200 => 2,
        _ => return Vec::new(),
    };
    let wanted_letters = letter_set(wanted);
    let mut near = Vec::new();
    for candidate in candidates {
        if candidate == wanted || candidate.chars().count().abs_diff(length) > allowed {
            continue;
        }
        let unshared_letters = (letter_set(candidate) ^ wanted_letters).count_ones() as usize;
        if wanted.is_ascii() && unshared_letters > 2 * allowed + 1 {
            continue;
        }
        let distance = distance(&lower, &candidate.to_lowercase());
        if distance <= allowed {
            near.push(Near {
                distance,
                has_other_letters: unshared_letters > 0,
                spelling: candidate,
            });
        }
    }
    near.sort_by_key(|near| (near.distance, near.has_other_letters));
    near.iter().take(most).map(|near| near.spelling).collect()
}

struct Near<'a> {
    distance: usize,
    has_other_letters: bool,
    spelling: &'a str,
}

/// A bit for each byte that the text has, in either case. Some bytes share a bit.
fn letter_set(text: &str) -> u64 {
    let mut set = 0;
    for byte in text.bytes() {
        set |= 1 << (byte.to_ascii_lowercase() % 64);
    }
    set
}

pub fn did_you_mean<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    near_spellings(wanted, candidates, 1)
        .first()
        .map(|near| format!("did you mean `{near}`?"))
}

/// The mend that goes with [`did_you_mean`].
pub(crate) fn respelling<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<Mend> {
    let near = near_spellings(wanted, candidates, 1);
    Some(Mend::respell(wanted, near.first()?))
}

/// Whether `short` is `long` with some letters after the first left out, as `fut` is for `future`
/// and `sg` for `singular`. One number never abbreviates another.
pub(crate) fn is_abbreviation(short: &str, long: &str) -> bool {
    let mut letters = long.chars();
    short.len() < long.len()
        && short.chars().next() == long.chars().next()
        && short
            .matches(char::is_numeric)
            .eq(long.matches(char::is_numeric))
        && short
            .chars()
            .all(|wanted| letters.any(|letter| letter == wanted))
}

/// Generated names are long and differ in a few letters, so what they share at either end is cut
/// first.
fn distance(a: &str, b: &str) -> usize {
    let head = shared_bytes(a.chars().zip(b.chars()));
    let (a, b) = (&a[head..], &b[head..]);
    let tail = shared_bytes(a.chars().rev().zip(b.chars().rev()));
    strsim::osa_distance(&a[..a.len() - tail], &b[..b.len() - tail])
}

/// The length of the letters before the first pair that differs.
fn shared_bytes(pairs: impl Iterator<Item = (char, char)>) -> usize {
    pairs
        .take_while(|(a, b)| a == b)
        .map(|(a, _)| a.len_utf8())
        .sum()
}
