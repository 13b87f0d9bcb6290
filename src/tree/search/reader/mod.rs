//! Reading a search pattern by recursive descent, with a method for each line of this grammar:
//!
//! ```text
//! pattern     = expression ("|" expression)*
//! expression  = node relations?
//! relations   = conjunction ("|" conjunction)*
//! conjunction = ("&"? condition)+
//! condition   = ("!"* | "?") ("[" relations "]" | "(" relations ")" | daughters | related)
//! daughters   = "<..." "{" (expression (";" expression)*)? "}"
//! related     = relation path? node
//! node        = "(" expression ")" | description
//! ```
//!
//! `description` reads what describes one node.

mod description;

use std::ops::Range;

use super::names::{Names, Slots};
use super::part::{Part, Test};
use super::relation::{Child, Relation};
use super::words::{begins_a_condition, begins_with_digit};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Limits, Phrase, Source, phrase};

type Result<T> = std::result::Result<T, Diagnostic>;

pub(super) fn read(text: &str, limits: &Limits) -> Result<(Part, Names)> {
    let source = Source::new("pattern", text.replace('\n', " "));
    let mut reader = Reader {
        source: &source,
        at: 0,
        depth: 0,
        most_depth: limits.nesting(),
        parts: 0,
        names: Names::default(),
        declared: 0,
        is_negated: false,
        in_braces: false,
    };
    let whole = reader.pattern()?;
    if !reader.rest().is_empty() {
        return Err(reader.error(
            "a relation is wanted here",
            "write one such as <, <<, $ or . between two nodes; \
             put a label such as \"PRP$\" in quotes",
        ));
    }
    Ok((whole, reader.names))
}

struct Reader<'a> {
    source: &'a Source,
    /// How many bytes have been read.
    at: usize,
    /// How many brackets are open.
    depth: usize,
    /// Bounds the recursion.
    most_depth: usize,
    /// How many have been made.
    parts: usize,
    names: Names,
    /// The names of nodes that may be referred to from here.
    declared: Slots,
    /// Whether this is inside a negated relation.
    is_negated: bool,
    in_braces: bool,
}

