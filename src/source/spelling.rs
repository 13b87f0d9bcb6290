//! "Did you mean" for categories, words, keys and file names.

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
    let letters = |text: &str| {
        text.bytes().fold(0u64, |set, byte| {
            set | 1 << (byte.to_ascii_lowercase() % 64)
        })
    };
    let wanted_letters = letters(wanted);
    let mut near: Vec<(usize, usize, &str)> = candidates
        .filter(|other| *other != wanted && other.chars().count().abs_diff(length) <= allowed)
        .filter(|other| {
            !wanted.is_ascii()
                || (letters(other) ^ wanted_letters).count_ones() as usize <= 2 * allowed + 1
        })
        .map(|other| (distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .map(|(distance, other)| {
            (
                distance,
                usize::from(letters(other) != wanted_letters),
                other,
            )
        })
        .collect();
    near.sort_by_key(|&(distance, other_letters, _)| (distance, other_letters));
    near.into_iter()
        .take(most)
        .map(|(_, _, other)| other)
        .collect()
}

pub(crate) fn did_you_mean<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<String> {
    near_spellings(wanted, candidates, 1)
        .first()
        .map(|near| format!("did you mean `{near}`?"))
}

/// Generated names are long and differ in a few letters, so what they share at either end is cut
/// first.
fn distance(a: &str, b: &str) -> usize {
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| {
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a.len_utf8())
            .sum::<usize>()
    };
    let head = shared(&mut a.chars().zip(b.chars()));
    let (a, b) = (&a[head..], &b[head..]);
    let tail = shared(&mut a.chars().rev().zip(b.chars().rev()));
    strsim::osa_distance(&a[..a.len() - tail], &b[..b.len() - tail])
}
