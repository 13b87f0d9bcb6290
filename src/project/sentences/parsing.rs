//! Checks the settings for parsing against the grammar once, so that any number of sentences can
//! then be parsed with those settings.

use super::constraints::ConstraintSpec;
use crate::eval::{ParseReport, ParseReporter, ParseStatus};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::project::Workbench;
use crate::source::{Cancellation, Diagnostic, Host, Result, message, normalize_text};

/// The parser to use, and the results to compute for each sentence.
pub(crate) struct ParsePlan {
    pub parser: Algorithm,
    /// Whether to count the parses.
    pub count: bool,
    /// The maximum number of trees to list.
    pub max_trees: usize,
    /// Whether to list the most probable trees, with their shares of the sentence's probability,
    /// instead of the first trees in rule order.
    pub best: bool,
    /// Whether to include the derivation of each tree.
    pub derivations: bool,
    pub constraint_spec: ConstraintSpec,
}

/// A [`ParsePlan`] that has been checked against the grammar. Several threads can share this
/// value, but each thread needs a separate engine.
pub(crate) struct PreparedParser<'a> {
    workbench: &'a Workbench,
    parser: Algorithm,
    derivations: bool,
    host: Host,
    request: Request,
    pub(super) input_options: InputOptions,
}

impl<'a> PreparedParser<'a> {
    /// Replaces the token that stops the parsers.
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.host.cancellation = cancellation;
        self
    }

    /// Creates an engine. Fails if the algorithm does not support the grammar.
    pub fn engine(&self) -> Result<Box<dyn Engine + 'a>, Diagnostic> {
        self.workbench
            .grammar
            .engine_factory(self.workbench.options().policy)
            .engine(self.parser)
    }

    pub fn input(&self, text: &str) -> Input {
        input_from_text(
            &self.workbench.grammar,
            normalize_text(text.to_owned()),
            &self.input_options,
        )
    }

    pub fn parse(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        watcher: Option<Watcher<'_>>,
    ) -> ParseReport {
        let options = self.workbench.options();
        let reporter = ParseReporter {
            grammar: &self.workbench.grammar,
            parser: self.parser,
            budget: options.budget(),
            host: &self.host,
            max_length: options.max_length,
            derivations: self.derivations,
        };
        reporter.report(engine, input, &self.request, watcher)
    }

    /// Parses with an engine from the grammar's pool, so that a later call can reuse the tables that
    /// the engine has built. Fails if the algorithm does not support the grammar.
    pub fn parse_with_pooled_engine(
        &self,
        input: &Input,
        watcher: Option<Watcher<'_>>,
    ) -> Result<ParseReport> {
        let policy = self.workbench.options().policy;
        let mut pooled = self.workbench.grammar.pooled_engine(self.parser, policy)?;
        let report = pooled.run(|engine| self.parse(engine, input, watcher));
        // An engine that reached a limit may hold a huge chart, so that engine is dropped.
        if !matches!(report.status, ParseStatus::Timeout | ParseStatus::TooLong) {
            pooled.return_to_pool();
        }
        Ok(report)
    }
}

impl Workbench {
    /// Checks a plan against the grammar. If the plan is for a single sentence, the positions in its
    /// constraints are also checked against `single_sentence`.
    pub(crate) fn prepare_parser(
        &self,
        plan: &ParsePlan,
        single_sentence: Option<&Input>,
    ) -> Result<PreparedParser<'_>> {
        let options = self.options();
        let parser = plan.parser;
        let constraints =
            self.resolve_constraints(&plan.constraint_spec, single_sentence.map(Input::len))?;
        if !constraints.is_empty() && (parser.backtracks() || !parser.is_complete()) {
            let message = message![
                format!("{parser} has no chart for "),
                OptionId::Require,
                " or ",
                OptionId::Forbid,
                " to narrow"
            ];
            return Err(Diagnostic::usage(message)
                .help(message!["leave ", OptionId::Parser, " out"])
                .into());
        }
        let request = Request {
            needs_count: plan.count,
            needs_exact_count: options.exact,
            max_trees: plan.max_trees,
            best_first: plan.best || (self.grammar.is_weighted() && parser != Algorithm::Viterbi),
            force_viterbi: false,
            needs_inside: plan.count && plan.best,
            constraints,
        };
        Ok(PreparedParser {
            workbench: self,
            parser,
            derivations: plan.derivations,
            host: self.project.host.clone(),
            request,
            input_options: self.input_options()?,
        })
    }
}
