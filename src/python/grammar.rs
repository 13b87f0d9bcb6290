//! A loaded grammar, and the operations on it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use self_cell::self_cell;

use super::call::{Blame, Call, WIDTH, diagnostics_json, named};
use super::reports::{Asked, Report, Run, report};
use super::stepper::Stepper;
use super::tree::Tree;
use super::treebank::mention_skipped;
use crate::eval::ParseStatus;
use crate::parse::{Algorithm, Engine, Policy, SharedGrammar};
use crate::project::{Generation, Inquiry, Narrowing, Order, ParsePlan, Remark, SentenceSource};
use crate::report;
use crate::source::{Diagnostic, Result};
use crate::train::TrainingOptions;

type BoxedEngine<'g> = Box<dyn Engine + 'g>;
type ScoredTree = (Tree, Option<f64>);

self_cell!(
    struct OwnedEngine {
        owner: SharedGrammar,
        #[not_covariant]
        dependent: BoxedEngine,
    }
);

/// A clone shares everything, and can move to a worker thread.
#[pyclass(frozen, module = "parsewright._native")]
#[derive(Clone)]
pub(super) struct Grammar {
    grammar: SharedGrammar,
    /// The engines that no thread is using, which keep the tables that they have filled.
    idle: Arc<Mutex<Vec<(Algorithm, Policy, OwnedEngine)>>>,
}

#[derive(FromPyObject)]
enum Sentence {
    Typed(String),
    Words(Vec<String>),
}

impl From<Sentence> for SentenceSource {
    fn from(sentence: Sentence) -> Self {
        match sentence {
            Sentence::Typed(text) => Self::Typed(text),
            Sentence::Words(words) => Self::Words(words),
        }
    }
}

/// What is asked of a parser. It is a named tuple in Python.
#[derive(FromPyObject)]
struct Question {
    sentence: Sentence,
    parser: String,
    require: Vec<String>,
    forbid: Vec<String>,
}

impl Grammar {
    fn take_engine(&self, algorithm: Algorithm, policy: Policy) -> Result<OwnedEngine> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(at) = idle
            .iter()
            .position(|own| (own.0, own.1) == (algorithm, policy))
        {
            return Ok(idle.swap_remove(at).2);
        }
        drop(idle);
        let grammar = self.grammar.clone();
        Ok(OwnedEngine::try_new(grammar, |grammar| {
            grammar.engine_factory(policy).engine(algorithm)
        })?)
    }
}

#[pymethods]
impl Grammar {
    #[new]
    fn new(py: Python<'_>, call: &Call, path: PathBuf) -> PyResult<Self> {
        call.run(py, Blame::Grammar, move |project| {
            let grammar = project.load_file(&path)?.grammar;
            for note in grammar.notes() {
                project.host.progress.note(note);
            }
            Ok(Self {
                grammar,
                idle: Arc::default(),
            })
        })
    }

    /// The name and the text of each of its files.
    fn files(&self) -> Vec<(&str, &str)> {
        let sources = self.grammar.sources.iter();
        sources
            .map(|source| (&*source.name, &*source.text))
            .collect()
    }

    fn text(&self) -> String {
        self.grammar.to_string()
    }

    fn rule_count(&self) -> usize {
        self.grammar.rule_count()
    }

    fn is_weighted(&self) -> bool {
        self.grammar.is_weighted()
    }

    fn has_features(&self) -> bool {
        self.grammar.has_features()
    }

    fn words(&self) -> Vec<&str> {
        self.grammar.words().collect()
    }

    fn categories(&self) -> Vec<&str> {
        self.grammar.categories().collect()
    }

