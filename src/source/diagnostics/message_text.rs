//! Messages that refer to an option without knowing the front end's name for the option.
//!
//! For example, `message!["allow more with ", OptionId::Timeout]` is displayed as "allow more with
//! --timeout" with the command line's `OptionNames`. The library's default names display it as
//! "allow more with `timeout`".

use std::fmt;
use std::ops::Range;

use serde::{Serialize, Serializer};

use crate::option_names::{Named, OptionId};

/// An option or an operation that a message mentions. Each front end spells these in its own way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum InterfaceTerm {
    /// An option.
    Option(OptionId),
    /// An option with a value, such as `--input tags`.
    WithValue(OptionId, String),
    /// An operation, such as `why`.
    Operation(&'static str),
    /// An operation with an option.
    Call(&'static str, Box<InterfaceTerm>),
}

impl OptionId {
    /// Refers to this option together with a value.
    pub fn with_value(self, value: impl Into<String>) -> InterfaceTerm {
        InterfaceTerm::WithValue(self, value.into())
    }
}

impl InterfaceTerm {
    /// Refers to an operation together with one of its options.
    pub fn call(operation: &'static str, option: impl Into<Self>) -> Self {
        Self::Call(operation, Box::new(option.into()))
    }
}

impl From<OptionId> for InterfaceTerm {
    fn from(option_id: OptionId) -> Self {
        Self::Option(option_id)
    }
}

/// How a front end spells options and operations in messages. The command line writes `--max-steps`,
/// and the default is `max_steps`.
#[derive(Clone, Copy, Debug)]
pub struct OptionNames(pub fn(&InterfaceTerm) -> String);

impl OptionNames {
    /// Spells one option or operation.
    pub fn name_of(self, term: impl Into<InterfaceTerm>) -> String {
        self.0(&term.into())
    }

    /// Returns the text of a message, with its options and operations spelled in this way.
    pub fn render(self, message: &MessageText) -> String {
        let mut text = message.text.clone();
        for (span, term) in message.terms.iter().rev() {
            text.replace_range(span.clone(), &self.0(term));
        }
        text
    }
}

/// The default names are the names of the library's fields and methods.
impl Default for OptionNames {
    fn default() -> Self {
        fn library_name(term: &InterfaceTerm) -> String {
            match term {
                InterfaceTerm::Option(option_id) => {
                    format!("`{}`", option_id.name().replace('-', "_"))
                }
                InterfaceTerm::WithValue(option_id, value) => {
                    format!("`{} = {value}`", option_id.name().replace('-', "_"))
                }
                InterfaceTerm::Operation(operation) => format!("`{operation}`"),
                InterfaceTerm::Call(operation, option) => {
                    format!("`{operation}` with {}", library_name(option))
                }
            }
        }
        Self(library_name)
    }
}

/// The text of a message, which may mention options. Strings convert into it.
#[derive(Clone, Debug, Default)]
pub struct MessageText {
    text: String,
    /// Each term, with the byte range of its default name in `text`.
    terms: Vec<(Range<usize>, InterfaceTerm)>,
}

/// Concatenates strings, `OptionId`s, `InterfaceTerm`s and other messages into a `MessageText`.
macro_rules! message {
    [$($part:expr),+ $(,)?] => {
        $crate::source::MessageText::default()$(.then($part))+
    };
}
pub(crate) use message;

impl MessageText {
    /// Appends more text, or a mention of an option.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let more = more.into();
        let shift = self.text.len();
        self.text.push_str(&more.text);
        for (span, term) in more.terms {
            self.terms
                .push((span.start + shift..span.end + shift, term));
        }
        self
    }

    /// Returns the text, with options spelled in the default way.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<String> for MessageText {
    fn from(text: String) -> Self {
        Self {
            text,
            terms: Vec::new(),
        }
    }
}

impl From<&str> for MessageText {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<InterfaceTerm> for MessageText {
    fn from(term: InterfaceTerm) -> Self {
        let text = OptionNames::default().0(&term);
        Self {
            terms: vec![(0..text.len(), term)],
            text,
        }
    }
}

impl From<OptionId> for MessageText {
    fn from(option_id: OptionId) -> Self {
        InterfaceTerm::from(option_id).into()
    }
}

impl fmt::Display for MessageText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for MessageText {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn render_replaces_terms_but_not_similar_text() {
        let advice = message![
            "`max_steps` is a word; é ",
            OptionId::MaxSteps,
            " or ",
            OptionId::Input.with_value("tags")
        ];
        assert_eq!(
            advice.as_str(),
            "`max_steps` is a word; é `max_steps` or `input = tags`"
        );
        let option_names = OptionNames(|term| {
            if matches!(term, InterfaceTerm::Option(_)) {
                "A"
            } else {
                "B"
            }
            .to_owned()
        });
        assert_eq!(
            option_names.render(&message!["so: ", advice]),
            "so: `max_steps` is a word; é A or B"
        );
    }
}
