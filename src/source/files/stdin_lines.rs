//! Reads lines as they arrive, typically from standard input, so that a command can answer each
//! line before the next line is written.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::open::OpenedInput;
use crate::source::encoding::{IncrementalDecoder, LineChunks};
use crate::source::{Diagnostic, ReadOptions};

pub(crate) struct StreamedLine {
    pub text: String,
    /// The approximate number of input bytes that this line accounts for, for progress reports.
    pub bytes: u64,
    /// A note that the encoding was guessed. Only the first line that is read with a new guess has
    /// the note.
    pub note: Option<Diagnostic>,
}

/// An iterator over batches of lines. Each batch holds the lines that one read completed. An error
/// ends the iteration.
pub(crate) struct LineStream {
    /// The name that messages show.
    pub name: String,
    /// The size in bytes, if the input is a regular file.
    pub size: Option<u64>,
    chunks: LineChunks<Box<dyn Read + Send>>,
    /// The guessed encoding that the last note reported. Later lines can change the guess.
    reported_encoding: Option<&'static Encoding>,
}

impl LineStream {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let OpenedInput {
            name, bytes, size, ..
        } = OpenedInput::new(path, options)?;
        let decoder = IncrementalDecoder::for_stream(bytes, options.encoding.as_deref());
        Ok(Self {
            name,
            size,
            chunks: LineChunks::new(decoder, Some(options.limits.clone())),
            reported_encoding: None,
        })
    }
}

impl Iterator for LineStream {
    type Item = Vec<Result<StreamedLine, Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        let before = self.chunks.decoder.bytes_read;
        let chunk = match self.chunks.next()? {
            Ok(chunk) => chunk,
            Err(problem) => return Some(vec![Err(problem.in_file(&self.name))]),
        };
        let bytes_read = self.chunks.decoder.bytes_read - before;
        let mut note = None;
        let decoder = &self.chunks.decoder;
        if decoder.note.is_some() && self.reported_encoding != Some(decoder.encoding()) {
            note = decoder.note.clone();
            self.reported_encoding = Some(decoder.encoding());
        }
        let mut lines = Vec::new();
        for text in chunk.lines() {
            lines.push(Ok(StreamedLine {
                text: text.to_owned(),
                // Decoding changes the length of the text, so the bytes that were read are divided
                // among the lines in proportion to their lengths.
                bytes: (text.len() as u64 + 1) * bytes_read / chunk.len() as u64,
                note: note.take().map(|note| note.in_file(&self.name)),
            }));
        }
        Some(lines)
    }
}
