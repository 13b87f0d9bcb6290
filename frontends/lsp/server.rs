//! The language server's main loop. The loop follows the protocol's life cycle, applies changes to
//! the workspace, and dispatches work to the worker threads.
//!
//! The workers read *snapshots*, which are immutable views of a project. An edit replaces the
//! project's snapshot, and cancels the work on the old snapshot.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types as lsp;
use parsewright_engine::api::{Cancellation, Files};
use parsewright_engine::editor::{ProblemsByFile, Snapshot, Text, UnusedRules, Workspace};
use process_alive::State;
use serde::Serialize;
use serde_json::{Value, from_value, json};

use super::capabilities::{APPLY_COMMAND, ClientCapabilities};
use super::handlers;
use super::publisher::{DiagnosticsByUri, Publisher, Topic, diagnostics_by_uri};
use super::request::{Job, RequestContext, RequestError, RequestResult, Scheduling};
use super::uri::{document_id, escape_uris, path_of};
use super::worker::Worker;

/// The interval between checks of the disk, the client's process and the time limit.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// An input to the main loop, from the client or from a worker thread.
pub(crate) enum Event {
    /// The text of a message from the client, or the reason why the message could not be read.
    Message(Result<String, &'static str>),
    /// The client has disconnected.
    Closed,
    Response(RequestId, RequestResult),
    Diagnostics(Arc<Snapshot>, Vec<(Topic, DiagnosticsByUri)>),
    UnusedRules(Arc<Snapshot>, Arc<UnusedRules>),
}

/// The stage of the protocol's life cycle. The `initialize` and `shutdown` requests advance the
/// stage.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LifecycleStage {
    Starting,
    Serving,
    ShutDown,
}

/// Additional requests, whose methods begin with `parsewright/`. The workbench page uses them.
pub(crate) struct Extension {
    pub route: Box<Router>,
    /// The time after which any request fails, including the protocol's standard requests.
    pub time_limit: Duration,
}

/// A function that finds the job for a request. Its arguments are the method without the
/// `parsewright/` prefix, and the method's parameters.
type Router = dyn Fn(&str, Value) -> RequestResult<Job>;

/// A request that a worker thread has not yet answered.
struct PendingRequest {
    started: Instant,
    cancellation: Cancellation,
    /// The token of the request's snapshot, if the request must fail when that snapshot is replaced.
    snapshot_cancellation: Option<Cancellation>,
}

pub(crate) struct Server<'a> {
    send: &'a mut dyn FnMut(String),
    events: Sender<Event>,
    extension: Option<Extension>,
    stage: LifecycleStage,
    client: Arc<ClientCapabilities>,
    /// The server stops when one of these processes has ended.
    client_processes: Vec<u32>,
    workspace: Workspace,
    publisher: Publisher,
    pending: BTreeMap<RequestId, PendingRequest>,
    /// The most recently found unused rules, by the project's root file.
    unused_rules: BTreeMap<PathBuf, Arc<UnusedRules>>,
    /// The number of requests that have been sent to the client, which is also the id of the latest
    /// request.
    requests_sent: i32,
    check_worker: Worker,
    corpus_worker: Worker,
    /// Handles the quick requests.
    request_worker: Worker,
}

impl<'a> Server<'a> {
    pub fn new(disk: Files, events: Sender<Event>, send: &'a mut dyn FnMut(String)) -> Self {
        Self {
            send,
            events,
            extension: None,
            stage: LifecycleStage::Starting,
            client: Arc::default(),
            client_processes: Vec::new(),
            workspace: Workspace::new(disk, document_id),
            publisher: Publisher::default(),
            pending: BTreeMap::new(),
            unused_rules: BTreeMap::new(),
            requests_sent: 0,
            check_worker: Worker::new(),
            corpus_worker: Worker::new(),
            request_worker: Worker::new(),
        }
    }

    pub fn with_extension(mut self, extension: Extension) -> Self {
        self.extension = Some(extension);
        self
    }

