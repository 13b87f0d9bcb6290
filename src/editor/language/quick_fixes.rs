//! Quick fixes: the corrections for a grammar's diagnostics, and the repairs for a failing
//! sentence. A *repair* is one change to the sentence or the grammar that would give the sentence a
//! parse.

use std::ops::Range;

use super::repairs::{repair_fixes, source_edits};
use crate::editor::analysis::Analysis;
use crate::editor::diagnostics::{Problem, range_of};
use crate::editor::document::{FileRole, TextEdit};
use crate::grammar::{QuickFix as SourceFix, SourceEdit};
use crate::source::{Diagnostic, Fix};

/// The maximum number of problems that get fixes. A selection of a whole file may contain thousands.
const MAX_PROBLEMS: usize = 20;

/// A group of edits that an editor offers in a menu.
pub struct QuickFix {
    /// The text for the menu.
    pub title: String,
    /// The edits, which may be in several documents.
    pub edits: Vec<TextEdit>,
    /// The problem that the edits correct, or `None` for the repair of a sentence.
    pub problem: Option<Problem>,
    /// Whether this is the best fix for its problem.
    pub is_preferred: bool,
}

impl Analysis<'_> {
    /// Returns the fixes for the problems on the lines that `selection` touches. In a corpus,
    /// returns the repairs for the sentence on the first of those lines.
    pub fn quick_fixes(&self, selection: Range<usize>) -> Vec<QuickFix> {
        let resolve = |fix: SourceFix, problem: Option<&Problem>, is_preferred| {
            Some(QuickFix {
                edits: self.resolve_edits(fix.edits)?,
                title: fix.title,
                problem: problem.cloned(),
                is_preferred,
            })
        };
        if self.role == FileRole::Corpus {
            let fixes = self.sentence_fixes(self.document.text.line_number(selection.start));
            return fixes
                .into_iter()
                .filter_map(|fix| resolve(fix, None, false))
                .collect();
        }
        // A suppression is a fix that only silences a warning. Suppressions are listed after the
        // corrections.
        let (mut fixes, mut suppressions) = (Vec::new(), Vec::new());
        for (range, diagnostic) in self.diagnostics_near(selection) {
            let problem = self.snapshot.problem(diagnostic, range);
            let corrections = match self.grammar_file() {
                Some((syntax, _)) => {
                    let suppression = syntax.suppression_fix(diagnostic);
                    suppressions
                        .extend(suppression.and_then(|fix| resolve(fix, Some(&problem), false)));
                    syntax.quick_fixes(diagnostic)
                }
                None => project_file_fix(diagnostic).into_iter().collect(),
            };
            for (index, fix) in corrections.into_iter().enumerate() {
                fixes.extend(resolve(fix, Some(&problem), index == 0));
            }
        }
        fixes.append(&mut suppressions);
        fixes
    }

    /// Returns the diagnostics on the selected lines. Diagnostics that touch the selection come first.
    fn diagnostics_near(&self, selection: Range<usize>) -> Vec<(Range<usize>, &Diagnostic)> {
        let (snapshot, text) = (self.snapshot, &self.document.text);
        let (first_line, last_line) = (
            text.line_number(selection.start),
            text.line_number(selection.end),
        );
        let mut found = Vec::new();
        for diagnostic in snapshot
            .project_file_problems
            .iter()
            .chain(&snapshot.check().problems)
        {
            if diagnostic.file().is_some_and(|file| self.is_document(file)) {
                let range = range_of(diagnostic, text);
                if text.line_number(range.start) <= last_line
                    && text.line_number(range.end) >= first_line
                {
                    found.push((range, diagnostic));
                }
            }
        }
        found.sort_by_key(|(range, _)| range.end < selection.start || range.start > selection.end);
        found.truncate(MAX_PROBLEMS);
        found
    }

    /// Returns the repairs for the sentence on a line. If the sentence now behaves as its judgement
    /// requires, also returns a fix that removes any `TODO` mark, which labels a known failure.
    fn sentence_fixes(&self, line: usize) -> Vec<SourceFix> {
        let Some(Ok(why)) = self.explain_line(line) else {
            return Vec::new();
        };
        let (snapshot, path) = (self.snapshot, &self.document.path);
        let mut fixes = repair_fixes(snapshot, path, &self.document.text, line, &why);
        // A sentence should parse unless it is starred, which means marked as ungrammatical.
        let meets_judgement = why.failure.is_none() != why.starred;
        if meets_judgement {
            let change = snapshot
                .project
                .remove_todo_mark(snapshot.grammar(), path, line);
            fixes.extend(change.map(|change| SourceFix {
                title: "Remove the TODO mark".to_owned(),
                edits: source_edits(change),
            }));
        }
        fixes
    }
}

/// Returns the correction for a misspelt key or value in the project file.
fn project_file_fix(diagnostic: &Diagnostic) -> Option<SourceFix> {
    let Fix::Replace { text, .. } = diagnostic.fixes().first()? else {
        return None;
    };
    let edit = SourceEdit {
        file: diagnostic.file()?.to_owned(),
        bytes: diagnostic.span()?,
        text: text.clone(),
    };
    Some(SourceFix::replacement(edit, ""))
}
