//! The report of an evaluation.

use super::escape::clip;
use super::numbers::{self, bar, number, percent, share};
use super::{Page, Table, compare, diagnosis, grid, place, score};
use crate::eval::{Gate, Group, Listed, Mention, Run, Summary};
use crate::source::{Naming, Setting, plural, some_of};

/// How many rows a list gets on one screen.
pub(crate) const SCREEN_ROWS: usize = 10;
const SENTENCE_WIDTH: usize = 80;

/// How many rows a list gets, unless `all` are wanted.
pub(crate) fn rows(all: bool) -> usize {
    if all { usize::MAX } else { SCREEN_ROWS }
}

pub(crate) fn page(run: &Run, rows: usize) -> Page {
    let mut page = Page::default();
    page.heading(title(run));
    page.table(
        Table::new(["", ""]).rows(
            headlines(run)
                .into_iter()
                .map(|(name, figure)| [name.to_owned(), figure]),
        ),
    );
    page.append(breakdown(run, rows));
    page.append(problems(run, rows));
    page.append(judgement(run, rows));
    page
}

/// The same, with what a reviewer needs first: the verdict, and what the change gained and lost.
pub(crate) fn pull_request(run: &Run, rows: usize) -> Page {
    let mut page = Page::default();
    page.heading(format!(
        "{}: {}",
        if run.failed() { "Failed" } else { "Passed" },
        title(run)
    ));
    page.table(
        Table::new(["Measure", "Result"]).rows(
            headlines(run)
                .into_iter()
                .map(|(name, figure)| [name.to_owned(), figure]),
        ),
    );
    page.append(judgement(run, rows));
    page.append(problems(run, rows));
    page.append(breakdown(run, rows));
    page
}

fn breakdown(run: &Run, rows: usize) -> Page {
    let summary = &run.summary;
    let mut page = Page::default();
    if summary.by_phenomenon.keys().any(Option::is_some) {
        page.table(groups(
            "Phenomenon",
            summary.by_phenomenon.values(),
            summary,
        ));
    }
    if summary.by_length.len() > 1 {
        page.table(groups("Words", summary.by_length.values(), summary));
    }
    page.append(ambiguity(summary));
    page.table(score::labels(&summary.labels, rows.saturating_add(2)));
    run.grid
        .iter()
        .for_each(|timing| page.append(grid::page(timing, run.naming)));
    run.explain
        .iter()
        .for_each(|found| page.append(diagnosis::page(found, rows)));
    page
}

fn judgement(run: &Run, rows: usize) -> Page {
    let mut page = run
        .baseline
        .as_ref()
        .map_or_else(Page::default, |found| compare::page(found, rows));
    if !run.gates.is_empty() {
        page.heading("Gates");
        page.list(run.gates.iter().map(|found| gate(found, run.naming)));
    }
    page
}

pub(super) fn gate(gate: &Gate, naming: Naming) -> String {
    format!(
        "{} {}: {}",
        if gate.passed { "passed" } else { "FAILED" },
        naming.of(gate.gate),
        gate.message
    )
}

/// Each reason that the run fails, in a line.
pub(crate) fn shortfalls(run: &Run) -> Vec<String> {
    let summary = &run.summary;
    let regressions = run
        .regressions()
        .into_iter()
        .map(|(_, name, sentences)| (name, sentences.len()));
    let counts = regressions.chain([
        ("Failed expectations", run.failed_expectations()),
        ("Parsers disagree", summary.disagreements.count),
    ]);
    let sentences = counts.filter(|&(_, count)| count > 0).map(|(what, count)| {
        format!(
            "FAILED {}: {}",
            what.to_lowercase(),
            plural(count, "sentence")
        )
    });
    let partial = run
        .partial
        .then(|| "PARTIAL: the run was interrupted".to_owned());
    partial
        .into_iter()
        .chain(sentences)
        .chain(
            run.gates
                .iter()
                .filter(|found| !found.passed)
                .map(|found| gate(found, run.naming)),
        )
        .collect()
}

pub(super) fn title(run: &Run) -> String {
    title_naming(run, 3)
}

pub(super) fn title_naming(run: &Run, most_corpora: usize) -> String {
    let shard = run.shard.as_ref().map_or(String::new(), |shard| {
        format!(", shard {}/{}", shard.number, shard.of)
    });
    let corpora = format!(
        "{} ({}{shard})",
        some_of(&run.corpora, most_corpora),
        plural(run.summary.sentences, "sentence")
    );
    // A saved run does not name its grammar.
    if run.grammar.file.is_empty() {
        corpora
    } else {
        format!(
            "{} ({}) on {corpora}",
            run.grammar.file,
            plural(run.grammar.rules, "rule")
        )
    }
}

