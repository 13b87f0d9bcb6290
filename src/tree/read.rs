//! Reading bracketed trees, so that one broken tree costs only itself.
//!
//! The text is first cut into blocks, each from the line where a tree begins to the line where the
//! next one does. A block whose brackets do not balance is one error, at its first line.

use std::collections::VecDeque;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Tree, TreeBuilder, is_wrapper};
use crate::source::{Diagnostic, Error, Limits, Setting, phrase, plural, tidy};

/// The pair of characters that opens and closes a phrase.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Brackets(pub char, pub char);

impl Brackets {
    pub const ROUND: Self = Self('(', ')');
    pub const SQUARE: Self = Self('[', ']');

    /// How many more brackets the text opens than it closes.
    pub fn balance(self, text: &str) -> isize {
        text.bytes()
            .map(|byte| isize::from(byte == self.0 as u8) - isize::from(byte == self.1 as u8))
            .sum()
    }

    fn ends_token(self, c: char) -> bool {
        c == self.0 || c == self.1 || c.is_whitespace()
    }

    /// The label after a line's first bracket.
    fn first_label(self, line: &str) -> Option<&str> {
        line.trim_start()
            .strip_prefix(self.0)?
            .trim_start()
            .split(|c| self.ends_token(c))
            .next()
    }
}

/// The trees of a text, each with the line where it begins.
pub(crate) struct TreeReader<'a> {
    /// The text that is yet to come, in pieces of whole lines.
    pieces: Box<dyn Iterator<Item = String> + 'a>,
    /// The text in hand, of which the first `taken` bytes are done with.
    text: String,
    taken: usize,
    line: usize,
    brackets: Brackets,
    limits: &'a Limits,
    /// Set once a tree has run to the end of the file: from then on every bracket at the margin
    /// begins a tree.
    wary: bool,
    ready: VecDeque<(usize, Tree)>,
}

impl<'a> TreeReader<'a> {
    pub fn new(
        pieces: impl Iterator<Item = String> + 'a,
        brackets: Brackets,
        limits: &'a Limits,
    ) -> Self {
        Self {
            pieces: Box::new(pieces.fuse()),
            text: String::new(),
            taken: 0,
            line: 1,
            brackets,
            limits,
            wary: false,
            ready: VecDeque::new(),
        }
    }

    /// Whether a line between trees is a comment or a banner.
    pub fn is_remark(line: &str) -> bool {
        let line = line.trim_start();
        line.is_empty()
            || ["#", "*x*", ";", "%", "//"]
                .iter()
                .any(|mark| line.starts_with(mark))
    }

    fn rest(&self) -> &str {
        &self.text[self.taken..]
    }

    /// Doubles the text in hand, so that a long block is not scanned often. False if there is no
    /// more.
    fn read_more(&mut self) -> bool {
        self.text.drain(..self.taken);
        self.taken = 0;
        let before = self.text.len();
        while self.text.len() <= 2 * before
            && let Some(piece) = self.pieces.next()
        {
            self.text.push_str(&piece);
        }
        self.text.len() > before
    }

    /// The length of the block at the head of the text, and its balance of brackets.
    fn block(&mut self) -> (usize, isize) {
        loop {
            let (length, balance) = self.block_in_hand();
            if length < self.rest().len() || !self.read_more() {
                return (length, balance);
            }
        }
    }

    fn block_in_hand(&self) -> (usize, isize) {
        let mut lines = lines(self.rest());
        let first = lines.next().unwrap_or_default();
        let (margin, root) = (
            first.len() - unindented(first).len(),
            self.brackets.first_label(first),
        );
        let looks_whole = first.trim_end().ends_with(self.brackets.1);
        let (mut length, mut balance, mut after_blank) =
            (first.len(), self.brackets.balance(first), false);
        for line in lines {
            let text = unindented(line);
            let label = if line.len() - text.len() <= margin {
                self.brackets.first_label(text)
            } else {
                None
            };
            let begins_tree = label.is_some_and(|label| {
                self.wary
                    || after_blank
                    || (Some(label) == root && (looks_whole || is_wrapper(label)))
            });
            let goes_on = || {
                text.starts_with(self.brackets.1)
                    || (label.is_none() && text.len() < line.len() && !Self::is_remark(text))
            };
            if begins_tree || (balance <= 0 && !goes_on()) {
                break;
            }
            after_blank = text.is_empty();
            length += line.len();
            balance += self.brackets.balance(text);
        }
        (length, balance)
    }
}

/// The lines, each with its line end.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut from = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes())
        .map(|at| at + 1)
        .chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut from, end)..end])
        .filter(|line| !line.is_empty())
}

