//! The parts of a directive's node.

use std::borrow::Cow;

use super::tree::{Kind, Node};

pub(in crate::grammar) struct Directive<'a> {
    /// Without its `%`.
    pub name: &'a str,
    pub arguments: Vec<Node<'a>>,
    /// Whether something that is neither a name nor a word stands among the arguments.
    pub has_stray: bool,
}

impl<'a> Directive<'a> {
    pub fn new(node: Node<'a>) -> Self {
        debug_assert_eq!(node.kind(), Kind::Directive);
        let mut directive = Self {
            name: "",
            arguments: Vec::new(),
            has_stray: false,
        };
        for child in node.children() {
            match child.kind() {
                Kind::DirectiveName => directive.name = child.text(),
                Kind::Stray => directive.has_stray = true,
                _ => directive.arguments.push(child),
            }
        }
        directive
    }

    /// The path, if this is a well-formed `%include`.
    pub fn included_path(&self) -> Option<Cow<'a, str>> {
        match (self.name, &self.arguments[..]) {
            ("include", [path]) if !self.has_stray => Some(path.unquoted()),
            _ => None,
        }
    }
}
