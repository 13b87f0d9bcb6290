//! A typed view of the syntax node of a directive, such as `%start S` or `%include 'words.cfg'`.

use std::borrow::Cow;

use super::tree::{Siblings, SyntaxKind, SyntaxNode};

pub(in crate::grammar) struct Directive<'a> {
    /// The directive's name, without the `%`.
    pub name: &'a str,
    pub arguments: Vec<SyntaxNode<'a>>,
    /// Whether the arguments contain something that is neither a name nor a word. Such nodes are
    /// not in `arguments`.
    pub has_invalid_argument: bool,
    /// All the nodes after the name.
    pub rest: Siblings<'a>,
}

impl<'a> Directive<'a> {
    pub fn new(node: SyntaxNode<'a>) -> Self {
        debug_assert_eq!(node.kind(), SyntaxKind::Directive);
        let mut rest = node.children();
        rest.next();
        let mut directive = Self {
            rest,
            name: "",
            arguments: Vec::new(),
            has_invalid_argument: false,
        };
        for child in node.children() {
            match child.kind() {
                SyntaxKind::DirectiveName => directive.name = child.text(),
                SyntaxKind::Stray
                | SyntaxKind::Features
                | SyntaxKind::Optional
                | SyntaxKind::TooDeep => directive.has_invalid_argument = true,
                _ => directive.arguments.push(child),
            }
        }
        directive
    }

    /// Returns the path if the directive is a well-formed `%include` or `%lexicon`.
    pub fn path(&self) -> Option<Cow<'a, str>> {
        match (self.name, &self.arguments[..]) {
            ("include" | "lexicon", [path]) if !self.has_invalid_argument => Some(path.unquoted()),
            _ => None,
        }
    }
}
