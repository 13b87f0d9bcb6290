//! Bytes to text. Every reader comes through here, so none of them knows about encodings or line
//! ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::names::{encoding_named, unsupported};
use super::utf8_detection::{Evidence, line_ends};
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

type Decoded = Result<(String, Option<Diagnostic>), Diagnostic>;

/// How many bytes are looked at for signs of UTF-16.
pub(super) const HEAD: usize = 4096;

/// Decodes a file. The second value is a note, present when the encoding was guessed.
pub(in crate::source) fn decode(bytes: Vec<u8>, label: Option<&str>) -> Decoded {
    let (text, note) = match declared(&bytes, Some(bytes.len() as u64), label)? {
        Declared::Surely(encoding) => (decode_as(&bytes, encoding)?, None),
        Declared::UnlessUtf8(None) => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => decode_by_evidence(error.as_bytes(), None)?,
        },
        Declared::UnlessUtf8(named) => decode_by_evidence(&bytes, named)?,
    };
    if is_binary(text.as_bytes()) {
        Err(binary())
    } else {
        Ok((text, note))
    }
}

/// The one that [`decode`] takes a file to be in.
pub(super) fn encoding_of(
    bytes: &[u8],
    label: Option<&str>,
) -> Result<&'static Encoding, Diagnostic> {
    Ok(match declared(bytes, Some(bytes.len() as u64), label)? {
        Declared::Surely(encoding) => encoding,
        Declared::UnlessUtf8(named) => {
            let mut evidence = Evidence::new(named);
            evidence.add(bytes);
            evidence.encoding()
        }
    })
}

/// What a file's first bytes and the user say about its encoding.
pub(super) enum Declared {
    Surely(&'static Encoding),
    /// The encoding that the user named, if any. The rest of the bytes have a say.
    UnlessUtf8(Option<&'static Encoding>),
}

pub(super) fn declared(
    head: &[u8],
    size: Option<u64>,
    label: Option<&str>,
) -> Result<Declared, Diagnostic> {
    let named = label.map(encoding_named).transpose()?;
    // The first of these marks begins with that of UTF-16.
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        let message = "this file is in UTF-32, which is not supported";
        return Err(unsupported(message.to_owned(), "utf-32"));
    }
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return Ok(Declared::Surely(marked));
    }
    let may_be_utf16 = size.is_none_or(|size| size.is_multiple_of(2));
    if may_be_utf16 && let Some(unmarked) = unmarked_utf16(head) {
        return Ok(Declared::Surely(unmarked));
    }
    Ok(match named {
        Some(named) if named == UTF_8 => Declared::Surely(UTF_8),
        Some(named) if named == UTF_16LE || named == UTF_16BE => {
            Declared::Surely(if is_lines_of_utf8(head) { UTF_8 } else { named })
        }
        _ => Declared::UnlessUtf8(named),
    })
}

/// Much UTF-16 is valid UTF-8, but its line ends and spaces have zero bytes. A few bytes show
/// nothing, since those of 上 are a line feed and an N.
fn is_lines_of_utf8(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD)];
    let is_valid = match std::str::from_utf8(head) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none(),
    };
    is_valid && head.len() >= 8 && head.contains(&b'\n') && !is_binary(head)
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

fn decode_by_evidence(bytes: &[u8], named: Option<&'static Encoding>) -> Decoded {
    if is_binary(bytes) {
        return Err(binary());
    }
    let mut evidence = Evidence::new(named);
    evidence.add(bytes);
    let note = evidence.verdict()?;
    Ok((decode_as(bytes, evidence.encoding())?, note))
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
