//! The operation that searches a treebank for the nodes that match a Tregex pattern.

use serde_json::json;

use super::listing::{ListingFormat, report_skipped};
use super::reading::{Treebank, TreebankRequest, TreebankTree};
use super::tree::{TreeMatch, TreePattern};
use crate::project::Project;
use crate::report::{self, JsonList};
use crate::source::{Diagnostic, Output, Result, Spool};

/// Specifies a search of a treebank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreeSearchRequest {
    /// The pattern, in the notation of [`TreePattern`].
    pub pattern: String,
    /// Whether function tags and traces are removed before the trees are searched.
    pub normalize: bool,
    /// Whether [`TreeSearch::write`] writes only the totals, and not the matches.
    pub count_only: bool,
}

impl TreeSearchRequest {
    /// Makes a request to list the matches of a pattern in the trees as they are written.
    pub fn new(pattern: impl Into<String>) -> Self {
        Self {
            pattern: pattern.into(),
            normalize: false,
            count_only: false,
        }
    }
}

/// A search whose pattern is parsed and whose input is open. [`Project::search_trees`] has an
/// example.
#[must_use = "no tree is searched until `for_each` or `write` is called"]
pub struct TreeSearch<'a> {
    project: &'a Project,
    pattern: TreePattern,
    treebank: Treebank,
    count_only: bool,
}

/// The totals of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreeSearchSummary {
    /// The number of nodes that match.
    pub matches: usize,
    /// The number of trees that contain a match.
    pub matching_trees: usize,
    /// The error of each entry that the option `skip_bad` allowed to be skipped.
    pub skipped: Vec<Diagnostic>,
}

impl Project {
    /// Parses a pattern and opens the project's corpora, to search their trees.
    ///
    /// ```
    /// use parsewright::{Files, Project, TreeSearchRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", "(S (V Go))\n(S (N Kim) (V left))");
    /// project.corpora = vec!["a.ptb".into()];
    ///
    /// let mut found = Vec::new();
    /// let search = project.search_trees(&TreeSearchRequest::new("V $ N"))?;
    /// let summary = search.for_each(|tree, matched| {
    ///     found.push(format!("{}: {}", tree.line(), matched.node()));
    ///     Ok(())
    /// })?;
    /// assert_eq!(found, ["2: (V left)"]);
    /// assert_eq!(summary.matching_trees, 1);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The pattern is malformed, or a file cannot be opened or has no trees.
    pub fn search_trees(&self, request: &TreeSearchRequest) -> Result<TreeSearch<'_>> {
        Ok(TreeSearch {
            project: self,
            pattern: TreePattern::with_limits(&request.pattern, &self.read_options().limits)?,
            treebank: self.read_treebank(&TreebankRequest {
                normalize: request.normalize,
            })?,
            count_only: request.count_only,
        })
    }
}

impl TreeSearch<'_> {
    /// Calls `visit` with each match and the tree that contains the match.
    ///
    /// # Errors
    /// A tree cannot be read or searched, or `visit` fails.
    pub fn for_each(
        &self,
        mut visit: impl FnMut(&TreebankTree, &TreeMatch<'_>) -> Result<()>,
    ) -> Result<TreeSearchSummary> {
        self.for_each_tree(|tree, matches| {
            matches.iter().try_for_each(|matched| visit(tree, matched))
        })
    }

    /// Writes the matches as `parsewright trees search` does.
    ///
    /// # Errors
    /// A tree cannot be read or searched, or `out` fails.
    pub fn write(&self, format: ListingFormat, out: &mut dyn Output) -> Result<TreeSearchSummary> {
        // In JSON the totals precede the matches, so the matches are buffered.
        let (mut json_items, mut list) = (Spool::default(), JsonList::default());
        let summary = self.for_each_tree(|tree, matches| {
            if self.count_only {
                return Ok(());
            }
            let (file, line) = (tree.file(), tree.line());
            for TreeMatch(matched) in matches {
                match format {
                    ListingFormat::Text => {
                        out.write(&report::treebank::match_lines(file, line, matched))?;
                    }
                    ListingFormat::Json => {
                        let fields = report::treebank::match_json(file, line, matched);
                        json_items.push(&list.item(&fields))?;
                    }
                }
            }
            out.flush_if_due()
        })?;
        report_skipped(&summary.skipped, self.project.host.option_names, out);
        if format == ListingFormat::Json {
            let totals = json!({"count": summary.matches, "trees": summary.matching_trees});
            out.write(&JsonList::opening(&totals, "matches"))?;
            json_items.replay(|text| out.write(text))?;
            out.write(JsonList::CLOSING)?;
        } else if self.count_only {
            out.write(&format!("{}\n", summary.matches))?;
        }
        Ok(summary)
    }

    /// Calls `visit` with every tree and its matches, even if the tree has no match.
    fn for_each_tree(
        &self,
        mut visit: impl FnMut(&TreebankTree, &[TreeMatch<'_>]) -> Result<()>,
    ) -> Result<TreeSearchSummary> {
        let (mut match_count, mut matching_trees) = (0, 0);
        let mut trees = self.treebank.trees();
        for tree in &mut trees {
            let tree = tree?;
            let matches = self
                .pattern
                .find_unless_cancelled(tree.tree(), &self.project.host.cancellation)
                .map_err(|problem| problem.in_file(tree.file()).on_line(tree.line()))?;
            match_count += matches.len();
            matching_trees += usize::from(!matches.is_empty());
            visit(&tree, &matches)?;
        }
        Ok(TreeSearchSummary {
            matches: match_count,
            matching_trees,
            skipped: trees.skipped().to_vec(),
        })
    }
}
