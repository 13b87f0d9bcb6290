//! Searching trees, in the core of the notation of tgrep2 and Tregex. docs/treebanks.md lists the
//! relations.

use std::ops::Range;

use regex::Regex;

use super::{Node, Tree, cut_label, same_word};
use crate::source::{Diagnostic, Limits, Phrase, Setting, Source, phrase};

/// A test on one node: its label, and its relations to others.
pub(crate) enum Pattern {
    Any,
    Label(String),
    /// The label without its function tags.
    Basic(String),
    Regex(Regex),
    Related(Relation, Box<Pattern>),
    Not(Box<Pattern>),
    All(Vec<Pattern>),
    Either(Vec<Pattern>),
}

#[derive(Clone, Copy)]
pub(crate) enum Relation {
    Child(Which),
    Parent(Which),
    /// All the way down, through such children.
    Descendant(Which),
    Ancestor(Which),
    Sister,
    /// Earlier or later, and whether next to it.
    SisterAt {
        later: bool,
        next: bool,
    },
    InOrder {
        later: bool,
        next: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Which {
    Any,
    Only,
    /// From 1 or, from the end, from -1.
    Nth(isize),
}

/// Longer spellings come before their beginnings.
const RELATIONS: [(&str, Relation); 29] = {
    use Relation::{Ancestor, Child, Descendant, InOrder, Parent, Sister, SisterAt};
    use Which::{Any, Nth, Only};
    [
        ("<<,", Descendant(Nth(1))),
        ("<<-", Descendant(Nth(-1))),
        ("<<:", Descendant(Only)),
        ("<<", Descendant(Any)),
        (">>,", Ancestor(Nth(1))),
        (">>-", Ancestor(Nth(-1))),
        (">>:", Ancestor(Only)),
        (">>", Ancestor(Any)),
        ("<,", Child(Nth(1))),
        ("<-", Child(Nth(-1))),
        ("<:", Child(Only)),
        ("<", Child(Any)),
        (">,", Parent(Nth(1))),
        (">-", Parent(Nth(-1))),
        (">:", Parent(Only)),
        (">", Parent(Any)),
        (
            "$..",
            SisterAt {
                later: true,
                next: false,
            },
        ),
        (
            "$++",
            SisterAt {
                later: true,
                next: false,
            },
        ),
        (
            "$,,",
            SisterAt {
                later: false,
                next: false,
            },
        ),
        (
            "$--",
            SisterAt {
                later: false,
                next: false,
            },
        ),
        (
            "$.",
            SisterAt {
                later: true,
                next: true,
            },
        ),
        (
            "$+",
            SisterAt {
                later: true,
                next: true,
            },
        ),
        (
            "$,",
            SisterAt {
                later: false,
                next: true,
            },
        ),
        (
            "$-",
            SisterAt {
                later: false,
                next: true,
            },
        ),
        ("$", Sister),
        (
            "..",
            InOrder {
                later: true,
                next: false,
            },
        ),
        (
            ".",
            InOrder {
                later: true,
                next: true,
            },
        ),
        (
            ",,",
            InOrder {
                later: false,
                next: false,
            },
        ),
        (
            ",",
            InOrder {
                later: false,
                next: true,
            },
        ),
    ]
};

const BEGINS_A_RELATION: [char; 7] = ['!', '[', '<', '>', '$', '.', ','];

struct Reader<'a> {
    text: &'a str,
    at: usize,
    depth_left: usize,
}

type Read<T> = Result<T, (Range<usize>, String, Phrase)>;

impl Pattern {
    pub fn new(text: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        let source = Source::new("pattern", text.replace('\n', " "));
        let mut reader = Reader {
            text: &source.text,
            at: 0,
            depth_left: limits.nesting(),
        };
        let read = reader.expression().and_then(|pattern| {
            if reader.rest().is_empty() {
                Ok(pattern)
            } else {
                reader.fail(
                    "a relation is wanted here",
                    "write one such as <, <<, $ or . between two nodes; put a label such as \"PRP$\" in quotes",
                )
            }
        });
        read.map_err(|(span, message, help)| {
            Diagnostic::error("bad-pattern", message)
                .at(&source, span)
                .help(help)
        })
    }

    /// The nodes that match, words included, in preorder.
    pub fn find<'t>(&self, tree: &'t Tree) -> Vec<Node<'t>> {
        let matches = self.test(&Index::new(tree));
        tree.nodes().filter(|node| matches[node.index()]).collect()
    }

    fn test(&self, index: &Index<'_>) -> Vec<bool> {
        let by_label = |test: &dyn Fn(&str) -> bool| {
            index.tree.nodes().map(|node| test(node.label())).collect()
        };
        let combine = |parts: &[Self], all: bool| {
            let each = parts.iter().map(|part| part.test(index));
            each.reduce(|a, b| {
                a.into_iter()
                    .zip(b)
                    .map(|(a, b)| if all { a && b } else { a || b })
                    .collect()
            })
            .unwrap_or_default()
        };
        match self {
            Self::Any => by_label(&|_| true),
            Self::Label(wanted) => by_label(&|label| same_word(label, wanted)),
            Self::Basic(wanted) => by_label(&|label| cut_label(label, &|_| false) == wanted),
            Self::Regex(regex) => by_label(&|label| regex.is_match(label)),
            Self::Related(relation, other) => index.related(*relation, &other.test(index)),
            Self::Not(inner) => inner
                .test(index)
                .into_iter()
                .map(|matches| !matches)
                .collect(),
            Self::All(parts) => combine(parts, true),
            Self::Either(parts) => combine(parts, false),
        }
    }
}

