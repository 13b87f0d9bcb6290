//! A run as JUnit XML: a case for each sentence and a suite for each phenomenon.
//!
//! Only what fails the run is a failure; a sentence that merely lowers coverage is skipped. Gates
//! appear only when they fail.

use std::time::Duration;

use indexmap::IndexMap;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rustc_hash::{FxHashMap, FxHashSet};

use super::located_problems::{Fault, absent, faults};
use crate::corpus::Judgement;
use crate::eval::{Outcome, Run, Status};
use crate::option_names::Named;
use crate::report::formatting::escape::terminal;
use crate::source::Diagnostic;

/// CI tools know a case by its suite and its name, and keep one of two that share both.
#[derive(Default)]
struct Suites {
    cases: IndexMap<String, Vec<TestCase>>,
    taken: FxHashSet<(String, String)>,
    copies: FxHashMap<(String, String), usize>,
}

impl Suites {
    fn add(&mut self, suite: &str, name: &str, status: TestCaseStatus) -> &mut TestCase {
        let suite = terminal(suite).into_owned();
        let plain = terminal(name).into_owned();
        let mut name = plain.clone();
        while !self.taken.insert((suite.clone(), name.clone())) {
            let copies = self
                .copies
                .entry((suite.clone(), plain.clone()))
                .or_insert(1);
            *copies += 1;
            name = format!("{plain} ({copies})");
        }
        let mut case = TestCase::new(name, status);
        case.set_classname(&*suite);
        self.cases.entry(suite).or_default().push_mut(case)
    }

    fn xml(self) -> String {
        let mut report = Report::new("parsewright");
        for (name, cases) in self.cases {
            let mut suite = TestSuite::new(name);
            suite.add_test_cases(cases);
            report.add_test_suite(suite);
        }
        report.to_string().expect("writing to memory cannot fail")
    }
}

fn unsuccessful(kind: NonSuccessKind, code: &str, message: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status.set_type(code).set_message(&*terminal(message));
    status
}

fn failure(code: &str, message: &str) -> TestCaseStatus {
    unsuccessful(NonSuccessKind::Failure, code, message)
}

fn status(outcome: &Outcome, faults: &[Fault]) -> TestCaseStatus {
    if let Some(first) = faults.first() {
        let messages: Vec<&str> = faults.iter().map(|fault| fault.message.as_str()).collect();
        return failure(first.code, &messages.join("; "));
    }
    let is_uncovered = outcome.judgement.is_grammatical()
        && outcome.status != Status::Parsed
        && outcome.expected_parses.is_none();
    let mut why = match outcome.shortfall() {
        Some(shortfall) => shortfall,
        None if is_uncovered || outcome.left_out => outcome.result(),
        None => return TestCaseStatus::success(),
    };
    if outcome.known_failure {
        why.insert_str(0, "known failure: ");
    }
    let mut skipped = TestCaseStatus::skipped();
    skipped.set_message(&*terminal(&why));
    skipped
}

fn plain_name(outcome: &Outcome) -> String {
    match &outcome.id {
        Some(id) => format!("{id}: {}", outcome.text()),
        None => outcome.text(),
    }
}

/// The name with what is expected of the sentence, which tells copies apart whatever their order.
fn marked_name(outcome: &Outcome) -> String {
    let todo = if outcome.known_failure { "TODO: " } else { "" };
    let mark = match &outcome.expected_parses {
        Some(count) => format!("{count} : "),
        None if outcome.judgement == Judgement::Required => "True: ".to_owned(),
        None => String::new(),
    };
    format!("{todo}{mark}{}", plain_name(outcome))
}

pub(crate) fn run(run: &Run) -> String {
    let faults = faults(run);
    let mut namesakes: FxHashMap<String, usize> = FxHashMap::default();
    for outcome in &run.sentences {
        *namesakes.entry(plain_name(outcome)).or_default() += 1;
    }
    let mut suites = Suites::default();
    for outcome in &run.sentences {
        let suite = outcome
            .phenomenon
            .as_ref()
            .unwrap_or(&outcome.portable_file);
        let name = if namesakes[&plain_name(outcome)] > 1 {
            marked_name(outcome)
        } else {
            plain_name(outcome)
        };
        let faults = faults.get(&outcome.index).map_or(&[][..], Vec::as_slice);
        let case = suites.add(suite, &name, status(outcome, faults));
        // The sum of no times is -0.
        let seconds: f64 = outcome.runs.iter().filter_map(|run| run.seconds).sum();
        case.set_time(Duration::from_secs_f64(seconds.abs()));
        case.extra
            .insert("file".into(), (*terminal(&outcome.file)).into());
        case.extra
            .insert("line".into(), outcome.line.to_string().into());
    }
    for mention in absent(run) {
        suites.add(
            "baseline",
            &mention.sentence,
            failure("not-checked", &format!("not checked: {}", mention.detail)),
        );
    }
    for gate in run.gates.iter().filter(|gate| !gate.passed) {
        suites.add("gates", gate.gate.name(), failure("gate", &gate.message));
    }
    if run.partial {
        suites.add(
            "gates",
            "whole run",
            failure("gate", "the run was interrupted"),
        );
    }
    suites.xml()
}

/// A case for each error that kept a run from being made.
pub(crate) fn errors(errors: &[Diagnostic]) -> String {
    let mut suites = Suites::default();
    for error in errors {
        let name = crate::report::place(
            error.file().unwrap_or("the call"),
            error.line().unwrap_or(0),
        );
        suites.add(
            "input",
            &name,
            unsuccessful(NonSuccessKind::Error, error.code(), &error.to_string()),
        );
    }
    suites.xml()
}
