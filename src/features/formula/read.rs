//! Parses the text of a logical formula into a `Formula`, by precedence climbing.
//!
//! The precedences are those of NLTK. The scope of a lambda or of the negation `-` is one term, and
//! the scope of a quantifier extends over an equation. Thus `\x.P(x) & Q(x)` is a conjunction whose
//! second `x` is free. All operators are left-associative. A grammar variable such as `?x` or `@x`
//! becomes a *slot*: a numbered placeholder that is filled in later.

use std::ops::Range;

use super::write::uncurry;
use super::{Binder, Formula, FormulaKind, MAX_DEPTH, MAX_PARTS, Operator, with_enough_stack};
use crate::source::thousands;

/// The maximum nesting depth of an expression. NLTK has the same limit.
const MAX_NESTING: usize = 200;

/// The punctuation tokens. A token comes before any token that is a prefix of it.
const SYMBOLS: [&str; 20] = [
    "<->", "<=>", "->", "=>", "==", "!=", "=", "!", "-", "&", "^", "|", "\\", "λ", ".", ",", "(",
    ")", "[", "]",
];

pub(crate) struct FormulaError {
    /// The byte range of the error in the formula's text.
    pub bytes: Range<usize>,
    pub message: String,
    pub help: &'static str,
}

/// Determines how much input an expression may consume.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PrecedenceLimit {
    /// A single term, such as a name with its arguments or a parenthesised expression.
    Term,
    /// A term, any further argument lists, and the operators that bind more tightly than this
    /// operator.
    TighterThan(Operator),
    Unlimited,
}

impl Formula {
    /// Parses a formula. Also returns the variable name (`?x` or `@x`) of each slot, indexed by
    /// slot number.
    pub fn read(text: &str) -> Result<(Self, Vec<&str>), FormulaError> {
        let mut parser = FormulaParser::new(text);
        let formula = parser.expression(PrecedenceLimit::Unlimited)?;
        if !parser.peek().is_empty() {
            return Err(parser.expected_error("an operator such as &, or the end of the formula,"));
        }
        Ok((formula, parser.slots))
    }

    /// Returns the constant that represents an atomic feature value. Text that would not parse back
    /// as a single name, such as `New York` or `all`, is put in double quotes.
    pub fn from_atom_text(text: &str) -> Self {
        let is_slot = text.len() > 1 && text.starts_with(['?', '@']);
        let is_one_name = FormulaParser::new(text).peek() == text && is_name(text);
        if is_one_name && !is_slot && (!text.starts_with('"') || quoted_name(text).is_some()) {
            return Self::constant(text);
        }
        Self::constant(&format!("{text:?}"))
    }

    /// Returns whether the formula is syntactically a proposition, and so cannot take an argument.
    /// A lambda that is applied to all of its arguments is judged by its body.
    fn is_proposition(&self) -> bool {
        let (mut function, arguments) = uncurry(self);
        for _ in arguments {
            if !function.is_lambda() {
                return false;
            }
            function = &function.0.children[0];
        }
        matches!(
            function.0.kind,
            FormulaKind::Not
                | FormulaKind::Infix(_)
                | FormulaKind::Bind(Binder::All | Binder::Exists)
        )
    }
}

struct FormulaParser<'a> {
    text: &'a str,
    /// The byte offset of the next unread character.
    at: usize,
    /// Whether `+` is the merge operator of discourse representation structures in this formula.
    has_merge_operator: bool,
    /// The variables of the enclosing binders, outermost first.
    binders: Vec<&'a str>,
    /// The variable name of each slot found so far, indexed by slot number.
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

/// Returns the double-quoted name at the start of `text`, including its quotes.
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

