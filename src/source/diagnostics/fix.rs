//! The change that a diagnostic advises, where there is one that needs no more thought.

/// A change at the text that its diagnostic points to. The grammar's syntax tree turns it into
/// edits.
#[derive(Clone, Debug)]
pub(crate) enum Mend {
    /// Put this in its place, and in that of so many bytes before it.
    Write { before: usize, text: String },
    /// Put this after the token before it.
    Separate(&'static str),
    /// Put this after it.
    Append(&'static str),
    /// Change the spelling of a name that is in it.
    Respell { from: String, to: String },
    /// It is a category. Write this wherever that stands.
    RenameCategory(String),
    /// Correct a misspelt category everywhere, even if both spellings have rules.
    MergeCategory { from: String, to: String },
    /// It is a category. Write it in quotes wherever it stands.
    QuoteCategory,
    /// It is a category. Make the weights of its rules sum to 1.
    Rescale,
    /// It opens something, which this closes.
    Close(char),
    /// Delete its alternative, or its whole line if there is no other.
    Delete,
    /// Add this directive.
    Direct(String),
}

impl Mend {
    pub fn write(text: impl Into<String>) -> Self {
        Self::Write {
            before: 0,
            text: text.into(),
        }
    }

    pub fn respell(from: &str, to: &str) -> Self {
        Self::Respell {
            from: from.to_owned(),
            to: to.to_owned(),
        }
    }
}
