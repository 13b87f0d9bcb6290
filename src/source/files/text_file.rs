//! Text that is read a piece at a time, as often as it is needed, so that memory does not grow with
//! it.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8};

use super::open::Opened;
use crate::source::encoding::{Decoder, Pieces, find_encoding};
use crate::source::{Diagnostic, Progress, ReadOptions, Source, Spool};

enum Store {
    Disk(PathBuf, ReadOptions),
    /// A small file, or what cannot be read twice.
    Copy(Spool),
    Memory(String),
}

/// A file whose encoding has been found and checked.
///
/// Reading it again can still fail, if it has changed. The text then just ends, and [`Self::check`]
/// says why.
pub(crate) struct TextFile {
    pub name: String,
    /// Says which encoding was guessed, if one was.
    pub note: Option<Diagnostic>,
    /// In bytes, before decoding.
    pub size: u64,
    encoding: &'static Encoding,
    store: Store,
    failure: OnceLock<Diagnostic>,
}

impl TextFile {
    /// Opens a file, or standard input for `-`. One of at most `room` bytes is copied, and may then
    /// change freely.
    pub fn open(path: &Path, options: &ReadOptions, room: u64) -> Result<Self, Diagnostic> {
        let mut opened = Opened::new(path, options)?;
        opened.check_size(&options.limits)?;
        let (store, size) = match opened.size {
            Some(size) if opened.can_reopen && size > room => {
                (Store::Disk(path.to_owned(), options.clone()), size)
            }
            _ => {
                let mut copy = Spool::default();
                let size = opened.copy_to(&mut copy, &options.limits)?;
                (Store::Copy(copy), size)
            }
        };
        let mut file = Self {
            name: opened.name,
            note: None,
            size,
            encoding: UTF_8,
            store,
            failure: OnceLock::new(),
        };
        let (encoding, note) = find_encoding(|| file.bytes(), size, options.encoding.as_deref())
            .map_err(|problem| problem.in_file(&file.name))?;
        file.encoding = encoding;
        file.note = note.map(|note| note.in_file(&file.name));
        Ok(file)
    }

    fn bytes(&self) -> Result<Box<dyn Read + '_>, Diagnostic> {
        Ok(match &self.store {
            Store::Copy(copy) => Box::new(copy.reader()),
            Store::Memory(text) => Box::new(text.as_bytes()),
            Store::Disk(path, options) => {
                let opened = Opened::new(path, options)?;
                if opened.size != Some(self.size) {
                    return Err(changed());
                }
                opened.bytes
            }
        })
    }

    /// The text in pieces of whole lines, with `\n` line ends and composed accents. `progress` is
    /// told of the bytes.
    pub fn pieces<'a>(&'a self, progress: &'a dyn Progress) -> impl Iterator<Item = String> + 'a {
        let mut pieces = match self.bytes() {
            Ok(bytes) => {
                let decoder = Decoder::of_encoding(bytes, self.size, self.encoding);
                Some(Pieces::new(decoder, None))
            }
            Err(problem) => {
                self.fail(problem);
                None
            }
        };
        std::iter::from_fn(move || {
            let pieces = pieces.as_mut()?;
            let before = pieces.decoder.bytes_read;
            let piece = pieces.next();
            let after = pieces.decoder.bytes_read;
            progress.advance(after - before);
            if after > self.size || (piece.is_none() && after < self.size) {
                self.fail(changed());
                return None;
            }
            match piece? {
                Ok(text) => Some(text),
                Err(problem) => {
                    self.fail(problem);
                    None
                }
            }
        })
    }

    /// Keeps the first problem for [`Self::check`].
    fn fail(&self, problem: Diagnostic) {
        _ = self.failure.set(problem.in_file(&self.name));
    }

    /// The lines with their numbers.
    pub fn lines<'a>(
        &'a self,
        progress: &'a dyn Progress,
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        (1..).zip(
            self.pieces(progress)
                .flat_map(|piece| piece.lines().map(str::to_owned).collect::<Vec<_>>()),
        )
    }

    /// Fails if some reading ended before the file did.
    pub fn check(&self) -> Result<(), Diagnostic> {
        match self.failure.get() {
            Some(problem) => Err(problem.clone()),
            None => Ok(()),
        }
    }
}

impl From<Source> for TextFile {
    fn from(source: Source) -> Self {
        let Source {
            name, text, note, ..
        } = source;
        let size = text.len() as u64;
        Self {
            name,
            note,
            size,
            encoding: UTF_8,
            store: Store::Memory(text),
            failure: OnceLock::new(),
        }
    }
}

fn changed() -> Diagnostic {
    Diagnostic::error(
        "unreadable-file",
        "this file changed while it was being read",
    )
    .help("run the command again")
}
