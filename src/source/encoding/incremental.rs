//! Decodes bytes to text incrementally, in chunks of whole lines.
//!
//! A *file* has a known size. `find_encoding` determines its encoding in a separate pass, so the
//! result is the same as decoding the whole file at once. A *stream*, such as a pipe, can be read
//! only once, so its encoding is chosen from the bytes that have arrived so far.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::decode::{self, SniffedEncoding, UTF16_SNIFF_BYTES, normalize_text};
use super::utf8_detection::{EncodingEvidence, count_newlines, is_word_separator};
use crate::source::{Diagnostic, Limits, unreadable_error};

/// The maximum number of bytes that one read requests.
const MAX_READ_BYTES: usize = 64 << 10;

/// The progress of encoding detection.
enum DetectionState {
    /// Too few bytes have arrived to detect a byte-order mark or UTF-16. The value is the name of
    /// the encoding that the user gave, if any.
    Undecided(Option<String>),
    Known,
    /// The encoding is the best guess for the bytes so far, and may still change.
    CollectingEvidence(EncodingEvidence),
}

/// Decodes the bytes of each read. For a stream, the decoder never waits for input beyond the end
/// of a line.
pub(in crate::source) struct IncrementalDecoder<R> {
    input: R,
    /// The size in bytes of a file, whose encoding is chosen from all of its bytes. A stream has
    /// `None`.
    size: Option<u64>,
    state: DetectionState,
    decoder: encoding_rs::Decoder,
    read_buffer: Vec<u8>,
    undecoded: Vec<u8>,
    /// The number of newlines that have been decoded.
    newline_count: usize,
    /// Whether any text has been seen. Only the first text gets the full test for a binary file.
    has_text: bool,
    pub bytes_read: u64,
    pub has_ended: bool,
    /// A note that names the encoding, if the encoding was guessed.
    pub note: Option<Diagnostic>,
}

impl<R: Read> IncrementalDecoder<R> {
    /// Creates a decoder that detects the encoding from the arriving bytes and from `label`, which
    /// is the name of the encoding that the user gave.
    pub fn for_stream(input: R, label: Option<&str>) -> Self {
        Self::new(input, None, label)
    }

    fn new(input: R, size: Option<u64>, label: Option<&str>) -> Self {
        let buffer_size = size.map_or(MAX_READ_BYTES, |size| {
            size.clamp(1, MAX_READ_BYTES as u64) as usize
        });
        Self {
            input,
            size,
            state: DetectionState::Undecided(label.map(str::to_owned)),
            decoder: UTF_8.new_decoder_without_bom_handling(),
            read_buffer: vec![0; buffer_size],
            undecoded: Vec::new(),
            newline_count: 0,
            has_text: false,
            bytes_read: 0,
            has_ended: false,
            note: None,
        }
    }

    pub fn with_encoding(input: R, size: u64, encoding: &'static Encoding) -> Self {
        Self {
            state: DetectionState::Known,
            decoder: encoding.new_decoder_with_bom_removal(),
            ..Self::new(input, Some(size), None)
        }
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
    }

    /// Reads once, and appends the decoded text to `text`. If a byte is invalid, the text before
    /// that byte is still appended.
    fn read(&mut self, text: &mut String) -> Result<(), Diagnostic> {
        let byte_count = loop {
            match self.input.read(&mut self.read_buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(|error| unreadable_error(Path::new(""), &error))?,
            }
        };
        self.undecoded
            .extend_from_slice(&self.read_buffer[..byte_count]);
        self.bytes_read += byte_count as u64;
        self.has_ended = byte_count == 0;
        self.sniff_encoding()?;

        let start = text.len();
        let decoded = self.decode(byte_count, text);
        let added = &text.as_bytes()[start..];
        let is_binary = if self.has_text {
            memchr::memchr(0, added).is_some()
        } else {
            decode::is_binary(added)
        };
        self.has_text |= !added.is_empty();
        if is_binary {
            text.truncate(start);
            return Err(decode::binary_file_error());
        }
        decoded
    }

    /// Leaves the `Undecided` state once there are enough bytes, or once a stream has a complete
    /// line. The program that wrote that line may wait for an answer before it writes more.
    fn sniff_encoding(&mut self) -> Result<(), Diagnostic> {
        let DetectionState::Undecided(label) = &self.state else {
            return Ok(());
        };
        let awaits_answer =
            self.size.is_none() && memchr::memchr2(b'\n', b'\r', &self.undecoded).is_some();
        if self.has_ended || self.undecoded.len() >= UTF16_SNIFF_BYTES || awaits_answer {
            self.state = match decode::sniff_encoding(&self.undecoded, self.size, label.as_deref())?
            {
                SniffedEncoding::Certain(encoding) => {
                    self.decoder = encoding.new_decoder_with_bom_removal();
                    DetectionState::Known
                }
                SniffedEncoding::NeedsEvidence(user_encoding) => {
                    DetectionState::CollectingEvidence(EncodingEvidence::new(user_encoding))
                }
            };
        }
        Ok(())
    }