    pub fn watch_process(mut self, client_process: Option<u32>) -> Self {
        self.client_processes.extend(client_process);
        self
    }

    /// Runs the main loop. Returns whether the client requested a shutdown before it disconnected.
    pub fn run(mut self, inbox: &Receiver<Event>) -> bool {
        let mut next_poll = Instant::now() + POLL_INTERVAL;
        loop {
            // New snapshots are made only when no event is waiting, so a burst of keystrokes makes
            // one snapshot.
            let event = inbox.try_recv().or_else(|_| {
                self.refresh();
                inbox.recv_timeout(next_poll.saturating_duration_since(Instant::now()))
            });
            let mut is_running = match event {
                Ok(event) => self.handle(event),
                Err(error) => error == RecvTimeoutError::Timeout,
            };
            if Instant::now() >= next_poll {
                is_running &= !self.client_processes.iter().copied().any(has_ended);
                self.workspace.poll_disk();
                if let Some(limit) = self.extension.as_ref().map(|it| it.time_limit) {
                    let is_late = |pending: &PendingRequest| pending.started.elapsed() > limit;
                    self.fail_requests(
                        is_late,
                        ErrorCode::RequestFailed,
                        "this takes too long; use the command line",
                    );
                }
                next_poll = Instant::now() + POLL_INTERVAL;
            }
            if !is_running {
                self.stop_work();
                return self.stage == LifecycleStage::ShutDown;
            }
        }
    }

