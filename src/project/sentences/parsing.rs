//! Checks the settings for parsing against the grammar once, so that any number of sentences can
//! then be parsed with those settings.

use super::constraints::Narrowing;
use crate::eval::{ParseReport, ParseReporter};
use crate::grammar::{Input, InputOptions, input_from_text};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, message, normalize_text};

/// What each of some sentences is to be asked.
pub(crate) struct ParsePlan {
    pub parser: Algorithm,
    pub count: bool,
    pub trees: usize,
    /// The most probable trees, with their shares of the sentence's probability, rather than the
    /// first.
    pub best: bool,
    pub derivations: bool,
    pub narrowing: Narrowing,
}

/// A [`ParsePlan`] that has been checked against the grammar. Threads share it, each with an
/// engine of its own.
pub(crate) struct Parsing<'a> {
    workbench: &'a Workbench,
    reporter: ParseReporter<'a>,
    request: Request,
    pub(super) input_options: InputOptions,
}

impl<'a> Parsing<'a> {
    /// Fails if the algorithm cannot take the grammar.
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
    /// `only` is the sentence, if there is just one.
    pub(crate) fn parsing(&self, asked: &ParsePlan, only: Option<&Input>) -> Result<Parsing<'_>> {
        let options = self.options();
        let parser = asked.parser;
        let constraints = self.constraints(&asked.narrowing, only.map(Input::len))?;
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
            count: asked.count,
            exact: options.exact,
            trees: asked.trees,
            best: asked.best || (self.grammar.is_weighted() && parser != Algorithm::Viterbi),
            viterbi: false,
            inside: asked.count && asked.best,
            constraints,
        };
        let reporter = ParseReporter {
            grammar: &self.grammar,
            parser,
            budget: options.budget(),
            host: &self.project.host,
            max_length: options.max_length,
            derivations: asked.derivations,
        };
        Ok(Parsing {
            workbench: self,
            reporter,
            request,
            input_options: self.input_options()?,
        })
    }
}
