//! The per-thread worker of an evaluation, which turns each corpus sentence into an `Outcome`.
//!
//! Normally the worker parses with `auto`, the parser that chooses an algorithm automatically. When
//! parsers are being compared, the worker also makes the first pass of the comparison, which
//! records each parser's answer before the timed rounds.

use crate::algorithms::IndirectSort;
use crate::corpus::Sentence;
use crate::eval::gates::needs_exact_count;
use crate::eval::results::SentenceEvidence;
use crate::eval::timing::{
    TimedParser, TimedSentence, TimingOptions, Trial, describe_disagreement,
};
use crate::eval::{DEFAULT_MAX_LENGTH, EvalSettings, Outcome, ParseStatus, ParserRun};
use crate::explain::{Explainer, hint};
use crate::forest::{Stop, is_licensed, missing_local_trees};
use crate::grammar::{Grammar, Input};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Answer, Engine, EngineFactory, Request};
use crate::source::{MessageText, message};
use crate::tree::Tree;

const AUTO_PARSER_NAME: &str = "auto";

pub(in crate::eval) struct EvalWorker<'a> {
    grammar: &'a Grammar,
    settings: &'a EvalSettings,
    auto_engine: Box<dyn Engine + 'a>,
    /// The parsers that are being compared. This is empty if there is no comparison.
    pub timed_parsers: Vec<TimedParser<'a>>,
    /// The sentences that were given to `timed_parsers`. Here `outcome_index` is still the
    /// sentence's index in the corpus.
    timed_sentences: Vec<TimedSentence>,
    explainer: Option<Explainer<'a>>,
}

impl<'a> EvalWorker<'a> {
    pub fn new(engine_factory: &EngineFactory<'a>, settings: &'a EvalSettings) -> Self {
        Self {
            grammar: engine_factory.grammar,
            settings,
            auto_engine: engine_factory.auto(),
            explainer: settings
                .explain
                .then(|| Explainer::new(engine_factory.grammar, settings.budget, &settings.host)),
            timed_parsers: (settings.timing.as_ref()).map_or(Vec::new(), |timing| {
                TimedParser::create_all(engine_factory, timing, settings.host.option_names)
            }),
            timed_sentences: Vec::new(),
        }
    }

    /// Removes and returns the timed sentences that have an entry in `outcomes`, and changes each
    /// `outcome_index` from a corpus index to an index into `outcomes`. `outcomes` must be in
    /// corpus order.
    pub fn take_timed_sentences(&mut self, outcomes: &[Outcome]) -> Vec<TimedSentence> {
        let mut timed_sentences = std::mem::take(&mut self.timed_sentences);
        timed_sentences.retain_mut(|timed_sentence| {
            let found = outcomes
                .binary_search_by_key(&timed_sentence.outcome_index, |outcome| outcome.index);
            found.map(|at| timed_sentence.outcome_index = at).is_ok()
        });
        timed_sentences.indirect_sort_by_key(|timed_sentence| timed_sentence.outcome_index);
        timed_sentences
    }

    /// Evaluates one sentence. Returns `None` if the run is cancelled before the sentence is
    /// finished.
    pub fn evaluate(&mut self, sentence: &Sentence) -> Option<Outcome> {
        if self.settings.host.cancellation.is_cancelled() {
            return None;
        }
        let (grammar, settings) = (self.grammar, self.settings);
        let mut outcome = Outcome::from_sentence(sentence);
        let input = sentence.input(grammar, &settings.input);
        outcome.unknown_words = input.unknown_words();
        outcome.guessed_words = input.guessed_words();
        if grammar.conventions.tags {
            outcome.tags.clone_from(&sentence.tags);
        }
        if let Some(gold) = &sentence.gold {
            self.check_gold(gold, &input, &mut outcome);
            if grammar.has_features() {
                outcome.gold_tree = Some(grammar.without_features(gold));
            }
        }
        self.determine_status(&input, settings.timing.as_ref(), &mut outcome);
        if settings.keep_outcomes {
            for reading in &sentence.other_readings {
                let outcomes = reading
                    .iter()
                    .map(|other| self.evaluate_other_reading(other, sentence));
                outcome.other_readings.push(outcomes.collect());
            }
        }
        if outcome.status.is_rejection() {
            outcome.reason = hint(
                grammar,
                &input,
                &mut *self.auto_engine,
                &settings.budget,
                &settings.host,
            );
        }
        if let Some(explainer) = &mut self.explainer
            && !outcome.left_out
        {
            let has_parse = outcome.status == ParseStatus::Parsed;
            // A clash is a unification failure. Clashes are collected only for a sentence that
            // should parse.
            let may_clash =
                outcome.status == ParseStatus::NoParse && outcome.judgement.is_grammatical();
            outcome.evidence = Some(SentenceEvidence {
                clashes: if may_clash {
                    explainer.clashes(&input).unwrap_or_default()
                } else {
                    Vec::new()
                },
                tokens: input
                    .tokens
                    .iter()
                    .map(|token| token.parsed_text().to_owned())
                    .collect(),
                usage: has_parse.then(|| explainer.usage(&input, settings.attribute_ambiguity)),
            });
        }
        outcome.steps = outcome.runs.first().and_then(|run| run.steps);
        outcome.update_verdict();
        if settings.host.cancellation.is_cancelled() {
            return None;
        }
        settings.host.progress.advance(1);
        Some(outcome)
    }

