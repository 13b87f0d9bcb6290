//! Chooses between UTF-8 and a legacy encoding, for bytes that have no byte-order mark.
//!
//! Text in a legacy encoding is rarely valid UTF-8. Valid UTF-8 is therefore read as UTF-8 even if
//! the user named another encoding, because that name may be meant for other files of the same
//! command. The exception is a text with very few non-ASCII characters, where the named encoding is
//! used: the GBK bytes for 猫 are also the UTF-8 bytes for è.

use std::collections::BTreeSet;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::legacy_detection::LegacyEncodingSample;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// If valid UTF-8 has this many distinct non-ASCII characters, the text is taken to be UTF-8 and
/// not a legacy encoding that is valid UTF-8 by chance.
const MIN_CONCLUSIVE_CHARS: usize = 6;

/// Statistics about the non-ASCII bytes of a text, which are collected incrementally.
pub(super) struct EncodingEvidence {
    /// The encoding that the user named.
    user_encoding: Option<&'static Encoding>,
    /// The number of non-ASCII characters that are valid UTF-8.
    valid_chars: usize,
    /// The number of valid characters that take more than two bytes.
    long_valid_chars: usize,
    /// The number of bytes in non-ASCII runs that are not valid UTF-8.
    invalid_bytes: usize,
    newline_count: usize,
    first_invalid_line: Option<usize>,
    /// The valid UTF-8 characters whose bytes are also plausible in the user's encoding.
    ambiguous_chars: BTreeSet<char>,
    /// Whether the valid UTF-8 so far is too unlikely to be an accident of the user's encoding.
    has_conclusive_utf8: bool,
    /// A sample of the words that are not UTF-8. The sample is collected only if the user named no
    /// encoding.
    sample: Option<Box<LegacyEncodingSample>>,
}

impl EncodingEvidence {
    pub fn new(user_encoding: Option<&'static Encoding>) -> Self {
        Self {
            user_encoding,
            valid_chars: 0,
            long_valid_chars: 0,
            invalid_bytes: 0,
            newline_count: 0,
            first_invalid_line: None,
            ambiguous_chars: BTreeSet::new(),
            has_conclusive_utf8: false,
            sample: None,
        }
    }

    /// Adds the next bytes of the text. The bytes must end at a word boundary.
    pub fn add(&mut self, bytes: &[u8]) {
        let mut end = 0;
        // The end of the last word that was added to the sample. A word may have several invalid
        // runs, but is added only once.
        let mut sampled_to = 0;
        while !self.is_settled() {
            let start = end + Encoding::ascii_valid_up_to(&bytes[end..]);
            if start == bytes.len() {
                break;
            }
            end = find_byte_from(bytes, start, |byte| byte.is_ascii());
            if let Ok(run) = std::str::from_utf8(&bytes[start..end]) {
                let neighbours = [bytes[..start].last(), bytes.get(end)];
                let is_in_word = neighbours
                    .into_iter()
                    .flatten()
                    .any(u8::is_ascii_alphabetic);
                self.add_valid_run(run, is_in_word);
                continue;
            }
            self.invalid_bytes += end - start;
            if self.first_invalid_line.is_none() {
                self.first_invalid_line =
                    Some(self.newline_count + count_newlines(&bytes[..start]) + 1);
            }
            if self.user_encoding.is_none() && start >= sampled_to {
                let sample = self
                    .sample
                    .get_or_insert_with(|| Box::new(LegacyEncodingSample::new()));
                if !sample.is_full() {
                    let space = bytes[..start]
                        .iter()
                        .rposition(|&byte| is_word_separator(byte));
                    sampled_to = find_byte_from(bytes, end, is_word_separator);
                    sample.add(&bytes[space.map_or(0, |at| at + 1)..sampled_to]);
                }
            }
        }
        self.newline_count += count_newlines(bytes);
    }

    /// Returns whether further bytes cannot change the choice of encoding.
    pub fn is_settled(&self) -> bool {
        self.user_encoding.is_some() && self.first_invalid_line.is_some()
    }

