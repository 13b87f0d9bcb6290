//! Decodes the bytes of a file to text, and normalizes line endings and Unicode.
//!
//! Every reader gets its text through these rules, so no reader deals with encodings. A byte-order
//! mark or the byte pattern of UTF-16 determines the encoding. Otherwise `EncodingEvidence` chooses
//! between UTF-8 and a legacy encoding, which the user may name with a *label* such as `latin1`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::names::{encoding_named, unsupported_encoding_error};
use super::utf8_detection::{EncodingEvidence, count_newlines};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// The decoded text, with a note if the encoding was guessed.
type Decoded = Result<(String, Option<Diagnostic>), Diagnostic>;

/// The number of leading bytes that are examined for signs of UTF-16.
pub(super) const UTF16_SNIFF_BYTES: usize = 4096;

/// Decodes a whole file. Also returns a note if the encoding was guessed.
pub(in crate::source) fn decode(bytes: Vec<u8>, label: Option<&str>) -> Decoded {
    let (text, note) = match sniff_encoding(&bytes, Some(bytes.len() as u64), label)? {
        SniffedEncoding::Certain(encoding) => (decode_as(&bytes, encoding)?, None),
        SniffedEncoding::NeedsEvidence(None) => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => decode_by_evidence(error.as_bytes(), None)?,
        },
        SniffedEncoding::NeedsEvidence(user_encoding) => decode_by_evidence(&bytes, user_encoding)?,
    };
    if is_binary(text.as_bytes()) {
        Err(binary_file_error())
    } else {
        Ok((text, note))
    }
}

/// Returns the encoding that `decode` would use for these bytes.
pub(super) fn encoding_of(
    bytes: &[u8],
    label: Option<&str>,
) -> Result<&'static Encoding, Diagnostic> {
    Ok(
        match sniff_encoding(bytes, Some(bytes.len() as u64), label)? {
            SniffedEncoding::Certain(encoding) => encoding,
            SniffedEncoding::NeedsEvidence(user_encoding) => {
                let mut evidence = EncodingEvidence::new(user_encoding);
                evidence.add(bytes);
                evidence.encoding()
            }
        },
    )
}

/// What the first bytes of a file and the user's encoding label imply about the encoding.
pub(super) enum SniffedEncoding {
    Certain(&'static Encoding),
    /// The encoding depends on the remaining bytes. The value is the encoding that the user named,
    /// if any.
    NeedsEvidence(Option<&'static Encoding>),
}

/// Examines the first bytes of the input and the user's label. `size` is the total size in bytes,
/// or `None` for a stream.
pub(super) fn sniff_encoding(
    head: &[u8],
    size: Option<u64>,
    label: Option<&str>,
) -> Result<SniffedEncoding, Diagnostic> {
    let user_encoding = label.map(encoding_named).transpose()?;
    // UTF-32 is tested first, because its little-endian byte-order mark begins with the mark of
    // UTF-16.
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        let message = "this file is in UTF-32, which is not supported";
        return Err(unsupported_encoding_error(message.to_owned(), "utf-32"));
    }
    if let Some((bom_encoding, _)) = Encoding::for_bom(head) {
        return Ok(SniffedEncoding::Certain(bom_encoding));
    }
    let may_be_utf16 = size.is_none_or(|size| size.is_multiple_of(2));
    if may_be_utf16 && let Some(utf16_encoding) = detect_utf16_without_bom(head) {
        return Ok(SniffedEncoding::Certain(utf16_encoding));
    }
    Ok(match user_encoding {
        Some(user_encoding) if user_encoding == UTF_8 => SniffedEncoding::Certain(UTF_8),
        Some(user_encoding) if user_encoding == UTF_16LE || user_encoding == UTF_16BE => {
            SniffedEncoding::Certain(if is_lines_of_utf8(head) {
                UTF_8
            } else {
                user_encoding
            })
        }
        _ => SniffedEncoding::NeedsEvidence(user_encoding),
    })
}

/// Returns whether the bytes are clearly lines of UTF-8 and not UTF-16. Much UTF-16 is also valid
/// UTF-8, but its line endings and spaces contain zero bytes. A very short input is inconclusive:
/// the UTF-16 bytes of 上 are a line feed and an `N`.
fn is_lines_of_utf8(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(UTF16_SNIFF_BYTES)];
    let is_valid = match std::str::from_utf8(head) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none(),
    };
    is_valid && head.len() >= 8 && head.contains(&b'\n') && !is_binary(head)
}

