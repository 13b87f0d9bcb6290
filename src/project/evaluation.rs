//! The steps of an evaluation: parsing a corpus or merging saved shards, reading the baseline, and
//! applying the baseline and the gates to the run.
//!
//! A run is the result of one evaluation, and a shard is a run on one part of the corpus. The
//! baseline is a saved run that a new run is compared with. A gate is a threshold, such as a
//! minimum coverage, that a run must meet.

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::{Options, Project, Workbench};
use crate::corpus::Corpus;
use crate::eval::{
    EvalSettings, ExternalParserSpec, Run, RunComparison, SavedOptions, Shard, TimingOptions,
    add_details, evaluate, evaluate_in_stages, used_rules,
};
use crate::option_names::{Named, OptionId};
use crate::parse::Algorithm;
use crate::source::{Diagnostic, InterfaceTerm, Result, message};

/// What a run must compute and keep in addition to its summary. Each item costs time or memory.
#[derive(Clone, Default)]
pub(crate) struct RunRequirements {
    /// Whether to keep the outcome of every sentence.
    pub sentences: bool,
    /// Whether to find a best tree even without weights, which a comparison of runs needs.
    pub trees: bool,
    pub rule_coverage: bool,
    /// Whether to compute the details that the HTML report shows for each sentence.
    pub details: bool,
    /// The part of the corpus to evaluate. `None` means the whole corpus.
    pub shard: Option<Shard>,
    /// External parsers to time. They run commands, so a project file cannot name them.
    pub externals: Vec<ExternalParserSpec>,
    /// Whether to time a parser even if the options name no parsers.
    pub timing: bool,
}

impl RunRequirements {
    /// Returns the requirements of a run that will be saved or compared with another run.
    pub fn comparable() -> Self {
        Self {
            sentences: true,
            trees: true,
            ..Self::default()
        }
    }
}

impl Workbench {
    fn eval_settings(
        &self,
        requirements: &RunRequirements,
        timing: Option<TimingOptions>,
    ) -> Result<EvalSettings> {
        let (project, options) = (&self.project, self.options());
        let mut budget = options.budget();
        if timing.is_some() && !has_budget(options) {
            budget.time = Some(TimingOptions::DEFAULT_SENTENCE_TIME_LIMIT);
        }
        let needs_rules = requirements.rule_coverage || options.gates.min_rule_coverage.is_some();
        Ok(EvalSettings {
            jobs: options.threads(),
            budget,
            host: project.host.clone(),
            timing,
            policy: options.policy,
            max_length: options.max_length,
            exact: options.exact,
            max_parses: options.gates.max_parses.clone(),
            input: self.input_options()?,
            needs_best_tree: requirements.trees || requirements.details,
            keep_outcomes: requirements.sentences || requirements.details,
            explain: options.explain || needs_rules || requirements.details,
            attribute_ambiguity: options.explain || requirements.details,
            list_all: options.all,
            shard: requirements.shard.clone(),
        })
    }

    /// Parses a corpus for an interactive front end, and compares the run with the baseline.
    /// `on_update` periodically receives the incomplete run. No parser is timed, and rule coverage
    /// is not measured.
    pub(crate) fn run_in_stages(
        &self,
        corpus: &Corpus,
        baseline: Option<&Run>,
        mut on_update: impl FnMut(Run),
    ) -> Result<Run> {
        let mut settings = self.eval_settings(&RunRequirements::comparable(), None)?;
        (settings.explain, settings.needs_best_tree) = (false, false);
        let compared = |mut run: Run| {
            run.options = saved_options(self.options(), None);
            self.project
                .apply_baseline_and_gates(&mut run, baseline, false);
            run
        };
        let run = evaluate_in_stages(&self.grammar, corpus, &settings, |run| {
            on_update(compared(run))
        })?;
        Ok(compared(run))
    }

    /// Returns, for each rule, whether a sentence of a complete run uses the rule. Returns `None` if
    /// that cannot be determined for every sentence.
    pub(crate) fn used_rules(&self, corpus: &Corpus, run: &Run) -> Option<Vec<bool>> {
        let settings = self.eval_settings(&RunRequirements::default(), None).ok()?;
        used_rules(&self.grammar, corpus, run, &settings)
    }

    /// Parses a corpus. [`Project::apply_baseline_and_gates`] then decides whether the run passes.
    pub(crate) fn run(&self, corpus: &Corpus, requirements: &RunRequirements) -> Result<Run> {
        let (project, options) = (&self.project, self.options());
        let settings = self.eval_settings(requirements, timing_options(options, requirements))?;
        let mut run = evaluate(&self.grammar, corpus, &settings)?;
        run.corpora = project
            .corpora
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        run.options = saved_options(options, settings.timing.as_ref());
        for file in &corpus.files {
            if run.shard.is_some()
                && let Some(path) = project.files.repository_path(Path::new(&file.text.name))
            {
                run.repository_paths
                    .insert(file.text.name.as_str().into(), path);
            }
        }
        if requirements.details {
            add_details(&mut run, &self.grammar, corpus, &settings);
        }
        Ok(run)
    }
}

