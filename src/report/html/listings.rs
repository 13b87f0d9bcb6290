//! The grammar and the corpus line by line, which is where the page's links lead.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::files::{File, Text};
use super::rows::{Row, Tone};
use super::text::{anchor, isolated, with_paths};
use crate::eval::{RuleUse, Run};
use crate::option_names::Setting;
use crate::report::evaluation::grammar_advice;
use crate::report::formatting::escape::clip;
use crate::report::formatting::number;
use crate::source::plural;

/// Past this many lines of the grammar, or of the corpus, only those that the page links to are
/// listed.
const MOST_LINES: usize = 3000;
const LONGEST_LINE: usize = 400;

pub(super) struct Listing {
    pub file: String,
    pub file_html: String,
    pub note: String,
    pub lines: Vec<Line>,
}

#[derive(Default)]
pub(super) struct Line {
    pub id: String,
    pub number: usize,
    /// Whether lines before it are left out.
    pub after_gap: bool,
    pub class: &'static str,
    /// How much its rules are used, or what became of its sentence.
    pub remark: String,
    /// The number of its row in the table of sentences.
    pub sentence: Option<usize>,
    pub html: String,
}

/// `cited` has the file and line of each link.
pub(super) fn grammar(
    run: &Run,
    files: &[File<'_>],
    cited: &BTreeSet<(usize, usize)>,
    left_out: &mut Vec<String>,
) -> Vec<Listing> {
    let by_line = run
        .explain
        .as_ref()
        .map(grammar_advice::by_line)
        .unwrap_or_default();
    let (mut listings, omitted) = listings(files, true, cited);
    for listing in &mut listings {
        let Some(rules) = by_line.get(listing.file.as_str()) else {
            continue;
        };
        for line in &mut listing.lines {
            if let Some(rules) = rules.get(&line.number) {
                (line.class, line.remark) = usage(rules);
            }
        }
        let usable = rules.values().flatten().count();
        let used = rules
            .values()
            .flatten()
            .filter(|rule| rule.sentences > 0)
            .count();
        listing.note = format!("{} of {} used", number(used), plural(usable, "usable rule"));
    }
    if omitted > 0 {
        left_out.push(format!(
            "{} {} has the use of every line.",
            omission("grammar", omitted),
            run.naming.of(Setting::Format.given("lcov"))
        ));
    }
    listings
}

fn usage(rules: &[&RuleUse]) -> (&'static str, String) {
    match rules.iter().filter(|rule| rule.sentences > 0).count() {
        0 => ("unused", "unused".to_owned()),
        used if used < rules.len() => ("partly", format!("{used} of {}", rules.len())),
        _ => (
            "used",
            format!(
                "{}×",
                number(rules.iter().map(|rule| rule.sentences).sum::<usize>())
            ),
        ),
    }
}

pub(super) fn corpus(
    rows: &[Row],
    files: &[File<'_>],
    cited: &BTreeSet<(usize, usize)>,
    left_out: &mut Vec<String>,
) -> Vec<Listing> {
    let mut by_place: FxHashMap<(&str, usize), &Row> = FxHashMap::default();
    for row in rows {
        // Of several sentences on a line, one that failed is the one to see.
        let chosen = by_place.entry((&row.file, row.line)).or_insert(row);
        if row.tone == Tone::Bad {
            *chosen = row;
        }
    }
    let (mut listings, omitted) = listings(files, false, cited);
    for listing in &mut listings {
        for line in &mut listing.lines {
            if let Some(row) = by_place.get(&(listing.file.as_str(), line.number)) {
                line.class = if row.tone == Tone::Bad { "failed" } else { "" };
                line.remark = row.result.split(':').next().unwrap_or_default().to_owned();
                line.sentence = Some(row.number);
            }
        }
    }
    if omitted > 0 {
        left_out.push(omission("corpus", omitted));
    }
    listings
}

fn omission(what: &str, lines: usize) -> String {
    format!(
        "After its first {} lines, the {what} is listed only where this page links to it, \
         which leaves out {}.",
        number(MOST_LINES),
        plural(lines, "line")
    )
}

/// The files of the grammar or those of the corpus, and the number of their lines that are left
/// out.
fn listings(
    files: &[File<'_>],
    of_grammar: bool,
    cited: &BTreeSet<(usize, usize)>,
) -> (Vec<Listing>, usize) {
    let mut listings = Vec::new();
    let mut listed = 0;
    let mut omitted = 0;
    for (index, file) in files.iter().enumerate() {
        if file.is_grammar != of_grammar {
            continue;
        }
        let mut lines = Vec::new();
        let mut after_gap = false;
        for number in file.line_numbers() {
            if listed >= MOST_LINES && !cited.contains(&(index, number)) {
                omitted += 1;
                after_gap = true;
                continue;
            }
            let html = isolated(&clip(file.line(number).unwrap_or_default(), LONGEST_LINE));
            lines.push(Line {
                id: anchor(index, number),
                number,
                after_gap,
                html,
                ..Line::default()
            });
            listed += 1;
            after_gap = false;
        }
        let note = match file.text {
            Text::Lines(_) => "",
            Text::Sentences(_) => "its sentences, as the run saved them",
        };
        listings.push(Listing {
            file: file.name.to_owned(),
            file_html: with_paths(file.name),
            note: note.to_owned(),
            lines,
        });
    }
    (listings, omitted)
}