impl<'a> Reader<'a> {
    fn rest(&mut self) -> &'a str {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        &self.text[self.at..]
    }

    fn take(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn fail<T>(&self, message: &str, help: impl Into<Phrase>) -> Read<T> {
        Err((
            self.at..self.text.ceil_char_boundary(self.at + 1),
            message.to_owned(),
            help.into(),
        ))
    }

    fn nested(&mut self, close: &str, read: fn(&mut Self) -> Read<Pattern>) -> Read<Pattern> {
        let Some(depth_left) = self.depth_left.checked_sub(1) else {
            return self.fail(
                "brackets nest too deeply",
                phrase!["raise the limit with ", Setting::MaxNesting],
            );
        };
        self.depth_left = depth_left;
        let inner = read(self)?;
        self.depth_left += 1;
        if self.take(close) {
            Ok(inner)
        } else {
            self.fail(
                &format!("a relation or `{close}` is wanted here"),
                "close each bracket that is opened",
            )
        }
    }

    /// A node and its relations.
    fn expression(&mut self) -> Read<Pattern> {
        Ok(Pattern::All(vec![self.node()?, self.relations()?]))
    }

    /// `&`, which may be left out, binds more tightly than `|`.
    fn relations(&mut self) -> Read<Pattern> {
        let mut choices = vec![vec![Pattern::Any]];
        loop {
            if self.take("|") {
                choices.push(Vec::new());
            } else if !self.take("&") && !self.rest().starts_with(BEGINS_A_RELATION) {
                return Ok(Pattern::Either(
                    choices.into_iter().map(Pattern::All).collect(),
                ));
            }
            let negated = self.take("!");
            let test = if self.take("[") {
                self.nested("]", Self::relations)?
            } else {
                Pattern::Related(self.relation()?, Box::new(self.node()?))
            };
            if let Some(all) = choices.last_mut() {
                all.push(if negated {
                    Pattern::Not(Box::new(test))
                } else {
                    test
                });
            }
        }
    }

    fn relation(&mut self) -> Read<Relation> {
        let rest = self.rest();
        if let Some(after) = rest.strip_prefix(['<', '>']) {
            let number = &after[..after.len()
                - after
                    .trim_start_matches('-')
                    .trim_start_matches(|c: char| c.is_ascii_digit())
                    .len()];
            if let Ok(nth) = number.parse() {
                self.at += 1 + number.len();
                return Ok(if rest.starts_with('<') {
                    Relation::Child(Which::Nth(nth))
                } else {
                    Relation::Parent(Which::Nth(nth))
                });
            }
        }
        let found = RELATIONS.iter().find(|(spelling, _)| self.take(spelling));
        found.map_or_else(
            || {
                self.fail(
                    "a relation is wanted here",
                    "write one such as <, <<, $ or .",
                )
            },
            |&(_, relation)| Ok(relation),
        )
    }

    fn node(&mut self) -> Read<Pattern> {
        if self.take("(") {
            return self.nested(")", Self::expression);
        }
        let (negated, basic) = (self.take("!"), self.take("@"));
        let mut labels = vec![self.label(basic)?];
        // A bar before a relation belongs to the relations.
        while self
            .rest()
            .strip_prefix('|')
            .is_some_and(|after| !after.trim_start().starts_with(BEGINS_A_RELATION))
        {
            self.at += 1;
            labels.push(self.label(basic)?);
        }
        Ok(if negated {
            Pattern::Not(Box::new(Pattern::Either(labels)))
        } else {
            Pattern::Either(labels)
        })
    }

    fn label(&mut self, basic: bool) -> Read<Pattern> {
        let (rest, start) = (self.rest(), self.at);
        if let Some(quote) = rest.chars().next().filter(|c| ['/', '"'].contains(c)) {
            let mut escaped = false;
            let closes = |&(_, c): &(usize, char)| {
                let was_escaped = std::mem::take(&mut escaped);
                escaped = !was_escaped && c == '\\';
                !was_escaped && c == quote
            };
            let Some((end, _)) = rest.char_indices().skip(1).find(closes) else {
                return self.fail(
                    "this is never closed",
                    "end it with the character that begins it",
                );
            };
            self.at += end + 1;
            let inside = rest[1..end].replace(&format!("\\{quote}"), &quote.to_string());
            if quote == '"' {
                return Ok(Pattern::Label(inside.replace("\\\\", "\\")));
            }
            return Regex::new(&inside).map(Pattern::Regex).map_err(|error| {
                let cause = error
                    .to_string()
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .trim_start_matches("error: ")
                    .to_owned();
                (
                    start..self.at,
                    format!("this regular expression is broken: {cause}"),
                    "put \\ before a character that should stand for itself".into(),
                )
            });
        }
        let mut length = rest
            .find(|c: char| c.is_whitespace() || "()[]<>$.,|&!\"".contains(c))
            .unwrap_or(rest.len());
        // `PRP$` is a label when a bracket, a bar, a relation or the end comes next, and no node.
        let after_dollar = rest[length..]
            .strip_prefix('$')
            .filter(|after| length > 0 && !after.starts_with(['.', ',']));
        length += usize::from(after_dollar.is_some_and(|after| {
            after
                .trim_start()
                .chars()
                .next()
                .is_none_or(|next| ")]|&<>$.,!".contains(next))
        }));
        self.at += length;
        match &rest[..length] {
            "" => self.fail(
                "a node is wanted here",
                "write a label, a /regular expression/, or __ for any node; put punctuation in double quotes",
            ),
            "__" | "*" => Ok(Pattern::Any),
            label if basic => Ok(Pattern::Basic(label.to_owned())),
            label => Ok(Pattern::Label(label.to_owned())),
        }
    }
}

