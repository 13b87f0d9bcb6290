//! From text to a formula, by precedence climbing.
//!
//! The precedences are NLTK's. A lambda and `-` reach over one term, and a quantifier over an
//! equation, so `\x.P(x) & Q(x)` is a conjunction, whose second `x` is free. All operators group to
//! the left.

use std::ops::Range;

use super::write::uncurried;
use super::{Binder, Formula, Head, MOST_DEPTH, MOST_PARTS, Operator, deeper};
use crate::source::thousands;

/// NLTK's own limit.
const MOST_NESTING: usize = 200;

/// The longest first, where one begins another.
const SYMBOLS: [&str; 20] = [
    "<->", "<=>", "->", "=>", "==", "!=", "=", "!", "-", "&", "^", "|", "\\", "λ", ".", ",", "(",
    ")", "[", "]",
];

pub(crate) struct FormulaError {
    /// In the formula's text.
    pub bytes: Range<usize>,
    pub message: String,
    pub help: &'static str,
}

/// How far an expression reaches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// A name with its arguments, or a bracket.
    Term,
    /// Over further arguments, and the operators that are tighter than this one.
    Before(Operator),
    Everything,
}

impl Formula {
    /// Gives the `?x` or `@x` of each slot too.
    pub fn read(text: &str) -> Result<(Self, Vec<&str>), FormulaError> {
        let mut reader = Reader::new(text);
        let formula = reader.expression(Reach::Everything)?;
        if !reader.peek().is_empty() {
            return Err(reader.expected("an operator such as &, or the end of the formula,"));
        }
        Ok((formula, reader.slots))
    }

    /// The constant for the text of an atom. Text that would not read back as one name, such as
    /// `New York` or `all`, is put in double quotes.
    pub fn of_atom(text: &str) -> Self {
        let is_slot = text.len() > 1 && text.starts_with(['?', '@']);
        let is_one_name = Reader::new(text).peek() == text && is_name(text);
        if is_one_name && !is_slot && (!text.starts_with('"') || quoted_name(text).is_some()) {
            return Self::constant(text);
        }
        Self::constant(&format!("{text:?}"))
    }

    /// Whether it is visibly a proposition, and so can take no argument. A lambda that has been
    /// given all its arguments counts as its body.
    fn is_proposition(&self) -> bool {
        let (mut function, arguments) = uncurried(self);
        for _ in arguments {
            if !function.is_lambda() {
                return false;
            }
            function = &function.0.parts[0];
        }
        matches!(
            function.0.head,
            Head::Not | Head::Infix(_) | Head::Bind(Binder::All | Binder::Exists)
        )
    }
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    merges: bool,
    /// The variables of the binders around the present place, outermost first.
    binders: Vec<&'a str>,
    slots: Vec<&'a str>,
    nesting: usize,
}

fn binder_of(token: &str) -> Option<Binder> {
    Some(match token {
        "\\" | "λ" => Binder::Lambda,
        "exists" | "exist" | "some" => Binder::Exists,
        "all" | "forall" => Binder::All,
        "iota" => Binder::Iota,
        _ => return None,
    })
}

fn operator_of(token: &str) -> Option<Operator> {
    Some(match token {
        "=" | "==" | "!=" => Operator::Equals,
        "+" => Operator::Merge,
        "&" | "^" | "and" => Operator::And,
        "|" | "or" => Operator::Or,
        "->" | "=>" | "implies" => Operator::Implies,
        "<->" | "<=>" | "iff" => Operator::Iff,
        _ => return None,
    })
}

fn is_name(token: &str) -> bool {
    let is_keyword = token == "not" || binder_of(token).is_some() || operator_of(token).is_some();
    !token.is_empty() && !is_keyword && !SYMBOLS.contains(&token)
}

