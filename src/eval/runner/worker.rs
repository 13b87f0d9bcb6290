//! One thread's share of an evaluation: a sentence in, its outcome out.

use crate::corpus::Sentence;
use crate::eval::gates::is_too_near;
use crate::eval::results::Evidence;
use crate::eval::timing::{Entrant, Job, Timing, Trial, disagreement};
use crate::eval::{DEFAULT_MAX_LENGTH, Outcome, ParserRun, Settings, Status};
use crate::explain::{Explainer, hint};
use crate::forest::{Stop, is_licensed, missing_local_trees};
use crate::grammar::{Grammar, Input};
use crate::option_names::Setting;
use crate::parse::{Algorithm, Answer, Engine, Prepared, Request};
use crate::source::{Phrase, phrase};
use crate::tree::Tree;

const AUTO: &str = "auto";

pub(in crate::eval) struct Worker<'a> {
    grammar: &'a Grammar,
    settings: &'a Settings,
    auto: Box<dyn Engine + 'a>,
    pub entrants: Vec<Entrant<'a>>,
    /// The sentences that they were given, each under its index in the corpus.
    jobs: Vec<Job>,
    explainer: Option<Explainer<'a>>,
}

impl<'a> Worker<'a> {
    pub fn new(prepared: &Prepared<'a>, settings: &'a Settings) -> Self {
        Self {
            grammar: prepared.grammar,
            settings,
            auto: prepared.auto(),
            explainer: settings
                .explain
                .then(|| Explainer::new(prepared.grammar, settings.budget, &settings.host)),
            entrants: (settings.timing.as_ref()).map_or(Vec::new(), |timing| {
                Entrant::all(prepared, timing, settings.host.naming)
            }),
            jobs: Vec::new(),
        }
    }

    /// The jobs of these outcomes, which are in the order of the corpus.
    pub fn take_jobs(&mut self, outcomes: &[Outcome]) -> Vec<Job> {
        let mut jobs = std::mem::take(&mut self.jobs);
        jobs.retain_mut(|job| {
            let found = outcomes.binary_search_by_key(&job.outcome, |outcome| outcome.index);
            found.map(|at| job.outcome = at).is_ok()
        });
        jobs.sort_by_key(|job| job.outcome);
        jobs
    }

