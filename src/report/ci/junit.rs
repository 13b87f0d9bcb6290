//! Renders an evaluation run as JUnit XML, with a test case for each sentence and a test suite for
//! each phenomenon (a named section of the corpus) or corpus file.
//!
//! A case is a failure only if it fails the run. A sentence that merely lowers coverage is reported
//! as skipped. A gate (a threshold on the whole run) appears only when it fails.

use std::time::Duration;

use indexmap::IndexMap;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rustc_hash::{FxHashMap, FxHashSet};

use super::located_problems::{SentenceFault, absent_sentences, faults_by_sentence};
use crate::corpus::Judgement;
use crate::eval::{Outcome, Run};
use crate::option_names::Named;
use crate::report::formatting::escape::terminal;
use crate::source::Diagnostic;

/// Collects test cases and gives them unique names. CI tools identify a case by its suite and its
/// name, and would drop a duplicate.
#[derive(Default)]
struct JunitBuilder {
    /// The test cases, keyed by the name of their suite.
    cases: IndexMap<String, Vec<TestCase>>,
    used_names: FxHashSet<(String, String)>,
    /// For each pair of a suite and a repeated case name, the last numeric suffix that was tried.
    duplicate_counts: FxHashMap<(String, String), usize>,
}

impl JunitBuilder {
    fn add(&mut self, suite: &str, name: &str, status: TestCaseStatus) -> &mut TestCase {
        let suite = terminal(suite).into_owned();
        let base_name = terminal(name).into_owned();
        let mut name = base_name.clone();
        while !self.used_names.insert((suite.clone(), name.clone())) {
            let suffix = self
                .duplicate_counts
                .entry((suite.clone(), base_name.clone()))
                .or_insert(1);
            *suffix += 1;
            name = format!("{base_name} ({suffix})");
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

/// Returns the status of a sentence's test case. `faults` are the reasons that the sentence fails
/// the run.
fn status(outcome: &Outcome, faults: &[SentenceFault]) -> TestCaseStatus {
    if let Some(first) = faults.first() {
        let messages: Vec<&str> = faults.iter().map(|fault| fault.message.as_str()).collect();
        return failure(first.code, &messages.join("; "));
    }
    let mut message = match outcome.unmet_expectation() {
        Some(unmet_expectation) => unmet_expectation,
        None if outcome.is_uncovered() || outcome.left_out => outcome.describe_result(),
        None => return TestCaseStatus::success(),
    };
    if outcome.known_failure {
        message.insert_str(0, "known failure: ");
    }
    let mut skipped = TestCaseStatus::skipped();
    skipped.set_message(&*terminal(&message));
    skipped
}

/// Returns the name of a sentence's test case, which is its id, if any, and its text.
fn plain_name(outcome: &Outcome) -> String {
    match &outcome.id {
        Some(id) => format!("{id}: {}", outcome.marked_text()),
        None => outcome.marked_text(),
    }
}

/// Returns the name prefixed with the sentence's expectation, which distinguishes duplicate
/// sentences regardless of their order.
fn name_with_expectation(outcome: &Outcome) -> String {
    let todo = if outcome.known_failure { "TODO: " } else { "" };
    let mark = match &outcome.expected_parses {
        Some(count) => format!("{count} : "),
        None if outcome.judgement == Judgement::Required => "True: ".to_owned(),
        None => String::new(),
    };
    format!("{todo}{mark}{}", plain_name(outcome))
}

pub(crate) fn run(run: &Run) -> String {
    let faults = faults_by_sentence(run);
    let mut name_counts: FxHashMap<String, usize> = FxHashMap::default();
    for outcome in &run.sentences {
        *name_counts.entry(plain_name(outcome)).or_default() += 1;
    }
    let mut builder = JunitBuilder::default();
    for outcome in &run.sentences {
        let suite = outcome
            .phenomenon
            .as_ref()
            .unwrap_or(&outcome.portable_file);
        let name = if name_counts[&plain_name(outcome)] > 1 {
            name_with_expectation(outcome)
        } else {
            plain_name(outcome)
        };
        let faults = faults.get(&outcome.index).map_or(&[][..], Vec::as_slice);
        let case = builder.add(suite, &name, status(outcome, faults));
        // The sum of an empty list of floats is -0.0, so `abs` is applied below.
        let seconds: f64 = outcome.runs.iter().filter_map(|run| run.seconds).sum();
        case.set_time(Duration::from_secs_f64(seconds.abs()));
        case.extra
            .insert("file".into(), (*terminal(&outcome.file)).into());
        case.extra
            .insert("line".into(), outcome.line.to_string().into());
    }
    for listed_sentence in absent_sentences(run) {
        builder.add(
            "baseline",
            &listed_sentence.sentence,
            failure(
                "not-checked",
                &format!("not checked: {}", listed_sentence.detail),
            ),
        );
    }
    for gate in run.gates.iter().filter(|gate| !gate.passed) {
        builder.add("gates", gate.gate.name(), failure("gate", &gate.message));
    }
    if run.partial {
        builder.add(
            "gates",
            "whole run",
            failure("gate", "the run was interrupted"),
        );
    }
    builder.xml()
}

/// Renders a test case for each error that prevented the evaluation from running.
pub(crate) fn errors(errors: &[Diagnostic]) -> String {
    let mut builder = JunitBuilder::default();
    for error in errors {
        let name = crate::report::format_location(
            error.file().unwrap_or("the call"),
            error.line().unwrap_or(0),
        );
        builder.add(
            "input",
            &name,
            unsuccessful(NonSuccessKind::Error, error.code(), &error.to_string()),
        );
    }
    builder.xml()
}
