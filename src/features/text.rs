//! Terms as text, and as JSON.

use std::fmt::Write;

use serde_json::Value;

use super::{Atom, Constant, Feature, Joint, Term, Variable, Vocabulary, deeper};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// As in a grammar.
    Native,
    /// With no space after a comma, for the label of a tree.
    Compact,
    /// With only the characters that NLTK allows in a name.
    Nltk,
}

#[derive(Clone, Copy)]
pub(crate) struct TermWriter<'a> {
    pub vocabulary: &'a Vocabulary,
    /// As written, with their `?`. Any others are named by their numbers.
    pub variables: &'a [Box<str>],
    pub dialect: Dialect,
}

/// A name with `_` or a word for each character that NLTK refuses.
pub(crate) fn nltk_name(name: &str) -> String {
    let mut spelled = String::new();
    for c in name.chars() {
        match c {
            '\'' => spelled += "_PRIME",
            '-' => spelled += "_",
            _ if c.is_alphanumeric() || c == '_' => spelled.push(c),
            _ => _ = write!(spelled, "U{:04X}", u32::from(c)),
        }
    }
    spelled
}

impl Vocabulary {
    pub fn writer(&self, dialect: Dialect) -> TermWriter<'_> {
        TermWriter {
            vocabulary: self,
            variables: &[],
            dialect,
        }
    }
}

