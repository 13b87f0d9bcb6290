//! Remembers how a text file was stored, so that an edited text can be saved with the same
//! encoding, byte-order mark and line endings.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::DiffOp;

use super::decode::{decode, encoding_of};
use crate::algorithms::diff_lines;
use crate::source::Diagnostic;

pub(crate) struct StoredText {
    /// The text, without normalization of line endings or Unicode.
    pub text: String,
    encoding: &'static Encoding,
    has_bom: bool,
}

/// The default describes a new file: empty, in UTF-8, and without a byte-order mark.
impl Default for StoredText {
    fn default() -> Self {
        Self {
            text: String::new(),
            encoding: UTF_8,
            has_bom: false,
        }
    }
}

/// Splits text into lines and their line endings. The last line has no ending.
fn split_lines(mut text: &str) -> (Vec<&str>, Vec<&str>) {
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

impl StoredText {
    /// Decodes a file's bytes. `label` is the encoding that the user named, if any.
    pub fn decode(bytes: Vec<u8>, label: Option<&str>) -> Result<Self, Diagnostic> {
        Ok(Self {
            encoding: encoding_of(&bytes, label)?,
            has_bom: Encoding::for_bom(&bytes).is_some(),
            text: decode(bytes, label)?.0,
        })
    }

    /// Encodes a new text in this file's format, or returns a message that explains why this is
    /// impossible. A file's encoding is guessed from its bytes, so the result is also checked to
    /// decode to the same text.
    pub fn encode(&self, new: &str, label: Option<&str>) -> Result<Vec<u8>, String> {
        let bytes = self.to_bytes(new)?;
        match decode(bytes.clone(), label) {
            Ok((text, _)) if split_lines(text.trim_start_matches('\u{FEFF}')).0 == split_lines(new.trim_start_matches('\u{FEFF}')).0 => Ok(bytes),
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

    /// Switches the file to UTF-8 without a byte-order mark.
    pub fn into_utf8(self) -> Self {
        Self {
            text: self.text,
            ..Self::default()
        }
    }

    fn to_bytes(&self, new: &str) -> Result<Vec<u8>, String> {
        let text =
            if self.has_bom { "\u{FEFF}" } else { "" }.to_owned() + &self.with_line_ends(new);
        if self.encoding == UTF_16LE {
            return Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, is_lossy) = self.encoding.encode(&text);
        // The third value that `encode` returns says whether some character could not be encoded.
        let is_unencodable = |c: &char| self.encoding.encode(c.encode_utf8(&mut [0; 4])).2;
        match text.chars().filter(|_| is_lossy).find(is_unencodable) {
            Some(c) => Err(format!(
                "the file is in {}, which has no `{c}`",
                self.encoding.name()
            )),
            None => Ok(bytes.into_owned()),
        }
    }

    /// Returns `new` with this file's line endings. A line that corresponds to an old line keeps
    /// that line's ending, and an inserted line gets the most common ending.
    fn with_line_ends(&self, new: &str) -> String {
        let ((old, old_ends), (new, _)) = (split_lines(&self.text), split_lines(new));
        let count_ending = |end: &&str| old_ends.iter().filter(|ending| *ending == end).count();
        let most_common = ["\r", "\r\n", "\n"]
            .into_iter()
            .max_by_key(count_ending)
            .unwrap_or("\n");
        let mut ends = vec![most_common; new.len()];
        // The lines need to be matched only if the old text mixes several kinds of line ending.
        if count_ending(&most_common) < old_ends.len() {
            let deadline = std::time::Instant::now() + std::time::Duration::from_secs(1);
            for step in diff_lines(&old, &new, Some(deadline)) {
                if matches!(step, DiffOp::Equal { .. } | DiffOp::Replace { .. }) {
                    for (old_index, new_index) in step.old_range().zip(step.new_range()) {
                        ends[new_index] = old_ends.get(old_index).unwrap_or(&most_common);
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