impl<'a> FormulaParser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            // NLTK allows `+` inside a name, so `+` is an operator only if the text looks like it
            // merges discourse representation structures.
            has_merge_operator: text.contains('[') || text.contains(")+") || text.contains(" + "),
            binders: Vec::new(),
            slots: Vec::new(),
            nesting: 0,
        }
    }

    fn symbol_at(&self, rest: &'a str) -> Option<&'a str> {
        if self.has_merge_operator && rest.starts_with('+') {
            return Some("+");
        }
        SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol))
    }

    /// Skips whitespace and returns the next token without consuming it. The token is empty at the
    /// end of the text.
    fn peek(&mut self) -> &'a str {
        let mut rest = self.text[self.at..].trim_start();
        // A backslash at the end of a line is a line continuation.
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

    fn next_token(&mut self) -> &'a str {
        let token = self.peek();
        self.at += token.len();
        token
    }

    /// Consumes the next token if it equals `expected`, and returns whether it did.
    fn consume_if(&mut self, expected: &str) -> bool {
        let is_next = self.peek() == expected;
        if is_next {
            self.at += expected.len();
        }
        is_next
    }

    fn expected_error(&mut self, what: &str) -> FormulaError {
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

    fn too_large_error(&self) -> FormulaError {
        FormulaError {
            bytes: 0..self.text.len(),
            message: format!(
                "this formula is too large: the limits are {} parts, and {} operators or arguments in a row",
                thousands(&MAX_PARTS.to_string()),
                thousands(&MAX_DEPTH.to_string())
            ),
            help: "shorten the formula; no option raises these limits",
        }
    }

    fn too_deep_error(&self) -> FormulaError {
        FormulaError {
            bytes: 0..self.text.len(),
            message: format!(
                "this formula is nested more than {MAX_NESTING} levels deep, which is the limit"
            ),
            help: "remove needless brackets, or build the formula from parts in several rules; no option raises this limit",
        }
    }

    /// Returns the error for a proposition that is applied to the argument list at byte offset
    /// `start`.
    fn applied_proposition_error(&self, start: usize) -> FormulaError {
        FormulaError {
            bytes: start..self.at,
            message: "a proposition is applied to an argument here, but only a function can take an argument".to_owned(),
            help: "to apply a lambda expression, put brackets around all of it and around its body, as in \
                   (\\x.(dog(x) & bark(x)))(rex), and give it one argument for each variable; to join two \
                   propositions, write an operator such as & between them",
        }
    }

    fn new_node(&self, kind: FormulaKind, children: Vec<Formula>) -> Result<Formula, FormulaError> {
        Formula::new(kind, children, None).map_err(|_| self.too_large_error())
    }

    fn expression(&mut self, limit: PrecedenceLimit) -> Result<Formula, FormulaError> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.too_deep_error());
        }
        let mut formula = with_enough_stack(|| self.term())?;
        loop {
            if limit == PrecedenceLimit::Term {
                break;
            }
            if self.peek() == "(" {
                formula = self.parse_arguments(formula)?;
                continue;
            }
            let Some(operator) = operator_of(self.peek()) else {
                break;
            };
            if PrecedenceLimit::TighterThan(operator) >= limit {
                break;
            }
            let is_negated = self.next_token() == "!=";
            let right = self.expression(PrecedenceLimit::TighterThan(operator))?;
            formula = self.new_node(FormulaKind::Infix(operator), vec![formula, right])?;
            if is_negated {
                formula = self.new_node(FormulaKind::Not, vec![formula])?;
            }
        }
        self.nesting -= 1;
        Ok(formula)
    }

    fn term(&mut self) -> Result<Formula, FormulaError> {
        let token = self.peek();
        if let Some(binder) = binder_of(token) {
            self.next_token();
            return self.parse_binder(binder);
        }
        match token {
            "-" | "!" | "not" => {
                self.next_token();
                let negated = self.expression(PrecedenceLimit::Term)?;
                self.new_node(FormulaKind::Not, vec![negated])
            }
            // `([x],[dog(x)])` is a discourse representation structure, which is read as
            // `DRS([x],[dog(x)])`.
            "(" if self.text[self.at + 1..].trim_start().starts_with('[') => {
                self.parse_arguments(Formula::constant("DRS"))
            }
            "(" => {
                self.next_token();
                let inner = self.expression(PrecedenceLimit::Unlimited)?;
                if !self.consume_if(")") {
                    return Err(self.expected_error("`)`"));
                }
                Ok(inner)
            }
            "[" => {
                self.next_token();
                let mut members = Vec::new();
                while !self.consume_if("]") {
                    members.push(self.expression(PrecedenceLimit::Unlimited)?);
                    self.consume_if(",");
                }
                self.new_node(FormulaKind::List, members)
            }
            _ if is_name(token) => {
                self.next_token();
                let name = self.resolve_name(token);
                if self.peek() == "(" {
                    self.parse_arguments(name)
                } else {
                    Ok(name)
                }
            }
            _ => Err(self.expected_error("a name or `(`")),
        }
    }

    /// Resolves a name to a bound variable, a constant or a slot.
    fn resolve_name(&mut self, token: &'a str) -> Formula {
        if let Some(index) = self.binders.iter().rev().position(|name| *name == token) {
            return Formula::leaf(FormulaKind::Bound(index));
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

    /// Parses the parenthesised argument list that comes next, and applies `function` to each
    /// argument in turn.
    fn parse_arguments(&mut self, mut function: Formula) -> Result<Formula, FormulaError> {
        let start = self.at;
        self.next_token();
        loop {
            let argument = self.expression(PrecedenceLimit::Unlimited)?;
            if function.is_proposition() {
                self.consume_if(")");
                return Err(self.applied_proposition_error(start));
            }
            function = self.new_node(FormulaKind::Apply, vec![function, argument])?;
            if self.consume_if(")") {
                return Ok(function);
            }
            if !self.consume_if(",") {
                return Err(self.expected_error("`,` or `)`"));
            }
        }
    }

    /// Parses the variables and the body that follow a binder.
    fn parse_binder(&mut self, binder: Binder) -> Result<Formula, FormulaError> {
        let outer_binder_count = self.binders.len();
        while is_name(self.peek()) {
            let variable = self.next_token();
            self.binders.push(variable);
        }
        if self.binders.len() == outer_binder_count {
            return Err(self.expected_error("a variable such as x"));
        }
        // The dot is optional only after a name that looks like a variable. Otherwise `\x dog(x)`
        // would bind `dog`.
        let last = self.binders[self.binders.len() - 1];
        if !self.consume_if(".") && !super::write::is_variable_name(last) {
            self.at = last.as_ptr().addr() - self.text.as_ptr().addr();
            return Err(self.expected_error("a `.`"));
        }
        let mut formula = self.expression(match binder {
            Binder::Lambda => PrecedenceLimit::Term,
            _ => PrecedenceLimit::TighterThan(Operator::Merge),
        })?;
        for variable in self.binders.split_off(outer_binder_count).into_iter().rev() {
            formula = Formula::new(
                FormulaKind::Bind(binder),
                vec![formula],
                Some(variable.into()),
            )
            .map_err(|_| self.too_large_error())?;
        }
        Ok(formula)
    }
}