pub(super) fn headlines(run: &Run) -> Vec<(&'static str, String)> {
    let summary = &run.summary;
    let mut rows = Vec::new();
    let mut add = |shown: bool, name, figure: String| rows.extend(shown.then_some((name, figure)));
    add(
        run.partial,
        "PARTIAL",
        format!(
            "interrupted after {} of {}",
            number(summary.sentences),
            plural(run.planned, "sentence")
        ),
    );
    let failures = &summary.failures;
    let causes = [
        (failures.unknown_words, "unknown words"),
        (failures.no_parse, "no parse"),
        (failures.timeout, "timeout"),
        (failures.too_long, "too long"),
    ];
    let causes: Vec<String> = causes
        .iter()
        .filter(|cause| cause.0 > 0)
        .map(|(count, cause)| format!("{} {cause}", number(count)))
        .collect();
    add(true, "Coverage", share(summary.coverage));
    add(!causes.is_empty(), "Failures", causes.join(", "));
    let undecided = if summary.starred_undecided > 0 {
        format!(", and {} undecided", summary.starred_undecided)
    } else {
        String::new()
    };
    add(
        summary.overgeneration.of > 0,
        "Overgeneration",
        share(summary.overgeneration) + &undecided,
    );
    add(
        summary.unjudged.of > 0,
        "Unjudged (?)",
        format!(
            "{} of {} parse",
            summary.unjudged.count, summary.unjudged.of
        ),
    );
    let licensed = crate::eval::Share {
        count: summary.gold_licensed.unwrap_or(0),
        of: summary.gold_trees,
    };
    add(
        summary.gold_trees > 0,
        "Gold trees licensed",
        share(licensed),
    );
    if let Some(figures) = &summary.parseval {
        let brackets = figures.brackets;
        add(
            true,
            "Labelled F1",
            format!(
                "{:.2} (precision {:.2}, recall {:.2})",
                brackets.f1(),
                brackets.precision(),
                brackets.recall()
            ),
        );
        add(
            true,
            "Exact match",
            format!(
                "{}, tagging accuracy {}",
                percent(figures.exact_match),
                percent(figures.tagging_accuracy)
            ),
        );
    }
    if let Some((median, maximum)) = summary
        .ambiguity
        .median
        .as_ref()
        .zip(summary.ambiguity.maximum.as_ref())
    {
        let cyclic = summary.ambiguity.cyclic;
        let cycles = if cyclic > 0 {
            format!(
                "; {} cyclic, counted without going round a cycle",
                number(cyclic)
            )
        } else {
            String::new()
        };
        add(
            true,
            "Ambiguity",
            format!(
                "median {}, maximum {}{cycles}",
                numbers::count(median),
                numbers::count(maximum)
            ),
        );
    }
    if let Some(found) = run.explain.as_ref().filter(|found| !found.partial) {
        let unusable = found.rules.len() - found.rule_coverage.of;
        let aside = if unusable > 0 {
            format!(
                ", leaving out {} that no sentence can use",
                number(unusable)
            )
        } else {
            String::new()
        };
        add(true, "Rule coverage", share(found.rule_coverage) + &aside);
    }
    add(
        summary.guessed > 0,
        "Guessed",
        format!(
            "{} parsed by guessing at unknown words",
            plural(summary.guessed, "sentence")
        ),
    );
    add(
        summary.left_out > 0,
        "Left out",
        format!(
            "{} over {}",
            plural(summary.left_out, "sentence"),
            run.naming.of(Setting::MaxLength)
        ),
    );
    add(
        !run.skipped.is_empty(),
        "Skipped",
        format!(
            "{} that could not be read",
            plural(run.skipped.len(), "entry")
        ),
    );
    let known = if summary.known_failures > 0 {
        format!(", and {}", plural(summary.known_failures, "known failure"))
    } else {
        String::new()
    };
    let tolerated = summary.failed_expectations - run.failed_expectations();
    let tolerated = if tolerated > 0 {
        format!(
            " ({tolerated} within {})",
            run.naming.of(Setting::MaxOvergeneration)
        )
    } else {
        String::new()
    };
    add(
        true,
        "Failed expectations",
        number(summary.failed_expectations) + &tolerated + &known,
    );
    rows
}

