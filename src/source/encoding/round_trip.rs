//! A file's text with the way that it was stored, so that a changed text can be stored the same way.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

use super::decode::{decode, encoding_of};
use crate::source::Diagnostic;

pub(crate) struct Stored {
    /// With its own line ends and accents.
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
}

/// That of a new file.
impl Default for Stored {
    fn default() -> Self {
        Self {
            text: String::new(),
            encoding: UTF_8,
            has_mark: false,
        }
    }
}

/// The lines, and the end of each. The last has none.
fn lines(mut text: &str) -> (Vec<&str>, Vec<&str>) {
    let (mut lines, mut ends) = (Vec::new(), Vec::new());
    while let Some(at) = text.find(['\r', '\n']) {
        let end = at + if text[at..].starts_with("\r\n") { 2 } else { 1 };
        lines.push(&text[..at]);
        ends.push(&text[at..end]);
        text = &text[end..];
    }
    lines.push(text);
    (lines, ends)
}

impl Stored {
    /// `label` is the encoding that a user named.
    pub fn decode(bytes: Vec<u8>, label: Option<&str>) -> Result<Self, Diagnostic> {
        Ok(Self {
            encoding: encoding_of(&bytes, label)?,
            has_mark: Encoding::for_bom(&bytes).is_some(),
            text: decode(bytes, label)?.0,
        })
    }

    /// The bytes of a new text, or why it cannot be stored in this encoding. The encoding of a file
    /// is guessed from its bytes, so the bytes are also checked to read back as the same text.
    pub fn encode(&self, new: &str, label: Option<&str>) -> Result<Vec<u8>, String> {
        let bytes = self.to_bytes(new)?;
        match decode(bytes.clone(), label) {
            Ok((text, _)) if lines(text.trim_start_matches('\u{FEFF}')).0 == lines(new.trim_start_matches('\u{FEFF}')).0 => Ok(bytes),
            Err(problem) if problem.code() == "binary-file" => Err(
                "the text has control characters, so the file could not be opened again; delete them".to_owned(),
            ),
            _ => Err(format!(
                "the file is in {}, and in that encoding the new text would be misread when the file is opened again",
                self.encoding.name()
            )),
        }
    }

    pub fn is_unicode(&self) -> bool {
        [UTF_8, UTF_16LE, UTF_16BE].contains(&self.encoding)
    }

    /// The same file, to be stored as UTF-8 from now on.
    pub fn into_utf8(self) -> Self {
        Self {
            text: self.text,
            ..Self::default()
        }
    }

    fn to_bytes(&self, new: &str) -> Result<Vec<u8>, String> {
        let text =
            if self.has_mark { "\u{FEFF}" } else { "" }.to_owned() + &self.with_line_ends(new);
        if self.encoding == UTF_16LE {
            return Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, is_lossy) = self.encoding.encode(&text);
        let is_lacked = |c: &char| self.encoding.encode(c.encode_utf8(&mut [0; 4])).2;
        match text.chars().filter(|_| is_lossy).find(is_lacked) {
            Some(c) => Err(format!(
                "the file is in {}, which has no `{c}`",
                self.encoding.name()
            )),
            None => Ok(bytes.into_owned()),
        }
    }

    /// A line that was there keeps its end, and a new one gets the commonest.
    fn with_line_ends(&self, new: &str) -> String {
        let ((old, old_ends), (new, _)) = (lines(&self.text), lines(new));
        let times = |end: &&str| old_ends.iter().filter(|own| *own == end).count();
        let usual = ["\r", "\r\n", "\n"]
            .into_iter()
            .max_by_key(times)
            .unwrap_or("\n");
        let mut ends = vec![usual; new.len()];
        if times(&usual) < old_ends.len() {
            let deadline = std::time::Instant::now() + std::time::Duration::from_secs(1);
            for step in capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(deadline)) {
                if matches!(step, DiffOp::Equal { .. } | DiffOp::Replace { .. }) {
                    for (from, to) in step.old_range().zip(step.new_range()) {
                        ends[to] = old_ends.get(from).unwrap_or(&usual);
                    }
                }
            }
        }
        ends[new.len() - 1] = "";
        new.into_iter()
            .zip(ends)
            .flat_map(<[&str; 2]>::from)
            .collect()
    }
}
