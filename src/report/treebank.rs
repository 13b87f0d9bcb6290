//! Renders the output of the treebank commands: statistics, frequency tables, prepositional phrase
//! attachments, search matches, and sentences as words, tagged words or JSON.

use std::fmt::Write;

use serde_json::json;

use super::formatting::{number, percent};
use super::{Page, Table};
use crate::corpus::Sentence;
use crate::tree::{Tree, TreeMatch, Visit};
use crate::treebank::{Attachment, AttachmentRow, CorpusStats, ItemFrequency};

pub(crate) fn stats(stats: &CorpusStats, row_limit: usize) -> Page {
    let mut table = Table::new(["", ""]);
    let counts = [
        ("Files", stats.files),
        ("Sentences", stats.sentences),
        ("Trees", stats.trees),
        ("Tokens", stats.tokens),
        ("Distinct words", stats.distinct_words),
    ];
    for (name, count) in counts {
        table.row([name.to_owned(), number(count)]);
    }
    for (name, distribution) in [("Length", &stats.lengths), ("Height", &stats.heights)] {
        if let Some(distribution) = distribution {
            let text = format!(
                "{} to {}, median {}, mean {:.1}",
                distribution.minimum, distribution.maximum, distribution.median, distribution.mean
            );
            table.row([name.to_owned(), text]);
        }
    }
    let mut page = Page::default();
    page.table(table);
    for (name, item_frequencies) in [
        ("Phrase labels", &stats.labels),
        ("Tags", &stats.tags),
        ("Phrasal rules", &stats.rules),
    ] {
        page.table(frequencies(name, item_frequencies, row_limit));
    }
    page
}

fn frequencies(name: &str, item_frequencies: &[ItemFrequency], row_limit: usize) -> Table {
    let total: usize = item_frequencies
        .iter()
        .map(|frequency| frequency.count)
        .sum();
    let heading = format!("{name} ({} distinct)", number(item_frequencies.len()));
    let mut table = Table::new([&heading, ">Count", ">Share"]);
    for ItemFrequency { item, count } in item_frequencies.iter().take(row_limit) {
        let item = if item.is_empty() { "(no label)" } else { item };
        let share = percent(100.0 * *count as f64 / total as f64);
        table.row([item.to_owned(), number(count), share]);
    }
    table
}

/// Renders subcategorization frames as lines of a grammar, with each frame's count in a comment.
pub(crate) fn frames(frames: &[ItemFrequency]) -> String {
    // Align the comments, but ignore frames of 50 or more characters so that one long frame does
    // not push every comment to the right.
    let width = frames
        .iter()
        .map(|frame| frame.item.chars().count())
        .filter(|&width| width < 50)
        .max()
        .unwrap_or(0);
    frames
        .iter()
        .map(|ItemFrequency { item, count }| format!("{item:width$}  # {count}\n"))
        .collect()
}

/// Renders one prepositional phrase attachment in the format of the data set of Ratnaparkhi et al.
/// (1994).
pub(crate) fn attachment(found: &Attachment) -> String {
    let Attachment {
        id,
        verb,
        noun,
        preposition,
        object,
        attachment,
    } = found;
    format!("{id} {verb} {noun} {preposition} {object} {attachment}\n")
}

/// Renders the numbers of verb and noun attachments for each word, followed by the totals.
pub(crate) fn attachment_table(
    name: &str,
    attachment_rows: &[AttachmentRow],
    row_limit: usize,
) -> Page {
    let row = |word: String, verb: usize, noun: usize| {
        [
            word,
            number(verb + noun),
            number(verb),
            number(noun),
            percent(100.0 * noun as f64 / (verb + noun).max(1) as f64),
        ]
    };
    let mut table = Table::new([name, ">Cases", ">V", ">N", ">Share of N"]).rows(
        attachment_rows
            .iter()
            .take(row_limit)
            .map(|attachment_row| {
                row(
                    attachment_row.word.clone(),
                    attachment_row.verb,
                    attachment_row.noun,
                )
            }),
    );
    table.row(row(
        format!("all {}", number(attachment_rows.len())),
        attachment_rows
            .iter()
            .map(|attachment_row| attachment_row.verb)
            .sum(),
        attachment_rows
            .iter()
            .map(|attachment_row| attachment_row.noun)
            .sum(),
    ));
    let mut page = Page::default();
    page.table(table);
    page
}