fn groups<'a>(name: &str, groups: impl Iterator<Item = &'a Group>, summary: &Summary) -> Table {
    let columns = 2 + usize::from(summary.overgeneration.of > 0);
    let rows = groups.map(|group| {
        [
            group.name.clone(),
            share(group.coverage),
            share(group.overgeneration),
        ]
    });
    Table::new(
        [name, ">Coverage", ">Overgeneration"]
            .into_iter()
            .take(columns),
    )
    .rows(rows)
}

fn ambiguity(summary: &Summary) -> Page {
    let mut page = Page::default();
    let found = &summary.ambiguity;
    if found.most_ambiguous.is_empty() {
        return page;
    }
    let most = found
        .histogram
        .iter()
        .map(|bar| bar.sentences)
        .max()
        .unwrap_or(0);
    let bars = found.histogram.iter().map(|row| {
        [
            row.parses.to_owned(),
            number(row.sentences),
            bar(row.sentences, most, 30),
        ]
    });
    page.table(Table::new([">Parses", ">Sentences", ""]).rows(bars));
    page.table(most_ambiguous(summary));
    page
}

pub(super) fn most_ambiguous(summary: &Summary) -> Table {
    let row = |found: &Mention| {
        let count = found
            .detail
            .parse()
            .map_or_else(|_| found.detail.clone(), |count| numbers::count(&count));
        [
            count,
            clip(&found.sentence, 56).into_owned(),
            place(&found.file, found.line),
        ]
    };
    Table::new([">Parses", "Most ambiguous", "Place"])
        .rows(summary.ambiguity.most_ambiguous.iter().map(row))
}

/// A list of sentences, each led by its place so that an editor can jump there.
pub(super) fn mentions(
    page: &mut Page,
    heading: &str,
    count: usize,
    first: &[Mention],
    rows: usize,
    naming: Naming,
) {
    if count == 0 {
        return;
    }
    page.heading(format!("{heading} ({})", number(count)));
    let line = |found: &Mention| {
        format!(
            "{}: {} — {}",
            place(&found.file, found.line),
            clip(&found.sentence, SENTENCE_WIDTH),
            found.detail
        )
    };
    let shown = first.len().min(rows);
    page.list(first.iter().take(rows).map(line));
    if count > shown {
        page.more(
            format!("{} more", number(count - shown)),
            format!("{} lists them", naming.of(Setting::All)),
        );
    }
}

/// What needs a user's attention, the worst last, where it stays on the screen.
fn problems(run: &Run, rows: usize) -> Page {
    problems_in(run, &run.summary, rows)
}

pub(super) fn problems_in(run: &Run, summary: &Summary, rows: usize) -> Page {
    let mut page = Page::default();
    let unknown = summary.unknown_words.iter().map(|(word, &times)| {
        if times > 1 {
            format!("{word} ({})", number(times))
        } else {
            word.clone()
        }
    });
    if let Some(first) = summary.hinted_unknown.first.first() {
        page.line(format!(
            "Options would mend unknown words in {}. For {}, {}.",
            plural(summary.hinted_unknown.count, "sentence"),
            place(&first.file, first.line),
            first.detail
        ));
    }
    if !summary.unknown_words.is_empty() {
        page.line(format!(
            "Unknown words: {}",
            some_of(unknown, rows.saturating_add(5))
        ));
    }
    let skipped: Vec<Mention> = (run.skipped.iter())
        .map(|problem| Mention {
            index: None,
            file: problem.file().unwrap_or_default().into(),
            line: problem.line().unwrap_or(0),
            sentence: problem.code().to_owned(),
            detail: problem.message().to_owned(),
        })
        .collect();
    mentions(
        &mut page,
        "Skipped",
        skipped.len(),
        &skipped,
        rows,
        run.naming,
    );
    let mut list = |heading, listed: &Listed, rows| {
        mentions(
            &mut page,
            heading,
            listed.count,
            &listed.first,
            rows,
            run.naming,
        )
    };
    list("Not covered", &summary.uncovered, rows / 2);
    list(
        "Starred, but rejected for an unknown word",
        &summary.starred_unknown,
        rows / 2,
    );
    list(
        "Starred, but rejected only for the way that it is typed",
        &summary.starred_mistyped,
        rows / 2,
    );
    list(
        "Known failures that now pass; remove their TODO marks",
        &summary.now_passing,
        rows,
    );
    list(
        "Failed expectations",
        &summary.failed,
        rows.saturating_mul(2),
    );
    list("ERROR: parsers disagree", &summary.disagreements, rows);
    page
}
