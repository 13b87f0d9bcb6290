//! Determines whether `eval` would pass, for an editor that has already parsed the corpora with
//! `Workbench::run_in_stages`.

use std::sync::Arc;

use super::{Project, RunRequirements, Workbench};
use crate::eval::Run;
use crate::source::{Diagnostic, Error, Result};

impl Project {
    /// Returns a copy of the project that skips bad lines and missing corpora, which must not hide the
    /// other sentences in an editor. Also returns an error for each corpus that was left out.
    pub(crate) fn ignoring_bad_corpora(&self) -> (Self, Vec<Diagnostic>) {
        let mut project = self.clone();
        project.options.skip_bad = true;
        let Self { corpora, files, .. } = &mut project;
        let mut problems = Vec::new();
        if corpora.iter().any(|corpus| files.exists(corpus)) {
            for missing in corpora.extract_if(.., |corpus| !files.exists(corpus)) {
                problems.extend(files.open(&missing).err());
            }
        }
        (project, problems)
    }
}

impl Workbench {
    /// Returns the run that `eval` would judge, or the errors with which `eval` would stop. `staged` is the
    /// result of [`Self::run_in_stages`], and is reused unless a gate needs more than it measured.
    pub(crate) fn run_as_eval(&self, staged: Option<Arc<Run>>) -> Result<Arc<Run>> {
        let (project, options) = (&self.project, self.options());
        let corpus = project.open_corpora()?;
        let baseline = project.open_baseline(false)?;
        let needs_more = !options.parsers.is_empty()
            || options.gates.min_rule_coverage.is_some()
            || options.gates.max_steps_growth.is_some();
        if let Some(run) = staged.filter(|run| !needs_more && !run.partial) {
            if !run.skipped.is_empty() && !options.skip_bad {
                return Err(Error(run.skipped.clone()));
            }
            return Ok(run);
        }
        // One pass is enough to show whether the parsers disagree.
        let mut workbench = self.clone();
        workbench.project.options.repeat = Some(1);
        let mut run = workbench.run(&corpus, &RunRequirements::comparable())?;
        project.apply_baseline_and_gates(&mut run, baseline.as_ref(), false);
        Ok(Arc::new(run))
    }
}
