//! Guessing the encoding of text that is not UTF-8.
//!
//! chardetng does the guessing, from a sample of the words that have bytes beyond ASCII. It was
//! made for whole web pages, and can take a few Western words for Czech or Chinese. So it is
//! overruled if Windows-1252 makes good sense of the sample.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use rustc_hash::FxHashSet;

/// The most bytes that are sampled, which bounds the time and the memory.
const SAMPLE: usize = 32 << 10;
/// Fewer bytes beyond ASCII than this show nothing.
const FEWEST_BYTES: usize = 4;
/// So few words may be loans and names from several Western languages.
const FEW_WORDS: usize = 3;

/// The letters beyond ASCII of French, German, Spanish, Catalan, Portuguese, Italian, Dutch, the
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
/// These may touch a letter on either side.
const WESTERN_PUNCTUATION: &str = "\u{a0}\u{ad}«»‘’“”„–—…·´°ºª";

pub(super) struct Sample {
    detector: EncodingDetector,
    /// Each counts once, so that the sample is varied.
    words: FxHashSet<Vec<u8>>,
    size: usize,
    bytes_beyond_ascii: usize,
    /// The rest is about the words as Windows-1252 reads them.
    letters: BTreeSet<char>,
    has_odd_word: bool,
    has_word_without_ascii: bool,
}

impl Sample {
    pub fn new() -> Self {
        Self {
            detector: EncodingDetector::new(Iso2022JpDetection::Deny),
            words: FxHashSet::default(),
            size: 0,
            bytes_beyond_ascii: 0,
            letters: BTreeSet::new(),
            has_odd_word: false,
            has_word_without_ascii: false,
        }
    }

    pub fn is_full(&self) -> bool {
        self.size >= SAMPLE
    }

    pub fn add(&mut self, word: &[u8]) {
        if self.is_full() || self.words.contains(word) {
            return;
        }
        // A long stretch of ASCII at the start would fill the sample with nothing.
        let word = &word[Encoding::ascii_valid_up_to(word).saturating_sub(64)..];
        let word = &word[..word.len().min(SAMPLE)];
        self.words.insert(word.to_vec());
        self.size += word.len();
        self.bytes_beyond_ascii += word.iter().filter(|byte| !byte.is_ascii()).count();
        self.detector.feed(word, false);
        // The last word may have been cut inside a letter.
        if !self.is_full() {
            self.detector.feed(b" ", false);
        }

        let (text, _) = WINDOWS_1252.decode_without_bom_handling(word);
        let chars: Vec<char> = text.chars().collect();
        let accented: Vec<char> = text.chars().filter(|&c| is_accented(c)).collect();
        self.has_odd_word |= is_odd(&chars);
        self.has_word_without_ascii |=
            accented.len() > 1 && !word.iter().any(u8::is_ascii_alphabetic);
        self.letters
            .extend(accented.into_iter().flat_map(char::to_lowercase));
    }

    pub fn guess(&self) -> &'static Encoding {
        if self.bytes_beyond_ascii < FEWEST_BYTES || self.looks_western() {
            WINDOWS_1252
        } else {
            self.detector.guess(None, Utf8Detection::Deny)
        }
    }

    fn looks_western(&self) -> bool {
        let is_one_language = WESTERN_ALPHABETS
            .iter()
            .any(|alphabet| self.letters.iter().all(|&letter| alphabet.contains(letter)));
        let is_few = self.words.len() <= FEW_WORDS && !self.has_word_without_ascii;
        !self.has_odd_word && (is_one_language || is_few)
    }
}

/// Whether this is one of Windows-1252's letters beyond ASCII.
fn is_accented(c: char) -> bool {
    ('À'..='ž').contains(&c) && c.is_alphabetic()
}

/// Whether a word has what Western words lack: three accented letters in a row, or a symbol that
/// touches a letter or another symbol.
fn is_odd(word: &[char]) -> bool {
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
