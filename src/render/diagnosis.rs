//! What to mend first, and rule coverage for editors.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::escape::{clip, clip_middle};
use super::numbers::{number, percent};
use super::{Page, Table, place};
use crate::eval::{Diagnosis, RuleUse};
use crate::explain::Suspect;
use crate::source::plural;

fn counted(heading: &str, all: usize, rows: usize) -> String {
    if all > rows {
        format!("{heading} ({rows} of {})", number(all))
    } else {
        heading.to_owned()
    }
}

pub(super) fn page(diagnosis: &Diagnosis, rows: usize) -> Page {
    let mut page = Page::default();
    let missing = diagnosis.missing_rules.iter().take(rows).map(|found| {
        let example = format!(
            "{}: {}",
            place(&found.example.file, found.example.line),
            clip_middle(&found.example.detail, 28)
        );
        [
            clip(&found.rule, 60).into_owned(),
            number(found.trees),
            number(found.alone),
            example,
        ]
    });
    let table =
        Table::new(["Rule", ">Trees blocked", ">By it alone", "First needed at"]).rows(missing);
    page.section(
        counted("Missing rules", diagnosis.missing_rules.len(), rows),
        table,
    );

    let few = rows.div_ceil(2);
    for (heading, name, suspects) in [
        ("Suspect words", "Word", &diagnosis.suspect_words),
        (
            "Suspect pairs (^ and $ are the sentence's edges)",
            "Pair",
            &diagnosis.suspect_pairs,
        ),
    ] {
        let row = |found: &Suspect| {
            [
                found.form.clone(),
                format!("{:.2}", found.suspicion),
                format!("{} of {}", number(found.failed), number(found.sentences)),
            ]
        };
        page.section(
            counted(heading, suspects.len(), few),
            Table::new([name, ">Suspicion", ">Sentences failed"])
                .rows(suspects.iter().take(few).map(row)),
        );
    }

    let ambiguous = diagnosis.ambiguous_rules.iter().take(few).map(|found| {
        [
            clip(&found.rule.rule, 60).into_owned(),
            percent(found.percent),
            number(found.sentences),
            place(&found.rule.file, found.rule.line),
        ]
    });
    let table = Table::new(["Rule", ">Share", ">Sentences", "Place"]).rows(ambiguous);
    page.section(
        counted(
            "Rules that cause the most ambiguity",
            diagnosis.ambiguous_rules.len(),
            few,
        ),
        table,
    );

    let mut unused: Vec<&RuleUse> = diagnosis
        .rules
        .iter()
        .filter(|rule| rule.usable && rule.sentences == 0)
        .collect();
    unused.sort_by_key(|rule| rule.lexical);
    let table = Table::new(["Rule", "Place"]).rows(unused.iter().take(few).map(|found| {
        [
            clip(&found.rule.rule, 70).into_owned(),
            place(&found.rule.file, found.rule.line),
        ]
    }));
    page.section(
        counted("Rules that no parse uses", unused.len(), few),
        table,
    );
    if diagnosis.unexamined > 0 {
        page.line(format!(
            "The rules of {} could not be read within the budget; allow more with {}.",
            plural(diagnosis.unexamined, "sentence"),
            diagnosis.limits_hit
        ));
    }
    page
}

/// The usable rules of each line of each file.
pub(super) fn by_line(diagnosis: &Diagnosis) -> BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> {
    let mut files: BTreeMap<&str, BTreeMap<usize, Vec<&RuleUse>>> = BTreeMap::new();
    diagnosis
        .rules
        .iter()
        .filter(|found| found.usable)
        .for_each(|found| {
            files
                .entry(&found.rule.file)
                .or_default()
                .entry(found.rule.line)
                .or_default()
                .push(found)
        });
    files
}

/// A line is hit when any of its alternatives is, and each alternative is a branch.
pub(crate) fn lcov(diagnosis: &Diagnosis) -> String {
    let mut out = String::new();
    for (file, lines) in by_line(diagnosis) {
        _ = writeln!(out, "TN:\nSF:{}", file.replace('\n', " "));
        for (line, rules) in &lines {
            rules.iter().enumerate().for_each(|(branch, rule)| {
                _ = writeln!(out, "BRDA:{line},0,{branch},{}", rule.sentences)
            });
        }
        let all = || lines.values().flatten();
        _ = writeln!(
            out,
            "BRF:{}\nBRH:{}",
            all().count(),
            all().filter(|rule| rule.sentences > 0).count()
        );
        let hits = |rules: &Vec<&RuleUse>| rules.iter().map(|rule| rule.sentences).sum::<usize>();
        lines
            .iter()
            .for_each(|(line, rules)| _ = writeln!(out, "DA:{line},{}", hits(rules)));
        _ = writeln!(
            out,
            "LF:{}\nLH:{}\nend_of_record",
            lines.len(),
            lines.values().filter(|rules| hits(rules) > 0).count()
        );
    }
    out
}
