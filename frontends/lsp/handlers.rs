//! The handlers of the protocol's requests. Each handler converts its parameters to offsets, calls one
//! editor operation, and converts the result.

use std::ops::Range;
use std::time::Duration;

use lsp_types as lsp;
use parsewright_engine::editor::{
    Analysis, Definition, HoverFormat, Location, Text, search_definitions,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::capabilities::{APPLY_COMMAND, ClientCapabilities};
use super::convert::{DIAGNOSTIC_SOURCE, symbol_information};
use super::request::{Job, RequestContext, RequestError, RequestResult, Scheduling, job};
use super::uri::document_uri;

/// How long inlay hints wait for slow sentences, if the server can later tell the client to ask again.
const HINT_WAIT_WITH_REFRESH: Duration = Duration::from_millis(500);
/// How long inlay hints wait for slow sentences, if the client asks only once.
const HINT_WAIT_WITHOUT_REFRESH: Duration = Duration::from_secs(3);

/// Finds the handler for a method, and decodes the parameters.
pub(super) fn route(method: &str, params: Value) -> RequestResult<Job> {
    use Scheduling::{Quick, Slow};
    match method.strip_prefix("textDocument/").unwrap_or(method) {
        _ if method == "workspace/symbol" => job(Quick, params, workspace_symbols),
        "definition" => document_job(Quick, params, definition),
        "references" => document_job(Quick, params, references),
        "documentHighlight" => document_job(Quick, params, highlights),
        "prepareRename" => document_job(Quick, params, prepare_rename),
        "rename" => job(Quick, params, rename),
        "completion" => document_job(Quick, params, completion),
        "documentSymbol" => document_job(Quick, params, document_symbols),
        "semanticTokens/full" => document_job(Quick, params, all_tokens),
        "semanticTokens/range" => document_job(Quick, params, tokens_in_range),
        "hover" => document_job(Slow, params, hover),
        "codeAction" => document_job(Slow, params, code_actions),
        "inlayHint" => document_job(Slow, params, inlay_hints),
        _ => Err(RequestError::unknown_method(method)),
    }
}

/// The context of a request about a document that belongs to a project or a grammar.
struct DocumentContext<'a> {
    analysis: Analysis<'a>,
    text: &'a Text,
    client: &'a ClientCapabilities,
}

impl<'a> DocumentContext<'a> {
    fn new(context: &'a RequestContext) -> Option<Self> {
        let analysis = context.analysis()?;
        Some(Self {
            text: &analysis.document().text,
            client: &context.client,
            analysis,
        })
    }

    fn offset(&self, position: lsp::Position) -> usize {
        self.client.encoding.offset(self.text, position)
    }

    fn offsets(&self, range: lsp::Range) -> Range<usize> {
        self.client.encoding.offsets(self.text, range)
    }

    fn range(&self, offsets: Range<usize>) -> lsp::Range {
        self.client.encoding.range(self.text, offsets)
    }

    fn locations(&self, locations: Vec<Location>) -> Vec<lsp::Location> {
        locations
            .into_iter()
            .map(|it| self.client.location(it))
            .collect()
    }
}

