//! Bytes to text. Every reader comes through here, so none of them knows about encodings or line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Diagnostic;

type Decoded = Result<(String, Option<Diagnostic>), Diagnostic>;

/// Decodes a file. The second value is a note, present when the encoding was guessed.
pub(super) fn decode(mut bytes: Vec<u8>, label: Option<&str>) -> Decoded {
    let named = label.map(encoding_named).transpose()?;
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let (text, note) = match marked.or_else(|| unmarked_utf16(&bytes)).or(named) {
        Some(encoding) => (decode_as(&bytes, encoding)?, None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => guess_legacy(error.as_bytes(), error.utf8_error().valid_up_to())?,
        },
    };
    if is_binary(text.as_bytes()) { Err(binary()) } else { Ok((text, note)) }
}

fn encoding_named(label: &str) -> Result<&'static Encoding, Diagnostic> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or_else(|| known(&label.replace(['-', '_'], ""))).ok_or_else(|| {
        Diagnostic::error("encoding", format!("there is no encoding called `{label}`"))
            .help("try utf-8, utf-16, latin1, windows-1251, macintosh, gb18030, big5 or shift_jis")
    })
}

/// UTF-16 without its mark shows as zero bytes, nearly all on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |side: usize| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let lopsided = even.max(odd) * 16 > head.len() && even.min(odd) * 8 < even.max(odd);
    (lopsided && bytes.len().is_multiple_of(2)).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Diagnostic> {
    let (text, had_errors) = encoding.decode_without_bom_handling(bytes);
    if !had_errors {
        return Ok(text.into_owned());
    }
    let before = &text[..text.find('\u{FFFD}').unwrap_or(0)];
    Err(Diagnostic::error("encoding", format!("this line is not valid {}", encoding.name()))
        .on_line(line_after(before.as_bytes()))
        .help("save the file as UTF-8, or name its real encoding with --encoding"))
}

fn guess_legacy(bytes: &[u8], first_bad: usize) -> Decoded {
    if is_binary(bytes) {
        return Err(binary());
    }
    let line = line_after(&bytes[..first_bad]);
    // Reading a mostly UTF-8 file as Windows-1252 would garble its good words without a sign.
    let (mut good, mut bad, mut rest) = (0, 0, bytes);
    while let from @ [_, ..] = &rest[Encoding::ascii_valid_up_to(rest)..] {
        let (run, after) = from.split_at(from.iter().position(u8::is_ascii).unwrap_or(from.len()));
        match std::str::from_utf8(run) {
            Ok(letters) => good += letters.chars().count(),
            Err(_) => bad += run.len(),
        }
        rest = after;
    }
    if good * 4 >= bad {
        let message = format!("this line is not {}, though other parts of the file look like it", UTF_8.name());
        let help = "retype the line and save the file as UTF-8, or name the file's encoding with --encoding";
        return Err(Diagnostic::error("encoding", message).on_line(line).help(help));
    }
    let note = Diagnostic::note("encoding-guessed", "not UTF-8, so read as Latin-1 (Windows-1252)")
        .on_line(line)
        .help("if letters look wrong, name the encoding with --encoding");
    Ok((WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), Some(note)))
}

fn is_binary(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(8192)];
    let controls = head.iter().filter(|&&byte| byte < 32 && !b"\t\n\r\x0b\x0c\x1a\x1b\x07".contains(&byte)).count();
    memchr::memchr(0, bytes).is_some() || (controls > 4 && controls * 20 > head.len())
}

fn binary() -> Diagnostic {
    Diagnostic::error("binary-file", "this is not a text file")
        .help("unpack it if it is compressed; from a word processor or spreadsheet, save it as plain text or CSV")
}

fn line_after(bytes: &[u8]) -> usize {
    1 + bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Gives text one kind of line end and one spelling of each accented letter.
pub(crate) fn tidy(mut text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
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
    if text.split('\n').all(|line| line.is_ascii() || is_nfc(line)) { text } else { text.nfc().collect() }
}
