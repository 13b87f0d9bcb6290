//! Standard input as it arrives, for a command that answers each line before the next is written.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::open::Opened;
use crate::source::encoding::{Decoder, Pieces};
use crate::source::{Diagnostic, ReadOptions};

pub(crate) struct Line {
    pub text: String,
    /// Its share of the bytes that were read.
    pub bytes: u64,
    /// On the first of the lines for which an encoding was guessed.
    pub note: Option<Diagnostic>,
}

/// Each item is the lines that one read completed. An error comes last.
pub(crate) struct LiveLines {
    name: String,
    /// In bytes, if the input is a file.
    pub size: Option<u64>,
    pieces: Pieces<Box<dyn Read + Send>>,
    /// The guess that the last note told of. Later lines can change it.
    noted: Option<&'static Encoding>,
}

impl LiveLines {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let Opened {
            name, bytes, size, ..
        } = Opened::new(path, options)?;
        let decoder = Decoder::of_stream(bytes, options.encoding.as_deref());
        Ok(Self {
            name,
            size,
            pieces: Pieces::new(decoder, Some(options.limits.clone())),
            noted: None,
        })
    }
}

impl Iterator for LiveLines {
    type Item = Vec<Result<Line, Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        let before = self.pieces.decoder.bytes_read;
        let piece = match self.pieces.next()? {
            Ok(piece) => piece,
            Err(problem) => return Some(vec![Err(problem.in_file(&self.name))]),
        };
        let bytes_read = self.pieces.decoder.bytes_read - before;
        let mut note = None;
        let decoder = &self.pieces.decoder;
        if decoder.note.is_some() && self.noted != Some(decoder.encoding()) {
            note = decoder.note.clone();
            self.noted = Some(decoder.encoding());
        }
        let mut lines = Vec::new();
        for text in piece.lines() {
            lines.push(Ok(Line {
                text: text.to_owned(),
                bytes: (text.len() as u64 + 1) * bytes_read / piece.len() as u64,
                note: note.take().map(|note| note.in_file(&self.name)),
            }));
        }
        Some(lines)
    }
}