/// The name in double quotes at the start of a text, with its quotes.
fn quoted_name(text: &str) -> Option<&str> {
    let mut chars = text.strip_prefix('"')?.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => return Some(&text[..at + 2]),
            '\\' => _ = chars.next(),
            _ => {}
        }
    }
    None
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            // Elsewhere, NLTK lets a name hold a +.
            merges: text.contains('[') || text.contains(")+") || text.contains(" + "),
            binders: Vec::new(),
            slots: Vec::new(),
            nesting: 0,
        }
    }

    fn symbol_at(&self, rest: &'a str) -> Option<&'a str> {
        if self.merges && rest.starts_with('+') {
            return Some("+");
        }
        SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol))
    }

    /// The next token, which is empty at the end.
    fn peek(&mut self) -> &'a str {
        let mut rest = self.text[self.at..].trim_start();
        // A backslash at the end of a line goes on to the next.
        while let Some(after) = rest.strip_prefix('\\')
            && after.trim_start_matches([' ', '\t']).starts_with('\n')
        {
            rest = after.trim_start();
        }
        self.at = self.text.len() - rest.len();
        if let Some(token) = self.symbol_at(rest).or_else(|| quoted_name(rest)) {
            return token;
        }
        for (at, c) in rest.char_indices() {
            if c.is_whitespace()
                || (c.is_ascii_punctuation() && self.symbol_at(&rest[at..]).is_some())
            {
                return &rest[..at];
            }
        }
        rest
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.at += token.len();
        token
    }

    fn takes(&mut self, wanted: &str) -> bool {
        let is_next = self.peek() == wanted;
        if is_next {
            self.at += wanted.len();
        }
        is_next
    }

    fn expected(&mut self, what: &str) -> FormulaError {
        let token = self.peek();
        FormulaError {
            bytes: self.at..self.at + token.len(),
            message: match token {
                "" => format!("this formula ends where {what} should come"),
                _ => format!("{what} should come here, not `{token}`"),
            },
            help: "a formula looks like <\\x.dog(x)> or <all x.(dog(x) -> ?vp(x))>",
        }
    }

    fn too_large(&self) -> FormulaError {
        FormulaError {
            bytes: 0..self.text.len(),
            message: format!(
                "this formula is too large: the limits are {} parts, and {} operators or arguments in a row",
                thousands(&MOST_PARTS.to_string()),
                thousands(&MOST_DEPTH.to_string())
            ),
            help: "shorten the formula; no option raises these limits",
        }
    }

    fn too_deep(&self) -> FormulaError {
        FormulaError {
            bytes: 0..self.text.len(),
            message: format!(
                "this formula is nested more than {MOST_NESTING} levels deep, which is the limit"
            ),
            help: "remove needless brackets, or build the formula from parts in several rules; no option raises this limit",
        }
    }

    /// The error for the arguments that begin at the byte `start`.
    fn applied_proposition(&self, start: usize) -> FormulaError {
        FormulaError {
            bytes: start..self.at,
            message: "a proposition is applied to an argument here, but only a function can take an argument".to_owned(),
            help: "to apply a lambda expression, put brackets around all of it and around its body, as in \
                   (\\x.(dog(x) & bark(x)))(rex), and give it one argument for each variable; to join two \
                   propositions, write an operator such as & between them",
        }
    }

    fn node(&self, head: Head, parts: Vec<Formula>) -> Result<Formula, FormulaError> {
        Formula::new(head, parts, None).map_err(|_| self.too_large())
    }

    fn expression(&mut self, reach: Reach) -> Result<Formula, FormulaError> {
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err(self.too_deep());
        }
        let mut formula = deeper(|| self.term())?;
        loop {
            if reach == Reach::Term {
                break;
            }
            if self.peek() == "(" {
                formula = self.applied(formula)?;
                continue;
            }
            let Some(operator) = operator_of(self.peek()) else {
                break;
            };
            if Reach::Before(operator) >= reach {
                break;
            }
            let is_negated = self.take() == "!=";
            let right = self.expression(Reach::Before(operator))?;
            formula = self.node(Head::Infix(operator), vec![formula, right])?;
            if is_negated {
                formula = self.node(Head::Not, vec![formula])?;
            }
        }
        self.nesting -= 1;
        Ok(formula)
    }

    fn term(&mut self) -> Result<Formula, FormulaError> {
        let token = self.peek();
        if let Some(binder) = binder_of(token) {
            self.take();
            return self.bound_by(binder);
        }
        match token {
            "-" | "!" | "not" => {
                self.take();
                let negated = self.expression(Reach::Term)?;
                self.node(Head::Not, vec![negated])
            }
            "(" if self.text[self.at + 1..].trim_start().starts_with('[') => {
                self.applied(Formula::constant("DRS"))
            }
            "(" => {
                self.take();
                let inner = self.expression(Reach::Everything)?;
                if !self.takes(")") {
                    return Err(self.expected("`)`"));
                }
                Ok(inner)
            }
            "[" => {
                self.take();
                let mut members = Vec::new();
                while !self.takes("]") {
                    members.push(self.expression(Reach::Everything)?);
                    self.takes(",");
                }
                self.node(Head::List, members)
            }
            _ if is_name(token) => {
                self.take();
                let name = self.name(token);
                if self.peek() == "(" {
                    self.applied(name)
                } else {
                    Ok(name)
                }
            }
            _ => Err(self.expected("a name or `(`")),
        }
    }

    fn name(&mut self, token: &'a str) -> Formula {
        if let Some(index) = self.binders.iter().rev().position(|name| *name == token) {
            return Formula::leaf(Head::Bound(index));
        }
        if token.len() == 1 || !token.starts_with(['?', '@']) {
            return Formula::constant(token);
        }
        let known = self.slots.iter().position(|name| *name == token);
        Formula::slot(known.unwrap_or_else(|| {
            self.slots.push(token);
            self.slots.len() - 1
        }))
    }

    /// Applies a function to each argument in the brackets that come next.
    fn applied(&mut self, mut function: Formula) -> Result<Formula, FormulaError> {
        let start = self.at;
        self.take();
        loop {
            let argument = self.expression(Reach::Everything)?;
            if function.is_proposition() {
                self.takes(")");
                return Err(self.applied_proposition(start));
            }
            function = self.node(Head::Apply, vec![function, argument])?;
            if self.takes(")") {
                return Ok(function);
            }
            if !self.takes(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
    }

    /// The variables after a binder, and its body.
    fn bound_by(&mut self, binder: Binder) -> Result<Formula, FormulaError> {
        let outer = self.binders.len();
        while is_name(self.peek()) {
            let variable = self.take();
            self.binders.push(variable);
        }
        if self.binders.len() == outer {
            return Err(self.expected("a variable such as x"));
        }
        // `\x dog(x)` would otherwise bind `dog`.
        let last = self.binders[self.binders.len() - 1];
        if !self.takes(".") && !super::write::is_variable_name(last) {
            self.at = last.as_ptr().addr() - self.text.as_ptr().addr();
            return Err(self.expected("a `.`"));
        }
        let mut formula = self.expression(match binder {
            Binder::Lambda => Reach::Term,
            _ => Reach::Before(Operator::Merge),
        })?;
        for variable in self.binders.split_off(outer).into_iter().rev() {
            formula = Formula::new(Head::Bind(binder), vec![formula], Some(variable.into()))
                .map_err(|_| self.too_large())?;
        }
        Ok(formula)
    }
}
