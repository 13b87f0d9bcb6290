//! A parser that takes part in a timing comparison. It is either a built-in algorithm or an
//! external program, and it keeps its own times, timeouts and failures.
//!
//! The first pass runs each parser once on each sentence to record the answers. The reported times
//! come from the rounds, which are the later passes over the sentences.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;

use super::external::{ExternalFailure, ExternalProcess};
use super::{TimingOptions, Trial};
use crate::eval::{ParseStatus, ParserRun};
use crate::forest::{Budget, LimitsHit, ParseCount, Stop};
use crate::grammar::Input;
use crate::parse::{Algorithm, Answer, Engine, EngineFactory, Request};
use crate::source::{Host, OptionNames};

/// How many parses a parser finds. Times are directly comparable only between parsers of the same
/// kind.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ParsesFound {
    /// The parser finds and counts all parses.
    All,
    /// The parser finds one parse whenever a parse exists.
    One,
    /// The parser is incomplete, so it can miss a parse.
    AtMostOne,
}

/// A sentence on which the parsers are timed.
pub(in crate::eval) struct TimedSentence {
    /// The index of the sentence's `Outcome`.
    pub outcome_index: usize,
    pub input: Input,
    /// The sentence's `file:line`, for messages.
    pub location: String,
    /// Whether the parse count must be exact.
    pub exact: bool,
}

enum ParserBackend<'g> {
    BuiltIn(Algorithm, Box<dyn Engine + 'g>),
    /// The shell command, and the process once it is running. The process starts on its first
    /// sentence, so that its start-up does not overlap another parser's timing.
    External(String, Option<ExternalProcess>),
    /// The parser does not support the grammar, or has been terminated.
    Unavailable,
}

pub(in crate::eval) struct TimedParser<'g> {
    pub name: Arc<str>,
    pub finds: ParsesFound,
    /// The built-in algorithm, or `None` for an external parser.
    pub algorithm: Option<Algorithm>,
    backend: ParserBackend<'g>,
    /// The reason that the parser does not support the grammar.
    pub unsupported_reason: Option<String>,
    /// The reason that an external parser was terminated.
    pub termination_reason: Option<String>,
    /// Whether an external parser has reported a much longer time than actually elapsed.
    pub overstates_time: bool,
    /// Whether the parser runs on the context-free expansion of a feature grammar.
    pub expands_features: bool,
    /// The time spent preparing the grammar, which is excluded from every sentence's time.
    pub preparation_seconds: f64,
    /// The times in seconds, indexed by round and then by timed sentence. The time is 0 for a
    /// sentence that the parser did not finish in the first pass.
    pub round_times: Vec<Vec<f64>>,
    /// The number of sentences on which the parser hit any limit in the first pass.
    pub timeout_count: usize,
    /// The length of the shortest sentence on which the parser hit a limit.
    shortest_timeout_length: usize,
    /// The sentence length at and above which the parser is skipped because of repeated timeouts.
    pub given_up_from_length: Option<usize>,
    pub limits_hit: LimitsHit,
    /// The limit that most recently stopped the parser. This limit is also reported for a sentence
    /// that the parser skips.
    last_stop: Stop,
}

impl<'g> TimedParser<'g> {
    /// Creates the built-in parsers followed by the external parsers. Duplicate names get a numeric
    /// suffix.
    pub fn create_all(
        engine_factory: &EngineFactory<'g>,
        timing: &TimingOptions,
        option_names: OptionNames,
    ) -> Vec<Self> {
        let mut parsers: Vec<Self> = Vec::new();
        // A feature grammar is expanded only once, but the time is added to the preparation time of
        // every parser that needs the expansion.
        let needs_expansion =
            |algorithm: Algorithm| engine_factory.grammar.has_features() && !algorithm.unifies();
        let started = Instant::now();
        if timing.parsers.iter().copied().any(needs_expansion) {
            _ = engine_factory.grammar.context_free();
        }
        let expansion_seconds = started.elapsed().as_secs_f64();
        for &algorithm in &timing.parsers {
            let mut parser = Self::built_in(engine_factory, algorithm, option_names);
            if needs_expansion(algorithm) {
                parser.expands_features = true;
                parser.preparation_seconds += expansion_seconds;
            }
            parsers.push(parser);
        }
        for external in &timing.externals {
            let backend = ParserBackend::External(external.command.clone(), None);
            parsers.push(Self::new(&external.name, backend));
        }
        for parser_index in 1..parsers.len() {
            let (name, mut suffix) = (Arc::clone(&parsers[parser_index].name), 1);
            while parsers[..parser_index]
                .iter()
                .any(|other| other.name == parsers[parser_index].name)
            {
                suffix += 1;
                parsers[parser_index].name = format!("{name}-{suffix}").into();
            }
        }
        parsers
    }

