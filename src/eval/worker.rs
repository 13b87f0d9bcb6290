//! One thread's share of an evaluation: a sentence in, its outcome out.

use super::diagnosis::Evidence;
use super::gates::is_too_near;
use super::timing::{TimedParser, Trial, disagreement};
use super::{DEFAULT_MAX_LENGTH, Outcome, ParserRun, Settings, Status};
use crate::corpus::Sentence;
use crate::explain::{Explainer, hint};
use crate::forest::{Stop, is_licensed, missing_local_trees};
use crate::grammar::{Grammar, Input};
use crate::parse::{Algorithm, Answer, Engine, Prepared, Request};
use crate::source::{Phrase, Setting, phrase};

pub(super) struct Worker<'a> {
    grammar: &'a Grammar,
    settings: &'a Settings,
    auto: Box<dyn Engine + 'a>,
    pub timed_parsers: Vec<TimedParser<'a>>,
    explainer: Option<Explainer<'a>>,
}

impl<'a> Worker<'a> {
    pub fn new(prepared: &Prepared<'a>, settings: &'a Settings) -> Self {
        let parsers = settings.timing.iter().flat_map(|timing| &timing.parsers);
        Self {
            grammar: prepared.grammar,
            settings,
            auto: prepared.auto(),
            explainer: settings
                .explain
                .then(|| Explainer::new(prepared.grammar, settings.budget, &settings.host)),
            timed_parsers: parsers
                .map(|&parser| TimedParser::new(prepared, parser))
                .collect(),
        }
    }

    /// `None` if the run was interrupted first.
    pub fn evaluate(&mut self, sentence: &Sentence) -> Option<Outcome> {
        if self.settings.host.cancellation.is_cancelled() {
            return None;
        }
        let (grammar, settings) = (self.grammar, self.settings);
        let mut outcome = Outcome::of(sentence);
        let input = sentence.input(grammar, &settings.input);
        (outcome.unknown_words, outcome.guessed_words) =
            (input.unknown_words(), input.guessed_words());
        outcome.tags = sentence.tags.clone().filter(|_| grammar.conventions.tags);
        outcome.gold_licensed = sentence
            .gold
            .as_ref()
            .map(|gold| is_licensed(grammar, gold, &input));
        if let Some(reason) = too_long(input.len(), settings.max_length) {
            (outcome.left_out, outcome.reason) = (
                settings.max_length.is_some(),
                Some(settings.host.naming.word(&reason)),
            );
            self.not_parsed(&mut outcome, Status::TooLong);
        } else if !input.is_known() {
            outcome.parses = Some(0.into());
            self.not_parsed(&mut outcome, Status::UnknownWords);
        } else {
            self.parse(&input, &mut outcome);
        }
        if outcome.status.is_rejection() {
            outcome.reason = hint(
                grammar,
                &input,
                &mut *self.auto,
                &settings.budget,
                &settings.host,
            );
        }
        if let Some(explainer) = self.explainer.as_mut().filter(|_| !outcome.left_out) {
            outcome.evidence = Some(Evidence {
                tokens: input
                    .tokens
                    .iter()
                    .map(|token| token.parsed_text().to_owned())
                    .collect(),
                usage: (outcome.status == Status::Parsed)
                    .then(|| explainer.usage(&input, settings.blame_ambiguity)),
            });
            outcome.missing_rules = sentence.gold.as_ref().map_or(Vec::new(), |gold| {
                missing_local_trees(grammar, gold, &input)
            });
        }
        outcome.steps = outcome.runs.first().and_then(|run| run.steps);
        outcome.judge();
        (!self.settings.host.cancellation.is_cancelled()).then_some(outcome)
    }

    /// Records that no parser was run.
    fn not_parsed(&self, outcome: &mut Outcome, status: Status) {
        let run = |parser| ParserRun {
            parser,
            status,
            parses: outcome.parses.clone(),
            seconds: Some(0.0),
            steps: Some(0),
            ..ParserRun::default()
        };
        let mut runs: Vec<ParserRun> = self
            .timed_parsers
            .iter()
            .map(|timed| timed.refusal().unwrap_or_else(|| run(timed.parser)))
            .collect();
        runs.extend(self.timed_parsers.is_empty().then(|| run(Algorithm::Auto)));
        (outcome.status, outcome.runs) = (status, runs);
    }

