//! Plans the addition of a sentence to a test suite, the deletion of a sentence, or a change to a
//! sentence's *marks*, which are the prefixes that give its expected result. Nothing is written
//! here. The workbench page applies the edits to its unsaved text, as one action that can be
//! undone.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::marks::Marks;
use crate::editor::analysis::Analysis;
use crate::editor::document::Document;
use crate::editor::messages::EditorResult;
use crate::editor::snapshot::Snapshot;
use crate::project::{Addition, SentenceRef};
use crate::source::FileChange;

/// The planned edits of one file.
pub struct FileEdits {
    /// The file's path.
    pub path: PathBuf,
    /// The document that the ranges refer to, or `None` if the file does not exist yet.
    pub document: Option<Arc<Document>>,
    /// The replacements, in order and without overlap.
    pub replacements: Vec<Replacement>,
}

/// New text for part of a file.
pub struct Replacement {
    /// The range in the file's normalized text.
    pub range: Range<usize>,
    /// The text in that range, with which the caller can check that the file is unchanged.
    pub old_text: String,
    /// The new text, with `\n` line endings.
    pub new_text: String,
}

impl FileEdits {
    pub(super) fn new(snapshot: &Snapshot, change: FileChange) -> Self {
        let replacements = change.replacements.into_iter().map(|it| Replacement {
            range: it.old_range(),
            old_text: it.old,
            new_text: it.new,
        });
        Self {
            document: snapshot.document(&change.file),
            path: change.file,
            replacements: replacements.collect(),
        }
    }
}

/// A sentence of a suite, as the user last saw it. The sentence is found by its text and its marks,
/// because its line may have moved since then.
pub struct SuiteSentence {
    /// The suite's path.
    pub path: PathBuf,
    /// The line number, counted from 1.
    pub line: usize,
    /// The sentence, without its marks.
    pub text: String,
    /// The sentence's marks.
    pub marks: Marks,
}

impl SuiteSentence {
    fn into_reference(self) -> EditorResult<SentenceRef> {
        Ok(SentenceRef {
            file: self.path,
            line: self.line,
            text: self.text,
            marks: self.marks.parse()?,
        })
    }
}

/// The result of adding a sentence.
pub struct AddedSentence {
    /// The edits. The list is empty if a suite already has the sentence.
    pub edits: Vec<FileEdits>,
    /// The sentence as it will be after the edits.
    pub sentence: SuiteSentence,
    /// The marks that were typed, if a suite already has the sentence with other marks.
    pub new_marks: Option<Marks>,
}

impl Analysis<'_> {
    /// Adds a typed line under the heading of a phenomenon, which may be empty.
    ///
    /// # Errors
    /// The line is not a sentence, or the edit would change how another line is read.
    pub fn add_sentence(&self, line: &str, phenomenon: &str) -> EditorResult<AddedSentence> {
        let snapshot = self.snapshot;
        let addition = snapshot
            .project
            .add_sentence(snapshot.grammar(), line, phenomenon)?;
        let (changes, sentence, new_marks) = match addition {
            Addition::Added { changes, sentence } => (changes, sentence, None),
            Addition::AlreadyThere {
                sentence,
                new_marks,
            } => (Vec::new(), sentence, new_marks),
        };
        Ok(AddedSentence {
            edits: changes
                .into_iter()
                .map(|it| FileEdits::new(snapshot, it))
                .collect(),
            sentence: SuiteSentence {
                path: sentence.file,
                line: sentence.line,
                text: sentence.text,
                marks: Marks::new(sentence.marks),
            },
            new_marks: new_marks.map(Marks::new),
        })
    }

    /// Deletes a sentence, with its gloss and translation.
    ///
    /// # Errors
    /// The sentence is not found, or the edit would change how another line is read.
    pub fn delete_sentence(&self, sentence: SuiteSentence) -> EditorResult<FileEdits> {
        let (snapshot, target) = (self.snapshot, sentence.into_reference()?);
        let change = snapshot
            .project
            .delete_sentence(snapshot.grammar(), &target)?;
        Ok(FileEdits::new(snapshot, change))
    }

    /// Replaces a sentence's marks.
    ///
    /// # Errors
    /// The marks are invalid, the sentence is not found, or the edit would change how a line is read.
    pub fn set_marks(&self, sentence: SuiteSentence, marks: &Marks) -> EditorResult<FileEdits> {
        let (snapshot, target) = (self.snapshot, sentence.into_reference()?);
        let change = snapshot
            .project
            .set_marks(snapshot.grammar(), &target, &marks.parse()?)?;
        Ok(FileEdits::new(snapshot, change))
    }
}
