//! Checks the settings for parsing against the grammar once, so that any number of sentences can
//! then be parsed with those settings.

use super::constraints::Narrowing;
use crate::eval::{ParseReport, ParseReporter};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, message, normalize_text};

/// The parser to use, and the results to compute for each sentence.
pub(crate) struct ParsePlan {
    pub parser: Algorithm,
    pub count: bool,
    pub trees: usize,
    /// Whether to list the most probable trees, with their shares of the sentence's probability,
    /// instead of the first trees in rule order.
    pub best: bool,
    pub derivations: bool,
    pub narrowing: Narrowing,
}

/// A [`ParsePlan`] that has been checked against the grammar. Several threads can share this
/// value, but each thread needs a separate engine.
pub(crate) struct Parsing<'a> {
    workbench: &'a Workbench,
    reporter: ParseReporter<'a>,
    request: Request,
    pub(super) input_options: InputOptions,
}

impl<'a> Parsing<'a> {
    /// Creates an engine. Fails if the algorithm does not support the grammar.
    pub fn engine(&self) -> Result<Box<dyn Engine + 'a>, Diagnostic> {
        self.workbench
            .grammar
            .engine_factory(self.workbench.options().policy)
            .engine(self.reporter.parser)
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
        self.reporter.report(engine, input, &self.request, watcher)
    }
}

impl Workbench {
    /// Checks a plan against the grammar. If the plan is for a single sentence, the positions in its
    /// constraints are also checked against `single_sentence`.
    pub(crate) fn parsing(
        &self,
        plan: &ParsePlan,
        single_sentence: Option<&Input>,
    ) -> Result<Parsing<'_>> {
        let options = self.options();
        let parser = plan.parser;
        let constraints = self.constraints(&plan.narrowing, single_sentence.map(Input::len))?;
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
            count: plan.count,
            exact: options.exact,
            trees: plan.trees,
            best: plan.best || (self.grammar.is_weighted() && parser != Algorithm::Viterbi),
            viterbi: false,
            inside: plan.count && plan.best,
            constraints,
        };
        let reporter = ParseReporter {
            grammar: &self.grammar,
            parser,
            budget: options.budget(),
            host: &self.project.host,
            max_length: options.max_length,
            derivations: plan.derivations,
        };
        Ok(Parsing {
            workbench: self,
            reporter,
            request,
            input_options: self.input_options()?,
        })
    }
}
