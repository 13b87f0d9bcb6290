//! Parses a Tregex search pattern by recursive descent, with one method for each rule of this
//! grammar:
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
//! The rule `description`, which tests a single node, is in the submodule of that name.

mod description;

use std::ops::Range;

use super::names::{NameSet, PatternNames};
use super::relation::{ChildSelector, Relation};
use super::subpattern::{NodeTest, Subpattern};
use super::words::{begins_with_condition, begins_with_digit};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Limits, MessageText, Source, message};

type Result<T> = std::result::Result<T, Diagnostic>;

pub(super) fn parse_pattern(text: &str, limits: &Limits) -> Result<(Subpattern, PatternNames)> {
    let source = Source::new("pattern", text.replace('\n', " "));
    let mut parser = PatternParser {
        source: &source,
        at: 0,
        depth: 0,
        max_depth: limits.max_nesting(),
        subpattern_count: 0,
        names: PatternNames::default(),
        declared_names: 0,
        is_negated: false,
        in_braces: false,
    };
    let root = parser.pattern()?;
    if !parser.rest().is_empty() {
        return Err(parser.error(
            "a relation is wanted here",
            "write one such as <, <<, $ or . between two nodes; \
             put a label such as \"PRP$\" in quotes",
        ));
    }
    Ok((root, parser.names))
}

struct PatternParser<'a> {
    source: &'a Source,
    /// The byte offset of the next unread character.
    at: usize,
    /// The number of open brackets.
    depth: usize,
    /// The limit on `depth`, which bounds the recursion.
    max_depth: usize,
    /// The number of subpatterns that have been created. This counter supplies their ids.
    subpattern_count: usize,
    names: PatternNames,
    /// The node names that are in scope at the current position.
    declared_names: NameSet,
    /// Whether the current position is inside a negated relation.
    is_negated: bool,
    /// Whether the current position is inside the braces of `<... { }`.
    in_braces: bool,
}