/// Half of an indented treebank is spaces, so they are skipped as bytes first.
fn unindented(line: &str) -> &str {
    line.trim_ascii_start().trim_start()
}

impl Iterator for TreeReader<'_> {
    type Item = Result<(usize, Tree), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            if self.rest().is_empty() {
                self.read_more();
            }
            let line = lines(self.rest()).next()?;
            if Self::is_remark(line) {
                self.taken += line.len();
                self.line += 1;
                continue;
            }
            let (mut length, mut balance) = self.block();
            if balance != 0 && !self.wary {
                self.wary = true;
                (length, balance) = self.block();
                self.wary = length < self.rest().len() && balance > 0;
            }
            let (block, first_line) = (&self.text[self.taken..][..length], self.line);
            self.taken += length;
            self.line += memchr::memchr_iter(b'\n', block.as_bytes()).count();
            match read_block(block, balance, self.brackets, self.limits) {
                Ok(trees) => self.ready.extend(
                    trees
                        .into_iter()
                        .map(|(line, tree)| (first_line + line, tree)),
                ),
                Err(error) => return Some(Err(error.on_line(first_line))),
            }
        }
        self.ready.pop_front().map(Ok)
    }
}

/// Reads the trees of a block, each with its line counted from the block's first as 0.
fn read_block(
    text: &str,
    balance: isize,
    brackets: Brackets,
    limits: &Limits,
) -> Result<Vec<(usize, Tree)>, Diagnostic> {
    let unbalanced = |what: String| {
        Diagnostic::error(
            "unbalanced-tree",
            format!("the tree that begins here {what}"),
        )
        .help("mend its brackets; a bracket in a word is written -LRB- or -RRB-")
    };
    let brackets_text = |count: isize| plural(count.unsigned_abs(), "closing bracket");
    match balance {
        0 => {}
        1.. => return Err(unbalanced(format!("lacks {}", brackets_text(balance)))),
        _ => {
            return Err(unbalanced(format!(
                "has {} too many",
                brackets_text(balance)
            )));
        }
    }
    let (mut trees, mut builder) = (Vec::new(), TreeBuilder::default());
    let (mut rest, mut line, mut began, mut wants_label) = (text, 0, 0, false);
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        if c == brackets.0 || c == brackets.1 {
            if wants_label {
                builder.open("");
            }
            wants_label = c == brackets.0;
            match builder.depth() {
                0 if wants_label => {
                    (began, builder) = (line, TreeBuilder::with_capacity(rest.len().min(1024) / 4))
                }
                0 => {
                    return Err(unbalanced(
                        "closes a bracket before it opens one".to_owned(),
                    ));
                }
                1 if !wants_label => trees.push((began, std::mem::take(&mut builder).finish())),
                _ if !wants_label => builder.close(),
                depth if depth >= limits.tree_depth => return Err(limits.too_deep()),
                _ => {}
            }
        } else if c.is_whitespace() {
            line += usize::from(c == '\n');
            length += rest[length..]
                .bytes()
                .take_while(|&byte| byte == b' ')
                .count();
        } else {
            let plain = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
            length = rest[plain..]
                .find(|c| brackets.ends_token(c))
                .map_or(rest.len(), |more| plain + more);
            if std::mem::take(&mut wants_label) {
                builder.open(&rest[..length]);
            } else if builder.depth() > 0 {
                builder.word(&rest[..length]);
            } else if c == '#' {
                length = rest.find('\n').unwrap_or(rest.len());
            } else {
                let message = format!(
                    "`{}` stands outside any tree",
                    &rest[..rest.floor_char_boundary(length.min(40))]
                );
                let help = phrase![
                    "put # before a comment; if the file is a list of sentences, add ",
                    Setting::CorpusFormat.given("suite")
                ];
                return Err(Diagnostic::error("text-outside-tree", message).help(help));
            }
        }
        rest = &rest[length..];
    }
    Ok(trees)
}

/// Reads the trees of one line.
pub(crate) fn read_line(line: &str, limits: &Limits) -> Result<Vec<Tree>, Diagnostic> {
    let trees = read_block(line, Brackets::ROUND.balance(line), Brackets::ROUND, limits)?;
    Ok(trees.into_iter().map(|(_, tree)| tree).collect())
}

impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let trees = read_line(
            &tidy(text.to_owned()),
            &Limits {
                tree_depth: usize::MAX,
                ..Limits::default()
            },
        )?;
        let count = trees.len();
        let one: Result<[Tree; 1], _> = trees.try_into();
        one.map(|[tree]| tree)
            .map_err(|_| Diagnostic::usage(format!("expected one tree, found {count}")).into())
    }
}

/// A tree is stored as its Penn brackets.
impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(|_| serde::de::Error::custom("a tree is broken"))
    }
}
