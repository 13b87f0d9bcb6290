//! Defines `Analysis`, the context of one editor request. An analysis pairs an open document with a
//! *snapshot*, which is an immutable view of the document's project. The `language` and `page`
//! modules add the operations.

use std::path::Path;
use std::sync::Arc;

use super::document::{Document, FileRole, TextEdit};
use super::messages::EditorResult;
use super::snapshot::Snapshot;
use crate::explain::WhyReport;
use crate::grammar::{SourceEdit, Syntax};
use crate::project::{ConstraintSpec, ExplanationPlan, SentenceSource, Workbench};
use crate::source::{Cancellation, Result};

/// An open document with the snapshot of its project. It has one method for each editor feature. The
/// methods for the workbench page concern the whole project, so the page uses its project file as the
/// document. The [module's documentation](super) has an example.
pub struct Analysis<'a> {
    /// All the snapshots, because grammars that share a file also share the names in that file.
    pub(super) snapshots: &'a [Arc<Snapshot>],
    pub(super) snapshot: &'a Arc<Snapshot>,
    pub(super) document: &'a Arc<Document>,
    /// The document's real path.
    pub(super) key: &'a Path,
    pub(super) role: FileRole,
    pub(super) cancellation: &'a Cancellation,
}

impl<'a> Analysis<'a> {
    /// Finds the first snapshot in which the document with the real path `key` is open. Returns `None`
    /// if there is no such snapshot. `cancellation` stops the slow operations.
    pub fn new(
        snapshots: &'a [Arc<Snapshot>],
        key: &'a Path,
        cancellation: &'a Cancellation,
    ) -> Option<Self> {
        snapshots.iter().find_map(|snapshot| {
            let (role, document) = snapshot.open.get(key)?;
            Some(Self {
                snapshots,
                snapshot,
                document,
                key,
                role: *role,
                cancellation,
            })
        })
    }

    /// Returns the snapshot of the document's project.
    pub fn snapshot(&self) -> &'a Arc<Snapshot> {
        self.snapshot
    }

    /// Returns the document.
    pub fn document(&self) -> &'a Document {
        self.document
    }

    /// Returns a workbench, which is the project with its grammar loaded. The workbench's work
    /// stops when the request is cancelled.
    pub(super) fn workbench(&self) -> EditorResult<Workbench> {
        Ok(self
            .snapshot
            .workbench()?
            .cancellation(self.cancellation.clone()))
    }

    /// Returns whether a file name from the engine refers to the document. The lookup is cached.
    pub(super) fn is_document(&self, file: &str) -> bool {
        (self.snapshot.document(file)).is_some_and(|other| other.id == self.document.id)
    }

    /// Returns the grammar's syntax trees and the document's file number in them, or `None` if the
    /// document is not part of the grammar.
    pub(super) fn grammar_file(&self) -> Option<(&'a Syntax, usize)> {
        let syntax = (self.snapshot.syntax()).filter(|_| self.role == FileRole::Grammar)?;
        let file = (syntax.sources()).position(|it| self.snapshot.key(&it.name) == self.key)?;
        Some((syntax, file))
    }

    /// Explains the sentence on a line of the document. Returns `None` if the grammar has errors.
    pub(super) fn explain_line(&self, line: usize) -> Option<Result<WhyReport>> {
        Some(self.workbench().ok()?.explain_sentence(&ExplanationPlan {
            sentence: Some(SentenceSource::At(self.document.path.clone(), line)),
            gold: None,
            constraint_spec: ConstraintSpec::default(),
            choice_limits: ExplanationPlan::BRIEF_CHOICE_LIMITS,
        }))
    }

    /// Finds the document for each edit. Returns `None` if one of the files cannot be read.
    pub(super) fn resolve_edits(&self, edits: Vec<SourceEdit>) -> Option<Vec<TextEdit>> {
        let resolve = |edit: SourceEdit| {
            // A rename may reach a file that is open only as part of another grammar.
            let mut owning_snapshot = self.snapshot;
            if self.snapshots.len() > 1 {
                let key = self.snapshot.key(&edit.file);
                owning_snapshot = (self.snapshots.iter().find(|it| it.open.contains_key(&key)))
                    .unwrap_or(owning_snapshot);
            }
            let location = owning_snapshot.location(&edit.file, edit.bytes)?;
            let new_text = edit
                .text
                .replace('\n', location.document.text.line_ending());
            Some(TextEdit { location, new_text })
        };
        edits.into_iter().map(resolve).collect()
    }
}