    /// Handles one event, and returns whether the server should continue.
    fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Closed => return false,
            Event::Message(text) => match decode(text) {
                Ok(Message::Notification(notification)) if notification.method == "exit" => {
                    return false;
                }
                Ok(Message::Notification(notification)) => self.on_notification(notification),
                Ok(Message::Request(request)) => self.on_request(request),
                Ok(Message::Response(_)) => {}
                Err((id, RequestError { code, message })) => {
                    self.write(
                        json!({"id": id, "error": {"code": code as i32, "message": message}}),
                    );
                }
            },
            Event::Response(id, result) => self.finish(&id, result),
            Event::Diagnostics(snapshot, updates) => self.publish(&snapshot, updates),
            Event::UnusedRules(snapshot, unused) => {
                self.unused_rules
                    .insert(snapshot.root_file().to_owned(), unused);
            }
        }
        true
    }

    fn write(&mut self, message: impl Serialize) {
        #[derive(Serialize)]
        struct Envelope<T> {
            jsonrpc: &'static str,
            #[serde(flatten)]
            message: T,
        }
        let envelope = Envelope {
            jsonrpc: "2.0",
            message,
        };
        (self.send)(serde_json::to_string(&envelope).expect("messages have only string keys"));
    }

    fn notify(&mut self, method: &str, params: impl Serialize) {
        self.write(Notification::new(method.to_owned(), params));
    }

    /// Sends a request to the client. The response is ignored.
    fn send_request(&mut self, method: &str, params: Value) {
        self.requests_sent += 1;
        self.write(Request::new(
            self.requests_sent.into(),
            method.to_owned(),
            params,
        ));
    }

    fn respond(&mut self, id: RequestId, result: RequestResult) {
        self.write(match result {
            Ok(value) => Response {
                id,
                response_result: Ok(value),
            },
            Err(RequestError { code, message }) => Response::new_err(id, code as i32, message),
        });
    }

    /// Responds to a pending request. Does nothing if the request has already had a response.
    fn finish(&mut self, id: &RequestId, result: RequestResult) {
        if let Some(pending) = self.pending.remove(id) {
            pending.cancellation.cancel();
            self.respond(id.clone(), result);
        }
    }

    fn stop_work(&mut self) {
        for snapshot in self.workspace.snapshots() {
            snapshot.cancellation().cancel();
        }
        self.fail_requests(
            |_| true,
            ErrorCode::RequestCanceled,
            "the server is stopping",
        );
    }

    /// Responds with an error to the pending requests that `is_affected` selects.
    fn fail_requests(
        &mut self,
        is_affected: impl Fn(&PendingRequest) -> bool,
        code: ErrorCode,
        reason: &str,
    ) {
        let affected = self
            .pending
            .iter()
            .filter(|(_, pending)| is_affected(pending));
        for id in affected.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
            self.finish(&id, Err(RequestError::new(code, reason)));
        }
    }

    fn on_request(&mut self, Request { id, method, params }: Request) {
        let result = match (self.stage, &*method) {
            (LifecycleStage::Starting, "initialize") => Ok(self.initialize(&params)),
            (LifecycleStage::Starting, _) => Err(RequestError::new(
                ErrorCode::ServerNotInitialized,
                "send initialize first",
            )),
            (LifecycleStage::ShutDown, _) => Err(RequestError::new(
                ErrorCode::InvalidRequest,
                "the server has shut down",
            )),
            (_, "initialize") => Err(RequestError::new(
                ErrorCode::InvalidRequest,
                "the server is initialized",
            )),
            _ if self.pending.contains_key(&id) => Err(RequestError::new(
                ErrorCode::InvalidRequest,
                "this id is in use",
            )),
            (_, "shutdown") => {
                self.stop_work();
                self.stage = LifecycleStage::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/codeAction") if !self.client.supports_quick_fixes() => Ok(json!([])),
            (_, "workspace/executeCommand")
                if params["command"] == APPLY_COMMAND && self.client.supports_apply_edit =>
            {
                self.send_request(
                    "workspace/applyEdit",
                    json!({"edit": params["arguments"][0]}),
                );
                Ok(Value::Null)
            }
            (_, "workspace/executeCommand") => Err(RequestError::new(
                ErrorCode::InvalidParams,
                "there is no such command",
            )),
            _ => match self.dispatch(&id, &method, params) {
                Ok(()) => return,
                Err(error) => Err(error),
            },
        };
        self.respond(id, result);
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = LifecycleStage::Serving;
        let process = params["processId"].as_u64();
        self.client_processes
            .extend(process.and_then(|id| u32::try_from(id).ok()));
        let mut client = ClientCapabilities::new(&params["capabilities"]);
        client.fades_unused_rules &= params["initializationOptions"]["fadeUnusedRules"] != false;
        self.client = Arc::new(client);
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders
            .map(|folder| &folder["uri"])
            .chain([&params["rootUri"]]);
        let uris = uris.filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace
            .set_root_folders(uris.map(|uri| path_of(&uri)).collect());
        json!(self.client.initialize_result())
    }

    /// Passes a request to a worker thread.
    fn dispatch(&mut self, id: &RequestId, method: &str, params: Value) -> RequestResult<()> {
        let uri = params["textDocument"]["uri"]
            .as_str()
            .and_then(|uri| uri.parse().ok());
        let job = match self
            .extension
            .as_ref()
            .zip(method.strip_prefix("parsewright/"))
        {
            Some((extension, method)) => (extension.route)(method, params)?,
            None => handlers::route(method, params)?,
        };
        self.refresh();
        let context = RequestContext {
            document_path: uri.map(|uri| self.workspace.key(&path_of(&uri))),
            snapshots: self.workspace.snapshots().to_vec(),
            client: Arc::clone(&self.client),
            cancellation: Cancellation::default(),
        };
        let cancellation = context.cancellation.clone();
        let analysis = context
            .analysis()
            .filter(|_| job.scheduling == Scheduling::Slow);
        let pending = PendingRequest {
            started: Instant::now(),
            cancellation: cancellation.clone(),
            snapshot_cancellation: analysis.map(|it| it.snapshot().cancellation().clone()),
        };
        self.pending.insert(id.clone(), pending);
        let (id, events) = (id.clone(), self.events.clone());
        let work = move || {
            let result = catch_unwind(AssertUnwindSafe(|| (job.run)(&context)));
            let panicked = |_| {
                Err(RequestError::new(
                    ErrorCode::InternalError,
                    "this is a fault in Parsewright",
                ))
            };
            _ = events.send(Event::Response(id, result.unwrap_or_else(panicked)));
        };
        match job.scheduling {
            Scheduling::Quick => self.request_worker.submit(&cancellation, work),
            Scheduling::Slow => Worker::new().submit(&cancellation, work),
        }
        Ok(())
    }

    fn on_notification(&mut self, notification: Notification) {
        let method = notification.method.clone();
        if self.stage == LifecycleStage::Serving
            && let Err(error) = self.apply_notification(notification)
        {
            let message = format!("{method} was passed over: {error}");
            self.notify(
                "window/logMessage",
                json!({"type": lsp::MessageType::ERROR, "message": message}),
            );
        }
    }

    fn apply_notification(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        match &*method {
            "initialized" if self.client.supports_file_watchers => {
                let pattern = "**/*.{cfg,fcfg,pcfg,gr,csv,tsv,txt,ptb,mrg,toml,jsonl}";
                let registration = json!({
                    "id": "files",
                    "method": "workspace/didChangeWatchedFiles",
                    "registerOptions": {"watchers": [{"globPattern": pattern}]},
                });
                self.send_request(
                    "client/registerCapability",
                    json!({"registrations": [registration]}),
                );
            }
            "$/cancelRequest" => {
                let id = from_value(params["id"].clone())?;
                self.finish(
                    &id,
                    Err(RequestError::new(
                        ErrorCode::RequestCanceled,
                        "it was cancelled",
                    )),
                );
            }
            "textDocument/didOpen" => {
                let opened: lsp::DidOpenTextDocumentParams = from_value(params)?;
                let item = opened.text_document;
                let (path, id) = (path_of(&item.uri), item.uri.as_str().to_owned());
                self.workspace
                    .open(path, id, item.version, Text::new(item.text));
            }
            "textDocument/didChange" => {
                let changed: lsp::DidChangeTextDocumentParams = from_value(params)?;
                let document = changed.text_document;
                let edit = |text: &Text| {
                    self.client
                        .encoding
                        .apply_changes(text, &changed.content_changes)
                };
                self.workspace
                    .change(&path_of(&document.uri), document.version, edit);
            }
            "textDocument/didClose" => {
                let closed: lsp::DidCloseTextDocumentParams = from_value(params)?;
                self.workspace.close(&path_of(&closed.text_document.uri));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.mark_disk_changed()
            }
            _ => {}
        }
        Ok(())
    }

    /// Starts the work on each new snapshot. Fails the slow requests on replaced snapshots, and
    /// withdraws the diagnostics of closed projects.
    fn refresh(&mut self) {
        if !self.workspace.is_stale() || self.stage != LifecycleStage::Serving {
            return;
        }
        for snapshot in self.workspace.refresh() {
            self.analyze(snapshot);
        }
        let is_outdated = |pending: &PendingRequest| {
            pending
                .snapshot_cancellation
                .as_ref()
                .is_some_and(Cancellation::is_cancelled)
        };
        self.fail_requests(
            is_outdated,
            ErrorCode::ContentModified,
            "the text has changed",
        );
        let snapshots = self.workspace.snapshots();
        let is_open = |root_file: &Path| snapshots.iter().any(|it| it.root_file() == root_file);
        self.unused_rules.retain(|root_file, _| is_open(root_file));
        for params in self.publisher.retain(is_open) {
            self.notify("textDocument/publishDiagnostics", params);
        }
    }

    /// Queues the check of a new snapshot's grammar, and the parsing of its corpora.
    fn analyze(&mut self, snapshot: Arc<Snapshot>) {
        let cancellation = snapshot.cancellation().clone();
        let send_diagnostics = {
            let (snapshot, client, events) = (
                Arc::clone(&snapshot),
                Arc::clone(&self.client),
                self.events.clone(),
            );
            move |updates: Vec<(Topic, ProblemsByFile)>| {
                let updates = updates
                    .into_iter()
                    .map(|(topic, it)| (topic, diagnostics_by_uri(&client, it)));
                _ = events.send(Event::Diagnostics(Arc::clone(&snapshot), updates.collect()));
            }
        };
        // The channel closes when the check ends or is skipped.
        let (check_running, check_ended) = std::sync::mpsc::channel::<()>();
        let check = {
            let (snapshot, send_diagnostics) = (Arc::clone(&snapshot), send_diagnostics.clone());
            let previous_unused_rules = self
                .unused_rules
                .get(snapshot.root_file())
                .cloned()
                .unwrap_or_default();
            move || {
                send_diagnostics(vec![
                    (Topic::Check, snapshot.grammar_problems()),
                    (
                        Topic::Unused,
                        snapshot.unused_rule_problems(&previous_unused_rules),
                    ),
                ]);
                drop(check_running);
            }
        };
        self.check_worker.submit(&cancellation, check);

        let (events, find_unused_rules) = (self.events.clone(), self.client.fades_unused_rules);
        self.corpus_worker.submit(&cancellation, move || {
            // The check publishes the previous snapshot's unused rules, which must not overwrite
            // the new result.
            _ = check_ended.recv();
            let unused = snapshot.run_corpora(find_unused_rules, |problems| {
                send_diagnostics(vec![(Topic::Corpora, problems)]);
            });
            if !snapshot.cancellation().is_cancelled() && snapshot.has_valid_grammar() {
                let unused = Arc::new(unused.unwrap_or_default());
                send_diagnostics(vec![(
                    Topic::Unused,
                    snapshot.unused_rule_problems(&unused),
                )]);
                _ = events.send(Event::UnusedRules(snapshot, unused));
            }
        });
    }

    /// Sends a snapshot's diagnostics to the client, unless the snapshot has been replaced.
    fn publish(&mut self, snapshot: &Snapshot, updates: Vec<(Topic, DiagnosticsByUri)>) {
        // A change that has just arrived may replace the snapshot.
        self.refresh();
        if snapshot.cancellation().is_cancelled() {
            return;
        }
        let has_corpus_results = updates.iter().any(|(topic, _)| *topic == Topic::Corpora);
        for params in self.publisher.replace(snapshot.root_file(), updates) {
            self.notify("textDocument/publishDiagnostics", params);
        }
        if has_corpus_results && self.client.supports_hint_refresh && snapshot.has_open_corpus() {
            self.send_request("workspace/inlayHint/refresh", Value::Null);
        }
    }
}