    fn parse(&mut self, input: &Input, outcome: &mut Outcome) {
        let (grammar, settings) = (self.grammar, self.settings);
        let exact = settings.exact
            || outcome
                .expected_parses
                .as_ref()
                .is_some_and(|count| count.log10() > 15.0);
        let wants_best = grammar.is_weighted() || settings.trees;
        let request = Request {
            count: true,
            exact,
            trees: usize::from(wants_best),
            best: true,
            ..Request::default()
        };
        let answer = if settings.timing.is_some() {
            self.compete(input, request, outcome)
        } else {
            let trial = Trial::new(
                &mut *self.auto,
                input,
                &request,
                &settings.budget,
                &settings.host,
            );
            outcome
                .runs
                .push(trial.report(Algorithm::Auto, settings.host.naming));
            trial.answer
        };
        match answer.and_then(|answer| self.settle_near_limit(input, answer)) {
            Ok(answer) => {
                outcome.reason = answer.caveat(grammar, settings.exact, settings.host.naming);
                let Answer {
                    parsed,
                    tally,
                    mut trees,
                    ..
                } = answer;
                outcome.status = Status::of(parsed);
                outcome.cyclic = tally.as_ref().is_some_and(|tally| tally.cyclic);
                outcome.parses = tally.map(|tally| tally.count);
                outcome.best_logprob = trees
                    .first()
                    .filter(|_| grammar.is_weighted())
                    .map(|best| best.logprob);
                outcome.best_tree = trees.pop().map(|best| grammar.restore(best.tree));
            }
            Err(stop) => {
                (outcome.status, outcome.reason) =
                    (stop.into(), Some(settings.host.naming.word(&stop.phrase())))
            }
        }
    }

    fn settle_near_limit(&mut self, input: &Input, mut answer: Answer) -> Result<Answer, Stop> {
        if let (Some(tally), Some(limit)) = (&answer.tally, &self.settings.max_parses)
            && is_too_near(&tally.count, limit)
        {
            let request = Request {
                count: true,
                exact: true,
                ..Request::default()
            };
            answer.tally = Trial::new(
                &mut *self.auto,
                input,
                &request,
                &self.settings.budget,
                &self.settings.host,
            )
            .answer?
            .tally;
        }
        Ok(answer)
    }

    /// Times each parser. The sentence's own answer is that of the complete ones, and `auto` adds,
    /// untimed, what none of them gave.
    fn compete(
        &mut self,
        input: &Input,
        mut request: Request,
        outcome: &mut Outcome,
    ) -> Result<Answer, Stop> {
        let Some(timing) = &self.settings.timing else {
            return Ok(Answer::none());
        };
        let same_work = Request {
            trees: 1,
            best: false,
            ..request.clone()
        };
        let (mut answer, mut stopped, mut decided) = (Answer::none(), None, false);
        answer.tally = None;
        for timed in &mut self.timed_parsers {
            let (run, found) = timed.run(
                input,
                &same_work,
                timing,
                &self.settings.budget,
                &self.settings.host,
            );
            outcome.runs.push(run);
            match found.filter(|_| timed.parser.is_complete()) {
                Some(Ok(found)) => {
                    (decided, answer.parsed) = (true, found.parsed);
                    answer.tally = answer.tally.or(found.tally);
                    if timed.parser == Algorithm::Viterbi && request.trees > 0 {
                        (answer.trees, request.trees) = (found.trees, 0);
                    }
                }
                Some(Err(stop)) => stopped = Some(stop),
                None => {}
            }
        }
        outcome.disagreement = disagreement(&outcome.runs);
        if let Some(stop) = stopped.filter(|_| !decided) {
            return Err(stop);
        }
        request.count = answer.tally.is_none();
        if !decided || (answer.parsed && (request.count || request.trees > 0)) {
            // With the count, a tree that is too large to build does not cost the sentence its
            // answer.
            request.count |= self.grammar.empties.any();
            let rest = Trial::new(
                &mut *self.auto,
                input,
                &request,
                &self.settings.budget,
                &self.settings.host,
            )
            .answer?;
            answer.trees.extend(rest.trees);
            answer.huge_tree = rest.huge_tree;
            (answer.parsed, answer.tally) = (rest.parsed, answer.tally.or(rest.tally));
        }
        Ok(answer)
    }
}

/// Why a sentence of this length is not parsed, if it is not.
pub(crate) fn too_long(length: usize, max_length: Option<usize>) -> Option<Phrase> {
    let limit = max_length.unwrap_or(DEFAULT_MAX_LENGTH);
    (length > limit).then(|| {
        phrase![
            format!("{length} words is over the limit of {limit}; allow more with "),
            Setting::MaxLength
        ]
    })
}
