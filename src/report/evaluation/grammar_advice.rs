//! What to mend first, and rule coverage for editors.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::eval::{Diagnosis, RuleUse};
use crate::explain::Suspect;
use crate::report::formatting::escape::{clip, clip_middle};
use crate::report::formatting::{number, percent};
use crate::report::{Page, Table, place};
use crate::source::plural;

fn counted(heading: &str, all: usize, rows: usize) -> String {
    if all > rows {
        format!("{heading} ({rows} of {})", number(all))
    } else {
        heading.to_owned()
    }
}

/// `rows` is the most that the first table has. The others have half as many.
pub(crate) fn page(diagnosis: &Diagnosis, rows: usize) -> Page {
    let mut page = Page::default();
    let few = rows.div_ceil(2);
    missing_rules(&mut page, diagnosis, rows);
    clashes(&mut page, diagnosis, rows);
    suspects(
        &mut page,
        "Suspect words",
        "Word",
        &diagnosis.suspect_words,
        few,
    );
    let heading = "Suspect pairs (^ and $ are the sentence's edges)";
    suspects(&mut page, heading, "Pair", &diagnosis.suspect_pairs, few);
    ambiguous_rules(&mut page, diagnosis, few);
    if diagnosis.partial {
        page.line("Rule coverage is left out, since it needs the sentences that were not reached.");
    } else {
        unused_rules(&mut page, diagnosis, few);
    }
    if diagnosis.unexamined > 0 {
        page.line(format!(
            "The rules of {} could not be read within the budget; allow more with {}.",
            plural(diagnosis.unexamined, "sentence"),
            diagnosis.limits_hit
        ));
    }
    page
}

fn missing_rules(page: &mut Page, diagnosis: &Diagnosis, rows: usize) {
    let rules = &diagnosis.missing_rules;
    let mut table = Table::new(["Rule", ">Trees blocked", ">By it alone", "First needed at"]);
    for found in rules.iter().take(rows) {
        let example = format!(
            "{}: {}",
            place(&found.example.file, found.example.line),
            clip_middle(&found.example.detail, 28)
        );
        table.row([
            clip(&found.rule, 60).into_owned(),
            number(found.trees),
            number(found.alone),
            example,
        ]);
    }
    page.section(counted("Missing rules", rules.len(), rows), table);
}

fn clashes(page: &mut Page, diagnosis: &Diagnosis, rows: usize) {
    let mut table = Table::new(["Feature", "Rule", ">Sentences", ">By it alone", "First at"]);
    for found in diagnosis.clashes.iter().take(rows) {
        let (rule, example) = (&found.rule, &found.example);
        table.row([
            found.feature.clone(),
            format!("{}\n{}", clip(&rule.rule, 60), place(&rule.file, rule.line)),
            number(found.sentences),
            number(found.alone),
            format!(
                "{}\n{}",
                place(&example.file, example.line),
                clip_middle(&example.detail, 72)
            ),
        ]);
    }
    page.section(
        counted("Features that clash", diagnosis.clashes.len(), rows),
        table,
    );
}

fn suspects(page: &mut Page, heading: &str, form: &str, suspects: &[Suspect], rows: usize) {
    let mut table = Table::new([form, ">Suspicion", ">Sentences failed"]);
    for found in suspects.iter().take(rows) {
        table.row([
            found.form.clone(),
            format!("{:.2}", found.suspicion),
            format!("{} of {}", number(found.failed), number(found.sentences)),
        ]);
    }
    page.section(counted(heading, suspects.len(), rows), table);
}

fn ambiguous_rules(page: &mut Page, diagnosis: &Diagnosis, rows: usize) {
    let rules = &diagnosis.ambiguous_rules;
    let mut table = Table::new(["Rule", ">Share", ">Sentences", "Place"]);
    for found in rules.iter().take(rows) {
        table.row([
            clip(&found.rule.rule, 60).into_owned(),
            percent(found.percent),
            number(found.sentences),
            place(&found.rule.file, found.rule.line),
        ]);
    }
    let heading = counted("Rules that cause the most ambiguity", rules.len(), rows);
    page.section(heading, table);
}

fn unused_rules(page: &mut Page, diagnosis: &Diagnosis, rows: usize) {
    let unused = diagnosis.rules.iter().filter(|rule| rule.sentences == 0);
    let (usable, unusable) = unused.partition(|rule| rule.usable);
    list_rules(page, "Rules that no parse uses", usable, rows);
    if diagnosis.rules.iter().any(|rule| rule.undecided) {
        page.line(
            "Some of these rules may be unusable. That cannot be decided if the grammar has too \
             many categories to expand or guesses unknown words, so rule coverage counts them all.",
        );
    }
    let heading = "Rules left out of rule coverage, because no sentence can use them";
    list_rules(page, heading, unusable, rows);
}

fn list_rules(page: &mut Page, heading: &str, mut rules: Vec<&RuleUse>, rows: usize) {
    rules.sort_by_key(|rule| rule.lexical);
    let mut table = Table::new(["Rule", "Place"]);
    for found in rules.iter().take(rows) {
        table.row([
            clip(&found.rule.rule, 70).into_owned(),
            place(&found.rule.file, found.rule.line),
        ]);
    }
    page.section(counted(heading, rules.len(), rows), table);
}

/// The usable rules of each line of each file. A partial run cannot tell which are unused, and has
/// none.
pub(in crate::report) fn by_line(
    diagnosis: &Diagnosis,
) -> BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> {
    let mut files: BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> = BTreeMap::new();
    if diagnosis.partial {
        return files;
    }
    for found in diagnosis.rules.iter().filter(|found| found.usable) {
        let lines = files.entry(&found.rule.file).or_default();
        lines.entry(found.rule.line).or_default().push(found);
    }
    files
}

/// A line is hit when any of its alternatives is, and each alternative is a branch.
pub(crate) fn lcov(diagnosis: &Diagnosis) -> String {
    let mut out = String::new();
    for (file, lines) in by_line(diagnosis) {
        _ = writeln!(out, "TN:\nSF:{}", file.replace('\n', " "));
        for (line, rules) in &lines {
            for (branch, rule) in rules.iter().enumerate() {
                _ = writeln!(out, "BRDA:{line},0,{branch},{}", rule.sentences);
            }
        }
        let all = || lines.values().flatten();
        _ = writeln!(
            out,
            "BRF:{}\nBRH:{}",
            all().count(),
            all().filter(|rule| rule.sentences > 0).count()
        );
        let hits = |rules: &Vec<&RuleUse>| rules.iter().map(|rule| rule.sentences).sum::<usize>();
        for (line, rules) in &lines {
            _ = writeln!(out, "DA:{line},{}", hits(rules));
        }
        _ = writeln!(
            out,
            "LF:{}\nLH:{}\nend_of_record",
            lines.len(),
            lines.values().filter(|rules| hits(rules) > 0).count()
        );
    }
    out
}