/// What the relations need to know of a tree. Each is decided for all nodes in one pass.
struct Index<'t> {
    tree: &'t Tree,
    /// For each node but the root: its parent, its place among its sisters from 0, and their
    /// number.
    seats: Vec<Option<(usize, usize, usize)>>,
    spans: Vec<(usize, usize)>,
}

impl<'t> Index<'t> {
    fn new(tree: &'t Tree) -> Self {
        let mut seats = vec![None; tree.nodes().len()];
        for node in tree.nodes() {
            let count = node.children().count();
            node.children()
                .enumerate()
                .for_each(|(at, child)| seats[child.index()] = Some((node.index(), at, count)));
        }
        Self {
            tree,
            seats,
            spans: tree.spans(),
        }
    }

    /// Each child of the given kind with its parent, in preorder.
    fn links(&self, which: Which) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let fits = move |at: usize, count: usize| match which {
            Which::Any => true,
            Which::Only => count == 1,
            Which::Nth(nth) => nth == at as isize + 1 || nth == at as isize - count as isize,
        };
        self.seats
            .iter()
            .enumerate()
            .filter_map(move |(child, seat)| {
                seat.filter(|&(_, at, count)| fits(at, count))
                    .map(|(parent, ..)| (child, parent))
            })
    }

    /// Which nodes stand in the relation to one of `others`.
    fn related(&self, relation: Relation, others: &[bool]) -> Vec<bool> {
        let mut found = vec![false; others.len()];
        match relation {
            Relation::Child(which) => self
                .links(which)
                .for_each(|(child, parent)| found[parent] |= others[child]),
            Relation::Parent(which) => self
                .links(which)
                .for_each(|(child, parent)| found[child] = others[parent]),
            Relation::Descendant(which) => self
                .links(which)
                .rev()
                .for_each(|(child, parent)| found[parent] |= others[child] || found[child]),
            Relation::Ancestor(which) => self
                .links(which)
                .for_each(|(child, parent)| found[child] = others[parent] || found[parent]),
            Relation::Sister => {
                let [before, after] = [false, true]
                    .map(|later| self.related(Relation::SisterAt { later, next: false }, others));
                found = before
                    .into_iter()
                    .zip(after)
                    .map(|(before, after)| before || after)
                    .collect();
            }
            Relation::SisterAt { later, next } => {
                for node in self.tree.subtrees() {
                    let mut sisters: Vec<usize> = node.children().map(Node::index).collect();
                    if later {
                        sisters.reverse();
                    }
                    sisters.windows(2).for_each(|pair| {
                        found[pair[1]] = others[pair[0]] || (!next && found[pair[0]])
                    });
                }
            }
            Relation::InOrder { later, next } => {
                // The positions at which a node must end, or begin, to have one of the others after
                // it, or before.
                let mut fits = vec![false; self.spans[0].1 + 1];
                self.spans
                    .iter()
                    .zip(others)
                    .filter(|(span, other)| **other && span.0 < span.1)
                    .for_each(|(span, _)| fits[if later { span.0 } else { span.1 }] = true);
                let (first, last) = (
                    fits.iter().position(|&fits| fits),
                    fits.iter().rposition(|&fits| fits),
                );
                let holds = |&(start, end): &(usize, usize)| match (later, next) {
                    (_, true) => fits[if later { end } else { start }],
                    (true, false) => last.is_some_and(|last| end <= last),
                    (false, false) => first.is_some_and(|first| first <= start),
                };
                found = self.spans.iter().map(holds).collect();
            }
        }
        found
    }
}
