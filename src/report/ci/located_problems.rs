//! What a run has to say at lines of its grammar and corpus, for the reports that CI reads.

use rustc_hash::FxHashMap;

use crate::eval::{Comparison, Mention, Run, Verdict};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Term, phrase};

/// One thing that fails a run.
pub(crate) struct Fault {
    pub code: &'static str,
    pub message: String,
}

/// For each sentence's index, what it did to fail the run.
pub(crate) fn faults(run: &Run) -> FxHashMap<usize, Vec<Fault>> {
    let mut faults: FxHashMap<usize, Vec<Fault>> = FxHashMap::default();
    for (code, name, sentences) in run.regressions() {
        for Mention { index, detail, .. } in sentences {
            if let Some(index) = *index {
                faults.entry(index).or_default().push(Fault {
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
                .push(Fault { code, message })
        };
        if let Some(shortfall) = outcome.shortfall()
            && run.is_failure(outcome)
        {
            add("failed-expectation", shortfall);
        }
        if let Some(claims) = &outcome.disagreement {
            add("parsers-disagree", format!("parsers disagree: {claims}"));
        }
    }
    faults
}

/// The sentences of the baseline that fail the run by not being in it.
pub(super) fn absent(run: &Run) -> Vec<&Mention> {
    let regressions = run
        .regressions()
        .into_iter()
        .flat_map(|(_, _, sentences)| sentences);
    regressions
        .filter(|mention| mention.index.is_none())
        .collect()
}

fn placed(problem: Diagnostic, file: &str, line: usize) -> Diagnostic {
    if line > 0 {
        problem.in_file(file).on_line(line)
    } else {
        problem.in_file(file)
    }
}

/// Errors come first. `warnings` are the grammar's.
pub(crate) fn findings(run: &Run, warnings: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut found = about_sentences(run);
    found.extend(about_the_run(run));
    if let Some(comparison) = &run.baseline {
        found.extend(about_the_baseline(comparison, home(run)));
    }
    for problem in &run.skipped {
        found.push(problem.clone().into_warning());
    }
    found.extend_from_slice(warnings);
    found.sort_by_key(Diagnostic::severity);
    found
}

/// The file for what concerns the whole run: the grammar, though a saved run does not name one.
fn home(run: &Run) -> &str {
    if !run.grammar.file.is_empty() {
        &run.grammar.file
    } else if let Some(first) = run.sentences.first() {
        &first.file
    } else {
        run.corpora.first().map_or("", String::as_str)
    }
}

pub(crate) fn about_sentences(run: &Run) -> Vec<Diagnostic> {
    let faults = faults(run);
    let mut found = Vec::new();
    for outcome in &run.sentences {
        let said = |what: &str| format!("{} — {what}", outcome.text());
        for fault in faults.get(&outcome.index).into_iter().flatten() {
            let help = match &outcome.reason {
                Some(reason) => reason.clone().into(),
                None => phrase![Term::Operation("why"), " explains it"],
            };
            let problem = Diagnostic::error(fault.code, said(&fault.message)).help(help);
            found.push(placed(problem, &outcome.file, outcome.line));
        }
        if outcome.verdict == Verdict::NowPasses {
            let note = Diagnostic::note("now-passes", said("this known failure now passes"))
                .help("remove its TODO mark");
            found.push(placed(note, &outcome.file, outcome.line));
        }
    }
    found
}

fn about_the_run(run: &Run) -> Vec<Diagnostic> {
    let home = home(run);
    let mut found = Vec::new();
    for mention in absent(run) {
        let message = format!("{} — not checked: {}", mention.sentence, mention.detail);
        let help = phrase![
            "run on the baseline's corpora, or keep the change with ",
            Setting::Accept
        ];
        found.push(
            Diagnostic::error("not-checked", message)
                .help(help)
                .in_file(home),
        );
    }
    for gate in run.gates.iter().filter(|gate| !gate.passed) {
        let message = phrase![gate.gate, ": ", gate.message.as_str()];
        found.push(Diagnostic::error("gate", message).in_file(home));
    }
    if run.partial {
        found.push(Diagnostic::error("partial-run", "the run was interrupted").in_file(home));
    }
    found
}

/// What a reviewer should know, though it does not fail the run.
fn about_the_baseline(comparison: &Comparison, home: &str) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for change in &comparison.other_options {
        let message = format!("the baseline was made with other options: {change}");
        found.push(Diagnostic::warning("baseline-options", message).in_file(home));
    }
    for notice in &comparison.notices {
        found.push(note_on(&notice.mention, notice.code, ""));
    }
    if comparison.accepted {
        for (code, _, sentences) in comparison.regressions() {
            for mention in sentences {
                found.push(note_on(mention, code, "accepted: "));
            }
        }
    }
    found
}

fn note_on(mention: &Mention, code: &'static str, prefix: &str) -> Diagnostic {
    let message = format!("{} — {prefix}{}", mention.sentence, mention.detail);
    placed(Diagnostic::note(code, message), &mention.file, mention.line)
}
