//! The parts of a directive's node.

use std::borrow::Cow;

use super::tree::{Kind, Node, Siblings};

pub(in crate::grammar) struct Directive<'a> {
    /// Without its `%`.
    pub name: &'a str,
    pub arguments: Vec<Node<'a>>,
    /// Whether something that is neither a name nor a word stands among the arguments.
    pub has_stray: bool,
    /// All that follows the name.
    pub rest: Siblings<'a>,
}

impl<'a> Directive<'a> {
    pub fn new(node: Node<'a>) -> Self {
        debug_assert_eq!(node.kind(), Kind::Directive);
        let mut rest = node.children();
        rest.next();
        let mut directive = Self {
            rest,
            name: "",
            arguments: Vec::new(),
            has_stray: false,
        };
        for child in node.children() {
            match child.kind() {
                Kind::DirectiveName => directive.name = child.text(),
                Kind::Stray | Kind::Features | Kind::Optional | Kind::TooDeep => {
                    directive.has_stray = true
                }
                _ => directive.arguments.push(child),
            }
        }
        directive
    }

    /// The path, if this is a well-formed `%include` or `%lexicon`.
    pub fn path(&self) -> Option<Cow<'a, str>> {
        match (self.name, &self.arguments[..]) {
            ("include" | "lexicon", [path]) if !self.has_stray => Some(path.unquoted()),
            _ => None,
        }
    }
}
