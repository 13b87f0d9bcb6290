//! The search for a shortest ambiguous sentence of a grammar.

use std::fmt;

use super::preformatted::render_preformatted;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::forest::{Budget, Count};
use crate::generate::AmbiguitySearchResult;
use crate::project::Workbench;
use crate::report;
use crate::source::Result;
use crate::tree::Tree;

/// A request for [`Workbench::find_ambiguous_sentence`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AmbiguityRequest {
    /// The maximum number of words in a sentence. The default is 8.
    pub max_length: Option<usize>,
    /// The budget for the whole search.
    pub budget: Budget,
}

/// The result of a search for an ambiguous sentence. Ambiguity is undecidable, so a search that finds
/// no sentence reports how far the search went. `Display` writes the report of `parsewright generate
/// --ambiguous`.
pub struct AmbiguitySearch {
    result: AmbiguitySearchResult,
    presentation: Presentation,
}

impl Workbench {
    /// Searches for a shortest sentence that has more than one parse.
    ///
    /// ```
    /// use parsewright::{AmbiguityRequest, Grammar, Project};
    ///
    /// let workbench = Project::default().with_grammar("E -> E '+' E | 'x'".parse::<Grammar>()?);
    /// let search = workbench.find_ambiguous_sentence(&AmbiguityRequest::default())?;
    /// assert_eq!(search.sentence().unwrap(), ["x", "+", "x", "+", "x"]);
    /// assert_eq!(search.count(), Some(&2.into()));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The grammar is too large to expand. A search that exceeds its budget or is cancelled is not an
    /// error: see [`AmbiguitySearch::stop_reason`].
    pub fn find_ambiguous_sentence(&self, request: &AmbiguityRequest) -> Result<AmbiguitySearch> {
        Ok(AmbiguitySearch {
            result: self.find_ambiguity(request.max_length, request.budget)?,
            presentation: Presentation::of(&self.project),
        })
    }
}

impl AmbiguitySearch {
    /// Returns the words of the ambiguous sentence, if the search found such a sentence.
    pub fn sentence(&self) -> Option<&[String]> {
        self.result.sentence.as_deref()
    }

    /// Returns the number of parses of the ambiguous sentence.
    pub fn count(&self) -> Option<&Count> {
        self.result.parses.as_ref()
    }

    /// Returns two trees of the ambiguous sentence, if the trees could be built within the budget.
    pub fn trees(&self) -> &[Tree] {
        &self.result.trees
    }

    /// Returns the length up to which every sentence was tried.
    pub fn searched_length(&self) -> usize {
        self.result.reach.searched_up_to
    }

    /// Returns whether the search tried every sentence of the grammar.
    pub fn is_exhaustive(&self) -> bool {
        self.result.reach.exhaustive
    }

    /// Returns the reason why the search stopped early, if a limit or a cancellation stopped the
    /// search.
    pub fn stop_reason(&self) -> Option<&str> {
        self.result.reach.stopped.as_deref()
    }

    /// Renders the sentence with its trees, or the extent of a search that found no sentence.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        let (result, names) = (&self.result, self.presentation.names);
        render_preformatted(
            format,
            options,
            || report::grammars::generate::ambiguous_sentence(result, options.width, names),
            || report::json(result),
        )
    }
}

impl fmt::Display for AmbiguitySearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}