    /// Processes the buffered bytes. `new_bytes` is the number of these bytes that came from the
    /// last read.
    fn decode(&mut self, new_bytes: usize, text: &mut String) -> Result<(), Diagnostic> {
        let evidence = match &mut self.state {
            DetectionState::Undecided(_) => return Ok(()),
            DetectionState::Known => return self.decode_prefix(self.undecoded.len(), text),
            DetectionState::CollectingEvidence(evidence) => evidence,
        };
        // Evidence is collected by whole words for a file. It is collected by whole lines for a
        // stream, so that no line is decoded in two encodings.
        let is_stream = self.size.is_none();
        let is_break = |&byte: &u8| match byte {
            b'\n' | b'\r' | 0 => true,
            _ => !is_stream && is_word_separator(byte),
        };
        let new_bytes_start = self.undecoded.len() - new_bytes;
        let end = match self.undecoded[new_bytes_start..].iter().rposition(is_break) {
            Some(last) => new_bytes_start + last + 1,
            None if self.has_ended => self.undecoded.len(),
            None => return Ok(()),
        };
        let bytes = &self.undecoded[..end];
        if bytes.contains(&0) || (!self.has_text && decode::is_binary(bytes)) {
            return Err(decode::binary_file_error());
        }
        evidence.add(bytes);
        if is_stream || self.has_ended {
            match evidence.diagnose() {
                Ok(note) => self.note = note,
                Err(problem) => {
                    if let Some(first) = bytes.utf8_chunks().next() {
                        text.push_str(first.valid());
                    }
                    return Err(problem);
                }
            }
            if self.decoder.encoding() != evidence.encoding() {
                self.decoder = evidence.encoding().new_decoder_without_bom_handling();
            }
        }
        if is_stream {
            return self.decode_prefix(end, text);
        }
        // For a file, this pass only collects evidence. The bytes are discarded, and a later pass
        // decodes them.
        self.has_text = true;
        self.undecoded.drain(..end);
        Ok(())
    }

    /// Decodes the first `count` buffered bytes, and appends the result to `text`.
    fn decode_prefix(&mut self, count: usize, text: &mut String) -> Result<(), Diagnostic> {
        let decoder = &mut self.decoder;
        let start = text.len();
        let capacity = decoder.max_utf8_buffer_length_without_replacement(count);
        text.reserve(capacity.unwrap_or(0));
        let bytes = &self.undecoded[..count];
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, self.has_ended);
        self.undecoded.drain(..count);
        self.newline_count += count_newlines(&text.as_bytes()[start..]);
        if result != DecoderResult::InputEmpty {
            return Err(decode::malformed_error(
                decoder.encoding(),
                self.newline_count + 1,
            ));
        }
        Ok(())
    }

    fn read_to_end(&mut self) -> Result<(), Diagnostic> {
        let mut text = String::new();
        while !self.has_ended {
            text.clear();
            self.read(&mut text)?;
        }
        Ok(())
    }
}

/// Finds a file's encoding, and checks that the whole file is valid in that encoding. Also returns
/// a note if the encoding was guessed. Each call of `open` must return a reader at the start of the
/// file.
pub(in crate::source) fn find_encoding<R: Read>(
    mut open: impl FnMut() -> Result<R, Diagnostic>,
    size: u64,
    label: Option<&str>,
) -> Result<(&'static Encoding, Option<Diagnostic>), Diagnostic> {
    let mut detector = IncrementalDecoder::new(open()?, Some(size), label);
    detector.read_to_end()?;
    let encoding = detector.encoding();
    // Collecting evidence has already validated UTF-8, and Windows-1252 accepts every byte. Other
    // encodings need a second pass.
    if matches!(detector.state, DetectionState::CollectingEvidence(_))
        && encoding != UTF_8
        && encoding != WINDOWS_1252
    {
        IncrementalDecoder::with_encoding(open()?, size, encoding).read_to_end()?;
    }
    Ok((encoding, detector.note))
}

/// An iterator over normalized text, in chunks of whole lines. An error ends the iteration.
pub(in crate::source) struct LineChunks<R> {
    pub decoder: IncrementalDecoder<R>,
    /// The limits for a stream, where the limit on file size applies to each line.
    limits: Option<Limits>,
    /// The decoded text that has not been returned yet, which is normally an incomplete line.
    pending: String,
    /// Whether the last chunk ended in a carriage return, which may be the first part of a longer
    /// line ending.
    ended_with_cr: bool,
    failure: Option<Diagnostic>,
    has_ended: bool,
}

impl<R: Read> LineChunks<R> {
    pub fn new(decoder: IncrementalDecoder<R>, limits: Option<Limits>) -> Self {
        Self {
            decoder,
            limits,
            pending: String::new(),
            ended_with_cr: false,
            failure: None,
            has_ended: false,
        }
    }

