//! Bytes to text. Every reader comes through here, so none of them knows about encodings or line
//! ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Diagnostic, Setting, phrase};

type Decoded = Result<(String, Option<Diagnostic>), Diagnostic>;

/// How many bytes are looked at for signs of UTF-16.
pub(super) const HEAD: usize = 4096;

/// Decodes a file. The second value is a note, present when the encoding was guessed.
pub(super) fn decode(bytes: Vec<u8>, label: Option<&str>) -> Decoded {
    let (text, note) = match declared(&bytes, Some(bytes.len() as u64), label)? {
        Some(encoding) => (decode_as(&bytes, encoding)?, None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => guess_legacy(error.as_bytes())?,
        },
    };
    if is_binary(text.as_bytes()) {
        Err(binary())
    } else {
        Ok((text, note))
    }
}

/// The encoding that a file's first bytes show, or else the one that the user named.
pub(super) fn declared(
    head: &[u8],
    size: Option<u64>,
    label: Option<&str>,
) -> Result<Option<&'static Encoding>, Diagnostic> {
    let named = label.map(encoding_named).transpose()?;
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Ok(Some(marked));
    }
    let may_be_utf16 = size.is_none_or(|size| size.is_multiple_of(2));
    if may_be_utf16 && let Some(unmarked) = unmarked_utf16(head) {
        return Ok(Some(unmarked));
    }
    Ok(named)
}

fn encoding_named(label: &str) -> Result<&'static Encoding, Diagnostic> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label)
        .or_else(|| known(&label.replace(['-', '_'], "")))
        .ok_or_else(|| {
            Diagnostic::error("encoding", format!("there is no encoding called `{label}`")).help(
                "try utf-8, utf-16, latin1, windows-1251, macintosh, gb18030, big5 or shift_jis",
            )
        })
}

/// UTF-16 without its mark shows as zero bytes, nearly all on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(HEAD)];
    let zeros = |side: usize| {
        head.iter()
            .skip(side)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    let lopsided = even.max(odd) * 16 > head.len() && even.min(odd) * 8 < even.max(odd);
    if !lopsided {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Diagnostic> {
    let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
    if !had_errors {
        return Ok(text.into_owned());
    }
    let before = &text[..text.find('\u{FFFD}').unwrap_or(0)];
    Err(malformed(encoding, line_ends(before.as_bytes()) + 1))
}

pub(super) fn malformed(encoding: &'static Encoding, line: usize) -> Diagnostic {
    Diagnostic::error(
        "encoding",
        format!("this line is not valid {}", encoding.name()),
    )
    .on_line(line)
    .help(phrase![
        "save the file as UTF-8, or name its real encoding with ",
        Setting::Encoding
    ])
}

fn guess_legacy(bytes: &[u8]) -> Decoded {
    if is_binary(bytes) {
        return Err(binary());
    }
    let mut evidence = Evidence::default();
    evidence.add(bytes);
    let note = evidence.verdict()?;
    let (text, _) = evidence.encoding().decode_without_bom_handling(bytes);
    Ok((text.into_owned(), note))
}

/// What speaks for and against UTF-8, in bytes whose encoding nothing declares.
#[derive(Default)]
pub(super) struct Evidence {
    good_letters: usize,
    bad_bytes: usize,
    lines: usize,
    first_bad_line: Option<usize>,
}

impl Evidence {
    /// The bytes must not end in the middle of a run of bytes beyond ASCII.
    pub fn add(&mut self, bytes: &[u8]) {
        let mut rest = bytes;
        loop {
            let from = &rest[Encoding::ascii_valid_up_to(rest)..];
            if from.is_empty() {
                break;
            }
            let (run, after) =
                from.split_at(from.iter().position(u8::is_ascii).unwrap_or(from.len()));
            if let Ok(letters) = std::str::from_utf8(run) {
                self.good_letters += letters.chars().count();
            } else {
                self.bad_bytes += run.len();
                let before = &bytes[..bytes.len() - from.len()];
                if self.first_bad_line.is_none() {
                    self.first_bad_line = Some(self.lines + line_ends(before) + 1);
                }
            }
            rest = after;
        }
        self.lines += line_ends(bytes);
    }

    pub fn encoding(&self) -> &'static Encoding {
        if self.first_bad_line.is_some() {
            WINDOWS_1252
        } else {
            UTF_8
        }
    }

    /// A note if the encoding is a guess, and an error if there is no safe guess.
    pub fn verdict(&self) -> Result<Option<Diagnostic>, Diagnostic> {
        let Some(line) = self.first_bad_line else {
            return Ok(None);
        };
        // Reading a mostly UTF-8 file as Windows-1252 would garble its good words without a sign.
        if self.good_letters * 4 >= self.bad_bytes {
            let message = format!(
                "this line is not {}, though other parts of the file look like it",
                UTF_8.name()
            );
            let help = phrase![
                "retype the line and save the file as UTF-8, or name the file's encoding with ",
                Setting::Encoding
            ];
            return Err(Diagnostic::error("encoding", message)
                .on_line(line)
                .help(help));
        }
        let note = Diagnostic::note(
            "encoding-guessed",
            "not UTF-8, so read as Latin-1 (Windows-1252)",
        )
        .on_line(line)
        .help(phrase![
            "if letters look wrong, name the encoding with ",
            Setting::Encoding
        ]);
        Ok(Some(note))
    }
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(8192)];
    let controls = head
        .iter()
        .filter(|&&byte| byte < 32 && !b"\t\n\r\x0b\x0c\x1a\x1b\x07".contains(&byte))
        .count();
    memchr::memchr(0, bytes).is_some() || (controls > 4 && controls * 20 > head.len())
}

pub(super) fn binary() -> Diagnostic {
    Diagnostic::error("binary-file", "this is not a text file").help(
        "unpack it if it is compressed; \
         from a word processor or spreadsheet, save it as plain text or CSV",
    )
}

pub(super) fn line_ends(bytes: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', bytes).count()
}

/// Gives text one kind of line end and one spelling of each accented letter.
pub(crate) fn tidy(mut text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    if text.ends_with('\x1a') {
        text.pop();
    }
    // Below U+0300, whose first byte is 0xCC, there is nothing to compose.
    if text.bytes().fold(0, u8::max) < 0xCC {
        return text;
    }
    // Joined files keep their byte-order marks.
    if text.contains('\u{FEFF}') {
        text = text.replace('\u{FEFF}', "");
    }
    if text.split('\n').all(|line| line.is_ascii() || is_nfc(line)) {
        text
    } else {
        text.nfc().collect()
    }
}