    /// Finds the status and the count of a sentence, and parses the sentence if that is necessary.
    fn determine_status(
        &mut self,
        input: &Input,
        timing: Option<&TimingOptions>,
        outcome: &mut Outcome,
    ) {
        let settings = self.settings;
        if let Some(reason) = length_limit_message(input.len(), settings.max_length) {
            outcome.left_out = settings.max_length.is_some();
            outcome.reason = Some(settings.host.option_names.render(&reason));
            if outcome.left_out {
                outcome.missing_rules.clear();
            }
            self.record_without_parsing(outcome, ParseStatus::TooLong);
        } else if !input.are_all_tokens_matched() {
            outcome.parses = Some(0.into());
            self.record_without_parsing(outcome, ParseStatus::UnknownWords);
        } else {
            self.parse(input, timing, outcome);
        }
    }

    /// Evaluates, without timing, a sentence that the corpus line of `chosen` would represent under
    /// another grammar.
    fn evaluate_other_reading(&mut self, sentence: &Sentence, chosen: &Sentence) -> Outcome {
        let input = sentence.input(self.grammar, &self.settings.input);
        let mut outcome = Outcome {
            index: chosen.index,
            file: chosen.file.clone(),
            portable_file: chosen.portable_file.clone(),
            unknown_words: input.unknown_words(),
            ..Outcome::from_sentence(sentence)
        };
        self.determine_status(&input, None, &mut outcome);
        outcome
    }

    /// Checks whether the grammar can derive the gold tree. The plain check stops at the first
    /// missing rule, but a diagnosis needs all the missing rules.
    fn check_gold(&self, gold: &Tree, input: &Input, outcome: &mut Outcome) {
        if self.settings.explain {
            outcome.missing_rules = missing_local_trees(self.grammar, gold, input);
            outcome.gold_licensed = Some(outcome.missing_rules.is_empty());
        } else {
            outcome.gold_licensed = Some(is_licensed(self.grammar, gold, input));
        }
    }

    fn run_auto(&mut self, input: &Input, request: &Request) -> Trial {
        Trial::run(
            &mut *self.auto_engine,
            input,
            request,
            &self.settings.budget,
            &self.settings.host,
        )
    }

    /// Records `status` for a sentence on which no parser was run.
    fn record_without_parsing(&self, outcome: &mut Outcome, status: ParseStatus) {
        let run = |parser| ParserRun {
            parser,
            status,
            parses: outcome.parses.clone(),
            seconds: Some(0.0),
            steps: Some(0),
            ..ParserRun::default()
        };
        let mut runs = Vec::new();
        for timed_parser in &self.timed_parsers {
            runs.push(
                timed_parser
                    .unsupported_run()
                    .unwrap_or_else(|| run(timed_parser.name.clone())),
            );
        }
        if runs.is_empty() {
            runs.push(run(AUTO_PARSER_NAME.into()));
        }
        outcome.status = status;
        outcome.runs = runs;
    }

    fn parse(&mut self, input: &Input, timing: Option<&TimingOptions>, outcome: &mut Outcome) {
        let (grammar, settings) = (self.grammar, self.settings);
        // An approximate count has too few reliable digits to check an expected count above 10^15.
        let exact = settings.exact
            || outcome
                .expected_parses
                .as_ref()
                .is_some_and(|count| count.log10() > 15.0);
        let needs_best_tree = grammar.is_weighted() || settings.needs_best_tree;
        let request = Request {
            needs_count: true,
            needs_exact_count: exact,
            max_trees: usize::from(needs_best_tree),
            best_first: true,
            ..Request::default()
        };
        let answer = if let Some(timing) = timing {
            self.run_compared_parsers(timing, input, request, outcome)
        } else {
            let trial = self.run_auto(input, &request);
            outcome
                .runs
                .push(trial.to_parser_run(AUTO_PARSER_NAME.into(), settings.host.option_names));
            trial.answer
        };
        let mut answer = match answer.and_then(|answer| self.recount_if_near_limit(input, answer)) {
            Ok(answer) => answer,
            Err(stop) => {
                outcome.status = stop.into();
                outcome.reason = Some(
                    settings
                        .host
                        .option_names
                        .render(&stop.message_with_rule(grammar)),
                );
                return;
            }
        };
        outcome.reason = answer.caveat(grammar, settings.exact, settings.host.option_names);
        outcome.status = ParseStatus::from_parsed(answer.parsed);
        if let Some(parse_count) = answer.parse_count {
            outcome.cyclic = parse_count.cyclic;
            outcome.parses = Some(parse_count.count);
        }
        if let Some(best) = answer.trees.pop() {
            outcome.best_logprob = grammar.is_weighted().then_some(best.logprob);
            outcome.best_tree = Some(grammar.remove_annotation(best.tree));
        }
    }

