//! Reads trees from JSON: nested lists such as `["S", ["NP", "cats"], ["VP", "sleep"]]`, or objects
//! that contain a tree.
//!
//! The JSON values may follow one another, or be the elements of one outer list. The text is split
//! into one value at a time, so a large file is never entirely in memory.

use serde::Deserialize;
use serde_json::Value;

use super::dialect::RawTree;
use crate::source::{Diagnostic, Limits};
use crate::tree::{Tree, TreeBuilder, TreeReader, read_line};

/// The keys under which an object may hold its tree.
const TREE_KEYS: [&str; 4] = ["penn", "tree", "parse", "constituency"];

pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, String)> + 'a,
    limits: &'a Limits,
) -> impl Iterator<Item = Result<RawTree, Diagnostic>> + 'a {
    let mut splitter = JsonSplitter::default();
    let lines = lines.filter(|(_, line)| !is_ignored_line(line));
    // The final `None` makes the splitter emit a value that was never closed.
    let values = lines.map(Some).chain([None]).flat_map(move |line| {
        match line {
            Some((number, text)) => splitter.add_line(number, &text),
            None => splitter.end_value(),
        }
        std::mem::take(&mut splitter.values)
    });
    values.map(|(line, text)| {
        parse_tree(line, &text, limits).map_err(|problem| problem.on_line(line))
    })
}

/// Returns whether a line is blank, a comment or a Markdown code fence.
fn is_ignored_line(line: &str) -> bool {
    TreeReader::is_blank_or_comment(line) || line.starts_with("```")
}

/// Returns whether `sample` begins with JSON, and one of the first three values is a tree.
pub(in crate::corpus) fn contains_trees(sample: &str) -> bool {
    let mut characters = sample
        .lines()
        .filter(|line| !is_ignored_line(line))
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace());
    let opens_json = matches!(characters.next(), Some('[' | '{'))
        && matches!(characters.find(|&c| c != '[' && c != '{'), Some('"'));
    if !opens_json {
        return false;
    }
    let lines = (1..).zip(sample.lines().map(str::to_owned));
    // `["a", "b"]` may just be a list of words, so a tree must have a nested phrase.
    read(lines, &Limits::default())
        .take(3)
        .any(|entry| entry.is_ok_and(|entry| entry.tree.height() > 2))
}

/// Splits text into top-level JSON values. If one list contains all the trees, its elements count
/// as the top-level values.
#[derive(Default)]
struct JsonSplitter {
    /// The complete values, each with the number of its first line.
    values: Vec<(usize, String)>,
    /// The text of the value that is being read.
    current_value: String,
    /// The line on which `current_value` begins.
    start_line: usize,
    /// The number of brackets and braces that are open in `current_value`.
    depth: usize,
    is_in_outer_list: bool,
    /// Whether the previous value occupied a single line, as in JSON Lines.
    was_single_line: bool,
}

impl JsonSplitter {
    fn add_line(&mut self, number: usize, line: &str) {
        // With one value per line, a line with an unclosed bracket must not absorb the following
        // lines.
        if self.depth > 0 && self.start_line + 1 == number && self.was_single_line {
            let has_same_start =
                line.starts_with(['[', '{']) && line.get(..2) == self.current_value.get(..2);
            if has_same_start {
                self.end_value();
            }
        }
        let (mut in_string, mut escaped) = (false, false);
        for c in line.chars() {
            if in_string {
                in_string = escaped || c != '"';
                escaped = !escaped && c == '\\';
                self.current_value.push(c);
            } else {
                in_string = c == '"';
                self.add_unquoted_char(number, c);
            }
        }
        if self.depth == 0 {
            self.end_value();
        } else {
            self.current_value.push('\n');
        }
    }

