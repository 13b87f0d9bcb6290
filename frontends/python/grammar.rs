//! The native class behind Python's `Grammar`. Each operation builds one request of the engine's
//! API, and converts the result for Python.

use std::path::PathBuf;

use parsewright_engine::api::{
    ChartRequest, ConvertRequest, Diagnostic, DiffRequest, DiffSearch, ExplainRequest,
    GenerateRequest, GenerationLimit, GenerationOrder, InfoRequest, ParseFormat, ParseOutcome,
    ParseRequest, Progress, RenderOptions, Result, SentenceSource, SharedGrammar, StepperRequest,
    TrainRequest, Workbench,
};
use pyo3::prelude::*;

use super::call::{Call, ErrorCause, Notes, diagnostics_json, value_from_name};
use super::chart::Chart;
use super::reports::{EvalArguments, Report, Run, report};
use super::rules::rule_json;
use super::stepper::Stepper;
use super::tree::Tree;
use super::treebank::mention_skipped;

/// A tree with its log probability, if the grammar has weights.
type ScoredTree = (Tree, Option<f64>);

/// The maximum number of rows in the tables of `info`, and of names in its lists.
const MAX_INFO_ROWS: usize = 1000;
const MAX_INFO_LIST_ITEMS: usize = 10;

#[pyclass(frozen, module = "parsewright._native")]
pub(super) struct Grammar(SharedGrammar);

#[derive(FromPyObject)]
enum Sentence {
    Typed(String),
    Words(Vec<String>),
}

impl From<Sentence> for SentenceSource {
    fn from(sentence: Sentence) -> Self {
        match sentence {
            Sentence::Typed(text) => text.into(),
            Sentence::Words(words) => words.into(),
        }
    }
}

/// The arguments of `Grammar.parse`. In Python this is a named tuple.
#[derive(FromPyObject)]
struct ParseArguments {
    sentence: Sentence,
    parser: String,
    require: Vec<String>,
    forbid: Vec<String>,
}

impl Grammar {
    /// Runs an operation on a workbench that has this grammar and the call's options.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        call: &Call,
        cause: ErrorCause,
        operation: impl FnOnce(Workbench, &Notes) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let grammar = self.0.clone();
        call.run_with_notes(py, cause, move |project, notes| {
            operation(project.with_grammar(grammar), notes)
        })
    }
}

#[pymethods]
impl Grammar {
    #[new]
    fn new(py: Python<'_>, call: &Call, path: PathBuf) -> PyResult<Self> {
        call.run_with_notes(py, ErrorCause::Grammar, move |project, notes| {
            let grammar = project.load_file(&path)?.grammar().clone();
            for note in grammar.notes() {
                notes.note(note);
            }
            Ok(Self(grammar))
        })
    }

