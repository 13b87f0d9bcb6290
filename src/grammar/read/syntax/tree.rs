//! The syntax tree of one file. `NP -> (Det) N | Name` is:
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
//! A lexicon can have a million lines, so the tree is one vector in that order, at 16 bytes a node.
//! A node holds its place, and its text is read from the file. Comments have no nodes.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::notation::Notation;
use crate::grammar::Place;
use crate::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::grammar) enum Kind {
    /// A `LeftSide` with the rest of its label, and then `Alternative`s with `Bar`s between. In a notation that quotes
    /// nothing, there is one alternative, and its `Weight` stands first or last in the rule.
    Rule,
    /// `TOP ; 1.0`: a `Symbol` and a `Weight`.
    StartLine,
    /// A `DirectiveName`, and then its arguments.
    Directive,
    /// A line that is neither. It holds `LooseCategory`s.
    BadLine,
    /// Symbols, groups, marks and weights, in the order written. It may be empty.
    Alternative,
    /// `Alternative`s with `Bar`s between, and then the bracket that ends the group. That may be of
    /// the wrong shape, or missing.
    RoundGroup,
    CurlyGroup,

    LeftSide,
    DirectiveName,
    Category,
    Word,
    /// A category if it has a rule, and otherwise a word.
    Symbol,
    Epsilon,
    Weight,
    Bar,
    CloseRound,
    CloseCurly,
    Optional,
    Star,
    Plus,

    /// Square brackets that hold no weight: `Feature`s, `Template`s or the values of a list, and
    /// then a `CloseSquare`, which may be missing or follow `Junk`.
    Features,
    /// A `Sign` and a `FeatureName`; or that and a `Reference` or a value, which may be missing.
    Feature,
    /// `?c:`, with its `Variable`. It stands before a value.
    Bound,
    /// `|acc`, with its constant. It stands after a constant.
    OrElse,
    /// `->(1)`, with its `Tag`.
    Reference,
    /// A `Tag`, a `TypeName` or `Variable`, and `Features`, any of which may be missing; and the
    /// same again after each `Slash`.
    Structure,
    /// Values, with any `Plus` between, and then the closing bracket, which may be missing.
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
    Tag,
    TypeName,
    Slash,
    CloseSquare,

    /// An arrow after the one that a `Rule` implies.
    Arrow,
    /// What makes no sense before a `CloseSquare`.
    Junk,
    UnclosedFormula,
    /// From a quote to the end of its line. It holds `LooseCategory`s.
    UnclosedWord,
    /// A name amid text that makes no sense. It is in no rule.
    LooseCategory,
    /// An opening bracket that is deeper than any limit allows.
    TooDeep,
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    kind: Kind,
    start: u32,
    end: u32,
    /// How many of the entries after this one are below it.
    descendants: u32,
}

pub(in crate::grammar) struct SyntaxTree {
    pub source: Arc<Source>,
    pub notation: Notation,
    /// Why part of the text has no nodes. Any text parses, so pest can only have run out of room.
    pub failure: Option<String>,
    file: u32,
    entries: Vec<Entry>,
}

impl SyntaxTree {
    /// Whether any node is of a kind.
    pub fn has(&self, kind: Kind) -> bool {
        self.entries.iter().any(|entry| entry.kind == kind)
    }

    /// The rules, directives and bad lines.
    pub fn statements(&self) -> Siblings<'_> {
        Siblings {
            tree: self,
            entries: &self.entries,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::grammar) struct Node<'a> {
    tree: &'a SyntaxTree,
    entry: &'a Entry,
    below: &'a [Entry],
}

impl<'a> Node<'a> {
    pub fn kind(self) -> Kind {
        self.entry.kind
    }