impl<'a> Reader<'a> {
    /// Skips spaces, and gives what is left to read.
    fn rest(&mut self) -> &'a str {
        let text = &self.source.text;
        let rest = text[self.at..].trim_start();
        self.at = text.len() - rest.len();
        rest
    }

    /// Reads a mark if it comes next.
    fn take(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        if found {
            self.at += mark.len();
        }
        found
    }

    /// An error at the next character.
    fn error(&self, message: &str, help: impl Into<Phrase>) -> Diagnostic {
        let end = self.source.text.ceil_char_boundary(self.at + 1);
        self.error_at(self.at..end, message).help(help)
    }

    fn error_at(&self, span: Range<usize>, message: &str) -> Diagnostic {
        Diagnostic::error("bad-pattern", message).at(self.source, span)
    }

    /// Whether the next character has no space before it.
    fn touches_last(&mut self) -> bool {
        self.rest();
        !self.source.text[..self.at].ends_with(char::is_whitespace)
    }

    fn part(&mut self, test: Test) -> Part {
        self.parts += 1;
        Part::new(self.parts, test)
    }

    /// One part needs no joining.
    fn joined(&mut self, join: fn(Vec<Part>) -> Test, mut parts: Vec<Part>) -> Part {
        debug_assert!(!parts.is_empty());
        if parts.len() == 1 {
            return parts.remove(0);
        }
        self.part(join(parts))
    }

    fn negated(&mut self, part: Part) -> Part {
        self.part(Test::Not(Box::new(part)))
    }

    /// Reads what follows an opening bracket, and then the bracket that closes it.
    fn nested(&mut self, read: fn(&mut Self) -> Result<Part>, close: &str) -> Result<Part> {
        if self.depth == self.most_depth {
            return Err(self.error(
                "brackets nest too deeply",
                phrase!["raise the limit with ", Setting::MaxNesting],
            ));
        }
        self.depth += 1;
        let inner = read(self)?;
        self.depth -= 1;
        if self.take(close) {
            return Ok(inner);
        }
        if self.rest().starts_with('|') {
            return Err(self.misplaced_bar());
        }
        Err(self.error(
            &format!("a relation or `{close}` is wanted here"),
            "close each bracket that is opened",
        ))
    }

    fn misplaced_bar(&self) -> Diagnostic {
        self.error(
            "a choice of whole patterns cannot stand inside brackets",
            "write NN|NNS, with no spaces, for a choice of labels, \
             or [< NP | < VP] for a choice of relations",
        )
    }

    /// Reads choices with bars between them. Each may declare the same names.
    fn choices(
        &mut self,
        read: fn(&mut Self) -> Result<Part>,
        goes_on: fn(&str) -> bool,
    ) -> Result<Part> {
        let declared_before = self.declared;
        let mut choices = vec![read(self)?];
        let mut declared_in_any = self.declared;
        while self.rest().strip_prefix('|').is_some_and(goes_on) {
            self.at += 1;
            self.declared = declared_before;
            choices.push(read(self)?);
            declared_in_any |= self.declared;
        }
        self.declared = declared_in_any;
        Ok(self.joined(Test::Either, choices))
    }

    fn pattern(&mut self) -> Result<Part> {
        self.choices(Self::expression, |_| true)
    }

    fn expression(&mut self) -> Result<Part> {
        let mut parts = vec![self.node()?];
        if self.has_condition() {
            parts.push(self.relations()?);
        }
        Ok(self.joined(Test::All, parts))
    }

    fn has_condition(&mut self) -> bool {
        self.rest().starts_with(['&', '!']) || begins_a_condition(self.rest())
    }

    fn relations(&mut self) -> Result<Part> {
        self.choices(Self::conjunction, begins_a_condition)
    }

    fn conjunction(&mut self) -> Result<Part> {
        let mut conditions = Vec::new();
        while conditions.is_empty() || self.has_condition() {
            self.take("&");
            conditions.push(self.condition()?);
        }
        Ok(self.joined(Test::All, conditions))
    }

    fn condition(&mut self) -> Result<Part> {
        let is_optional = self.take("?");
        let mut negations = 0;
        while !is_optional && self.take("!") {
            negations += 1;
        }
        let was_negated = self.is_negated;
        self.is_negated |= negations > 0;
        let condition = if self.take("[") {
            self.nested(Self::relations, "]")
        } else if self.take("(") {
            self.nested(Self::relations, ")")
        } else if self.take("<...") {
            self.braces()
        } else {
            self.related()
        }?;
        self.is_negated = was_negated;
        Ok(if is_optional {
            self.part(Test::Optional(Box::new(condition)))
        } else if negations % 2 == 1 {
            self.negated(condition)
        } else {
            condition
        })
    }

    fn braces(&mut self) -> Result<Part> {
        if !self.take("{") {
            return Err(self.error(
                "`{` is wanted here",
                "list all the daughters, as in NP <... { DT ; NN }",
            ));
        }
        let was_in_braces = self.in_braces;
        self.in_braces = true;
        let daughters = self.nested(Self::daughters, "}");
        self.in_braces = was_in_braces;
        daughters
    }

    /// `<... { A ; B }` is `<1 A <2 B !<3 __`.
    fn daughters(&mut self) -> Result<Part> {
        let mut conditions = Vec::new();
        let mut has_another = !self.rest().starts_with('}');
        while has_another {
            let daughter = self.expression()?;
            conditions.push(self.has_daughter(conditions.len() + 1, daughter));
            has_another = self.take(";");
        }
        let any = self.part(Test::Any);
        let one_more = self.has_daughter(conditions.len() + 1, any);
        conditions.push(self.negated(one_more));
        Ok(self.joined(Test::All, conditions))
    }

    fn has_daughter(&mut self, nth: usize, daughter: Part) -> Part {
        self.part(Test::Related {
            relation: Relation::ParentOf(Child::Nth(nth as isize)),
            path: None,
            other: Box::new(daughter),
        })
    }

    fn related(&mut self) -> Result<Part> {
        let relation = self.relation()?;
        let path = match relation {
            Relation::Chain(_) => Some(Box::new(self.path()?)),
            _ => None,
        };
        let other = Box::new(self.node()?);
        // Tregex gives what follows to the first node of all, and tgrep2 to the one just read.
        if matches!(relation, Relation::InSameTree)
            && self.has_condition()
            && !self.rest().starts_with(':')
        {
            return Err(self.error(
                "it is not clear which node this relation belongs to",
                "put brackets round all that follows the colon, as in S < NP=n : (=n < DT)",
            ));
        }
        Ok(self.part(Test::Related {
            relation,
            path,
            other,
        }))
    }

    fn relation(&mut self) -> Result<Relation> {
        let Some((relation, length)) = Relation::at_start_of(self.rest()) else {
            return Err(self.error(
                "a relation is wanted here",
                "write one such as <, <<, $ or ., with ! or ? before it but not both",
            ));
        };
        if relation.counts_from_zero() {
            return Err(self.error(
                "daughters and leaves are counted from 1",
                "write <1 for the first daughter, or < 0, with a space, for the word 0",
            ));
        }
        self.refuse_mark_inside_word()?;
        self.at += length;
        Ok(relation)
    }

    /// Whoever writes `132,000` or `Head:N` means one label, and not a relation between two.
    fn refuse_mark_inside_word(&self) -> Result<()> {
        let (before, rest) = self.source.text.split_at(self.at);
        let is_in_word = |c: char| c.is_alphanumeric() || ".,:-".contains(c);
        let start = before.trim_end_matches(is_in_word).len();
        let Some(after) = rest.strip_prefix(['.', ',', ':']) else {
            return Ok(());
        };
        if start == self.at || !after.starts_with(char::is_alphanumeric) {
            return Ok(());
        }
        if rest.starts_with(':') || begins_with_digit(after) || begins_with_digit(&before[start..])
        {
            let end = self.source.text.len() - after.trim_start_matches(is_in_word).len();
            let word = &self.source.text[start..end];
            let mark = &rest[..1];
            return Err(self
                .error_at(
                    start..end,
                    &format!("`{mark}` is a relation, even in a word"),
                )
                .help(format!(
                    "write \"{word}\" in double quotes, or put spaces round the relation"
                )));
        }
        Ok(())
    }

    /// What the nodes inside a chain must match: the `(VP)` of `<+(VP)`.
    fn path(&mut self) -> Result<Part> {
        let start = self.at;
        let path = if self.take("(") {
            self.nested(Self::description, ")")?
        } else if self.take("[") {
            self.nested(Self::description, "]")?
        } else if self.rest().trim_start_matches('!').starts_with('/') {
            self.description()?
        } else {
            return Err(self.error(
                "the label of the chain is wanted here",
                "write it in brackets, as in VP <+(VP) VB",
            ));
        };
        if path.has_names() {
            return Err(self
                .error_at(start..self.at, "names are not supported inside a chain")
                .help("write only labels here, as in VP <+(VP|S) VB"));
        }
        Ok(path)
    }

    fn node(&mut self) -> Result<Part> {
        if self.take("(") {
            self.nested(Self::expression, ")")
        } else {
            self.description()
        }
    }
}