/// Creates the job for a request about one document. The response is null if the document belongs
/// to no project and no grammar.
fn document_job<P: DeserializeOwned + Send + 'static, R: Serialize + 'static>(
    scheduling: Scheduling,
    params: Value,
    handler: fn(&DocumentContext<'_>, P) -> Option<R>,
) -> RequestResult<Job> {
    job(scheduling, params, move |context, params| {
        Ok(DocumentContext::new(context).and_then(|context| handler(&context, params)))
    })
}

fn definition(
    context: &DocumentContext<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::Location>> {
    let locations = context
        .analysis
        .definitions(context.offset(params.position))?;
    Some(context.locations(locations))
}

fn references(
    context: &DocumentContext<'_>,
    params: lsp::ReferenceParams,
) -> Option<Vec<lsp::Location>> {
    let offset = context.offset(params.text_document_position.position);
    let locations = context
        .analysis
        .references(offset, params.context.include_declaration)?;
    Some(context.locations(locations))
}

fn highlights(
    context: &DocumentContext<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::DocumentHighlight>> {
    let highlights = context
        .analysis
        .highlights(context.offset(params.position))?;
    let converted = highlights
        .into_iter()
        .map(|highlight| lsp::DocumentHighlight {
            range: context.range(highlight.range),
            kind: Some(if highlight.is_write {
                lsp::DocumentHighlightKind::WRITE
            } else {
                lsp::DocumentHighlightKind::READ
            }),
        });
    Some(converted.collect())
}

fn prepare_rename(
    context: &DocumentContext<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::PrepareRenameResponse> {
    let target = context
        .analysis
        .rename_target(context.offset(params.position))?;
    Some(lsp::PrepareRenameResponse::RangeWithPlaceholder {
        range: context.range(target.range),
        placeholder: target.name,
    })
}

fn rename(
    context: &RequestContext,
    params: lsp::RenameParams,
) -> RequestResult<Option<lsp::WorkspaceEdit>> {
    let Some(context) = DocumentContext::new(context) else {
        return Ok(None);
    };
    let offset = context.offset(params.text_document_position.position);
    let edits = context.analysis.rename(offset, &params.new_name)?;
    Ok(edits.map(|edits| context.client.workspace_edit(edits)))
}

fn completion(
    context: &DocumentContext<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::CompletionList> {
    let completions = context
        .analysis
        .completions(context.offset(params.position))?;
    Some(context.client.completion_list(context.text, completions))
}

fn document_symbols(
    context: &DocumentContext<'_>,
    _: lsp::DocumentSymbolParams,
) -> Option<lsp::DocumentSymbolResponse> {
    let definitions = context.analysis.outline()?.into_iter();
    if context.client.supports_nested_symbols {
        let nested = definitions.map(|it| context.client.document_symbol(context.text, it));
        return Some(nested.collect::<Vec<_>>().into());
    }
    let uri = document_uri(context.analysis.document());
    let flat = definitions.map(|definition: Definition| {
        let location = lsp::Location::new(uri.clone(), context.range(definition.range.clone()));
        symbol_information(definition, location)
    });
    Some(flat.collect::<Vec<_>>().into())
}

fn workspace_symbols(
    context: &RequestContext,
    params: lsp::WorkspaceSymbolParams,
) -> RequestResult<Vec<lsp::SymbolInformation>> {
    let found = search_definitions(&context.snapshots, &params.query);
    let symbols = found.into_iter().map(|(document, definition)| {
        let range = definition.name_range.clone();
        symbol_information(
            definition,
            context.client.location(Location { document, range }),
        )
    });
    Ok(symbols.collect())
}

fn all_tokens(
    context: &DocumentContext<'_>,
    _: lsp::SemanticTokensParams,
) -> Option<lsp::SemanticTokens> {
    let tokens = context.analysis.semantic_tokens(0..usize::MAX)?;
    Some(context.client.semantic_tokens(context.text, tokens))
}

fn tokens_in_range(
    context: &DocumentContext<'_>,
    params: lsp::SemanticTokensRangeParams,
) -> Option<lsp::SemanticTokens> {
    let tokens = context
        .analysis
        .semantic_tokens(context.offsets(params.range))?;
    Some(context.client.semantic_tokens(context.text, tokens))
}

fn hover(
    context: &DocumentContext<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::Hover> {
    let (format, kind) = if context.client.supports_markdown {
        (HoverFormat::Markdown, lsp::MarkupKind::Markdown)
    } else {
        (HoverFormat::PlainText, lsp::MarkupKind::PlainText)
    };
    let hover = context
        .analysis
        .hover(context.offset(params.position), format)?;
    Some(lsp::Hover {
        contents: lsp::HoverContents::Markup(lsp::MarkupContent {
            kind,
            value: hover.text,
        }),
        range: Some(context.range(hover.range)),
    })
}

fn code_actions(
    context: &DocumentContext<'_>,
    params: lsp::CodeActionParams,
) -> Option<lsp::CodeActionResponse> {
    // Code action kinds form a hierarchy, in which the empty kind includes every other kind.
    let includes_quick_fixes =
        |kind: &lsp::CodeActionKind| ["", "quickfix"].contains(&kind.as_str());
    if params
        .context
        .only
        .is_some_and(|kinds| !kinds.iter().any(includes_quick_fixes))
    {
        return Some(Vec::new());
    }
    // A fix that repairs a failing sentence has no diagnostic of its own, so the fix is linked to
    // the diagnostics that the client shows on the sentence's line.
    let mut diagnostics_on_line = params.context.diagnostics;
    diagnostics_on_line.retain(|it| {
        it.range.start.line == params.range.start.line
            && it.source.as_deref() == Some(DIAGNOSTIC_SOURCE)
    });
    let client = context.client;
    let fixes = context.analysis.quick_fixes(context.offsets(params.range));
    let actions = fixes.into_iter().map(|fix| {
        let edit = client.workspace_edit(fix.edits);
        if !client.supports_action_literals {
            return lsp::Command::new(fix.title, APPLY_COMMAND.to_owned(), Some(vec![json!(edit)]))
                .into();
        }
        let diagnostics = match fix.problem {
            Some(problem) => vec![client.diagnostic(context.text, problem)],
            None => diagnostics_on_line.clone(),
        };
        let action = lsp::CodeAction {
            title: fix.title,
            kind: Some(lsp::CodeActionKind::QUICKFIX),
            diagnostics: Some(diagnostics).filter(|it| !it.is_empty()),
            edit: Some(edit),
            is_preferred: fix.is_preferred.then_some(true),
            ..Default::default()
        };
        action.into()
    });
    Some(actions.collect())
}

fn inlay_hints(
    context: &DocumentContext<'_>,
    params: lsp::InlayHintParams,
) -> Option<Vec<lsp::InlayHint>> {
    let max_wait = if context.client.supports_hint_refresh {
        HINT_WAIT_WITH_REFRESH
    } else {
        HINT_WAIT_WITHOUT_REFRESH
    };
    let hints = context
        .analysis
        .inlay_hints(context.offsets(params.range), max_wait);
    let converted = hints.into_iter().map(|hint| lsp::InlayHint {
        position: context.client.encoding.position(context.text, hint.offset),
        label: hint.label.into(),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    });
    Some(converted.collect())
}
