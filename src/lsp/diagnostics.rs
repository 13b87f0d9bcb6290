//! The work that follows a change: checking the grammar, running the corpora, and finding the rules
//! that they leave unused. Each gives diagnostics, file by file.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use lsp_types as lsp;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::text::Text;
use super::unit::{Document, Part, Results, Unit};
use super::workspace::KEYS;
use crate::eval::Run;
use crate::grammar::{Grammar, RuleId};
use crate::report::ci::located_problems::sentence_diagnostics;
use crate::report::formatting::escape::truncate_middle;
use crate::source::{Diagnostic, Error, Severity, plural};

/// In a file with more unused rules, neighbours are faded together.
const MAX_FADED_APART: usize = 500;

/// By URI: the version of the document, if it is open, and what is to be said of it.
pub(crate) type Report = BTreeMap<lsp::Uri, (Option<i32>, Vec<lsp::Diagnostic>)>;

/// Rules by their text, so that they stay faded while the corpora are run again.
pub(super) type Unused = FxHashSet<u64>;

pub(super) fn range_of(problem: &Diagnostic, text: &Text) -> lsp::Range {
    match problem.span().filter(|span| !span.is_empty()) {
        Some(span) => text.range(span),
        None => text.line_range(problem.line().unwrap_or(1)),
    }
}

pub(super) fn convert(problem: &Diagnostic, text: &Text, unit: &Unit) -> lsp::Diagnostic {
    let worded = problem.with_option_names(KEYS);
    let lines: Vec<&str> = [Some(worded.message()), worded.suggestion()]
        .into_iter()
        .flatten()
        .collect();
    lsp::Diagnostic {
        range: range_of(problem, text),
        severity: Some(match problem.severity() {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Note => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(problem.code().to_owned())),
        source: Some("parsewright".to_owned()),
        message: unit.shorten(&lines.join("\n")),
        ..Default::default()
    }
}

fn entry<'r>(report: &'r mut Report, document: &Document) -> &'r mut Vec<lsp::Diagnostic> {
    let entry = report.entry(document.uri.clone());
    &mut entry.or_insert((document.version, Vec::new())).1
}

/// It has an entry for each open document that is one of these parts, even with nothing to say.
fn report<'a>(
    unit: &Unit,
    parts: &[Part],
    problems: impl IntoIterator<Item = &'a Diagnostic>,
) -> Report {
    let mut report = Report::new();
    for (_, document) in unit.open.values().filter(|(part, _)| parts.contains(part)) {
        entry(&mut report, document);
    }
    for problem in problems {
        if let Some(document) = problem.file().and_then(|name| unit.document(name)) {
            entry(&mut report, &document).push(convert(problem, &document.text, unit));
        } else if let Some(home) = unit.document(&unit.home) {
            // A file that cannot be read is told of where the project names it.
            let name = unit.shorten(problem.file().unwrap_or_default());
            let is_naming = |&number: &usize| home.text.line(number).0.contains(&name);
            let line = (1..=home.text.line_count().min(1000)).find(is_naming);
            let mut found = convert(problem, &home.text, unit);
            found.range = home.text.line_range(line.unwrap_or(1));
            if !name.is_empty() {
                found.message = format!("{name}: {}", found.message);
            }
            entry(&mut report, &home).push(found);
        }
    }
    report
}

pub(super) fn check(unit: &Unit) -> Report {
    // A mistake in the project file may be why it seems to name no grammar.
    let is_told = unit.project.grammar.is_none() && !unit.problems.is_empty();
    let of_grammar = unit.analysis.check().problems.iter().filter(|_| !is_told);
    let problems = unit.problems.iter().chain(of_grammar);
    report(unit, &[Part::Grammar, Part::ProjectFile], problems)
}

/// Exactly what `parsewright check` reports. That command stops at an error in the project file.
pub(crate) fn problems_of_check(unit: &Unit) -> Report {
    if unit.problems.is_empty() {
        report(unit, &[], &unit.analysis.check().problems)
    } else {
        report(unit, &[], &unit.problems)
    }
}

