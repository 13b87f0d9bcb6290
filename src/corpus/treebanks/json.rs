//! Trees in JSON: `["S", ["NP", "cats"], ["VP", "sleep"]]`, or objects that hold a tree.
//!
//! The values may follow one another, or stand in one list. They are cut out of the text one at a
//! time, so a large file is never in memory.

use serde::Deserialize;
use serde_json::Value;

use super::dialect::Entry;
use crate::source::{Diagnostic, Limits};
use crate::tree::{Tree, TreeBuilder, TreeReader, read_line};

/// The keys under which an object may hold its tree.
const TREE_KEYS: [&str; 4] = ["penn", "tree", "parse", "constituency"];

pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, String)> + 'a,
    limits: &'a Limits,
) -> impl Iterator<Item = Result<Entry, Diagnostic>> + 'a {
    let mut cutter = Cutter::default();
    let lines = lines.filter(|(_, line)| !is_remark(line));
    // A last `None` lets the cutter give up what was never closed.
    let values = lines.map(Some).chain([None]).flat_map(move |line| {
        match line {
            Some((number, text)) => cutter.add(number, &text),
            None => cutter.end_value(),
        }
        std::mem::take(&mut cutter.values)
    });
    values.map(|(line, text)| entry(line, &text, limits).map_err(|problem| problem.on_line(line)))
}

/// A comment, or the fence of a block that was copied out of Markdown.
fn is_remark(line: &str) -> bool {
    TreeReader::is_remark(line) || line.starts_with("```")
}

/// Whether the first value of a text is a tree.
pub(in crate::corpus) fn holds_trees(head: &str) -> bool {
    let mut signs = head
        .lines()
        .filter(|line| !is_remark(line))
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace());
    let opens_json = matches!(signs.next(), Some('[' | '{'))
        && matches!(signs.find(|&c| c != '[' && c != '{'), Some('"'));
    if !opens_json {
        return false;
    }
    let lines = (1..).zip(head.lines().map(str::to_owned));
    // `["a", "b"]` is as likely a list of words.
    read(lines, &Limits::default())
        .take(3)
        .any(|entry| entry.is_ok_and(|entry| entry.tree.height() > 2))
}

/// Cuts text into its outermost values, not counting a list that holds them all.
#[derive(Default)]
struct Cutter {
    /// Each with its first line.
    values: Vec<(usize, String)>,
    value: String,
    line: usize,
    depth: usize,
    is_in_list: bool,
    /// Whether the last value stood on one line.
    is_line_by_line: bool,
}

impl Cutter {
    fn add(&mut self, number: usize, line: &str) {
        // One broken line of many must not swallow the rest.
        if self.depth > 0 && self.line + 1 == number && self.is_line_by_line {
            let begins_alike = line.starts_with(['[', '{']) && line.get(..2) == self.value.get(..2);
            if begins_alike {
                self.end_value();
            }
        }
        let (mut in_string, mut escaped) = (false, false);
        for c in line.chars() {
            if in_string {
                in_string = escaped || c != '"';
                escaped = !escaped && c == '\\';
                self.value.push(c);
            } else {
                in_string = c == '"';
                self.add_sign(number, c);
            }
        }
        if self.depth == 0 {
            self.end_value();
        } else {
            self.value.push('\n');
        }
    }

    /// Adds a character that is in no string.
    fn add_sign(&mut self, number: usize, c: char) {
        let opens = c == '[' || c == '{';
        if opens && !self.is_in_list && self.depth == 1 && self.value.trim_end() == "[" {
            // What has no label is the list of all the trees.
            self.is_in_list = true;
            self.depth = 0;
            self.value.clear();
        }
        if self.depth == 0 && self.value.is_empty() {
            if c == ']' && self.is_in_list {
                self.is_in_list = false;
                return;
            }
            if c == ',' || c.is_whitespace() {
                return;
            }
            self.line = number;
        }
        self.value.push(c);
        if opens {
            self.depth += 1;
        } else if (c == ']' || c == '}') && self.depth > 0 {
            self.depth -= 1;
            if self.depth == 0 {
                self.is_line_by_line = self.line == number;
                self.end_value();
            }
        }
    }

    fn end_value(&mut self) {
        self.depth = 0;
        if !self.value.is_empty() {
            self.values
                .push((self.line, std::mem::take(&mut self.value)));
        }
    }
}

/// What `trees convert` writes. Reading only these fields passes over a tree of any depth.
#[derive(Deserialize)]
struct Converted {
    penn: String,
    id: Option<String>,
}

fn entry(line: usize, text: &str, limits: &Limits) -> Result<Entry, Diagnostic> {
    if text.starts_with('{')
        && let Ok(Converted { penn, id }) = serde_json::from_str(text)
    {
        let tree = from_brackets(&penn, limits)?;
        return Ok(Entry { line, id, tree });
    }
    let value: Value = serde_json::from_str(text).map_err(|error| {
        let reason = error.to_string();
        let reason = reason.split(" at line ").next().unwrap_or_default();
        bad(format!("the JSON that begins here is broken: {reason}"))
    })?;
    let held = TREE_KEYS.iter().find_map(|key| value.get(key));
    let tree = match held.unwrap_or(&value) {
        Value::String(brackets) => from_brackets(brackets, limits)?,
        phrase => {
            let mut builder = TreeBuilder::default();
            add_phrase(phrase, &mut builder)?;
            builder.finish()
        }
    };
    let id = match value.get("id") {
        Some(Value::String(id)) => Some(id.clone()),
        Some(Value::Number(id)) => Some(id.to_string()),
        _ => None,
    };
    Ok(Entry { line, id, tree })
}

fn from_brackets(text: &str, limits: &Limits) -> Result<Tree, Diagnostic> {
    let trees = <[Tree; 1]>::try_from(read_line(text, limits)?);
    let [tree] = trees.map_err(|_| bad("this string is not one tree".to_owned()))?;
    Ok(tree)
}

/// The JSON reader stops at 128 levels, so this recursion is shallow.
fn add_phrase(phrase: &Value, builder: &mut TreeBuilder) -> Result<(), Diagnostic> {
    let (label, daughters) = match phrase {
        Value::Array(parts) => (parts.first(), parts.get(1..)),
        _ => {
            let daughters = phrase.get("children").and_then(Value::as_array);
            let word = phrase.get("word").map(std::slice::from_ref);
            (phrase.get("label"), daughters.map(Vec::as_slice).or(word))
        }
    };
    let (Some(Value::String(label)), Some(daughters)) = (label, daughters) else {
        let shown = phrase.to_string();
        let shown = &shown[..shown.floor_char_boundary(40)];
        return Err(bad(format!("`{shown}` is not a label with its daughters")));
    };
    builder.open(label);
    for daughter in daughters {
        match daughter {
            Value::String(word) if !word.is_empty() => builder.word(word),
            Value::Number(word) => builder.word(&word.to_string()),
            _ => add_phrase(daughter, builder)?,
        }
    }
    builder.close();
    Ok(())
}

fn bad(message: String) -> Diagnostic {
    Diagnostic::error("bad-tree", message)
        .help(r#"a tree is written ["S", ["NP", "Kim"], ["VP", "left"]]"#)
}