/// Renders a search match as its `file:line` and the matched node, followed by a line for each
/// named node.
pub(crate) fn match_lines(file: &str, line: usize, tree_match: &TreeMatch<'_>) -> String {
    let mut lines = format!("{file}:{line}: {}\n", tree_match.node);
    for (name, node) in &tree_match.named {
        _ = writeln!(lines, "  {name} = {node}");
    }
    lines
}

pub(crate) fn match_json(file: &str, line: usize, tree_match: &TreeMatch<'_>) -> serde_json::Value {
    let penn = tree_match.node.to_string();
    let mut fields = json!({"file": file, "line": line, "penn": penn});
    for (name, node) in &tree_match.named {
        fields["names"][*name] = node.to_string().into();
    }
    fields
}

/// Returns the words with any whitespace inside a word replaced by `_`, so that spaces separate
/// only words.
fn tokens(sentence: &Sentence) -> impl Iterator<Item = String> {
    sentence
        .words
        .iter()
        .map(|word| word.replace(char::is_whitespace, "_"))
}

fn tags(sentence: &Sentence) -> Vec<&str> {
    // A trace with no tag can be a leaf of the tree without being one of the words, so the tree's
    // tags are used only if the lengths agree.
    if let Some(gold) = &sentence.gold
        && gold.leaves().len() == sentence.words.len()
    {
        return gold
            .tagged_words()
            .into_iter()
            .map(|(_, tag)| tag)
            .collect();
    }
    sentence.tags.iter().flatten().map(String::as_str).collect()
}

pub(crate) fn words_line(sentence: &Sentence) -> String {
    tokens(sentence).collect::<Vec<_>>().join(" ") + "\n"
}

pub(crate) fn tagged_line(sentence: &Sentence) -> String {
    let tagged: Vec<String> = tokens(sentence)
        .zip(tags(sentence))
        .map(|(word, tag)| format!("{word}/{tag}"))
        .collect();
    tagged.join(" ") + "\n"
}

/// Renders a sentence as one line of JSON with `tree`, which may be a transformed version of the
/// sentence's tree.
pub(crate) fn json_line(sentence: &Sentence, tree: &Tree) -> String {
    let Sentence {
        file, line, words, ..
    } = sentence;
    let mut head =
        json!({"file": file, "line": line, "words": words, "tags": tags(sentence), "penn": tree});
    if let Some(id) = &sentence.id {
        head["id"] = json!(id);
    }
    // The tree is serialized separately, and is inserted before the closing brace of the other
    // fields.
    let head = head.to_string();
    format!(
        "{},\"tree\":{}}}\n",
        &head[..head.len() - 1],
        tree_json(tree)
    )
}

/// Serializes a tree as `{"label": …, "children": […]}`, with words as strings. This function is
/// iterative, because a derived serializer would recurse and could overflow the stack on a deep
/// tree.
fn tree_json(tree: &Tree) -> String {
    let mut out = String::new();
    for visit in tree.root().walk() {
        if !matches!(visit, Visit::Close(_)) && !out.is_empty() && !out.ends_with('[') {
            out.push(',');
        }
        _ = match visit {
            Visit::Open(node) => write!(
                out,
                r#"{{"label":{},"children":["#,
                serde_json::Value::from(node.label())
            ),
            Visit::Word(node) => write!(out, "{}", serde_json::Value::from(node.label())),
            Visit::Close(_) => out.write_str("]}"),
        };
    }
    out
}
