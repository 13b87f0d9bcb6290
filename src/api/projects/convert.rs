//! The `convert` operation, which rewrites a grammar in another form with the same language.

use std::fmt;

use crate::convert::{ConversionTarget, Converted};
use crate::project::Workbench;
use crate::report;
use crate::source::Result;

/// The arguments of [`Workbench::convert`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConvertRequest {
    /// The form to convert the grammar to.
    pub target: ConversionTarget,
}

impl ConvertRequest {
    /// Creates a request to convert a grammar to `target`.
    pub fn new(target: ConversionTarget) -> Self {
        Self { target }
    }
}

/// A converted grammar. It displays as the text of the grammar.
pub struct Conversion(Converted);

impl Workbench {
    /// Rewrites the grammar in another form. The language is preserved as far as the form allows.
    ///
    /// ```
    /// use parsewright::{Algorithm, ConversionTarget, ConvertRequest, Grammar, Parser, Project};
    ///
    /// let grammar: Grammar = "S -> S 'a' | 'b'".parse()?;
    /// let request = ConvertRequest::new(ConversionTarget::NoLeftRecursion);
    /// let conversion = Project::default().with_grammar(grammar).convert(&request)?;
    ///
    /// // Recursive descent would reject the original grammar.
    /// let converted: Grammar = conversion.text().parse()?;
    /// let parse = Parser::new(&converted, Algorithm::RecursiveDescent)?.parse(&["b", "a", "a"])?;
    /// assert_eq!(parse.count, Some(1.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The form cannot express the grammar, the result would exceed the option `max_expansion`, or
    /// the work was cancelled.
    pub fn convert(&self, request: &ConvertRequest) -> Result<Conversion> {
        self.convert_grammar(request.target).map(Conversion)
    }
}

impl Conversion {
    /// Returns the text of the converted grammar.
    pub fn text(&self) -> &str {
        &self.0.grammar
    }

    /// Returns remarks on the conversion, such as what could not be preserved.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Returns the text and the notes as one line of JSON.
    pub fn to_json(&self) -> String {
        report::json(&self.0)
    }
}

impl fmt::Display for Conversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}
