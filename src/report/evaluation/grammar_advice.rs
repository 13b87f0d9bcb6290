//! Renders the diagnosis of a grammar on a corpus: tables of missing rules, feature clashes,
//! suspect words, ambiguous rules and unused rules. This module also writes rule coverage in the
//! LCOV format, which editors can display.
//!
//! A clash is a unification failure between two values that a rule requires to be equal. A suspect
//! word is statistically associated with parse failures. A rule is usable unless it is proved that
//! no sentence can use the rule. A `>` before a column heading makes the column right-aligned.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::algorithms::IndirectSort;
use crate::eval::{Diagnosis, RuleUse};
use crate::explain::SuspiciousForm;
use crate::report::formatting::escape::{truncate, truncate_middle};
use crate::report::formatting::{number, percent};
use crate::report::{Page, Table, format_location};
use crate::source::plural;

fn heading_with_count(heading: &str, total: usize, row_limit: usize) -> String {
    if total > row_limit {
        format!("{heading} ({row_limit} of {})", number(total))
    } else {
        heading.to_owned()
    }
}

/// Renders all the tables. The tables of missing rules and clashes have at most `row_limit` rows,
/// and the other tables have half as many.
pub(crate) fn page(diagnosis: &Diagnosis, row_limit: usize) -> Page {
    let mut page = Page::default();
    let half_row_limit = row_limit.div_ceil(2);
    missing_rules(&mut page, diagnosis, row_limit);
    clashes(&mut page, diagnosis, row_limit);
    suspects(
        &mut page,
        "Suspect words",
        "Word",
        &diagnosis.suspect_words,
        half_row_limit,
    );
    let heading = "Suspect pairs (^ and $ are the sentence's edges)";
    suspects(
        &mut page,
        heading,
        "Pair",
        &diagnosis.suspect_pairs,
        half_row_limit,
    );
    ambiguous_rules(&mut page, diagnosis, half_row_limit);
    if diagnosis.partial {
        page.line("Rule coverage is left out, since it needs the sentences that were not reached.");
    } else {
        unused_rules(&mut page, diagnosis, half_row_limit);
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

fn missing_rules(page: &mut Page, diagnosis: &Diagnosis, row_limit: usize) {
    let rules = &diagnosis.missing_rules;
    let mut table = Table::new(["Rule", ">Trees blocked", ">By it alone", "First needed at"]);
    for entry in rules.iter().take(row_limit) {
        let example = format!(
            "{}: {}",
            format_location(&entry.example.file, entry.example.line),
            truncate_middle(&entry.example.detail, 28)
        );
        table.row([
            truncate(&entry.rule, 60).into_owned(),
            number(entry.trees),
            number(entry.alone),
            example,
        ]);
    }
    page.section(
        heading_with_count("Missing rules", rules.len(), row_limit),
        table,
    );
}

fn clashes(page: &mut Page, diagnosis: &Diagnosis, row_limit: usize) {
    let mut table = Table::new(["Feature", "Rule", ">Sentences", ">By it alone", "First at"]);
    for entry in diagnosis.clashes.iter().take(row_limit) {
        let (rule, example) = (&entry.rule, &entry.example);
        table.row([
            entry.feature.clone(),
            format!(
                "{}\n{}",
                truncate(&rule.rule, 60),
                format_location(&rule.file, rule.line)
            ),
            number(entry.sentences),
            number(entry.alone),
            format!(
                "{}\n{}",
                format_location(&example.file, example.line),
                truncate_middle(&example.detail, 72)
            ),
        ]);
    }
    page.section(
        heading_with_count("Features that clash", diagnosis.clashes.len(), row_limit),
        table,
    );
}

fn suspects(
    page: &mut Page,
    heading: &str,
    column_name: &str,
    suspects: &[SuspiciousForm],
    row_limit: usize,
) {
    let mut table = Table::new([column_name, ">Suspicion", ">Sentences failed"]);
    for entry in suspects.iter().take(row_limit) {
        table.row([
            entry.form.clone(),
            format!("{:.2}", entry.suspicion),
            format!("{} of {}", number(entry.failed), number(entry.sentences)),
        ]);
    }
    page.section(
        heading_with_count(heading, suspects.len(), row_limit),
        table,
    );
}

fn ambiguous_rules(page: &mut Page, diagnosis: &Diagnosis, row_limit: usize) {
    let rules = &diagnosis.ambiguous_rules;
    let mut table = Table::new(["Rule", ">Share", ">Sentences", "Place"]);
    for entry in rules.iter().take(row_limit) {
        table.row([
            truncate(&entry.rule.rule, 60).into_owned(),
            percent(entry.percent),
            number(entry.sentences),
            format_location(&entry.rule.file, entry.rule.line),
        ]);
    }
    let heading = heading_with_count(
        "Rules that cause the most ambiguity",
        rules.len(),
        row_limit,
    );
    page.section(heading, table);
}

fn unused_rules(page: &mut Page, diagnosis: &Diagnosis, row_limit: usize) {
    let unused = diagnosis.rules.iter().filter(|rule| rule.sentences == 0);
    let (usable, unusable) = unused.partition(|rule| rule.usable);
    list_rules(page, "Rules that no parse uses", usable, row_limit);
    if diagnosis.rules.iter().any(|rule| rule.undecided) {
        page.line(
            "Some of these rules may be unusable. That cannot be decided if the grammar has too \
             many categories to expand or guesses unknown words, so rule coverage counts them all.",
        );
    }
    let heading = "Rules left out of rule coverage, because no sentence can use them";
    list_rules(page, heading, unusable, row_limit);
}

/// Adds a table of rules, with the phrasal rules before the lexical rules.
fn list_rules(page: &mut Page, heading: &str, mut rules: Vec<&RuleUse>, row_limit: usize) {
    rules.indirect_sort_by_key(|rule| rule.lexical);
    let mut table = Table::new(["Rule", "Place"]);
    for entry in rules.iter().take(row_limit) {
        table.row([
            truncate(&entry.rule.rule, 70).into_owned(),
            format_location(&entry.rule.file, entry.rule.line),
        ]);
    }
    page.section(heading_with_count(heading, rules.len(), row_limit), table);
}

/// Groups the usable rules by file and line. The result is empty for an interrupted run, because
/// such a run cannot show which rules are unused.
pub(in crate::report) fn usable_rules_by_line(
    diagnosis: &Diagnosis,
) -> BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> {
    let mut files: BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> = BTreeMap::new();
    if diagnosis.partial {
        return files;
    }
    for entry in diagnosis.rules.iter().filter(|entry| entry.usable) {
        let lines = files.entry(&entry.rule.file).or_default();
        lines.entry(entry.rule.line).or_default().push(entry);
    }
    files
}

/// Renders rule coverage as an LCOV trace file. Each alternative on a grammar line is a branch, and
/// the line is hit if any of its alternatives is used. `BRDA` and `DA` records give the hits of a
/// branch and of a line. `BRF`, `BRH`, `LF` and `LH` count the branches and lines that were found
/// and hit.
pub(crate) fn lcov(diagnosis: &Diagnosis) -> String {
    let mut out = String::new();
    for (file, lines) in usable_rules_by_line(diagnosis) {
        _ = writeln!(out, "TN:\nSF:{}", file.replace('\n', " "));
        for (line, rules) in &lines {
            for (branch, rule) in rules.iter().enumerate() {
                _ = writeln!(out, "BRDA:{line},0,{branch},{}", rule.sentences);
            }
        }
        let all_rules = || lines.values().flatten();
        _ = writeln!(
            out,
            "BRF:{}\nBRH:{}",
            all_rules().count(),
            all_rules().filter(|rule| rule.sentences > 0).count()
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
