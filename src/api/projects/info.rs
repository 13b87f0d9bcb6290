//! The `info` operation, which describes a grammar's size, nullable categories, recursion and left
//! corners.

use std::fmt;

use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::project::Workbench;
use crate::{grammar, report};

/// By default, a grammar with at most this many categories is described in full.
const MAX_SMALL_GRAMMAR_CATEGORIES: usize = 120;
/// The default number of rows in a table for a larger grammar.
const LARGE_GRAMMAR_ROWS: usize = 12;

/// The arguments of [`Workbench::info`]. The option `all` removes both limits.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InfoRequest {
    /// The maximum number of rows in the tables of left recursion and left corners, whose size can
    /// be quadratic in the grammar. With `None`, the limit is 120 for a grammar with at most 120
    /// categories, and 12 for a larger grammar.
    pub max_rows: Option<usize>,
    /// The maximum number of names that a rendered list shows. JSON is not affected. With `None`,
    /// the limit is the same as the limit on rows.
    pub max_list_items: Option<usize>,
}

/// The description of a grammar. It displays as the report of `parsewright info`.
///
/// For a feature grammar, recursion and cycles are those of the context-free backbone.
pub struct GrammarInfo {
    info: grammar::GrammarInfo,
    max_list_items: usize,
    presentation: Presentation,
}

impl Workbench {
    /// Describes the grammar.
    ///
    /// ```
    /// use parsewright::{Grammar, InfoRequest, Project};
    ///
    /// let grammar: Grammar = "NP -> NP PP | 'Kim'\nPP -> 'near' NP".parse()?;
    /// let info = Project::default().with_grammar(grammar).info(&InfoRequest::default());
    /// assert_eq!((info.rule_count(), info.category_count(), info.word_count()), (3, 2, 2));
    /// assert_eq!(info.left_recursive_categories(), ["NP"]);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    pub fn info(&self, request: &InfoRequest) -> GrammarInfo {
        let presentation = Presentation::of(&self.project);
        let limit = |requested: Option<usize>, default: usize| {
            if presentation.lists_all {
                usize::MAX
            } else {
                requested.unwrap_or(default)
            }
        };
        let default_rows = if self.grammar.cat_count() <= MAX_SMALL_GRAMMAR_CATEGORIES {
            MAX_SMALL_GRAMMAR_CATEGORIES
        } else {
            LARGE_GRAMMAR_ROWS
        };
        let max_rows = limit(request.max_rows, default_rows);
        GrammarInfo {
            info: self.grammar_info(max_rows),
            max_list_items: limit(request.max_list_items, max_rows),
            presentation,
        }
    }
}

impl GrammarInfo {
    /// Returns the number of rules.
    pub fn rule_count(&self) -> usize {
        self.info.rules
    }

    /// Returns the number of categories.
    pub fn category_count(&self) -> usize {
        self.info.categories
    }

    /// Returns the number of distinct words.
    pub fn word_count(&self) -> usize {
        self.info.words
    }

    /// Returns the start categories.
    pub fn start_categories(&self) -> &[String] {
        &self.info.start
    }

    /// Returns the categories that derive the empty string.
    pub fn nullable_categories(&self) -> &[String] {
        &self.info.nullable
    }

    /// Returns the categories that have no rule.
    pub fn undefined_categories(&self) -> &[String] {
        &self.info.undefined
    }

    /// Returns the categories that are directly or indirectly left-recursive.
    pub fn left_recursive_categories(&self) -> &[String] {
        &self.info.left_recursive_categories
    }

    /// Returns each set of categories that derive each other through unary or empty rules.
    pub fn cycles(&self) -> &[Vec<String>] {
        &self.info.cycles
    }

    /// Renders the description.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        format.render(options, &self.info, || {
            report::grammars::info::page(&self.info, self.max_list_items, self.presentation.names)
        })
    }
}

impl fmt::Display for GrammarInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}
