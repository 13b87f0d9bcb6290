//! The HTTP server, which serves the page's three files and opens a web socket for each browser tab.

use std::convert::Infallible;
use std::io;
use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::upgrade::Upgraded;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::derive_accept_key;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error as SocketError, Message};

use super::folder::Folder;
use super::guard::{Guard, random_token};
use crate::lsp::{Event, Server};

const HTML: &str = include_str!(concat!(env!("OUT_DIR"), "/index.html"));
const SCRIPT: &str = include_str!(concat!(env!("OUT_DIR"), "/page.js"));
const STYLE: &str = include_str!(concat!(env!("OUT_DIR"), "/page.css"));

const MAX_HEADER_BYTES: usize = 64 << 10;
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_MESSAGE_BYTES: usize = 64 << 20;

type Response = hyper::Response<Full<Bytes>>;

/// Returns whether the page is built into the program. A build without Node has no page.
pub(crate) fn has_page() -> bool {
    !std::hint::black_box(HTML).is_empty()
}

/// The state that all the connections of the HTTP server share.
pub(crate) struct Site {
    guard: Guard,
    port: u16,
    folder: Arc<Folder>,
    /// A channel that receives a message whenever a browser loads the page.
    visits: mpsc::SyncSender<()>,
}

impl Site {
    pub fn new(folder: Folder, port: u16, visits: mpsc::SyncSender<()>) -> Self {
        Self {
            guard: Guard {
                secret: random_token(),
            },
            port,
            folder: Arc::new(folder),
            visits,
        }
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.guard.secret)
    }

    /// Serves connections until the process ends.
    pub fn serve(self, listener: TcpListener) -> io::Result<Infallible> {
        let site = Arc::new(self);
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(listener)?;
            loop {
                let Ok((stream, _)) = listener.accept().await else {
                    // The process may have run out of file descriptors, until some connection closes.
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                };
                _ = stream.set_nodelay(true);
                let site = Arc::clone(&site);
                let service = service_fn(move |request| {
                    std::future::ready(Ok::<_, Infallible>(site.respond(request)))
                });
                let connection = http1::Builder::new()
                    .timer(TokioTimer::new())
                    .header_read_timeout(HEADER_TIMEOUT)
                    .max_buf_size(MAX_HEADER_BYTES)
                    .serve_connection(TokioIo::new(stream), service);
                tokio::spawn(connection.with_upgrades());
            }
        })
    }

    fn respond(&self, request: Request<Incoming>) -> Response {
        // The page's text editor inserts a style element, which the content security policy allows
        // by this nonce.
        let nonce = random_token();
        let mut response = match self.guard.admit(&request) {
            Err((status, reason)) => text_response(status, "text/plain", reason),
            Ok(_) if request.method() != Method::GET => {
                text_response(StatusCode::METHOD_NOT_ALLOWED, "text/plain", "")
            }
            Ok("") => {
                let mut response = text_response(StatusCode::FOUND, "text/plain", "");
                set_header(
                    &mut response,
                    header::LOCATION,
                    &format!("/{}/", self.guard.secret),
                );
                response
            }
            Ok("/") => {
                _ = self.visits.try_send(());
                text_response(StatusCode::OK, "text/html", HTML.replace("NONCE", &nonce))
            }
            Ok("/page.js") => text_response(StatusCode::OK, "text/javascript", SCRIPT),
            Ok("/page.css") => text_response(StatusCode::OK, "text/css", STYLE),
            Ok("/socket") => self.upgrade(request),
            Ok(_) => text_response(
                StatusCode::NOT_FOUND,
                "text/plain",
                "There is no such page.",
            ),
        };
        let policy = format!(
            "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src data:; \
             connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        );
        set_header(&mut response, header::CONTENT_SECURITY_POLICY, &policy);
        set_header(&mut response, header::X_CONTENT_TYPE_OPTIONS, "nosniff");
        set_header(&mut response, header::REFERRER_POLICY, "no-referrer");
        set_header(&mut response, header::CACHE_CONTROL, "no-store");
        response
    }

    fn upgrade(&self, request: Request<Incoming>) -> Response {
        let headers = request.headers();
        let Some(key) = headers
            .get(header::SEC_WEBSOCKET_KEY)
            .filter(|_| headers.contains_key(header::UPGRADE))
        else {
            return text_response(
                StatusCode::BAD_REQUEST,
                "text/plain",
                "This is a web socket.",
            );
        };
        let mut response = text_response(StatusCode::SWITCHING_PROTOCOLS, "text/plain", "");
        set_header(&mut response, header::CONNECTION, "upgrade");
        set_header(&mut response, header::UPGRADE, "websocket");
        set_header(
            &mut response,
            header::SEC_WEBSOCKET_ACCEPT,
            &derive_accept_key(key.as_bytes()),
        );
        let folder = Arc::clone(&self.folder);
        tokio::spawn(async move {
            if let Ok(upgraded) = hyper::upgrade::on(request).await {
                relay_messages(upgraded, folder).await;
            }
        });
        response
    }
}

fn text_response(status: StatusCode, content_type: &str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    set_header(
        &mut response,
        header::CONTENT_TYPE,
        &format!("{content_type}; charset=utf-8"),
    );
    response
}

fn set_header(response: &mut Response, name: header::HeaderName, value: &str) {
    let value = HeaderValue::from_str(value).expect("these values are plain ASCII");
    response.headers_mut().insert(name, value);
}

/// Passes messages between a browser tab and its language server, until the tab or the server
/// closes the connection.
async fn relay_messages(upgraded: Upgraded, folder: Arc<Folder>) {
    let limits = WebSocketConfig::default()
        .max_message_size(Some(MAX_MESSAGE_BYTES))
        .max_frame_size(Some(MAX_MESSAGE_BYTES));
    let mut socket =
        WebSocketStream::from_raw_socket(TokioIo::new(upgraded), Role::Server, Some(limits)).await;
    let (events, inbox) = mpsc::channel();
    let (outgoing, mut outbox) = tokio::sync::mpsc::unbounded_channel::<String>();
    let worker_events = events.clone();
    std::thread::spawn(move || {
        let mut send = |message| _ = outgoing.send(message);
        let files = folder.files();
        Server::new(files, worker_events, &mut send)
            .with_extension(super::extension(folder))
            .run(&inbox);
    });
    loop {
        tokio::select! {
            received = socket.next() => match received {
                Some(Ok(Message::Text(text))) => _ = events.send(Event::Message(Ok(text.as_str().to_owned()))),
                Some(Ok(_)) => {}
                Some(Err(SocketError::Capacity(_))) => {
                    let reason = "a message was over 64 MB".into();
                    _ = socket.close(Some(CloseFrame { code: CloseCode::Size, reason })).await;
                    break;
                }
                _ => break,
            },
            message = outbox.recv() => {
                let Some(message) = message else { break };
                if socket.send(Message::text(message)).await.is_err() {
                    break;
                }
            }
        }
    }
    _ = events.send(Event::Closed);
}
