//! Bytes to text a piece at a time, with the same result as decoding them all at once.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::decode::{self, Declared, HEAD, tidy};
use super::utf8_detection::{Evidence, ends_a_word, line_ends};
use crate::source::{Diagnostic, Limits, unreadable};

/// The most bytes that are asked for at once.
const CHUNK: usize = 64 << 10;

enum Mode {
    /// Too little has come to show a byte-order mark or UTF-16. Holds the encoding that the user
    /// named.
    Undecided(Option<String>),
    Known,
    /// The encoding is the one that the bytes so far speak for.
    Weighing(Evidence),
}

/// Decodes whatever each read gives, and never waits for more than the end of a line.
pub(in crate::source) struct Decoder<R> {
    input: R,
    /// Known for a file, whose encoding is judged on all of it. A stream's is judged on what has
    /// come so far.
    size: Option<u64>,
    mode: Mode,
    decoder: encoding_rs::Decoder,
    chunk: Vec<u8>,
    undecoded: Vec<u8>,
    /// How many line ends have been decoded.
    lines: usize,
    has_text: bool,
    pub bytes_read: u64,
    pub has_ended: bool,
    /// Says which encoding was guessed, if one was.
    pub note: Option<Diagnostic>,
}

impl<R: Read> Decoder<R> {
    /// Finds the encoding from the bytes as they come, and from its `label`.
    pub fn of_stream(input: R, label: Option<&str>) -> Self {
        Self::new(input, None, label)
    }

    fn new(input: R, size: Option<u64>, label: Option<&str>) -> Self {
        let chunk = size.map_or(CHUNK, |size| size.clamp(1, CHUNK as u64) as usize);
        Self {
            input,
            size,
            mode: Mode::Undecided(label.map(str::to_owned)),
            decoder: UTF_8.new_decoder_without_bom_handling(),
            chunk: vec![0; chunk],
            undecoded: Vec::new(),
            lines: 0,
            has_text: false,
            bytes_read: 0,
            has_ended: false,
            note: None,
        }
    }

    pub fn of_encoding(input: R, size: u64, encoding: &'static Encoding) -> Self {
        Self {
            mode: Mode::Known,
            decoder: encoding.new_decoder_with_bom_removal(),
            ..Self::new(input, Some(size), None)
        }
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.decoder.encoding()
    }

    /// Reads once, and adds to `text`. On a wrong byte, what stands before it is still added.
    fn read(&mut self, text: &mut String) -> Result<(), Diagnostic> {
        let count = loop {
            match self.input.read(&mut self.chunk) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(|error| unreadable(Path::new(""), &error))?,
            }
        };
        self.undecoded.extend_from_slice(&self.chunk[..count]);
        self.bytes_read += count as u64;
        self.has_ended = count == 0;
        self.decide()?;