    fn new(name: &str, backend: ParserBackend<'g>) -> Self {
        Self {
            name: name.into(),
            finds: ParsesFound::All,
            algorithm: None,
            backend,
            unsupported_reason: None,
            termination_reason: None,
            overstates_time: false,
            expands_features: false,
            preparation_seconds: 0.0,
            round_times: Vec::new(),
            timeout_count: 0,
            shortest_timeout_length: usize::MAX,
            given_up_from_length: None,
            limits_hit: LimitsHit::default(),
            last_stop: Stop::Time,
        }
    }

    fn built_in(
        engine_factory: &EngineFactory<'g>,
        algorithm: Algorithm,
        option_names: OptionNames,
    ) -> Self {
        let mut parser = Self::new(&algorithm.to_string(), ParserBackend::Unavailable);
        parser.algorithm = Some(algorithm);
        if !algorithm.is_complete() {
            parser.finds = ParsesFound::AtMostOne;
        } else if !algorithm.counts_parses() {
            parser.finds = ParsesFound::One;
        }
        let started = Instant::now();
        match engine_factory.engine(algorithm) {
            Ok(engine) => parser.backend = ParserBackend::BuiltIn(algorithm, engine),
            Err(error) => {
                let error = error.with_option_names(option_names);
                let help = error.suggestion().unwrap_or_default();
                parser.unsupported_reason = Some(format!("{}; {help}", error.message()));
            }
        }
        parser.preparation_seconds = started.elapsed().as_secs_f64();
        parser
    }

    /// Returns the `ParserRun` for a sentence on which the parser produced no answer and no time.
    fn run_without_answer(&self, status: ParseStatus, reason: String) -> ParserRun {
        ParserRun {
            parser: Arc::clone(&self.name),
            status,
            reason: Some(reason),
            ..ParserRun::default()
        }
    }

    /// Returns the `ParserRun` to report if the parser does not support the grammar.
    pub fn unsupported_run(&self) -> Option<ParserRun> {
        Some(self.run_without_answer(ParseStatus::Unsupported, self.unsupported_reason.clone()?))
    }

    /// Runs the parser on a sentence in the first pass, unless it has timed out too often on
    /// sentences of this length or shorter. The answer is `None` if the parser does not support the
    /// grammar, was terminated earlier, or fails now.
    pub fn first_run(
        &mut self,
        sentence: &TimedSentence,
        timing: &TimingOptions,
        budget: &Budget,
        host: &Host,
    ) -> (ParserRun, Option<Result<Answer, Stop>>) {
        let input = &sentence.input;
        if let Some(run) = self.unsupported_run() {
            return (run, None);
        }
        if self.termination_reason.is_some() {
            let reason = "it had been ended".to_owned();
            return (self.run_without_answer(ParseStatus::NotTried, reason), None);
        }
        // The range starts at 1, because a `give_up_after` of 0 means that the parser is never
        // skipped.
        if (1..=self.timeout_count).contains(&timing.give_up_after)
            && input.len() >= self.shortest_timeout_length
        {
            self.given_up_from_length = Some(self.shortest_timeout_length);
            let reason = format!("given up on after {} timeouts", self.timeout_count);
            let run = ParserRun {
                given_up: true,
                ..self.run_without_answer(ParseStatus::NotTried, reason)
            };
            return (run, Some(Err(self.last_stop)));
        }
        let Some(trial) = self.run(sentence, timing, budget, host) else {
            let reason = self.termination_reason.clone().unwrap_or_default();
            return (self.run_without_answer(ParseStatus::Failed, reason), None);
        };
        let run = ParserRun {
            may_miss: self.finds == ParsesFound::AtMostOne,
            chart_bytes: trial.chart_bytes,
            ..trial.to_parser_run(Arc::clone(&self.name), host.option_names)
        };
        if let Err(stop) = trial.answer {
            self.limits_hit.add(stop, host.option_names);
            self.last_stop = stop;
            self.timeout_count += 1;
            self.shortest_timeout_length = self.shortest_timeout_length.min(input.len());
        }
        (run, Some(trial.answer))
    }