impl TermWriter<'_> {
    /// A category, whose brackets are left out if it has no features.
    pub fn category(self, category: &Term) -> String {
        self.name(category) + &self.after_name(category)
    }

    /// The name of a structure. It may have none.
    pub fn name(self, structure: &Term) -> String {
        match structure.get(Feature::TYPE) {
            Some(Term::Atom(name)) if self.dialect == Dialect::Nltk => {
                nltk_name(&self.vocabulary.bare(*name))
            }
            Some(Term::Atom(name)) => self.vocabulary.bare(*name),
            Some(other) => self.value(other),
            None => String::new(),
        }
    }

    /// The brackets and the gap of a category.
    pub fn after_name(self, category: &Term) -> String {
        let mut features = category.features().iter();
        let has_brackets = features.any(|(feature, _)| feature.is_named())
            || category.get(Feature::TYPE).is_none();
        if has_brackets {
            self.brackets(category) + &self.gap(category)
        } else {
            self.gap(category)
        }
    }

    pub fn gap(self, category: &Term) -> String {
        match category.get(Feature::GAP) {
            None | Some(Term::Atom(Atom::FALSE)) => String::new(),
            Some(gap @ Term::Structure(_)) => format!("/{}", deeper(|| self.category(gap))),
            Some(other) => format!("/{}", self.value(other)),
        }
    }

    fn brackets(self, structure: &Term) -> String {
        let mut parts = Vec::new();
        for (feature, value) in structure.features() {
            if feature.is_named() {
                parts.push(self.feature(*feature, value));
            } else if *feature > Feature::LENGTH {
                parts.push(self.value(value));
            }
        }
        format!("[{}]", parts.join(self.comma()))
    }

    fn comma(self) -> &'static str {
        if self.dialect == Dialect::Compact {
            ","
        } else {
            ", "
        }
    }

    /// `NUM=sg`, or `+WH`.
    pub fn feature(self, feature: Feature, value: &Term) -> String {
        let name = self.vocabulary.name(feature);
        if self.dialect == Dialect::Nltk {
            self.equation(&name.replace('-', "_"), value)
        } else {
            self.equation(name, value)
        }
    }

    /// The same for a name that may be a path.
    pub fn equation(self, name: &str, value: &Term) -> String {
        match value {
            Term::Atom(Atom::TRUE) => format!("+{name}"),
            Term::Atom(Atom::FALSE) => format!("-{name}"),
            Term::Variable(Variable::Tag(_)) => format!("{name}{}", self.value(value)),
            _ => format!("{name}={}", self.value(value)),
        }
    }

    pub fn value(self, term: &Term) -> String {
        deeper(|| match term {
            Term::Variable(Variable::Named(number)) => self.variable(*number as usize),
            Term::Variable(Variable::Tag(number)) => format!("->({})", number + 1),
            Term::Bound(Variable::Named(number), value) => {
                format!("{}:{}", self.variable(*number as usize), self.value(value))
            }
            Term::Bound(Variable::Tag(number), value) => {
                format!("({}){}", number + 1, self.value(value))
            }
            Term::Atom(atom) => self.atom(*atom),
            Term::Choice(atoms) => {
                let atoms: Vec<String> = atoms.iter().map(|&atom| self.atom(atom)).collect();
                atoms.join("|")
            }
            Term::Structure(_) => self.name(term) + &self.brackets(term) + &self.gap(term),
            Term::Sequence(joint, parts) => self.sequence(*joint, parts),
            Term::Formula(..) => format!("<{}>", self.formula(term)),
        })
    }

    /// The text of a formula, without its angle brackets. Any other term is written as usual.
    pub fn formula(self, term: &Term) -> String {
        let Term::Formula(formula, slots) = term else {
            return self.value(term);
        };
        let mut names = Vec::new();
        for (nth, slot) in slots.iter().enumerate() {
            names.push(match slot {
                Term::Variable(Variable::Named(number)) => self.variable(*number as usize),
                // Logic has no way to write a structure.
                _ => format!("?value{}", nth + 1),
            });
        }
        formula.text(&names, self.dialect == Dialect::Nltk)
    }

    fn variable(self, number: usize) -> String {
        let is_for_nltk = |name: &str| {
            let rest = &name[1..];
            let is_word = rest.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_');
            is_word && !rest.starts_with(|c: char| c.is_ascii_digit())
        };
        match self.variables.get(number) {
            Some(name) if self.dialect != Dialect::Nltk || is_for_nltk(name) => name.to_string(),
            Some(_) => format!("?v_{number}"),
            None if number < 26 => format!("?{}", char::from(b'a' + number as u8)),
            None => format!("?x{number}"),
        }
    }

    pub fn atom(self, atom: Atom) -> String {
        let Constant::Text(text) = self.vocabulary.constant(atom) else {
            return self.vocabulary.bare(atom);
        };
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_bare = if self.dialect == Dialect::Nltk {
            is_name(text) && text.is_ascii() && !text.starts_with(|c: char| c.is_ascii_digit())
        } else {
            text.split('-').all(is_name) && !text.bytes().all(|byte| byte.is_ascii_digit())
        };
        if is_bare && !["True", "False", "None"].contains(&&**text) {
            return text.to_string();
        }
        let escaped = text.replace('\\', "\\\\").replace('\'', "\\'");
        format!("'{}'", escaped.replace('\n', "\\n"))
    }

    fn sequence(self, joint: Joint, parts: &[Term]) -> String {
        let parts: Vec<String> = parts.iter().map(|part| self.value(part)).collect();
        let inside = match joint {
            _ if parts.is_empty() => "/".to_owned(),
            Joint::Tuple | Joint::Set => parts.join(self.comma()),
            Joint::Concatenation | Joint::Union => parts.join(" + "),
        };
        match joint {
            Joint::Tuple | Joint::Concatenation => format!("({inside})"),
            Joint::Set | Joint::Union => format!("{{{inside}}}"),
        }
    }

    /// A structure is an object without the features that are left open, and a list, a tuple or a
    /// set is an array. What JSON has no form for is its text.
    pub fn json(self, term: &Term) -> Value {
        deeper(|| match term.value() {
            Term::Atom(atom) => match self.vocabulary.constant(*atom) {
                Constant::Text(text) => Value::from(&**text),
                Constant::Integer(integer) => Value::from(*integer),
                Constant::Boolean(boolean) => Value::from(*boolean),
                Constant::None | Constant::Other => Value::Null,
            },
            Term::Structure(features) if term.get(Feature::LENGTH).is_some() => {
                let elements = features.iter().filter(|(key, _)| *key > Feature::LENGTH);
                elements.map(|(_, element)| self.json(element)).collect()
            }
            Term::Structure(features) => {
                let mut object = serde_json::Map::new();
                for (feature, value) in features {
                    if !matches!(value, Term::Variable(Variable::Named(_))) {
                        object.insert(self.vocabulary.name(*feature).to_owned(), self.json(value));
                    }
                }
                Value::Object(object)
            }
            Term::Sequence(_, parts) => parts.iter().map(|part| self.json(part)).collect(),
            other => {
                let dialect = Dialect::Nltk;
                Value::from(Self { dialect, ..self }.formula(other))
            }
        })
    }
}
