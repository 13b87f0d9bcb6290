//! Automatic fixes that a diagnostic about a grammar can offer.
//!
//! A fix is an abstract description of a change, relative to the diagnostic's span. The grammar
//! editing code uses the syntax tree to convert the fix to text edits, which an editor offers as a
//! quick fix.

/// A change that corrects the problem at a diagnostic's span.
#[derive(Clone, Debug)]
pub(crate) enum Fix {
    /// Replaces the span, and the `before` bytes that precede the span, with `text`.
    Replace { before: usize, text: String },
    /// Inserts this separator directly after the token that precedes the span.
    InsertSeparator(&'static str),
    /// Inserts this text after the span.
    Append(&'static str),
    /// Corrects the spelling of a name in the span.
    Respell { from: String, to: String },
    /// Renames the category at the span, everywhere in the grammar.
    RenameCategory(String),
    /// Corrects a misspelt category everywhere, even if both spellings have rules.
    MergeCategory { from: String, to: String },
    /// Puts the category at the span in quotes everywhere, which makes the category a word.
    QuoteCategory,
    /// Rescales the weights of the rules for the category at the span, so that they sum to 1.
    Rescale,
    /// Inserts this character to close the bracket or quote that the span opens.
    Close(char),
    /// Deletes the alternative that contains the span, or the whole line if there is no other
    /// alternative.
    Delete,
    /// Adds this directive to the grammar.
    AddDirective(String),
}

impl Fix {
    pub fn replace(text: impl Into<String>) -> Self {
        Self::Replace {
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