    /// Returns the name and the text of each of the grammar's files.
    fn files(&self) -> Vec<(&str, &str)> {
        self.0.source_files().collect()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn rule_count(&self) -> usize {
        self.0.rule_count()
    }

    /// Returns a JSON array of the rules with indices from `start` up to `end`.
    fn rules(&self, start: usize, end: usize) -> String {
        let rules = (start..end).map_while(|index| self.0.rule(index));
        let rules: serde_json::Value = rules.map(|rule| rule_json(&rule)).collect();
        rules.to_string()
    }

    fn is_weighted(&self) -> bool {
        self.0.is_weighted()
    }

    fn has_features(&self) -> bool {
        self.0.has_features()
    }

    fn words(&self) -> Vec<&str> {
        self.0.words().collect()
    }

    fn categories(&self) -> Vec<&str> {
        self.0.categories().collect()
    }

    /// Returns the line of the rule with an index.
    fn line_of(&self, rule: usize) -> Option<usize> {
        Some(self.0.rule_location(rule)?.1)
    }

    fn warnings(&self, py: Python<'_>, call: &Call) -> PyResult<String> {
        self.run(py, call, ErrorCause::Grammar, |workbench, _| {
            Ok(diagnostics_json(&workbench.warnings()))
        })
    }

    /// Returns the result without its trees as JSON, and the trees whose ranks are in the range
    /// `trees`. With `inside`, the result includes the sentence's probability.
    fn parse(
        &self,
        py: Python<'_>,
        call: &Call,
        question: ParseArguments,
        count: bool,
        inside: bool,
        trees: (usize, usize),
    ) -> PyResult<(String, Vec<ScoredTree>)> {
        self.run(py, call, ErrorCause::Input, move |workbench, _| {
            let mut request = ParseRequest::new(question.sentence);
            request.options.parser = value_from_name("parser", &question.parser)?;
            request.options.count = count;
            request.options.max_trees = trees.1;
            request.options.best = inside;
            request.options.require = question.require;
            request.options.forbid = question.forbid;
            let mut result = workbench.parse(&request)?;
            if matches!(
                result.outcome(),
                ParseOutcome::Timeout | ParseOutcome::TooLong
            ) {
                let message = format!("no answer: {}", result.reason().unwrap_or_default());
                return Err(Diagnostic::error("over-budget", message).into());
            }
            let found = result.take_trees().into_iter().skip(trees.0);
            let found = found.map(|(tree, logprob)| (Tree(tree), logprob)).collect();
            Ok((
                result.render(ParseFormat::Json, &RenderOptions::default()),
                found,
            ))
        })
    }

    fn chart(
        &self,
        py: Python<'_>,
        call: &Call,
        sentence: Sentence,
        used: bool,
        max_derivations: Option<usize>,
    ) -> PyResult<Chart> {
        let mut request = ChartRequest::new(sentence);
        request.used_only = used;
        request.max_derivations = max_derivations;
        self.run(py, call, ErrorCause::Input, move |workbench, _| {
            workbench.chart(&request).map(Chart)
        })
    }

    fn why(
        &self,
        py: Python<'_>,
        call: &Call,
        sentence: Option<Sentence>,
        gold: Option<String>,
        require: Vec<String>,
        forbid: Vec<String>,
    ) -> PyResult<Report> {
        let mut request = ExplainRequest::default();
        request.sentence = sentence.map(SentenceSource::from);
        request.gold = gold;
        request.require = require;
        request.forbid = forbid;
        self.run(py, call, ErrorCause::Input, move |workbench, _| {
            let explanation = workbench.explain(&request)?;
            Ok(report(|format, options| {
                explanation.render(format, options)
            }))
        })
    }

    fn evaluate(&self, py: Python<'_>, call: &Call, arguments: EvalArguments) -> PyResult<Run> {
        let grammar = self.0.clone();
        call.run(py, ErrorCause::Input, move |project| {
            arguments.evaluate(project, grammar)
        })
    }

    /// Returns the grammar's text with its new weights, and a summary of the training as JSON.
    fn train(
        &self,
        py: Python<'_>,
        call: &Call,
        rounds: usize,
        smoothing: f64,
    ) -> PyResult<(String, String)> {
        self.run(py, call, ErrorCause::Input, move |workbench, notes| {
            let mut request = TrainRequest::default();
            request.rounds = rounds;
            request.smoothing = smoothing;
            let training = workbench.train(&request)?;
            mention_skipped(training.skipped().to_vec(), notes);
            let text = training.grammar_text()?.to_owned();
            if training.unused_sentences() > 0 {
                notes.add_incomplete(training.summary());
            }
            Ok((text, training.summary_json()))
        })
    }

    /// Returns the report, and whether the change lost anything.
    fn diff(&self, py: Python<'_>, call: &Call, old: &Self) -> PyResult<(Report, bool)> {
        let old = old.0.clone();
        self.run(py, call, ErrorCause::Input, move |workbench, _| {
            let project = workbench.project();
            let mut request = DiffRequest::new(project.with_grammar(old));
            request.search = project
                .corpora
                .is_empty()
                .then(|| DiffSearch::from_options(&project.options));
            let diff = workbench.diff(&request)?;
            let report = report(|format, options| diff.render(format, options));
            Ok((report, diff.has_regressions()))
        })
    }

    fn info(&self, py: Python<'_>, call: &Call) -> PyResult<Report> {
        let mut request = InfoRequest::default();
        request.max_rows = Some(MAX_INFO_ROWS);
        request.max_list_items = Some(MAX_INFO_LIST_ITEMS);
        self.run(py, call, ErrorCause::Grammar, move |workbench, _| {
            let info = workbench.info(&request);
            Ok(report(|format, options| info.render(format, options)))
        })
    }

    fn convert(&self, py: Python<'_>, call: &Call, to: String) -> PyResult<String> {
        self.run(py, call, ErrorCause::Grammar, move |workbench, notes| {
            let conversion =
                workbench.convert(&ConvertRequest::new(value_from_name("to", &to)?))?;
            for note in conversion.notes() {
                notes.add_incomplete(note);
            }
            Ok(conversion.text().to_owned())
        })
    }

    /// Returns the generated sentences whose positions are in `range`. The sentences are random if
    /// there is a seed. With `cover`, they use every rule.
    fn generate(
        &self,
        py: Python<'_>,
        call: &Call,
        seed: Option<u64>,
        cover: bool,
        range: (usize, usize),
    ) -> PyResult<Vec<Vec<String>>> {
        let options = &call.project.options;
        let mut request = GenerateRequest::default();
        request.order = match seed {
            _ if cover => GenerationOrder::CoverRules,
            Some(seed) => GenerationOrder::Random { seed },
            None => GenerationOrder::ShortestFirst,
        };
        request.count = Some(range.1);
        request.max_length = options.max_length;
        request.budget = options.budget();
        // Unlike parsing, generation has no time limit by default.
        request.budget.time = request.budget.time.filter(|_| options.timeout.is_some());
        self.run(py, call, ErrorCause::Grammar, move |workbench, notes| {
            let mut sentences = Vec::new();
            let summary = workbench.generate(&request, |words| {
                sentences.push(words);
                Ok(())
            });
            // The sentences that were generated before a failure are returned. The request for the
            // next range then meets the same failure and reports it.
            let limit = match summary {
                Err(_) if sentences.len() > range.0 => None,
                summary => summary?.limit(),
            };
            match limit {
                Some(GenerationLimit::UncoveredRules(rules)) => {
                    notes.add_incomplete(format!("{rules} of the rules need longer sentences"));
                }
                Some(GenerationLimit::PartialExpansion(words))
                    if range.0 == 0 || sentences.len() < range.1 =>
                {
                    notes.add_incomplete(format!(
                        "the features could be spelled out only for phrases of up to {words} words"
                    ));
                }
                _ => {}
            }
            Ok(sentences.split_off(range.0.min(sentences.len())))
        })
    }

    fn stepper(
        &self,
        py: Python<'_>,
        call: &Call,
        sentence: Sentence,
        parser: String,
    ) -> PyResult<Stepper> {
        self.run(py, call, ErrorCause::Input, move |workbench, _| {
            let request = StepperRequest::new(sentence, value_from_name("parser", &parser)?);
            workbench.stepper(&request).map(Stepper::new)
        })
    }
}