    fn add_valid_run(&mut self, run: &str, is_in_word: bool) {
        self.valid_chars += run.chars().count();
        self.long_valid_chars += run.bytes().filter(|&byte| byte >= 0xE0).count();
        if let Some(user_encoding) = self.user_encoding
            && !self.has_conclusive_utf8
        {
            self.ambiguous_chars.extend(run.chars());
            self.has_conclusive_utf8 = self.ambiguous_chars.len() >= MIN_CONCLUSIVE_CHARS
                || !is_ambiguous_run(run, is_in_word, user_encoding);
        }
    }

    /// Returns the best encoding for the bytes so far.
    pub fn encoding(&self) -> &'static Encoding {
        let is_utf8 = self.first_invalid_line.is_none();
        match (self.user_encoding, &self.sample) {
            (Some(_), _) if is_utf8 && self.has_conclusive_utf8 => UTF_8,
            (Some(user_encoding), _) => user_encoding,
            (None, Some(sample)) => sample.guess(),
            (None, None) => UTF_8,
        }
    }

    /// Returns a note if the encoding was guessed, and an error if no guess is safe.
    pub fn diagnose(&self) -> Result<Option<Diagnostic>, Diagnostic> {
        let (None, Some(line)) = (self.user_encoding, self.first_invalid_line) else {
            return Ok(None);
        };
        let encoding = self.encoding();
        // Reading a mostly UTF-8 file in another encoding would silently garble its valid words, so
        // each valid UTF-8 character outweighs four invalid bytes. Many Chinese and Japanese
        // characters are valid two-byte UTF-8 by chance, so against a multi-byte encoding a
        // two-byte character outweighs only one invalid byte.
        let utf8_weight = if encoding.is_single_byte() {
            4 * self.valid_chars
        } else {
            self.valid_chars + 3 * self.long_valid_chars
        };
        if utf8_weight >= self.invalid_bytes {
            let message = "this line is not UTF-8, though other parts of the file look like it";
            let help = message![
                "retype the line and save the file as UTF-8, or name the file's encoding with ",
                OptionId::Encoding
            ];
            return Err(Diagnostic::error("encoding", message)
                .on_line(line)
                .help(help));
        }
        let name = if encoding == WINDOWS_1252 {
            "Latin-1 (Windows-1252)"
        } else {
            encoding.name()
        };
        let note = Diagnostic::note("encoding-guessed", format!("not UTF-8, so read as {name}"))
            .on_line(line)
            .help(message![
                "if letters look wrong, name the encoding with ",
                OptionId::Encoding
            ]);
        Ok(Some(note))
    }
}

/// Returns whether a run of valid UTF-8 characters is equally plausible as text in `user_encoding`.
/// `is_in_word` is true if the run is adjacent to an ASCII letter.
fn is_ambiguous_run(run: &str, is_in_word: bool, user_encoding: &'static Encoding) -> bool {
    // The symbol for an empty rule may be the only non-ASCII character in a grammar.
    if is_in_word || run == "ε" || run.chars().any(|c| c.len_utf8() > 2) {
        return false;
    }
    let Some(in_user_encoding) =
        user_encoding.decode_without_bom_handling_and_without_replacement(run.as_bytes())
    else {
        return false;
    };
    if !user_encoding.is_single_byte() {
        return true;
    }
    // In a single-byte encoding, accept only a capitalized two-letter word, such as the Ukrainian
    // "Ні".
    let decoded_chars: Vec<char> = in_user_encoding.chars().collect();
    matches!(decoded_chars[..], [first, second] if first.is_uppercase() && second.is_lowercase())
}

/// Returns whether a byte is an ASCII space or control character. No guessed encoding uses such a
/// byte inside a multi-byte character.
pub(super) fn is_word_separator(byte: u8) -> bool {
    byte <= b' '
}

fn find_byte_from(bytes: &[u8], from: usize, predicate: impl Fn(u8) -> bool) -> usize {
    let found = bytes[from..].iter().position(|&byte| predicate(byte));
    found.map_or(bytes.len(), |offset| from + offset)
}

pub(super) fn count_newlines(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}
