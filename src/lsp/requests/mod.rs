//! The answer to each request, from the units as they were when it came.

mod actions;
mod completion;
mod hints;
mod hover;
mod navigation;
mod outline;
mod repairs;
mod tokens;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::ErrorCode;
use lsp_types as lsp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub(crate) use repairs::repairs;

use super::client::Client;
use super::unit::{Document, Part, Unit};
use crate::explain::WhyReport;
use crate::grammar::{SourceEdit, Syntax};
use crate::project::{Inquiry, Narrowing, SentenceSource};
use crate::source::{Cancellation, Result};

pub(crate) struct Refusal(pub ErrorCode, pub String);

pub(crate) type Answer<T = Value> = Result<T, Refusal>;

impl Refusal {
    pub fn of<T>(code: ErrorCode, message: &str) -> Answer<T> {
        Err(Self(code, message.to_owned()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// It needs only the syntax trees, and waits its turn.
    Quick,
    /// It gets a thread of its own, and is given up when its unit changes.
    Slow,
}

pub(crate) struct Context {
    /// The real path of the request's document.
    pub key: Option<PathBuf>,
    pub units: Vec<Arc<Unit>>,
    pub client: Arc<Client>,
    pub cancellation: Cancellation,
}

/// A request's document, if it is ours.
struct Scene<'a> {
    context: &'a Context,
    client: &'a Client,
    unit: &'a Unit,
    part: Part,
    document: &'a Document,
}

pub(crate) type Job = Box<dyn FnOnce(&Context) -> Answer + Send>;

pub(super) fn prepare(method: &str, params: Value) -> Answer<(Pace, Job)> {
    use Pace::{Quick, Slow};
    match method.strip_prefix("textDocument/").unwrap_or(method) {
        _ if method == "workspace/symbol" => job(Quick, params, outline::in_workspace),
        "definition" => in_document(Quick, params, navigation::definition),
        "references" => in_document(Quick, params, navigation::references),
        "documentHighlight" => in_document(Quick, params, navigation::highlights),
        "prepareRename" => in_document(Quick, params, navigation::prepare_rename),
        "rename" => job(Quick, params, navigation::rename),
        "completion" => in_document(Quick, params, completion::complete),
        "documentSymbol" => in_document(Quick, params, outline::in_document),
        "semanticTokens/full" => in_document(Quick, params, tokens::all),
        "semanticTokens/range" => in_document(Quick, params, tokens::within),
        "hover" => in_document(Slow, params, hover::hover),
        "codeAction" => in_document(Slow, params, actions::offer),
        "inlayHint" => in_document(Slow, params, hints::counts),
        _ => Refusal::of(
            ErrorCode::MethodNotFound,
            &format!("there is no method {method}"),
        ),
    }
}

pub(crate) fn job<P: DeserializeOwned + Send + 'static, R: Serialize>(
    pace: Pace,
    params: Value,
    answer: impl FnOnce(&Context, P) -> Answer<R> + Send + 'static,
) -> Answer<(Pace, Job)> {
    let params = serde_json::from_value(params)
        .map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))?;
    Ok((
        pace,
        Box::new(|context| Ok(json!(answer(context, params)?))),
    ))
}

/// Of a document that is not ours, the answer is null.
fn in_document<P: DeserializeOwned + Send + 'static, R: Serialize + 'static>(
    pace: Pace,
    params: Value,
    answer: fn(&Scene<'_>, P) -> Option<R>,
) -> Answer<(Pace, Job)> {
    job(pace, params, move |context, params| {
        Ok(context.scene().and_then(|scene| answer(&scene, params)))
    })
}

impl Context {
    /// The first unit that has the document.
    pub fn unit(&self) -> Option<&Unit> {
        let key = self.key.as_ref()?;
        Some(self.units.iter().find(|unit| unit.open.contains_key(key))?)
    }

    fn scene(&self) -> Option<Scene<'_>> {
        let unit = self.unit()?;
        let (part, document) = &unit.open[self.key.as_ref()?];
        Some(Scene {
            context: self,
            client: &self.client,
            unit,
            part: *part,
            document,
        })
    }

    /// Edits of a unit's files, as the client takes them. `None` if one of those cannot be read.
    pub fn workspace_edit(
        &self,
        unit: &Unit,
        edits: Vec<SourceEdit>,
    ) -> Option<lsp::WorkspaceEdit> {
        let mut by_file: BTreeMap<lsp::Uri, (Option<i32>, Vec<lsp::TextEdit>)> = BTreeMap::new();
        for edit in edits {
            // A rename may reach a file that is open as part of another grammar.
            let open = || {
                self.units
                    .iter()
                    .find(|other| other.open.contains_key(&unit.key(&edit.file)))
            };
            let owner = if self.units.len() > 1 {
                open().map_or(unit, |other| other)
            } else {
                unit
            };
            let Document {
                uri, version, text, ..
            } = owner.document(&edit.file)?;
            let own = lsp::TextEdit::new(
                text.range(edit.bytes),
                edit.text.replace('\n', text.line_end()),
            );
            by_file
                .entry(uri)
                .or_insert((version, Vec::new()))
                .1
                .push(own);
        }
        if !self.client.takes_versioned_edits {
            let changes = by_file.into_iter().map(|(uri, (_, edits))| (uri, edits));
            return Some(lsp::WorkspaceEdit::new(changes.collect()));
        }
        let changes = by_file
            .into_iter()
            .map(|(uri, (version, edits))| lsp::TextDocumentEdit {
                text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
            });
        Some(lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(changes.collect())),
            ..Default::default()
        })
    }
}

impl<'a> Scene<'a> {
    /// Whether the core's name for a file is that of the document.
    fn is_named(&self, name: &str) -> bool {
        self.unit
            .document(name)
            .is_some_and(|other| other.uri == self.document.uri)
    }

    /// The grammar's syntax trees, and the document's number among them.
    fn grammar_file(&self) -> Option<(&'a Syntax, usize)> {
        let syntax = self
            .unit
            .analysis
            .syntax()
            .filter(|_| self.part == Part::Grammar)?;
        let is_it = |name: &str| Some(&self.unit.key(name)) == self.context.key.as_ref();
        Some((
            syntax,
            syntax.sources().position(|source| is_it(&source.name))?,
        ))
    }

    /// The line of a position up to there, and the offset of that line.
    fn line_before(&self, position: lsp::Position) -> (String, usize) {
        let text = &self.document.text;
        let (mut line, start) = text.line(text.line_number(position));
        line.truncate(line.floor_char_boundary(text.offset(position).saturating_sub(start)));
        (line, start)
    }

    /// The explanation of the sentence on a line of a corpus. `None` if the grammar has errors.
    fn why(&self, line: usize) -> Option<Result<WhyReport>> {
        let workbench = self
            .unit
            .workbench()?
            .cancellation(self.context.cancellation.clone());
        Some(workbench.explain_sentence(&Inquiry {
            subject: Some(SentenceSource::At(self.document.path.clone(), line)),
            gold: None,
            narrowing: Narrowing::default(),
            most: Inquiry::FEW,
        }))
    }
}

fn location(
    unit: &Unit,
    syntax: &Syntax,
    file: usize,
    bytes: Range<usize>,
) -> Option<lsp::Location> {
    let document = unit.document(&syntax.source(file).name)?;
    Some(lsp::Location::new(document.uri, document.text.range(bytes)))
}