    /// Adds a character that is outside any JSON string.
    fn add_unquoted_char(&mut self, number: usize, c: char) {
        let opens = c == '[' || c == '{';
        if opens
            && !self.is_in_outer_list
            && self.depth == 1
            && self.current_value.trim_end() == "["
        {
            // A list that begins with a list or an object has no label, so it is the outer list of
            // all the trees.
            self.is_in_outer_list = true;
            self.depth = 0;
            self.current_value.clear();
        }
        if self.depth == 0 && self.current_value.is_empty() {
            if c == ']' && self.is_in_outer_list {
                self.is_in_outer_list = false;
                return;
            }
            if c == ',' || c.is_whitespace() {
                return;
            }
            self.start_line = number;
        }
        self.current_value.push(c);
        if opens {
            self.depth += 1;
        } else if (c == ']' || c == '}') && self.depth > 0 {
            self.depth -= 1;
            if self.depth == 0 {
                self.was_single_line = self.start_line == number;
                self.end_value();
            }
        }
    }

    fn end_value(&mut self) {
        self.depth = 0;
        if !self.current_value.is_empty() {
            self.values
                .push((self.start_line, std::mem::take(&mut self.current_value)));
        }
    }
}

/// The object that `trees convert` writes. Deserializing only these fields skips the nested form of
/// the tree, which may be deeper than the recursion limit of the JSON parser.
#[derive(Deserialize)]
struct ConvertedTree {
    penn: String,
    id: Option<String>,
}

/// Converts the text of one JSON value, which begins on `line`, to a tree.
fn parse_tree(line: usize, text: &str, limits: &Limits) -> Result<RawTree, Diagnostic> {
    if text.starts_with('{')
        && let Ok(ConvertedTree { penn, id }) = serde_json::from_str(text)
    {
        let tree = from_brackets(&penn, limits)?;
        return Ok(RawTree { line, id, tree });
    }
    let value: Value = serde_json::from_str(text).map_err(|error| {
        let reason = error.to_string();
        let reason = reason.split(" at line ").next().unwrap_or_default();
        tree_error(format!("the JSON that begins here is broken: {reason}"))
    })?;
    let tree_field = TREE_KEYS.iter().find_map(|key| value.get(key));
    let tree = match tree_field.unwrap_or(&value) {
        Value::String(brackets) => from_brackets(brackets, limits)?,
        phrase => {
            let mut builder = TreeBuilder::default();
            add_phrase(phrase, &mut builder, limits)?;
            builder.finish()
        }
    };
    let id = match value.get("id") {
        Some(Value::String(id)) => Some(id.clone()),
        Some(Value::Number(id)) => Some(id.to_string()),
        _ => None,
    };
    Ok(RawTree { line, id, tree })
}

fn from_brackets(text: &str, limits: &Limits) -> Result<Tree, Diagnostic> {
    let trees = <[Tree; 1]>::try_from(read_line(text, limits)?);
    let [tree] = trees.map_err(|_| tree_error("this string is not one tree".to_owned()))?;
    Ok(tree)
}

/// Adds a phrase and its descendants to `builder`. The JSON parser stops at 128 levels, so this
/// recursion is shallow.
fn add_phrase(
    phrase: &Value,
    builder: &mut TreeBuilder,
    limits: &Limits,
) -> Result<(), Diagnostic> {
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
        return Err(tree_error(format!(
            "`{shown}` is not a label with its daughters"
        )));
    };
    if builder.depth() >= limits.tree_depth {
        return Err(limits.too_deep_error());
    }
    builder.open(label);
    for daughter in daughters {
        match daughter {
            Value::String(word) if !word.is_empty() => builder.word(word),
            Value::Number(word) => builder.word(&word.to_string()),
            _ => add_phrase(daughter, builder, limits)?,
        }
    }
    builder.close();
    Ok(())
}

fn tree_error(message: String) -> Diagnostic {
    Diagnostic::error("bad-tree", message)
        .help(r#"a tree is written ["S", ["NP", "Kim"], ["VP", "left"]]"#)
}
