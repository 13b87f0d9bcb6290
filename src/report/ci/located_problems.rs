//! Converts the results of an evaluation run into diagnostics at lines of the grammar and the
//! corpus. The reports for continuous integration, such as SARIF and JUnit, are built from these
//! results.
//!
//! The baseline is a saved run with which the run was compared. A gate is a threshold that the run
//! must meet.

use rustc_hash::FxHashMap;

use crate::algorithms::IndirectSort;
use crate::eval::{ListedSentence, Run, RunComparison, Verdict};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, InterfaceTerm, message};

/// One reason that a sentence fails the run.
pub(crate) struct SentenceFault {
    pub code: &'static str,
    pub message: String,
}

/// Returns the reasons that each sentence fails the run, keyed by the sentence's index.
pub(crate) fn faults_by_sentence(run: &Run) -> FxHashMap<usize, Vec<SentenceFault>> {
    let mut faults: FxHashMap<usize, Vec<SentenceFault>> = FxHashMap::default();
    for (code, name, sentences) in run.regressions() {
        for ListedSentence { index, detail, .. } in sentences {
            if let Some(index) = *index {
                faults.entry(index).or_default().push(SentenceFault {
                    code,
                    message: format!("{}: {detail}", name.to_lowercase()),
                });
            }
        }
    }
    for outcome in &run.sentences {
        let mut add = |code, message| {
            faults
                .entry(outcome.index)
                .or_default()
                .push(SentenceFault { code, message })
        };
        if let Some(message) = outcome.unmet_expectation()
            && run.is_failure(outcome)
        {
            add("failed-expectation", message);
        }
        if let Some(answers) = &outcome.disagreement {
            add("parsers-disagree", format!("parsers disagree: {answers}"));
        }
    }
    faults
}

/// Returns the baseline's sentences that fail the run because they are absent from the run.
pub(super) fn absent_sentences(run: &Run) -> Vec<&ListedSentence> {
    let regressions = run
        .regressions()
        .into_iter()
        .flat_map(|(_, _, sentences)| sentences);
    regressions
        .filter(|listed_sentence| listed_sentence.index.is_none())
        .collect()
}

/// Sets the file and the line of a diagnostic. A `line` of 0 means that the line is unknown.
fn with_location(problem: Diagnostic, file: &str, line: usize) -> Diagnostic {
    if line > 0 {
        problem.in_file(file).on_line(line)
    } else {
        problem.in_file(file)
    }
}

/// Returns all the diagnostics for a run, with errors first. `warnings` are the grammar's warnings.
pub(crate) fn run_diagnostics(run: &Run, warnings: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut diagnostics = sentence_diagnostics(run);
    diagnostics.extend(whole_run_diagnostics(run));
    if let Some(comparison) = &run.baseline {
        diagnostics.extend(baseline_diagnostics(comparison, default_file(run)));
    }
    for problem in &run.skipped {
        diagnostics.push(problem.clone().into_warning());
    }
    diagnostics.extend_from_slice(warnings);
    diagnostics.indirect_sort_by_key(Diagnostic::severity);
    diagnostics
}

/// Returns the file for diagnostics that concern the whole run. That is the grammar file, or a
/// corpus file for a saved run, which does not record its grammar.
fn default_file(run: &Run) -> &str {
    if !run.grammar.file.is_empty() {
        &run.grammar.file
    } else if let Some(first) = run.sentences.first() {
        &first.file
    } else {
        run.corpora.first().map_or("", String::as_str)
    }
}

/// Returns an error for each reason that a sentence fails the run, and a note for each known
/// failure that now passes.
pub(crate) fn sentence_diagnostics(run: &Run) -> Vec<Diagnostic> {
    let faults = faults_by_sentence(run);
    let mut diagnostics = Vec::new();
    for outcome in &run.sentences {
        let with_sentence =
            |description: &str| format!("{} — {description}", outcome.marked_text());
        for fault in faults.get(&outcome.index).into_iter().flatten() {
            let help = match &outcome.reason {
                Some(reason) => reason.clone().into(),
                None => message![InterfaceTerm::Operation("why"), " explains it"],
            };
            let problem = Diagnostic::error(fault.code, with_sentence(&fault.message)).help(help);
            diagnostics.push(with_location(problem, &outcome.file, outcome.line));
        }
        if outcome.verdict == Verdict::NowPasses {
            let note =
                Diagnostic::note("now-passes", with_sentence("this known failure now passes"))
                    .help("remove its TODO mark");
            diagnostics.push(with_location(note, &outcome.file, outcome.line));
        }
    }
    diagnostics
}

/// Returns the errors that have no corpus line: baseline sentences that are absent, failed gates
/// and an interruption.
fn whole_run_diagnostics(run: &Run) -> Vec<Diagnostic> {
    let default_file = default_file(run);
    let mut diagnostics = Vec::new();
    for listed_sentence in absent_sentences(run) {
        let message = format!(
            "{} — not checked: {}",
            listed_sentence.sentence, listed_sentence.detail
        );
        let help = message![
            "run on the baseline's corpora, or keep the change with ",
            OptionId::Accept
        ];
        diagnostics.push(
            Diagnostic::error("not-checked", message)
                .help(help)
                .in_file(default_file),
        );
    }
    for gate in run.gates.iter().filter(|gate| !gate.passed) {
        let message = message![gate.gate, ": ", gate.message.as_str()];
        diagnostics.push(Diagnostic::error("gate", message).in_file(default_file));
    }
    if run.partial {
        diagnostics.push(
            Diagnostic::error("partial-run", "the run was interrupted").in_file(default_file),
        );
    }
    diagnostics
}

/// Returns the warnings and notes about the baseline, which a reviewer should see but which do not
/// fail the run.
fn baseline_diagnostics(comparison: &RunComparison, default_file: &str) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for change in &comparison.other_options {
        let message = format!("the baseline was made with other options: {change}");
        diagnostics.push(Diagnostic::warning("baseline-options", message).in_file(default_file));
    }
    for notice in &comparison.notices {
        diagnostics.push(sentence_note(&notice.mention, notice.code, ""));
    }
    if comparison.accepted {
        for (code, _, sentences) in comparison.regressions() {
            for listed_sentence in sentences {
                diagnostics.push(sentence_note(listed_sentence, code, "accepted: "));
            }
        }
    }
    diagnostics
}

fn sentence_note(listed_sentence: &ListedSentence, code: &'static str, prefix: &str) -> Diagnostic {
    let message = format!(
        "{} — {prefix}{}",
        listed_sentence.sentence, listed_sentence.detail
    );
    with_location(
        Diagnostic::note(code, message),
        &listed_sentence.file,
        listed_sentence.line,
    )
}
