//! The trees of a file, as they are written, in whichever format has phrases.

use std::rc::Rc;

use super::dialect::Entry;
use super::markup::{Ids, Unframer};
use super::{conll2012, json, sinica};
use crate::corpus::Format;
use crate::source::{Diagnostic, Limits};
use crate::tree::{Brackets, Tree, TreeReader};

#[derive(Clone, Copy)]
pub(in crate::corpus) struct Layout {
    pub format: Format,
    /// Whether ids, scores or tags stand round the trees.
    pub is_framed: bool,
}

type Entries<'a> = Box<dyn Iterator<Item = Result<Entry, Diagnostic>> + 'a>;

impl Layout {
    /// `pieces` is the text, in pieces of whole lines.
    pub fn entries<'a>(
        self,
        pieces: impl Iterator<Item = String> + 'a,
        limits: &'a Limits,
    ) -> Entries<'a> {
        let brackets = self.format.brackets().unwrap_or(Brackets::ROUND);
        match self.format {
            Format::Json => Box::new(json::read(lines(pieces), limits)),
            Format::Conll2012 => Box::new(conll2012::read(lines(pieces), limits)),
            Format::Sinica => Box::new(sinica::read(lines(pieces), limits).map(unnamed)),
            _ if self.is_framed => framed(pieces, brackets, limits),
            _ => Box::new(TreeReader::new(pieces, brackets, limits).map(unnamed)),
        }
    }
}

fn lines(pieces: impl Iterator<Item = String>) -> impl Iterator<Item = (usize, String)> {
    (1..).zip(pieces.flat_map(|piece| piece.lines().map(str::to_owned).collect::<Vec<_>>()))
}

fn unnamed(read: Result<(usize, Tree), Diagnostic>) -> Result<Entry, Diagnostic> {
    let (line, tree) = read?;
    Ok(Entry {
        line,
        id: None,
        tree,
    })
}

fn framed<'a>(
    pieces: impl Iterator<Item = String> + 'a,
    brackets: Brackets,
    limits: &'a Limits,
) -> Entries<'a> {
    // The frames come off ahead of the reader, which is why the ids have to wait.
    let ids = Rc::new(Ids::default());
    let (giving, mut unframer) = (Rc::clone(&ids), Unframer::default());
    let bare = pieces.map(move |piece| giving.unframe(&piece, &mut unframer, brackets));
    Box::new(TreeReader::new(bare, brackets, limits).map(move |read| {
        let (line, tree) = read?;
        let id = ids.take(line);
        Ok(Entry { line, id, tree })
    }))
}
