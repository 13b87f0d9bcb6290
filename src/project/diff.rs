//! Compares two versions of a grammar: their rules, their results on a corpus, and the shortest
//! sentences that only one version accepts.

use serde::Serialize;

use super::{Options, RunRequirements, Workbench};
use crate::eval::{Gates, RunComparison};
use crate::forest::Budget;
use crate::generate::{
    DifferenceSearchResult, GrammarWithOptions, SentenceSearch, shortest_differences,
};
use crate::grammar::RuleChanges;
use crate::source::{Diagnostic, Result};

/// The default maximum length, in words, of the sentences that a search tries.
pub(super) const DEFAULT_SEARCH_MAX_LENGTH: usize = 8;
/// The number of sentences that a search reports for each grammar, without and with the option
/// `all`.
const MAX_EXAMPLES: usize = 5;
const MAX_EXAMPLES_WITH_ALL: usize = 1000;

#[derive(Serialize)]
pub(crate) struct GrammarDiff {
    pub rules: RuleChanges,
    pub comparison: Option<RunComparison>,
    /// The shortest sentences that only the old grammar accepts, if a search was run.
    pub only_old: Option<DifferenceSearchResult>,
    /// The shortest sentences that only the new grammar accepts, if a search was run.
    pub only_new: Option<DifferenceSearchResult>,
    /// An error for each corpus entry that could not be read.
    #[serde(skip)]
    pub skipped: Vec<Diagnostic>,
}

impl GrammarDiff {
    pub fn has_regressions(&self) -> bool {
        self.comparison
            .as_ref()
            .is_some_and(RunComparison::has_regressions)
    }
}

impl Workbench {
    /// Compares the rules of an older grammar with the rules of this grammar. If the project has
    /// corpora, the results of the two grammars on the corpora are compared too.
    pub(crate) fn diff_rules_and_corpora(&self, old: &Self) -> Result<GrammarDiff> {
        let rules = RuleChanges::new(&old.grammar, &self.grammar);
        let mut diff = GrammarDiff {
            rules,
            comparison: None,
            only_old: None,
            only_new: None,
            skipped: Vec::new(),
        };
        if !self.project.corpora.is_empty() {
            let corpus = self.project.open_corpora()?;
            let run = |workbench: &Self| {
                // Timings, explanations and gates do not affect a comparison, so they are disabled.
                let mut simplified = workbench.clone();
                let options = &mut simplified.project.options;
                *options = Options {
                    parsers: Vec::new(),
                    repeat: None,
                    explain: false,
                    gates: Gates::default(),
                    ..options.clone()
                };
                simplified.run(&corpus, &RunRequirements::comparable())
            };
            let (before, after) = (run(old)?, run(self)?);
            if before.partial || after.partial {
                return Err(
                    Diagnostic::error("partial-run", "the comparison was interrupted").into(),
                );
            }
            diff.comparison = Some(RunComparison::new(
                &before,
                &after,
                old.grammar.file_name().to_owned(),
            ));
            diff.skipped = after.skipped;
        }
        Ok(diff)
    }

    /// Searches for the shortest sentences that only one of the two grammars accepts, and adds the
    /// results to `diff`. The budget is for the whole search.
    pub(crate) fn add_exclusive_sentences(
        &self,
        diff: &mut GrammarDiff,
        old: &Self,
        max_length: Option<usize>,
        mut budget: Budget,
    ) -> Result<()> {
        // Each of the two directions gets half of the budget.
        budget.time = budget.time.map(|time| time / 2);
        budget.steps = budget.steps.map(|steps| steps / 2);
        let search = SentenceSearch {
            max_length: max_length.unwrap_or(DEFAULT_SEARCH_MAX_LENGTH),
            budget,
            host: &self.project.host,
            limits: &self.project.read_options().limits,
        };
        let old = GrammarWithOptions {
            grammar: &old.grammar,
            options: old.input_options()?,
        };
        let new = GrammarWithOptions {
            grammar: &self.grammar,
            options: self.input_options()?,
        };
        let max_examples = if self.options().all {
            MAX_EXAMPLES_WITH_ALL
        } else {
            MAX_EXAMPLES
        };
        diff.only_old = Some(shortest_differences(&old, &new, max_examples, &search)?);
        diff.only_new = Some(shortest_differences(&new, &old, max_examples, &search)?);
        Ok(())
    }
}