/// Decodes a message. A failure has the id for the error response, which is null if the id is unknown.
fn decode(text: Result<String, &str>) -> Result<Message, (Value, RequestError)> {
    let unreadable = |reason: String| {
        (
            Value::Null,
            RequestError::new(ErrorCode::ParseError, reason),
        )
    };
    let text = text.map_err(|reason| unreadable(reason.to_owned()))?;
    let mut value: Value =
        serde_json::from_str(&text).map_err(|error| unreadable(error.to_string()))?;
    escape_uris(&mut value);
    let id = value
        .get("id")
        .filter(|id| id.is_string() || id.is_number())
        .cloned();
    let message = match (value.get("method"), value.get("id")) {
        (Some(_), Some(_)) => from_value(value).map(Message::Request),
        (Some(_), None) => from_value(value).map(Message::Notification),
        // A response is never rejected, because an error in reply could start an endless exchange.
        _ if value.get("result").or(value.get("error")).is_some() => {
            Ok(Message::Response(Response::new_ok(0.into(), ())))
        }
        _ => from_value(value).map(Message::Request),
    };
    let invalid = |_| {
        RequestError::new(
            ErrorCode::InvalidRequest,
            "a message is an object with a method, and any id is a number or a string",
        )
    };
    message.map_err(|error| (id.unwrap_or_default(), invalid(error)))
}

/// Returns whether the client's process has ended. The end of the input is not a reliable sign,
/// because a child of that process may keep the pipes open.
fn has_ended(process: u32) -> bool {
    match process_alive::state(process.into()) {
        State::Alive => false,
        State::Dead => true,
        // Windows cannot open a process that has gone. On Unix, the process belongs to another user.
        State::Unknown => cfg!(windows),
    }
}