    fn read(&mut self) -> Result<(), Diagnostic> {
        if let Some(limits) = &self.limits
            && (self.pending.len() + self.decoder.undecoded.len()) as u64 > limits.max_file_bytes()
        {
            return Err(limits.too_large_error("a line"));
        }
        self.decoder.read(&mut self.pending)
    }

    /// Returns the length of the prefix of `pending` that consists of whole lines. Only the text
    /// from offset `from` is searched for a line ending.
    fn whole_lines_length(&self, from: usize) -> usize {
        let Some(last) = memchr::memrchr2(b'\n', b'\r', &self.pending.as_bytes()[from..]) else {
            return 0;
        };
        // Normalization treats `\r`, `\r\n` and `\r\r\n` each as one line ending. The first
        // carriage return ends its line immediately. Up to two further returns are held back,
        // because a line feed would merge them into a single line ending.
        let trailing_crs = self.pending.len() - self.pending.trim_end_matches('\r').len();
        let first_cr_was_emitted = self.ended_with_cr && trailing_crs == self.pending.len();
        let held_back = if first_cr_was_emitted {
            trailing_crs
        } else {
            trailing_crs.saturating_sub(1)
        };
        from + last + 1 - held_back.min(2)
    }

    /// Removes `length` bytes from `pending` and normalizes them. The rest of a line ending that
    /// began in the previous chunk is dropped.
    fn take_chunk(&mut self, length: usize) -> String {
        let rest = self.pending.split_off(length);
        let mut text = std::mem::replace(&mut self.pending, rest);
        let follows_cr = self.ended_with_cr;
        self.ended_with_cr = text.ends_with('\r');
        if follows_cr
            && let Some(end) = ["\n", "\r\n", "\r\r\n"]
                .iter()
                .find(|end| text.starts_with(**end))
        {
            text.drain(..end.len());
        }
        normalize_text(text)
    }
}

impl<R: Read> Iterator for LineChunks<R> {
    type Item = Result<String, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            let from = self.pending.len();
            self.failure = self.read().err();
            self.has_ended = self.decoder.has_ended || self.failure.is_some();
            let length = if self.has_ended && self.failure.is_none() {
                self.pending.len()
            } else {
                self.whole_lines_length(from)
            };
            if length == 0 {
                continue;
            }
            let text = self.take_chunk(length);
            if !text.is_empty() {
                return Some(Ok(text));
            }
        }
        self.failure.take().map(Err)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reader that returns a few bytes at a time, as a pipe may.
    struct Trickle<'a>(&'a [u8], fastrand::Rng);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let max_length = self.1.usize(1..5).min(buffer.len());
            self.0.read(&mut buffer[..max_length])
        }
    }

    #[test]
    fn text_is_the_same_wherever_its_bytes_are_cut() {
        let mut rng = fastrand::Rng::with_seed(1);
        let parts = [
            "a", " ", "\r", "\r", "\n", "é", "e\u{301}", "語", "𝔸", "\u{feff}",
        ];
        for _ in 0..3000 {
            let text: String = (0..rng.usize(..24))
                .map(|_| parts[rng.usize(..parts.len())])
                .collect();
            let utf16: Vec<u8> = format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect();
            for bytes in [text.as_bytes(), &utf16] {
                let decoder = IncrementalDecoder::for_stream(Trickle(bytes, rng.fork()), None);
                let chunks: Vec<String> =
                    LineChunks::new(decoder, None).map(Result::unwrap).collect();
                assert_eq!(chunks.concat(), normalize_text(text.clone()), "{text:?}");
                assert!(
                    chunks
                        .iter()
                        .rev()
                        .skip(1)
                        .all(|chunk| chunk.ends_with('\n')),
                    "{chunks:?}"
                );
            }
        }
    }

    #[test]
    fn a_file_is_judged_as_if_it_were_read_whole() {
        let mut rng = fastrand::Rng::with_seed(2);
        let parts: [&[u8]; 9] = [
            b"\xea\xee\xf8\xea\xe0",
            b"\x82\xcc\x94\x4c",
            b"word",
            b" ",
            b"\n",
            b"\xe9",
            b"\xe9\xe8\xe0",
            b"\xc3\xa9",
            b"\xc3",
        ];
        for _ in 0..3000 {
            let bytes: Vec<u8> = (0..rng.usize(..12))
                .flat_map(|_| parts[rng.usize(..parts.len())])
                .copied()
                .collect();
            let labels = [None, None, Some("utf-8"), Some("big5"), Some("cp1251")];
            let label = labels[rng.usize(..labels.len())];
            let open = || Ok(Trickle(&bytes, rng.fork()));
            let found = find_encoding(open, bytes.len() as u64, label)
                .map(|(encoding, note)| (encoding.decode(&bytes).0, note));
            let expected = decode::decode(bytes.clone(), label);
            assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{bytes:?}");
        }
    }
}