    /// `None` if the run was interrupted first.
    pub fn evaluate(&mut self, sentence: &Sentence) -> Option<Outcome> {
        if self.settings.host.cancellation.is_cancelled() {
            return None;
        }
        let (grammar, settings) = (self.grammar, self.settings);
        let mut outcome = Outcome::of(sentence);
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
        self.decide(&input, settings.timing.as_ref(), &mut outcome);
        if settings.keep {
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
                &mut *self.auto,
                &settings.budget,
                &settings.host,
            );
        }
        if let Some(explainer) = &mut self.explainer
            && !outcome.left_out
        {
            let has_parse = outcome.status == Status::Parsed;
            let may_clash = outcome.status == Status::NoParse && outcome.judgement.is_grammatical();
            outcome.evidence = Some(Evidence {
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
                usage: has_parse.then(|| explainer.usage(&input, settings.blame_ambiguity)),
            });
        }
        outcome.steps = outcome.runs.first().and_then(|run| run.steps);
        outcome.judge();
        if settings.host.cancellation.is_cancelled() {
            return None;
        }
        settings.host.progress.advance(1);
        Some(outcome)
    }

    /// Finds the status and the count of a sentence, and parses the sentence if that is necessary.
    fn decide(&mut self, input: &Input, timing: Option<&Timing>, outcome: &mut Outcome) {
        let settings = self.settings;
        if let Some(reason) = too_long(input.len(), settings.max_length) {
            outcome.left_out = settings.max_length.is_some();
            outcome.reason = Some(settings.host.naming.word(&reason));
            if outcome.left_out {
                outcome.missing_rules.clear();
            }
            self.not_parsed(outcome, Status::TooLong);
        } else if !input.is_known() {
            outcome.parses = Some(0.into());
            self.not_parsed(outcome, Status::UnknownWords);
        } else {
            self.parse(input, timing, outcome);
        }
    }

    /// Evaluates a sentence from another reading of the line of `chosen`, without timing it.
    fn evaluate_other_reading(&mut self, sentence: &Sentence, chosen: &Sentence) -> Outcome {
        let input = sentence.input(self.grammar, &self.settings.input);
        let mut outcome = Outcome {
            index: chosen.index,
            file: chosen.file.clone(),
            portable_file: chosen.portable_file.clone(),
            unknown_words: input.unknown_words(),
            ..Outcome::of(sentence)
        };
        self.decide(&input, None, &mut outcome);
        outcome
    }

    /// The licence alone can stop at the first rule that is missing; an explanation needs them all.
    fn check_gold(&self, gold: &Tree, input: &Input, outcome: &mut Outcome) {
        if self.settings.explain {
            outcome.missing_rules = missing_local_trees(self.grammar, gold, input);
            outcome.gold_licensed = Some(outcome.missing_rules.is_empty());
        } else {
            outcome.gold_licensed = Some(is_licensed(self.grammar, gold, input));
        }
    }

    fn run_auto(&mut self, input: &Input, request: &Request) -> Trial {
        Trial::new(
            &mut *self.auto,
            input,
            request,
            &self.settings.budget,
            &self.settings.host,
        )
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
        let mut runs = Vec::new();
        for entrant in &self.entrants {
            runs.push(
                entrant
                    .refusal()
                    .unwrap_or_else(|| run(entrant.name.clone())),
            );
        }
        if runs.is_empty() {
            runs.push(run(AUTO.into()));
        }
        outcome.status = status;
        outcome.runs = runs;
    }

    fn parse(&mut self, input: &Input, timing: Option<&Timing>, outcome: &mut Outcome) {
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
        let answer = if let Some(timing) = timing {
            self.time_each(timing, input, request, outcome)
        } else {
            let trial = self.run_auto(input, &request);
            outcome
                .runs
                .push(trial.report(AUTO.into(), settings.host.naming));
            trial.answer
        };
        let mut answer = match answer.and_then(|answer| self.settle_near_limit(input, answer)) {
            Ok(answer) => answer,
            Err(stop) => {
                outcome.status = stop.into();
                outcome.reason = Some(settings.host.naming.word(&stop.phrase_under(grammar)));
                return;
            }
        };
        outcome.reason = answer.caveat(grammar, settings.exact, settings.host.naming);
        outcome.status = Status::of(answer.parsed);
        if let Some(tally) = answer.tally {
            outcome.cyclic = tally.cyclic;
            outcome.parses = Some(tally.count);
        }
        if let Some(best) = answer.trees.pop() {
            outcome.best_logprob = grammar.is_weighted().then_some(best.logprob);
            outcome.best_tree = Some(grammar.restore(best.tree));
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
            answer.tally = self.run_auto(input, &request).answer?.tally;
        }
        Ok(answer)
    }

    /// Gives the sentence to each parser of a comparison. Its own answer is that of our complete
    /// ones, and `auto` adds, untimed, what none of them gave.
    fn time_each(
        &mut self,
        timing: &Timing,
        input: &Input,
        mut request: Request,
        outcome: &mut Outcome,
    ) -> Result<Answer, Stop> {
        let Settings { budget, host, .. } = self.settings;
        let job = Job {
            outcome: outcome.index,
            input: input.clone(),
            place: format!("{}:{}", outcome.file, outcome.line),
            // Someone else's count is checked to its last digit.
            exact: request.exact || !timing.externals.is_empty(),
        };
        let mut answer = Answer::default();
        let mut decided = false;
        let mut last_stop = None;
        for entrant in &mut self.entrants {
            let (run, found) = entrant.first_run(&job, timing, budget, host);
            outcome.runs.push(run);
            match found {
                _ if !entrant.algorithm.is_some_and(Algorithm::is_complete) => {}
                Some(Ok(found)) => {
                    decided = true;
                    answer.parsed = found.parsed;
                    answer.tally = answer.tally.or(found.tally);
                    answer.runaway = answer.runaway.or(found.runaway);
                    if entrant.algorithm == Some(Algorithm::Viterbi)
                        && request.trees > 0
                        && !request.is_for_max_rule(self.grammar)
                    {
                        answer.trees = found.trees;
                        request.trees = 0;
                    }
                }
                Some(Err(stop)) => last_stop = Some(stop),
                None => {}
            }
        }
        request.exact = job.exact;
        self.jobs.push(job);
        outcome.disagreement = disagreement(&outcome.runs);
        if !decided && let Some(stop) = last_stop {
            return Err(stop);
        }
        let lacks_count = answer.tally.is_none();
        if !decided || (answer.parsed && (lacks_count || request.trees > 0)) {
            // With the count, a tree that is too large to build does not cost the sentence its
            // answer.
            request.count = lacks_count || self.grammar.empties.any();
            let rest = self.run_auto(input, &request);
            if lacks_count {
                let check = rest.report(AUTO.into(), host.naming);
                outcome.disagreement = disagreement(&[&outcome.runs[..], &[check]].concat());
            }
            let rest = rest.answer?;
            answer.trees.extend(rest.trees);
            answer.huge_tree = rest.huge_tree;
            answer.parsed = rest.parsed;
            answer.tally = answer.tally.or(rest.tally);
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
