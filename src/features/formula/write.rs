//! A formula as text that NLTK reads, laid out as NLTK writes it.
//!
//! The text reads back as an equal formula. NLTK's own text does not, because it drops the
//! brackets in `p & (q & r)`.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::{Binder, Formula, Head, Operator, deeper};

/// NLTK lets a binder have only such a name: a letter, and perhaps a number.
pub(super) fn is_variable_name(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..]
        if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

/// NLTK refuses arguments after such a name.
fn is_individual(name: &str) -> bool {
    is_variable_name(name) && name.starts_with(|c: char| c.is_ascii_lowercase())
}

impl Formula {
    /// `slots` says what to write for each. NLTK takes a name such as `p` for an individual, so for it
    /// `p(x)` is written in a roundabout way.
    pub fn text(&self, slots: &[String], is_for_nltk: bool) -> String {
        let mut writer = Writer {
            slots,
            is_for_nltk,
            constants: FxHashSet::default(),
            binders: Vec::new(),
            out: String::new(),
        };
        let mut pending = vec![self];
        while let Some(Self(node)) = pending.pop() {
            if let Head::Constant(name) = &node.head {
                writer.constants.insert(name);
            }
            pending.extend(&node.parts);
        }
        writer.formula(self);
        writer.out
    }

    /// Whether the variable that is so many binders up is given an argument here.
    fn applies(&self, index: usize) -> bool {
        let node = &self.0;
        if node.loose <= index {
            return false;
        }
        if node.head == Head::Apply && node.parts[0].0.head == Head::Bound(index) {
            return true;
        }
        let index = index + usize::from(matches!(node.head, Head::Bind(_)));
        deeper(|| node.parts.iter().any(|part| part.applies(index)))
    }
}

struct Writer<'a> {
    slots: &'a [String],
    is_for_nltk: bool,
    constants: FxHashSet<&'a str>,
    /// The names given to the binders around the present place, outermost first.
    binders: Vec<String>,
    out: String,
}

impl Writer<'_> {
    fn formula(&mut self, formula: &Formula) {
        let node = &formula.0;
        deeper(|| match &node.head {
            Head::Constant(name) => self.out += name,
            Head::Slot(number) => self.out += &self.slots[*number],
            Head::Bound(index) => self.out += &self.binders[self.binders.len() - 1 - index],
            Head::Apply => self.application(formula),
            Head::Bind(binder) => self.binding(*binder, formula),
            Head::Not => {
                self.out.push('-');
                self.term(&node.parts[0]);
            }
            Head::Infix(operator) => {
                self.out.push('(');
                self.operands(*operator, formula);
                self.out.push(')');
            }
            Head::List => {
                self.out.push('[');
                self.separated(node.parts.iter());
                self.out.push(']');
            }
        });
    }

    /// Whether arguments can follow it as it stands.
    fn is_predicate(&self, formula: &Formula) -> bool {
        match &formula.0.head {
            Head::Constant(name) => !(self.is_for_nltk && is_individual(name)),
            Head::Bound(_) | Head::Slot(_) => true,
            _ => false,
        }
    }

    fn bracketed_if(&mut self, needed: bool, formula: &Formula) {
        if needed {
            self.out.push('(');
        }
        self.formula(formula);
        if needed {
            self.out.push(')');
        }
    }

    /// Where only one term may stand, the arguments of a bracketed function would be cut off.
    fn term(&mut self, formula: &Formula) {
        let (function, arguments) = uncurried(formula);
        self.bracketed_if(
            !arguments.is_empty() && !self.is_predicate(function),
            formula,
        );
    }

    fn separated<'f>(&mut self, formulas: impl Iterator<Item = &'f Formula>) {
        for (nth, formula) in formulas.enumerate() {
            if nth > 0 {
                self.out.push(',');
            }
            self.formula(formula);
        }
    }

    fn application(&mut self, formula: &Formula) {
        let (function, arguments) = uncurried(formula);
        if self.is_predicate(function) || function.is_lambda() {
            self.bracketed_if(function.is_lambda(), function);
        } else {
            // NLTK can build such an application, but reads it only by way of a lambda.
            self.out += "(\\F.F)(";
            self.formula(function);
            self.out.push(')');
        }
        self.out.push('(');
        self.separated(arguments.into_iter());
        self.out.push(')');
    }

    fn binding(&mut self, binder: Binder, formula: &Formula) {
        self.out += match binder {
            Binder::Lambda => "\\",
            Binder::Exists => "exists ",
            Binder::All => "all ",
            Binder::Iota => "iota ",
        };
        let outer = self.binders.len();
        let mut body = formula;
        while body.0.head == Head::Bind(binder) {
            let name = self.fresh_name(body);
            let space = if self.binders.len() > outer { " " } else { "" };
            _ = write!(self.out, "{space}{name}");
            self.binders.push(name);
            body = &body.0.parts[0];
        }
        self.out.push('.');
        self.term(body);
        self.binders.truncate(outer);
    }

    /// A binder's own name, unless NLTK would refuse it or it would capture something.
    fn fresh_name(&self, binding: &Formula) -> String {
        let hint = binding.0.hint.as_deref().unwrap_or_default();
        let hint = if binding.0.parts[0].applies(0) {
            if is_variable_name(hint) && !is_individual(hint) {
                hint
            } else {
                "P"
            }
        } else if is_variable_name(hint) {
            hint
        } else {
            "x"
        };
        let mut name = hint.to_owned();
        let mut number = 0;
        while self.constants.contains(&*name) || self.binders.contains(&name) {
            number = self.binders.len().saturating_sub(9).max(number + 1);
            name = format!("{}{number}", &hint[..1]);
        }
        name
    }

    fn operands(&mut self, operator: Operator, formula: &Formula) {
        for (nth, part) in formula.0.parts.iter().enumerate() {
            if nth > 0 {
                self.out += match operator {
                    Operator::Equals => " = ",
                    Operator::Merge => " + ",
                    Operator::And => " & ",
                    Operator::Or => " | ",
                    Operator::Implies => " -> ",
                    Operator::Iff => " <-> ",
                };
            }
            let is_associative = matches!(operator, Operator::And | Operator::Or);
            // Operators group to the left, so only a left operand can do without its brackets.
            if nth == 0 && is_associative && part.0.head == Head::Infix(operator) {
                deeper(|| self.operands(operator, part));
            } else {
                // A quantifier on the left would take the equation in.
                let opens = matches!(part.0.head, Head::Bind(_) | Head::Not);
                self.bracketed_if(nth == 0 && operator == Operator::Equals && opens, part);
            }
        }
    }
}

/// A function with all its arguments.
pub(super) fn uncurried(formula: &Formula) -> (&Formula, Vec<&Formula>) {
    let mut function = formula;
    let mut arguments = Vec::new();
    while function.0.head == Head::Apply {
        arguments.push(&function.0.parts[1]);
        function = &function.0.parts[0];
    }
    arguments.reverse();
    (function, arguments)
}
