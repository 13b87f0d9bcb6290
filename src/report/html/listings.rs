//! Builds the line-by-line listings of the grammar and the corpus in the HTML report. The report's
//! `file:line` links point to these lines. A grammar line shows how often its rules are used, and a
//! corpus line shows its sentence's result.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::files::{ReportFile, ReportFileText};
use super::rows::{ResultTone, SentenceRow};
use super::text::{anchor, escape_and_isolate, escape_with_path_breaks};
use crate::eval::{RuleUse, Run};
use crate::option_names::OptionId;
use crate::report::evaluation::grammar_advice;
use crate::report::formatting::escape::truncate;
use crate::report::formatting::number;
use crate::source::plural;

/// After this many lines of the grammar, or of the corpus, only the lines that the report links to
/// are listed.
const MAX_LISTED_LINES: usize = 3000;
const MAX_LINE_WIDTH: usize = 400;

pub(super) struct FileListing {
    pub file: String,
    pub file_html: String,
    pub note: String,
    pub lines: Vec<ListingLine>,
}

#[derive(Default)]
pub(super) struct ListingLine {
    pub id: String,
    pub number: usize,
    /// Whether lines directly before this line are omitted.
    pub after_gap: bool,
    /// The CSS class of the line.
    pub class: &'static str,
    /// The usage of the line's rules, or the result of the line's sentence.
    pub remark: String,
    /// The number of the sentence's row in the table of sentences.
    pub sentence: Option<usize>,
    pub html: String,
}

/// Returns the listings of the grammar files. `linked_lines` has the file index and line number of
/// every link. A note is added to `omissions` if any lines are omitted.
pub(super) fn grammar(
    run: &Run,
    files: &[ReportFile<'_>],
    linked_lines: &BTreeSet<(usize, usize)>,
    omissions: &mut Vec<String>,
) -> Vec<FileListing> {
    let rules_by_file_and_line = run
        .explain
        .as_ref()
        .map(grammar_advice::usable_rules_by_line)
        .unwrap_or_default();
    let (mut listings, omitted_count) = build_listings(files, true, linked_lines);
    for listing in &mut listings {
        let Some(rules) = rules_by_file_and_line.get(listing.file.as_str()) else {
            continue;
        };
        for line in &mut listing.lines {
            if let Some(rules) = rules.get(&line.number) {
                (line.class, line.remark) = describe_usage(rules);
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
    if omitted_count > 0 {
        omissions.push(format!(
            "{} {} has the use of every line.",
            omission_note("grammar", omitted_count),
            run.naming.name_of(OptionId::Format.with_value("lcov"))
        ));
    }
    listings
}

/// Returns the CSS class and the remark for a line with these rules.
fn describe_usage(rules: &[&RuleUse]) -> (&'static str, String) {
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

/// Returns the listings of the corpus files. `linked_lines` has the file index and line number of
/// every link. A note is added to `omissions` if any lines are omitted.
pub(super) fn corpus(
    rows: &[SentenceRow],
    files: &[ReportFile<'_>],
    linked_lines: &BTreeSet<(usize, usize)>,
    omissions: &mut Vec<String>,
) -> Vec<FileListing> {
    let mut by_location: FxHashMap<(&str, usize), &SentenceRow> = FxHashMap::default();
    for row in rows {
        // If a line has several sentences, prefer a sentence that failed.
        let chosen = by_location.entry((&row.file, row.line)).or_insert(row);
        if row.tone == ResultTone::Bad {
            *chosen = row;
        }
    }
    let (mut listings, omitted_count) = build_listings(files, false, linked_lines);
    for listing in &mut listings {
        for line in &mut listing.lines {
            if let Some(row) = by_location.get(&(listing.file.as_str(), line.number)) {
                line.class = if row.tone == ResultTone::Bad {
                    "failed"
                } else {
                    ""
                };
                // Keep only the part before a colon, such as "failed" in "failed: no parse".
                line.remark = row.result.split(':').next().unwrap_or_default().to_owned();
                line.sentence = Some(row.number);
            }
        }
    }
    if omitted_count > 0 {
        omissions.push(omission_note("corpus", omitted_count));
    }
    listings
}

fn omission_note(file_kind: &str, omitted_count: usize) -> String {
    format!(
        "After its first {} lines, the {file_kind} is listed only where this page links to it, \
         which leaves out {}.",
        number(MAX_LISTED_LINES),
        plural(omitted_count, "line")
    )
}

/// Returns the listings of either the grammar files or the corpus files, and the number of omitted
/// lines.
fn build_listings(
    files: &[ReportFile<'_>],
    is_grammar: bool,
    linked_lines: &BTreeSet<(usize, usize)>,
) -> (Vec<FileListing>, usize) {
    let mut listings = Vec::new();
    let mut listed_count = 0;
    let mut omitted_count = 0;
    for (file_index, file) in files.iter().enumerate() {
        if file.is_grammar != is_grammar {
            continue;
        }
        let mut lines = Vec::new();
        let mut after_gap = false;
        for number in file.line_numbers() {
            if listed_count >= MAX_LISTED_LINES && !linked_lines.contains(&(file_index, number)) {
                omitted_count += 1;
                after_gap = true;
                continue;
            }
            let html = escape_and_isolate(&truncate(
                file.line(number).unwrap_or_default(),
                MAX_LINE_WIDTH,
            ));
            lines.push(ListingLine {
                id: anchor(file_index, number),
                number,
                after_gap,
                html,
                ..ListingLine::default()
            });
            listed_count += 1;
            after_gap = false;
        }
        let note = match file.text {
            ReportFileText::Lines(_) => "",
            ReportFileText::Sentences(_) => "its sentences, as the run saved them",
        };
        listings.push(FileListing {
            file: file.name.to_owned(),
            file_html: escape_with_path_breaks(file.name),
            note: note.to_owned(),
            lines,
        });
    }
    (listings, omitted_count)
}
