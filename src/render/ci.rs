//! Reports for machines: JUnit XML, SARIF and GitHub's annotations.

use std::fmt::Write;
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::escape::terminal;
use crate::eval::{Mention, Outcome, Run, Status, Verdict};
use crate::source::{Diagnostic, Severity};

/// For each sentence's index, what it did to fail the run: a code and a message.
fn faults(run: &Run) -> FxHashMap<usize, Vec<(&'static str, String)>> {
    let mut faults: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for (code, name, sentences) in run.baseline.iter().flat_map(|comparison| comparison.regressions()) {
        sentences.iter().for_each(|Mention { index, detail, .. }| {
            faults.entry(*index).or_default().push((code, format!("{}: {detail}", name.to_lowercase())))
        });
    }
    for outcome in &run.sentences {
        let failed = outcome.shortfall().filter(|_| run.is_failure(outcome)).map(|what| ("failed-expectation", what));
        let disagreed =
            outcome.disagreement.as_ref().map(|claims| ("parsers-disagree", format!("parsers disagree: {claims}")));
        failed.into_iter().chain(disagreed).for_each(|fault| faults.entry(outcome.index).or_default().push(fault));
    }
    faults
}

/// All that a run has to say at a line of the grammar or the corpus, errors first.
pub(crate) fn findings(run: &Run, warnings: &[Diagnostic]) -> Vec<Diagnostic> {
    let faults = faults(run);
    let mut found = Vec::new();
    for outcome in &run.sentences {
        let placed = |problem: Diagnostic| {
            if outcome.line > 0 { problem.on_line(outcome.line) } else { problem }.in_file(&*outcome.file)
        };
        let said = |what: &str| format!("{} — {what}", outcome.text());
        let help = || outcome.reason.clone().unwrap_or("`parsewright why` explains it".to_owned());
        found.extend(
            faults
                .get(&outcome.index)
                .into_iter()
                .flatten()
                .map(|(code, what)| placed(Diagnostic::error(code, said(what)).help(help()))),
        );
        if outcome.verdict == Verdict::NowPasses {
            found.push(placed(
                Diagnostic::note("now-passes", said("this known failure now passes")).help("remove its TODO mark"),
            ));
        }
    }
    let on_grammar =
        |problem: Diagnostic| if run.grammar.file.is_empty() { problem } else { problem.in_file(&run.grammar.file) };
    found.extend(
        run.gates
            .iter()
            .filter(|gate| !gate.passed)
            .map(|gate| on_grammar(Diagnostic::error("gate", format!("--{}: {}", gate.gate, gate.message)))),
    );
    found.extend(run.partial.then(|| on_grammar(Diagnostic::error("partial-run", "the run was interrupted"))));
    let other_options = run.baseline.iter().flat_map(|comparison| &comparison.other_options);
    found.extend(other_options.map(|change| {
        on_grammar(Diagnostic::warning(
            "baseline-options",
            format!("the baseline was made with other options: {change}"),
        ))
    }));
    found.extend(run.skipped.iter().map(|problem| problem.clone().into_warning()).chain(warnings.iter().cloned()));
    found.sort_by_key(Diagnostic::severity);
    found
}

fn full_message(problem: &Diagnostic) -> String {
    problem.suggestion().iter().fold(problem.message().to_owned(), |message, help| format!("{message}; {help}"))
}

fn forward_slashes(file: &str) -> String {
    let file = file.replace(std::path::MAIN_SEPARATOR, "/");
    file.strip_prefix("./").unwrap_or(&file).to_owned()
}