/// Runs the corpora, and hands over the diagnostics of each stage. Gives the rules that go unused, if
/// that is `wanted` and could be found.
pub(super) fn run_corpora(
    unit: &Unit,
    wanted: bool,
    mut show: impl FnMut(Report),
) -> Option<Unused> {
    let mut problems = Vec::new();
    let opened = unit
        .workbench()
        .filter(|_| !unit.project.corpora.is_empty())
        .map(|mut workbench| {
            (workbench.project, problems) = workbench.project.ignoring_bad_corpora();
            (workbench.project.open_corpora(), workbench)
        });
    let mut publish = |run: Option<Arc<Run>>, problems: &[Diagnostic], is_final: bool| {
        let found = run.as_deref().map_or(Vec::new(), findings);
        let report = report(unit, &[Part::Corpus], problems.iter().chain(&found));
        let results = Results { run, is_final };
        if !unit.cancellation().is_cancelled() {
            show(report);
            unit.set_results(results);
        }
    };
    let Some((corpus, workbench)) = opened else {
        publish(None, &not_run(unit, "the grammar has no errors"), true);
        return None;
    };
    let baseline = workbench
        .project
        .open_baseline(true)
        .unwrap_or_else(|Error(found)| {
            problems.extend(found);
            None
        });
    let outcome = corpus.and_then(|corpus| {
        let show = |run| publish(Some(Arc::new(run)), &problems, false);
        Ok((
            Arc::new(workbench.run_in_stages(&corpus, baseline.as_ref(), show)?),
            corpus,
        ))
    });
    let (run, corpus) = match outcome {
        Ok(found) => found,
        Err(Error(found)) => {
            publish(
                None,
                &[problems, found, not_run(unit, "every corpus can be read")].concat(),
                true,
            );
            return None;
        }
    };
    publish(Some(Arc::clone(&run)), &problems, true);
    if !wanted || run.partial {
        return None;
    }
    let (grammar, used) = (&workbench.grammar, workbench.used_rules(&corpus, &run)?);
    let unused = grammar.rule_ids().filter(|&rule| !used[rule]);
    Some(unused.map(|rule| key_of(grammar, rule)).collect())
}

/// A note in each open corpus.
fn not_run(unit: &Unit, until: &str) -> Vec<Diagnostic> {
    let note = Diagnostic::note("not-run", format!("these sentences wait until {until}"));
    let corpora = unit.open.values().filter(|(part, _)| *part == Part::Corpus);
    corpora
        .map(|(_, corpus)| note.clone().in_file(corpus.path.display().to_string()))
        .collect()
}

fn findings(run: &Run) -> Vec<Diagnostic> {
    let mut found = sentence_diagnostics(run);
    for problem in &mut found {
        let (message, help) = problem.message_and_help();
        if help.is_some_and(|help| help.as_str().starts_with("`why`")) {
            *problem = problem
                .clone()
                .with_message(message)
                .help("hover over it to see why");
        }
    }
    found.extend_from_slice(&run.skipped);
    found
}

fn key_of(grammar: &Grammar, rule: RuleId) -> u64 {
    let own = &grammar.rules[rule];
    let source = &grammar.sources[own.span.file()];
    let bytes = own.span.bytes();
    // The line up to the end of the alternative has the left side, with its features.
    let line = source.text[..bytes.start]
        .rfind('\n')
        .map_or(0, |end| end + 1);
    let left = &source.text[line..source.text.floor_char_boundary(bytes.start.min(line + 200))];
    FxBuildHasher.hash_one((grammar.name(own.lhs), left, &source.text[bytes]))
}

/// Only open documents are faded.
pub(super) fn faded(unit: &Unit, unused: &Unused) -> Report {
    let mut report = Report::new();
    let Some(workbench) = unit
        .analysis
        .check()
        .workbench
        .as_ref()
        .filter(|_| !unused.is_empty())
    else {
        return report;
    };
    let grammar = &workbench.grammar;
    let problems = unit.analysis.check().problems.iter();
    let warned: FxHashSet<(&str, usize)> =
        problems.filter_map(|it| it.file().zip(it.line())).collect();
    let mut by_file: Vec<Vec<(Range<usize>, bool)>> = vec![Vec::new(); grammar.sources.len()];
    for rule in grammar.rule_ids() {
        let place = grammar.rules[rule].span;
        // An editor may show only one thing on a line, and a warning says more.
        if warned.contains(&grammar.file_and_line(place)) {
            continue;
        }
        by_file[place.file()].push((place.bytes(), unused.contains(&key_of(grammar, rule))));
    }
    for (source, rules) in grammar.sources.iter().zip(by_file) {
        let Some((_, document)) = unit.open.get(&unit.key(&source.name)) else {
            continue;
        };
        let joins = rules.iter().filter(|(_, is_unused)| *is_unused).count() > MAX_FADED_APART;
        for run in rules
            .chunk_by(|a, b| joins && a.1 == b.1)
            .filter(|run| run[0].1)
        {
            let which = match run.len() {
                1 => format!("`{}`", truncate_middle(&source.text[run[0].0.clone()], 40)),
                count => format!("these {}", plural(count, "rule")),
            };
            let note = Diagnostic::note(
                "unused-rule",
                format!("no sentence of the corpora uses {which}"),
            );
            entry(&mut report, document).push(lsp::Diagnostic {
                range: document
                    .text
                    .range(run[0].0.start..run[run.len() - 1].0.end),
                severity: Some(lsp::DiagnosticSeverity::HINT),
                tags: Some(vec![lsp::DiagnosticTag::UNNECESSARY]),
                ..convert(&note, &document.text, unit)
            });
        }
    }
    report
}
