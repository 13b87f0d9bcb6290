//! The protocol's life cycle, and the handing out of work.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types as lsp;
use serde::Serialize;
use serde_json::{Value, from_value, json};

use super::client::{APPLY, Client, has_ended};
use super::diagnostics::{self, Report, Unused};
use super::lanes::Lane;
use super::publisher::{Publisher, Topic};
use super::requests::{self, Answer, Context, Job, Pace, Refusal};
use super::unit::Unit;
use super::uri::{escape_all, path_of};
use super::workspace::Workspace;
use crate::source::{Cancellation, Files};

/// How often the disk is looked at.
const POLL: Duration = Duration::from_millis(500);

pub(crate) enum Event {
    /// From the client: a text, or why it is none.
    Message(Result<String, &'static str>),
    Closed,
    Answer(RequestId, Answer),
    Reports(Arc<Unit>, Vec<(Topic, Report)>),
    Unused(Arc<Unit>, Arc<Unused>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// More requests, for a client of our own.
pub(crate) struct Extension {
    /// It is given a method without its `parsewright/`.
    pub prepare: Box<Preparation>,
    /// For any request.
    pub time_limit: Duration,
}

type Preparation = dyn Fn(&str, Value) -> Answer<(Pace, Job)>;

struct Pending {
    began: Instant,
    cancellation: Cancellation,
    /// That of the unit, if the request is to be given up when that is replaced.
    depends_on: Option<Cancellation>,
}

pub(crate) struct Server<'a> {
    send: &'a mut dyn FnMut(String),
    events: Sender<Event>,
    extension: Option<Extension>,
    stage: Stage,
    client: Arc<Client>,
    /// The server stops when one of these processes has ended.
    client_processes: Vec<u32>,
    workspace: Workspace,
    publisher: Publisher,
    pending: BTreeMap<RequestId, Pending>,
    /// By the unit's home, as they were last found.
    unused: BTreeMap<PathBuf, Arc<Unused>>,
    requests_sent: i32,
    checks: Lane,
    corpora: Lane,
    lookups: Lane,
}

impl<'a> Server<'a> {
    pub fn new(disk: Files, events: Sender<Event>, send: &'a mut dyn FnMut(String)) -> Self {
        Self {
            send,
            events,
            extension: None,
            stage: Stage::Starting,
            client: Arc::default(),
            client_processes: Vec::new(),
            workspace: Workspace::new(disk),
            publisher: Publisher::default(),
            pending: BTreeMap::new(),
            unused: BTreeMap::new(),
            requests_sent: 0,
            checks: Lane::new(),
            corpora: Lane::new(),
            lookups: Lane::new(),
        }
    }

    pub fn extended(mut self, extension: Extension) -> Self {
        self.extension = Some(extension);
        self
    }

    pub fn watching(mut self, client_process: Option<u32>) -> Self {
        self.client_processes.extend(client_process);
        self
    }

    /// Tells whether the client asked for a shutdown before it left.
    pub fn run(mut self, inbox: &Receiver<Event>) -> bool {
        let mut next_poll = Instant::now() + POLL;
        loop {
            // Work begins only when no more keystrokes are waiting.
            let event = inbox.try_recv().or_else(|_| {
                self.refresh();
                inbox.recv_timeout(next_poll.saturating_duration_since(Instant::now()))
            });
            let mut goes_on = match event {
                Ok(event) => self.handle(event),
                Err(error) => error == RecvTimeoutError::Timeout,
            };
            if Instant::now() >= next_poll {
                goes_on &= !self.client_processes.iter().copied().any(has_ended);
                self.workspace.look_at_disk();
                if let Some(limit) = self.extension.as_ref().map(|own| own.time_limit) {
                    let is_late = |pending: &Pending| pending.began.elapsed() > limit;
                    self.give_up(
                        is_late,
                        ErrorCode::RequestFailed,
                        "this takes too long; use the command line",
                    );
                }
                next_poll = Instant::now() + POLL;
            }
            if !goes_on {
                self.stop_work();
                return self.stage == Stage::ShutDown;
            }
        }
    }

    /// Tells whether to go on.
    fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Closed => return false,
            Event::Message(text) => match decode(text) {
                Ok(Message::Notification(notification)) if notification.method == "exit" => {
                    return false;
                }
                Ok(Message::Notification(notification)) => self.notice(notification),
                Ok(Message::Request(request)) => self.request(request),
                Ok(Message::Response(_)) => {}
                Err((id, Refusal(code, message))) => {
                    self.write(
                        json!({"id": id, "error": {"code": code as i32, "message": message}}),
                    );
                }
            },
            Event::Answer(id, answer) => self.finish(&id, answer),
            Event::Reports(unit, reports) => self.publish(&unit, reports),
            Event::Unused(unit, unused) => _ = self.unused.insert(unit.home.clone(), unused),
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

    /// The answer is of no interest.
    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent += 1;
        self.write(Request::new(
            self.requests_sent.into(),
            method.to_owned(),
            params,
        ));
    }

    fn respond(&mut self, id: RequestId, answer: Answer) {
        self.write(match answer {
            Ok(value) => Response {
                id,
                response_result: Ok(value),
            },
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    /// Answers a request that was handed out, unless that has been done.
    fn finish(&mut self, id: &RequestId, answer: Answer) {
        if let Some(pending) = self.pending.remove(id) {
            pending.cancellation.cancel();
            self.respond(id.clone(), answer);
        }
    }

    fn stop_work(&mut self) {
        for unit in &self.workspace.units {
            unit.cancellation().cancel();
        }
        self.give_up(
            |_| true,
            ErrorCode::RequestCanceled,
            "the server is stopping",
        );
    }

    fn give_up(&mut self, is_one: impl Fn(&Pending) -> bool, code: ErrorCode, reason: &str) {
        let chosen = self.pending.iter().filter(|(_, pending)| is_one(pending));
        for id in chosen.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
            self.finish(&id, Refusal::of(code, reason));
        }
    }

    fn request(&mut self, Request { id, method, params }: Request) {
        let answer = match (self.stage, &*method) {
            (Stage::Starting, "initialize") => Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                Refusal::of(ErrorCode::ServerNotInitialized, "send initialize first")
            }
            (Stage::ShutDown, _) => {
                Refusal::of(ErrorCode::InvalidRequest, "the server has shut down")
            }
            (_, "initialize") => {
                Refusal::of(ErrorCode::InvalidRequest, "the server is initialized")
            }
            _ if self.pending.contains_key(&id) => {
                Refusal::of(ErrorCode::InvalidRequest, "this id is in use")
            }
            (_, "shutdown") => {
                self.stop_work();
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/codeAction") if !self.client.takes_fixes() => Ok(json!([])),
            (_, "workspace/executeCommand")
                if params["command"] == APPLY && self.client.applies_edits =>
            {
                self.ask(
                    "workspace/applyEdit",
                    json!({"edit": params["arguments"][0]}),
                );
                Ok(Value::Null)
            }
            (_, "workspace/executeCommand") => {
                Refusal::of(ErrorCode::InvalidParams, "there is no such command")
            }
            _ => match self.hand_out(&id, &method, params) {
                Ok(()) => return,
                Err(refusal) => Err(refusal),
            },
        };
        self.respond(id, answer);
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        let process = params["processId"].as_u64();
        self.client_processes
            .extend(process.and_then(|id| u32::try_from(id).ok()));
        let mut client = Client::new(&params["capabilities"]);
        client.fades &= params["initializationOptions"]["fadeUnusedRules"] != false;
        self.client = Arc::new(client);
        self.workspace.encoding = self.client.encoding;
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders
            .map(|folder| &folder["uri"])
            .chain([&params["rootUri"]]);
        let uris = uris.filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.roots = uris.map(|uri| path_of(&uri)).collect();
        json!(self.client.offer())
    }

    fn hand_out(&mut self, id: &RequestId, method: &str, params: Value) -> Result<(), Refusal> {
        let uri = params["textDocument"]["uri"]
            .as_str()
            .and_then(|uri| uri.parse().ok());
        let (pace, job) = match self
            .extension
            .as_ref()
            .zip(method.strip_prefix("parsewright/"))
        {
            Some((extension, method)) => (extension.prepare)(method, params)?,
            None => requests::prepare(method, params)?,
        };
        self.refresh();
        let context = Context {
            key: uri.map(|uri| self.workspace.key(&uri)),
            units: self.workspace.units.clone(),
            client: Arc::clone(&self.client),
            cancellation: Cancellation::default(),
        };
        let cancellation = context.cancellation.clone();
        let unit = context.unit().filter(|_| pace == Pace::Slow);
        let pending = Pending {
            began: Instant::now(),
            cancellation: cancellation.clone(),
            depends_on: unit.map(|unit| unit.cancellation().clone()),
        };
        self.pending.insert(id.clone(), pending);
        let (id, events) = (id.clone(), self.events.clone());
        let work = move || {
            let answer = catch_unwind(AssertUnwindSafe(|| job(&context)));
            let fault = |_| Refusal::of(ErrorCode::InternalError, "this is a fault in Parsewright");
            _ = events.send(Event::Answer(id, answer.unwrap_or_else(fault)));
        };
        match pace {
            Pace::Quick => self.lookups.add(&cancellation, work),
            Pace::Slow => Lane::new().add(&cancellation, work),
        }
        Ok(())
    }

    fn notice(&mut self, notification: Notification) {
        let method = notification.method.clone();
        if self.stage == Stage::Serving
            && let Err(error) = self.heed(notification)
        {
            let message = format!("{method} was passed over: {error}");
            self.notify(
                "window/logMessage",
                json!({"type": lsp::MessageType::ERROR, "message": message}),
            );
        }
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match &*method {
            "initialized" if self.client.watches_files => {
                let pattern = "**/*.{cfg,fcfg,pcfg,gr,csv,tsv,txt,ptb,mrg,toml,jsonl}";
                let registration = json!({
                    "id": "files",
                    "method": "workspace/didChangeWatchedFiles",
                    "registerOptions": {"watchers": [{"globPattern": pattern}]},
                });
                self.ask(
                    "client/registerCapability",
                    json!({"registrations": [registration]}),
                );
            }
            "$/cancelRequest" => {
                let id = from_value(params["id"].clone())?;
                self.finish(
                    &id,
                    Refusal::of(ErrorCode::RequestCanceled, "it was cancelled"),
                );
            }
            "textDocument/didOpen" => {
                let opened: lsp::DidOpenTextDocumentParams = from_value(params)?;
                self.workspace.did_open(opened.text_document);
            }
            "textDocument/didChange" => {
                let changed: lsp::DidChangeTextDocumentParams = from_value(params)?;
                let document = changed.text_document;
                self.workspace.did_change(
                    &document.uri,
                    document.version,
                    &changed.content_changes,
                );
            }
            "textDocument/didClose" => {
                let closed: lsp::DidCloseTextDocumentParams = from_value(params)?;
                self.workspace.did_close(&closed.text_document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.disk_has_changed()
            }
            _ => {}
        }
        Ok(())
    }

    /// Begins the work on each new unit, and gives up what was for the old ones.
    fn refresh(&mut self) {
        if !self.workspace.is_stale || self.stage != Stage::Serving {
            return;
        }
        for unit in self.workspace.refresh() {
            self.begin(unit);
        }
        let is_outdated = |pending: &Pending| {
            pending
                .depends_on
                .as_ref()
                .is_some_and(Cancellation::is_cancelled)
        };
        self.give_up(
            is_outdated,
            ErrorCode::ContentModified,
            "the text has changed",
        );
        let units = &self.workspace.units;
        self.unused
            .retain(|home, _| units.iter().any(|unit| unit.home == *home));
        for params in self
            .publisher
            .retain(|home| units.iter().any(|unit| unit.home == home))
        {
            self.notify("textDocument/publishDiagnostics", params);
        }
    }

    fn begin(&mut self, unit: Arc<Unit>) {
        let cancellation = unit.cancellation().clone();
        let (own, events) = (Arc::clone(&unit), self.events.clone());
        let unused = self.unused.get(&unit.home).cloned().unwrap_or_default();
        let (checked, was_checked) = std::sync::mpsc::channel::<()>();
        self.checks.add(&cancellation, move || {
            let reports = vec![
                (Topic::Check, diagnostics::check(&own)),
                (Topic::Unused, diagnostics::faded(&own, &unused)),
            ];
            _ = events.send(Event::Reports(own, reports));
            drop(checked);
        });
        let (events, fades) = (self.events.clone(), self.client.fades);
        self.corpora.add(&cancellation, move || {
            // The check's guess at what is faded must not come after the truth.
            _ = was_checked.recv();
            let report = |topic, report| {
                _ = events.send(Event::Reports(Arc::clone(&unit), vec![(topic, report)]))
            };
            let unused =
                diagnostics::run_corpora(&unit, fades, |found| report(Topic::Corpora, found));
            if !unit.cancellation().is_cancelled() && unit.analysis.check().workbench.is_some() {
                let unused = Arc::new(unused.unwrap_or_default());
                report(Topic::Unused, diagnostics::faded(&unit, &unused));
                _ = events.send(Event::Unused(Arc::clone(&unit), unused));
            }
        });
    }

    fn publish(&mut self, unit: &Unit, reports: Vec<(Topic, Report)>) {
        // A keystroke that is waiting may be about to replace the unit.
        self.refresh();
        if unit.cancellation().is_cancelled() {
            return;
        }
        let has_counts = reports.iter().any(|(topic, _)| *topic == Topic::Corpora);
        for params in self.publisher.replace(&unit.home, reports) {
            self.notify("textDocument/publishDiagnostics", params);
        }
        if has_counts && self.client.refreshes_hints && unit.has_open_corpus() {
            self.ask("workspace/inlayHint/refresh", Value::Null);
        }
    }
}

/// A message, or the id to refuse it under and why.
fn decode(text: Result<String, &str>) -> Result<Message, (Value, Refusal)> {
    let unreadable = |reason: String| (Value::Null, Refusal(ErrorCode::ParseError, reason));
    let text = text.map_err(|reason| unreadable(reason.to_owned()))?;
    let mut value: Value =
        serde_json::from_str(&text).map_err(|error| unreadable(error.to_string()))?;
    escape_all(&mut value);
    let id = value
        .get("id")
        .filter(|id| id.is_string() || id.is_number())
        .cloned();
    let message = match (value.get("method"), value.get("id")) {
        (Some(_), Some(_)) => from_value(value).map(Message::Request),
        (Some(_), None) => from_value(value).map(Message::Notification),
        // To refuse an answer could begin an endless exchange.
        _ if value.get("result").or(value.get("error")).is_some() => {
            Ok(Message::Response(Response::new_ok(0.into(), ())))
        }
        _ => from_value(value).map(Message::Request),
    };
    let refusal = |_| {
        Refusal(
            ErrorCode::InvalidRequest,
            "a message is an object with a method, and any id is a number or a string".to_owned(),
        )
    };
    message.map_err(|error| (id.unwrap_or_default(), refusal(error)))
}
