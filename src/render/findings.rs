//! What a run has to say at lines of its grammar and corpus, for the reports that CI reads.

use rustc_hash::FxHashMap;

use crate::eval::{Mention, Run, Verdict};
use crate::source::{Diagnostic, Setting, Term, phrase};

/// One thing that fails a run.
pub(super) struct Fault {
    pub code: &'static str,
    pub message: String,
}

/// For each sentence's index, what it did to fail the run.
pub(super) fn faults(run: &Run) -> FxHashMap<usize, Vec<Fault>> {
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
        if let Some(shortfall) = outcome.shortfall().filter(|_| run.is_failure(outcome)) {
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
    let faults = faults(run);
    let mut found = Vec::new();
    for outcome in &run.sentences {
        let said = |what: &str| format!("{} — {what}", outcome.text());
        for fault in faults.get(&outcome.index).into_iter().flatten() {
            let help = outcome
                .reason
                .clone()
                .map_or(phrase![Term::Operation("why"), " explains it"], Into::into);
            found.push(placed(
                Diagnostic::error(fault.code, said(&fault.message)).help(help),
                &outcome.file,
                outcome.line,
            ));
        }
        if outcome.verdict == Verdict::NowPasses {
            let note = Diagnostic::note("now-passes", said("this known failure now passes"))
                .help("remove its TODO mark");
            found.push(placed(note, &outcome.file, outcome.line));
        }
    }
    // What concerns the whole run goes on the grammar. A saved run does not name one.
    let home = match run.sentences.first() {
        _ if !run.grammar.file.is_empty() => &run.grammar.file,
        Some(first) => &*first.file,
        None => run.corpora.first().map_or("", String::as_str),
    };
    for Mention {
        sentence, detail, ..
    } in absent(run)
    {
        let problem =
            Diagnostic::error("not-checked", format!("{sentence} — not checked: {detail}"));
        found.push(
            problem
                .help(phrase![
                    "run on the baseline's corpora, or keep the change with ",
                    Setting::Accept
                ])
                .in_file(home),
        );
    }
    for gate in run.gates.iter().filter(|gate| !gate.passed) {
        found.push(
            Diagnostic::error("gate", phrase![gate.gate, ": ", gate.message.as_str()])
                .in_file(home),
        );
    }
    if run.partial {
        found.push(Diagnostic::error("partial-run", "the run was interrupted").in_file(home));
    }
    if let Some(comparison) = &run.baseline {
        for change in &comparison.other_options {
            let message = format!("the baseline was made with other options: {change}");
            found.push(Diagnostic::warning("baseline-options", message).in_file(home));
        }
        let mut note = |code, prefix: &str, mention: &Mention| {
            let note = Diagnostic::note(
                code,
                format!("{} — {prefix}{}", mention.sentence, mention.detail),
            );
            found.push(placed(note, &mention.file, mention.line));
        };
        for notice in &comparison.notices {
            note(notice.code, "", &notice.mention);
        }
        for (code, _, sentences) in comparison
            .regressions()
            .into_iter()
            .filter(|_| comparison.accepted)
        {
            for mention in sentences {
                note(code, "accepted: ", mention);
            }
        }
    }
    found.extend(
        run.skipped
            .iter()
            .map(|problem| problem.clone().into_warning()),
    );
    found.extend_from_slice(warnings);
    found.sort_by_key(Diagnostic::severity);
    found
}
