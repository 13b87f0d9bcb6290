//! Reads constituency trees in the column format of CoNLL-2012 and OntoNotes. Each row holds a
//! word, its tag and a fragment of the bracketed tree, in which `*` represents the word and its
//! tag. A blank line ends a sentence.
//!
//! ```text
//! doc  0  0  Kim   NNP  (TOP(S(NP*)
//! doc  0  1  left  VBD     (VP*)))
//! ```

use super::dialect::RawTree;
use crate::source::{Diagnostic, Limits};
use crate::tree::TreeBuilder;

struct Row<'a> {
    word: &'a str,
    tag: &'a str,
    /// The opening brackets and labels before the `*`, such as `(TOP(S(NP`.
    opening_brackets: &'a str,
    /// The number of closing brackets after the `*`.
    closing_count: usize,
}

impl<'a> Row<'a> {
    /// Parses a row. The word is either in the first column, or after the columns for the document,
    /// the part number and the word number.
    fn parse(line: &'a str) -> Option<Self> {
        let cells: Vec<&str> = line.split_whitespace().collect();
        let is_number = |cell: &str| cell.parse::<usize>().is_ok();
        let (word, tag, fragment) = match cells[..] {
            [_, part, number, word, tag, fragment, ..] if is_number(part) && is_number(number) => {
                (word, tag, fragment)
            }
            [word, tag, fragment, ..] => (word, tag, fragment),
            _ => return None,
        };
        let (opening_brackets, closing) = fragment.rsplit_once('*')?;
        let is_fragment = (opening_brackets.is_empty() || opening_brackets.starts_with('('))
            && !opening_brackets.contains(')')
            && closing.chars().all(|c| c == ')');
        is_fragment.then_some(Self {
            word,
            tag,
            opening_brackets,
            closing_count: closing.len(),
        })
    }
}

/// Returns whether most of `lines` are rows of this format, and the first row opens a phrase.
pub(in crate::corpus) fn contains_trees<'a>(
    mut lines: impl Iterator<Item = &'a str> + Clone,
) -> bool {
    let is_row = |line: &&str| Row::parse(line).is_some();
    lines.clone().filter(is_row).count() * 2 > lines.clone().count()
        && lines
            .next()
            .and_then(Row::parse)
            .is_some_and(|first| first.opening_brackets.len() > 1)
}

/// Reads one tree from each block of rows. Each line comes with its line number.
pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, String)> + 'a,
    limits: &'a Limits,
) -> impl Iterator<Item = Result<RawTree, Diagnostic>> + 'a {
    let is_comment = |line: &str| line.starts_with('#') && Row::parse(line).is_none();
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
        (!block.is_empty()).then(|| build_tree(&block, limits))
    })
}

fn build_tree(block: &[(usize, String)], limits: &Limits) -> Result<RawTree, Diagnostic> {
    let first_line = block[0].0;
    let tree_error = |message: &str, line: usize| {
        Diagnostic::error("bad-tree", message).on_line(line).help(
            "each row has a word, its tag and a piece of the tree such as (NP*), \
             and a blank line ends a sentence",
        )
    };
    let mut tree = TreeBuilder::default();
    for &(line, ref text) in block {
        let Some(row) = Row::parse(text) else {
            return Err(tree_error("this row has no piece of a tree", line));
        };
        if tree.depth() == 0 && line > first_line {
            return Err(tree_error("the tree has ended before this row", line));
        }
        for label in row.opening_brackets.split('(').skip(1) {
            tree.open(label);
        }
        if tree.depth() >= limits.tree_depth {
            return Err(limits.too_deep_error().on_line(line));
        }
        if tree.depth() < row.closing_count.max(1) {
            return Err(tree_error(
                "this row has a bracket that was never opened",
                line,
            ));
        }
        tree.tagged(row.tag, row.word);
        for _ in 0..row.closing_count {
            tree.close();
        }
    }
    if tree.depth() > 0 {
        return Err(tree_error(
            "the tree that begins here is never closed",
            first_line,
        ));
    }
    Ok(RawTree {
        line: first_line,
        id: None,
        tree: tree.finish(),
    })
}
