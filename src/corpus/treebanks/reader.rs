//! Selects the tree reader for a phrase-structure format. The readers return trees exactly as the
//! file writes them, with line numbers and any ids.

use std::rc::Rc;

use super::dialect::RawTree;
use super::metadata::{MetadataStripper, PendingIds};
use super::{conll2012, json, sinica};
use crate::corpus::Format;
use crate::source::{Diagnostic, Limits, numbered_lines};
use crate::tree::{Brackets, Tree, TreeReader};

/// The properties of a file that determine which tree reader is used.
#[derive(Clone, Copy)]
pub(in crate::corpus) struct TreeFileFormat {
    pub format: Format,
    /// Whether the trees are surrounded by metadata, such as id columns, scores or SGML tags.
    pub has_metadata: bool,
}

type RawTrees<'a> = Box<dyn Iterator<Item = Result<RawTree, Diagnostic>> + 'a>;

impl TreeFileFormat {
    /// Reads the trees lazily. `chunks` is the text of the file, in chunks of whole lines.
    pub fn read_raw_trees<'a>(
        self,
        chunks: impl Iterator<Item = String> + 'a,
        limits: &'a Limits,
    ) -> RawTrees<'a> {
        let brackets = self.format.brackets().unwrap_or(Brackets::ROUND);
        match self.format {
            Format::Json => Box::new(json::read(numbered_lines(chunks), limits)),
            Format::Conll2012 => Box::new(conll2012::read(numbered_lines(chunks), limits)),
            Format::Sinica => {
                Box::new(sinica::read(numbered_lines(chunks), limits).map(without_id))
            }
            _ if self.has_metadata => read_trees_with_metadata(chunks, brackets, limits),
            _ => Box::new(TreeReader::new(chunks, brackets, limits).map(without_id)),
        }
    }
}

fn without_id(result: Result<(usize, Tree), Diagnostic>) -> Result<RawTree, Diagnostic> {
    let (line, tree) = result?;
    Ok(RawTree {
        line,
        id: None,
        tree,
    })
}

fn read_trees_with_metadata<'a>(
    chunks: impl Iterator<Item = String> + 'a,
    brackets: Brackets,
    limits: &'a Limits,
) -> RawTrees<'a> {
    // Metadata is stripped a chunk ahead of the tree reader, so each id is queued until its tree is
    // read.
    let ids = Rc::new(PendingIds::default());
    let (id_queue, mut stripper) = (Rc::clone(&ids), MetadataStripper::default());
    let stripped_chunks =
        chunks.map(move |chunk| id_queue.strip_chunk(&chunk, &mut stripper, brackets));
    Box::new(
        TreeReader::new(stripped_chunks, brackets, limits).map(move |result| {
            let (line, tree) = result?;
            let id = ids.take(line);
            Ok(RawTree { line, id, tree })
        }),
    )
}