    pub fn tree(self) -> &'a SyntaxTree {
        self.tree
    }

    pub fn place(self) -> Place {
        Place {
            file: self.tree.file,
            start: self.entry.start,
            end: self.entry.end,
        }
    }

    /// Its place up to the end of its last token. An unclosed group runs on past that.
    pub fn trimmed_place(self) -> Place {
        // A loose category is only a part of a token.
        let is_token = |entry: &&Entry| entry.kind != Kind::LooseCategory;
        let last = self.below.iter().rfind(is_token).unwrap_or(self.entry);
        Place {
            end: last.end,
            ..self.place()
        }
    }

    #[inline]
    pub fn text(self) -> &'a str {
        &self.tree.source.text[self.entry.start as usize..self.entry.end as usize]
    }

    /// All of the file before it.
    pub fn text_before(self) -> &'a str {
        &self.tree.source.text[..self.entry.start as usize]
    }

    /// All of the file after it.
    pub fn text_after(self) -> &'a str {
        &self.tree.source.text[self.entry.end as usize..]
    }

    /// The category or word that it stands for, without quotes and escapes.
    #[inline]
    pub fn unquoted(self) -> Cow<'a, str> {
        let text = self.text();
        let is_bare = match self.tree.notation {
            Notation::Native => false,
            Notation::TabSeparated => true,
            // Their directives are like ours.
            _ => matches!(self.kind(), Kind::LeftSide | Kind::Symbol),
        };
        if is_bare {
            text.into()
        } else if text.starts_with(['<', '`']) {
            unescape(between_quotes(text)).into()
        } else if self.kind() == Kind::Word {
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
            entries: self.below,
        }
    }

    /// Its first child of a kind.
    pub fn child(self, kind: Kind) -> Option<Node<'a>> {
        self.children().find(|child| child.kind() == kind)
    }

    /// The nodes below it at any depth, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        (0..self.below.len()).map(move |at| Node::first_of(self.tree, &self.below[at..]))
    }

    #[inline]
    fn first_of(tree: &'a SyntaxTree, entries: &'a [Entry]) -> Self {
        let entry = &entries[0];
        Self {
            tree,
            entry,
            below: &entries[1..][..entry.descendants as usize],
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

#[derive(Clone)]
pub(in crate::grammar) struct Siblings<'a> {
    tree: &'a SyntaxTree,
    entries: &'a [Entry],
}

impl<'a> Siblings<'a> {
    /// Takes the next node if it is of a kind.
    #[inline]
    pub fn next_of(&mut self, kind: Kind) -> Option<Node<'a>> {
        if self.entries.first()?.kind == kind {
            self.next()
        } else {
            None
        }
    }

    #[inline]
    pub fn peek(&self) -> Option<Node<'a>> {
        self.clone().next()
    }
}

impl<'a> Iterator for Siblings<'a> {
    type Item = Node<'a>;

    #[inline]
    fn next(&mut self) -> Option<Node<'a>> {
        if self.entries.is_empty() {
            return None;
        }
        let node = Node::first_of(self.tree, self.entries);
        self.entries = &self.entries[1 + node.below.len()..];
        Some(node)
    }
}

/// Takes nodes in the order of the text.
#[derive(Debug, Default, PartialEq)]
pub(super) struct TreeBuilder {
    entries: Vec<Entry>,
    /// The entries that are not closed yet, outermost first.
    open: Vec<usize>,
    pub failure: Option<String>,
}

impl TreeBuilder {
    #[inline]
    pub fn leaf(&mut self, kind: Kind, bytes: Range<usize>) {
        self.entries.push(Entry {
            kind,
            start: bytes.start as u32,
            end: bytes.end as u32,
            descendants: 0,
        });
    }

    /// Begins a node. Those that come before its `close` are below it.
    #[inline]
    pub fn open(&mut self, kind: Kind, start: usize) {
        self.open.push(self.entries.len());
        self.leaf(kind, start..start);
    }

    #[inline]
    pub fn close(&mut self, end: usize) {
        let at = self.open.pop().expect("a node is open");
        let descendants = self.entries.len() - at - 1;
        let entry = &mut self.entries[at];
        entry.descendants = descendants as u32;
        entry.end = end as u32;
    }

    /// Adds a node of another tree, with all that is below it.
    pub fn copy(&mut self, node: Node<'_>) {
        self.entries.push(*node.entry);
        self.entries.extend_from_slice(node.below);
    }

    /// Adds some of another builder's nodes, which must be closed.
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
