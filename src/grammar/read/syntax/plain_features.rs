//! A hand-written fast path for parsing feature brackets. It builds the same nodes as the general
//! pest parser.
//!
//! It accepts only the forms that make up most large grammars: `+F`, `-F`, `F=v`, `F=?x` and
//! `F=T[…]`, in ASCII, separated by commas and optional spaces. On anything else it returns `None`,
//! and the caller passes the whole line to pest.

use super::tree::{SyntaxKind, SyntaxTreeBuilder};

/// Brackets that nest more deeply are left to pest, which enforces the nesting limit.
const MAX_DEPTH: usize = 8;

/// Adds the nodes of the brackets that begin at byte `start`, and returns their end offset. Returns
/// `None` if the fast path does not apply. Some nodes may then have been added, and the caller must
/// discard them.
pub(super) fn read(text: &[u8], start: usize, nodes: &mut SyntaxTreeBuilder) -> Option<usize> {
    let mut reader = FeatureBracketReader {
        text,
        position: start,
        nodes,
    };
    reader.brackets(0)?;
    Some(reader.position)
}

struct FeatureBracketReader<'a> {
    text: &'a [u8],
    position: usize,
    nodes: &'a mut SyntaxTreeBuilder,
}

impl FeatureBracketReader<'_> {
    /// Consumes `byte` if it comes next, and returns whether the byte was consumed.
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.text.get(self.position) == Some(&byte);
        self.position += usize::from(is_next);
        is_next
    }

    fn skip_spaces(&mut self) {
        while self.eat(b' ') {}
    }

    /// Consumes a name, and returns whether a name was present.
    fn eat_name(&mut self) -> bool {
        let rest = self.text[self.position..].iter();
        let length = rest
            .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
            .count();
        self.position += length;
        length > 0
    }

    /// Adds a leaf from `start` to the current position.
    fn leaf(&mut self, kind: SyntaxKind, start: usize) {
        self.nodes.leaf(kind, start..self.position);
    }

    fn brackets(&mut self, depth: usize) -> Option<()> {
        self.nodes.open(SyntaxKind::Features, self.position);
        (self.eat(b'[') && depth < MAX_DEPTH).then_some(())?;
        loop {
            self.skip_spaces();
            if self.text.get(self.position) == Some(&b']') {
                break;
            }
            self.feature(depth)?;
            self.skip_spaces();
            if !self.eat(b',') {
                break;
            }
        }
        self.eat(b']').then_some(())?;
        self.leaf(SyntaxKind::CloseSquare, self.position - 1);
        self.nodes.close(self.position);
        Some(())
    }

    fn feature(&mut self, depth: usize) -> Option<()> {
        self.nodes.open(SyntaxKind::Feature, self.position);
        let has_sign = self.eat(b'+') || self.eat(b'-');
        if has_sign {
            self.leaf(SyntaxKind::Sign, self.position - 1);
        }
        let start = self.position;
        self.eat_name().then_some(())?;
        self.leaf(SyntaxKind::FeatureName, start);
        if !has_sign {
            self.eat(b'=').then_some(())?;
            self.value(depth)?;
        }
        self.nodes.close(self.position);
        Some(())
    }

    fn value(&mut self, depth: usize) -> Option<()> {
        let start = self.position;
        let is_variable = self.eat(b'?');
        let has_name = self.eat_name();
        if is_variable || self.text.get(self.position) != Some(&b'[') {
            self.leaf(
                if is_variable {
                    SyntaxKind::Variable
                } else {
                    SyntaxKind::Atom
                },
                start,
            );
            return has_name.then_some(());
        }
        self.nodes.open(SyntaxKind::Structure, start);
        if has_name {
            self.leaf(SyntaxKind::TypeName, start);
        }
        self.brackets(depth + 1)?;
        self.nodes.close(self.position);
        Some(())
    }
}
