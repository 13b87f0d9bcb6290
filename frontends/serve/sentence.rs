//! The workbench page's requests about one sentence: its trees and explanation, its chart, and its
//! *steppers*, which run a parser one move at a time.

use lsp_types as lsp;
use parsewright_engine::editor::{
    Chart, ParseSelection, SentenceAddress, SentenceView, StepRequest, StepperView,
};
use serde::Deserialize;

use super::analysis;
use crate::lsp::{RequestContext, RequestResult, path_of};

/// Identifies a sentence in a corpus, or a sentence that has only been typed.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub(super) enum SentencePointer {
    InFile {
        #[cfg_attr(test, ts(type = "string"))]
        uri: lsp::Uri,
        line: usize,
        /// The text selects one sentence from a line with alternatives.
        text: String,
    },
    Typed {
        text: String,
    },
}

impl SentencePointer {
    pub fn into_address(self) -> SentenceAddress {
        match self {
            Self::InFile { uri, line, text } => SentenceAddress::InFile {
                path: path_of(&uri),
                line,
                text,
            },
            Self::Typed { text } => SentenceAddress::Typed(text),
        }
    }
}

/// A sentence, with the other parameters of an operation on that sentence.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct SentenceRequest<Params> {
    pub sentence: SentencePointer,
    #[serde(flatten)]
    pub params: Params,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ChartRequest {
    sentence: SentencePointer,
}

pub(super) fn view(
    context: &RequestContext,
    request: SentenceRequest<ParseSelection>,
) -> RequestResult<SentenceView<lsp::Location, lsp::WorkspaceEdit>> {
    Ok(analysis(context)?.sentence_view(
        &request.sentence.into_address(),
        &request.params,
        &|location| context.client.location(location),
        &|edits| context.client.workspace_edit(edits),
    )?)
}

pub(super) fn chart(context: &RequestContext, request: ChartRequest) -> RequestResult<Chart> {
    Ok(analysis(context)?.chart(&request.sentence.into_address())?)
}

pub(super) fn step(
    context: &RequestContext,
    request: SentenceRequest<StepRequest>,
) -> RequestResult<StepperView<lsp::Location>> {
    let sentence = request.sentence.into_address();
    let convert_location = |location| context.client.location(location);
    Ok(analysis(context)?.step(&sentence, &request.params, &convert_location)?)
}