    fn warnings(&self, py: Python<'_>, call: &Call) -> PyResult<String> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Grammar, move |project| {
            Ok(diagnostics_json(&project.with_grammar(grammar).warnings()))
        })
    }

    /// Gives the report without its trees, as JSON, and those of them in the range with their scores.
    /// With `inside`, it has the sentence's probability.
    fn parse(
        &self,
        py: Python<'_>,
        call: &Call,
        question: Question,
        count: bool,
        inside: bool,
        trees: (usize, usize),
    ) -> PyResult<(String, Vec<ScoredTree>)> {
        let this = self.clone();
        call.run(py, Blame::Input, move |project| {
            let workbench = project.with_grammar(this.grammar.clone());
            let Question {
                sentence,
                parser,
                require,
                forbid,
            } = question;
            let input = workbench.input(&sentence.into())?;
            let asked = ParsePlan {
                parser: named("parser", &parser)?,
                count,
                trees: trees.1,
                best: inside,
                derivations: false,
                narrowing: Narrowing {
                    require,
                    forbid,
                    ..Narrowing::default()
                },
            };
            let parsing = workbench.parsing(&asked, Some(&input))?;
            let policy = project.options.policy;
            let mut engine = this.take_engine(asked.parser, policy)?;
            let mut found =
                engine.with_dependent_mut(|_, engine| parsing.parse(&mut **engine, &input, None));
            // An engine that was stopped may hold a huge chart.
            if matches!(found.status, ParseStatus::Timeout | ParseStatus::TooLong) {
                let reason = found.reason.unwrap_or_default();
                return Err(
                    Diagnostic::error("over-budget", format!("no answer: {reason}")).into(),
                );
            }
            let mut idle = this.idle.lock().unwrap_or_else(PoisonError::into_inner);
            idle.push((asked.parser, policy, engine));
            drop(idle);
            let wanted = std::mem::take(&mut found.trees).into_iter().skip(trees.0);
            let wanted = wanted.map(|found| (Tree(found.penn), found.logprob));
            Ok((report::json_line(&found), wanted.collect()))
        })
    }

    /// The line of a rule that a tree names.
    fn line_of(&self, rule: usize) -> Option<usize> {
        let rule = self.grammar.rules.get(rule)?;
        Some(self.grammar.file_and_line(rule.span).1)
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
        let grammar = self.grammar.clone();
        call.run(py, Blame::Input, move |project| {
            let why = project.with_grammar(grammar).explain_sentence(&Inquiry {
                subject: sentence.map(SentenceSource::from),
                gold,
                narrowing: Narrowing {
                    require,
                    forbid,
                    ..Narrowing::default()
                },
                most: Inquiry::FEW,
            })?;
            Ok(report(
                &why,
                &report::why::page(&why, project.options.all, WIDTH),
            ))
        })
    }

    fn evaluate(&self, py: Python<'_>, call: &Call, asked: Asked) -> PyResult<Run> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Input, move |project| {
            asked.evaluate(project.with_grammar(grammar))
        })
    }

    /// The text with its new weights, and what training used, as JSON.
    fn train(
        &self,
        py: Python<'_>,
        call: &Call,
        rounds: usize,
        smoothing: f64,
    ) -> PyResult<(String, String)> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Input, move |project| {
            if rounds == 0 || !TrainingOptions::SMOOTHING_RANGE.contains(&smoothing) {
                let problem = Diagnostic::usage("`rounds` is from 1 up, and `smoothing` from 0 up");
                return Err(problem.into());
            }
            let workbench = project.with_grammar(grammar);
            let training = TrainingOptions { rounds, smoothing };
            let mut weighted =
                workbench.train_weights(&project.open_corpora()?, training, |_, _| {})?;
            let (trained, host) = (&mut weighted.trained, &project.host);
            mention_skipped(std::mem::take(&mut trained.skipped), &*host.progress);
            let Some(text) = weighted.grammar else {
                return Err(report::grammars::training::nothing_to_learn(
                    trained,
                    host.option_names,
                )
                .into());
            };
            if !trained.unused.is_empty() {
                let summary =
                    report::grammars::training::summary(trained, host.option_names).join("\n");
                host.progress.note(&Diagnostic::note("incomplete", summary));
            }
            Ok((text, report::json_line(trained)))
        })
    }

    /// Also says whether something was lost.
    fn diff(&self, py: Python<'_>, call: &Call, old: &Self) -> PyResult<(Report, bool)> {
        let grammars = [self, old].map(|own| own.grammar.clone());
        call.run(py, Blame::Input, move |project| {
            let [new, old] = grammars.map(|grammar| project.with_grammar(grammar));
            let diff =
                new.compare_grammars(&old, project.corpora.is_empty().then_some(&project.options))?;
            let rows = report::evaluation::run::row_limit(project.options.all);
            let page =
                report::evaluation::compare::grammar_diff(&diff, rows, project.host.option_names);
            Ok((report(&diff, &page), diff.regressed()))
        })
    }

    fn info(&self, py: Python<'_>, call: &Call) -> PyResult<Report> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Grammar, move |project| {
            let most = report::evaluation::run::row_limit(project.options.all);
            let info = project.with_grammar(grammar).grammar_info(most.max(1000));
            Ok(report(
                &info,
                &report::grammars::info::page(&info, most, project.host.option_names),
            ))
        })
    }

    fn convert(&self, py: Python<'_>, call: &Call, to: String) -> PyResult<String> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Grammar, move |project| {
            let converted = project
                .with_grammar(grammar)
                .convert_grammar(named("to", &to)?)?;
            for note in converted.notes {
                project
                    .host
                    .progress
                    .note(&Diagnostic::note("incomplete", note));
            }
            Ok(converted.grammar)
        })
    }

    /// The sentences in a range, or some of them. With a seed they are random, and with `cover` they use every rule.
    fn generate(
        &self,
        py: Python<'_>,
        call: &Call,
        seed: Option<u64>,
        cover: bool,
        range: (usize, usize),
    ) -> PyResult<Vec<Vec<String>>> {
        let grammar = self.grammar.clone();
        call.run(py, Blame::Grammar, move |project| {
            let mut budget = project.options.budget();
            budget.time = budget.time.filter(|_| project.options.timeout.is_some());
            let asked = Generation {
                order: match seed {
                    _ if cover => Order::Cover,
                    Some(seed) => Order::Random { seed },
                    None => Order::ShortestFirst,
                },
                count: Some(range.1),
                longest: project.options.max_length,
                budget,
            };
            let mut sentences = Vec::new();
            let remark = project
                .with_grammar(grammar)
                .generate_sentences(&asked, |words| {
                    sentences.push(words);
                    Ok(())
                });
            // What was made before a failure is given first. The next range meets it again.
            let remark = match remark {
                Err(_) if sentences.len() > range.0 => None,
                remark => remark?,
            };
            let note = match remark {
                Some(Remark::Uncovered(rules)) => {
                    format!("{rules} of the rules need longer sentences")
                }
                Some(Remark::ShortPhrases(words)) if range.0 == 0 || sentences.len() < range.1 => {
                    format!(
                        "the features could be spelled out only for phrases of up to {words} words"
                    )
                }
                _ => String::new(),
            };
            if !note.is_empty() {
                project
                    .host
                    .progress
                    .note(&Diagnostic::note("incomplete", note));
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
        let grammar = self.grammar.clone();
        call.run(py, Blame::Input, move |project| {
            let workbench = project.with_grammar(grammar);
            Ok(Stepper::new(workbench.start_stepping(
                &sentence.into(),
                named("parser", &parser)?,
            )?))
        })
    }
}
