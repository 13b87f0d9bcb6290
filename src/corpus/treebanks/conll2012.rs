//! Trees cut into a column, as in CoNLL-2012 and OntoNotes. The star stands for the row's word.
//!
//! ```text
//! doc  0  0  Kim   NNP  (TOP(S(NP*)
//! doc  0  1  left  VBD     (VP*)))
//! ```

use super::dialect::Entry;
use crate::source::{Diagnostic, Limits};
use crate::tree::TreeBuilder;

struct Row<'a> {
    word: &'a str,
    tag: &'a str,
    /// Such as `(TOP(S(NP`
    opened: &'a str,
    closed: usize,
}

impl<'a> Row<'a> {
    /// The word follows a document, a part and a number, or else comes first.
    fn read(line: &'a str) -> Option<Self> {
        let cells: Vec<&str> = line.split_whitespace().collect();
        let is_number = |cell: &str| cell.parse::<usize>().is_ok();
        let (word, tag, piece) = match cells[..] {
            [_, part, number, word, tag, piece, ..] if is_number(part) && is_number(number) => {
                (word, tag, piece)
            }
            [word, tag, piece, ..] => (word, tag, piece),
            _ => return None,
        };
        let (opened, closing) = piece.rsplit_once('*')?;
        let is_piece = (opened.is_empty() || opened.starts_with('('))
            && !opened.contains(')')
            && closing.chars().all(|c| c == ')');
        is_piece.then_some(Self {
            word,
            tag,
            opened,
            closed: closing.len(),
        })
    }
}

/// Whether these lines begin as such a file does.
pub(in crate::corpus) fn holds_trees<'a>(mut lines: impl Iterator<Item = &'a str> + Clone) -> bool {
    let is_row = |line: &&str| Row::read(line).is_some();
    lines.clone().filter(is_row).count() * 2 > lines.clone().count()
        && lines
            .next()
            .and_then(Row::read)
            .is_some_and(|first| first.opened.len() > 1)
}

pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, String)> + 'a,
    limits: &'a Limits,
) -> impl Iterator<Item = Result<Entry, Diagnostic>> + 'a {
    let is_comment = |line: &str| line.starts_with('#') && Row::read(line).is_none();
    let mut lines = lines.fuse();
    std::iter::from_fn(move || {
        let mut block = Vec::new();
        for (number, line) in lines.by_ref() {
            if !line.trim().is_empty() && !is_comment(&line) {
                block.push((number, line));
            } else if !block.is_empty() {
                break;
            }
        }
        (!block.is_empty()).then(|| entry(&block, limits))
    })
}

fn entry(block: &[(usize, String)], limits: &Limits) -> Result<Entry, Diagnostic> {
    let first_line = block[0].0;
    let bad = |message: &str, line: usize| {
        Diagnostic::error("bad-tree", message).on_line(line).help(
            "each row has a word, its tag and a piece of the tree such as (NP*), \
             and a blank line ends a sentence",
        )
    };
    let mut tree = TreeBuilder::default();
    for &(line, ref text) in block {
        let Some(row) = Row::read(text) else {
            return Err(bad("this row has no piece of a tree", line));
        };
        if tree.depth() == 0 && line > first_line {
            return Err(bad("the tree has ended before this row", line));
        }
        for label in row.opened.split('(').skip(1) {
            tree.open(label);
        }
        if tree.depth() >= limits.tree_depth {
            return Err(limits.too_deep().on_line(line));
        }
        if tree.depth() < row.closed.max(1) {
            return Err(bad("this row has a bracket that was never opened", line));
        }
        tree.tagged(row.tag, row.word);
        for _ in 0..row.closed {
            tree.close();
        }
    }
    if tree.depth() > 0 {
        return Err(bad("the tree that begins here is never closed", first_line));
    }
    Ok(Entry {
        line: first_line,
        id: None,
        tree: tree.finish(),
    })
}
