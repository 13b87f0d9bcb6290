//! Dependency files: Malt-TAB (word, tag, head and perhaps relation), CoNLL-X and CoNLL-U.

use super::{Item, Sentence};
use crate::grammar::Groups;
use crate::source::Diagnostic;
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

pub(super) fn is_row(line: &str) -> bool {
    match cells(line)[..] {
        [word, _, head] | [word, _, head, _] => {
            line.contains('\t') && is_number(head) && !word.contains(' ')
        }
        [id, _, _, _, _, _, head, _, _, _] => {
            id.starts_with(|c: char| c.is_ascii_digit())
                && (is_number(head) || head == "_")
                && (line.contains('\t') || line.contains(" _"))
        }
        _ => false,
    }
}

struct Row<'a> {
    line: usize,
    word: &'a str,
    tag: &'a str,
    head: &'a str,
}

pub(super) fn read(lines: impl Iterator<Item = (usize, String)>) -> impl Iterator<Item = Item> {
    let mut lines = lines.peekable();
    let is_comment = |line: &str| line.starts_with('#') && !is_row(line);
    std::iter::from_fn(move || {
        let mut id = None;
        while let Some((_, line)) =
            lines.next_if(|(_, line)| line.trim().is_empty() || is_comment(line))
        {
            let named = line
                .split_once('=')
                .filter(|(key, _)| key.trim_matches(['#', ' ']) == "sent_id");
            id = named.map(|(_, value)| value.trim().to_owned()).or(id);
        }
        lines.peek()?;
        let block: Vec<_> = lines
            .by_ref()
            .take_while(|(_, line)| !line.trim().is_empty())
            .filter(|(_, line)| !is_comment(line))
            .collect();
        Some(sentence(&block).map(|sentence| Sentence { id, ..sentence }))
    })
}

fn sentence(block: &[(usize, String)]) -> Item {
    let mut rows = Vec::new();
    for &(line, ref text) in block {
        let bad = |message: String, help: &str| {
            Err(Diagnostic::error("bad-row", message)
                .on_line(line)
                .help(help))
        };
        match cells(text)[..] {
            [word, tag, head] | [word, tag, head, _] => rows.push(Row {
                line,
                word,
                tag,
                head,
            }),
            // Multiword tokens and empty nodes are not words of the sentence.
            [id, _, _, _, _, _, _, _, _, _] if id.contains(['-', '.']) => {}
            [id, word, _, coarse, fine, _, head, _, _, _] => {
                if id.parse() != Ok(rows.len() + 1) {
                    return bad(
                        format!("this word is numbered {id}, but is word {}", rows.len() + 1),
                        "put a blank line between sentences",
                    );
                }
                rows.push(Row {
                    line,
                    word,
                    tag: if fine == "_" { coarse } else { fine },
                    head,
                });
            }
            ref other => {
                return bad(
                    format!("this row has {} columns", other.len()),
                    "Malt-TAB has 3 or 4 and CoNLL has 10, with tabs between",
                );
            }
        }
    }
    Ok(Sentence {
        line: block[0].0,
        words: rows.iter().map(|row| row.word.to_owned()).collect(),
        tags: Some(rows.iter().map(|row| row.tag.to_owned()).collect()),
        dependencies: Some(tree(&rows)?),
        ..Sentence::default()
    })
}

/// Each head over its dependents. Several roots stand under `ROOT`.
fn tree(rows: &[Row<'_>]) -> Result<Tree, Diagnostic> {
    let head_of = |row: &Row<'_>| {
        row.head
            .parse()
            .ok()
            .filter(|&head: &usize| head <= rows.len())
            .ok_or_else(|| {
                Diagnostic::error(
                    "missing-head",
                    format!(
                        "the head of `{}` is {}, which is no word of its sentence",
                        row.word, row.head
                    ),
                )
                .on_line(row.line)
                .help(format!(
                    "write a number up to {}, or 0 for the root",
                    rows.len()
                ))
            })
    };
    let heads: Vec<usize> = rows.iter().map(head_of).collect::<Result<_, _>>()?;
    let dependents = Groups::new(rows.len() + 1, heads.iter().copied().zip(1..));
    let mut tree = TreeBuilder::default();
    let mut placed = vec![false; rows.len() + 1];
    let mut tasks = vec![Some(if let [root] = dependents.get(0) {
        *root
    } else {
        0
    })];
    while let Some(task) = tasks.pop() {
        let Some(word) = task else {
            tree.close();
            continue;
        };
        placed[word] = true;
        let label = word
            .checked_sub(1)
            .map_or("ROOT", |at: usize| rows[at].word);
        if dependents.get(word).is_empty() && tree.depth() > 0 {
            tree.word(label);
        } else {
            tree.open(label);
            tasks.push(None);
            tasks.extend(dependents.get(word).iter().rev().copied().map(Some));
        }
    }
    let Some(stray) = (1..=rows.len()).find(|&word| !placed[word]) else {
        return Ok(tree.finish());
    };
    let up = |word: usize| heads[word - 1];
    let on_cycle = (0..rows.len()).fold(stray, |word, _| up(word));
    let cycle = std::iter::successors(Some(on_cycle), |&word| {
        Some(up(word)).filter(|&head| head != on_cycle)
    });
    let row = &rows[cycle.min().unwrap_or(on_cycle) - 1];
    Err(Diagnostic::error(
        "dependency-cycle",
        format!("following the heads from `{}` leads back to it", row.word),
    )
    .on_line(row.line)
    .help("change one head, so that every word leads to the root, 0"))
}
