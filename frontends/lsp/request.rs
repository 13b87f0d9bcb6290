//! The types with which a request is passed to a worker thread and answered.

use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::ErrorCode;
use parsewright_engine::api::Cancellation;
use parsewright_engine::editor::{Analysis, EditorError, Snapshot};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::capabilities::ClientCapabilities;

/// The error response to a request.
pub(crate) struct RequestError {
    pub code: ErrorCode,
    pub message: String,
}

pub(crate) type RequestResult<T = Value> = Result<T, RequestError>;

impl RequestError {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }

    /// Makes the error for a valid request that could not be carried out.
    pub fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, message)
    }

    pub fn unknown_method(method: &str) -> Self {
        Self::new(
            ErrorCode::MethodNotFound,
            format!("there is no method {method}"),
        )
    }
}

impl From<EditorError> for RequestError {
    fn from(error: EditorError) -> Self {
        Self::failed(error.to_string())
    }
}

/// Determines which thread handles a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scheduling {
    /// The request is quick, so it waits in a queue with the other quick requests.
    Quick,
    /// The request gets a new thread, and is cancelled when an edit replaces its snapshot, which is
    /// the immutable view of the project that the request reads.
    Slow,
}

/// The state of the server at the moment when a request arrived.
pub(crate) struct RequestContext {
    /// The real path of the request's document.
    pub document_path: Option<PathBuf>,
    pub snapshots: Vec<Arc<Snapshot>>,
    pub client: Arc<ClientCapabilities>,
    pub cancellation: Cancellation,
}

impl RequestContext {
    /// Returns `None` unless the request names an open document that belongs to a project or a grammar.
    pub fn analysis(&self) -> Option<Analysis<'_>> {
        Analysis::new(
            &self.snapshots,
            self.document_path.as_ref()?,
            &self.cancellation,
        )
    }
}

/// A request whose parameters have been decoded, and which is ready to run on a worker thread.
pub(crate) struct Job {
    pub scheduling: Scheduling,
    pub run: Box<dyn FnOnce(&RequestContext) -> RequestResult + Send>,
}

/// Decodes a request's parameters, and binds them to the request's handler.
pub(crate) fn job<P: DeserializeOwned + Send + 'static, R: Serialize>(
    scheduling: Scheduling,
    params: Value,
    handler: impl FnOnce(&RequestContext, P) -> RequestResult<R> + Send + 'static,
) -> RequestResult<Job> {
    let params = serde_json::from_value(params)
        .map_err(|error| RequestError::new(ErrorCode::InvalidParams, error.to_string()))?;
    let run = |context: &RequestContext| {
        let result = handler(context, params)?;
        Ok(serde_json::to_value(result).expect("results have only string keys"))
    };
    Ok(Job {
        scheduling,
        run: Box::new(run),
    })
}
