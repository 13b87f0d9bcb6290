//! Messages that name an option without knowing what the front end calls it.
//!
//! `phrase!["allow more with ", Setting::Timeout]` becomes "allow more with --timeout" under the
//! command line's [`Naming`], and "allow more with `timeout`" under the library's own.

use std::fmt;
use std::ops::Range;

use serde::{Serialize, Serializer};

use crate::option_names::{Named, Setting};

/// An option or an operation that a message mentions. Each front end spells these in its own way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    /// An option.
    Setting(Setting),
    /// A setting with a value.
    Given(Setting, String),
    /// An operation, such as `why`.
    Operation(&'static str),
    /// An operation with a setting.
    Call(&'static str, Box<Term>),
}

impl Setting {
    /// Refers to this option together with a value.
    pub fn given(self, value: impl Into<String>) -> Term {
        Term::Given(self, value.into())
    }
}

impl Term {
    /// Refers to an operation together with one of its options.
    pub fn call(operation: &'static str, with: impl Into<Self>) -> Self {
        Self::Call(operation, Box::new(with.into()))
    }
}

impl From<Setting> for Term {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting)
    }
}

/// How a front end spells options and operations in messages. The command line writes `--max-steps`,
/// and the default is `max_steps`.
#[derive(Clone, Copy, Debug)]
pub struct Naming(pub fn(&Term) -> String);

impl Naming {
    /// Spells one option or operation.
    pub fn of(self, term: impl Into<Term>) -> String {
        self.0(&term.into())
    }

    /// Returns the text of a message, with its options and operations spelled in this way.
    pub fn word(self, phrase: &Phrase) -> String {
        let mut text = phrase.text.clone();
        for (place, term) in phrase.terms.iter().rev() {
            text.replace_range(place.clone(), &self.0(term));
        }
        text
    }
}

/// As the library's fields and methods are spelled.
impl Default for Naming {
    fn default() -> Self {
        fn spell(term: &Term) -> String {
            match term {
                Term::Setting(setting) => format!("`{}`", setting.name().replace('-', "_")),
                Term::Given(setting, value) => {
                    format!("`{} = {value}`", setting.name().replace('-', "_"))
                }
                Term::Operation(operation) => format!("`{operation}`"),
                Term::Call(operation, with) => format!("`{operation}` with {}", spell(with)),
            }
        }
        Self(spell)
    }
}

/// The text of a message, which may mention options. Strings convert into it.
#[derive(Clone, Debug, Default)]
pub struct Phrase {
    text: String,
    terms: Vec<(Range<usize>, Term)>,
}

/// Joins texts, settings, terms and other phrases into a [`Phrase`].
macro_rules! phrase {
    [$($part:expr),+ $(,)?] => {
        $crate::source::Phrase::default()$(.then($part))+
    };
}
pub(crate) use phrase;

impl Phrase {
    /// Appends more text, or a mention of an option.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let more = more.into();
        let shift = self.text.len();
        self.text.push_str(&more.text);
        for (place, term) in more.terms {
            self.terms
                .push((place.start + shift..place.end + shift, term));
        }
        self
    }

    /// Returns the text, with options spelled in the default way.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self {
            text,
            terms: Vec::new(),
        }
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Term> for Phrase {
    fn from(term: Term) -> Self {
        let text = Naming::default().0(&term);
        Self {
            terms: vec![(0..text.len(), term)],
            text,
        }
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Term::from(setting).into()
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Phrase {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_terms_are_worded_whatever_the_text_around_them_says() {
        let advice = phrase![
            "`max_steps` is a word; é ",
            Setting::MaxSteps,
            " or ",
            Setting::Input.given("tags")
        ];
        assert_eq!(
            advice.as_str(),
            "`max_steps` is a word; é `max_steps` or `input = tags`"
        );
        let naming = Naming(|term| {
            if matches!(term, Term::Setting(_)) {
                "A"
            } else {
                "B"
            }
            .to_owned()
        });
        assert_eq!(
            naming.word(&phrase!["so: ", advice]),
            "so: `max_steps` is a word; é A or B"
        );
    }
}