impl<'a> PatternParser<'a> {
    /// Skips whitespace, and returns the unread text.
    fn rest(&mut self) -> &'a str {
        let text = &self.source.text;
        let rest = text[self.at..].trim_start();
        self.at = text.len() - rest.len();
        rest
    }

    /// Consumes `symbol` if it comes next, and returns whether it was consumed.
    fn consume(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.at += symbol.len();
        }
        found
    }

    /// Returns an error that points to the next character.
    fn error(&self, message: &str, help: impl Into<MessageText>) -> Diagnostic {
        let end = self.source.text.ceil_char_boundary(self.at + 1);
        self.error_at(self.at..end, message).help(help)
    }

    fn error_at(&self, span: Range<usize>, message: &str) -> Diagnostic {
        Diagnostic::error("bad-pattern", message).at(self.source, span)
    }

    /// Returns whether the next token follows the previous token without whitespace.
    fn is_adjacent_to_previous(&mut self) -> bool {
        self.rest();
        !self.source.text[..self.at].ends_with(char::is_whitespace)
    }

    fn new_subpattern(&mut self, test: NodeTest) -> Subpattern {
        self.subpattern_count += 1;
        Subpattern::new(self.subpattern_count, test)
    }

    /// Combines subpatterns with `join`. A single subpattern is returned unchanged.
    fn joined(
        &mut self,
        join: fn(Vec<Subpattern>) -> NodeTest,
        mut subpatterns: Vec<Subpattern>,
    ) -> Subpattern {
        debug_assert!(!subpatterns.is_empty());
        if subpatterns.len() == 1 {
            return subpatterns.remove(0);
        }
        self.new_subpattern(join(subpatterns))
    }

    fn negated(&mut self, subpattern: Subpattern) -> Subpattern {
        self.new_subpattern(NodeTest::Not(Box::new(subpattern)))
    }

    /// Parses the contents of a bracket with `parse_inner`, and then consumes the closing bracket
    /// `close`.
    fn nested(
        &mut self,
        parse_inner: fn(&mut Self) -> Result<Subpattern>,
        close: &str,
    ) -> Result<Subpattern> {
        if self.depth == self.max_depth {
            return Err(self.error(
                "brackets nest too deeply",
                message!["raise the limit with ", OptionId::MaxNesting],
            ));
        }
        self.depth += 1;
        let inner = parse_inner(self)?;
        self.depth -= 1;
        if self.consume(close) {
            return Ok(inner);
        }
        if self.rest().starts_with('|') {
            return Err(self.misplaced_bar_error());
        }
        Err(self.error(
            &format!("a relation or `{close}` is wanted here"),
            "close each bracket that is opened",
        ))
    }

    fn misplaced_bar_error(&self) -> Diagnostic {
        self.error(
            "a choice of whole patterns cannot stand inside brackets",
            "write NN|NNS, with no spaces, for a choice of labels, \
             or [< NP | < VP] for a choice of relations",
        )
    }

    /// Parses alternatives that are separated by `|`. `starts_alternative` tests whether the text
    /// after a `|` belongs to this list. Different alternatives may declare the same names.
    fn alternatives(
        &mut self,
        parse_alternative: fn(&mut Self) -> Result<Subpattern>,
        starts_alternative: fn(&str) -> bool,
    ) -> Result<Subpattern> {
        let declared_before = self.declared_names;
        let mut subpatterns = vec![parse_alternative(self)?];
        let mut declared_in_any = self.declared_names;
        while self
            .rest()
            .strip_prefix('|')
            .is_some_and(starts_alternative)
        {
            self.at += 1;
            self.declared_names = declared_before;
            subpatterns.push(parse_alternative(self)?);
            declared_in_any |= self.declared_names;
        }
        self.declared_names = declared_in_any;
        Ok(self.joined(NodeTest::Or, subpatterns))
    }

    fn pattern(&mut self) -> Result<Subpattern> {
        self.alternatives(Self::expression, |_| true)
    }

    fn expression(&mut self) -> Result<Subpattern> {
        let mut subpatterns = vec![self.node()?];
        if self.is_at_condition() {
            subpatterns.push(self.relations()?);
        }
        Ok(self.joined(NodeTest::And, subpatterns))
    }

    fn is_at_condition(&mut self) -> bool {
        self.rest().starts_with(['&', '!']) || begins_with_condition(self.rest())
    }

    fn relations(&mut self) -> Result<Subpattern> {
        self.alternatives(Self::conjunction, begins_with_condition)
    }

    fn conjunction(&mut self) -> Result<Subpattern> {
        let mut conditions = Vec::new();
        while conditions.is_empty() || self.is_at_condition() {
            self.consume("&");
            conditions.push(self.condition()?);
        }
        Ok(self.joined(NodeTest::And, conditions))
    }

    fn condition(&mut self) -> Result<Subpattern> {
        let is_optional = self.consume("?");
        let mut negations = 0;
        while !is_optional && self.consume("!") {
            negations += 1;
        }
        let was_negated = self.is_negated;
        self.is_negated |= negations > 0;
        let condition = if self.consume("[") {
            self.nested(Self::relations, "]")
        } else if self.consume("(") {
            self.nested(Self::relations, ")")
        } else if self.consume("<...") {
            self.braces()
        } else {
            self.related()
        }?;
        self.is_negated = was_negated;
        Ok(if is_optional {
            self.new_subpattern(NodeTest::Optional(Box::new(condition)))
        } else if negations % 2 == 1 {
            self.negated(condition)
        } else {
            condition
        })
    }

    fn braces(&mut self) -> Result<Subpattern> {
        if !self.consume("{") {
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

    /// Parses the contents of `<... { A ; B }`, which is shorthand for `<1 A <2 B !<3 __`.
    fn daughters(&mut self) -> Result<Subpattern> {
        let mut conditions = Vec::new();
        let mut has_another = !self.rest().starts_with('}');
        while has_another {
            let daughter = self.expression()?;
            conditions.push(self.nth_daughter_test(conditions.len() + 1, daughter));
            has_another = self.consume(";");
        }
        let any = self.new_subpattern(NodeTest::Any);
        let one_more = self.nth_daughter_test(conditions.len() + 1, any);
        conditions.push(self.negated(one_more));
        Ok(self.joined(NodeTest::And, conditions))
    }

    /// Builds the test that the `nth` daughter, counted from 1, matches `daughter`.
    fn nth_daughter_test(&mut self, nth: usize, daughter: Subpattern) -> Subpattern {
        self.new_subpattern(NodeTest::Related {
            relation: Relation::ParentOf(ChildSelector::Nth(nth as isize)),
            path: None,
            other: Box::new(daughter),
        })
    }

    fn related(&mut self) -> Result<Subpattern> {
        let relation = self.relation()?;
        let path = match relation {
            Relation::Chain(_) => Some(Box::new(self.path()?)),
            _ => None,
        };
        let other = Box::new(self.node()?);
        // A relation after `A : B` is ambiguous: Tregex applies the relation to A, and tgrep2
        // applies it to B.
        if matches!(relation, Relation::InSameTree)
            && self.is_at_condition()
            && !self.rest().starts_with(':')
        {
            return Err(self.error(
                "it is not clear which node this relation belongs to",
                "put brackets round all that follows the colon, as in S < NP=n : (=n < DT)",
            ));
        }
        Ok(self.new_subpattern(NodeTest::Related {
            relation,
            path,
            other,
        }))
    }

    fn relation(&mut self) -> Result<Relation> {
        let Some((relation, length)) = Relation::parse_prefix(self.rest()) else {
            return Err(self.error(
                "a relation is wanted here",
                "write one such as <, <<, $ or ., with ! or ? before it but not both",
            ));
        };
        if relation.has_zero_index() {
            return Err(self.error(
                "daughters and leaves are counted from 1",
                "write <1 for the first daughter, or < 0, with a space, for the word 0",
            ));
        }
        self.reject_relation_inside_word()?;
        self.at += length;
        Ok(relation)
    }

    /// Fails if the next relation symbol is inside a word such as `132,000` or `Head:N`. The user
    /// almost certainly meant a single label.
    fn reject_relation_inside_word(&self) -> Result<()> {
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
            let symbol = &rest[..1];
            return Err(self
                .error_at(
                    start..end,
                    &format!("`{symbol}` is a relation, even in a word"),
                )
                .help(format!(
                    "write \"{word}\" in double quotes, or put spaces round the relation"
                )));
        }
        Ok(())
    }

    /// Parses the description that the intermediate nodes of a chain must match, such as the `(VP)`
    /// of `<+(VP)`.
    fn path(&mut self) -> Result<Subpattern> {
        let start = self.at;
        let path = if self.consume("(") {
            self.nested(Self::description, ")")?
        } else if self.consume("[") {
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

    fn node(&mut self) -> Result<Subpattern> {
        if self.consume("(") {
            self.nested(Self::expression, ")")
        } else {
            self.description()
        }
    }
}
