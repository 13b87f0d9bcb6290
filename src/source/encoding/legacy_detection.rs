//! Guesses the legacy encoding, such as Windows-1251 or Shift JIS, of text that is not UTF-8.
//!
//! The `chardetng` crate makes the guess from a sample of the words that contain non-ASCII bytes.
//! That crate is designed for whole web pages, and can mistake a few Western European words for
//! Czech or Chinese. Its guess is therefore overridden if the sample is plausible as Windows-1252.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use rustc_hash::FxHashSet;

/// The maximum size of the sample, which bounds time and memory.
const MAX_SAMPLE_BYTES: usize = 32 << 10;
/// With fewer non-ASCII bytes than this, the sample is inconclusive and Windows-1252 is assumed.
const MIN_NON_ASCII_BYTES: usize = 4;
/// A sample of at most this many words may mix loanwords and names from several Western languages.
const MAX_MIXED_LANGUAGE_WORDS: usize = 3;

/// The non-ASCII letters of French, German, Spanish, Catalan, Portuguese, Italian, Dutch, the
/// Scandinavian languages and Icelandic.
const WESTERN_ALPHABETS: [&str; 9] = [
    "àâæçéèêëîïôœùûüÿ",
    "äöüßé",
    "áéíóúüñ",
    "àçèéíïòóúü",
    "áàâãçéêíóôõúü",
    "àèéìòóù",
    "áäéèëïóöü",
    "åäöæøéü",
    "áéíóúýþæöð",
];
/// Punctuation that may be adjacent to a letter on either side.
const WESTERN_PUNCTUATION: &str = "\u{a0}\u{ad}«»‘’“”„–—…·´°ºª";

pub(super) struct LegacyEncodingSample {
    detector: EncodingDetector,
    /// The sampled words. Each distinct word counts once, so that the sample is varied.
    words: FxHashSet<Vec<u8>>,
    total_bytes: usize,
    non_ascii_bytes: usize,
    /// The accented letters that the words contain when they are decoded as Windows-1252, in lower
    /// case.
    letters: BTreeSet<char>,
    /// Whether some word, when decoded as Windows-1252, is implausible in a Western language.
    has_implausible_word: bool,
    /// Whether some word, when decoded as Windows-1252, has several accented letters and no ASCII
    /// letter.
    has_word_without_ascii: bool,
}

impl LegacyEncodingSample {
    pub fn new() -> Self {
        Self {
            detector: EncodingDetector::new(Iso2022JpDetection::Deny),
            words: FxHashSet::default(),
            total_bytes: 0,
            non_ascii_bytes: 0,
            letters: BTreeSet::new(),
            has_implausible_word: false,
            has_word_without_ascii: false,
        }
    }

    pub fn is_full(&self) -> bool {
        self.total_bytes >= MAX_SAMPLE_BYTES
    }

    pub fn add(&mut self, word: &[u8]) {
        if self.is_full() {
            return;
        }
        // Skip most of a long ASCII prefix, which would fill the sample without adding evidence.
        let word = &word[Encoding::ascii_valid_up_to(word).saturating_sub(64)..];
        let word = &word[..word.len().min(MAX_SAMPLE_BYTES)];
        if self.words.contains(word) {
            return;
        }
        self.words.insert(word.to_vec());
        self.total_bytes += word.len();
        self.non_ascii_bytes += word.iter().filter(|byte| !byte.is_ascii()).count();
        self.detector.feed(word, false);
        // The last word may have been truncated inside a character, so no space is added after that
        // word.
        if !self.is_full() {
            self.detector.feed(b" ", false);
        }

        let (text, _) = WINDOWS_1252.decode_without_bom_handling(word);
        let chars: Vec<char> = text.chars().collect();
        let accented: Vec<char> = text.chars().filter(|&c| is_accented(c)).collect();
        self.has_implausible_word |= is_implausible_word(&chars);
        self.has_word_without_ascii |=
            accented.len() > 1 && !word.iter().any(u8::is_ascii_alphabetic);
        self.letters
            .extend(accented.into_iter().flat_map(char::to_lowercase));
    }

    pub fn guess(&self) -> &'static Encoding {
        if self.non_ascii_bytes < MIN_NON_ASCII_BYTES || self.looks_western() {
            WINDOWS_1252
        } else {
            self.detector.guess(None, Utf8Detection::Deny)
        }
    }

    /// Returns whether the sample is plausible as Western European text in Windows-1252.
    fn looks_western(&self) -> bool {
        let is_one_language = WESTERN_ALPHABETS
            .iter()
            .any(|alphabet| self.letters.iter().all(|&letter| alphabet.contains(letter)));
        let has_few_words =
            self.words.len() <= MAX_MIXED_LANGUAGE_WORDS && !self.has_word_without_ascii;
        !self.has_implausible_word && (is_one_language || has_few_words)
    }
}

/// Returns whether a character is one of the non-ASCII letters of Windows-1252.
fn is_accented(c: char) -> bool {
    ('À'..='ž').contains(&c) && c.is_alphabetic()
}

/// Returns whether a word is implausible in a Western language: it has three accented letters in a
/// row, or a symbol next to a letter or another symbol.
fn is_implausible_word(word: &[char]) -> bool {
    let is_symbol = |c: char| !c.is_ascii() && !is_accented(c) && !WESTERN_PUNCTUATION.contains(c);
    let is_letter = |c: char| c.is_ascii_alphabetic() || is_accented(c);
    for &[first, second] in word.array_windows() {
        let opens_sentence = matches!(first, '¿' | '¡') && is_letter(second);
        if is_symbol(first) && (is_letter(second) || is_symbol(second)) && !opens_sentence {
            return true;
        }
        if is_letter(first) && is_symbol(second) {
            return true;
        }
    }
    word.windows(3)
        .any(|three| three.iter().all(|&c| is_accented(c)))
}