impl Project {
    /// Reads the baseline, if the project names a baseline. With `may_be_missing`, a file that does
    /// not exist gives `None` instead of an error.
    pub(crate) fn open_baseline(&self, may_be_missing: bool) -> Result<Option<Run>> {
        let Some(path) = &self.baseline else {
            if self.options.gates.max_steps_growth.is_none() {
                return Ok(None);
            }
            let problem = Diagnostic::usage(message![
                OptionId::MaxStepsGrowth,
                " needs a run to compare with"
            ]);
            return Err(problem
                .help(message!["add ", OptionId::Baseline.with_value("FILE")])
                .into());
        };
        let name = path.display().to_string();
        if !self.files.exists(path) && path != Path::new("-") {
            let problem =
                Diagnostic::error("unreadable-file", "there is no such baseline").help(message![
                    "make it with ",
                    InterfaceTerm::call("eval", OptionId::Save.with_value(&name))
                ]);
            return if may_be_missing {
                Ok(None)
            } else {
                Err(problem.in_file(name).into())
            };
        }
        let baseline = Run::open(path, &self.read_options())?;
        if baseline.shard.is_some() {
            let problem =
                Diagnostic::error("bad-run", "this is one shard, not a whole run").help(message![
                    "join the shards with ",
                    InterfaceTerm::call("merge", OptionId::Save)
                ]);
            return Err(problem.in_file(name).into());
        }
        Ok(Some(baseline))
    }

    /// Compares a run with the baseline, and applies the gates. With `accept`, the run is to become
    /// the baseline, so regressions do not fail it. A shard is left unchanged, because the baseline
    /// and the gates apply only to the merged run.
    pub(crate) fn apply_baseline_and_gates(
        &self,
        run: &mut Run,
        baseline: Option<&Run>,
        accept: bool,
    ) {
        if run.shard.is_some() {
            return;
        }
        if let Some(old) = baseline {
            let mut comparison =
                RunComparison::new(old, run, format!("the baseline {}", old.corpora[0]));
            comparison.accepted = accept && !run.partial;
            run.baseline = Some(comparison);
        }
        let mut gates = self.options.gates.clone();
        if baseline.is_none() || accept {
            gates.max_steps_growth = None;
        }
        run.gates = gates.check(run);
    }

    /// Joins the shards of one run, or opens a single whole run.
    pub(crate) fn merge_runs(&self, paths: &[PathBuf]) -> Result<Run> {
        let read = self.read_options();
        let shards = paths
            .iter()
            .map(|path| Run::open(path, &read))
            .collect::<Result<_>>()?;
        let mut run = Run::merge(shards, self.options.all)?;
        run.naming = self.host.option_names;
        // A saved whole run names each file relative to its corpus argument, so the files are
        // matched by the ends of their paths.
        let names: IndexSet<_> = run.sentences.iter().map(|outcome| &outcome.file).collect();
        for file in self.corpus_files() {
            let Some(path) = self.files.repository_path(&file) else {
                continue;
            };
            for &name in names.iter().filter(|&&name| file.ends_with(&**name)) {
                run.repository_paths
                    .entry(name.clone())
                    .or_insert_with(|| path.clone());
            }
        }
        Ok(run)
    }
}

fn has_budget(options: &Options) -> bool {
    options.timeout.is_some() || options.max_steps.is_some()
}

/// Returns how to time parsers, or `None` if the run needs no timing.
fn timing_options(options: &Options, requirements: &RunRequirements) -> Option<TimingOptions> {
    let mut parsers = options.parsers.clone();
    if parsers.is_empty() {
        if options.repeat <= Some(1) && requirements.externals.is_empty() && !requirements.timing {
            return None;
        }
        parsers.push(Algorithm::Auto);
    }
    Some(TimingOptions {
        parsers,
        externals: requirements.externals.clone(),
        repeat: options.repeat,
        time_budget: options.time_budget,
        give_up_after: options.give_up_after,
        backtracking_steps: (!has_budget(options))
            .then_some(TimingOptions::DEFAULT_BACKTRACKING_STEPS),
    })
}

/// Returns the options that change results, which a baseline should therefore share with a run.
fn saved_options(options: &Options, timing: Option<&TimingOptions>) -> SavedOptions {
    let mut saved = options.to_saved();
    if let Some(timing) = timing {
        let parsers: Vec<_> = timing.parsers.iter().map(ToString::to_string).collect();
        saved.insert(OptionId::Parsers.name().to_owned(), parsers.join(","));
    }
    saved
}
