//! The syntax tree of one grammar file, including any malformed parts. The tree of `NP -> (Det) N |
//! Name` is:
//!
//! ```text
//! Rule
//!   LeftSide            NP
//!   Alternative
//!     RoundGroup
//!       Alternative
//!         Category      Det
//!       CloseRound      )
//!     Category          N
//!   Bar                 |
//!   Alternative
//!     Category          Name
//! ```
//!
//! A lexicon can have a million lines, so the tree is stored as one vector in preorder, at 16 bytes
//! per node. A node stores only its byte range, and its text is read from the file. Comments have
//! no nodes.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::notation::Notation;
use crate::grammar::Span;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::grammar) enum SyntaxKind {
    /// A `LeftSide` with the rest of its label, and then `Alternative`s separated by `Bar`s. In a
    /// notation without quotes there is one alternative, and the `Weight` is the first or last
    /// child of the rule.
    Rule,
    /// `TOP ; 1.0`: a `Symbol` and a `Weight`.
    StartLine,
    /// A `DirectiveName`, and then its arguments.
    Directive,
    /// A line that is neither a rule nor a directive. It contains `LooseCategory`s.
    BadLine,
    /// Symbols, groups, operators and weights, in the order written. It may be empty.
    Alternative,
    /// `Alternative`s separated by `Bar`s, and then the closing bracket, which may be mismatched or
    /// missing. A `CurlyGroup` has the same structure.
    RoundGroup,
    CurlyGroup,

    LeftSide,
    DirectiveName,
    Category,
    Word,
    /// An unquoted symbol, which is a category if it has a rule and otherwise a word.
    Symbol,
    Epsilon,
    Weight,
    Bar,
    CloseRound,
    CloseCurly,
    /// The operator `?`.
    Optional,
    Star,
    Plus,

    /// Square brackets that are not a weight. The children are `Feature`s, `Template`s or the
    /// values of a list, and then a `CloseSquare`, which may be missing or follow `Junk`.
    Features,
    /// A `Sign` and a `FeatureName`, or a `FeatureName` and then a `Reference` or a value, which
    /// may be missing.
    Feature,
    /// The prefix `?c:`, which binds a variable to the value that follows. It contains the
    /// `Variable`.
    Bound,
    /// A further alternative after a constant, such as the `|acc` of `nom|acc`. It contains its
    /// constant.
    OrElse,
    /// A reentrancy reference such as `->(1)`. It contains the `Tag`.
    Reference,
    /// A `Tag`, a `TypeName` or `Variable`, and `Features`, any of which may be missing. That
    /// sequence repeats after each `Slash`.
    Structure,
    /// Values, optionally separated by `Plus`, and then the closing bracket, which may be missing.
    /// A `Set` has the same structure.
    Tuple,
    Set,

    FeatureName,
    Sign,
    Atom,
    /// An atom in quotes.
    String,
    Variable,
    Template,
    Formula,
    /// A reentrancy tag such as `(1)`, which marks a shared value.
    Tag,
    /// The name before the brackets of a nested structure: the `T` of `F=T[G=a]`.
    TypeName,
    Slash,
    CloseSquare,

    /// An extra arrow in a rule. The rule's first arrow has no node.
    Arrow,
    /// Text that could not be parsed, before a `CloseSquare`.
    Junk,
    UnclosedFormula,
    /// The text from an unclosed quote to the end of its line. It contains `LooseCategory`s.
    UnclosedWord,
    /// A name inside text that could not be parsed. Editors can find the name, but it is not part
    /// of any rule.
    LooseCategory,
    /// An opening bracket that nests more deeply than the highest possible limit.
    TooDeep,
    /// Text that is not valid at its position.
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct NodeEntry {
    kind: SyntaxKind,
    start: u32,
    end: u32,
    /// The number of descendants, which are the entries directly after this entry.
    descendant_count: u32,
}

pub(in crate::grammar) struct SyntaxTree {
    pub source: Arc<Source>,
    pub notation: Notation,
    /// The pest error, if part of the text has no nodes. The pest grammar accepts any text, so this
    /// can only mean that pest ran out of a resource.
    pub failure: Option<String>,
    file: u32,
    entries: Vec<NodeEntry>,
}

impl SyntaxTree {
    /// Returns whether the tree has a node of the given kind.
    pub fn contains_kind(&self, kind: SyntaxKind) -> bool {
        self.entries.iter().any(|entry| entry.kind == kind)
    }

    /// Returns the top-level nodes: rules, directives and malformed lines.
    pub fn statements(&self) -> Siblings<'_> {
        Siblings {
            tree: self,
            entries: &self.entries,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::grammar) struct SyntaxNode<'a> {
    tree: &'a SyntaxTree,
    entry: &'a NodeEntry,
    descendant_entries: &'a [NodeEntry],
}

impl<'a> SyntaxNode<'a> {
    pub fn kind(self) -> SyntaxKind {
        self.entry.kind
    }

    pub fn tree(self) -> &'a SyntaxTree {
        self.tree
    }

    pub fn span(self) -> Span {
        Span {
            file: self.tree.file,
            start: self.entry.start,
            end: self.entry.end,
        }
    }

    /// Returns the span of the opening bracket of a node that begins with a bracket.
    pub fn opening_bracket(self) -> Span {
        Span {
            end: self.entry.start + 1,
            ..self.span()
        }
    }

    /// Returns the node's span up to the end of its last token. The full span of an unclosed group
    /// extends further.
    pub fn trimmed_span(self) -> Span {
        // A `LooseCategory` is only part of a token.
        let is_token = |entry: &&NodeEntry| entry.kind != SyntaxKind::LooseCategory;
        let last = self
            .descendant_entries
            .iter()
            .rfind(is_token)
            .unwrap_or(self.entry);
        Span {
            end: last.end,
            ..self.span()
        }
    }

    #[inline]
    pub fn text(self) -> &'a str {
        &self.tree.source.text[self.entry.start as usize..self.entry.end as usize]
    }

    /// Returns all of the file's text before the node.
    pub fn text_before(self) -> &'a str {
        &self.tree.source.text[..self.entry.start as usize]
    }

    /// Returns all of the file's text after the node.
    pub fn text_after(self) -> &'a str {
        &self.tree.source.text[self.entry.end as usize..]
    }

    /// Returns the category name or word without quotes and escapes. Typographic primes in a name
    /// become `'`.
    #[inline]
    pub fn unquoted(self) -> Cow<'a, str> {
        let text = self.text();
        let is_bare = match self.tree.notation {
            Notation::Native => false,
            Notation::TabSeparated => true,
            // The directives of the other notations are quoted as in the native notation.
            _ => matches!(self.kind(), SyntaxKind::LeftSide | SyntaxKind::Symbol),
        };
        if is_bare {
            text.into()
        } else if text.starts_with(['<', '`']) {
            unescape(between_quotes(text)).into()
        } else if self.kind() == SyntaxKind::Word {
            between_quotes(text).into()
        } else if !text.is_ascii() && text.contains(['′', '’']) {
            text.replace(['′', '’'], "'").into()
        } else {
            text.into()
        }
    }

    pub fn children(self) -> Siblings<'a> {
        Siblings {
            tree: self.tree,
            entries: self.descendant_entries,
        }
    }

    /// Returns the first child of the given kind.
    pub fn child(self, kind: SyntaxKind) -> Option<SyntaxNode<'a>> {
        self.children().find(|child| child.kind() == kind)
    }

    /// Returns all descendants in preorder.
    pub fn descendants(self) -> impl Iterator<Item = SyntaxNode<'a>> {
        (0..self.descendant_entries.len())
            .map(move |at| SyntaxNode::first_of(self.tree, &self.descendant_entries[at..]))
    }

    /// Returns the node whose entry is the first of `entries`.
    #[inline]
    fn first_of(tree: &'a SyntaxTree, entries: &'a [NodeEntry]) -> Self {
        let entry = &entries[0];
        Self {
            tree,
            entry,
            descendant_entries: &entries[1..][..entry.descendant_count as usize],
        }
    }
}

