//! Dependency files: Malt-TAB (word, tag, head and perhaps relation), CoNLL-X, CoNLL-U and
//! CoNLL-2009.

use crate::corpus::{Item, Sentence};
use crate::grammar::Groups;
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};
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

pub(in crate::corpus) fn is_row(line: &str) -> bool {
    let Some(row) = Row::read(0, line) else {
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
    /// Malt-TAB has none.
    id: Option<&'a str>,
    word: &'a str,
    tag: &'a str,
    head: &'a str,
}

impl<'a> Row<'a> {
    /// `None` if no format has so many columns.
    fn read(line: usize, text: &'a str) -> Option<Self> {
        let either = |first: &'a str, second: &'a str| if first == "_" { second } else { first };
        let (id, word, tag, head) = match cells(text)[..] {
            [word, tag, head] | [word, tag, head, _] => (None, word, tag, head),
            [id, word, _, coarse, fine, _, head, _]
            | [id, word, _, coarse, fine, _, head, _, _, _] => {
                (Some(id), word, either(fine, coarse), head)
            }
            // CoNLL-2009 follows each gold column with a predicted one.
            [
                id,
                word,
                _,
                _,
                tag,
                other_tag,
                _,
                _,
                head,
                other_head,
                _,
                _,
                _,
                _,
                ..,
            ] => (
                Some(id),
                word,
                either(tag, other_tag),
                either(head, other_head),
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

/// Unless it `needs_heads`, a sentence whose heads are all `_` is only tagged.
pub(in crate::corpus) fn read(
    lines: impl Iterator<Item = (usize, String)>,
    needs_heads: bool,
) -> impl Iterator<Item = Item> {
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
        Some(sentence(&block, needs_heads).map(|sentence| Sentence { id, ..sentence }))
    })
}

/// A row may begin with `#` too, if that is its word.
fn is_comment(line: &str) -> bool {
    line.starts_with('#') && !is_row(line)
}

fn sentence(block: &[(usize, String)], needs_heads: bool) -> Item {
    let mut rows = Vec::new();
    for &(line, ref text) in block {
        let bad = |message: String, help: &str| {
            Err(Diagnostic::error("bad-row", message)
                .on_line(line)
                .help(help))
        };
        let Some(row) = Row::read(line, text) else {
            return bad(
                format!("this row has {} columns", cells(text).len()),
                "Malt-TAB has 3 or 4, CoNLL-U has 10 and CoNLL-2009 has 14 or more, \
                 with tabs between",
            );
        };
        match row.id {
            // Multiword tokens and empty nodes are not words of the sentence.
            Some(id) if id.contains(['-', '.']) => {}
            Some(id) if id.parse() != Ok(rows.len() + 1) => {
                return bad(
                    format!("this word is numbered {id}, but is word {}", rows.len() + 1),
                    "put a blank line between sentences",
                );
            }
            _ => rows.push(row),
        }
    }
    let dependencies = if needs_heads || rows.iter().any(|row| row.head != "_") {
        Some(tree(&rows)?)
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

/// Each head over its dependents. Several roots stand under `ROOT`.
///
/// Words are numbered from 1, as in the file, and 0 is the head of a root.
fn tree(rows: &[Row<'_>]) -> Result<Tree, Diagnostic> {
    enum Task {
        Place(usize),
        Close,
    }
    let mut heads = Vec::with_capacity(rows.len());
    for row in rows {
        heads.push(head_of(row, rows.len())?);
    }
    let dependents = Groups::new(rows.len() + 1, heads.iter().copied().zip(1..));
    let top = match dependents.get(0) {
        [only_root] => *only_root,
        _ => 0,
    };
    let mut tree = TreeBuilder::default();
    let mut placed = vec![false; rows.len() + 1];
    let mut tasks = vec![Task::Place(top)];
    while let Some(task) = tasks.pop() {
        let Task::Place(word) = task else {
            tree.close();
            continue;
        };
        placed[word] = true;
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
                tasks.push(Task::Place(dependent));
            }
        }
    }
    if let Some(stray) = (1..=rows.len()).find(|&word| !placed[word]) {
        let row = &rows[first_on_cycle(stray, &heads) - 1];
        let message = format!("following the heads from `{}` leads back to it", row.word);
        return Err(Diagnostic::error("dependency-cycle", message)
            .on_line(row.line)
            .help("change one head, so that every word leads to the root, 0"));
    }
    Ok(tree.finish())
}

fn head_of(row: &Row<'_>, words: usize) -> Result<usize, Diagnostic> {
    if let Ok(head) = row.head.parse::<usize>()
        && head <= words
    {
        return Ok(head);
    }
    let message = format!(
        "the head of `{}` is {}, which is no word of its sentence",
        row.word, row.head
    );
    Err(Diagnostic::error("missing-head", message)
        .on_line(row.line)
        .help(phrase![
            format!("write a number up to {words}, or 0 for the root; "),
            "if the file is no list of dependencies, name its format with ",
            Setting::CorpusFormat
        ]))
}

/// The earliest word of the cycle that keeps `stray` from reaching the root.
fn first_on_cycle(stray: usize, heads: &[usize]) -> usize {
    // As many steps as there are words must end on the cycle.
    let mut on_cycle = stray;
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
