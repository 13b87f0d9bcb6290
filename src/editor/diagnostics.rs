//! Converts the diagnostics of the grammar and the project file to `Problem`s, which are ranges in
//! documents. A project's *root file* is its project file or, if there is none, the grammar's main
//! file.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::document::{Document, DocumentId, FileRole};
use super::messages::PROJECT_FILE_KEYS;
use super::snapshot::Snapshot;
use super::text::Text;
use crate::source::{Diagnostic, Severity};

/// The maximum number of lines of the root file that are searched for the name of an unreadable file.
const MAX_LINES_SEARCHED: usize = 1000;

/// How an editor should present a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// The input cannot be used.
    Error,
    /// The input is probably not what its author intended.
    Warning,
    /// The message is only information.
    Note,
    /// No sentence uses these rules, so the editor should fade them.
    Unused,
}

/// A diagnostic in a document.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The range in the document's normalized text.
    pub range: Range<usize>,
    /// How the problem should be presented.
    pub kind: ProblemKind,
    /// The diagnostic's code.
    pub code: &'static str,
    /// The message, with any suggestion on a second line.
    pub message: String,
}

/// The problems in one document.
pub struct FileProblems {
    /// The document.
    pub document: Arc<Document>,
    /// The problems. An empty list means that the document was checked and has none.
    pub problems: Vec<Problem>,
}

/// The problems in several documents.
pub type ProblemsByFile = BTreeMap<DocumentId, FileProblems>;

/// Returns a document's list of problems, which is created if necessary.
pub(super) fn problems_in<'a>(
    by_file: &'a mut ProblemsByFile,
    document: &Arc<Document>,
) -> &'a mut Vec<Problem> {
    let new_entry = || FileProblems {
        document: Arc::clone(document),
        problems: Vec::new(),
    };
    &mut by_file
        .entry(document.id.clone())
        .or_insert_with(new_entry)
        .problems
}

/// Returns a diagnostic's span or, if the diagnostic has no span, the range of its line.
pub(super) fn range_of(diagnostic: &Diagnostic, text: &Text) -> Range<usize> {
    let span = diagnostic.span().filter(|span| !span.is_empty());
    span.unwrap_or_else(|| text.trimmed_line_range(diagnostic.line().unwrap_or(1)))
}

impl Snapshot {
    /// Returns the problems in the project file and the grammar. Each of their open documents has an
    /// entry, even if the document has no problem.
    pub fn grammar_problems(&self) -> ProblemsByFile {
        // An error in the project file may be the reason why the project seems to have no grammar.
        let is_redundant = self.project.grammar.is_none() && !self.project_file_problems.is_empty();
        let in_grammar = self.check().problems.iter().filter(|_| !is_redundant);
        self.group_by_file(
            &[FileRole::Grammar, FileRole::ProjectFile],
            self.project_file_problems.iter().chain(in_grammar),
        )
    }

    /// Returns exactly the problems that `parsewright check` reports. That command stops at an error in
    /// the project file.
    pub fn check_command_problems(&self) -> ProblemsByFile {
        if self.project_file_problems.is_empty() {
            self.group_by_file(&[], &self.check().problems)
        } else {
            self.group_by_file(&[], &self.project_file_problems)
        }
    }

    /// Converts a diagnostic to a problem at `range`. Options are named by their keys in the
    /// project file.
    pub(super) fn problem(&self, diagnostic: &Diagnostic, range: Range<usize>) -> Problem {
        let diagnostic = diagnostic.with_option_names(PROJECT_FILE_KEYS);
        let lines = [Some(diagnostic.message()), diagnostic.suggestion()];
        let lines: Vec<&str> = lines.into_iter().flatten().collect();
        Problem {
            range,
            kind: match diagnostic.severity() {
                Severity::Error => ProblemKind::Error,
                Severity::Warning => ProblemKind::Warning,
                Severity::Note => ProblemKind::Note,
            },
            code: diagnostic.code(),
            message: self.shorten_paths(&lines.join("\n")),
        }
    }

    /// Converts diagnostics to problems, and groups the problems by document. Each open document
    /// with one of the `checked_roles` gets an entry, even if the document has no problem.
    pub(super) fn group_by_file<'a>(
        &self,
        checked_roles: &[FileRole],
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    ) -> ProblemsByFile {
        let mut by_file = ProblemsByFile::new();
        for (role, document) in self.open.values() {
            if checked_roles.contains(role) {
                problems_in(&mut by_file, document);
            }
        }
        for diagnostic in diagnostics {
            if let Some(document) = diagnostic.file().and_then(|file| self.document(file)) {
                let problem = self.problem(diagnostic, range_of(diagnostic, &document.text));
                problems_in(&mut by_file, &document).push(problem);
            } else if let Some(root) = self.document(&self.root_file) {
                let problem = self.problem_in_root_file(diagnostic, &root.text);
                problems_in(&mut by_file, &root).push(problem);
            }
        }
        by_file
    }

    /// Moves a diagnostic about an unreadable file to the line of the root file that names that file.
    fn problem_in_root_file(&self, diagnostic: &Diagnostic, root: &Text) -> Problem {
        let name = self.shorten_paths(diagnostic.file().unwrap_or_default());
        let names_file = |&number: &usize| root.line(number).0.contains(&name);
        let line = (1..=root.line_count().min(MAX_LINES_SEARCHED)).find(names_file);
        let mut problem = self.problem(diagnostic, root.trimmed_line_range(line.unwrap_or(1)));
        if !name.is_empty() {
            problem.message = format!("{name}: {}", problem.message);
        }
        problem
    }
}