fn between_quotes(text: &str) -> &str {
    let mut chars = text.chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

fn unescape(text: &str) -> String {
    let mut unescaped = String::new();
    let mut is_escaped = false;
    for c in text.chars() {
        is_escaped = c == '\\' && !is_escaped;
        if !is_escaped {
            unescaped.push(c);
        }
    }
    unescaped
}

/// An iterator over consecutive sibling nodes.
#[derive(Clone)]
pub(in crate::grammar) struct Siblings<'a> {
    tree: &'a SyntaxTree,
    entries: &'a [NodeEntry],
}

impl<'a> Siblings<'a> {
    /// Consumes and returns the next node if it has the given kind.
    #[inline]
    pub fn next_if_kind(&mut self, kind: SyntaxKind) -> Option<SyntaxNode<'a>> {
        if self.entries.first()?.kind == kind {
            self.next()
        } else {
            None
        }
    }

    #[inline]
    pub fn peek(&self) -> Option<SyntaxNode<'a>> {
        self.clone().next()
    }
}

impl<'a> Iterator for Siblings<'a> {
    type Item = SyntaxNode<'a>;

    #[inline]
    fn next(&mut self) -> Option<SyntaxNode<'a>> {
        if self.entries.is_empty() {
            return None;
        }
        let node = SyntaxNode::first_of(self.tree, self.entries);
        self.entries = &self.entries[1 + node.descendant_entries.len()..];
        Some(node)
    }
}

/// Builds a syntax tree from nodes that are added in preorder.
#[derive(Debug, Default, PartialEq)]
pub(super) struct SyntaxTreeBuilder {
    entries: Vec<NodeEntry>,
    /// The entries that are not closed yet, outermost first.
    open: Vec<usize>,
    pub failure: Option<String>,
}

impl SyntaxTreeBuilder {
    #[inline]
    pub fn leaf(&mut self, kind: SyntaxKind, bytes: Range<usize>) {
        self.entries.push(NodeEntry {
            kind,
            start: bytes.start as u32,
            end: bytes.end as u32,
            descendant_count: 0,
        });
    }

    /// Begins a node. The nodes that are added before the matching `close` become its descendants.
    #[inline]
    pub fn open(&mut self, kind: SyntaxKind, start: usize) {
        self.open.push(self.entries.len());
        self.leaf(kind, start..start);
    }

    #[inline]
    pub fn close(&mut self, end: usize) {
        let at = self.open.pop().expect("a node is open");
        let descendant_count = self.entries.len() - at - 1;
        let entry = &mut self.entries[at];
        entry.descendant_count = descendant_count as u32;
        entry.end = end as u32;
    }

    /// Copies a node of another tree, with all its descendants.
    pub fn copy(&mut self, node: SyntaxNode<'_>) {
        self.entries.push(*node.entry);
        self.entries.extend_from_slice(node.descendant_entries);
    }

    /// Copies a range of another builder's nodes, which must all be closed.
    pub fn copy_from(&mut self, other: &Self, nodes: Range<usize>) {
        self.entries.extend_from_slice(&other.entries[nodes]);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.open.clear();
    }

    pub fn finish(self, source: Arc<Source>, file: u32, notation: Notation) -> SyntaxTree {
        debug_assert!(self.open.is_empty());
        SyntaxTree {
            source,
            notation,
            failure: self.failure,
            file,
            entries: self.entries,
        }
    }
}