        let start = text.len();
        let decoded = self.decode(count, text);
        let added = &text.as_bytes()[start..];
        let is_binary = if self.has_text {
            memchr::memchr(0, added).is_some()
        } else {
            decode::is_binary(added)
        };
        self.has_text |= !added.is_empty();
        if is_binary {
            text.truncate(start);
            return Err(decode::binary());
        }
        decoded
    }

    fn decide(&mut self) -> Result<(), Diagnostic> {
        let Mode::Undecided(label) = &self.mode else {
            return Ok(());
        };
        let awaits_answer =
            self.size.is_none() && memchr::memchr2(b'\n', b'\r', &self.undecoded).is_some();
        if self.has_ended || self.undecoded.len() >= HEAD || awaits_answer {
            self.mode = match decode::declared(&self.undecoded, self.size, label.as_deref())? {
                Declared::Surely(encoding) => {
                    self.decoder = encoding.new_decoder_with_bom_removal();
                    Mode::Known
                }
                Declared::UnlessUtf8(named) => Mode::Weighing(Evidence::new(named)),
            };
        }
        Ok(())
    }

    /// `fresh` is how many of the undecoded bytes the last read gave.
    fn decode(&mut self, fresh: usize, text: &mut String) -> Result<(), Diagnostic> {
        let evidence = match &mut self.mode {
            Mode::Undecided(_) => return Ok(()),
            Mode::Known => return self.decode_first(self.undecoded.len(), text),
            Mode::Weighing(evidence) => evidence,
        };
        // A file is weighed by whole words. A stream is weighed by whole lines, so that no line is
        // read in two encodings.
        let is_stream = self.size.is_none();
        let is_break = |&byte: &u8| match byte {
            b'\n' | b'\r' | 0 => true,
            _ => !is_stream && ends_a_word(byte),
        };
        let from = self.undecoded.len() - fresh;
        let end = match self.undecoded[from..].iter().rposition(is_break) {
            Some(last) => from + last + 1,
            None if self.has_ended => self.undecoded.len(),
            None => return Ok(()),
        };
        let bytes = &self.undecoded[..end];
        if bytes.contains(&0) || (!self.has_text && decode::is_binary(bytes)) {
            return Err(decode::binary());
        }
        evidence.add(bytes);
        if is_stream || self.has_ended {
            match evidence.verdict() {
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
            return self.decode_first(end, text);
        }
        // A file's text is not known until all of it has been weighed.
        self.has_text = true;
        self.undecoded.drain(..end);
        Ok(())
    }

    fn decode_first(&mut self, count: usize, text: &mut String) -> Result<(), Diagnostic> {
        let decoder = &mut self.decoder;
        let start = text.len();
        let room = decoder.max_utf8_buffer_length_without_replacement(count);
        text.reserve(room.unwrap_or(0));
        let bytes = &self.undecoded[..count];
        let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, self.has_ended);
        self.undecoded.drain(..count);
        self.lines += line_ends(&text.as_bytes()[start..]);
        if result != DecoderResult::InputEmpty {
            return Err(decode::malformed(decoder.encoding(), self.lines + 1));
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

/// Finds a file's encoding, and checks that all of the file is valid in it. The second value is a
/// note, present when the encoding was guessed. `open` gives the bytes from their start.
pub(in crate::source) fn find_encoding<R: Read>(
    mut open: impl FnMut() -> Result<R, Diagnostic>,
    size: u64,
    label: Option<&str>,
) -> Result<(&'static Encoding, Option<Diagnostic>), Diagnostic> {
    let mut survey = Decoder::new(open()?, Some(size), label);
    survey.read_to_end()?;
    let encoding = survey.encoding();
    // Weighing checks UTF-8, and Windows-1252 takes any byte.
    if matches!(survey.mode, Mode::Weighing(_)) && encoding != UTF_8 && encoding != WINDOWS_1252 {
        Decoder::of_encoding(open()?, size, encoding).read_to_end()?;
    }
    Ok((encoding, survey.note))
}

/// Text in pieces of whole lines, each tidied. An error is the last item.
pub(in crate::source) struct Pieces<R> {
    pub decoder: Decoder<R>,
    /// For a stream, in which no line may be larger than a file.
    limits: Option<Limits>,
    /// The beginning of a line.
    pending: String,
    /// Whether the last piece ended in a carriage return, which may prove to be the first part of a
    /// longer line end.
    after_return: bool,
    failure: Option<Diagnostic>,
    has_ended: bool,
}

impl<R: Read> Pieces<R> {
    pub fn new(decoder: Decoder<R>, limits: Option<Limits>) -> Self {
        Self {
            decoder,
            limits,
            pending: String::new(),
            after_return: false,
            failure: None,
            has_ended: false,
        }
    }

    fn read(&mut self) -> Result<(), Diagnostic> {
        if let Some(limits) = &self.limits
            && (self.pending.len() + self.decoder.undecoded.len()) as u64 > limits.file_bytes()
        {
            return Err(limits.too_large("a line"));
        }
        self.decoder.read(&mut self.pending)
    }

    /// How much of the pending text is whole lines, given that none ends before `from`.
    fn whole_lines(&self, from: usize) -> usize {
        let Some(last) = memchr::memrchr2(b'\n', b'\r', &self.pending.as_bytes()[from..]) else {
            return 0;
        };
        // A first return ends its line at once. The next two wait, since a line feed would make one
        // line end of all.
        let returns = self.pending.len() - self.pending.trim_end_matches('\r').len();
        let first_is_out = self.after_return && returns == self.pending.len();
        let waiting = if first_is_out {
            returns
        } else {
            returns.saturating_sub(1)
        };
        from + last + 1 - waiting.min(2)
    }

    fn take(&mut self, length: usize) -> String {
        let rest = self.pending.split_off(length);
        let mut text = std::mem::replace(&mut self.pending, rest);
        let follows_return = self.after_return;
        self.after_return = text.ends_with('\r');
        if follows_return
            && let Some(end) = ["\n", "\r\n", "\r\r\n"]
                .iter()
                .find(|end| text.starts_with(**end))
        {
            text.drain(..end.len());
        }
        tidy(text)
    }
}

impl<R: Read> Iterator for Pieces<R> {
    type Item = Result<String, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            let from = self.pending.len();
            self.failure = self.read().err();
            self.has_ended = self.decoder.has_ended || self.failure.is_some();
            let length = if self.has_ended && self.failure.is_none() {
                self.pending.len()
            } else {
                self.whole_lines(from)
            };
            if length == 0 {
                continue;
            }
            let text = self.take(length);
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

    /// Gives a few bytes at a time, as a pipe may.
    struct Trickle<'a>(&'a [u8], fastrand::Rng);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let most = self.1.usize(1..5).min(buffer.len());
            self.0.read(&mut buffer[..most])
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
                let decoder = Decoder::of_stream(Trickle(bytes, rng.fork()), None);
                let pieces: Vec<String> = Pieces::new(decoder, None).map(Result::unwrap).collect();
                assert_eq!(pieces.concat(), tidy(text.clone()), "{text:?}");
                assert!(
                    pieces
                        .iter()
                        .rev()
                        .skip(1)
                        .all(|piece| piece.ends_with('\n')),
                    "{pieces:?}"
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
