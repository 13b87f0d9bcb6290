//! A fast way to the tree that pest would build of a file in our own notation.
//!
//! A large grammar is a few thousand tokens over and over, and pest goes a character at a time. So
//! a plain line, which is a whole rule with spaces between its tokens and no shorthand, is split
//! here, and pest is asked about each distinct token once. The stretches between plain lines go to
//! pest whole. docs/architecture.md says what this saves.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::language;
use super::notation::Notation;
use super::tree::{Kind, TreeBuilder};

pub(super) fn parse(text: &str, nodes: &mut TreeBuilder) {
    let mut splitter = Splitter::default();
    let mut lines = text
        .split('\n')
        .map(|line| line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{200B}'))
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .peekable();
    // Where the lines that are waiting for pest begin.
    let mut stretch = None;
    let mut may_continue_above = false;
    while let Some(line) = lines.next() {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let continues_below = lines.peek().is_some_and(|next| next.starts_with('|'));
        if !may_continue_above && !continues_below && splitter.split(line, start) {
            if let Some(from) = stretch.take() {
                language::parse(Notation::Native, text, from..start, nodes);
            }
            add_rule(&splitter.tokens, nodes);
        } else {
            stretch = stretch.or(Some(start));
            may_continue_above = line.contains('\\');
        }
    }
    if let Some(from) = stretch {
        language::parse(Notation::Native, text, from..text.len(), nodes);
    }
}

struct Token {
    kind: Kind,
    bytes: Range<usize>,
}

#[derive(Default)]
struct Splitter<'a> {
    /// What pest has said of each piece of text.
    kinds: FxHashMap<&'a str, Option<Kind>>,
    /// The tokens of the last line.
    tokens: Vec<Token>,
}

impl<'a> Splitter<'a> {
    /// Splits a line that begins at `offset`, and tells whether it is plain.
    fn split(&mut self, line: &'a str, offset: usize) -> bool {
        self.tokens.clear();
        let mut start = 0;
        for end in memchr::memchr2_iter(b' ', b'\t', line.as_bytes()).chain([line.len()]) {
            if start < end {
                let kind = match (self.tokens.len(), self.kind_of(&line[start..end])) {
                    (0, Some(Kind::Category)) => Kind::LeftSide,
                    (1, Some(Kind::Arrow)) => Kind::Arrow,
                    (2.., Some(kind)) if kind != Kind::Arrow => kind,
                    _ => return false,
                };
                let bytes = offset + start..offset + end;
                self.tokens.push(Token { kind, bytes });
            }
            start = end + 1;
        }
        self.tokens.len() >= 2
    }

    fn kind_of(&mut self, text: &'a str) -> Option<Kind> {
        // The words of a lexicon are all distinct, so remembering them would save nothing.
        if let [quote @ (b'\'' | b'"'), inside @ .., last] = text.as_bytes()
            && last == quote
            && !inside.contains(quote)
        {
            return Some(Kind::Word);
        }
        let known = self.kinds.entry(text);
        *known.or_insert_with(|| language::kind_of_token(text))
    }
}

/// `tokens` are a left side, an arrow, and what follows.
fn add_rule(tokens: &[Token], nodes: &mut TreeBuilder) {
    let left_side = &tokens[0];
    nodes.open(Kind::Rule, left_side.bytes.start);
    nodes.leaf(Kind::LeftSide, left_side.bytes.clone());
    let mut end = tokens[1].bytes.end;
    let mut rest = &tokens[2..];
    loop {
        let bar = rest.iter().position(|token| token.kind == Kind::Bar);
        let items = &rest[..bar.unwrap_or(rest.len())];
        let start = items.first().map_or(end, |first| first.bytes.start);
        nodes.open(Kind::Alternative, start);
        for item in items {
            nodes.leaf(item.kind, item.bytes.clone());
            end = item.bytes.end;
        }
        nodes.close(end);

        let Some(bar) = bar else { break };
        nodes.leaf(Kind::Bar, rest[bar].bytes.clone());
        end = rest[bar].bytes.end;
        rest = &rest[bar + 1..];
    }
    nodes.close(end);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_is_the_one_that_pest_alone_builds() {
        let pieces: Vec<&str> = "S A N' 'a' \"b\" '' ' 'a b' 'a'b' '#' '\\' <,> <a | | -> → [0.5] \
                                 [x] ε ( ) { } * \\ # ‘x’ `y` %start \u{a0}"
            .split(' ')
            .collect();
        let breaks = [
            " ", " ", " ", "  ", "\t", "", "\n", "\nS -> ", "\n A -> ", "\n\n",
        ];
        let mut plain_lines = 0;
        for seed in 0..5000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut text = "S -> ".to_owned();
            for _ in 0..rng.usize(..10) {
                text += pieces[rng.usize(..pieces.len())];
                text += breaks[rng.usize(..breaks.len())];
            }
            let mut expected = TreeBuilder::default();
            language::parse(Notation::Native, &text, 0..text.len(), &mut expected);
            assert_eq!(expected.failure, None, "{text}");
            let mut found = TreeBuilder::default();
            parse(&text, &mut found);
            assert_eq!(found, expected, "{text}");

            let is_plain = |line: &&str| Splitter::default().split(line, 0);
            plain_lines += text.lines().filter(is_plain).count();
        }
        assert!(plain_lines > 2000, "{plain_lines}");
    }
}
