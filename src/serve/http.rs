//! The page's three files, and a web socket for each tab.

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

const LONGEST_HEADERS: usize = 64 << 10;
const TIME_FOR_HEADERS: Duration = Duration::from_secs(10);
const LONGEST_MESSAGE: usize = 64 << 20;

type Response = hyper::Response<Full<Bytes>>;

/// It is left out of a build that had no Node.
pub(crate) fn has_page() -> bool {
    !std::hint::black_box(HTML).is_empty()
}

pub(crate) struct Site {
    guard: Guard,
    port: u16,
    folder: Arc<Folder>,
    /// Notified whenever a browser loads the page.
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

    /// Goes on until the process ends.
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
                    // There may be no descriptor left, until some connection ends.
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                };
                _ = stream.set_nodelay(true);
                let site = Arc::clone(&site);
                let answer = service_fn(move |request| {
                    std::future::ready(Ok::<_, Infallible>(site.answer(request)))
                });
                let connection = http1::Builder::new()
                    .timer(TokioTimer::new())
                    .header_read_timeout(TIME_FOR_HEADERS)
                    .max_buf_size(LONGEST_HEADERS)
                    .serve_connection(TokioIo::new(stream), answer);
                tokio::spawn(connection.with_upgrades());
            }
        })
    }

    fn answer(&self, request: Request<Incoming>) -> Response {
        // The editor makes a style sheet of its own.
        let nonce = random_token();
        let mut response = match self.guard.admit(&request) {
            Err((status, reason)) => text(status, "text/plain", reason),
            Ok(_) if request.method() != Method::GET => {
                text(StatusCode::METHOD_NOT_ALLOWED, "text/plain", "")
            }
            Ok("") => {
                let mut response = text(StatusCode::FOUND, "text/plain", "");
                set(
                    &mut response,
                    header::LOCATION,
                    &format!("/{}/", self.guard.secret),
                );
                response
            }
            Ok("/") => {
                _ = self.visits.try_send(());
                text(StatusCode::OK, "text/html", HTML.replace("NONCE", &nonce))
            }
            Ok("/page.js") => text(StatusCode::OK, "text/javascript", SCRIPT),
            Ok("/page.css") => text(StatusCode::OK, "text/css", STYLE),
            Ok("/socket") => self.upgrade(request),
            Ok(_) => text(
                StatusCode::NOT_FOUND,
                "text/plain",
                "There is no such page.",
            ),
        };
        let policy = format!(
            "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src data:; \
             connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        );
        set(&mut response, header::CONTENT_SECURITY_POLICY, &policy);
        set(&mut response, header::X_CONTENT_TYPE_OPTIONS, "nosniff");
        set(&mut response, header::REFERRER_POLICY, "no-referrer");
        set(&mut response, header::CACHE_CONTROL, "no-store");
        response
    }

    fn upgrade(&self, request: Request<Incoming>) -> Response {
        let headers = request.headers();
        let Some(key) = headers
            .get(header::SEC_WEBSOCKET_KEY)
            .filter(|_| headers.contains_key(header::UPGRADE))
        else {
            return text(
                StatusCode::BAD_REQUEST,
                "text/plain",
                "This is a web socket.",
            );
        };
        let mut response = text(StatusCode::SWITCHING_PROTOCOLS, "text/plain", "");
        set(&mut response, header::CONNECTION, "upgrade");
        set(&mut response, header::UPGRADE, "websocket");
        set(
            &mut response,
            header::SEC_WEBSOCKET_ACCEPT,
            &derive_accept_key(key.as_bytes()),
        );
        let folder = Arc::clone(&self.folder);
        tokio::spawn(async move {
            if let Ok(upgraded) = hyper::upgrade::on(request).await {
                converse(upgraded, folder).await;
            }
        });
        response
    }
}

fn text(status: StatusCode, kind: &str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    set(
        &mut response,
        header::CONTENT_TYPE,
        &format!("{kind}; charset=utf-8"),
    );
    response
}

fn set(response: &mut Response, name: header::HeaderName, value: &str) {
    let value = HeaderValue::from_str(value).expect("these values are plain ASCII");
    response.headers_mut().insert(name, value);
}

/// Passes messages between a tab and its language server, until either ends.
async fn converse(upgraded: Upgraded, folder: Arc<Folder>) {
    let limits = WebSocketConfig::default()
        .max_message_size(Some(LONGEST_MESSAGE))
        .max_frame_size(Some(LONGEST_MESSAGE));
    let mut socket =
        WebSocketStream::from_raw_socket(TokioIo::new(upgraded), Role::Server, Some(limits)).await;
    let (events, inbox) = mpsc::channel();
    let (answers, mut outbox) = tokio::sync::mpsc::unbounded_channel::<String>();
    let own_events = events.clone();
    std::thread::spawn(move || {
        let mut send = |message| _ = answers.send(message);
        let files = folder.files();
        Server::new(files, own_events, &mut send)
            .extended(super::extension(folder))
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
            answer = outbox.recv() => {
                let Some(answer) = answer else { break };
                if socket.send(Message::text(answer)).await.is_err() {
                    break;
                }
            }
        }
    }
    _ = events.send(Event::Closed);
}
