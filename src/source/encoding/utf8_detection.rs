//! Choosing between UTF-8 and an older encoding, for bytes that have no mark.
//!
//! Text in an older encoding is hardly ever valid UTF-8, so what is valid is taken for UTF-8, even
//! if the user named another encoding: the name is for the other files of the same command. The
//! exception is a text of very few letters. The GBK for 猫 is also the UTF-8 for è, and there the
//! name decides.

use std::collections::BTreeSet;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::legacy_detection::Sample;
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

/// So many different letters are not all valid UTF-8 by chance.
const BEYOND_CHANCE: usize = 6;

pub(super) struct Evidence {
    /// By the user.
    named: Option<&'static Encoding>,
    good_letters: usize,
    /// Those of the good letters that take more than two bytes.
    long_letters: usize,
    bad_bytes: usize,
    lines: usize,
    first_bad_line: Option<usize>,
    /// Good letters whose bytes make sense in the named encoding too.
    doubtful_letters: BTreeSet<char>,
    has_sure_letter: bool,
    /// Of the words that are not UTF-8, if no encoding is named.
    sample: Option<Box<Sample>>,
}

impl Evidence {
    pub fn new(named: Option<&'static Encoding>) -> Self {
        Self {
            named,
            good_letters: 0,
            long_letters: 0,
            bad_bytes: 0,
            lines: 0,
            first_bad_line: None,
            doubtful_letters: BTreeSet::new(),
            has_sure_letter: false,
            sample: None,
        }
    }

    /// The bytes must end where a word does.
    pub fn add(&mut self, bytes: &[u8]) {
        let mut end = 0;
        let mut sampled_to = 0;
        while !self.is_settled() {
            let start = end + Encoding::ascii_valid_up_to(&bytes[end..]);
            if start == bytes.len() {
                break;
            }
            end = next_where(bytes, start, |byte| byte.is_ascii());
            if let Ok(letters) = std::str::from_utf8(&bytes[start..end]) {
                let neighbours = [bytes[..start].last(), bytes.get(end)];
                let is_in_word = neighbours
                    .into_iter()
                    .flatten()
                    .any(u8::is_ascii_alphabetic);
                self.add_good(letters, is_in_word);
                continue;
            }
            self.bad_bytes += end - start;
            if self.first_bad_line.is_none() {
                self.first_bad_line = Some(self.lines + line_ends(&bytes[..start]) + 1);
            }
            if self.named.is_none() && start >= sampled_to {
                let sample = self.sample.get_or_insert_with(|| Box::new(Sample::new()));
                if !sample.is_full() {
                    let space = bytes[..start].iter().rposition(|&byte| ends_a_word(byte));
                    sampled_to = next_where(bytes, end, ends_a_word);
                    sample.add(&bytes[space.map_or(0, |at| at + 1)..sampled_to]);
                }
            }
        }
        self.lines += line_ends(bytes);
    }

    /// Whether nothing that follows can change the verdict.
    pub fn is_settled(&self) -> bool {
        self.named.is_some() && self.first_bad_line.is_some()
    }

    fn add_good(&mut self, letters: &str, is_in_word: bool) {
        self.good_letters += letters.chars().count();
        self.long_letters += letters.bytes().filter(|&byte| byte >= 0xE0).count();
        if let Some(named) = self.named
            && !self.has_sure_letter
        {
            self.doubtful_letters.extend(letters.chars());
            self.has_sure_letter = self.doubtful_letters.len() >= BEYOND_CHANCE
                || !may_be_chance(letters, is_in_word, named);
        }
    }

    pub fn encoding(&self) -> &'static Encoding {
        let is_utf8 = self.first_bad_line.is_none();
        match (self.named, &self.sample) {
            (Some(_), _) if is_utf8 && self.has_sure_letter => UTF_8,
            (Some(named), _) => named,
            (None, Some(sample)) => sample.guess(),
            (None, None) => UTF_8,
        }
    }

    /// A note if the encoding is a guess, and an error if there is no safe guess.
    pub fn verdict(&self) -> Result<Option<Diagnostic>, Diagnostic> {
        let (None, Some(line)) = (self.named, self.first_bad_line) else {
            return Ok(None);
        };
        let encoding = self.encoding();
        // Reading a mostly UTF-8 file as anything else would garble its good words without a sign.
        // Many a Chinese or Japanese letter is a short one of UTF-8 by chance, so those weigh less.
        let weight = if encoding.is_single_byte() {
            4 * self.good_letters
        } else {
            self.good_letters + 3 * self.long_letters
        };
        if weight >= self.bad_bytes {
            let message = "this line is not UTF-8, though other parts of the file look like it";
            let help = phrase![
                "retype the line and save the file as UTF-8, or name the file's encoding with ",
                Setting::Encoding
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
            .help(phrase![
                "if letters look wrong, name the encoding with ",
                Setting::Encoding
            ]);
        Ok(Some(note))
    }
}

/// Whether a run of good letters could as well be text in the named encoding. `is_in_word` says
/// that it touches a letter of ASCII.
fn may_be_chance(letters: &str, is_in_word: bool, named: &'static Encoding) -> bool {
    // The sign of an empty rule may be all that a grammar has beyond ASCII.
    if is_in_word || letters == "ε" || letters.chars().any(|c| c.len_utf8() > 2) {
        return false;
    }
    let Some(other) = named.decode_without_bom_handling_and_without_replacement(letters.as_bytes())
    else {
        return false;
    };
    if !named.is_single_byte() {
        return true;
    }
    // Such as the Ukrainian "Ні".
    let other: Vec<char> = other.chars().collect();
    matches!(other[..], [first, second] if first.is_uppercase() && second.is_lowercase())
}

/// No encoding that is guessed has such a byte inside a letter.
pub(super) fn ends_a_word(byte: u8) -> bool {
    byte <= b' '
}

fn next_where(bytes: &[u8], from: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
    let found = bytes[from..].iter().position(|&byte| is_wanted(byte));
    found.map_or(bytes.len(), |offset| from + offset)
}

pub(super) fn line_ends(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}
