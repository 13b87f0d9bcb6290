//! Parses the corpora of a snapshot, which is an immutable view of a project, and reports the
//! failing sentences as problems. The work proceeds in *stages*. Each stage ends with a partial
//! run, so an editor can show results before the slow sentences have been parsed.

use std::sync::Arc;

use super::diagnostics::ProblemsByFile;
use super::document::FileRole;
use super::snapshot::{RunState, Snapshot};
use super::unused_rules::UnusedRules;
use crate::eval::Run;
use crate::report::ci::located_problems::sentence_diagnostics;
use crate::source::{Diagnostic, Error};

impl Snapshot {
    /// Parses the corpora, and passes their problems to `on_stage` after each stage. The snapshot keeps
    /// the results. The operations that need the results wait for them, so this method must be called
    /// once for every snapshot.
    ///
    /// Returns the unused rules, if `find_unused_rules` is set and every sentence could be parsed.
    pub fn run_corpora(
        &self,
        find_unused_rules: bool,
        mut on_stage: impl FnMut(ProblemsByFile),
    ) -> Option<UnusedRules> {
        let mut publish = |run: Option<Arc<Run>>, problems: &[Diagnostic], is_final: bool| {
            let sentence_level_problems = run.as_deref().map_or(Vec::new(), sentence_problems);
            let by_file = self.group_by_file(
                &[FileRole::Corpus],
                problems.iter().chain(&sentence_level_problems),
            );
            if !self.cancellation().is_cancelled() {
                on_stage(by_file);
                self.set_run_state(RunState { run, is_final });
            }
        };
        let workbench = self.workbench().ok();
        let Some(mut workbench) = workbench.filter(|_| !self.project.corpora.is_empty()) else {
            publish(None, &self.not_run_notes("the grammar has no errors"), true);
            return None;
        };
        let mut problems;
        (workbench.project, problems) = workbench.project.ignoring_bad_corpora();
        let corpus = workbench.project.open_corpora();
        let baseline = (workbench.project.open_baseline(true)).unwrap_or_else(|Error(errors)| {
            problems.extend(errors);
            None
        });
        let outcome = corpus.and_then(|corpus| {
            let publish_stage = |run| publish(Some(Arc::new(run)), &problems, false);
            let run = workbench.run_in_stages(&corpus, baseline.as_ref(), publish_stage)?;
            Ok((Arc::new(run), corpus))
        });
        let (run, corpus) = match outcome {
            Ok(finished) => finished,
            Err(Error(errors)) => {
                let notes = self.not_run_notes("every corpus can be read");
                publish(None, &[problems, errors, notes].concat(), true);
                return None;
            }
        };
        publish(Some(Arc::clone(&run)), &problems, true);
        if !find_unused_rules || run.partial {
            return None;
        }
        let is_used = workbench.used_rules(&corpus, &run)?;
        Some(UnusedRules::new(&workbench.grammar, &is_used))
    }

    /// Returns a note for each open corpus, which says that its sentences will not be parsed until
    /// `condition` holds.
    fn not_run_notes(&self, condition: &str) -> Vec<Diagnostic> {
        let note = Diagnostic::note("not-run", format!("these sentences wait until {condition}"));
        (self.open.values())
            .filter(|(role, _)| *role == FileRole::Corpus)
            .map(|(_, corpus)| note.clone().in_file(corpus.path.display().to_string()))
            .collect()
    }
}

/// Returns the diagnostics of the failing sentences and the unreadable lines. A suggestion to run
/// the `why` command is replaced, because an editor shows that command's explanation on hover.
fn sentence_problems(run: &Run) -> Vec<Diagnostic> {
    let mut problems = sentence_diagnostics(run);
    for problem in &mut problems {
        let (message, help) = problem.message_and_help();
        if help.is_some_and(|help| help.as_str().starts_with("`why`")) {
            *problem = problem
                .clone()
                .with_message(message)
                .help("hover over it to see why");
        }
    }
    problems.extend_from_slice(&run.skipped);
    problems
}
