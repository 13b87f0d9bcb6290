//! The requests that edit a suite or accept a tree. The core plans each edit. The page applies it to
//! its unsaved text as one action that can be undone.

use std::sync::Arc;

use lsp_types::{Range, Uri};
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::listing::NamedFile;
use super::problems::one_line;
use super::sentence::SentenceRequest;
use super::suite::PageMarks;
use super::{refusal, unit, workbench};
use crate::lsp::{Answer, Context, Text, Unit, path_of};
use crate::project::{AcceptOptions, Acceptance, Addition, BaselineUpdate, SentenceRef};
use crate::source::{Error, FileChange};

#[derive(Serialize)]
pub(super) struct PlannedEdit<Outcome> {
    files: Vec<EditedFile>,
    outcome: Outcome,
}

#[derive(Serialize)]
struct EditedFile {
    #[serde(flatten)]
    file: NamedFile,
    edits: Vec<CheckedEdit>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct CheckedEdit {
    range: Range,
    old_text: String,
    new_text: String,
}

impl<Outcome> PlannedEdit<Outcome> {
    fn new(
        folder: &Folder,
        unit: &Unit,
        changes: Vec<FileChange>,
        outcome: Outcome,
    ) -> Answer<Self> {
        let mut files = Vec::new();
        for change in changes {
            let text = match unit.document(&change.file) {
                Some(document) => document.text,
                None => Arc::new(Text::new(String::new(), Default::default())),
            };
            let edits = change.replacements.into_iter().map(|it| CheckedEdit {
                range: text.range(it.old_range()),
                old_text: it.old,
                new_text: it.new,
            });
            files.push(EditedFile {
                file: NamedFile::resolve(folder, unit, &change.file)?,
                edits: edits.collect(),
            });
        }
        Ok(Self { files, outcome })
    }
}

/// A [`SentenceRef`] as the page has it.
#[derive(Deserialize, Serialize)]
pub(super) struct PageSentence {
    uri: Uri,
    name: String,
    line: usize,
    text: String,
    marks: PageMarks,
}

impl PageSentence {
    fn new(unit: &Unit, sentence: SentenceRef) -> Self {
        let NamedFile { uri, name } = NamedFile::new(unit, &unit.key(&sentence.file));
        Self {
            uri,
            name,
            line: sentence.line,
            text: sentence.text,
            marks: sentence.marks.into(),
        }
    }

    fn into_ref(self) -> Answer<SentenceRef> {
        Ok(SentenceRef {
            file: path_of(&self.uri),
            line: self.line,
            text: self.text,
            marks: self.marks.try_into()?,
        })
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", tag = "kind")]
pub(super) enum SuiteEdit {
    Add {
        line: String,
        phenomenon: String,
    },
    Delete {
        sentence: PageSentence,
    },
    SetMarks {
        sentence: PageSentence,
        marks: PageMarks,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Added {
    sentence: PageSentence,
    was_there: bool,
    /// The marks that were typed, if the suite has the sentence with other marks.
    new_marks: Option<PageMarks>,
}

pub(super) fn edit_suite(
    folder: &Folder,
    context: &Context,
    edit: SuiteEdit,
) -> Answer<PlannedEdit<Option<Added>>> {
    let unit = unit(context)?;
    let (project, grammar) = (&unit.project, unit.analysis.grammar());
    let (changes, added) = match edit {
        SuiteEdit::Delete { sentence } => (
            vec![project.delete_sentence(grammar, &sentence.into_ref()?)?],
            None,
        ),
        SuiteEdit::SetMarks { sentence, marks } => {
            let change = project.set_marks(grammar, &sentence.into_ref()?, &marks.try_into()?)?;
            (vec![change], None)
        }
        SuiteEdit::Add { line, phenomenon } => {
            let (changes, sentence, new_marks) =
                match project.add_sentence(grammar, &line, &phenomenon)? {
                    Addition::Added { changes, sentence } => (changes, sentence, None),
                    Addition::AlreadyThere {
                        sentence,
                        new_marks,
                    } => (Vec::new(), sentence, new_marks),
                };
            let added = Added {
                sentence: PageSentence::new(unit, sentence),
                was_there: changes.is_empty(),
                new_marks: new_marks.map(PageMarks::from),
            };
            (changes, Some(added))
        }
    };
    PlannedEdit::new(folder, unit, changes, added)
}

#[derive(Deserialize)]
pub(super) struct AcceptRequest {
    #[serde(flatten)]
    parse: SentenceRequest,
    /// The tree that the page shows.
    penn: String,
    options: AcceptOptions,
}

#[derive(Serialize)]
#[serde(
    rename_all = "camelCase",
    rename_all_fields = "camelCase",
    tag = "kind"
)]
pub(super) enum Accepted {
    Ready {
        treebank: String,
        matching_parses: String,
        renews_baseline: bool,
    },
    Ambiguous {
        matching_parses: String,
    },
    HasOtherTree {
        treebank: String,
        line: usize,
    },
    Losses {
        losses: Vec<String>,
    },
}

pub(super) fn accept(
    folder: &Folder,
    context: &Context,
    mut request: AcceptRequest,
) -> Answer<PlannedEdit<Accepted>> {
    let (unit, workbench) = workbench(context)?;
    let parse = request.parse.parse(&workbench)?.map(|(tree, _)| tree);
    let Some(parse) = parse.filter(|it| it.with_features_in_labels().to_string() == request.penn)
    else {
        return Err(refusal(
            "Nothing was accepted, because the sentence's trees have changed. Look at the tree, and accept it again.",
        ));
    };
    if (unit.project.baseline.as_ref()).is_some_and(|path| folder.resolve(path).is_err()) {
        request.options.baseline = BaselineUpdate::Keep;
    }
    let name = |path| NamedFile::new(unit, &unit.key(path)).name;
    let refused = |Error(problems)| {
        let reason = problems.first().map(|it| one_line(unit, it));
        refusal(format!(
            "The tree was not accepted. {}",
            reason.unwrap_or_default()
        ))
    };
    let mut planned = Vec::new();
    let outcome = match workbench.accept(&parse, request.options).map_err(refused)? {
        Acceptance::Ready {
            changes,
            treebank,
            matching_parses,
        } => {
            planned = changes;
            Accepted::Ready {
                treebank: name(treebank),
                matching_parses: matching_parses.to_string(),
                renews_baseline: request.options.baseline != BaselineUpdate::Keep,
            }
        }
        Acceptance::Ambiguous { matching_parses } => Accepted::Ambiguous {
            matching_parses: matching_parses.to_string(),
        },
        Acceptance::HasOtherTree { treebank, line } => Accepted::HasOtherTree {
            treebank: name(treebank),
            line,
        },
        Acceptance::Losses(losses) => Accepted::Losses { losses },
    };
    PlannedEdit::new(folder, unit, planned, outcome)
}
