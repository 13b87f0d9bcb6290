//! The requests that edit a test suite, or that *accept* a parse by adding the parse to the
//! treebank as a gold tree. The engine plans each edit, and this file checks that the edited files
//! are in the served folder. The workbench page applies the plan to its unsaved text.

use lsp_types::{Range, Uri};
use parsewright_engine::editor::{
    self, AcceptOutcome, AcceptRequest, BaselineUpdate, FileEdits, Marks, Snapshot,
};
use serde::{Deserialize, Serialize};

use super::analysis;
use super::folder::Folder;
use super::listing::NamedFile;
use super::sentence::SentenceRequest;
use crate::lsp::{RequestContext, RequestResult, path_of};

/// The edits that the page should apply as one action, and the outcome to show to the user.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct PlannedEdit<Outcome> {
    files: Vec<EditedFile>,
    outcome: Outcome,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct EditedFile {
    #[serde(flatten)]
    file: NamedFile,
    edits: Vec<CheckedEdit>,
}

/// An edit that the page applies only if the range still contains the old text.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct CheckedEdit {
    #[cfg_attr(test, ts(type = "Range"))]
    range: Range,
    old_text: String,
    new_text: String,
}

impl<Outcome> PlannedEdit<Outcome> {
    fn new(
        folder: &Folder,
        context: &RequestContext,
        planned: Vec<FileEdits>,
        outcome: Outcome,
    ) -> RequestResult<Self> {
        let snapshot = analysis(context)?.snapshot();
        let mut files = Vec::new();
        for FileEdits {
            path,
            document,
            replacements,
        } in planned
        {
            let edits = replacements.into_iter().map(|replacement| CheckedEdit {
                range: match &document {
                    Some(document) => context
                        .client
                        .encoding
                        .range(&document.text, replacement.range),
                    None => Range::default(),
                },
                old_text: replacement.old_text,
                new_text: replacement.new_text,
            });
            files.push(EditedFile {
                file: NamedFile::resolve(folder, snapshot, &path)?,
                edits: edits.collect(),
            });
        }
        Ok(Self { files, outcome })
    }
}

/// A sentence of a suite, as the user last saw it.
#[derive(Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct SuiteSentence {
    #[cfg_attr(test, ts(type = "string"))]
    uri: Uri,
    name: String,
    line: usize,
    text: String,
    #[cfg_attr(test, ts(type = "Marks"))]
    marks: Marks,
}

impl SuiteSentence {
    fn new(snapshot: &Snapshot, sentence: editor::SuiteSentence) -> Self {
        let editor::SuiteSentence {
            path,
            line,
            text,
            marks,
        } = sentence;
        let NamedFile { uri, name } = NamedFile::new(snapshot, &snapshot.key(path));
        Self {
            uri,
            name,
            line,
            text,
            marks,
        }
    }

    fn into_editor_sentence(self) -> editor::SuiteSentence {
        editor::SuiteSentence {
            path: path_of(&self.uri),
            line: self.line,
            text: self.text,
            marks: self.marks,
        }
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", tag = "kind")]
pub(super) enum SuiteEditRequest {
    Add {
        line: String,
        phenomenon: String,
    },
    Delete {
        sentence: SuiteSentence,
    },
    SetMarks {
        sentence: SuiteSentence,
        #[cfg_attr(test, ts(type = "Marks"))]
        marks: Marks,
    },
}

/// The outcome of adding a sentence.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct AddedSentence {
    sentence: SuiteSentence,
    /// Whether a suite already had the sentence, so that nothing was added.
    was_there: bool,
    /// The marks that were typed, if the suite has the sentence with other marks.
    #[cfg_attr(test, ts(type = "Marks | null"))]
    new_marks: Option<Marks>,
}

pub(super) fn edit_suite(
    folder: &Folder,
    context: &RequestContext,
    request: SuiteEditRequest,
) -> RequestResult<PlannedEdit<Option<AddedSentence>>> {
    let analysis = analysis(context)?;
    let (edits, outcome) = match request {
        SuiteEditRequest::Delete { sentence } => (
            vec![analysis.delete_sentence(sentence.into_editor_sentence())?],
            None,
        ),
        SuiteEditRequest::SetMarks { sentence, marks } => (
            vec![analysis.set_marks(sentence.into_editor_sentence(), &marks)?],
            None,
        ),
        SuiteEditRequest::Add { line, phenomenon } => {
            let added = analysis.add_sentence(&line, &phenomenon)?;
            let outcome = AddedSentence {
                sentence: SuiteSentence::new(analysis.snapshot(), added.sentence),
                was_there: added.edits.is_empty(),
                new_marks: added.new_marks,
            };
            (added.edits, Some(outcome))
        }
    };
    PlannedEdit::new(folder, context, edits, outcome)
}

pub(super) fn accept(
    folder: &Folder,
    context: &RequestContext,
    mut request: SentenceRequest<AcceptRequest>,
) -> RequestResult<PlannedEdit<AcceptOutcome>> {
    let analysis = analysis(context)?;
    // Accepting a parse normally renews the baseline, which is the saved evaluation run. The page
    // cannot write a baseline that is outside the served folder.
    let baseline = analysis.snapshot().project().baseline.as_ref();
    if baseline.is_some_and(|path| folder.resolve(path).is_err()) {
        request.params.options.baseline = BaselineUpdate::Keep;
    }
    let (outcome, edits) = analysis.accept(&request.sentence.into_address(), &request.params)?;
    PlannedEdit::new(folder, context, edits, outcome)
}