pub(crate) fn github(problems: &[Diagnostic]) -> String {
    let data = |text: &str| terminal(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned();
    let mut out = String::new();
    for problem in problems {
        let level =
            if problem.severity() == Severity::Note { "notice".to_owned() } else { problem.severity().to_string() };
        let file = problem
            .file()
            .map(|file| format!("file={},", data(&forward_slashes(file)).replace(':', "%3A").replace(',', "%2C")));
        let numbers = [("line", problem.line()), ("col", problem.column())]
            .into_iter()
            .filter_map(|(key, number)| Some(format!("{key}={},", number?)));
        _ = writeln!(
            out,
            "::{level} {}title={}::{}",
            file.into_iter().chain(numbers).collect::<String>(),
            problem.code(),
            data(&full_message(problem))
        );
    }
    out
}

pub(crate) fn sarif(problems: &[Diagnostic]) -> String {
    let codes: IndexSet<&str> = problems.iter().map(Diagnostic::code).collect();
    let uri = |file: &str| {
        let byte = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        };
        let path: String = forward_slashes(file).bytes().map(byte).collect();
        if path.starts_with('/') { format!("file://{path}") } else { path }
    };
    let result = |problem: &Diagnostic| {
        let region = json!({"startLine": problem.line().unwrap_or(1), "startColumn": problem.column().unwrap_or(1)});
        let location = problem
            .file()
            .map(|file| json!({"physicalLocation": {"artifactLocation": {"uri": uri(file)}, "region": region}}));
        json!({
            "ruleId": problem.code(),
            "ruleIndex": codes.get_index_of(problem.code()),
            "level": problem.severity(),
            "message": {"text": full_message(problem)},
            "locations": Vec::from_iter(location),
        })
    };
    let rules: Vec<_> =
        codes.iter().map(|code| json!({"id": code, "shortDescription": {"text": code.replace('-', " ")}})).collect();
    let tool = json!({"driver": {"name": "Parsewright", "version": env!("CARGO_PKG_VERSION"), "rules": rules}});
    let run = json!({"tool": tool, "columnKind": "unicodeCodePoints", "results": problems.iter().map(result).collect::<Vec<_>>()});
    super::json_line(
        &json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}),
    )
}

/// A case for each sentence and a suite for each phenomenon. Only what fails the run is a failure; a sentence that
/// merely lowers coverage is skipped. Gates appear only when they fail.
pub(crate) fn junit(run: &Run) -> String {
    let faults = faults(run);
    let failure = |code: &str, message: &str| {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_type(code).set_message(&*terminal(message));
        status
    };
    let status = |outcome: &Outcome| {
        if let Some(faults) = faults.get(&outcome.index) {
            return failure(faults[0].0, &faults.iter().map(|(_, what)| &**what).collect::<Vec<_>>().join("; "));
        }
        let uncovered = (outcome.judgement.is_grammatical()
            && outcome.status != Status::Parsed
            && outcome.expected_parses.is_none())
            || outcome.left_out;
        let Some(why) = outcome.shortfall().or_else(|| uncovered.then(|| outcome.result())) else {
            return TestCaseStatus::success();
        };
        let mut skipped = TestCaseStatus::skipped();
        skipped.set_message(&*terminal(&if outcome.known_failure { format!("known failure: {why}") } else { why }));
        skipped
    };
    let mut suites: IndexMap<String, Vec<TestCase>> = IndexMap::new();
    for outcome in &run.sentences {
        let suite = terminal(outcome.phenomenon.as_ref().unwrap_or(&outcome.portable_file)).into_owned();
        let name = outcome.id.iter().fold(outcome.text(), |text, id| format!("{id}: {text}"));
        let mut case = TestCase::new(&*terminal(&name), status(outcome));
        case.set_classname(&*suite)
            .set_time(Duration::from_secs_f64(outcome.runs.iter().filter_map(|run| run.seconds).sum::<f64>().abs()));
        case.extra.extend([
            ("file".into(), (*terminal(&outcome.file)).into()),
            ("line".into(), outcome.line.to_string().into()),
        ]);
        suites.entry(suite).or_default().push(case);
    }
    let shut = run
        .gates
        .iter()
        .filter(|gate| !gate.passed)
        .map(|gate| (gate.gate, &*gate.message))
        .chain(run.partial.then_some(("whole run", "the run was interrupted")));
    shut.for_each(|(name, message)| {
        suites.entry("gates".to_owned()).or_default().push(TestCase::new(name, failure("gate", message)))
    });
    let mut report = Report::new("parsewright");
    for (name, cases) in suites {
        let mut suite = TestSuite::new(name);
        suite.add_test_cases(cases);
        report.add_test_suite(suite);
    }
    report.to_string().expect("writing to memory cannot fail")
}
