//! Parses a file in the native notation (`NP -> Det N | 'Kim'`), with a fast path that builds the
//! same tree as the general parser, which pest generates.
//!
//! A large grammar repeats a few thousand distinct tokens many times, and pest works one character
//! at a time. A *plain line* is a complete rule on one line, with spaces between its tokens and no
//! regular operators. Plain lines are split here, and pest classifies each distinct token only
//! once. Each run of other lines is passed to pest as a whole.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::notation::Notation;
use super::tree::{SyntaxKind, SyntaxTreeBuilder};
use super::{language, plain_features};

pub(super) fn parse(text: &str, nodes: &mut SyntaxTreeBuilder) {
    let mut splitter = LineSplitter::default();
    let mut lines = text
        .split('\n')
        .map(|line| line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{200B}'))
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .peekable();
    // The start offset of the current run of lines that pest must parse.
    let mut pending_start = None;
    let mut may_continue_previous = false;
    while let Some(line) = lines.next() {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        let is_continued_on_next_line = lines.peek().is_some_and(|next| next.starts_with('|'));
        if !may_continue_previous
            && !is_continued_on_next_line
            && splitter.split(text, start..start + line.len())
        {
            if let Some(from) = pending_start.take() {
                language::parse(Notation::Native, text, from..start, nodes);
            }
            splitter.emit_rule(nodes);
        } else {
            pending_start = pending_start.or(Some(start));
            // A backslash may continue the rule on the next line, which pest must then parse too.
            may_continue_previous = line.contains('\\');
        }
    }
    if let Some(from) = pending_start {
        language::parse(Notation::Native, text, from..text.len(), nodes);
    }
}

struct LineToken {
    kind: SyntaxKind,
    bytes: Range<usize>,
    /// For a `Features` token, the range of its nodes in `LineSplitter::features`.
    nodes: Range<usize>,
}

#[derive(Default)]
struct LineSplitter<'a> {
    /// A cache of pest's classification of each distinct token.
    kinds: FxHashMap<&'a str, Option<SyntaxKind>>,
    /// The tokens of the most recently split line.
    tokens: Vec<LineToken>,
    /// The nodes of that line's feature brackets.
    features: SyntaxTreeBuilder,
    /// The index of the arrow in `tokens`, or 0 if no arrow has been seen.
    arrow_index: usize,
}

impl<'a> LineSplitter<'a> {
    /// Splits a line into `tokens`, and returns whether it is a plain line.
    fn split(&mut self, text: &'a str, line: Range<usize>) -> bool {
        self.tokens.clear();
        self.features.clear();
        self.arrow_index = 0;
        let bytes = &text.as_bytes()[..line.end];
        let mut start = line.start;
        while start < line.end {
            let rest = &bytes[start..];
            let length = memchr::memchr2(b' ', b'\t', rest).unwrap_or(rest.len());
            let mut end = start + length;
            if length > 0 && !self.try_add_token(text, start..end) {
                // The piece may begin a category with features, whose brackets can contain spaces.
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
        self.arrow_index > 0
    }

    /// Adds a token if it is valid at this point in the rule, and returns whether it was added.
    #[inline]
    fn try_add_token(&mut self, text: &'a str, bytes: Range<usize>) -> bool {
        let piece = &text[bytes.clone()];
        // A piece such as `NP[NUM=sg,` is never one token, so it is rejected without calling pest.
        let has_features =
            !piece.starts_with(['[', '\'', '"', '<', '`']) && piece.as_bytes().contains(&b'[');
        // The first token must be a category, an arrow must follow the left side, and a second
        // arrow is not allowed.
        let kind = match (self.tokens.len(), self.arrow_index) {
            _ if has_features => return false,
            (0, _) if self.kind_of(piece) == Some(SyntaxKind::Category) => SyntaxKind::LeftSide,
            (1.., 0) if self.kind_of(piece) == Some(SyntaxKind::Arrow) => {
                self.arrow_index = self.tokens.len();
                SyntaxKind::Arrow
            }
            (_, 1..) => match self.kind_of(piece) {
                None | Some(SyntaxKind::Arrow) => return false,
                Some(kind) => kind,
            },
            _ => return false,
        };
        let nodes = 0..0;
        self.tokens.push(LineToken { kind, bytes, nodes });
        true
    }

    /// Adds a category and the feature brackets after its name, and returns the end offset of the
    /// brackets.
    fn add_with_features(
        &mut self,
        text: &'a str,
        name: Range<usize>,
        line: &[u8],
    ) -> Option<usize> {
        let is_name = self.kind_of(&text[name.clone()]) == Some(SyntaxKind::Category);
        (is_name && self.try_add_token(text, name.clone())).then_some(())?;
        let first = self.features.len();
        let end = plain_features::read(line, name.end, &mut self.features)?;
        self.tokens.push(LineToken {
            kind: SyntaxKind::Features,
            bytes: name.end..end,
            nodes: first..self.features.len(),
        });
        Some(end)
    }

    fn kind_of(&mut self, text: &'a str) -> Option<SyntaxKind> {
        // Quoted words bypass the cache. The words of a lexicon are mostly distinct, so caching
        // them would save nothing.
        if let [quote @ (b'\'' | b'"'), inside @ .., last] = text.as_bytes()
            && last == quote
            && !inside.contains(quote)
        {
            return Some(SyntaxKind::Word);
        }
        let entry = self.kinds.entry(text);
        *entry.or_insert_with(|| language::kind_of_token(text))
    }

    fn emit_token(&self, token: &LineToken, nodes: &mut SyntaxTreeBuilder) {
        if token.kind == SyntaxKind::Features {
            nodes.copy_from(&self.features, token.nodes.clone());
        } else {
            nodes.leaf(token.kind, token.bytes.clone());
        }
    }

    /// Adds the nodes of the most recently split line.
    fn emit_rule(&self, nodes: &mut SyntaxTreeBuilder) {
        nodes.open(SyntaxKind::Rule, self.tokens[0].bytes.start);
        for token in &self.tokens[..self.arrow_index] {
            self.emit_token(token, nodes);
        }
        let mut end = self.tokens[self.arrow_index].bytes.end;
        let mut rest = &self.tokens[self.arrow_index + 1..];
        loop {
            let bar = rest.iter().position(|token| token.kind == SyntaxKind::Bar);
            let items = &rest[..bar.unwrap_or(rest.len())];
            let start = items.first().map_or(end, |first| first.bytes.start);
            nodes.open(SyntaxKind::Alternative, start);
            for item in items {
                self.emit_token(item, nodes);
                end = item.bytes.end;
            }
            nodes.close(end);

            let Some(bar) = bar else { break };
            nodes.leaf(SyntaxKind::Bar, rest[bar].bytes.clone());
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
            let mut expected = SyntaxTreeBuilder::default();
            language::parse(Notation::Native, &text, 0..text.len(), &mut expected);
            assert_eq!(expected.failure, None, "{text}");
            let mut found = SyntaxTreeBuilder::default();
            parse(&text, &mut found);
            assert_eq!(found, expected, "{text}");

            let is_plain = |line: &&str| LineSplitter::default().split(line, 0..line.len());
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
            let mut expected = SyntaxTreeBuilder::default();
            language::parse(Notation::Native, text, 0..text.len(), &mut expected);
            let mut found = SyntaxTreeBuilder::default();
            parse(text, &mut found);
            assert_eq!(found, expected, "{text}");
            plain_lines += usize::from(LineSplitter::default().split(text, 0..text.len()));
        }
        assert!(plain_lines > 500, "{plain_lines}");
    }
}
