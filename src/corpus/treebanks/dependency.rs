//! Reads dependency treebanks, which have one word per row and a blank line after each sentence.
//!
//! The formats are Malt-TAB (word, tag, head and an optional relation), CoNLL-X, CoNLL-U and
//! CoNLL-2009. The number of columns identifies the format of a row. Relation labels are ignored.

use crate::corpus::{CorpusEntry, Sentence};
use crate::grammar::Groups;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};
use crate::tree::{Tree, TreeBuilder};

fn is_number(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

fn cells(line: &str) -> Vec<&str> {
    if line.contains('\t') {
        line.trim().split('\t').map(str::trim).collect()
    } else {
        line.split_whitespace().collect()
    }
}

/// Returns whether a line looks like a row of a dependency file. Format detection uses this test.
pub(in crate::corpus) fn is_row(line: &str) -> bool {
    let Some(row) = Row::parse(0, line) else {
        return false;
    };
    match row.id {
        None => line.contains('\t') && is_number(row.head) && !row.word.contains(' '),
        Some(id) => {
            id.starts_with(|c: char| c.is_ascii_digit())
                && (is_number(row.head) || row.head == "_")
                && (line.contains('\t') || line.contains(" _"))
        }
    }
}

struct Row<'a> {
    line: usize,
    /// The word number, or `None` in Malt-TAB, which has no such column.
    id: Option<&'a str>,
    word: &'a str,
    tag: &'a str,
    head: &'a str,
}

impl<'a> Row<'a> {
    /// Parses a row. Returns `None` if no supported format has this number of columns.
    fn parse(line: usize, text: &'a str) -> Option<Self> {
        let first_present =
            |first: &'a str, second: &'a str| if first == "_" { second } else { first };
        // CoNLL-X and CoNLL-U rows have a coarse and a fine part-of-speech tag. An underscore means
        // that a value is absent.
        let (id, word, tag, head) = match cells(text)[..] {
            [word, tag, head] | [word, tag, head, _] => (None, word, tag, head),
            [id, word, _, coarse, fine, _, head, _]
            | [id, word, _, coarse, fine, _, head, _, _, _] => {
                (Some(id), word, first_present(fine, coarse), head)
            }
            // CoNLL-2009 follows each gold column with a column of predicted values.
            [
                id,
                word,
                _,
                _,
                tag,
                predicted_tag,
                _,
                _,
                head,
                predicted_head,
                _,
                _,
                _,
                _,
                ..,
            ] => (
                Some(id),
                word,
                first_present(tag, predicted_tag),
                first_present(head, predicted_head),
            ),
            _ => return None,
        };
        Some(Self {
            line,
            id,
            word,
            tag,
            head,
        })
    }
}

/// Reads the sentences of a dependency file. If `needs_heads` is false, a sentence whose heads are
/// all `_` gets words and tags but no dependency tree.
pub(in crate::corpus) fn read(
    lines: impl Iterator<Item = (usize, String)>,
    needs_heads: bool,
) -> impl Iterator<Item = CorpusEntry> {
    let mut lines = lines.peekable();
    std::iter::from_fn(move || {
        let mut id = None;
        while let Some((_, line)) =
            lines.next_if(|(_, line)| line.trim().is_empty() || is_comment(line))
        {
            if let Some((key, value)) = line.split_once('=')
                && key.trim_matches(['#', ' ']) == "sent_id"
            {
                id = Some(value.trim().to_owned());
            }
        }
        let mut block = Vec::new();
        for (number, line) in lines.by_ref() {
            if line.trim().is_empty() {
                break;
            }
            if !is_comment(&line) {
                block.push((number, line));
            }
        }
        if block.is_empty() {
            return None;
        }
        Some(parse_sentence(&block, needs_heads).map(|sentence| Sentence { id, ..sentence }))
    })
}

/// Returns whether a line is a comment. A row whose word is `#` also begins with `#`.
fn is_comment(line: &str) -> bool {
    line.starts_with('#') && !is_row(line)
}

