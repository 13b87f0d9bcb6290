//! Reading a search pattern by recursive descent, with a method for each line of this grammar:
//!
//! ```text
//! expression  = node relations
//! relations   = conjunction ("|" conjunction)*
//! conjunction = ("&"? condition)*
//! condition   = "!"? ("[" relations "]" | relation node)
//! node        = "(" expression ")" | "!"? "@"? label ("|" label)*
//! label       = "/" regex "/" | '"' text '"' | "__" | "*" | name
//! ```

use std::ops::Range;

use regex::Regex;

use super::Pattern;
use super::relation::Relation;
use crate::source::{Diagnostic, Limits, Phrase, Setting, Source, phrase};

const BEGINS_A_CONDITION: [char; 7] = ['!', '[', '<', '>', '$', '.', ','];
/// Besides a space.
const ENDS_A_NAME: &str = "()[]<>$.,|&!\"";

type Result<T> = std::result::Result<T, Diagnostic>;

pub(super) fn read(text: &str, limits: &Limits) -> Result<Pattern> {
    let source = Source::new("pattern", text.replace('\n', " "));
    let mut reader = Reader {
        source: &source,
        at: 0,
        depth_left: limits.nesting(),
    };
    let pattern = reader.expression()?;
    if !reader.rest().is_empty() {
        return Err(reader.error(
            "a relation is wanted here",
            "write one such as <, <<, $ or . between two nodes; \
             put a label such as \"PRP$\" in quotes",
        ));
    }
    Ok(pattern)
}

struct Reader<'a> {
    source: &'a Source,
    /// How many bytes have been read.
    at: usize,
    /// How many more brackets may be opened, which bounds the recursion.
    depth_left: usize,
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

    /// Reads what follows an opening bracket, and then the bracket that closes it.
    fn nested(&mut self, read: fn(&mut Self) -> Result<Pattern>, close: &str) -> Result<Pattern> {
        if self.depth_left == 0 {
            return Err(self.error(
                "brackets nest too deeply",
                phrase!["raise the limit with ", Setting::MaxNesting],
            ));
        }
        self.depth_left -= 1;
        let inner = read(self)?;
        self.depth_left += 1;
        if !self.take(close) {
            return Err(self.error(
                &format!("a relation or `{close}` is wanted here"),
                "close each bracket that is opened",
            ));
        }
        Ok(inner)
    }

    fn expression(&mut self) -> Result<Pattern> {
        Ok(Pattern::All(vec![self.node()?, self.relations()?]))
    }

    fn relations(&mut self) -> Result<Pattern> {
        // A node may have no relations, but a bar must have one after it.
        let mut choices = vec![self.conjunction(Pattern::Any)?];
        while self.take("|") {
            let first = self.condition()?;
            choices.push(self.conjunction(first)?);
        }
        Ok(Pattern::Either(choices))
    }

    fn conjunction(&mut self, first: Pattern) -> Result<Pattern> {
        let mut conditions = vec![first];
        while self.take("&") || self.rest().starts_with(BEGINS_A_CONDITION) {
            conditions.push(self.condition()?);
        }
        Ok(Pattern::All(conditions))
    }

    fn condition(&mut self) -> Result<Pattern> {
        let negated = self.take("!");
        let condition = if self.take("[") {
            self.nested(Self::relations, "]")?
        } else {
            Pattern::Related(self.relation()?, Box::new(self.node()?))
        };
        Ok(negate_if(negated, condition))
    }

    fn relation(&mut self) -> Result<Relation> {
        let Some((relation, length)) = Relation::at_start_of(self.rest()) else {
            return Err(self.error(
                "a relation is wanted here",
                "write one such as <, <<, $ or .",
            ));
        };
        self.at += length;
        Ok(relation)
    }

    fn node(&mut self) -> Result<Pattern> {
        if self.take("(") {
            return self.nested(Self::expression, ")");
        }
        let negated = self.take("!");
        let basic = self.take("@");
        let mut labels = vec![self.label(basic)?];
        while let Some(after_bar) = self.rest().strip_prefix('|') {
            // A bar before a relation belongs to the relations.
            if after_bar.trim_start().starts_with(BEGINS_A_CONDITION) {
                break;
            }
            self.at += 1;
            labels.push(self.label(basic)?);
        }
        Ok(negate_if(negated, Pattern::Either(labels)))
    }

    fn label(&mut self, basic: bool) -> Result<Pattern> {
        let rest = self.rest();
        if rest.starts_with('/') {
            return self.regex();
        }
        if rest.starts_with('"') {
            return Ok(Pattern::Label(self.quoted('"')?.replace("\\\\", "\\")));
        }
        let name = name_at_start_of(rest);
        self.at += name.len();
        match name {
            "" => Err(self.error(
                "a node is wanted here",
                "write a label, a /regular expression/, or __ for any node; \
                 put punctuation in double quotes",
            )),
            "__" | "*" => Ok(Pattern::Any),
            _ if basic => Ok(Pattern::Basic(name.to_owned())),
            _ => Ok(Pattern::Label(name.to_owned())),
        }
    }

    fn regex(&mut self) -> Result<Pattern> {
        let start = self.at;
        let error = match Regex::new(&self.quoted('/')?) {
            Ok(regex) => return Ok(Pattern::Regex(regex)),
            Err(error) => error.to_string(),
        };
        // The lines before the last draw the expression, which the diagnostic does itself.
        let last_line = error.lines().last().unwrap_or_default();
        let cause = last_line.trim_start_matches("error: ");
        let message = format!("this regular expression is broken: {cause}");
        Err(self
            .error_at(start..self.at, &message)
            .help("put \\ before a character that should stand for itself"))
    }

    /// The text between two `quote`s, in which a backslash lets one stand for itself.
    fn quoted(&mut self, quote: char) -> Result<String> {
        let rest = self.rest();
        debug_assert!(rest.starts_with(quote));
        let mut chars = rest.char_indices().skip(1);
        while let Some((at, c)) = chars.next() {
            if c == '\\' {
                chars.next();
            } else if c == quote {
                self.at += at + 1;
                return Ok(rest[1..at].replace(&format!("\\{quote}"), &quote.to_string()));
            }
        }
        Err(self.error(
            "this is never closed",
            "end it with the character that begins it",
        ))
    }
}

fn negate_if(negated: bool, pattern: Pattern) -> Pattern {
    if negated {
        Pattern::Not(Box::new(pattern))
    } else {
        pattern
    }
}

fn name_at_start_of(text: &str) -> &str {
    let length = text
        .find(|c: char| c.is_whitespace() || ENDS_A_NAME.contains(c))
        .unwrap_or(text.len());
    // `PRP$` is a name when a bracket, a bar, a relation or the end comes next, and no node.
    if length > 0
        && let Some(after_dollar) = text[length..].strip_prefix('$')
        && !after_dollar.starts_with(['.', ','])
    {
        let next = after_dollar.trim_start().chars().next();
        if next.is_none_or(|next| ")]|&<>$.,!".contains(next)) {
            return &text[..=length];
        }
    }
    &text[..length]
}
