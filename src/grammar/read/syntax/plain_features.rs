//! The fast way through the feature brackets of a plain line.
//!
//! It takes only what large grammars are made of: `+F`, `F=v`, `F=?x` and `F=T[…]`, in ASCII, with
//! commas and spaces between. Anything else sends the whole line to pest.

use super::tree::{Kind, TreeBuilder};

/// Deeper brackets are left to pest, which has the limit on nesting.
const DEEPEST: usize = 8;

/// Adds the nodes of the brackets that begin at `start` in a file's text, and gives their end. If they
/// are not plain, some nodes may have been added all the same.
pub(super) fn read(text: &[u8], start: usize, nodes: &mut TreeBuilder) -> Option<usize> {
    let mut reader = Reader {
        text,
        at: start,
        nodes,
    };
    reader.brackets(0)?;
    Some(reader.at)
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
    nodes: &'a mut TreeBuilder,
}

impl Reader<'_> {
    fn takes(&mut self, byte: u8) -> bool {
        let is_next = self.text.get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    fn skip_spaces(&mut self) {
        while self.takes(b' ') {}
    }

    /// Passes over a name, and tells whether there was one.
    fn name(&mut self) -> bool {
        let rest = self.text[self.at..].iter();
        let length = rest
            .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
            .count();
        self.at += length;
        length > 0
    }

    /// Adds a leaf from `start` to here.
    fn leaf(&mut self, kind: Kind, start: usize) {
        self.nodes.leaf(kind, start..self.at);
    }

    fn brackets(&mut self, depth: usize) -> Option<()> {
        self.nodes.open(Kind::Features, self.at);
        (self.takes(b'[') && depth < DEEPEST).then_some(())?;
        loop {
            self.skip_spaces();
            if self.text.get(self.at) == Some(&b']') {
                break;
            }
            self.feature(depth)?;
            self.skip_spaces();
            if !self.takes(b',') {
                break;
            }
        }
        self.takes(b']').then_some(())?;
        self.leaf(Kind::CloseSquare, self.at - 1);
        self.nodes.close(self.at);
        Some(())
    }

    fn feature(&mut self, depth: usize) -> Option<()> {
        self.nodes.open(Kind::Feature, self.at);
        let has_sign = self.takes(b'+') || self.takes(b'-');
        if has_sign {
            self.leaf(Kind::Sign, self.at - 1);
        }
        let start = self.at;
        self.name().then_some(())?;
        self.leaf(Kind::FeatureName, start);
        if !has_sign {
            self.takes(b'=').then_some(())?;
            self.value(depth)?;
        }
        self.nodes.close(self.at);
        Some(())
    }

    fn value(&mut self, depth: usize) -> Option<()> {
        let start = self.at;
        let is_variable = self.takes(b'?');
        let has_name = self.name();
        if is_variable || self.text.get(self.at) != Some(&b'[') {
            self.leaf(
                if is_variable {
                    Kind::Variable
                } else {
                    Kind::Atom
                },
                start,
            );
            return has_name.then_some(());
        }
        self.nodes.open(Kind::Structure, start);
        if has_name {
            self.leaf(Kind::TypeName, start);
        }
        self.brackets(depth + 1)?;
        self.nodes.close(self.at);
        Some(())
    }
}