    /// Recounts exactly if an approximate count is too close to `max_parses` to compare with it.
    fn recount_if_near_limit(&mut self, input: &Input, mut answer: Answer) -> Result<Answer, Stop> {
        if let (Some(parse_count), Some(limit)) = (&answer.parse_count, &self.settings.max_parses)
            && needs_exact_count(&parse_count.count, limit)
        {
            let request = Request {
                needs_count: true,
                needs_exact_count: true,
                ..Request::default()
            };
            answer.parse_count = self.run_auto(input, &request).answer?.parse_count;
        }
        Ok(answer)
    }

    /// Runs every compared parser once on the sentence, and records any disagreement. The returned
    /// answer comes from the built-in complete parsers. If they did not provide the count or the
    /// best tree, `auto` computes the missing part without being timed.
    fn run_compared_parsers(
        &mut self,
        timing: &TimingOptions,
        input: &Input,
        mut request: Request,
        outcome: &mut Outcome,
    ) -> Result<Answer, Stop> {
        let EvalSettings { budget, host, .. } = self.settings;
        let timed_sentence = TimedSentence {
            outcome_index: outcome.index,
            input: input.clone(),
            location: format!("{}:{}", outcome.file, outcome.line),
            // An external parser's count is checked exactly.
            exact: request.needs_exact_count || !timing.externals.is_empty(),
        };
        let mut answer = Answer::default();
        let mut is_decided = false;
        let mut last_stop = None;
        for timed_parser in &mut self.timed_parsers {
            let (run, parser_result) =
                timed_parser.first_run(&timed_sentence, timing, budget, host);
            outcome.runs.push(run);
            match parser_result {
                // The answer of an external or incomplete parser is recorded in `runs`, but is not
                // trusted as the sentence's answer.
                _ if !timed_parser.algorithm.is_some_and(Algorithm::is_complete) => {}
                Some(Ok(parser_answer)) => {
                    is_decided = true;
                    answer.parsed = parser_answer.parsed;
                    answer.parse_count = answer.parse_count.or(parser_answer.parse_count);
                    answer.runaway = answer.runaway.or(parser_answer.runaway);
                    // Reuse the Viterbi parser's best tree, unless the trees must be ranked by
                    // max-rule decoding.
                    if timed_parser.algorithm == Some(Algorithm::Viterbi)
                        && request.max_trees > 0
                        && !request.uses_max_rule(self.grammar)
                    {
                        answer.trees = parser_answer.trees;
                        request.max_trees = 0;
                    }
                }
                Some(Err(stop)) => last_stop = Some(stop),
                None => {}
            }
        }
        request.needs_exact_count = timed_sentence.exact;
        self.timed_sentences.push(timed_sentence);
        outcome.disagreement = describe_disagreement(&outcome.runs);
        if !is_decided && let Some(stop) = last_stop {
            return Err(stop);
        }
        let lacks_count = answer.parse_count.is_none();
        if !is_decided || (answer.parsed && (lacks_count || request.max_trees > 0)) {
            // Request the count too, so that the sentence still gets an answer if its tree is too
            // large to build.
            request.needs_count = lacks_count || self.grammar.nullability.has_nullable_cats();
            let auto_result = self.run_auto(input, &request);
            if lacks_count {
                let auto_run =
                    auto_result.to_parser_run(AUTO_PARSER_NAME.into(), host.option_names);
                outcome.disagreement =
                    describe_disagreement(&[&outcome.runs[..], &[auto_run]].concat());
            }
            let auto_result = auto_result.answer?;
            answer.trees.extend(auto_result.trees);
            answer.has_oversized_tree = auto_result.has_oversized_tree;
            answer.parsed = auto_result.parsed;
            answer.parse_count = answer.parse_count.or(auto_result.parse_count);
        }
        Ok(answer)
    }
}

/// Returns an error message if a sentence of this length exceeds the length limit.
pub(crate) fn length_limit_message(
    length: usize,
    max_length: Option<usize>,
) -> Option<MessageText> {
    let limit = max_length.unwrap_or(DEFAULT_MAX_LENGTH);
    (length > limit).then(|| {
        message![
            format!("{length} words is over the limit of {limit}; allow more with "),
            OptionId::MaxLength
        ]
    })
}