/// Detects UTF-16 without a byte-order mark. Such text has many zero bytes, nearly all at even
/// offsets or nearly all at odd offsets.
fn detect_utf16_without_bom(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(UTF16_SNIFF_BYTES)];
    let count_zeros = |parity: usize| {
        head.iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (count_zeros(0), count_zeros(1));
    // The side with more zero bytes must have them in over an eighth of its bytes, and must have
    // over 8 times as many as the other side.
    let is_skewed = even.max(odd) * 16 > head.len() && even.min(odd) * 8 < even.max(odd);
    if !is_skewed {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Decodes bytes in a known encoding. Fails with the line number of the first malformed sequence.
fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Diagnostic> {
    let (text, had_errors) = encoding.decode_with_bom_removal(bytes);
    if !had_errors {
        return Ok(text.into_owned());
    }
    let before = &text[..text.find('\u{FFFD}').unwrap_or(0)];
    Err(malformed_error(
        encoding,
        count_newlines(before.as_bytes()) + 1,
    ))
}

pub(super) fn malformed_error(encoding: &'static Encoding, line: usize) -> Diagnostic {
    Diagnostic::error(
        "encoding",
        format!("this line is not valid {}", encoding.name()),
    )
    .on_line(line)
    .help(message![
        "save the file as UTF-8, or name its real encoding with ",
        OptionId::Encoding
    ])
}

fn decode_by_evidence(bytes: &[u8], user_encoding: Option<&'static Encoding>) -> Decoded {
    if is_binary(bytes) {
        return Err(binary_file_error());
    }
    let mut evidence = EncodingEvidence::new(user_encoding);
    evidence.add(bytes);
    let note = evidence.diagnose()?;
    Ok((decode_as(bytes, evidence.encoding())?, note))
}

/// Returns whether the bytes contain a zero byte, or whether over 5% of the first 8 KiB are control
/// characters that text does not use. Up to four such characters are always allowed.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(8192)];
    let control_count = head
        .iter()
        .filter(|&&byte| byte < 32 && !b"\t\n\r\x0b\x0c\x1a\x1b\x07".contains(&byte))
        .count();
    memchr::memchr(0, bytes).is_some() || (control_count > 4 && control_count * 20 > head.len())
}

pub(super) fn binary_file_error() -> Diagnostic {
    Diagnostic::error("binary-file", "this is not a text file").help(
        "unpack it if it is compressed; \
         from a word processor or spreadsheet, save it as plain text or CSV",
    )
}

/// Converts line endings to `\n`, removes byte-order marks and a final Ctrl-Z, and applies Unicode
/// normalization form C.
pub(crate) fn normalize_text(mut text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    if text.ends_with('\x1a') {
        text.pop();
    }
    // Characters below U+0300, whose first UTF-8 byte is 0xCC, need no normalization.
    if text.bytes().fold(0, u8::max) < 0xCC {
        return text;
    }
    // A concatenation of files may have byte-order marks in the middle.
    if memchr::memmem::find(text.as_bytes(), "\u{FEFF}".as_bytes()).is_some() {
        text = text.replace('\u{FEFF}', "");
    }
    let mut line_start = 0;
    let mut line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let is_normalized = line_ends.all(|end| {
        let line = &text[std::mem::replace(&mut line_start, end)..end];
        line.is_ascii() || is_nfc(line)
    });
    if is_normalized {
        text
    } else {
        text.nfc().collect()
    }
}
