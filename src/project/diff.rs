//! What a change of grammar did: to its rules, to a corpus, and to the shortest sentences.

use serde::Serialize;

use super::{Options, Wanted, Workbench};
use crate::eval::{Gates, RunComparison};
use crate::generate::{
    DifferenceSearchResult, GrammarWithOptions, SentenceSearch, shortest_differences,
};
use crate::grammar::RuleChanges;
use crate::source::{Diagnostic, Result};

/// How long the sentences of a search may be, unless a user says.
pub(super) const SEARCH_LENGTH: usize = 8;

#[derive(Serialize)]
pub(crate) struct GrammarDiff {
    pub rules: RuleChanges,
    pub comparison: Option<RunComparison>,
    pub only_old: Option<DifferenceSearchResult>,
    pub only_new: Option<DifferenceSearchResult>,
    /// What could not be read of the corpora.
    #[serde(skip)]
    pub skipped: Vec<Diagnostic>,
}

impl GrammarDiff {
    pub fn regressed(&self) -> bool {
        self.comparison
            .as_ref()
            .is_some_and(RunComparison::has_regressions)
    }
}

impl Workbench {
    /// Compares an older grammar with this one, on the project's corpora if it has any. With
    /// `search`, it also looks for sentences that only one accepts; those options give the length
    /// and the budget of the whole search.
    pub(crate) fn compare_grammars(
        &self,
        old: &Self,
        search: Option<&Options>,
    ) -> Result<GrammarDiff> {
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
                // Timings, explanations and gates are no part of a comparison.
                let mut plain = workbench.clone();
                let options = &mut plain.project.options;
                *options = Options {
                    parsers: Vec::new(),
                    repeat: None,
                    explain: false,
                    gates: Gates::default(),
                    ..options.clone()
                };
                plain.run(&corpus, &Wanted::comparable())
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
        if let Some(options) = search {
            // Each of the two directions gets half of the budget.
            let mut budget = options.budget();
            budget.time = budget.time.map(|time| time / 2);
            budget.steps = budget.steps.map(|steps| steps / 2);
            let search = SentenceSearch {
                max_length: options.max_length.unwrap_or(SEARCH_LENGTH),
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
            let most = if self.options().all { 1000 } else { 5 };
            diff.only_old = Some(shortest_differences(&old, &new, most, &search)?);
            diff.only_new = Some(shortest_differences(&new, &old, most, &search)?);
        }
        Ok(diff)
    }
}
