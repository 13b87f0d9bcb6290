//! A fast way to the tree that pest would build of a file in our own notation.
//!
//! A large grammar is a few thousand tokens over and over, and pest goes a character at a time. So
//! a plain line, which is a whole rule with spaces between its tokens and no shorthand, is split
//! here, and pest is asked about each distinct token once. The stretches between plain lines go to
//! pest whole. docs/architecture.md says what this saves.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::notation::Notation;
use super::tree::{Kind, TreeBuilder};
use super::{language, plain_features};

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
        if !may_continue_above
            && !continues_below
            && splitter.split(text, start..start + line.len())
        {
            if let Some(from) = stretch.take() {
                language::parse(Notation::Native, text, from..start, nodes);
            }
            splitter.add_rule(nodes);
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
    /// For `Features`, the place of its nodes in `Splitter::features`.
    nodes: Range<usize>,
}

#[derive(Default)]
struct Splitter<'a> {
    /// What pest has said of each piece of text.
    kinds: FxHashMap<&'a str, Option<Kind>>,
    /// The tokens of the last line, and the nodes of its features.
    tokens: Vec<Token>,
    features: TreeBuilder,
    /// The place of its arrow in `tokens`.
    arrow: usize,
}

impl<'a> Splitter<'a> {
    /// Splits a line of a text, and tells whether it is plain.
    fn split(&mut self, text: &'a str, line: Range<usize>) -> bool {
        self.tokens.clear();
        self.features.clear();
        self.arrow = 0;
        let bytes = &text.as_bytes()[..line.end];
        let mut start = line.start;
        while start < line.end {
            let rest = &bytes[start..];
            let length = memchr::memchr2(b' ', b'\t', rest).unwrap_or(rest.len());
            let mut end = start + length;
            if length > 0 && !self.add(text, start..end) {
                // It may be a category with features, in which there may be spaces.
                let bracket = memchr::memchr(b'[', &rest[..length]).map(|at| start + at);
                match bracket
                    .and_then(|bracket| self.add_with_features(text, start..bracket, bytes))
                {
                    Some(after) if bytes.get(after).is_none_or(|&next| next == b' ') => end = after,
                    _ => return false,
                }
            }
            start = end + 1;
        }
        self.arrow > 0
    }

    /// Adds a token, and tells whether it is one that may stand there.
    #[inline]
    fn add(&mut self, text: &'a str, bytes: Range<usize>) -> bool {
        let piece = &text[bytes.clone()];
        // pest need not be asked about each category with its first feature.
        let has_features =
            !piece.starts_with(['[', '\'', '"', '<', '`']) && piece.as_bytes().contains(&b'[');
        let kind = match (self.tokens.len(), self.arrow) {
            _ if has_features => return false,
            (0, _) if self.kind_of(piece) == Some(Kind::Category) => Kind::LeftSide,
            (1.., 0) if self.kind_of(piece) == Some(Kind::Arrow) => {
                self.arrow = self.tokens.len();
                Kind::Arrow
            }
            (_, 1..) => match self.kind_of(piece) {
                None | Some(Kind::Arrow) => return false,
                Some(kind) => kind,
            },
            _ => return false,
        };
        let nodes = 0..0;
        self.tokens.push(Token { kind, bytes, nodes });
        true
    }

    /// Adds a category and the brackets after its name, and gives their end.
    fn add_with_features(
        &mut self,
        text: &'a str,
        name: Range<usize>,
        line: &[u8],
    ) -> Option<usize> {
        let is_name = self.kind_of(&text[name.clone()]) == Some(Kind::Category);
        (is_name && self.add(text, name.clone())).then_some(())?;
        let first = self.features.len();
        let end = plain_features::read(line, name.end, &mut self.features)?;
        self.tokens.push(Token {
            kind: Kind::Features,
            bytes: name.end..end,
            nodes: first..self.features.len(),
        });
        Some(end)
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

    fn add_token(&self, token: &Token, nodes: &mut TreeBuilder) {
        if token.kind == Kind::Features {
            nodes.copy_from(&self.features, token.nodes.clone());
        } else {
            nodes.leaf(token.kind, token.bytes.clone());
        }
    }

    /// Adds the last line.
    fn add_rule(&self, nodes: &mut TreeBuilder) {
        nodes.open(Kind::Rule, self.tokens[0].bytes.start);
        for token in &self.tokens[..self.arrow] {
            self.add_token(token, nodes);
        }
        let mut end = self.tokens[self.arrow].bytes.end;
        let mut rest = &self.tokens[self.arrow + 1..];
        loop {
            let bar = rest.iter().position(|token| token.kind == Kind::Bar);
            let items = &rest[..bar.unwrap_or(rest.len())];
            let start = items.first().map_or(end, |first| first.bytes.start);
            nodes.open(Kind::Alternative, start);
            for item in items {
                self.add_token(item, nodes);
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

            let is_plain = |line: &&str| Splitter::default().split(line, 0..line.len());
            plain_lines += text.lines().filter(is_plain).count();
        }
        assert!(plain_lines > 2000, "{plain_lines}");
    }

    #[test]
    fn the_tree_of_features_is_the_one_that_pest_alone_builds() {
        let usual = [
            "+F",
            "-g_1",
            "F=a",
            "F=3",
            "F=?x",
            "F=T[G=b, ]",
            "F=[+G]",
            "F=[]",
            "u=r",
        ];
        let odd = [
            "", "F", "F=", "F=a|b", "F=?x:a", "F=?x[]", "F=T[]/U", "F=a-b", "F=u'x'", "F =a",
            "F=é", "1", "]", "[", "@t", "F=<x>", "+F=a", "F=a b", "F->(1)",
        ];
        let between = [", ", ", ", ", ", ",", " , ", " ", ",,"];
        let after = [
            "] ", "] ", "] ", ", ] ", " ] ", "]", "]/B ", "] /B ", "]* ", " ",
        ];
        let mut plain_lines = 0;
        for seed in 0..5000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut text = String::new();
            for nth in 0..rng.usize(1..4) {
                text +=
                    ["A[", "B/C[", "A[", "<a>[", "'w'[", "A ["][rng.usize(..6) * rng.usize(..2)];
                for more in 0..rng.usize(..3) {
                    text += if more > 0 {
                        between[rng.usize(..between.len())]
                    } else {
                        ""
                    };
                    let elements: &[&str] = if rng.u8(..8) == 0 { &odd } else { &usual };
                    text += elements[rng.usize(..elements.len())];
                }
                text += after[rng.usize(..after.len())];
                text += if nth == 0 { "-> " } else { "" };
            }
            let text = text.trim_end();
            let mut expected = TreeBuilder::default();
            language::parse(Notation::Native, text, 0..text.len(), &mut expected);
            let mut found = TreeBuilder::default();
            parse(text, &mut found);
            assert_eq!(found, expected, "{text}");
            plain_lines += usize::from(Splitter::default().split(text, 0..text.len()));
        }
        assert!(plain_lines > 500, "{plain_lines}");
    }
}
