//! Prints a logical formula in NLTK's notation and layout, choosing a name for each bound variable
//! (which is stored as a de Bruijn index).
//!
//! Parsing the printed text gives an equal formula. NLTK's printer does not have this property,
//! because it drops the parentheses in `p & (q & r)`.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::{Binder, Formula, FormulaKind, Operator, with_enough_stack};

/// Returns whether NLTK accepts `name` as a bound variable: one letter, followed by any number of
/// digits.
pub(super) fn is_variable_name(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..]
        if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

/// Returns whether NLTK reads `name` as an individual variable, which cannot take arguments.
fn is_individual(name: &str) -> bool {
    is_variable_name(name) && name.starts_with(|c: char| c.is_ascii_lowercase())
}

impl Formula {
    /// Returns the formula as text. `slots` gives the text to print for each placeholder for a
    /// grammar variable. NLTK reads a name such as `p` as an individual, so `p(x)` is printed as
    /// `(\F.F)(p)(x)` if `is_for_nltk` is set.
    pub fn text(&self, slots: &[String], is_for_nltk: bool) -> String {
        let mut writer = FormulaWriter {
            slots,
            is_for_nltk,
            constants: FxHashSet::default(),
            binders: Vec::new(),
            out: String::new(),
        };
        let mut pending = vec![self];
        while let Some(Self(node)) = pending.pop() {
            if let FormulaKind::Constant(name) = &node.kind {
                writer.constants.insert(name);
            }
            pending.extend(&node.children);
        }
        writer.formula(self);
        writer.out
    }

    /// Returns whether the bound variable with this de Bruijn index is applied to an argument
    /// anywhere in the formula.
    fn applies_variable(&self, index: usize) -> bool {
        let node = &self.0;
        if node.free_index_bound <= index {
            return false;
        }
        if node.kind == FormulaKind::Apply && node.children[0].0.kind == FormulaKind::Bound(index) {
            return true;
        }
        let index = index + usize::from(matches!(node.kind, FormulaKind::Bind(_)));
        with_enough_stack(|| {
            node.children
                .iter()
                .any(|part| part.applies_variable(index))
        })
    }
}

struct FormulaWriter<'a> {
    slots: &'a [String],
    is_for_nltk: bool,
    /// The constants in the formula. No bound variable may have the name of a constant.
    constants: FxHashSet<&'a str>,
    /// The names chosen for the enclosing binders, outermost first.
    binders: Vec<String>,
    out: String,
}

impl FormulaWriter<'_> {
    fn formula(&mut self, formula: &Formula) {
        let node = &formula.0;
        with_enough_stack(|| match &node.kind {
            FormulaKind::Constant(name) => self.out += name,
            FormulaKind::Slot(number) => self.out += &self.slots[*number],
            FormulaKind::Bound(index) => self.out += &self.binders[self.binders.len() - 1 - index],
            FormulaKind::Apply => self.application(formula),
            FormulaKind::Bind(binder) => self.binding(*binder, formula),
            FormulaKind::Not => {
                self.out.push('-');
                self.term(&node.children[0]);
            }
            FormulaKind::Infix(operator) => {
                self.out.push('(');
                self.operands(*operator, formula);
                self.out.push(')');
            }
            FormulaKind::List => {
                self.out.push('[');
                self.comma_separated(node.children.iter());
                self.out.push(']');
            }
        });
    }

    /// Returns whether an argument list can directly follow the printed formula.
    fn is_predicate(&self, formula: &Formula) -> bool {
        match &formula.0.kind {
            FormulaKind::Constant(name) => !(self.is_for_nltk && is_individual(name)),
            FormulaKind::Bound(_) | FormulaKind::Slot(_) => true,
            _ => false,
        }
    }

    fn parenthesise_if(&mut self, is_needed: bool, formula: &Formula) {
        if is_needed {
            self.out.push('(');
        }
        self.formula(formula);
        if is_needed {
            self.out.push(')');
        }
    }

    /// Prints a formula where the syntax allows only a single term. An application of a
    /// parenthesised function needs outer parentheses there, or its arguments would fall outside
    /// the term.
    fn term(&mut self, formula: &Formula) {
        let (function, arguments) = uncurry(formula);
        self.parenthesise_if(
            !arguments.is_empty() && !self.is_predicate(function),
            formula,
        );
    }

    fn comma_separated<'f>(&mut self, formulas: impl Iterator<Item = &'f Formula>) {
        for (nth, formula) in formulas.enumerate() {
            if nth > 0 {
                self.out.push(',');
            }
            self.formula(formula);
        }
    }

    fn application(&mut self, formula: &Formula) {
        let (function, arguments) = uncurry(formula);
        if self.is_predicate(function) || function.is_lambda() {
            self.parenthesise_if(function.is_lambda(), function);
        } else {
            // NLTK can represent such an application, but can parse it only if the function is
            // passed through the identity lambda.
            self.out += "(\\F.F)(";
            self.formula(function);
            self.out.push(')');
        }
        self.out.push('(');
        self.comma_separated(arguments.into_iter());
        self.out.push(')');
    }

    fn binding(&mut self, binder: Binder, formula: &Formula) {
        self.out += match binder {
            Binder::Lambda => "\\",
            Binder::Exists => "exists ",
            Binder::All => "all ",
            Binder::Iota => "iota ",
        };
        let outer_binder_count = self.binders.len();
        let mut body = formula;
        while body.0.kind == FormulaKind::Bind(binder) {
            let name = self.fresh_name(body);
            let space = if self.binders.len() > outer_binder_count {
                " "
            } else {
                ""
            };
            _ = write!(self.out, "{space}{name}");
            self.binders.push(name);
            body = &body.0.children[0];
        }
        self.out.push('.');
        self.term(body);
        self.binders.truncate(outer_binder_count);
    }

    /// Chooses the name of a binder's variable. The original name is kept unless NLTK would reject
    /// it, or it would capture a constant or an outer variable.
    fn fresh_name(&self, binding: &Formula) -> String {
        let hint = binding.0.name_hint.as_deref().unwrap_or_default();
        let hint = if binding.0.children[0].applies_variable(0) {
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
            // Under many binders the search starts near their number, to avoid trying every used
            // name.
            number = self.binders.len().saturating_sub(9).max(number + 1);
            name = format!("{}{number}", &hint[..1]);
        }
        name
    }

    fn operands(&mut self, operator: Operator, formula: &Formula) {
        for (nth, part) in formula.0.children.iter().enumerate() {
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
            // Operators are left-associative, so only a left operand can omit its parentheses.
            if nth == 0 && is_associative && part.0.kind == FormulaKind::Infix(operator) {
                with_enough_stack(|| self.operands(operator, part));
            } else {
                // Without parentheses, the scope of a quantifier on the left would include the
                // whole equation.
                let has_prefix_operator =
                    matches!(part.0.kind, FormulaKind::Bind(_) | FormulaKind::Not);
                self.parenthesise_if(
                    nth == 0 && operator == Operator::Equals && has_prefix_operator,
                    part,
                );
            }
        }
    }
}

/// Splits a chain of applications into the innermost function and its arguments, in order.
pub(super) fn uncurry(formula: &Formula) -> (&Formula, Vec<&Formula>) {
    let mut function = formula;
    let mut arguments = Vec::new();
    while function.0.kind == FormulaKind::Apply {
        arguments.push(&function.0.children[1]);
        function = &function.0.children[0];
    }
    arguments.reverse();
    (function, arguments)
}
