//! Prints feature structures (`Term`s) as text, in the grammar notation or in NLTK's stricter
//! notation, and converts them to JSON.
//!
//! A category is printed as its name, its features in square brackets, and its *gap*, which is the
//! category after a slash: `VP[NUM=sg]/NP`.

use std::fmt::Write;

use serde_json::Value;

use super::{Atom, Constant, Feature, SequenceKind, Term, Variable, Vocabulary, with_enough_stack};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TermNotation {
    /// The notation of a grammar file.
    Native,
    /// The notation of a grammar file without spaces after commas, for tree labels.
    Compact,
    /// The notation that NLTK reads, which allows fewer characters in names.
    Nltk,
}

#[derive(Clone, Copy)]
pub(crate) struct TermWriter<'a> {
    pub vocabulary: &'a Vocabulary,
    /// The variable names by number, including the `?`. A variable beyond the end gets a generated
    /// name.
    pub variables: &'a [Box<str>],
    pub notation: TermNotation,
}

/// Returns a name that NLTK accepts. Each unsupported character is replaced with `_`, `_PRIME` or
/// its code point.
pub(crate) fn nltk_name(name: &str) -> String {
    let mut escaped = String::new();
    for c in name.chars() {
        match c {
            '\'' => escaped += "_PRIME",
            '-' => escaped += "_",
            _ if c.is_alphanumeric() || c == '_' => escaped.push(c),
            _ => _ = write!(escaped, "U{:04X}", u32::from(c)),
        }
    }
    escaped
}

impl Vocabulary {
    pub fn writer(&self, notation: TermNotation) -> TermWriter<'_> {
        TermWriter {
            vocabulary: self,
            variables: &[],
            notation,
        }
    }
}

impl TermWriter<'_> {
    /// Prints a category. The brackets are omitted if the category has no features.
    pub fn category(self, category: &Term) -> String {
        self.name(category) + &self.after_name(category)
    }

    /// Prints the name of a structure, or returns an empty string if the structure has no name.
    pub fn name(self, structure: &Term) -> String {
        match structure.get(Feature::TYPE) {
            Some(Term::Atom(name)) if self.notation == TermNotation::Nltk => {
                nltk_name(&self.vocabulary.unquoted_text(*name))
            }
            Some(Term::Atom(name)) => self.vocabulary.unquoted_text(*name),
            Some(other) => self.value(other),
            None => String::new(),
        }
    }

    /// Prints the part of a category that follows its name: the bracketed features and the gap.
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
            Some(gap @ Term::Structure(_)) => {
                format!("/{}", with_enough_stack(|| self.category(gap)))
            }
            Some(other) => format!("/{}", self.value(other)),
        }
    }

    fn brackets(self, structure: &Term) -> String {
        let mut parts = Vec::new();
        for (feature, value) in structure.features() {
            if feature.is_named() {
                parts.push(self.feature(*feature, value));
            } else if *feature > Feature::LENGTH {
                // The feature is an element of a list.
                parts.push(self.value(value));
            }
        }
        format!("[{}]", parts.join(self.comma()))
    }

    fn comma(self) -> &'static str {
        if self.notation == TermNotation::Compact {
            ","
        } else {
            ", "
        }
    }

    /// Prints a feature with its value, such as `NUM=sg` or `+WH`.
    pub fn feature(self, feature: Feature, value: &Term) -> String {
        let name = self.vocabulary.name(feature);
        if self.notation == TermNotation::Nltk {
            self.equation(&name.replace('-', "_"), value)
        } else {
            self.equation(name, value)
        }
    }

    /// Prints `name=value`, or `+name` or `-name` for a Boolean value. The name may be a dotted
    /// path.
    pub fn equation(self, name: &str, value: &Term) -> String {
        match value {
            Term::Atom(Atom::TRUE) => format!("+{name}"),
            Term::Atom(Atom::FALSE) => format!("-{name}"),
            Term::Variable(Variable::Tag(_)) => format!("{name}{}", self.value(value)),
            _ => format!("{name}={}", self.value(value)),
        }
    }

    pub fn value(self, term: &Term) -> String {
        with_enough_stack(|| match term {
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
            Term::Sequence(kind, parts) => self.sequence(*kind, parts),
            Term::Formula(..) => format!("<{}>", self.formula(term)),
        })
    }

    /// Prints a formula without its angle brackets. Any other term is printed as by `value`.
    pub fn formula(self, term: &Term) -> String {
        let Term::Formula(formula, slots) = term else {
            return self.value(term);
        };
        let mut names = Vec::new();
        for (nth, slot) in slots.iter().enumerate() {
            names.push(match slot {
                Term::Variable(Variable::Named(number)) => self.variable(*number as usize),
                // The logic notation cannot express a feature structure, so print a placeholder.
                _ => format!("?value{}", nth + 1),
            });
        }
        formula.text(&names, self.notation == TermNotation::Nltk)
    }

    fn variable(self, number: usize) -> String {
        let is_valid_in_nltk = |name: &str| {
            let rest = &name[1..];
            let is_word = rest.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_');
            is_word && !rest.starts_with(|c: char| c.is_ascii_digit())
        };
        match self.variables.get(number) {
            Some(name) if self.notation != TermNotation::Nltk || is_valid_in_nltk(name) => {
                name.to_string()
            }
            Some(_) => format!("?v_{number}"),
            None if number < 26 => format!("?{}", char::from(b'a' + number as u8)),
            None => format!("?x{number}"),
        }
    }

    pub fn atom(self, atom: Atom) -> String {
        let Constant::Text(text) = self.vocabulary.constant(atom) else {
            return self.vocabulary.unquoted_text(atom);
        };
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let needs_no_quotes = if self.notation == TermNotation::Nltk {
            is_name(text) && text.is_ascii() && !text.starts_with(|c: char| c.is_ascii_digit())
        } else {
            text.split('-').all(is_name) && !text.bytes().all(|byte| byte.is_ascii_digit())
        };
        if needs_no_quotes && !["True", "False", "None"].contains(&&**text) {
            return text.to_string();
        }
        let escaped = text.replace('\\', "\\\\").replace('\'', "\\'");
        format!("'{}'", escaped.replace('\n', "\\n"))
    }

    fn sequence(self, kind: SequenceKind, parts: &[Term]) -> String {
        let parts: Vec<String> = parts.iter().map(|part| self.value(part)).collect();
        let inside = match kind {
            // NLTK writes an empty tuple as `(/)` and an empty set as `{/}`.
            _ if parts.is_empty() => "/".to_owned(),
            SequenceKind::Tuple | SequenceKind::Set => parts.join(self.comma()),
            SequenceKind::Concatenation | SequenceKind::Union => parts.join(" + "),
        };
        match kind {
            SequenceKind::Tuple | SequenceKind::Concatenation => format!("({inside})"),
            SequenceKind::Set | SequenceKind::Union => format!("{{{inside}}}"),
        }
    }

    /// Converts a term to JSON. A structure becomes an object that omits the features with unbound
    /// values. A list, a tuple or a set becomes an array. Any value that JSON cannot represent
    /// becomes a string.
    pub fn json(self, term: &Term) -> Value {
        with_enough_stack(|| match term.value() {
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
                let notation = TermNotation::Nltk;
                Value::from(Self { notation, ..self }.formula(other))
            }
        })
    }
}