fn parse_sentence(block: &[(usize, String)], needs_heads: bool) -> CorpusEntry {
    let mut rows = Vec::new();
    for &(line, ref text) in block {
        let row_error = |message: String, help: &str| {
            Err(Diagnostic::error("bad-row", message)
                .on_line(line)
                .help(help))
        };
        let Some(row) = Row::parse(line, text) else {
            return row_error(
                format!("this row has {} columns", cells(text).len()),
                "Malt-TAB has 3 or 4, CoNLL-U has 10 and CoNLL-2009 has 14 or more, \
                 with tabs between",
            );
        };
        match row.id {
            // Multiword tokens and empty nodes are not words of the sentence.
            Some(id) if id.contains(['-', '.']) => {}
            Some(id) if id.parse() != Ok(rows.len() + 1) => {
                return row_error(
                    format!("this word is numbered {id}, but is word {}", rows.len() + 1),
                    "put a blank line between sentences",
                );
            }
            _ => rows.push(row),
        }
    }
    let dependencies = if needs_heads || rows.iter().any(|row| row.head != "_") {
        Some(build_dependency_tree(&rows)?)
    } else {
        None
    };
    Ok(Sentence {
        line: block[0].0,
        words: rows.iter().map(|row| row.word.to_owned()).collect(),
        tags: Some(rows.iter().map(|row| row.tag.to_owned()).collect()),
        dependencies,
        ..Sentence::default()
    })
}

/// Builds a tree in which each head word is the parent of its dependents. If there are several
/// roots, they become children of a node labelled `ROOT`.
///
/// Words are numbered from 1, as in the file, and a root has the head 0.
fn build_dependency_tree(rows: &[Row<'_>]) -> Result<Tree, Diagnostic> {
    enum Task {
        VisitWord(usize),
        Close,
    }
    let mut heads = Vec::with_capacity(rows.len());
    for row in rows {
        heads.push(parse_head(row, rows.len())?);
    }
    // The dependents of each word, by the word's number. The dependents of 0 are the roots.
    let dependents = Groups::new(rows.len() + 1, heads.iter().copied().zip(1..));
    let top_word = match dependents.get(0) {
        [only_root] => *only_root,
        _ => 0,
    };
    let mut tree = TreeBuilder::default();
    let mut is_visited = vec![false; rows.len() + 1];
    let mut tasks = vec![Task::VisitWord(top_word)];
    while let Some(task) = tasks.pop() {
        let Task::VisitWord(word) = task else {
            tree.close();
            continue;
        };
        is_visited[word] = true;
        let label = if word == 0 {
            "ROOT"
        } else {
            rows[word - 1].word
        };
        if dependents.get(word).is_empty() && tree.depth() > 0 {
            tree.word(label);
        } else {
            tree.open(label);
            tasks.push(Task::Close);
            for &dependent in dependents.get(word).iter().rev() {
                tasks.push(Task::VisitWord(dependent));
            }
        }
    }
    if let Some(unreached_word) = (1..=rows.len()).find(|&word| !is_visited[word]) {
        let row = &rows[first_on_cycle(unreached_word, &heads) - 1];
        let message = format!("following the heads from `{}` leads back to it", row.word);
        return Err(Diagnostic::error("dependency-cycle", message)
            .on_line(row.line)
            .help("change one head, so that every word leads to the root, 0"));
    }
    Ok(tree.finish())
}

fn parse_head(row: &Row<'_>, word_count: usize) -> Result<usize, Diagnostic> {
    if let Ok(head) = row.head.parse::<usize>()
        && head <= word_count
    {
        return Ok(head);
    }
    let message = format!(
        "the head of `{}` is {}, which is no word of its sentence",
        row.word, row.head
    );
    Err(Diagnostic::error("missing-head", message)
        .on_line(row.line)
        .help(message![
            format!("write a number up to {word_count}, or 0 for the root; "),
            "if the file is no list of dependencies, name its format with ",
            OptionId::CorpusFormat
        ]))
}

/// Returns the lowest-numbered word on the cycle that keeps `unreached_word` from reaching the
/// root.
fn first_on_cycle(unreached_word: usize, heads: &[usize]) -> usize {
    // Following the heads once for each word of the sentence must end on the cycle.
    let mut on_cycle = unreached_word;
    for _ in 0..heads.len() {
        on_cycle = heads[on_cycle - 1];
    }
    let mut first = on_cycle;
    let mut word = heads[on_cycle - 1];
    while word != on_cycle {
        first = first.min(word);
        word = heads[word - 1];
    }
    first
}