    /// Runs and times the parser once. A parser that can count is asked only for the count, and any
    /// other parser is asked for a tree. Returns `None` if an external parser has failed.
    pub(super) fn run(
        &mut self,
        sentence: &TimedSentence,
        timing: &TimingOptions,
        budget: &Budget,
        host: &Host,
    ) -> Option<Trial> {
        let ParserBackend::BuiltIn(algorithm, engine) = &mut self.backend else {
            return self.run_external(sentence, budget, host);
        };
        let mut budget = *budget;
        if algorithm.backtracks() && timing.backtracking_steps.is_some() {
            budget.steps = timing.backtracking_steps;
        }
        let request = Request {
            needs_count: true,
            needs_exact_count: sentence.exact,
            max_trees: usize::from(!algorithm.counts_parses()),
            ..Request::default()
        };
        // Parse an empty input first, so that clearing the previous sentence's data is not included
        // in this sentence's time.
        let small_budget = Budget {
            steps: Some(100),
            ..budget
        };
        Trial::run(
            &mut **engine,
            &Input::default(),
            &Request::default(),
            &small_budget,
            host,
        );
        Some(Trial::run(
            &mut **engine,
            &sentence.input,
            &request,
            &budget,
            host,
        ))
    }

    /// Sends the sentence to an external parser, and starts the process first if necessary.
    fn run_external(
        &mut self,
        sentence: &TimedSentence,
        budget: &Budget,
        host: &Host,
    ) -> Option<Trial> {
        let TimedSentence {
            input, location, ..
        } = sentence;
        let ParserBackend::External(command, program) = &mut self.backend else {
            return None;
        };
        let started = Instant::now();
        let is_first_sentence = program.is_none();
        let program = match program {
            Some(program) => program,
            None => match ExternalProcess::start(command) {
                Ok(process) => program.insert(process),
                Err(error) => {
                    self.terminate(format!("could not be started: {error}"));
                    return None;
                }
            },
        };
        let words: Vec<&str> = input
            .tokens
            .iter()
            .map(|token| token.parsed_text())
            .collect();
        let reply = program.request_parse(&words.join(" "), budget.time, &host.cancellation);
        let mut seconds = started.elapsed().as_secs_f64();
        let answer = match reply {
            Ok(reply) => {
                // The first reply also includes the time that the process took to start and load
                // its grammar.
                if is_first_sentence {
                    self.preparation_seconds += (seconds - reply.seconds).max(0.0);
                }
                if reply.count.is_none() {
                    self.finds = ParsesFound::One;
                }
                // A reported time of more than twice the measured time, plus a millisecond,
                // suggests that the parser does not report seconds.
                self.overstates_time |= reply.seconds > 2.0 * seconds + 0.001;
                seconds = reply.seconds;
                Ok(Answer {
                    parsed: reply.count.as_ref().is_none_or(|count| !count.is_zero()),
                    parse_count: reply.count.map(|count| ParseCount {
                        count,
                        cyclic: false,
                    }),
                    ..Answer::default()
                })
            }
            Err(ExternalFailure::Interrupted) => Err(Stop::Interrupted),
            Err(ExternalFailure::TimedOut) => {
                let hint = if is_first_sentence {
                    " (does it flush its output after each line?)"
                } else {
                    ""
                };
                self.terminate(format!(
                    "gave no answer in {seconds:.1} s on {location}{hint}"
                ));
                Err(Stop::Time)
            }
            Err(ExternalFailure::Failed(cause)) => {
                self.terminate(format!("{cause}, on {location}"));
                return None;
            }
        };
        Some(Trial {
            answer,
            seconds,
            steps: None,
            chart_bytes: None,
        })
    }

    pub(super) fn terminate(&mut self, cause: String) {
        self.backend = ParserBackend::Unavailable;
        self.termination_reason = Some(cause);
    }
}
